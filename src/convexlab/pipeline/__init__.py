"""What the Snakemake workflow runs on. This is not a public API.

- ``project``: where the workflow's own files are, and where a run writes.
- ``config``: the defaults, and the check of a config against its schema.
- ``sources``: the source files that a script or a notebook imports, which are its rule's inputs.
- ``rules``: the rest of what the rules need: chapters, the graph of rules, the closing words.
- ``job``: what surrounds every script: one thread, a log, and an end together with Snakemake.
- ``notebook``: the execution of a notebook; ``parameters``: a notebook's check of its parameters.
- ``seeds``: named random streams.
- ``results``: result tables; ``provenance``: what they were made with; ``verify``: how two differ.
"""

import sys

# JupyterLab installs this package, and jsonschema then spends two seconds of its import on a
# grammar for IRIs that nothing here checks. An entry of None makes Python treat it as absent.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

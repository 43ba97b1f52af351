"""What the Snakemake workflow runs on: config, jobs and result files. Not a public API."""

import sys

# If this package is installed, as JupyterLab sees to, importing jsonschema spends two seconds on a
# grammar for IRIs that nothing here checks. Every job would pay that, and Snakemake too.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

"""The source files that a job runs, found by reading import statements.

Snakemake does not see imports, so each rule lists these files among its inputs.
"""

import ast
import functools
import json
import re
from collections.abc import Iterable
from pathlib import Path

from convexlab.pipeline.project import PACKAGE, relative_if_inside

# The modules and subpackages of experiments/<paper>/ that only present results.
_PRESENTATION = re.compile(r"\w*exhibits|\w*claims|\w*analysis|facts|labels")
# What executes a notebook, and so is among the sources of every notebook's job.
_NOTEBOOK_RUNNER = ("convexlab.pipeline.job", "convexlab.pipeline.notebook")


def imported_by(path: Path) -> list[Path]:
    """Return the convexlab files that a script or a notebook imports, directly or not.

    A notebook also imports the code that presents its results. That is left out, so that an edit
    to a figure re-runs no experiment, unless the experiment's own code imports it too.
    """
    if path.suffix != ".ipynb":
        return module_files(_imports_of_file(path))
    modules = [name for name in _imports_of_notebook(path) if not _is_presentation(name)]
    return module_files([*modules, *_NOTEBOOK_RUNNER])


def module_files(modules: Iterable[str]) -> list[Path]:
    """Return the files of these modules, and of every convexlab module that they import."""
    found: set[Path] = set()
    pending = list(modules)
    while pending:
        for path in _files_run_by_importing(pending.pop()):
            if path not in found:
                found.add(path)
                pending.extend(_imports_of_file(path))
    return [relative_if_inside(path) for path in sorted(found)]


@functools.cache
def _files_run_by_importing(name: str) -> list[Path]:
    """Return the ``__init__`` of each package on the way to a dotted name, and its module's file.

    The name may end in a function or a class. A name outside convexlab has no files.
    """
    top, *parts = name.split(".")
    if top != PACKAGE.name:
        return []
    candidates = []
    for depth in range(len(parts) + 1):
        stem = PACKAGE.joinpath(*parts[:depth])
        candidates += [stem / "__init__.py", stem.with_suffix(".py")]
    return [path for path in candidates if path.is_file()]


def _is_presentation(name: str) -> bool:
    files = _files_run_by_importing(name)
    if not files:
        return False
    layer, *below = files[-1].relative_to(PACKAGE).with_suffix("").parts
    if layer == "experiments":
        below_the_paper = below[1:]
        return any(_PRESENTATION.fullmatch(part) for part in below_the_paper)
    return layer == "report"


@functools.cache
def _imports_of_file(path: Path) -> list[str]:
    return _imported_names(path.read_text(encoding="utf-8"))


def _imports_of_notebook(path: Path) -> list[str]:
    names = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            names += _imported_names(_without_magics("".join(cell["source"])))
    return names


def _without_magics(cell: str) -> str:
    """Return a cell without its lines for IPython or the shell, which are not Python."""
    lines = [line for line in cell.splitlines() if not line.lstrip().startswith(("%", "!"))]
    return "\n".join(lines)


def _imported_names(code: str) -> list[str]:
    """Return the dotted names that the code imports, also inside its functions."""
    try:
        tree = ast.parse(code)
    except SyntaxError:
        return []  # the job itself will show the error, with its traceback
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names

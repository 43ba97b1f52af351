"""A notebook's parameters, checked from within the notebook."""

import ast
import difflib
from collections.abc import Mapping
from typing import Any

from convexlab.errors import ExplainedError

# The first line of a notebook's parameters cell, and of the cell that papermill injects after it.
_HEADING = "# Parameters"


def checked_parameters(namespace: Mapping[str, Any], declared: str) -> dict[str, Any]:
    """Return the values of the parameters in ``declared``, whose names are separated by spaces.

    ``namespace`` is the notebook's ``globals()``. If the last parameters cell that ran sets any
    other name, that raises an ExplainedError, where papermill would only warn.
    """
    names = declared.split()
    for name in _assigned_names(_last_parameters_cell(namespace)):
        if name not in names:
            raise ExplainedError(f"this notebook has no parameter {name!r}; {_hint(name, names)}")
    missing = [name for name in names if name not in namespace]
    if missing:
        raise ExplainedError(f"the parameters cell must set {', '.join(missing)}")
    return {name: namespace[name] for name in names}


def _last_parameters_cell(namespace: Mapping[str, Any]) -> str:
    executed_cells = namespace.get("In", ())  # IPython's history
    for cell in reversed(executed_cells):
        if cell.startswith(_HEADING):
            return cell
    return ""


def _assigned_names(code: str) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Assign):
            names += [target.id for target in node.targets if isinstance(target, ast.Name)]
    return names


def _hint(unknown: str, names: list[str]) -> str:
    nearest = difflib.get_close_matches(unknown, names, n=1)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return f"it has {', '.join(names)}"

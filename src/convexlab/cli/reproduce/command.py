"""``convexlab reproduce``: run the packaged workflow in the current folder."""

import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from convexlab.errors import ExplainedError
from convexlab.pipeline.project import workflow_root

# Packages of the workflow extra. If these are installed, the rest of it will be too.
_FROM_THE_EXTRA = (
    "snakemake",
    "papermill",
    "ipykernel",
    "cvxpy",
    "latex2mathml",
    "pyproximal",
    "skfolio",
)
# With an option that starts like one of these, the user or a profile chooses the cores.
_CHOOSE_THE_CORES = ("-c", "-j", "--cores", "--jobs", "--profile", "--workflow-profile")


def run(arguments: Sequence[str], quick: bool) -> NoReturn:
    """Replace this process by Snakemake, so that signals and the exit code are Snakemake's own."""
    missing = [name for name in _FROM_THE_EXTRA if find_spec(name) is None]
    if missing:
        raise ExplainedError(
            f"reproduce needs the workflow extra ({', '.join(missing)} not found). Install it with "
            'pip install "PATH[workflow]", where PATH is the convexlab checkout or wheel, '
            'or with pip install "convexlab[workflow] @ git+URL"'
        )
    command = [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments, quick)]
    os.execv(sys.executable, command)


def snakemake_arguments(arguments: Sequence[str], quick: bool) -> list[str]:
    """Return the user's arguments, with the Snakefile and our defaults added."""
    options = _with_configfile_apart(arguments)
    if quick:
        options = _with_quick_config(options)
    if not any(option.startswith(_CHOOSE_THE_CORES) for option in options):
        options = ["--cores", "all", *options]
    options = [_shipped_if_absent(option) for option in options]
    return ["--snakefile", str(workflow_root() / "Snakefile"), *options]


def _with_configfile_apart(arguments: Sequence[str]) -> list[str]:
    """Return the arguments with ``--configfile=FILE`` as two."""
    apart = []
    for argument in arguments:
        if argument.startswith("--configfile="):
            apart += argument.split("=", 1)
        else:
            apart.append(argument)
    return apart


def _with_quick_config(arguments: list[str]) -> list[str]:
    """Add the quick config as the first config file, so that the user's own files override it."""
    if "--configfile" not in arguments:
        return [*arguments, "--configfile", "workflow/quick.yaml"]
    first_file = arguments.index("--configfile") + 1
    return [*arguments[:first_file], "workflow/quick.yaml", *arguments[first_file:]]


def _shipped_if_absent(argument: str) -> str:
    """Return the package's own copy of a path such as workflow/large.yaml, if none is here."""
    shipped = workflow_root() / argument
    if argument.startswith("workflow/") and not Path(argument).exists() and shipped.exists():
        return str(shipped)
    return argument

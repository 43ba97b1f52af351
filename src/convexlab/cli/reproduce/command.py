"""`convexlab reproduce`."""

import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from convexlab.errors import ExplainedError
from convexlab.pipeline.project import workflow_root

_FROM_THE_EXTRA = (
    "snakemake",
    "papermill",
    "ipykernel",
    "cvxpy",
    "latex2mathml",
    "pyproximal",
    "skfolio",
)


def run(arguments: Sequence[str], quick: bool) -> NoReturn:
    """Become Snakemake, so that signals and the exit code are its own."""
    if missing := [name for name in _FROM_THE_EXTRA if find_spec(name) is None]:
        raise ExplainedError(
            f"reproduce needs the workflow extra ({', '.join(missing)} not found). Install it with "
            'pip install "PATH[workflow]", where PATH is the convexlab checkout or wheel, '
            'or with pip install "convexlab[workflow] @ git+URL"'
        )
    command = [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments, quick)]
    os.execv(sys.executable, command)


def snakemake_arguments(arguments: Sequence[str], quick: bool) -> list[str]:
    given = [part for argument in arguments for part in _split(argument)]
    if quick:  # first among the config files, so that the user's own override it
        given += [] if "--configfile" in given else ["--configfile"]
        given.insert(given.index("--configfile") + 1, "workflow/quick.yaml")
    if not any(
        argument.startswith(("-c", "-j", "--cores", "--jobs", "--profile", "--workflow-profile"))
        for argument in given
    ):
        given = ["--cores", "all", *given]
    return ["--snakefile", str(workflow_root() / "Snakefile"), *map(_shipped, given)]


def _split(argument: str) -> list[str]:
    return argument.split("=", 1) if argument.startswith("--configfile=") else [argument]


def _shipped(argument: str) -> str:
    """Paths such as workflow/large.yaml mean the package's own copy, unless they exist here."""
    shipped = workflow_root() / argument
    is_ours = argument.startswith("workflow/") and not Path(argument).exists() and shipped.exists()
    return str(shipped) if is_ours else argument

"""What a result was made with."""

import platform
import re
import socket
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from convexlab.pipeline.project import workflow_root

# The packages whose versions can change a result or a time.
_PACKAGES = (
    "convexlab",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "scikit-learn",
    "cvxpy",
    "clarabel",
    "osqp",
    "scs",
    "piqp",
    "daqp",
    "pyproximal",
    "skfolio",
    "matplotlib",
    "papermill",
    "snakemake",
)


def provenance() -> dict[str, object]:
    """Return this machine's name and processor, the checkout's commit, and packages' versions."""
    return {
        "host": socket.gethostname(),
        "cpu": _cpu(),
        "commit": _commit(),
        "versions": _versions(),
    }


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _cpu() -> str:
    """Return the processor's model, which on Linux the platform module does not tell."""
    description = Path("/proc/cpuinfo")
    if description.exists():
        model = re.search(r"model name\s*: (.*)", description.read_text())
        if model:
            return model[1]
    return platform.processor() or platform.machine()


def _commit() -> str:
    if not (workflow_root() / ".git").exists():
        return "none (not a git checkout)"
    try:
        commit = _git("rev-parse", "--short=12", "HEAD").strip()
        changes = _git("status", "--porcelain", "--untracked-files=no")
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return f"{commit} with changes" if changes else commit


def _git(*arguments: str) -> str:
    """Return what git prints. It takes no lock, since several jobs may ask at once."""
    command = ["git", "--no-optional-locks", "-C", str(workflow_root()), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout

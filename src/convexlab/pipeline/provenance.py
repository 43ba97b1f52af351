"""What a result was made with."""

import platform
import re
import socket
import subprocess
from importlib import metadata
from pathlib import Path

from convexlab.pipeline.project import workflow_root

_PACKAGES = (
    "convexlab numpy scipy numba pandas scikit-learn cvxpy clarabel osqp scs piqp daqp "
    "pyproximal skfolio matplotlib papermill snakemake"
)


def provenance() -> dict[str, object]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES.split():
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return {"host": socket.gethostname(), "cpu": _cpu(), "commit": _commit(), "versions": versions}


def _cpu() -> str:
    description = Path("/proc/cpuinfo")
    found = description.exists() and re.search(r"model name\s*: (.*)", description.read_text())
    return found[1] if found else platform.processor() or platform.machine()


def _commit() -> str:
    if not (workflow_root() / ".git").exists():
        return "none (not a git checkout)"
    try:
        command = ["git", "--no-optional-locks", "-C", str(workflow_root())]
        commit, changes = (
            subprocess.run([*command, *query], capture_output=True, text=True, check=True).stdout
            for query in (["rev-parse", "--short=12", "HEAD"], ["status", "--porcelain", "-uno"])
        )
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return commit.strip() + (" with changes" if changes else "")

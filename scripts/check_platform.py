"""Stop, with a way round, where the pins in requirements.txt have no wheels.

It runs before anything is installed, so it uses the standard library alone.
"""

import platform
import shutil
import sys

UNPINNED = "`make report PINS=no` takes the newest versions that have wheels here"


def obstacle(
    python: "tuple[int, ...]", system: str, machine: str, libc: str, has_compiler: bool
) -> "str | None":
    """Return why the pins cannot be installed on such a platform and what to do, or None."""
    other_python = "Use Python 3.11, 3.12 or 3.13: make PYTHON=/path/to/python"
    if python < (3, 11):
        return f"convexlab needs Python 3.11 or later. {other_python}"
    if system == "Darwin" and machine == "x86_64":
        return (
            "The pinned Numba and four other packages have no wheels for Intel macOS. On Apple "
            f"silicon, use an arm64 Python. Otherwise, with Python 3.11 to 3.13, {UNPINNED}."
        )
    if system == "Linux" and (libc != "glibc" or machine not in ("x86_64", "aarch64")):
        return (
            "Numba has Linux wheels only for x86-64 and arm64 with glibc, as in Debian or Ubuntu."
        )
    if python >= (3, 15):
        return f"The pins have no wheels beyond Python 3.14. {other_python}; or {UNPINNED}."
    if python >= (3, 14) and not has_compiler:
        return (
            "immutables, which Snakemake needs, has no wheel for Python 3.14, and there is no C "
            f"compiler to build it. Install one, or do without. {other_python}"
        )
    return None


if __name__ == "__main__":
    message = obstacle(
        python=sys.version_info[:2],
        system=platform.system(),
        machine=platform.machine(),
        libc=platform.libc_ver()[0],
        has_compiler=shutil.which("cc") is not None,
    )
    sys.exit(message)

"""Measure one of the manual's tables again, and write it into its page: `make table NAME=...`.

A page marks a table by naming that command in the text before it.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
# Each command prints its table as Markdown, and nothing else, on standard output.
COMMANDS = {
    "limits": "snakemake speed_large --cores 8 >&2 && python benchmarks/race_tables.py limits",
    "portfolios": (
        "snakemake speed_large --cores 8 >&2 && python benchmarks/race_tables.py portfolios"
    ),
    "solvers": "snakemake --cores 8 >&2 && python benchmarks/race_tables.py solvers",
    "first-answer": "python benchmarks/first_answer.py",
    "memory": "python benchmarks/many_classes.py",
    "reading": "python benchmarks/reading.py",
    "reliability": "cd tests && python -m properties.suite",
    "reliability-limits": "cd tests && python -m properties.with_limits",
    "reliability-portfolios": "python benchmarks/rebalance_trials.py",
    "intervals": "python benchmarks/optimize_coverage.py",
}


def with_table(page: str, name: str, table: str) -> str | None:
    """Return the page with a new table after the mark for `name`, or None if it has no mark."""
    mark = re.escape(f"`make table NAME={name}`")
    found = re.search(rf"{mark}(?s:.*?)\n(?P<table>(?:\|.*\n)+)", page)
    if found is None:
        return None
    return page[: found.start("table")] + table + page[found.end("table") :]


def main(name: str = "") -> None:
    if name not in COMMANDS:
        sys.exit(f"NAME must be one of {', '.join(COMMANDS)}.")
    done = subprocess.run(COMMANDS[name], shell=True, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    print(done.stdout, end="")
    if done.returncode != 0:
        sys.exit("The measurement failed, so the manual is unchanged.")

    for path in sorted(ROOT.glob("docs/*.md")):
        renewed = with_table(path.read_text(encoding="utf-8"), name, done.stdout)
        if renewed is not None:
            path.write_text(renewed, encoding="utf-8")
            print(f"Written to {path.relative_to(ROOT)}. Check the sentences around it.")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Each table of measurements in the manual has a command that writes it."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SCRIPT = runpy.run_path(ROOT / "scripts/renew_table.py")
PAGES = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("performance", "reliability"))
# The one table on those pages that holds settings, and no measurements.
SETTINGS = "| Solver | Oracle | Limit | `max_iter` |"


def test_the_commands_rewrite_every_table_of_measurements_and_nothing_else():
    renewed = PAGES
    for name in SCRIPT["COMMANDS"]:
        renewed = SCRIPT["with_table"](renewed, name, f"| {name} |\n")
    headings = re.findall(r"\n\n(\|.*)", renewed)
    assert sorted(headings) == sorted([SETTINGS, *(f"| {name} |" for name in SCRIPT["COMMANDS"])])
    assert prose(renewed) == prose(PAGES)


def prose(page):
    return [line for line in page.splitlines() if not line.startswith("|")]


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(SystemExit, match="reliability-limits"):
        SCRIPT["main"]("speed")

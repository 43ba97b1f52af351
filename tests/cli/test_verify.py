"""`convexlab verify`, on two runs of one small table."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from convexlab.pipeline.results import ResultTable, Timed

TABLE = ResultTable("paper/runs", "Test", name="", count="", error="", seconds=Timed(""))
ROWS = pd.DataFrame({"name": ["=a", "NA"], "count": [1, 2], "error": [0.1, np.nan], "seconds": 1.0})


def save_runs(**changed_columns):
    TABLE.save(ROWS, "a")
    TABLE.save(ROWS.assign(**changed_columns), "b")


def test_times_are_ignored(run):
    save_runs(seconds=2.0)
    finished = run("verify", "a", "b")
    assert finished.code == 0
    assert finished.output == "All 1 tables agree, times aside.\n"


def test_a_difference_in_the_last_bit_is_named_unless_rtol_allows_it(run):
    save_runs(error=[np.nextafter(0.1, 1), np.nan])
    finished = run("verify", "a", "b", "--json")
    (difference,) = json.loads(finished.output)["rows"]
    assert finished.code == 1
    assert difference["line"] == 2
    assert difference["row"] == "name==a count=1"
    assert difference["column"] == "error"
    assert run("verify", "a", "b", "--rtol", "1e-12").code == 0


def test_an_unknown_format_is_named(run):
    save_runs()
    about = Path("b/paper/runs.json")
    about.write_text(about.read_text().replace('"format_version": 1', '"format_version": 99'))
    assert "format version 99" in run("verify", "a", "b").errors

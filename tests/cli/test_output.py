"""The files that --out and --plot write."""

import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "rebalance prices.csv",
        "ensemble seeds.csv --members 8 --folds 3",
        "optimize runs.csv --target yield",
    ],
)
def test_out_and_plot(json_of, command):
    printed = json_of(f"{command} --out result.json --plot result.png")
    assert json.loads(Path("result.json").read_text()) == printed
    assert Path("result.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_names_stay_text_in_every_output(run):
    names = ["=1+1", "<b>x</b>", "[red]y[/oops]", "$a^$", "@\x1b[2Jz"]
    pd.read_csv("prices.csv").set_axis(["date", *names], axis=1).to_csv("odd.csv", index=False)

    finished = run("rebalance", "odd.csv", "--out", "t.csv", "--plot", "t.svg")
    assert finished.code == 0
    assert all(name in finished.output for name in names[:4])
    assert "\x1b" not in finished.output
    assert pd.read_csv("t.csv")["asset"].tolist() == ["'=1+1", *names[1:4], "'" + names[4]]
    assert "<b>" not in Path("t.svg").read_text().replace("<!-- ", "").replace("&lt;", "")

    run("rebalance", "odd.csv", "--out", "t.xlsx")
    cell = openpyxl.load_workbook("t.xlsx").active["A2"]
    assert cell.value == "=1+1"
    assert cell.data_type == "s"


@pytest.mark.parametrize("out", ["./holdings.csv", "link.csv"])
def test_out_never_overwrites_an_input(run, out):
    before = Path("holdings.csv").read_bytes()
    Path("link.csv").symlink_to("holdings.csv")
    finished = run("rebalance", "prices.csv", "--holdings", "holdings.csv", "--out", out)
    assert finished.code == 1
    assert "is an input" in finished.errors
    assert Path("holdings.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_other(run, tmp_path, monkeypatch):
    def fill_the_disk(book, path):
        path.write_text("half")
        raise OSError("No space left on device")

    Path("old.xlsx").write_text("old")
    files_before = set(tmp_path.iterdir())
    monkeypatch.setattr(openpyxl.Workbook, "save", fill_the_disk)
    assert run("rebalance", "prices.csv", "--out", "old.xlsx").code == 1
    assert set(tmp_path.iterdir()) == files_before
    assert Path("old.xlsx").read_text() == "old"

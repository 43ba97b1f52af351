import json
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from convexlab.cli.reproduce import command as _reproduce
from convexlab.pipeline.results import ResultTable, Timed
from convexlab.portfolio import rebalance

SMALL = ["--members", "8", "--folds", "3"]


def answer(run, *arguments):
    code, output, errors = run(*arguments, "--json")
    assert code == 0, errors
    return json.loads(output)


def test_rebalance_gives_the_librarys_trades(run):
    result = answer(
        run,
        "rebalance",
        "prices.csv",
        "--holdings",
        "holdings.csv",
        "--cost",
        "0.5%",
        "--max-weight",
        "0.3",
    )
    returns = pd.read_csv("prices.csv", index_col=0).pct_change().dropna()
    held = pd.read_csv("holdings.csv", index_col=0)["weight"]
    expected = rebalance(returns, held, cost=0.005, horizon=252, upper=0.3)
    assert {row["asset"]: row["trade"] for row in result["rows"]} == pytest.approx(
        expected.trades.to_dict()
    )
    assert result["cost"] == pytest.approx(0.005 * result["turnover"])


def test_an_asset_in_one_file_only(run, tmp_path):
    (tmp_path / "mine.csv").write_text("asset,weight\nsteel,0.6\nArt,0.4\n")
    result = answer(run, "rebalance", "prices.csv", "--holdings", "mine.csv", "--max-weight", "0.2")
    targets = {row["asset"]: row["target"] for row in result["rows"]}
    assert targets.pop("Art") == 0.4
    assert sum(targets.values()) == pytest.approx(0.6)
    assert max(targets.values()) == pytest.approx(0.2)
    assert "lacks Art: left as held" in result["notes"][1]
    assert "lacks Rail, Chips, Bonds, Gold" in result["notes"][0]


def test_ensemble_reads_a_table_and_libsvm(run):
    for file in ("seeds.csv", "seeds.libsvm"):
        rows = {row["method"]: row for row in answer(run, "ensemble", file, *SMALL)["rows"]}
        assert list(rows) == ["closed-form", "constant", "diminishing", "armijo", "vote", "exact"]
        assert rows["exact"]["accuracy"] > 80
        assert rows["exact"]["members"] < rows["vote"]["members"] == 8
        assert rows["closed-form"]["p"] is None
        assert rows["exact"]["p"] <= rows["exact"]["p_holm"] <= 1


def test_a_rare_class_and_missing_values_lose_no_row(run, tmp_path):
    with (tmp_path / "seeds.csv").open("a") as file:
        file.write("40,,30,giant\n")
    result = answer(run, "ensemble", "seeds.csv", *SMALL)
    assert (result["samples"], result["classes"]) == (91, 4)
    assert "Class giant: fewer rows than the 3 folds" in result["notes"][-1]


def test_optimize_finds_the_peak_and_warns_beyond_the_data(run):
    result = answer(run, "optimize", "runs.csv", "--target", "Yield", "--maximize")
    best = [row["best"] for row in result["rows"]]
    assert (np.abs(np.subtract(best, [186, 27, 1.9])) < [6, 4, 0.3]).all()
    assert not result["extrapolated"]
    _, output, _ = run("optimize", "runs.csv", "--target", "yield", "--bounds", "minutes=0:90")
    assert "outside the sampled region" in output


def test_optimize_keeps_a_mixture_a_mixture(run):
    shares = np.random.default_rng(0).dirichlet(np.ones(3), 200)
    frame = pd.DataFrame((100 * shares).round(1), columns=list("abc"))
    frame.assign(loss=shares @ [3, 1, 2]).to_csv("mix.csv", index=False)
    best = [row["best"] for row in answer(run, "optimize", "mix.csv", "--target", "loss")["rows"]]
    assert sum(best) == pytest.approx(100)
    assert best[1] == frame["b"].max()


def test_names_stay_text_in_every_output(run, tmp_path):
    names = ["=1+1", "<b>x</b>", "[red]y[/oops]", "$a^$", "@\x1b[2Jz"]
    pd.read_csv("prices.csv").set_axis(["date", *names], axis=1).to_csv("odd.csv", index=False)
    code, output, _ = run("rebalance", "odd.csv", "--out", "t.csv", "--plot", "t.svg")
    assert code == 0
    assert all(name in output for name in names[:4])
    assert "\x1b" not in output
    assert pd.read_csv("t.csv")["asset"].tolist() == ["'=1+1", *names[1:4], "'" + names[4]]
    assert "<b>" not in (tmp_path / "t.svg").read_text().replace("<!-- ", "").replace("&lt;", "")
    run("rebalance", "odd.csv", "--out", "t.xlsx")
    cell = openpyxl.load_workbook("t.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    "command",
    [
        ["rebalance", "prices.csv"],
        ["ensemble", "seeds.csv", *SMALL],
        ["optimize", "runs.csv", "--target", "yield"],
    ],
)
def test_out_and_plot(run, tmp_path, command):
    result = answer(run, *command, "--out", "result.json", "--plot", "result.png")
    assert json.loads((tmp_path / "result.json").read_text()) == result
    assert (tmp_path / "result.png").read_bytes().startswith(b"\x89PNG")


def test_out_never_overwrites_an_input(run, tmp_path):
    before = (tmp_path / "holdings.csv").read_bytes()
    (tmp_path / "link.csv").symlink_to("holdings.csv")
    for out in ("./holdings.csv", "link.csv"):
        code, _, errors = run("rebalance", "prices.csv", "--holdings", "holdings.csv", "--out", out)
        assert (code, "is an input" in errors) == (1, True)
    assert (tmp_path / "holdings.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_other(run, tmp_path, monkeypatch):
    def fill_the_disk(book, path):
        path.write_text("half")
        raise OSError("No space left on device")

    (tmp_path / "old.xlsx").write_text("old")
    before = set(tmp_path.iterdir())
    monkeypatch.setattr(openpyxl.Workbook, "save", fill_the_disk)
    assert run("rebalance", "prices.csv", "--out", "old.xlsx")[0] == 1
    assert (set(tmp_path.iterdir()), (tmp_path / "old.xlsx").read_text()) == (before, "old")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rebalance", "absent.csv"], "cannot read absent.csv"),
        (["rebalance", "."], "cannot read"),
        (["rebalance", "prices.csv", "--cost", "lots"], "--cost must be"),
        (["rebalance", "prices.csv", "--max-weight", "0.1"], "cannot sum to 1"),
        (["rebalance", "prices.csv", "--out", "x.doc"], "must end in"),
        (["rebalance", "prices.csv", "--out", "no/x.csv"], "not a folder"),
        (["rebalance", "prices.csv", "--encoding", "klingon"], "not a text encoding"),
        (["ensemble", "seeds.csv", "--folds", "500"], "too few for --folds"),
        (["optimize", "runs.csv", "--target", "yeild"], "did you mean 'yield'"),
        (
            ["optimize", "runs.csv", "--target", "yield", "--bounds", "minutes=9:1"],
            "--bounds must read",
        ),
        (["verify", "nowhere", "nowhere"], "holds no results"),
    ],
)
def test_an_error_is_one_message(run, arguments, message):
    code, output, errors = run(*arguments)
    (line,) = [line for line in errors.splitlines() if not line.startswith("Note:")]
    assert (code, output) == (1, "")
    assert line.startswith("Error: ")
    assert message in line


def test_verify_names_each_difference_and_ignores_times(run, tmp_path):
    table = ResultTable("paper/runs", "Test", name="", count="", error="", seconds=Timed(""))
    frame = pd.DataFrame(
        {"name": ["=a", "NA"], "count": [1, 2], "error": [0.1, np.nan], "seconds": 1.0}
    )
    table.save(frame, "a")
    table.save(frame.assign(seconds=2.0), "b")
    assert run("verify", "a", "b")[:2] == (0, "All 1 tables agree, times aside.\n")
    table.save(frame.assign(error=[np.nextafter(0.1, 1), np.nan]), "b")
    code, output, _ = run("verify", "a", "b", "--json")
    (difference,) = json.loads(output)["rows"]
    assert code == 1
    assert (difference["line"], difference["row"], difference["column"]) == (
        2,
        "name==a count=1",
        "error",
    )
    assert run("verify", "a", "b", "--rtol", "1e-12")[0] == 0
    about = tmp_path / "b" / "paper" / "runs.json"
    about.write_text(about.read_text().replace('"format_version": 1', '"format_version": 99'))
    assert "format version 99" in run("verify", "a", "b")[2]


def test_reproduce_without_the_extra_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr(_reproduce, "find_spec", lambda name: None)
    code, _, errors = run("reproduce", "--cores", "8")
    assert (code, "[workflow]" in errors) == (1, True)


def test_reproduce_passes_arguments_on(run, root):
    arguments = _reproduce.snakemake_arguments(["-n", "--configfile=mine.yaml", "-c2"], quick=True)
    assert arguments[2:] == [
        "-n",
        "--configfile",
        str(root / "workflow/quick.yaml"),
        "mine.yaml",
        "-c2",
    ]


def imported_by(code):
    listing = subprocess.check_output(
        [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"], text=True
    )
    return {name.partition(".")[0] for name in listing.split()}


def test_help_loads_no_numerical_library():
    assert not imported_by("import convexlab.cli") & {"numpy", "pandas", "numba", "sklearn"}


def test_optimize_leaves_out_a_sentinel_and_names_its_line(run):
    runs = pd.read_csv("runs.csv")
    runs.drop(3).to_csv("without.csv", index=False)
    runs.iloc[3, -2] = 99999
    runs.to_csv("with.csv", index=False)
    spoilt, clean = (
        answer(run, "optimize", name, "--target", "yield", "--maximize")
        for name in ("with.csv", "without.csv")
    )
    assert spoilt["rows"] == clean["rows"]
    assert any("line 5" in note and "far from all" in note for note in spoilt["notes"])

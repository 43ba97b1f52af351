"""Invented files in the forms that programs export give the answer of their clean twins."""

import json
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "exports"
CASES = json.loads((FOLDER / "cases.json").read_text())
WITH_A_TWIN = {case["form"]: case for case in CASES if "twin" in case}
WITH_A_KNOWN_BEST = {case["form"]: case for case in CASES if "best" in case}


@pytest.fixture
def answer(run, monkeypatch):
    """Return a function that runs a command among the exports, and returns its JSON."""
    monkeypatch.chdir(FOLDER)

    def answer(command):
        code, output, errors = run(*command.split(), "--json")
        assert code == 0, errors
        assert "Read as: " in errors
        return json.loads(output)

    return answer


@pytest.mark.slow
@pytest.mark.parametrize("form", WITH_A_TWIN)
def test_an_export_gives_its_twins_answer(form, answer):
    command = WITH_A_TWIN[form]["command"]
    twin_command = WITH_A_TWIN[form]["twin"]
    if "parquet" in command:
        pytest.importorskip("pyarrow")
    ours = answer(command)
    twin = answer(twin_command)

    # A lone asset is named after its file, unless the header has its ticker.
    is_named_after_file = "one_asset" in twin_command and "yf_single" not in command
    for row, expected in zip(ours["rows"], twin["rows"], strict=True):
        if is_named_after_file:
            expected["asset"] = Path(command.split()[1]).stem
        assert row == pytest.approx(expected, abs=1e-9)
    for key in twin.keys() - {"rows", "notes", "read_as"}:
        assert ours[key] == pytest.approx(twin[key], abs=1e-9)


def test_parquet_without_pyarrow_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    code, _, errors = run("rebalance", str(FOLDER / "prices.parquet"))
    assert code == 1
    assert "[parquet]" in errors


def test_what_was_read_is_in_the_json(answer):
    prices, holdings = answer("rebalance long.csv --holdings account_first.csv")["read_as"]
    assert prices == {
        "file": "long.csv",
        "rows": 90,
        "roles": {"date": "date", "ticker": "asset's name", "close": "price"},
        "form": "long, prices of 3 assets",
        "first_date": "2023-03-01",
        "last_date": "2023-04-11",
        "frequency": "daily",
    }
    used = {column: role for column, role in holdings["roles"].items() if role != "left out"}
    assert used == {"Symbol": "asset's name", "Current Value": "value"}


def test_an_asset_that_has_ended_is_left_as_held(answer, tmp_path):
    (tmp_path / "held.csv").write_text("asset,shares\nALDR,10\nDEAD,10\n")
    result = answer(f"rebalance delisted.csv --holdings {tmp_path / 'held.csv'}")
    (dead,) = [row for row in result["rows"] if row["asset"] == "DEAD"]
    assert dead["action"] == "hold"
    assert dead["held"] > 0

    carried = answer("rebalance delisted.csv --stale 99")
    assert "DEAD" in {row["asset"] for row in carried["rows"]}


def test_a_late_listing_says_what_it_costs(answer):
    notes = " ".join(answer("rebalance zero_price.csv")["notes"])
    assert "from 29 returns to 26. With --ignore CEDR there would be 29" in notes
    assert answer("rebalance zero_price.csv --ignore CEDR")["periods"] == 29


def test_a_class_in_the_first_column_gets_a_caution(answer):
    result = answer("ensemble class_first.data --members 5 --folds 2")
    assert result["read_as"][0]["roles"]["column 3"] == "target"
    assert "'column 1', the only text, is the likelier class" in " ".join(result["notes"])


@pytest.mark.parametrize(
    ("command", "settings"),
    [
        ("trials.csv --target value", ["params_rate", "params_depth"]),
        ("cv_results.csv --target mean_test_score", ["param_rate", "param_depth"]),
        ("categories.csv --target yield", ["ligand", "heat"]),
        ("conditional.csv --target value", ["params_model", "params_rate", "params_depth"]),
    ],
)
def test_outcomes_and_counters_are_not_settings(command, settings, answer):
    result = answer(f"optimize {command} --maximize")
    assert [row["setting"] for row in result["rows"]] == settings


@pytest.mark.parametrize("form", WITH_A_KNOWN_BEST)
def test_the_best_setting_is_near_the_truth(form, answer):
    case = WITH_A_KNOWN_BEST[form]
    best = {row["setting"]: row["best"] for row in answer(case["command"])["rows"]}
    for setting, truth in case["best"].items():
        if isinstance(truth, str):
            assert best[setting] == truth
        else:
            lowest, highest = truth
            assert lowest <= best[setting] <= highest

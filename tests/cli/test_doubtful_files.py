"""Invented files whose numbers could be misread get the right answer, a caution or a question.

Each case of `cases.json` names what is right: its `twin`'s answer, a `best` setting within ranges,
or the `most_sold` shares. With `may_ask` the command may stop and name an option instead, after
which the command in `then` must be right. With `or_says` a caution with those words will do.
"""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "doubtful_files"
CASES = {case["form"]: case for case in json.loads((FOLDER / "cases.json").read_text())}


def numbers_of(row):
    return {key: value for key, value in row.items() if key != "asset"}


def assert_same_rows(rows, twins_rows):
    # A lone asset may be named after its file, so only there do the names not count.
    if len(rows) == 1:
        rows = list(map(numbers_of, rows))
        twins_rows = list(map(numbers_of, twins_rows))
    for row, expected in zip(rows, twins_rows, strict=True):
        assert row == pytest.approx(expected, abs=1e-9)


def assert_best_within(rows, ranges):
    best = {row["setting"]: row["best"] for row in rows}
    assert best.keys() == ranges.keys()
    for setting, (lowest, highest) in ranges.items():
        assert lowest <= best[setting] <= highest


@pytest.mark.slow
@pytest.mark.parametrize("form", CASES)
def test_the_command_is_right_or_asks(form, run, json_of, monkeypatch):
    monkeypatch.chdir(FOLDER)
    case = CASES[form]
    code, output, errors = run(*case["command"].split(), "--json")
    if code == 0:
        answer = json.loads(output)
    else:
        assert case.get("may_ask"), errors
        assert "--" in errors.splitlines()[-1]
        if "then" not in case:
            return
        answer = json_of(case["then"])

    notes = " ".join(answer["notes"])
    if "or_says" in case and all(word in notes for word in case["or_says"]):
        return
    if "twin" in case:
        twin = json_of(case["twin"])
        assert_same_rows(answer["rows"], twin["rows"])
        assert answer.get("periods") == twin.get("periods")
    elif "best" in case:
        assert_best_within(answer["rows"], case["best"])
    else:
        sold = {row["asset"]: -row["shares"] for row in answer["rows"]}
        assert all(sold[asset] <= most for asset, most in case["most_sold"].items())

"""`convexlab ensemble`."""

from pathlib import Path

import pytest

SMALL = "--members 8 --folds 3"


@pytest.mark.parametrize("file", ["seeds.csv", "seeds.libsvm"])
def test_it_compares_the_methods_on_a_table_and_on_libsvm(json_of, file):
    rows = {row["method"]: row for row in json_of(f"ensemble {file} {SMALL}")["rows"]}
    assert list(rows) == ["closed-form", "constant", "diminishing", "armijo", "vote", "exact"]
    assert rows["exact"]["accuracy"] > 80
    assert rows["exact"]["members"] < rows["vote"]["members"] == 8
    assert rows["closed-form"]["p"] is None
    assert rows["exact"]["p"] <= rows["exact"]["p_holm"] <= 1


def test_a_rare_class_and_missing_values_lose_no_row(json_of):
    with Path("seeds.csv").open("a") as file:
        file.write("40,,30,giant\n")
    result = json_of(f"ensemble seeds.csv {SMALL}")
    assert result["samples"] == 91
    assert result["classes"] == 4
    assert "Class giant: fewer rows than the 3 folds" in result["notes"][-1]

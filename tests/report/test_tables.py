"""Numbers and tables as the report prints them."""

import numpy as np
import pandas as pd
import pytest

from convexlab.report.tables import compared_table, number, plain_table
from convexlab.report.verdicts import Counterpart, exact, judged, timed


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0"),
        (-0.012345, "−0.0123"),
        (1234.5678, "1,235"),
        (10**9, "1,000,000,000"),
        (1e9, "10⁹"),
        (-2.54e-8, "−2.5×10⁻⁸"),
        (np.nan, "–"),
        (np.True_, "yes"),
        ("a-b", "a-b"),
    ],
)
def test_a_number_is_printed_for_reading(value, text):
    assert number(value) == text


def test_a_format_serves_only_its_column():
    frame = pd.DataFrame({"share": [0.256], "error": [1e-5]}, index=pd.Index(["a"], name="case"))
    assert plain_table(frame, {"share": ".0%"}).latex().splitlines() == [
        r"\begin{tabular}{lrr}",
        r"\toprule",
        r"case & share & error \\",
        r"\midrule",
        r"a & 26\% & 10$^{-5}$ \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_compared_table_marks_our_least_value_apart_from_the_papers():
    published = pd.DataFrame({"table": 1, "row": "r", "column": list("abc"), "value": [3, 2, 9]})
    counterparts = {
        (1, "r", "a"): Counterpart(2.46, "drawn", low=2, high=4),
        (1, "r", "b"): exact(5),
        (1, "r", "c"): timed(7.5, "another machine"),
    }
    table = compared_table(judged(published, counterparts), bold_least=True)
    assert r"r & \textbf{2.5} (3) & 5 (\textbf{2}) & 7.5 (9) \\" in table.latex()
    assert [cell.interval for cell in table.rows[0].cells] == ["2–4", "", ""]
    assert table.reasons == ["another machine"]


def test_names_stay_text_in_latex():
    frame = pd.DataFrame({"50% of x_1": [1.5e-7]}, index=pd.Index([r"\input{a} & b"], name="name"))
    lines = plain_table(frame).latex().splitlines()
    assert lines[2] == r"name & 50\% of x\_1 \\"
    assert lines[4] == r"\textbackslash{}input\{a\} \& b & 1.5$\times$10$^{-7}$ \\"

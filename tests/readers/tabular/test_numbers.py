"""Single cells as numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab.readers.tabular.numbers import decimal_shown, parse_number, parse_together
from readers.week_of_prices import european

AMOUNTS = st.floats(-1e12, 1e12).map(lambda value: round(value, 2))


@given(AMOUNTS)
def test_formatted_numbers_read_back(value):
    assert parse_number(f"{value:,.2f}", ".") == value
    assert parse_number(european(value), ",") == value
    assert parse_number(repr(value), ".") == value


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("(3.50)", -3.5),
        ("3.50-", -3.5),
        ("▲１２", -12),
        ("12.3 %", 0.123),
        ("¥1 200", 1200),
        ("12,34,567", 1234567),
        ('="007"', 7),
        ("1,23", None),
        ("1e999", None),
    ],
)
def test_signs_and_groups(cell, value):
    assert parse_number(cell, ".") == value


def test_cells_together_give_the_values_of_single_cells():
    cells = ["1,234.50", "-$7", "+0.1", "12.3%"]
    assert parse_together(cells, ".") == [parse_number(cell, ".") for cell in cells]
    assert parse_together([*cells, "(1)"], ".") is None


@pytest.mark.parametrize(
    ("cells", "mark"),
    [(["1,234", "1,5"], ","), (["1.234", "1,234.5"], "."), (["1.234", "12"], None)],
)
def test_only_a_cell_with_one_reading_shows_the_decimal_mark(cells, mark):
    assert decimal_shown(cells) == mark

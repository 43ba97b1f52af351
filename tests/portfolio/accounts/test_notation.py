import numpy as np
import pytest

from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.notation import parse_cost, parse_range, parse_share


@pytest.mark.parametrize("text", ["0.001", "0.1%", "10bp", "10 BPS"])
def test_a_share_has_several_spellings(text):
    assert parse_share("--cost", text) == pytest.approx(0.001)


@pytest.mark.parametrize("text", ["lots", "-1bp", "100%"])
def test_a_cost_is_a_share_below_one(text):
    with pytest.raises(ExplainedError, match="--cost must be a share below 1"):
        parse_cost("--cost", text, print)


def test_an_empty_end_of_a_range_is_infinite():
    assert parse_range("--limit", ":10%", 1, print).tolist() == [-np.inf, 0.1]
    assert parse_range("--limit", "0.2: ", 1, print).tolist() == [0.2, np.inf]


def test_the_ends_of_a_range_must_be_in_order():
    with pytest.raises(ExplainedError, match="LOW above HIGH"):
        parse_range("--limit", "0.3:0.2", 1, print)

"""A random export gives back its data, or is refused with an option; never other data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from convexlab.readers.finance.holdings import read_holdings
from convexlab.readers.finance.prices import History, read_history
from convexlab.readers.reading import DataError, HoldingRoles, PriceRoles, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled
from readers import exports


def prices(seed, path):
    content, expected, periods = exports.prices(seed)
    path.write_bytes(content)
    history = read_history([path], PriceRoles(), ReadOptions(), print)
    assert list(history.returns) == list(expected)
    np.testing.assert_allclose(history.returns, expected, rtol=1e-12)
    assert history.periods_per_year == periods


def holdings(seed, path):
    content, last, expected = exports.holdings(seed)
    path.write_bytes(content)
    history = History(pd.DataFrame(columns=last.index), 252, last)
    weights = read_holdings(path, history, HoldingRoles(), ReadOptions(), print).weights
    assert weights.to_dict() == pytest.approx(expected.to_dict(), abs=1e-9)


def samples(seed, path):
    content, features, classes = exports.samples(seed)
    path.write_bytes(content)
    data, _ = read_labelled(path, SampleRoles(), ReadOptions(), print)
    np.testing.assert_array_equal(data.features, features)
    assert [data.class_name(label) for label in data.labels] == classes


ROUND_TRIPS = [prices, holdings, samples]


def is_read(round_trip, seed, path):
    """Tell whether an export gave back its data. If it did not, it was refused with an option."""
    try:
        round_trip(seed, path)
    except DataError as refusal:
        message = str(refusal)
    else:
        return True
    assert "--" in message
    return False


@pytest.mark.slow
@pytest.mark.parametrize("round_trip", ROUND_TRIPS)
@settings(max_examples=150)
@given(seed=st.integers(0, 2**32))
def test_the_same_data_or_a_refusal(round_trip, seed, tmp_path_factory):
    is_read(round_trip, seed, tmp_path_factory.getbasetemp() / "export")


@pytest.mark.slow
@pytest.mark.parametrize("round_trip", ROUND_TRIPS)
def test_few_are_refused(round_trip, tmp_path):
    assert sum(is_read(round_trip, seed, tmp_path / "export") for seed in range(100)) >= 90

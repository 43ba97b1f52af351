"""Invented prices, the layouts in which the tests write them, and a reader that keeps its notes."""

import re
import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.finance.prices import History, read_history
from convexlab.readers.reading import PriceRoles, ReadOptions

DAYS = pd.bdate_range("2024-02-05", periods=80, name="Date")


def noise(seed, size=0.01, rows=80):
    return np.random.default_rng(seed).normal(0, size, rows)


def walk(seed, start, size=0.01, dates=DAYS):
    return pd.Series(start * np.exp(noise(seed, size, len(dates)).cumsum()), dates).round(4)


PRICES = pd.DataFrame({"Alder": walk(1, 80), "Birch": walk(2, 46), "Cedar": walk(3, 120)})


def as_long(prices):
    cells = prices.reset_index().melt("Date", var_name="Ticker", value_name="Close")
    return cells.to_csv(index=False)


# Each layout gives the files that hold a frame of prices, by their names.
LAYOUTS = {
    "wide": lambda prices: {"wide.csv": prices},
    "newest first": lambda prices: {"wide.csv": prices[::-1]},
    "long": lambda prices: {"long.csv": as_long(prices)},
    "transposed": lambda prices: {"across.csv": prices.T},
    "a file for each asset": lambda prices: {
        f"{asset}.csv": prices[asset].to_frame("Close") for asset in prices
    },
    "a file for each half": lambda prices: {"early.csv": prices[:40], "late.csv": prices[40:]},
}


class Result(NamedTuple):
    history: History
    notes: str

    @property
    def assets(self):
        return list(self.history.returns)

    @property
    def cautions(self):
        return " ".join(self.history.cautions)

    def assert_returns_of(self, prices):
        expected = prices.ffill().dropna().pct_change()[1:]
        assert sorted(self.assets) == sorted(expected)
        np.testing.assert_allclose(self.history.returns[expected.columns], expected, atol=1e-9)


def read(write, files, missing=(), **roles):
    """Save and read one file's content, or several by their names."""
    if not isinstance(files, dict):
        files = {"file.csv": files}
    paths = [write(content, name) for name, content in files.items()]
    notes = []
    history = read_history(paths, PriceRoles(**roles), ReadOptions(missing=missing), notes.append)
    return Result(history, " ".join(notes))


def advised(message, option):
    """Return the values that a message spells out for an option, as a shell would pass them."""
    values = re.findall(rf"{option} ('[^']*'|\S+)", str(message))
    return [shlex.split(value.rstrip(",.;"))[0] for value in values]

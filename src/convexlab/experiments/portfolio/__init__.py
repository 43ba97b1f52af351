"""Rebalancing under transaction costs, in a backtest.

- ``prices``: the example prices.
- ``protocol``: the walk-forward backtest, and its check by cvxpy.
- ``analysis``: the statistics of both result tables.
- ``exhibits``, ``claims``, ``facts`` and ``chapter.html``: the chapter.
"""

from convexlab.experiments.portfolio.prices import make_instances
from convexlab.experiments.portfolio.protocol import (
    BACKTEST,
    CHECKS,
    Settings,
    backtest,
    daily_returns,
    walk_forward,
)

__all__ = [
    "BACKTEST",
    "CHECKS",
    "Settings",
    "backtest",
    "daily_returns",
    "make_instances",
    "walk_forward",
]

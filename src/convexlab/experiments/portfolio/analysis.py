"""The statistics that the backtest's exhibits, claims and facts share."""

import numpy as np
import pandas as pd

from convexlab.report.run import Run

# The columns of `yearly`.
TURNOVER = "turnover (% a year)"
TRADES = "trades per rebalance"
NET_RETURN = "net return (% a year)"
VOLATILITY = "volatility (% a year)"

_TRADING_DAYS_A_YEAR = 252


def yearly(run: Run) -> pd.DataFrame:
    """Return the backtest's outcome in yearly terms, with a row per policy and cost."""
    periods_a_year = _TRADING_DAYS_A_YEAR / run.settings["holding"]

    def compounded(returns: pd.Series) -> float:
        return np.expm1(periods_a_year * np.log1p(returns).mean())

    groups = run["backtest"].groupby(["policy", "cost"])
    return pd.DataFrame(
        {
            TURNOVER: 100 * periods_a_year * groups["turnover"].mean(),
            TRADES: groups["trades"].mean(),
            NET_RETURN: 100 * groups["net_return"].agg(compounded),
            VOLATILITY: 100 * np.sqrt(periods_a_year) * groups["net_return"].std(),
        }
    )


def highest_cost(run: Run) -> float:
    """Return the highest cost of the backtest, in basis points."""
    return run["backtest"]["cost"].max()


def at_the_highest_cost(run: Run) -> pd.DataFrame:
    """Return the yearly outcome at that cost, with a row per policy."""
    return yearly(run).xs(highest_cost(run), level="cost")


def worst_checks(run: Run) -> pd.DataFrame:
    """Return, for each cost, the largest differences from cvxpy and our largest gap, with signs."""

    def largest_in_size(values: pd.Series) -> float:
        return values.loc[values.abs().idxmax()]

    columns = ["objective_difference", "weight_difference", "gap"]
    return run["checks"].groupby("cost")[columns].agg(largest_in_size)

"""Portfolio rebalancing under transaction costs."""

from convexlab.portfolio._rebalance import rebalance

__all__ = ["rebalance"]

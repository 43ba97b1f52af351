"""`convexlab rebalance`."""

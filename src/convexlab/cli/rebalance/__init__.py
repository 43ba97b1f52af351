"""`convexlab rebalance`. Its finance is in `portfolio.accounts`.

`options` declares the command, `command` runs it and words the answer, and `plot` draws it.
"""

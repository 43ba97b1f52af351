"""From a user's files and options to the trades of a whole account, for ``convexlab rebalance``.

An account may hold assets that have no usable prices. Those are frozen: they stay as they are. The
others form a portfolio of their own, which is worth a share of the whole. Limits are divided by
that share on their way to `rebalance`, and its figures are multiplied by it on their way back.

- `account` reads the prices, the holdings and the table of assets, and matches their names.
  `file_reader` decides which of those files the reading options are for.
- `valuation` reconciles the holdings with the account's value, and checks the orders against them.
- `mandate` holds the options, and turns costs and estimates into arguments of `rebalance`.
- `limits` does so for the limits, and names those that frozen holdings escape. It uses `groups` for
  limits on groups, and `notation` for texts such as 10bp.
- `plan` joins these, solves, and states the answer for the whole account.
"""

"""Portfolio rebalancing under transaction costs and limits.

`rebalance`, `frontier` and `skfolio.Rebalancer` all take the same three steps:

1. State the problem. `_terms` lists what a user may give. `_problem` checks it and turns it into
   arrays, with `_estimates` for the mean and the risk, `_costs` for the trading costs, `_groups`
   for limits on groups, and `_by_asset` for matching names.
2. Solve it. `_solve` chooses the search for each objective. `_subproblem` is one call of
   `solve_qp`, on the data that `_program` lays out; `_caps` and `_sharpe` search over such calls,
   with `_root`. `_orders` rounds the answer to whole shares.
3. Audit it. `_audit` measures the weights and the orders against each limit, compares the search's
   gap with `tol`, and so decides on success. `_result` copies that into the result.

`_universe` serves `skfolio.Rebalancer`, whose assets change from one fit to the next.
`accounts` serves ``convexlab rebalance``. It states the problem from a user's files, for the part
of an account that may be traded, and checks the answer again for the whole account. It is not
imported here because it needs the readers.
"""

from convexlab.portfolio._frontier import frontier
from convexlab.portfolio._rebalance import rebalance

__all__ = ["frontier", "rebalance"]

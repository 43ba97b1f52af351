"""`solve_qp` with rows: degenerate, rescaled and infeasible ones, against HiGHS and Clarabel.

`cd tests && python -m properties.with_limits [CASES]` prints the manual's table.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog
from threadpoolctl import threadpool_limits

from convexlab.simplex import FactorModel, InfeasibleError, solve_qp
from properties.trial import SOLVED, UNSOLVED, WRONG, Trial

PROVED = "proved infeasible"
CASES_IN_THE_MANUAL = 5000


@dataclass
class Problem:
    loadings: np.ndarray
    specific: np.ndarray
    q: np.ndarray
    center: np.ndarray
    costs: dict
    lower: float
    upper: float
    rows: np.ndarray
    low: np.ndarray
    high: np.ndarray
    cap: float

    @property
    def Q(self):
        return self.loadings @ self.loadings.T + np.diag(self.specific)

    def value(self, x):
        trade = x - self.center
        ((size, rate),) = self.costs["tiers"] or [(9, 9)]
        buy = self.costs["weight"]
        sell = self.costs["sell_weight"]
        cost = np.max([buy * trade, -sell * trade], axis=0)
        cost += (rate - np.where(trade > 0, buy, sell)) * (np.abs(trade) - size).clip(0)
        return x @ self.Q @ x / 2 + self.q @ x + cost.sum()

    def inequalities(self, kept=None):
        """G (x, size of trade, cost) <= h, with only the kept limits."""
        n = self.q.size
        kept = range(-1, len(self.rows)) if kept is None else kept
        eye = np.eye(n)
        nil = np.zeros((n, n))
        c = self.center
        blocks = [([eye, -eye, nil], c), ([-eye, -eye, nil], -c)]
        blocks += [
            ([eye, nil, nil], np.full(n, self.upper)),
            ([-eye, nil, nil], np.full(n, -self.lower)),
        ]
        for sign, first in ((1, self.costs["weight"]), (-1, self.costs["sell_weight"])):
            for size, rate in [(0, first), *self.costs["tiers"]]:
                blocks.append(
                    ([sign * rate * eye, nil, -eye], sign * rate * c + (rate - first) * size)
                )
        for r in kept:
            row = (
                np.r_[np.zeros(n), np.ones(n), np.zeros(n)]
                if r < 0
                else np.r_[self.rows[r], np.zeros(2 * n)]
            )
            ends = [(row, self.cap)] if r < 0 else [(row, self.high[r]), (-row, -self.low[r])]
            blocks += [([each[None]], [end]) for each, end in ends if end < np.inf]
        G = np.vstack([np.hstack(b) for b, _ in blocks])
        h = np.concatenate([h for _, h in blocks])
        return G, h, np.r_[np.ones(n), np.zeros(2 * n)][None]

    def is_feasible(self, kept=None):
        G, h, budget = self.inequalities(kept)
        options = {"primal_feasibility_tolerance": 1e-10}
        return linprog(0 * budget[0], G, h, budget, [1], (None, None), options=options).status != 2

    def optimum(self):
        G, h, budget = self.inequalities()
        n = self.q.size
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
        P = sparse.triu(
            sparse.block_diag([self.Q, sparse.csc_matrix((2 * n, 2 * n))]), format="csc"
        )
        cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(h.size)]
        data = (
            np.r_[self.q, np.zeros(n), np.ones(n)],
            sparse.csc_matrix(np.vstack([budget, G])),
            np.r_[1, h],
        )
        x = np.array(clarabel.DefaultSolver(P, *data, cones, settings).solve().x[:n])
        return self.value(x), self.breach(x)

    def breach(self, x):
        values = self.rows @ x
        turnover = np.abs(x - self.center).sum()
        ends = [self.low - values, values - self.high, self.lower - x, x - self.upper]
        return max(np.concatenate(ends).max(), turnover - self.cap, abs(x.sum() - 1))


def draw(trial):
    """The limits lie around a planted point: loosely, exactly on it, or just past it."""
    rng = trial.rng
    n = trial.pick(2, 3, 5, 8, 15, 30)
    k = trial.pick(1, 3, n)
    m = trial.pick(1, 2, 5, n, 25)
    loadings = (
        rng.normal(size=(n, k))
        * np.geomspace(1, trial.pick(1, 1e-4), k)
        * trial.pick(1, 1, 0.03, 0)
    )
    specific = rng.random(n) * trial.pick(0, 0, 0.3, 1e-5) * (rng.random(n) < trial.pick(1, 0.5))
    center, planted = rng.dirichlet(np.ones(n), 2) * (rng.random((2, n)) < trial.pick(1, 0.6))
    planted[0] += 1 - planted.sum()
    center = trial.pick(center, center / (center.sum() or 1), planted)
    kinds = [
        lambda: rng.random(n) < 0.4,
        lambda: rng.normal(size=n),
        lambda: np.eye(n)[rng.integers(n)],
        lambda: np.ones(n),
        lambda: 1 - rows[-1],
        lambda: rows[-1] + rows[0],
    ]
    rows = []
    for _ in range(m):
        rows.append(1.0 * trial.pick(*kinds[:2], *kinds[: 6 if rows else 3])())
    rows = np.array(rows)
    rooms = trial.pick([0, 0.05, 0.3, np.inf], [0.02, 0.1, np.inf], [0, 0, np.inf])
    low, high = rows @ planted + rng.choice(rooms, (2, m)) * [[-1], [1]]
    cap = np.abs(planted - center).sum() + trial.pick(0, 0.1, np.inf)
    if rng.random() < 0.3:
        r = rng.integers(m)
        past = trial.pick(1e-6, 1e-2, 0.5)
        low[r] = rows[r] @ planted + past
        high[r] = np.inf
        cap *= trial.pick(1, 0.5)
    weight = trial.pick(0, 0.01, 0.3)
    costs = {
        "weight": weight,
        "sell_weight": trial.pick(weight, 0.02),
        "tiers": trial.pick([], [(0.05, 0.4)]),
    }
    q = trial.pick(1, 1, 0.01, 0) * trial.pick(rng.normal(size=n), rng.integers(-1, 2, n))
    order = trial.order(m)
    upper = trial.pick(1, planted.max())
    lower = trial.pick(0, 0, -0.2)
    return Problem(
        loadings,
        specific,
        q,
        center,
        costs,
        lower,
        upper,
        rows[order],
        low[order],
        high[order],
        cap,
    )


def outcome(seed):
    trial = Trial.seeded(seed)
    p = draw(trial)
    unit = trial.factor()
    scales = trial.factors("rows", len(p.rows)) * trial.factor("columns")
    forms = (
        unit * p.Q,
        sparse.csr_array(unit * p.Q),
        FactorModel(unit**0.5 * p.loadings, unit * p.specific),
    )
    try:
        result = solve_qp(
            trial.pick(*forms),
            unit * p.q,
            p.center,
            weight=unit * p.costs["weight"],
            sell_weight=unit * p.costs["sell_weight"],
            tiers=[(size, unit * rate) for size, rate in p.costs["tiers"]],
            lower=p.lower,
            upper=p.upper,
            constraints=LinearConstraint(scales[:, None] * p.rows, scales * p.low, scales * p.high),
            max_turnover=p.cap,
            x0=trial.start(p.q.size) if "far" in trial.changes else None,
        )
    except InfeasibleError as error:
        return WRONG if p.is_feasible(error.rows) else PROVED
    if not p.is_feasible():
        return WRONG if result.success else UNSOLVED
    optimum, doubt = p.optimum()
    error = p.value(result.x) - optimum
    slack = 1e-10 + 1e3 * max(doubt, 0)
    if result.gap / unit < error - slack or abs(result.fun / unit - p.value(result.x)) > 1e-10:
        return WRONG
    if result.success and (p.breach(result.x) > 1e-8 or error > 1e-6 + slack):
        return WRONG
    return SOLVED if result.success else UNSOLVED


def main(cases=CASES_IN_THE_MANUAL):
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        outcomes = list(pool.map(outcome, range(cases), chunksize=50))
    counts = [f"{outcomes.count(kind):,}" for kind in (WRONG, UNSOLVED, PROVED, SOLVED)]
    print("| Wrong, or gap too small | Unsolved | Proved infeasible | Solved |")
    print("|--:|--:|--:|--:|")
    print(f"| {' | '.join(counts)} |")
    wrong = [seed for seed in range(cases) if outcomes[seed] == WRONG]
    return f"wrong at these seeds: {wrong}" if wrong else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

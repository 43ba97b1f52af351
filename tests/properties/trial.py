"""One seeded trial: an ordinary problem, changed in ways that must not spoil the answer.

Answers are judged in the ordinary problem's units, against an oracle that never sees the change
or that works to 80 digits.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

SOLVED = "solved"
UNSOLVED = "unsolved"
REFUSED = "refused"
WRONG = "wrong"
CHANGES = ("objective", "columns", "rows", "permute", "duplicate", "far")
ORDINARY_BUDGET = 20


@dataclass
class Trial:
    rng: np.random.Generator
    changes: frozenset
    # An ordinary trial is one that the solver must solve: unchanged, feasible, with time enough.
    is_ordinary: bool = False

    @classmethod
    def ordinary(cls, seed):
        return cls(np.random.default_rng(seed), frozenset(), is_ordinary=True)

    @classmethod
    def seeded(cls, seed):
        rng = np.random.default_rng(seed)
        count = rng.choice([0, 1, 1, 1, 2, 2, 3])
        return cls(rng, frozenset(rng.choice(CHANGES, count, replace=False).tolist()))

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def factor(self, change="objective"):
        return 10.0 ** self.rng.integers(-9, 10) if change in self.changes else 1.0

    def factors(self, change, size, alike=True):
        """One factor for all entries, or factors for one entry or for half of them."""
        if alike and self.rng.random() < 0.3:
            return np.full(size, self.factor(change))
        factors = np.ones(size)
        for i in self.rng.permutation(size)[: self.pick(1, max(size // 2, 1))]:
            factors[i] = self.factor(change)
        return factors

    def order(self, size, duplicate=True):
        """Indices that permute the entries, and repeat some."""
        order = np.arange(size)
        if duplicate and "duplicate" in self.changes:
            order = np.r_[order, self.rng.integers(size, size=self.pick(1, size))]
        return self.rng.permutation(order) if "permute" in self.changes else order

    def start(self, size):
        distance = 10.0 ** self.rng.integers(1, 10) if "far" in self.changes else 1.0
        return distance * self.rng.normal(size=size)

    def tolerances(self, rtol):
        """The defaults, or a relative tolerance alone."""
        if self.is_ordinary:
            return {"rtol": rtol}
        return self.pick({}, {}, {"rtol": rtol})

    def max_iter(self, short):
        """Changed problems get a short run, since many would use up any budget."""
        return ORDINARY_BUDGET * short if self.is_ordinary else short


def judged(result, error, allowed, gap_covers_error=True):
    if not gap_covers_error or (result.success and not error <= allowed):
        return WRONG
    return SOLVED if result.success else UNSOLVED


def minimum(objective, constraints):
    return cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)

"""The L1 problem rewritten as a smooth QP, in the ways a general solver's user might choose."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from convexlab.core.checks import Array
from convexlab.experiments.speed.families import Problem


@dataclass(frozen=True)
class StandardQP:
    """Minimise z'Pz / 2 + p'z  subject to  A z = b,  G z <= h,  lower <= z <= upper.

    `recover` maps a solution z to the original problem's x.
    """

    P: sparse.csc_matrix
    p: Array
    A: sparse.csc_matrix
    b: Array
    G: sparse.csc_matrix
    h: Array
    lower: Array
    upper: Array
    recover: Callable[[Array], Array]


Formulations = dict[str, Callable[[Problem], StandardQP]]


def formulations(problem: Problem) -> Formulations:
    """Return the ways to rewrite this problem, by name."""
    if problem.weight == 0 and problem.turnover is None:
        return {"plain": plain}
    return {"epigraph": epigraph, "purchases": purchases, "buy and sell": buy_and_sell}


def epigraph(problem: Problem) -> StandardQP:
    """Pose the paper's (33): z = (x, y), with y >= x - c and y >= c - x."""
    n = problem.n
    eye = sparse.eye(n)
    return _assemble(
        problem,
        to_x=sparse.eye(n, 2 * n).tocsc(),
        offset=np.zeros(n),
        to_turnover=np.r_[np.zeros(n), np.ones(n)],
        G=sparse.bmat([[eye, -eye], [-eye, -eye]]),
        h=np.r_[problem.center, -problem.center],
        lower=np.r_[np.zeros(n), np.full(n, -np.inf)],
        upper=np.full(2 * n, np.inf),
    )


def purchases(problem: Problem) -> StandardQP:
    """Pose z = (x, y), with y >= x - c and y >= 0, which needs half the rows of (33).

    Since x sums to one, sum |x - c| is 2 sum max(x - c, 0) plus a constant.
    """
    n = problem.n
    eye = sparse.eye(n)
    return _assemble(
        problem,
        to_x=sparse.eye(n, 2 * n).tocsc(),
        offset=np.zeros(n),
        to_turnover=np.r_[np.zeros(n), np.full(n, 2.0)],
        G=sparse.hstack([eye, -eye]),
        h=problem.center,
        lower=np.zeros(2 * n),
        upper=np.full(2 * n, np.inf),
    )


def buy_and_sell(problem: Problem) -> StandardQP:
    """Pose x = c + buy - sell, which needs only bounds and one equation, but four copies of Q."""
    n = problem.n
    eye = sparse.eye(n)
    return _assemble(
        problem,
        to_x=sparse.hstack([eye, -eye]).tocsc(),
        offset=problem.center,
        to_turnover=np.ones(2 * n),
        G=sparse.csc_matrix((0, 2 * n)),
        h=np.zeros(0),
        lower=np.zeros(2 * n),
        upper=np.r_[np.full(n, np.inf), problem.center],
    )


def plain(problem: Problem) -> StandardQP:
    """Pose z = x, which serves where trading is free and unlimited."""
    n = problem.n
    return _assemble(
        problem,
        to_x=sparse.eye(n).tocsc(),
        offset=np.zeros(n),
        to_turnover=np.zeros(n),
        G=sparse.csc_matrix((0, n)),
        h=np.zeros(0),
        lower=np.zeros(n),
        upper=np.full(n, np.inf),
    )


def _assemble(
    problem: Problem,
    *,
    to_x: sparse.spmatrix,
    offset: Array,
    to_turnover: Array,
    G: sparse.spmatrix,
    h: Array,
    lower: Array,
    upper: Array,
) -> StandardQP:
    """Substitute x = offset + to_x z and |x - center|_1 = to_turnover'z into the problem.

    `G`, `h`, `lower` and `upper` are the constraints that the formulation itself puts on z.
    """
    size = to_x.shape[1]

    # The problem's own limits.
    if problem.rows is not None:
        rows = sparse.csr_matrix(problem.rows) @ to_x
        at_offset = problem.rows @ offset
        G = sparse.vstack([G, rows, -rows])
        h = np.r_[h, problem.high - at_offset, at_offset - problem.low]
    if problem.turnover is not None:
        G = sparse.vstack([G, sparse.csr_matrix(to_turnover)])
        h = np.r_[h, problem.turnover]

    # The budget: x sums to one.
    A = sparse.csc_matrix(to_x.sum(axis=0))
    b = np.array([1 - offset.sum()])

    # The objective.
    p = to_x.T @ (problem.q + problem.times(offset)) + problem.weight * to_turnover
    if problem.loadings is None:
        P = to_x.T @ sparse.csc_matrix(problem.dense) @ to_x
    else:
        # The exposure to each factor becomes one more free variable, so that Q is never formed.
        k = problem.loadings.shape[1]
        exposures = sparse.csc_matrix(problem.loadings.T) @ to_x
        P = sparse.block_diag([to_x.T @ sparse.diags(problem.specific) @ to_x, sparse.eye(k)])
        p = np.r_[p, np.zeros(k)]
        A = sparse.bmat([[A, None], [exposures, -sparse.eye(k)]])
        b = np.r_[b, np.zeros(k)]
        G = sparse.hstack([G, sparse.csc_matrix((len(h), k))])
        lower = np.r_[lower, np.full(k, -np.inf)]
        upper = np.r_[upper, np.full(k, np.inf)]

    return StandardQP(
        P=_sorted_csc(P),
        p=p,
        A=_sorted_csc(A),
        b=b,
        G=_sorted_csc(G),
        h=h,
        lower=lower,
        upper=upper,
        recover=lambda z: offset + to_x @ z[:size],
    )


def _sorted_csc(matrix: sparse.spmatrix) -> sparse.csc_matrix:
    return sparse.csc_matrix(matrix).sorted_indices()

"""General QP solvers, called directly.

Each adapter converts the data first, and returns the part that is timed: set-up, factorisation
and solve at a given tolerance.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import clarabel
import daqp
import numpy as np
import osqp
import piqp
import scs
from scipy import sparse

from convexlab.core.checks import Array
from convexlab.experiments.speed.formulations import StandardQP

# From a tolerance to the solution z.
Solve = Callable[[float], Array]

# An iteration limit so high that the cap on time always ends a run first.
NO_ITERATION_LIMIT = 10**7

# How DAQP writes an infinite bound, and marks a row as an equation.
_DAQP_INFINITY = 1e30
_DAQP_EQUATION = 5


class _ConicForm(NamedTuple):
    """The constraints as rows z + s = right, with s = 0 in the equations and s >= 0 after them."""

    rows: sparse.csc_matrix
    right: Array
    equations: int
    inequalities: int


def _conic_form(qp: StandardQP) -> _ConicForm:
    eye = sparse.eye(qp.p.size, format="csr")
    has_lower = np.isfinite(qp.lower)
    has_upper = np.isfinite(qp.upper)
    rows = sparse.vstack([qp.A, qp.G, -eye[has_lower], eye[has_upper]], format="csc")
    right = np.r_[qp.b, qp.h, -qp.lower[has_lower], qp.upper[has_upper]]
    return _ConicForm(rows, right, equations=qp.b.size, inequalities=right.size - qp.b.size)


def _clarabel(qp: StandardQP, *, method: str) -> Solve:
    P = sparse.triu(qp.P, format="csc")
    rows, right, equations, inequalities = _conic_form(qp)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(inequalities)]

    def solve(tol: float) -> Array:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.direct_solve_method = method
        settings.tol_gap_abs = tol
        settings.tol_gap_rel = tol
        settings.tol_feas = tol
        return np.array(clarabel.DefaultSolver(P, qp.p, rows, right, cones, settings).solve().x)

    return solve


def _scs(qp: StandardQP) -> Solve:
    rows, right, equations, inequalities = _conic_form(qp)
    data = {"P": sparse.triu(qp.P, format="csc"), "A": rows, "b": right, "c": qp.p}
    cone = {"z": equations, "l": inequalities}

    def solve(tol: float) -> Array:
        solver = scs.SCS(
            data, cone, eps_abs=tol, eps_rel=tol, max_iters=NO_ITERATION_LIMIT, verbose=False
        )
        return solver.solve()["x"]

    return solve


def _osqp(qp: StandardQP) -> Solve:
    P = sparse.triu(qp.P, format="csc")

    # OSQP takes every constraint as low <= rows z <= high.
    is_bounded = np.isfinite(qp.lower) | np.isfinite(qp.upper)
    eye = sparse.eye(qp.p.size, format="csr")
    rows = sparse.vstack([qp.A, qp.G, eye[is_bounded]], format="csc")
    low = np.r_[qp.b, np.full(qp.h.size, -np.inf), qp.lower[is_bounded]]
    high = np.r_[qp.b, qp.h, qp.upper[is_bounded]]

    def solve(tol: float) -> Array:
        solver = osqp.OSQP()
        settings = {
            "eps_abs": tol,
            "eps_rel": tol,
            "max_iter": NO_ITERATION_LIMIT,
            "polishing": True,
        }
        solver.setup(P, qp.p, rows, low, high, verbose=False, **settings)
        return solver.solve(raise_error=False).x

    return solve


def _piqp(qp: StandardQP, *, dense: bool) -> Solve:
    matrices = [qp.P, qp.A, qp.G]
    if dense:
        matrices = [matrix.toarray(order="F") for matrix in matrices]
    P, A, G = matrices
    # The rows, their lower limits and their upper limits.
    inequalities = (G, None, qp.h) if qp.h.size else (None, None, None)

    def solve(tol: float) -> Array:
        solver = piqp.DenseSolver() if dense else piqp.SparseSolver()
        solver.settings.eps_abs = tol
        solver.settings.eps_rel = tol
        solver.settings.eps_duality_gap_abs = tol
        solver.settings.eps_duality_gap_rel = tol
        solver.setup(P, qp.p, A, qp.b, *inequalities, qp.lower, qp.upper)
        solver.solve()
        return np.array(solver.result.x)

    return solve


def _daqp(qp: StandardQP) -> Solve:
    P = qp.P.toarray(order="C")
    rows = sparse.vstack([qp.A, qp.G]).toarray(order="C")

    # DAQP lists the limits of the variables first, and then those of the rows.
    high = np.minimum(np.r_[qp.upper, qp.b, qp.h], _DAQP_INFINITY)
    low = np.maximum(np.r_[qp.lower, qp.b, np.full(qp.h.size, -np.inf)], -_DAQP_INFINITY)
    sense = np.zeros(high.size, np.intc)
    sense[qp.p.size : qp.p.size + qp.b.size] = _DAQP_EQUATION

    def solve(tol: float) -> Array:
        settings = {"primal_tol": tol, "eta_prox": tol, "iter_limit": NO_ITERATION_LIMIT}
        return np.array(daqp.solve(P, qp.p, rows, high, low, sense.copy(), **settings)[0])

    return solve


# Each solver's adapters, by the name of their linear algebra back end.
PEERS: dict[str, dict[str, Callable[[StandardQP], Solve]]] = {
    "Clarabel": {
        "qdldl": partial(_clarabel, method="qdldl"),
        "faer": partial(_clarabel, method="faer"),
    },
    "OSQP": {"sparse": _osqp},
    "SCS": {"sparse": _scs},
    "PIQP": {"dense": partial(_piqp, dense=True), "sparse": partial(_piqp, dense=False)},
    "DAQP": {"dense": _daqp},
}

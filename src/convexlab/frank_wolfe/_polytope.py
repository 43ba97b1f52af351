"""A polytope as a domain, in whatever units its rows and variables are given.

HiGHS's tolerances are absolute, and it drops small entries. So it is given the polytope in units
of the polytope's own width, about its centre, and with rows of size one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._linear_program import SUM_ERROR, LinearProgram

# The polytope contains the points within this share of its width: a hundred times HiGHS's
# tolerance, since the units may be that far from the widths.
_SLACK = 1e-7
# The units fit once each is within this many powers of ten of its variable's width.
_MAX_DECADES_OFF = 2
# The most rounds of measuring the widths and taking them as units. Each costs 2n linear programs.
_MAX_RESCALINGS = 4
# A variable whose width is below this share of its size is fixed, and the width is rounding.
_FIXED_WIDTH = 1e-12
# A start is moved towards the centre only for rows that the centre meets by this many times the
# start's violation. It thus moves by under a thousandth of the way, and never for an equality.
_MIN_DEPTH_RATIO = 1e3
# The sweeps that fit the first units. Those are rounded to powers of two, so a rough fit will do.
_FITTING_SWEEPS = 50


class _Rows(NamedTuple):
    """The constraints ``0 <= b - A @ x <= max_slack``, which is infinite or zero in each row."""

    A: Array
    b: Array
    max_slack: Array


class _Program(NamedTuple):
    """The `LinearProgram` as polytopes that were pickled by version 0.2 hold it."""

    A: Array
    b: Array
    bounds: Array


class Polytope(Domain):
    """The set ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and ``lower <= x <= upper``.

    The set must be bounded. The units of a row or of a variable do not matter. Each step over it
    solves a linear program with HiGHS, so prefer a simpler domain where one fits.

    Parameters
    ----------
    A_ub : array_like or sparse matrix, shape (p, n), optional
        The rows of the inequalities. Give these, `A_eq` or both.
    b_ub : array_like, shape (p,), optional
        Their right sides.
    A_eq : array_like or sparse matrix, shape (q, n), optional
        The rows of the equalities.
    b_eq : array_like, shape (q,), optional
        Their right sides.
    lower, upper : float or array_like, shape (n,)
        Bounds on the variables. Unlike in ``scipy.optimize.linprog``, x is free by default.

    Attributes
    ----------
    center : ndarray, shape (n,)
        The mean of the 2n vertices at which a variable is least or greatest.

    Raises
    ------
    ValueError
        If the set is empty or unbounded, or the shapes do not agree.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import Polytope
    >>> polytope = Polytope([[1, 2], [3, 1]], [4, 7], lower=0)
    >>> polytope.minimize_linear(np.array([-1.0, -1.0])).round(6).tolist()
    [2.0, 1.0]
    """

    def __init__(
        self,
        A_ub: ArrayLike | None = None,
        b_ub: ArrayLike | None = None,
        A_eq: ArrayLike | None = None,
        b_eq: ArrayLike | None = None,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        self._rows = _stacked(_checked_rows("ub", A_ub, b_ub), _checked_rows("eq", A_eq, b_eq))
        n = self._rows.A.shape[1]
        self._lower, self._upper = checks.interval(
            checks.per_coordinate("lower", lower, n, allow_inf=True),
            checks.per_coordinate("upper", upper, n, allow_inf=True),
        )

        # HiGHS sees (x - origin) / units. Each round takes the latest guess of the centre and the
        # widths for those, so that they always match the program, and measures both again.
        self.center = np.zeros(n)
        widths = _first_units(self._rows, self._upper - self._lower)
        axes = np.vstack([np.eye(n), -np.eye(n)])
        for _ in range(_MAX_RESCALINGS):
            self._origin: Array = self.center
            self._units = widths
            self._program = self._scaled_program()
            extremes = np.array([self._vertex(cost) for cost in axes])
            self.center = extremes.mean(axis=0)
            widths = self._widths(extremes)
            if (np.abs(np.log10(widths / self._units)) < _MAX_DECADES_OFF).all():
                break
        if not all(self.contains(point) for point in extremes):
            raise ValueError("the polytope is empty, or too thin for its constraints to be met")

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state.get("_program"), _Program):
            A, b, bounds = state["_program"]
            state["_program"] = LinearProgram(A, b, lower=bounds[:, 0], upper=bounds[:, 1])
            state["_rows"] = _Rows(state.pop("_A"), state.pop("_b"), state.pop("_room"))
        vars(self).update(state)

    def minimize_linear(self, slope: Array) -> Array:
        return self._vertex(np.asarray(slope) * self._units)

    def contains(self, x: Array) -> bool:
        A, b, max_slack = self._rows
        slack = _SLACK * self._units + SUM_ERROR * np.abs(x)
        residual = A @ x - b
        violation = np.where(max_slack > 0, residual, np.abs(residual))
        meets_bounds = (np.maximum(self._lower - x, x - self._upper) <= slack).all()
        return bool(meets_bounds and (violation <= np.abs(A) @ slack).all())

    def _pulled_in(self, x: Array) -> Array:
        """Return x moved towards the centre, by as little as meets the inequalities."""
        A, b, _ = self._rows
        x = np.clip(x, self._lower, self._upper)
        violation = A @ x - b
        depth = b - A @ self.center
        violated = (violation > 0) & (depth > _MIN_DEPTH_RATIO * violation)
        share = (violation[violated] / (violation + depth)[violated]).max(initial=0.0)
        return x + share * (self.center - x)

    def _widths(self, extremes: Array) -> Array:
        """Return each variable's range. A fixed variable gets its size, or else keeps its unit."""
        widths = np.ptp(extremes, axis=0)
        sizes = np.abs(self.center)
        fallback = np.where(sizes > 0, sizes, self._units)
        return np.where(widths > _FIXED_WIDTH * sizes, widths, fallback)

    def _scaled_program(self) -> LinearProgram:
        """Return the constraints on the scaled variables, which a slack for each row follows."""
        A, b, max_slack = self._rows
        scaled = A * self._units
        row_sizes = np.abs(scaled).max(axis=1)
        # A row of zeros goes by its right side.
        row_sizes = np.where(row_sizes > 0, row_sizes, np.where(b != 0, np.abs(b), 1.0))
        return LinearProgram(
            A=np.column_stack([scaled / row_sizes[:, None], np.eye(b.size)]),
            b=(b - A @ self._origin) / row_sizes,
            lower=np.concatenate([(self._lower - self._origin) / self._units, np.zeros(b.size)]),
            upper=np.concatenate([(self._upper - self._origin) / self._units, max_slack]),
        )

    def _vertex(self, cost: Array) -> Array:
        """Return the vertex, in the user's units, that minimises a cost of the scaled variables."""
        n = cost.size
        slack_cost = np.zeros(self._rows.b.size)
        scaled = self._program.minimize(np.concatenate([cost, slack_cost]))[:n]
        x = np.clip(self._origin + self._units * scaled, self._lower, self._upper)
        # Scaling back must not round a variable off its bound.
        x = np.where(scaled == self._program.upper[:n], self._upper, x)
        return np.where(scaled == self._program.lower[:n], self._lower, x)


def _checked_rows(kind: str, A: Any, b: ArrayLike | None) -> _Rows | None:
    """Return the rows of the kind "ub" or "eq", or None if none are given."""
    if A is None and b is None:
        return None
    if A is None or b is None:
        raise ValueError(f"A_{kind} and b_{kind} must be given together")
    matrix = checks.matrix(f"A_{kind}", A.toarray() if sparse.issparse(A) else A)
    right_side = checks.vector(f"b_{kind}", b, len(matrix))
    max_slack = np.inf if kind == "ub" else 0.0
    return _Rows(matrix, right_side, np.full(len(matrix), max_slack))


def _stacked(inequalities: _Rows | None, equalities: _Rows | None) -> _Rows:
    blocks = [rows for rows in (inequalities, equalities) if rows is not None]
    if len({rows.A.shape[1] for rows in blocks}) != 1:
        raise ValueError("give A_ub or A_eq, and if both, with the same number of columns")
    return _Rows(
        A=np.concatenate([rows.A for rows in blocks]),
        b=np.concatenate([rows.b for rows in blocks]),
        max_slack=np.concatenate([rows.max_slack for rows in blocks]),
    )


def _first_units(rows: _Rows, spans: Array) -> Array:
    """Return units that bring the entries of A and b near 1, and exceed no span between bounds."""
    log_factors = _log_column_factors(np.column_stack([rows.A, rows.b]))
    log_units = log_factors[:-1]
    log_of_b = log_factors[-1]
    is_bounded = (spans > 0) & (spans < np.inf)
    is_in_a_row = (rows.A != 0).any(axis=0)

    # If b is zero, the rows give only the ratios of the units, and the bounds must give their size.
    gives_a_size = is_bounded & is_in_a_row
    if not rows.b.any() and gives_a_size.any():
        log_of_b = (log_units[gives_a_size] - np.log2(spans[gives_a_size])).max()

    units = np.where(is_in_a_row, 2 ** np.round(log_units - log_of_b), np.inf)
    units = np.minimum(units, np.where(is_bounded, spans, np.inf))
    return np.where(units < np.inf, units, 1.0)


def _log_column_factors(table: Array) -> Array:
    """Return log2 of the column factors that, with row factors, bring the entries nearest to 1.

    That is least squares on the logarithms of the non-zero entries, solved for the rows and for
    the columns in turn.
    """
    present = table != 0
    logs = np.log2(np.abs(table), out=np.zeros(table.shape), where=present)
    entries_per_row = np.maximum(present.sum(axis=1), 1)
    entries_per_column = np.maximum(present.sum(axis=0), 1)
    columns = np.zeros(table.shape[1])
    for _ in range(_FITTING_SWEEPS):
        rows = ((logs + columns) * present).sum(axis=1) / entries_per_row
        columns = ((rows[:, None] - logs) * present).sum(axis=0) / entries_per_column
    return columns

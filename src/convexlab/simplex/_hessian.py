"""A Hessian given by its factors. ``_qp/hessian.py`` computes with it."""

import numpy as np
from numpy.typing import ArrayLike

from convexlab.core import checks, precision
from convexlab.core.checks import Array


class FactorModel:
    """The matrix ``loadings @ covariance @ loadings.T + diag(specific)``, for `solve_qp`.

    A product with it costs O(n k), and it is positive semidefinite by construction.

    Parameters
    ----------
    loadings : array_like, shape (n, k)
        Each coordinate's exposure to each of the k factors. It is not copied, so do not change it
        while the model is in use.
    specific : float or array_like, shape (n,), default 0
        The non-negative diagonal term.
    covariance : array_like, shape (k, k), optional
        The factors' covariance; the identity by default.

    Raises
    ------
    ValueError
        If an argument is not finite or has the wrong shape, if `specific` is negative, or if
        `covariance` is not symmetric and positive semidefinite to within its rounding.

    Examples
    --------
    The portfolio of least variance among three assets with one common factor:

    >>> from convexlab.simplex import FactorModel, solve_qp
    >>> Q = FactorModel([[0.1], [0.2], [0.3]], specific=0.04)
    >>> solve_qp(Q, q=[0, 0, 0], center=[0, 0, 0], weight=0).x.round(3)
    array([0.667, 0.333, 0.   ])
    """

    def __init__(
        self, loadings: ArrayLike, specific: ArrayLike = 0.0, covariance: ArrayLike | None = None
    ) -> None:
        factors = checks.floats("loadings", loadings)
        if factors.ndim != 2 or factors.size == 0 or covariance is not None:
            checks.matrix("loadings", factors)
        if covariance is not None:
            factors = factors @ _square_root(covariance, factors.shape[1])
        self._loadings = np.ascontiguousarray(factors)

        self._specific = checks.per_coordinate("specific", specific, len(factors))
        if self._specific.min() < 0:
            raise ValueError(f"specific must be non-negative, got {self._specific.min()}")

        # A finite diagonal shows that the loadings are finite, which saves a pass over them.
        self._diagonal = factor_diagonal(self._loadings, self._specific)
        if not self._diagonal.sum() < np.inf:
            checks.finite("loadings", factors)


def factor_diagonal(loadings: Array, specific: Array) -> Array:
    """Return the diagonal of loadings loadings' + diag(specific)."""
    return np.einsum("ik,ik->i", loadings, loadings) + specific


def _square_root(covariance: ArrayLike, size: int) -> Array:
    """Check the factors' covariance, and return R such that R R' equals it."""
    matrix = checks.matrix("covariance", covariance)
    if matrix.shape != (size, size):
        raise ValueError(f"covariance must be of shape {(size, size)}, got shape {matrix.shape}")
    symmetric = precision.symmetric("covariance", matrix)
    return precision.square_root(precision.semidefinite("covariance", symmetric, matrix))

"""The mean and the covariance of returns: checked if the user gives them, and else estimated."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.covariance import ledoit_wolf, ledoit_wolf_shrinkage

from convexlab.core import checks, precision
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import aligned, non_negative, require_unique
from convexlab.portfolio._terms import Terms
from convexlab.simplex import FactorModel

# A column whose deviation is below this share of the median one is taken for cash. It is not zero
# because the returns of cash vary a little when they come from rounded prices.
_RISKLESS_DEVIATION = 0.01

# A deviation below this share of the greatest is the rounding in a constant column's returns.
_ROUNDING_DEVIATION = 1e-12

# The Ledoit-Wolf estimate sums fourth powers of the returns, which must not overflow.
_MAX_RETURN = 1e50

# Up to this many assets per period, a product with the dense covariance (n * n operations) costs
# no more than one with its factors (2 * n * periods).
_MAX_DENSE_ASSETS_PER_PERIOD = 2


class Covariance(NamedTuple):
    """Either `matrix` itself or, with `specific`, ``matrix @ matrix.T + diag(specific)``."""

    matrix: Array
    specific: Array | None = None

    def times(self, x: Array) -> Array:
        if self.specific is None:
            return self.matrix @ x
        return self.matrix @ (x @ self.matrix) + self.specific * x

    def diagonal(self) -> Array:
        if self.specific is None:
            return self.matrix.diagonal()
        return (self.matrix**2).sum(axis=1) + self.specific

    def scaled(self, multiple: float) -> Array | FactorModel:
        """Return a multiple of the covariance, in a form that `solve_qp` takes."""
        if self.specific is None:
            return multiple * self.matrix
        return FactorModel(np.sqrt(multiple) * self.matrix, multiple * self.specific)

    def without_rounding(self) -> "Covariance":
        """Return the covariance with exact zeros for the assets whose risk is only rounding."""
        variances = np.abs(self.diagonal())
        is_flat = (variances > 0) & (variances < _ROUNDING_DEVIATION**2 * variances.max())
        if not is_flat.any():
            return self
        rows = self.matrix * ~is_flat[:, None]
        if self.specific is None:
            return Covariance(rows * ~is_flat)
        return Covariance(rows, self.specific * ~is_flat)

    def with_cash(self) -> "Covariance":
        """Return the covariance with a last row and column of zeros."""
        if self.specific is None:
            return Covariance(np.pad(self.matrix, (0, 1)))
        loadings = np.pad(self.matrix, ((0, 1), (0, 0)))
        return Covariance(loadings, np.append(self.specific, 0.0))


class Estimates(NamedTuple):
    """The moments of one period's returns, in the order of `assets`."""

    assets: pd.Index
    mean: Array | None  # None if neither a mean nor returns were given
    covariance: Covariance
    remark: str = ""  # for the result's message, if the covariance had to be repaired


def estimates_from(terms: Terms, *, require_semidefinite: bool = True) -> Estimates:
    """Return the user's own mean and covariance, and estimate what is lacking from the returns."""
    _require_one_risk_model(terms)
    if terms.returns is None:
        assets = _assets_of_own_estimates(terms)
        source = "mean"
    else:
        assets, returns = _checked_returns(terms.returns)
        source = "returns"

    remark = ""
    if terms.covariance is not None:
        given = _labelled_matrix("covariance", terms.covariance, assets, source)
        # Repair it before it is scaled, which would hide the digits that it was rounded to.
        matrix = precision.symmetric("covariance", given)
        if require_semidefinite:
            matrix = precision.semidefinite("covariance", matrix, given)
        if matrix is not given:
            remark = precision.REPAIRED.format("covariance")
        covariance = Covariance(matrix)
    elif terms.loadings is not None:
        covariance = _factor_model(terms, assets, source)
    else:
        covariance = _shrunk_covariance(returns)

    mean = None
    if terms.mean is not None:
        mean = aligned("mean", pd.Series(terms.mean), assets)
    elif terms.returns is not None:
        mean = returns.mean(axis=0)
    return Estimates(assets, mean, covariance, remark)


def _require_one_risk_model(terms: Terms) -> None:
    describes_factors = terms.specific is not None or terms.factor_covariance is not None
    if describes_factors and terms.loadings is None:
        raise ValueError("specific and factor_covariance need loadings")
    if terms.covariance is not None and terms.loadings is not None:
        raise ValueError("give either covariance or loadings")
    if terms.returns is None and terms.covariance is None and terms.loadings is None:
        raise ValueError("give either returns, or both mean and covariance")


def _assets_of_own_estimates(terms: Terms) -> pd.Index:
    """Return the assets in the order of the mean or, without one, of the risk model."""
    if terms.mean is not None:
        assets = pd.Series(terms.mean).index
        require_unique("mean", assets)
        return assets
    if terms.covariance is not None:
        return pd.DataFrame(terms.covariance).index
    return pd.DataFrame(terms.loadings).index


def _checked_returns(returns: Any) -> tuple[pd.Index, Array]:
    """Return the assets, and their returns as an array with a row for each period."""
    table = pd.DataFrame(returns)
    require_unique("returns", table.columns)
    values = checks.floats("returns", table.to_numpy(na_value=np.nan))
    periods, n = values.shape
    if periods < 2 or n == 0:
        raise ValueError(f"returns needs two rows and a column at least, got shape {values.shape}")
    _refuse_first(~np.isfinite(values), table, "is missing or infinite")
    _refuse_first(values < -1, table, "is below -100%")
    if values.max() > _MAX_RETURN:
        raise ValueError(f"returns holds {values.max():.3g}, too large to estimate a covariance")
    return table.columns, values


def _refuse_first(is_bad: NDArray[np.bool_], table: pd.DataFrame, reason: str) -> None:
    if is_bad.any():
        row, column = np.argwhere(is_bad)[0]
        raise ValueError(
            f"returns: the value of {table.columns[column]!r} at {table.index[row]} {reason}"
        )


def _shrunk_covariance(returns: Array) -> Covariance:
    """Return the Ledoit-Wolf estimate of the covariance.

    It shrinks towards a multiple of the identity, which would lend cash the risk of the other
    assets. So a riskless column is left out of it, and keeps its own variance and no more.
    """
    periods, n = returns.shape
    variances = (returns - returns[0]).var(axis=0)  # the shift makes it exactly 0 for a constant
    varies = variances > 0
    if not varies.any():
        return Covariance(np.zeros((n, n)))
    median = np.quantile(variances[varies], 0.5, method="higher")
    is_risky = variances > _RISKLESS_DEVIATION**2 * median
    risky_returns = returns if is_risky.all() else returns[:, is_risky]

    if n <= _MAX_DENSE_ASSETS_PER_PERIOD * periods:
        shrunk, _ = ledoit_wolf(risky_returns)
        matrix = np.diag(variances)
        matrix[np.ix_(is_risky, is_risky)] = shrunk
        return Covariance(matrix)

    # The same estimate as a factor for each period, and a diagonal.
    shrinkage = np.clip(ledoit_wolf_shrinkage(risky_returns), 0, 1)
    centred = (returns - returns.mean(axis=0)) * is_risky
    loadings = np.sqrt((1 - shrinkage) / periods) * centred.T
    specific = np.where(is_risky, shrinkage * variances[is_risky].mean(), variances)
    return Covariance(loadings, specific)


def _factor_model(terms: Terms, assets: pd.Index, source: str) -> Covariance:
    """Return the user's factor model, with its factors made uncorrelated and of variance one."""
    table = pd.DataFrame(terms.loadings)
    _require_same_labels("loadings", table.index, assets, source)
    loadings = checks.matrix("loadings", table.loc[assets].to_numpy())

    if terms.factor_covariance is not None:
        name = "factor_covariance"
        given = _labelled_matrix(name, terms.factor_covariance, table.columns, "loadings")
        repaired = precision.semidefinite(name, precision.symmetric(name, given), given)
        loadings = loadings @ precision.square_root(repaired)

    specific = 0.0 if terms.specific is None else terms.specific
    return Covariance(loadings, non_negative("specific", specific, assets))


def _labelled_matrix(name: str, value: Any, labels: pd.Index, source: str) -> Array:
    """Return a square table as an array, with its rows and columns in the order of `labels`."""
    table = pd.DataFrame(value)
    _require_same_labels(name, table.index, labels, source)
    _require_same_labels(name, table.columns, labels, source)
    return checks.matrix(name, table.loc[labels, labels].to_numpy())


def _require_same_labels(name: str, labels: pd.Index, expected: pd.Index, source: str) -> None:
    """Raise unless the argument `name` has the labels that the argument `source` has."""
    require_unique(name, labels)
    if labels.equals(expected):  # the usual case, and far quicker to tell
        return
    strays = expected.symmetric_difference(labels, sort=False).tolist()
    if strays:
        kind = "factors" if source == "loadings" else "assets"
        raise ValueError(f"{source} and {name} must name the same {kind}, but differ in {strays}")

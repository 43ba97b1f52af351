"""The mean and covariance of returns, labelled by asset."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.covariance import ledoit_wolf, ledoit_wolf_shrinkage

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab.simplex import FactorModel

Moments = tuple[pd.Index, Array, Array | FactorModel]


def from_returns(returns: pd.DataFrame, multiple: float) -> Moments:
    """Return the assets, the sample mean, and `multiple` times the Ledoit-Wolf covariance."""
    returns = pd.DataFrame(returns)
    require_unique("returns", returns.columns)
    values = checks.floats("returns", returns.to_numpy(na_value=np.nan))
    periods, n = values.shape
    if periods < 2 or n == 0:
        raise ValueError(f"returns needs two rows and a column at least, got shape {values.shape}")
    for bad, problem in (
        (~np.isfinite(values), "is missing or infinite"),
        (values < -1, "is below -100%"),
    ):
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise ValueError(
                f"returns: the value of {returns.columns[column]!r} at {returns.index[row]} "
                f"{problem}"
            )
    mean = values.mean(axis=0)
    if n <= 2 * periods:
        return returns.columns, mean, multiple * ledoit_wolf(values)[0]
    # With many more assets than periods, the same estimate is smaller as factors and a diagonal.
    shrinkage, centred = ledoit_wolf_shrinkage(values), values - mean
    loadings = np.sqrt(multiple * (1 - shrinkage) / periods) * centred.T
    return returns.columns, mean, FactorModel(loadings, multiple * shrinkage * np.mean(centred**2))


def from_moments(mean: Any, covariance: Any, multiple: float) -> Moments:
    mean, covariance = pd.Series(mean), pd.DataFrame(covariance)
    require_unique("mean", mean.index)
    for labels in (covariance.index, covariance.columns):
        require_unique("covariance", labels)
        if strays := mean.index.symmetric_difference(labels, sort=False).tolist():
            raise ValueError(
                f"mean and covariance must name the same assets, but differ in {strays}"
            )
    matrix = checks.matrix("covariance", covariance.loc[mean.index, mean.index].to_numpy())
    checks.require_symmetric("covariance", matrix)
    return mean.index, checks.vector("mean", mean.to_numpy()), multiple * matrix


def require_unique(name: str, assets: pd.Index) -> None:
    if assets.has_duplicates:
        raise ValueError(f"{name} names an asset twice: {assets[assets.duplicated()].tolist()}")

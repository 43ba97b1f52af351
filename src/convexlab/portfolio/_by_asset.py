"""Values that are given for each asset, matched by name."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd

from convexlab.core import checks
from convexlab.core.checks import Array

ByAsset: TypeAlias = float | Mapping[Any, float] | pd.Series


def aligned(
    name: str,
    value: Any,
    assets: pd.Index,
    *,
    default: float | None = None,
    allow_inf: bool = False,
) -> Array:
    """Return the argument `name` as an array in the order of `assets`.

    A Series or a dict is matched by name, and may leave assets out only if there is a `default`.
    A number holds for all assets, and an array is taken to be in their order.
    """
    if not isinstance(value, Mapping | pd.Series):
        return checks.per_coordinate(name, value, len(assets), allow_inf=allow_inf)

    series = pd.Series(value)
    require_unique(name, series.index)
    is_in_order = series.index.equals(assets)
    if not is_in_order:
        _require_known(name, series.index, assets)
        if default is None:
            _require_complete(name, series.index, assets)
    if series.hasnans:
        raise ValueError(f"{name} is missing for {series.index[series.isna()].tolist()}")

    if not is_in_order:
        series = series.reindex(assets, fill_value=default)
    return checks.finite(name, series.to_numpy(), allow_inf=allow_inf)


def non_negative(name: str, value: ByAsset, assets: pd.Index) -> Array:
    """Return a cost, a size or a variance for every asset, as `aligned` does."""
    values = aligned(name, value, assets)
    if values.min() < 0:
        raise ValueError(f"{name} must be non-negative, got {values.min():g}")
    return values


def require_unique(name: str, labels: pd.Index) -> None:
    if labels.has_duplicates:
        raise ValueError(f"{name} names an asset twice: {labels[labels.duplicated()].tolist()}")


def _require_known(name: str, labels: pd.Index, assets: pd.Index) -> None:
    unknown = labels.difference(assets, sort=False).tolist()
    if unknown:
        raise ValueError(f"{name} names assets that have no returns: {unknown}")


def _require_complete(name: str, labels: pd.Index, assets: pd.Index) -> None:
    absent = assets.difference(labels, sort=False).tolist()
    if absent:
        raise ValueError(f"{name} has no value for {absent}")

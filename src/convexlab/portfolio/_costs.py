"""The cost of trading each asset, as a rate on each tier of the trade's size."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import ByAsset, non_negative
from convexlab.portfolio._terms import Terms


class Tier(NamedTuple):
    """The rates on the part of each trade that lies beyond `size`. The first tier's size is 0."""

    size: Array
    buy: Array
    sell: Array


def checked_tiers(terms: Terms, assets: pd.Index) -> list[Tier]:
    """Check the arguments `cost`, `sell_cost` and `tiers`, and return them as one list."""
    buy = non_negative("cost", terms.cost, assets)
    sell = buy if terms.sell_cost is None else non_negative("sell_cost", terms.sell_cost, assets)
    tiers = [Tier(np.zeros(len(assets)), buy, sell)]
    for index, given in enumerate(terms.tiers):
        tiers.append(_checked_tier(f"tiers[{index}]", given, assets, inner=tiers[-1]))
    return tiers


def costs_of(trades: Array, tiers: list[Tier]) -> Array:
    """Return the cost of each trade."""
    is_purchase = trades > 0
    sizes = np.abs(trades)
    rate = np.where(is_purchase, tiers[0].buy, tiers[0].sell)
    costs = rate * sizes
    for tier in tiers[1:]:
        inner_rate = rate
        rate = np.where(is_purchase, tier.buy, tier.sell)
        costs += (rate - inner_rate) * np.maximum(sizes - tier.size, 0.0)
    return costs


def _checked_tier(name: str, given: Sequence[ByAsset], assets: pd.Index, inner: Tier) -> Tier:
    entries = list(given) if isinstance(given, Iterable) else []
    if len(entries) not in (2, 3):
        raise ValueError(f"{name} must be (size, cost) or (size, cost, sell_cost)")
    values = [non_negative(name, entry, assets) for entry in entries]
    tier = Tier(size=values[0], buy=values[1], sell=values[-1])
    if (tier.size < inner.size).any():
        raise ValueError(f"{name}: sizes must be non-negative and rise from tier to tier")
    if (tier.buy < inner.buy).any() or (tier.sell < inner.sell).any():
        raise ValueError(f"{name}: a rate below the one before makes the cost non-convex")
    return tier

"""The user's limits on the whole account, and what its traded part must keep of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.account import Account
from convexlab.portfolio.accounts.groups import GroupLimit, group_limits
from convexlab.portfolio.accounts.mandate import Arguments, Mandate
from convexlab.portfolio.accounts.notation import (
    IMPLAUSIBLE_LEVERAGE,
    IMPLAUSIBLE_WEIGHT,
    parse_ceiling,
    parse_floor,
    parse_range,
)
from convexlab.readers.reading import Notify, listed

# Bounds may miss a sum of 1 by this much: ten times 0.1 is not 1 in floating point.
_BUDGET_TOLERANCE = 1e-12
# A frozen holding keeps its bounds within this share of the account, far below a printed digit.
_LIMIT_TOLERANCE = 1e-6
# A bare cap on a risk is questioned from here on, as hardly an asset swings by all its worth.
_IMPLAUSIBLE_RISK = 1.0
_RISK_CAPS = ("max_volatility", "max_tracking_error")


class Limits(NamedTuple):
    """The limits as the user gave them. Each Series covers the frozen holdings too."""

    lower: pd.Series
    upper: pd.Series
    groups: dict[str, GroupLimit]
    caps: dict[str, float]  # by the name of the argument of `rebalance`
    cash: Array | None  # its two ends, of which one that was left empty is infinite


def option_of(argument: str) -> str:
    return "--" + argument.replace("_", "-")


def most_invested(mandate: Mandate) -> float:
    """Return how much the weights may sum to, which is above 1 if --cash allows a loan."""
    least_cash, _ = parse_range("--cash", mandate.cash_limits or ":", np.inf, lambda _: None)
    return 1 - least_cash if -np.inf < least_cash < 0 else 1.0


def read_limits(mandate: Mandate, account: Account, caution: Notify) -> Limits:
    """Parse the limits. An asset's own bounds in --assets take the place of the options."""
    columns = account.known_columns.reindex(columns=["min_weight", "max_weight"])
    # A least weight of 1 can be met by a lone asset only.
    implausible_least = IMPLAUSIBLE_WEIGHT if len(account.assets) == 1 else 1.0
    least = parse_floor("--min-weight", mandate.min_weight, implausible_least, caution)
    lower = columns["min_weight"].fillna(least)

    is_leveraged = lower.min() < 0 or most_invested(mandate) > 1
    implausible = IMPLAUSIBLE_LEVERAGE if is_leveraged else IMPLAUSIBLE_WEIGHT
    most = parse_ceiling("--max-weight", mandate.max_weight, implausible, caution)
    upper = columns["max_weight"].fillna(most)

    cash = None
    if mandate.cash_limits is not None:
        cash = parse_range("--cash", mandate.cash_limits, implausible, caution)
    groups = group_limits(mandate.limits, account, implausible, caution)
    caps = _caps(mandate, is_leveraged, caution)
    limits = Limits(lower, upper, groups, caps, cash)

    if too_large := listed(columns.index[columns["max_weight"] >= implausible]):
        caution(
            f"--assets gives {too_large} a max_weight above 100%. For per cent, write a % sign."
        )
    for sentence in _limits_that_frozen_holdings_escape(limits, account):
        caution(sentence)
    return limits


def _limits_that_frozen_holdings_escape(limits: Limits, account: Account) -> Iterator[str]:
    """Name what the library's audit cannot see, as it knows only the traded part."""
    for asset, weight in account.frozen[account.frozen != 0].items():
        facts = f"The weight of {asset}, left as held, is {weight:.2%}"
        if weight > limits.upper[asset] + _LIMIT_TOLERANCE:
            yield f"{facts}, above its limit of {100 * limits.upper[asset]:g}%."
        # Nobody chose the default of 0, which a short position would miss.
        if limits.lower[asset] != 0 and weight < limits.lower[asset] - _LIMIT_TOLERANCE:
            yield f"{facts}, below its limit of {100 * limits.lower[asset]:g}%."
    for cap in _RISK_CAPS:
        if cap in limits.caps and account.frozen_names:
            yield f"{option_of(cap)} leaves out the risk of {account.frozen_names}, left as held."


def _caps(mandate: Mandate, is_leveraged: bool, caution: Notify) -> dict[str, float]:
    """Return the caps that are given and finite. Turnover counts all that is sold and bought."""
    texts_and_thresholds = {
        "max_turnover": (mandate.max_turnover, 2 * IMPLAUSIBLE_LEVERAGE if is_leveraged else 2),
        "max_gross": (mandate.max_gross, 2 * IMPLAUSIBLE_LEVERAGE),
        "max_volatility": (mandate.max_volatility, _IMPLAUSIBLE_RISK),
        "max_tracking_error": (mandate.max_tracking_error, _IMPLAUSIBLE_RISK),
    }
    caps = {}
    for name, (text, implausible) in texts_and_thresholds.items():
        cap = np.inf if text is None else parse_ceiling(option_of(name), text, implausible, caution)
        if cap < 0:
            raise ExplainedError(f"{option_of(name)} cannot be negative, got {text}")
        if cap < np.inf:
            caps[name] = cap
    return caps


def limit_arguments(limits: Limits, mandate: Mandate, account: Account) -> Arguments:
    """Return the limits of the traded part. The frozen holdings use up some of each."""
    share = account.traded_share
    arguments: Arguments = {
        "lower": limits.lower[account.assets] / share,
        "upper": limits.upper[account.assets] / share,
    }
    arguments |= {name: cap / share for name, cap in limits.caps.items()}
    if "max_gross" in limits.caps:
        frozen_gross = account.frozen.abs().sum()
        if frozen_gross > limits.caps["max_gross"]:
            raise ExplainedError(
                f"--max-gross is below the {frozen_gross:.2%} of the holdings that are left as "
                f"held: {account.frozen_names}"
            )
        arguments["max_gross"] -= frozen_gross / share

    if limits.cash is not None:
        # An empty end allows neither borrowing nor more than all the traded part in cash.
        ends = np.where(np.isinf(limits.cash), [0, 1], limits.cash / share)
        arguments["cash_limits"] = tuple(ends)

    if limits.groups:
        coefficients = {name: limit.coefficients for name, limit in limits.groups.items()}
        arguments["groups"] = pd.DataFrame(coefficients).loc[account.assets]
        arguments["group_limits"] = {}
    for name, limit in limits.groups.items():
        used_up = limit.coefficients[account.frozen.index] @ account.frozen
        arguments["group_limits"][name] = (np.array([limit.low, limit.high]) - used_up) / share

    _require_full_investment_possible(mandate, account, arguments)
    return arguments


def _require_full_investment_possible(
    mandate: Mandate, account: Account, arguments: Arguments
) -> None:
    """Raise, in the words of the options, if no weights within their bounds sum to 1."""
    default_cash_limits = (0, 0) if mandate.cash_return is None else (0, 1)
    least_cash, most_cash = arguments.get("cash_limits", default_cash_limits)
    least = arguments["lower"].sum() + least_cash
    most = arguments["upper"].sum() + most_cash
    if least - _BUDGET_TOLERANCE <= 1 <= most + _BUDGET_TOLERANCE:
        return

    has_own_bounds = not {"min_weight", "max_weight"}.isdisjoint(account.known_columns)
    own_bounds = ", or their own limits," if has_own_bounds else ""
    with_cash = "" if mandate.cash_limits is None else f" with --cash {mandate.cash_limits}"
    raise ExplainedError(
        f"{len(account.assets)} weights between --min-weight {mandate.min_weight} and --max-weight "
        f"{mandate.max_weight}{own_bounds} cannot sum to {account.traded_share:g}{with_cash}"
    )

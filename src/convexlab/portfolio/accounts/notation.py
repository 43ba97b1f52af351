"""Shares, costs and ranges as a user writes them. `option` is the name for a message to give.

A bare number, which has no unit, is a fraction in every option, so 20 is 2000%. As that is seldom
meant, a bare number from `implausible` on is questioned: in a caution if it only loosens a limit,
and in an error if the portfolio would have to attain it.
"""

import math
from contextlib import suppress

import numpy as np

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.readers.finance.percentages import IMPLAUSIBLE_COST, has_a_unit, share_or_none
from convexlab.readers.reading import Notify

# Few deposits earn a quarter, which gets a caution. None doubles, so that is refused.
_DOUBTFUL_CASH_RETURN = 0.25
_IMPLAUSIBLE_CASH_RETURN = 1.0
# Without short sales or loans, no weight is above 1.
IMPLAUSIBLE_WEIGHT = 1 + 1e-9
# With them one could be, but from here on per cent is likelier than such leverage.
IMPLAUSIBLE_LEVERAGE = 4.0


def parse_share(option: str, text: str) -> float:
    """Return the number that reads 0.001, 0.1% or 10bp. It is infinite for inf."""
    share = share_or_none(text)
    with suppress(ValueError):
        share = float(text)
    if share is None or math.isnan(share):
        raise ExplainedError(f"{option} must be a share, such as 0.001, 0.1% or 10bp; got {text!r}")
    return share


def parse_cost(option: str, text: str, caution: Notify) -> float:
    """Return a share that is at least 0 and below 1."""
    share = share_or_none(text)
    if share is None or not 0 <= share < 1:
        hint = f". {_per_cent_hint(option, text)}" if _is_bare_beyond(text, 1) else ""
        raise ExplainedError(
            f"{option} must be a share below 1, such as 0.001, 0.1% or 10bp; got {text!r}{hint}"
        )
    if _is_bare_beyond(text, IMPLAUSIBLE_COST):
        caution(f"{_per_cent_hint(option, text)}.")
    return share


def parse_cash_return(text: str, caution: Notify) -> float:
    """Return what cash earns over the horizon."""
    rate = _parse_plausible("--cash-return", text, _IMPLAUSIBLE_CASH_RETURN)
    if _is_bare_beyond(text, _DOUBTFUL_CASH_RETURN):
        caution(f"{_per_cent_hint('--cash-return', text)}.")
    return rate


def _parse_plausible(option: str, text: str, implausible: float) -> float:
    """Return a share, or raise if it is bare and implausible."""
    share = parse_share(option, text)
    if _is_bare_beyond(text, implausible):
        raise ExplainedError(
            f"{_per_cent_hint(option, text)}, or {100 * share:g}% if that is meant"
        )
    return share


def parse_ceiling(option: str, text: str, implausible: float, caution: Notify) -> float:
    """Return an upper limit, with a caution if it is bare and implausible."""
    share = parse_share(option, text)
    if _is_bare_beyond(text, implausible):
        caution(f"{_per_cent_hint(option, text)}.")
    return share


def parse_floor(option: str, text: str, implausible: float, caution: Notify) -> float:
    """Return a lower limit. A negative one only allows more, so it gets no more than a caution."""
    if parse_share(option, text) < 0:
        if _is_bare_beyond(text, max(implausible, IMPLAUSIBLE_LEVERAGE), sign=-1):
            caution(f"{_per_cent_hint(option, text)}.")
        return parse_share(option, text)
    return _parse_plausible(option, text, implausible)


def parse_range(option: str, text: str, implausible: float, caution: Notify) -> Array:
    """Return the two shares of LOW:HIGH. An end that is left empty is infinite."""
    if text.count(":") != 1:
        raise ExplainedError(f"{option} needs LOW:HIGH, either of which may be empty; got {text!r}")
    low_text, high_text = text.split(":")
    low = parse_floor(option, low_text, implausible, caution) if low_text.strip() else -np.inf
    high = parse_ceiling(option, high_text, implausible, caution) if high_text.strip() else np.inf
    if low > high:
        raise ExplainedError(f"{option}: {text!r} has LOW above HIGH")
    return np.array([low, high])


def _is_bare_beyond(text: str, implausible: float, sign: int = 1) -> bool:
    share = share_or_none(text)
    return share is not None and not has_a_unit(text) and sign * share >= implausible


def _per_cent_hint(option: str, text: str) -> str:
    share = parse_share(option, text)
    return f"In {option}, {share:g} means {100 * share:g}%: for per cent, write {share:g}%"

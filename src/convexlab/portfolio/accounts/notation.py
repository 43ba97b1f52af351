"""Shares, costs and ranges as a user writes them. `option` is the name for a message to give.

A number without a unit is a fraction in every option, so 20 is 2000%. As that is seldom meant, one
beyond what the option can reach is questioned.
"""

import math
from contextlib import suppress

import numpy as np

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.readers.finance.assets import has_a_unit, share_or_none
from convexlab.readers.reading import Notify

# A cost without a unit is questioned from here on: few trades lose a tenth.
_DOUBTFUL_COST = 0.1
# So is such a return on cash, as few deposits earn a quarter. None doubles, so that is refused.
_DOUBTFUL_CASH_RETURN = 0.25
_CASH_RETURN_REACH = 1.0
# Without short sales or loans, no weight comes to more than all of the account.
PLAIN_REACH = 1 + 1e-9
# With them one could, but a bare weight from here on is more likely per cent than such leverage.
LEVERAGED_REACH = 4.0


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
        hint = f". {_reading(option, text)}" if _is_bare_beyond(text, 1) else ""
        raise ExplainedError(
            f"{option} must be a share below 1, such as 0.001, 0.1% or 10bp; got {text!r}{hint}"
        )
    if _is_bare_beyond(text, _DOUBTFUL_COST):
        caution(f"{_reading(option, text)}.")
    return share


def parse_cash_return(text: str, caution: Notify) -> float:
    """Return what cash earns over the horizon."""
    rate = _parse_reachable("--cash-return", text, _CASH_RETURN_REACH)
    if _is_bare_beyond(text, _DOUBTFUL_CASH_RETURN):
        caution(f"{_reading('--cash-return', text)}.")
    return rate


def _parse_reachable(option: str, text: str, reach: float) -> float:
    """Return a share that must come about. A bare one from `reach` on cannot be meant."""
    share = parse_share(option, text)
    if _is_bare_beyond(text, reach):
        raise ExplainedError(f"{_reading(option, text)}, or {100 * share:g}% if that is meant")
    return share


def parse_ceiling(option: str, text: str, reach: float, caution: Notify) -> float:
    """Return an upper limit, with a caution if it is bare and cannot bind from `reach` on."""
    share = parse_share(option, text)
    if _is_bare_beyond(text, reach):
        caution(f"{_reading(option, text, ', which cannot bind')}.")
    return share


def parse_floor(option: str, text: str, reach: float, caution: Notify) -> float:
    """Return a lower limit. A negative one is, like an upper limit, a room that may go unused."""
    if parse_share(option, text) < 0:
        if _is_bare_beyond(text, max(reach, LEVERAGED_REACH), sign=-1):
            caution(f"{_reading(option, text)}.")
        return parse_share(option, text)
    return _parse_reachable(option, text, reach)


def parse_range(option: str, text: str, reach: float, caution: Notify) -> Array:
    """Return the two shares of LOW:HIGH. An end that is left empty is infinite."""
    if text.count(":") != 1:
        raise ExplainedError(f"{option} needs LOW:HIGH, either of which may be empty; got {text!r}")
    low_text, high_text = text.split(":")
    low = parse_floor(option, low_text, reach, caution) if low_text.strip() else -np.inf
    high = parse_ceiling(option, high_text, reach, caution) if high_text.strip() else np.inf
    if low > high:
        raise ExplainedError(f"{option}: {text!r} has LOW above HIGH")
    return np.array([low, high])


def _is_bare_beyond(text: str, reach: float, sign: int = 1) -> bool:
    share = share_or_none(text)
    return share is not None and not has_a_unit(text) and sign * share >= reach


def _reading(option: str, text: str, remark: str = "") -> str:
    share = parse_share(option, text)
    return f"In {option}, {share:g} means {100 * share:g}%{remark}: for per cent, write {share:g}%"

"""Shares, costs and ranges as a user writes them. `option` is the name for an error to give."""

import re

import numpy as np

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.readers.tabular.numbers import parse_number

_BASIS_POINTS_IN_ONE = 10_000


def parse_share(option: str, text: str) -> float:
    """Return the number that reads 0.001, 0.1% or 10bp."""
    share = _share_or_none(text)
    if share is None:
        raise ExplainedError(f"{option} must be a share, such as 0.001, 0.1% or 10bp; got {text!r}")
    return share


def parse_cost(option: str, text: str) -> float:
    """Return a share that is at least 0 and below 1."""
    share = _share_or_none(text)
    if share is None or not 0 <= share < 1:
        raise ExplainedError(
            f"{option} must be a share below 1, such as 0.001, 0.1% or 10bp; got {text!r}"
        )
    return share


def parse_range(option: str, text: str) -> Array:
    """Return the two shares of LOW:HIGH. An end that is left empty is infinite."""
    if text.count(":") != 1:
        raise ExplainedError(f"{option} needs LOW:HIGH, either of which may be empty; got {text!r}")
    low_text, high_text = text.split(":")
    low = parse_share(option, low_text) if low_text.strip() else -np.inf
    high = parse_share(option, high_text) if high_text.strip() else np.inf
    if low > high:
        raise ExplainedError(f"{option}: {text!r} has LOW above HIGH")
    return np.array([low, high])


def _share_or_none(text: str) -> float | None:
    digits, in_basis_points = re.subn(r"\s*bps?$", "", text.lower())
    number = parse_number(digits, ".")
    if number is not None and in_basis_points:
        return number / _BASIS_POINTS_IN_ONE
    return number

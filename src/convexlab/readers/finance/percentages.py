"""A fraction as users write it, in an option or in a cell: 0.001, 0.1% or 10bp."""

import re

from convexlab.readers.names import name_key
from convexlab.readers.tabular.numbers import parse_number

PARTS_IN_ONE = {"%": 100, "pct": 100, "percent": 100, "bp": 10_000, "bps": 10_000}
BASIS_POINTS = re.compile(r"\s*bps?$", re.IGNORECASE)
# Few trades lose a tenth, so a larger cost without a unit is more likely per cent.
IMPLAUSIBLE_COST = 0.1


def share_or_none(text: str, decimal: str = ".") -> float | None:
    """Return the number that reads 0.001, 0.1% or 10bp, or None."""
    digits, in_basis_points = BASIS_POINTS.subn("", text.strip())
    number = parse_number(digits, decimal)
    if number is None or not in_basis_points:
        return number
    return number / PARTS_IN_ONE["bp"]


def has_a_unit(text: str) -> bool:
    """Tell whether a share is written in per cent or in basis points."""
    return "%" in name_key(text) or bool(BASIS_POINTS.search(text.strip()))

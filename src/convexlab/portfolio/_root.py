"""The root finder of the searches for a cap's multiplier and for the best Sharpe ratio."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

# brentq needs a positive absolute tolerance. This one leaves its relative tolerance in charge.
_NO_ABSOLUTE_TOLERANCE = 1e-300

# After this many decades, one term of an objective is lost in the rounding of the other.
_BRACKET_RANGE = 1e23


def approach_root(
    function: Callable[[float], float], first: float, growth: float, **brentq_options: float
) -> None:
    """Evaluate a falling function of a positive number ever nearer to its root.

    The argument grows from `first` by the factor `growth` until the value is negative. Then Brent's
    method narrows the bracket, and a value of exactly 0 ends it. The caller keeps the best point.
    """
    low = 0.0
    high = first
    for _ in range(math.ceil(math.log(_BRACKET_RANGE, growth))):
        if function(high) < 0:
            brentq(function, low, high, xtol=_NO_ABSOLUTE_TOLERANCE, disp=False, **brentq_options)
            return
        low = high
        high *= growth

"""An absolute `tol` and a relative `rtol`, and which of them decides."""

from collections.abc import Callable

from convexlab.core import checks

# A relative test names no limit on the gap. So the fresh objective may differ from the solver's by
# as much as the gap that passed the test, and no more.
_SLACK_FOR_REEVALUATION = 2


class Default(float):
    """Marks a default in a signature, so that we can tell whether the caller gave a tolerance."""


class Tolerance:
    """The tolerances that the caller gives decide, and either is enough, as in SciPy.

    If none is given, both defaults must hold: `tol` alone would pass any point of a problem in
    small units.
    """

    def __init__(self, tol: float, rtol: float) -> None:
        self.tol = checks.positive("tol", tol, allow_zero=True)
        self.rtol = checks.positive("rtol", rtol, allow_zero=True)
        self.tol_is_enough = not isinstance(tol, Default)
        self.rtol_is_enough = not isinstance(rtol, Default)

    @property
    def needs_both(self) -> bool:
        return not (self.tol_is_enough or self.rtol_is_enough)

    def met_by(self, error: float, is_within: Callable[[float], bool]) -> str | None:
        """Return the name of the tolerance that ends the run, or None if the run must go on.

        `error` is held against `tol`. `is_within(rtol)` is the solver's own relative test, which
        may be expensive, and so is called only if it can decide.
        """
        meets_tol = error <= self.tol
        if self.needs_both:
            return "tol and rtol" if meets_tol and is_within(self.rtol) else None
        if self.tol_is_enough and meets_tol:
            return "tol"
        if self.rtol_is_enough and is_within(self.rtol):
            return "rtol"
        return None

    def max_final_gap(self, gap: float, met: str | None) -> float:
        """Return how large a `gap` that met these tolerances may be with a fresh objective."""
        return _SLACK_FOR_REEVALUATION * gap if met == "rtol" else self.tol

    def remark(self, error: float, met: str | None, nit: int) -> str:
        """Return a warning for the message if the problem's units may have decided the outcome."""
        if met == "tol" and nit == 0:
            return "tol is absolute: if the problem's numbers are small, give rtol instead."
        if met is None and self.needs_both and error <= self.tol:
            return "The absolute tol is met, but that says little at this scale, and rtol is not."
        return ""

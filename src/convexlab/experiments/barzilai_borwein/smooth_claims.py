"""Our claims on the two problems that the paper leaves open."""

import pandas as pd

from convexlab.experiments.barzilai_borwein import choice, smooth_analysis
from convexlab.experiments.barzilai_borwein.smooth import LOGISTIC, SMOOTHING
from convexlab.report.claims import OURS, Outcome, claim, held_if
from convexlab.report.run import Run
from convexlab.report.tables import number

# "Much faster" is read as at least this many times as fast.
_MUCH_FASTER = 3


def _leads_by(run: Run, kind: str, factor: float) -> Outcome:
    """Judge whether L-BFGS-B takes `factor` times our time on every problem of one kind."""
    lead = smooth_analysis.lead_on_lbfgs(run, kind)
    span = f"{number(lead.min(), 2)} to {number(lead.max(), 2)}"
    return held_if((lead >= factor).all(), f"L-BFGS-B takes {span} times as long.")


@claim(
    "On large problems with cheap gradients, spectral_gradient is much faster than L-BFGS-B.",
    source=OURS,
    rule="On every smoothing problem, the faster of two settings of L-BFGS-B takes at least "
    f"{_MUCH_FASTER} times as long.",
    fixed="before",
    see="smooth",
    timed=True,
)
def faster_at_scale(run: Run) -> Outcome:
    return _leads_by(run, SMOOTHING, factor=_MUCH_FASTER)


@claim(
    "On logistic regression, spectral_gradient is as fast as L-BFGS-B.",
    source=OURS,
    rule="On every data set, the faster of two settings of L-BFGS-B takes at least as long.",
    fixed="after",
    see="smooth",
    timed=True,
)
def as_fast_on_logistic(run: Run) -> Outcome:
    return _leads_by(run, LOGISTIC, factor=1)


def adaptive_against_fixed(counts: pd.DataFrame) -> Outcome:
    """Judge whether the adaptive rule beats the best fixed one, on the problems held out."""
    best = smooth_analysis.best_fixed_rule(counts)
    held_out = smooth_analysis.held_out_counts(counts)
    ratio = held_out[choice.ADAPTIVE] / held_out[best]
    return held_if(ratio < 1, f"It takes {ratio:.2f} times the iterations of “{best}”.")


@claim(
    "An adaptive step beats the best fixed delays and weights.",
    source=OURS,
    rule="On the spectra held out, its geometric mean of iterations is below that of the fixed "
    "rule that was best on the others.",
    fixed="after",
    see="rules",
)
def adaptive_wins(run: Run) -> Outcome:
    return adaptive_against_fixed(run["choice"])


CLAIMS = [faster_at_scale, as_fast_on_logistic, adaptive_wins]

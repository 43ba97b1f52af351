"""Performance profiles, which compare several solvers over a set of problems."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from convexlab.core.checks import Array
from convexlab.report.plots import Styles


def performance_profiles(costs: pd.DataFrame) -> dict[str, tuple[Array, Array]]:
    """Return the corners of each solver's profile, as factors and shares in per cent.

    `costs` has a row per problem and a column per solver, and is NaN where a solver failed. At a
    factor t, the profile is the share of all problems that the solver solved within t times the
    least cost of any solver. Each curve starts at (1, 0), and runs on to twice the largest factor
    of any solver, so that its last step can be seen.
    """
    ratios = costs.div(costs.min(axis=1), axis=0)
    right_edge = 2 * ratios.max(axis=None)

    profiles = {}
    for solver in ratios.columns:
        factors = np.sort(ratios[solver].dropna())
        shares = 100 * np.arange(factors.size + 1) / len(ratios)
        profiles[solver] = (np.r_[1, factors, right_edge], np.r_[shares, shares[-1]])
    return profiles


def draw_profiles(axes: Axes, costs: pd.DataFrame, styles: Styles) -> None:
    """Draw each solver's performance profile as a staircase over a logarithmic axis."""
    for solver, (factors, shares) in performance_profiles(costs).items():
        axes.step(factors, shares, where="post", **styles.line(solver, markers=False))
    axes.set_xscale("log")

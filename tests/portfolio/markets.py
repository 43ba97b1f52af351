"""Two invented markets: one known by its returns, and one by its moments."""

import numpy as np
import pandas as pd

from portfolio.random_problems import Case


def draw_returns(periods, assets):
    rng = np.random.default_rng(0)
    own = rng.normal(0.001, 0.02, (periods, assets))
    common = rng.normal(0, 0.01, (periods, 1))
    return pd.DataFrame(own + common, columns=[f"asset {i}" for i in range(assets)])


RETURNS = draw_returns(200, 6)
HOLDINGS = pd.Series([0.5, 0.3, 0.2], ["asset 4", "asset 0", "asset 2"])

# With the second shape, the covariance is kept as factors.
SHAPES = [(200, 6), (8, 40)]

# Eight assets with two factors.

_rng = np.random.default_rng(0)
NAMES = list("abcdefgh")
LOADINGS = pd.DataFrame(_rng.normal(0.02, 0.03, (8, 2)), NAMES, ["market", "size"])
SPECIFIC = pd.Series(_rng.uniform(2e-4, 3e-3, 8), NAMES)
MEAN = pd.Series(_rng.normal(0.008, 0.005, 8), NAMES)
COVARIANCE = LOADINGS @ LOADINGS.T + np.diag(SPECIFIC)
HELD = pd.Series(_rng.dirichlet(np.ones(8)), NAMES)
BENCHMARK = pd.Series(1 / 8, NAMES)
GROUPS = pd.DataFrame(
    {"sector": list("XXXYYZZZ"), "land": list("UVUVUVUZ"), "beta": _rng.normal(1, 0.3, 8)}, NAMES
)

HORIZON = 12
COST = 0.004
TERMS = {"holdings": HELD, "mean": MEAN, "covariance": COVARIANCE, "horizon": HORIZON, "cost": COST}
LIMITS = {
    "none": {},
    "groups": {
        "groups": GROUPS,
        "group_limits": {"X": (0.4, None), ("land", "Z"): (0.05, 0.1), "beta": (None, 0.95)},
    },
    "turnover": {"max_turnover": 0.3},
    "volatility": {"max_volatility": 0.07},
    "tracking": {"max_tracking_error": 0.03},
    "all caps": {"max_volatility": 0.066, "max_tracking_error": 0.04, "max_turnover": 0.8},
    "cash": {
        "cash_return": 0.004,
        "cash_limits": (0.02, 0.5),
        "max_volatility": 0.07,
        "max_turnover": 1.0,
    },
}


def case_of(goal, terms):
    """Return terms with a mean and a covariance as a case for the judge."""
    variances, axes = np.linalg.eigh(terms["covariance"])
    root = (axes * np.sqrt(variances.clip(min=0))).T
    given = {name: value for name, value in terms.items() if value is not None}
    return Case(goal, given, terms["mean"].to_numpy(), root)

"""What users pickle besides classifiers, and what each such object must still hold or do."""

import numpy as np
import pandas as pd
from skfolio.prior import EmpiricalPrior
from sklearn.base import clone

from convexlab.portfolio.skfolio import Rebalancer
from convexlab.simplex import FactorModel, solve_qp
from release import calls

# A saved object is used by today's solvers, on any processor.
TOLERANCE = 1e-6
# Traces have thousands of entries, which would bury the record.
LONGEST_LISTED = 20


def objects():
    rebalancer = Rebalancer(cost=0.002, horizon=20, upper=0.8, previous_weights=[0.5, 0.5, 0])
    with_prior = Rebalancer("min_variance", prior_estimator=EmpiricalPrior())
    results = {f"result of {name}": call() for name, call in calls.CALLS.items()}
    return results | {
        "result of frontier": calls.efficient_frontier(),
        "factor model": FactorModel(calls.Q[:, :2], [1.0, 2, 3]),
        "factor model with a covariance": FactorModel(calls.Q[:, :2], 1.0, [[2, 1], [1, 3]]),
        "rebalancer": rebalancer.fit(calls.RETURNS),
        "rebalancer with a prior": with_prior.fit(calls.RETURNS),
        "unfitted rebalancer": Rebalancer(max_turnover=0.3, previous_weights=[1.0, 0, 0]),
    }


def contents(value):
    """Describe an object as JSON: a result by its fields, and a model by what it computes."""
    if isinstance(value, FactorModel):
        return contents(solve_qp(value, -calls.B, [1, 0, 0], weight=0.1).x)
    if isinstance(value, Rebalancer):
        return contents(_use_of(value))
    if isinstance(value, pd.DataFrame | pd.Series):
        return contents(value.to_dict())
    if isinstance(value, dict):
        return {str(key): contents(entry) for key, entry in value.items()}
    if isinstance(value, np.ndarray) and value.size > LONGEST_LISTED:
        return {"shape": list(value.shape), "mean": value.mean().item()}
    if isinstance(value, np.ndarray | np.generic):
        return contents(value.tolist())
    if isinstance(value, list | tuple):
        return [contents(entry) for entry in value]
    return value


def _use_of(rebalancer):
    settings = rebalancer.get_params(deep=False)
    use = {
        "settings": {name: repr(setting) for name, setting in settings.items()},
        "refitted": clone(rebalancer).fit(calls.RETURNS[10:]).weights_,
    }
    if hasattr(rebalancer, "weights_"):
        use["gap"] = rebalancer.gap_
        use["returns"] = rebalancer.predict(calls.RETURNS[:5]).returns
    return use


def assert_holds(current, released):
    """Assert that all that was released is still there. Further fields are welcome."""
    if isinstance(released, dict):
        for key, entry in released.items():
            assert_holds(current[key], entry)
    elif isinstance(released, list):
        for now, then in zip(current, released, strict=True):
            assert_holds(now, then)
    elif isinstance(released, float):
        np.testing.assert_allclose(current, released, atol=TOLERANCE)
    else:
        assert current == released

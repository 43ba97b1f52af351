"""What users pickle besides classifiers, and what each such object must still hold or do."""

import numpy as np
import pandas as pd
from scipy.optimize import rosen, rosen_der
from skfolio.prior import EmpiricalPrior
from sklearn.base import clone

from convexlab import fixed_point as fp
from convexlab import frank_wolfe as fw
from convexlab import splitting as sp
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
        "polytope": fw.Polytope([[1, 2, 1]], [1], [[1, -1, 0]], [0], lower=0),
        "hull": fw.ConvexHull(calls.SAMPLES),
        "ball": fw.L1Ball(calls.B, 0.5),
        "smooth function": sp.Smooth(rosen, rosen_der, plus=sp.Box(0, 0.5)),
        "stacked function": sp.Stacked([(sp.L1(0.5), 1), (sp.SquaredDistance([1, 2]), 2)]),
        "kernel": sp.Entropy(2.0),
        "step rule": fp.Diminishing(0.1),
    }


def contents(value):
    """Describe an object as JSON: a result by its fields, and a model by what it computes."""
    if isinstance(value, FactorModel):
        return contents(solve_qp(value, -calls.B, [1, 0, 0], weight=0.1).x)
    if isinstance(value, Rebalancer):
        return contents(_use_of(value))
    if isinstance(value, fw.Domain):
        vertex = value.minimize_linear(-calls.B)
        return contents([value.center, vertex, value.contains(vertex), value.contains(9 * calls.B)])
    if isinstance(value, sp.Smooth | sp.Function):
        return contents(sp.npcpm(value, sp.L1(), calls.Q, max_iter=3).x)
    if isinstance(value, sp.Entropy):
        return contents(sp.npcpm(sp.NonNegative(), sp.L1(), calls.Q, kernel_x=value, max_iter=3).x)
    if isinstance(value, fp.Diminishing):
        return value(3)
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

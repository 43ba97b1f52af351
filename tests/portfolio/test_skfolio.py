import numpy as np
import pandas as pd
import pytest

from portfolio.markets import NAMES

pytestmark = pytest.mark.slow  # importing skfolio takes seconds

RETURNS = pd.DataFrame(np.random.default_rng(1).normal(5e-4, 0.01, (200, 8)), columns=NAMES)


@pytest.fixture
def rebalancer():
    return pytest.importorskip("convexlab.portfolio.skfolio").Rebalancer


def walk_forward(estimator):
    """Return the predicted portfolios, and their weights with a row for each."""
    from skfolio.model_selection import WalkForward, cross_val_predict

    portfolios = cross_val_predict(estimator, RETURNS, cv=WalkForward(test_size=20, train_size=100))
    return portfolios, np.array([portfolio.weights for portfolio in portfolios])


def test_the_estimator_walks_forward_like_skfolios(rebalancer):
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    peer = MeanRisk(
        ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=10,
        transaction_costs=1e-4,
        solver_params={"tol_gap_abs": 1e-13, "tol_gap_rel": 1e-13},
    )
    ours, our_weights = walk_forward(rebalancer(risk_aversion=20, cost=2e-3, horizon=20))
    theirs, their_weights = walk_forward(peer)
    assert our_weights == pytest.approx(their_weights, abs=1e-5)
    assert ours.returns == pytest.approx(theirs.returns, abs=1e-6)


def test_turnover_is_capped_from_one_window_to_the_next(rebalancer):
    _, weights = walk_forward(rebalancer(horizon=20, max_turnover=0.1))
    turnovers = np.abs(np.diff(weights, axis=0)).sum(axis=1)
    assert turnovers.max() == pytest.approx(0.1)


@pytest.mark.parametrize("previous", [1 / 8, np.full(8, 1 / 8), dict.fromkeys(NAMES, 1 / 8)])
def test_previous_weights_take_skfolios_forms(rebalancer, previous):
    fitted = rebalancer(cost=0.5, previous_weights=previous).fit(RETURNS)
    assert fitted.weights_.tolist() == [1 / 8] * 8

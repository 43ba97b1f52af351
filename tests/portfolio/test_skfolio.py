import numpy as np
import pandas as pd
import pytest
from sklearn import clone, config_context
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from portfolio.markets import NAMES

pytestmark = pytest.mark.slow  # importing skfolio takes seconds

RETURNS = pd.DataFrame(np.random.default_rng(1).normal(5e-4, 0.01, (200, 8)), columns=NAMES)
FACTORS = pd.DataFrame({"market": RETURNS.mean(axis=1), "style": RETURNS.iloc[:, :3].mean(axis=1)})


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
    assert fitted.predict(RETURNS).turnover == 0


def side_by_side(rebalancer, cost=2e-3, upper=1.0, **shared):
    """Return our estimator and skfolio's, with the settings that make their utilities the same."""
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    is_named = isinstance(cost, dict)
    peer = MeanRisk(
        ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=10,
        transaction_costs={name: cost[name] / 20 for name in cost} if is_named else cost / 20,
        max_weights=upper,
        solver_params={"tol_gap_abs": 1e-13, "tol_gap_rel": 1e-13},
        **shared,
    )
    return rebalancer(risk_aversion=20, cost=cost, horizon=20, upper=upper, **shared), peer


def assert_same_portfolio(ours, theirs):
    assert ours.weights == pytest.approx(theirs.weights, abs=1e-5)
    assert ours.turnover == pytest.approx(theirs.turnover, abs=1e-4)
    assert ours.returns == pytest.approx(theirs.returns, abs=1e-6)


def prior_with_gaps():
    from skfolio.moments import EWCovariance, EWMu
    from skfolio.prior import EmpiricalPrior

    return EmpiricalPrior(mu_estimator=EWMu(), covariance_estimator=EWCovariance())


def factor_prior():
    from skfolio.prior import TimeSeriesFactorModel

    return TimeSeriesFactorModel()


def listed_from(row):
    """Return the returns, with none for the first asset before that row."""
    returns = RETURNS.copy()
    returns.iloc[:row, 0] = np.nan
    return returns


def test_factors_reach_the_prior_in_a_fit_a_walk_and_a_search(rebalancer):
    from skfolio.model_selection import WalkForward, cross_val_predict

    ours, peer = side_by_side(rebalancer, prior_estimator=factor_prior())
    for model in (ours, peer):
        model.fit(RETURNS, factors=FACTORS)
    assert_same_portfolio(ours.predict(RETURNS), peer.predict(RETURNS))

    cv = WalkForward(test_size=50, train_size=100)
    with config_context(enable_metadata_routing=True):
        walks = [
            cross_val_predict(clone(model), RETURNS, cv=cv, params={"factors": FACTORS})
            for model in (ours, peer)
        ]
        searches = [
            GridSearchCV(model, {"risk_aversion": grid}, cv=cv).fit(RETURNS, factors=FACTORS)
            for model, grid in ((ours, [4, 40]), (peer, [2, 20]))
        ]
    assert walks[0].returns == pytest.approx(walks[1].returns, abs=1e-6)
    our_scores, their_scores = (search.cv_results_["mean_test_score"] for search in searches)
    assert our_scores == pytest.approx(their_scores, abs=1e-4)


def test_metadata_that_no_prior_takes_is_refused(rebalancer):
    with pytest.raises(TypeError, match="factors"):
        rebalancer().fit(RETURNS, factors=FACTORS)


@pytest.mark.filterwarnings("ignore:.*missing")
@pytest.mark.parametrize("previous", [None, np.full(8, 1 / 8), {NAMES[0]: 0.5, "gone": 0.5}])
@pytest.mark.parametrize("listing", [60, 195, 200])
def test_an_asset_that_is_listed_late_or_not_yet(rebalancer, listing, previous):
    returns = listed_from(listing)
    ours, peer = side_by_side(
        rebalancer, upper=0.4, prior_estimator=prior_with_gaps(), previous_weights=previous
    )
    assert_same_portfolio(ours.fit_predict(returns), peer.fit_predict(returns))
    np.testing.assert_array_equal(ours.investable_mask_, peer.investable_mask_)


def test_gaps_without_a_prior_name_one_that_allows_them(rebalancer):
    with pytest.raises(ValueError, match=r"prior_estimator.*EWMu"):
        rebalancer().fit(listed_from(60))


def test_a_walk_behind_a_pre_selection_that_changes(rebalancer):
    from skfolio.pre_selection import SelectKExtremes

    # Each setting names assets that are left out, and omits one.
    cost = dict(zip(NAMES[1:], np.linspace(1e-3, 4e-3, 7), strict=True))
    upper = dict.fromkeys(NAMES[:-1], 0.35)
    with config_context(transform_output="pandas"):
        ours, theirs = (
            walk_forward(make_pipeline(SelectKExtremes(k=4), model))[0]
            for model in side_by_side(rebalancer, cost, upper)
        )
    assert len({tuple(portfolio.assets) for portfolio in ours}) > 1
    for our_portfolio, their_portfolio in zip(ours, theirs, strict=True):
        assert_same_portfolio(our_portfolio, their_portfolio)


@pytest.mark.parametrize("setting", ["cost", "upper", "lower", "previous_weights"])
def test_a_series_is_matched_by_name_in_any_order(rebalancer, setting):
    scale = {"cost": 0.1, "upper": 2, "lower": 0.5, "previous_weights": 1}[setting]
    values = pd.Series(scale * np.arange(1, 9) / 36, NAMES)
    model = rebalancer(horizon=20, previous_weights=1 / 8)
    by_place = clone(model).set_params(**{setting: values.to_numpy()}).fit_predict(RETURNS)
    by_name = clone(model).set_params(**{setting: values[::-1]}).fit_predict(RETURNS)
    assert_same_portfolio(by_name, by_place)


def test_names_that_cannot_be_matched_are_not_ignored(rebalancer):
    with pytest.raises(ValueError, match="upper is matched by name"):
        rebalancer(upper={NAMES[0]: 0.1}).fit(RETURNS.to_numpy())
    with pytest.raises(ValueError, match="upper is matched by name"):
        rebalancer(upper=pd.Series(np.full(8, 0.2))).fit(RETURNS)
    with pytest.raises(ValueError, match="previous_weights names an asset twice"):
        rebalancer(previous_weights=pd.Series(0.5, [NAMES[0]] * 2)).fit(RETURNS)


def test_holdings_without_names_are_read_in_order(rebalancer):
    held = np.arange(1, 9) / 36
    model = rebalancer(cost=0.5, previous_weights=pd.Series(held))
    for returns in (RETURNS, RETURNS.to_numpy()):
        assert model.fit_predict(returns).weights == pytest.approx(held)


@pytest.mark.parametrize("objective", ["utility", "min_variance", "max_sharpe"])
@pytest.mark.parametrize("gone", [0.2, -0.2])
def test_the_sale_of_a_holding_that_has_left_counts_as_turnover(rebalancer, objective, gone):
    held = pd.Series({"gone": gone, NAMES[2]: 0.5 - gone, NAMES[0]: 0.5})
    model = rebalancer(objective, horizon=252, max_turnover=0.5, previous_weights=held)
    weights = pd.Series(model.fit(RETURNS).weights_, NAMES)
    assert weights.sub(held, fill_value=0).abs().sum() == pytest.approx(0.5)
    assert model.predict(RETURNS).turnover == pytest.approx(0.5)

    with pytest.raises(ValueError, match=r"\['gone'\] cannot be held.* 0.4$"):
        model.set_params(max_turnover=0.3).fit(RETURNS)
    model.set_params(max_turnover=0.4).fit(RETURNS)


def test_the_cost_of_that_sale_enters_the_sharpe_ratio_as_in_skfolio(rebalancer):
    from skfolio.optimization import ObjectiveFunction

    held = {"gone": 0.6, NAMES[0]: 0.4}
    ours, peer = side_by_side(rebalancer, cost=4e-3, previous_weights=held)
    ours.set_params(objective="max_sharpe")
    peer.set_params(objective_function=ObjectiveFunction.MAXIMIZE_RATIO, solver_params=None)
    assert ours.fit(RETURNS).weights_ == pytest.approx(peer.fit(RETURNS).weights_, abs=1e-3)


def test_groups_and_a_benchmark_where_assets_have_left(rebalancer):
    groups = pd.DataFrame({"sector": list("aabbbbcc"), "beta": np.linspace(0.5, 1.5, 8)}, NAMES)
    limits = {"a": (None, 0.1), "b": (0.7, None), "beta": (None, 1.0)}
    kept = RETURNS[NAMES[2:]]
    model = rebalancer("min_variance", groups=groups, group_limits=limits)
    expected = model.fit(kept).weights_
    model.set_params(previous_weights={"gone": 0.5, NAMES[0]: 0.5})
    assert model.fit(kept).weights_ == pytest.approx(expected, abs=1e-6)

    tracker = rebalancer("min_tracking_error", benchmark={NAMES[0]: 0.0, NAMES[2]: 1.0})
    assert tracker.fit(kept).weights_[0] == pytest.approx(1)
    with pytest.raises(ValueError, match="tracking error is unknown"):
        tracker.set_params(benchmark=dict.fromkeys(NAMES, 1 / 8)).fit(kept)


def test_fallbacks_get_the_holdings_by_name(rebalancer):
    held = pd.Series(np.arange(1, 9) / 36, NAMES)
    _, reluctant = side_by_side(rebalancer, cost=1.0)
    for fallback in ("previous_weights", reluctant):
        model = rebalancer(upper=0.1, previous_weights=held[::-1], fallback=fallback).fit(RETURNS)
        assert model.weights_ == pytest.approx(held.to_numpy(), abs=1e-6)
        assert np.isnan(model.gap_)
        assert model.previous_weights.equals(held[::-1])


def test_fits_and_fallbacks_do_not_need_skfolios_private_hook(rebalancer, monkeypatch):
    from skfolio.optimization import BaseOptimization

    held = pd.Series(np.arange(1, 9) / 36, NAMES)
    with monkeypatch.context() as patch:
        patch.delattr(BaseOptimization, "_run_fallback_chain")
        assert rebalancer(cost=0.5, previous_weights=held).fit(RETURNS).weights_ == pytest.approx(
            held
        )

    # Under another name, the hook is no longer overridden.
    monkeypatch.delattr(rebalancer, "_run_fallback_chain")
    for previous in (held, held[::-1].to_dict()):
        model = rebalancer(upper=0.1, previous_weights=previous, fallback="previous_weights")
        assert model.fit(RETURNS).weights_ == pytest.approx(held.to_numpy())


@pytest.mark.parametrize(("lower", "upper"), [(None, None), (-np.inf, np.inf), (None, 0.5)])
def test_weights_may_be_unbounded_as_in_skfolio(rebalancer, lower, upper):
    ours, peer = side_by_side(rebalancer)
    ours.set_params(lower=lower, upper=upper, risk_aversion=2)
    peer.set_params(min_weights=None, max_weights=0.5 if upper == 0.5 else None, risk_aversion=1)
    assert_same_portfolio(ours.fit_predict(RETURNS), peer.fit_predict(RETURNS))


def test_previous_weights_may_have_borrowed_but_are_not_per_cent(rebalancer):
    ours, peer = side_by_side(rebalancer, previous_weights=dict.fromkeys(NAMES, 0.15))
    assert_same_portfolio(ours.fit_predict(RETURNS), peer.fit_predict(RETURNS))
    with pytest.raises(ValueError, match="sum to 100: give weights, not per cent"):
        ours.set_params(previous_weights=12.5).fit(RETURNS)


def test_a_failure_can_be_a_warning_as_in_skfolio(rebalancer):
    from skfolio import FailedPortfolio

    for model in side_by_side(rebalancer, upper=0.1, raise_on_failure=False):
        with pytest.warns(UserWarning, match="weights_ is set to None"):
            assert isinstance(model.fit_predict(RETURNS), FailedPortfolio)


def test_gross_exposure_is_capped_like_skfolios_short_side(rebalancer):
    ours, peer = side_by_side(rebalancer)
    ours.set_params(lower=-1, max_gross=1.2, risk_aversion=2)
    peer.set_params(min_weights=-1, max_short=0.1, risk_aversion=1)
    assert_same_portfolio(ours.fit_predict(RETURNS), peer.fit_predict(RETURNS))
    assert np.abs(ours.weights_).sum() == pytest.approx(1.2)

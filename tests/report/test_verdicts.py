import numpy as np
import pandas as pd
import pytest
from scipy import stats

from convexlab.experiments.fixed_point.flips import mean_intervals, with_flips
from convexlab.experiments.fixed_point.significance import corrected_t_test, holm, over_sets
from convexlab.experiments.speed.families import draw_problem
from convexlab.experiments.speed.judge import Judge
from convexlab.report.reference import agreement
from convexlab.report.tables import plain_table
from convexlab.report.verdicts import Tally, exact, judged, resampled, timed
from convexlab.simplex import solve_qp


def test_the_interval_of_a_mean_of_ten_is_the_normal_one():
    draws = stats.norm.ppf(np.linspace(0, 1, 4001)[1:-1])
    found = resampled(0.0, draws, 10)
    assert (found.low, found.high) == pytest.approx((-1.96 / 10**0.5, 1.96 / 10**0.5), abs=0.02)


def test_each_verdict():
    published = pd.DataFrame({"table": 1, "row": list("abcd"), "column": "x", "value": 5.0})
    counterparts = {(1, "a", "x"): exact(5), (1, "b", "x"): exact(6), (1, "c", "x"): timed(5)}
    comparison = judged(published, counterparts)
    assert comparison["verdict"].tolist() == [
        "consistent",
        "inconsistent",
        "not comparable",
        "not run",
    ]
    assert Tally.of(comparison) == (2, 1)


def test_a_table_holds_up_to_the_misses_that_chance_explains():
    most = int(stats.binom.ppf(0.99, 207, 0.05))
    assert [Tally(207, misses).held for misses in (0, most, most + 1)] == [True, True, False]
    assert Tally(0, 0).held is None


def test_the_corrected_t_test_inflates_the_plain_ones_variance():
    differences = np.random.default_rng(0).normal(1, 2, 30)
    t = stats.ttest_1samp(differences, 0).statistic / np.sqrt(1 + 30 / 9)
    assert corrected_t_test(differences, folds=10) == pytest.approx(2 * stats.t.sf(abs(t), 29))
    assert corrected_t_test(np.zeros(10), folds=10) == 1


def test_holms_adjustment():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.6]).tolist() == pytest.approx(
        [0.04, 0.09, 0.09, 0.025, 0.6]
    )


def test_the_t_test_over_sets_is_scipys_paired_one():
    accuracy = pd.DataFrame({"closed-form": [70.0, 60, 15], "other": [90.0, 85, 70]})
    assert over_sets(accuracy, "other")[0] == pytest.approx(
        stats.ttest_1samp([20, 25, 55], 0).pvalue
    )


def test_the_judge_fails_a_wrong_or_infeasible_answer():
    problem = draw_problem(0, "factor form", 50)
    best = solve_qp(problem.hessian(), problem.q, problem.center, weight=problem.weight, tol=1e-13)
    judge = Judge.near(problem, best.x)
    assert judge.error(best.x) < 1e-12
    assert judge.error(0.999 * best.x + 0.001 * problem.center) > 1e-6
    assert judge.error(best.x * (1 + 1e-7)) > 1e-8
    assert Judge.near(problem, problem.center).lower_bound < best.fun


def test_names_stay_text_in_latex():
    frame = pd.DataFrame({"50% of x_1": [1.5e-7]}, index=pd.Index([r"\input{a} & b"], name="name"))
    lines = plain_table(frame).latex().splitlines()
    assert lines[2] == r"name & 50\% of x\_1 \\"
    assert lines[4] == r"\textbackslash{}input\{a\} \& b & 1.5$\times$10$^{-7}$ \\"


@pytest.mark.parametrize("rate", [0.0, 0.002, 0.03, 0.15])
def test_the_intervals_for_flipped_folds_cover_their_mean_and_not_the_gaps(rate):
    rng = np.random.default_rng(0)
    usual, flipped = rng.normal(95, 1, 2000), rng.normal(5, 1, 2000 if rate else 0)
    intervals = mean_intervals(usual, flipped, rate, 10)
    means = rng.normal(np.where(rng.random((20_000, 10)) < rate, 5, 95), 1).mean(axis=1)
    covered = np.any([(low <= means) & (means <= high) for low, high in intervals], axis=0)
    assert 0.94 <= covered.mean() <= 0.98
    assert not any(low <= 90.5 <= high for low, high in intervals)


def test_a_fold_is_flipped_by_its_own_vote():
    methods, accuracies = ["vote", "armijo", "closed-form"] * 2, [90, 40, 10, 70, 40, 10]
    scores = pd.DataFrame({"fold": [0, 0, 0, 1, 1, 1], "method": methods, "accuracy": accuracies})
    assert np.flatnonzero(with_flips(scores)["flipped"]).tolist() == [1]


REFERENCE = {
    "settings": {"seed": 0},
    "data": ["iris"],
    "verdicts": {"It converges.": ["held", "held"]},
    "figures": {"steps": [100, 5]},
}


@pytest.mark.parametrize(
    ("change", "differences", "obstacle"),
    [
        ({"figures": {"steps": [104, 0]}}, [], ""),
        ({"figures": {"steps": [106, 50]}}, ["steps: 106 here, 100 ± 5 in the reference"], ""),
        ({"figures": {}}, ["steps: missing from this run"], ""),
        (
            {"verdicts": {"It converges.": ["did not hold", "held"]}},
            ["“It converges.”: did not hold / held here, held in the reference"],
            "",
        ),
        ({"settings": {"seed": 1}}, [], "this run has other values of seed"),
        ({"data": ["a stand-in for iris"]}, [], "this run's data are a stand-in for iris"),
    ],
)
def test_a_run_is_held_against_the_reference(change, differences, obstacle):
    found = agreement(REFERENCE | change, REFERENCE)
    assert (list(found.differences), found.obstacle) == (differences, obstacle)

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from convexlab.experiments.fixed_point.significance import corrected_t_test, holm, over_sets
from convexlab.experiments.speed.families import draw_problem
from convexlab.experiments.speed.judge import Judge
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

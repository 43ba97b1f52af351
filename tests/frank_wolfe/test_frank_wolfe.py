import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from convexlab import frank_wolfe as fw
from convexlab.frank_wolfe.hull import distance_to_hull

ROWS = np.array([[1.0, 1, 1], [1, -2, 0]])
DOMAINS = {
    "box": (fw.Box([-1, 0, 0], 0.5), lambda x: [x >= [-1, 0, 0], x <= 0.5]),
    "simplex": (fw.Simplex(3), lambda x: [x >= 0, cp.sum(x) == 1]),
    "L1 ball": (
        fw.L1Ball([0, 0.1, 0], 0.8),
        lambda x: [cp.norm1(x - np.array([0, 0.1, 0])) <= 0.8],
    ),
    "L2 ball": (fw.L2Ball([0, 0.1, 0], 0.8), lambda x: [cp.norm(x - np.array([0, 0.1, 0])) <= 0.8]),
    "polytope": (fw.Polytope(ROWS, [1, 0.2], lower=0), lambda x: [ROWS @ x <= [1, 0.2], x >= 0]),
}
AIM, UNIT_SQUARE = np.array([0.9, -0.3, 0.4]), fw.Box([0, 0], [1, 1])


def bowl(count, seed=0, noise=0.01):
    rng = np.random.default_rng(seed)
    X = rng.random((count, 2))
    return X, ((X - [0.3, 0.6]) ** 2).sum(axis=1) + noise * rng.normal(size=count)


@pytest.mark.parametrize("name", DOMAINS)
def test_the_gap_brackets_the_cvxpy_optimum(name):
    domain, constraints = DOMAINS[name]
    x = cp.Variable(3)
    optimum = cp.Problem(cp.Minimize(cp.sum_squares(x - AIM)), constraints(x)).solve(cp.CLARABEL)
    result = fw.frank_wolfe(lambda x: (x - AIM) @ (x - AIM), lambda x: 2 * (x - AIM), domain)
    assert result.success
    assert result.nit < 2000
    assert domain.contains(result.x)
    assert -1e-7 <= result.fun - optimum <= result.gap + 1e-7


@pytest.mark.parametrize("name", DOMAINS)
def test_a_linear_objective_gives_the_exact_iterates(name):
    domain, rng = DOMAINS[name][0], np.random.default_rng(0)
    X = rng.dirichlet(np.ones(3), 60) if name == "simplex" else rng.normal(size=(60, 3))
    exact = fw.frank_wolfe(lambda x: AIM @ x, lambda x: AIM, domain, tol=0, max_iter=20, trace=True)
    sampled = fw.local_regression_frank_wolfe(X, X @ AIM + 7, domain, max_iter=20, trace=True)
    steps = min(exact.nit, sampled.nit) + 1
    assert steps >= 2
    np.testing.assert_allclose(sampled.trace["x"][:steps], exact.trace["x"][:steps], atol=1e-9)
    assert sampled.fun == pytest.approx(exact.fun + 7)
    assert sampled.fun_is_estimate


def test_regret_falls_with_more_samples_and_beats_the_best_sample():
    def regrets(count):
        for seed in range(9):
            X, y = bowl(count, seed, noise=0.05)
            points = (
                fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE, max_iter=300).x,
                X[y.argmin()],
            )
            yield [((point - [0.3, 0.6]) ** 2).sum() for point in points]

    few, many = (np.median(list(regrets(count)), axis=0) for count in (50, 2000))
    assert many[0] < few[0] / 3
    assert many[0] < many[1] / 3


def test_the_units_of_the_variables_do_not_matter():
    (X, y), units = bowl(300), np.array([2.0**-30, 2.0**30])
    plain = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE)
    scaled = fw.local_regression_frank_wolfe(X * units, y, fw.Box(0, units))
    assert plain.success
    assert not plain.extrapolated
    np.testing.assert_allclose(scaled.x / units, plain.x)


@given(st.integers(1, 30), st.integers(3, 6), st.integers(3, 9))
def test_replicated_grids_have_singular_neighbourhoods(copies, levels, neighbors):
    X = np.tile(
        np.dstack(np.meshgrid(*[np.linspace(0, 1, levels)] * 2)).reshape(-1, 2), (copies, 1)
    )
    result = fw.local_regression_frank_wolfe(X, X @ [1, -2], UNIT_SQUARE, n_neighbors=neighbors)
    assert result.x.tolist() == [0, 1]


def test_samples_on_a_simplex_rounded_to_six_digits():
    X = np.random.default_rng(0).dirichlet(np.ones(4), 2000).round(6)
    best = np.array([0.4, 0.3, 0.2, 0.1])
    result = fw.local_regression_frank_wolfe(X, ((X - best) ** 2).sum(axis=1), fw.Simplex(4))
    np.testing.assert_allclose(result.x, best, atol=0.03)
    assert not result.extrapolated


def test_an_answer_outside_the_samples_says_so():
    X, _ = bowl(100)
    result = fw.local_regression_frank_wolfe(X, X.sum(axis=1), fw.Box([-3, -3], 1))
    assert result.extrapolated
    assert "outside the sampled region" in result.message


def test_hull_membership_agrees_with_qhull():
    rng = np.random.default_rng(0)
    points, queries = rng.normal(size=(500, 3)), 2 * rng.normal(size=(60, 3))
    inside = [distance_to_hull(points, query, np.arange(4)) == 0 for query in queries]
    assert inside == (Delaunay(points).find_simplex(queries) >= 0).tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"X": [[0, 0], [1, 1]], "y": [0, 1]}, "too few samples: a linear fit needs 3"),
        ({"X": np.ones((9, 2))}, "two different points"),
        ({"y": [np.nan] * 9}, "y must be finite"),
        ({"X": np.ones((9, 3))}, "a column for each"),
        ({"n_neighbors": 2}, "n_neighbors must be an integer of at least 3"),
        ({"n_neighbors": 10}, "at most the 9 samples"),
        ({"x0": [2, 0]}, "x0 must lie in the domain"),
        ({"domain": (0, 1)}, "domain must be"),
    ],
)
def test_bad_input_is_named(change, message):
    X, y = bowl(9)
    with pytest.raises(ValueError, match=message):
        fw.local_regression_frank_wolfe(**{"X": X, "y": y, "domain": UNIT_SQUARE} | change)


def test_a_polytope_must_be_compact():
    with pytest.raises(ValueError, match="unbounded"):
        fw.Polytope(ROWS, [1, 1])
    with pytest.raises(ValueError, match="empty"):
        fw.Polytope(ROWS, [-1, 1], lower=0)

"""`entropic_prox` against two other solvers of the paper's subproblem (11)."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import softmax

from convexlab.simplex import entropic_prox


def by_root_finding(x, grad, step, center):
    """The KKT conditions (18)-(20) as cases, solved by Brent's method instead of by sorting."""

    def point(shift):
        with np.errstate(over="ignore"):
            above = np.exp(np.log(x) - step * (grad + 1) + shift)
            below = np.exp(np.log(x) - step * (grad - 1) + shift)
        return np.select([above > center, below < center], [above, below], center)

    def excess(shift):
        return min(point(shift).sum(), 9) - 1  # capped, since the sum may overflow

    reach = step * (np.abs(grad).max() + 1) + 50
    return point(brentq(excess, -reach, reach, xtol=1e-14, maxiter=500))


CENTERS = {
    "zero": lambda rng, n: np.zeros(n),
    "negative": lambda rng, n: rng.normal(0, 1 / n, n),
    "above one": lambda rng, n: 2 * rng.random(n),
    "on the simplex": lambda rng, n: rng.dirichlet(np.ones(n)),
    "a vertex": lambda rng, n: np.eye(n)[0],
    "the paper's": lambda rng, n: rng.random(n) / n,
}


def draw(rng, n, kind):
    """Return a point, a gradient and a centre of this kind."""
    x = rng.dirichlet(np.ones(n))
    grad = rng.normal(size=n)
    return x, grad, CENTERS[kind](rng, n)


@pytest.mark.parametrize("kind", CENTERS)
@pytest.mark.parametrize("step", [1e-8, 1e-3, 1, 30, 1e3])
def test_agrees_with_root_finding(kind, step):
    rng = np.random.default_rng(0)
    for n in (1, 2, 7, 200):
        x, grad, center = draw(rng, n, kind)
        expected = by_root_finding(x, grad, step, center)
        np.testing.assert_allclose(
            entropic_prox(x, grad, step, center), expected, rtol=0, atol=1e-9
        )


@pytest.mark.parametrize("kind", CENTERS)
def test_objective_agrees_with_cvxpy(kind):
    rng = np.random.default_rng(1)
    x, grad, center = draw(rng, 9, kind)
    y = cp.Variable(9)
    objective = grad @ y + cp.sum(cp.kl_div(y, x)) / 0.7 + cp.norm1(y - center)
    optimum = cp.Problem(cp.Minimize(objective), [cp.sum(y) == 1]).solve(cp.SCS, eps=1e-11)
    y.value = entropic_prox(x, grad, 0.7, center)
    assert objective.value == pytest.approx(optimum, abs=1e-9)


# A coordinate's x, gradient and centre, from few values so that breakpoints coincide.
TIED = st.tuples(
    st.sampled_from([1e-12, 0.1, 0.25, 1.0]),
    st.sampled_from([-3.0, -1.0, 0.0, 1.0, 2.0]),
    st.sampled_from([-1.0, 0.0, 0.125, 0.25, 0.5, 1.0, 3.0]),
)


@given(st.lists(TIED, min_size=1, max_size=8), st.sampled_from([1e-8, 0.5, 1.0, 10.0, 1e3]))
def test_ties_give_the_minimiser_on_the_simplex(rows, step):
    x, grad, center = np.array(rows).T
    x /= x.sum()
    y = entropic_prox(x, grad, step, center)
    assert y.min() >= 0
    assert y.sum() == pytest.approx(1, abs=1e-12)
    np.testing.assert_allclose(y, by_root_finding(x, grad, step, center), rtol=0, atol=1e-9)


def test_zero_centre_gives_the_exponentiated_gradient_step():
    x = np.array([0.2, 0.3, 0.5])
    grad = np.array([1.0, -2.0, 0.5])
    np.testing.assert_allclose(entropic_prox(x, grad, 2, [0, 0, 0]), softmax(np.log(x) - 2 * grad))


def test_every_coordinate_at_its_centre():
    center = np.array([0.1, 0.2, 0.7])
    assert (entropic_prox([0.3, 0.3, 0.4], [0, 0, 0], 10, center) == center).all()


def test_a_zero_stays_zero():
    assert entropic_prox([0, 0.5, 0.5], [-9, 0, 0], 1, [0.9, 0, 0]).tolist() == [0, 0.5, 0.5]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"x": [-1, 2]}, "x"),
        ({"grad": [1]}, "grad"),
        ({"step": 0}, "step"),
        ({"center": [0, np.nan]}, "center"),
    ],
)
def test_bad_input_is_named(change, named):
    with pytest.raises(ValueError, match=f"^{named} "):
        entropic_prox(**{"x": [0.5, 0.5], "grad": [0, 1], "step": 1, "center": [0, 0]} | change)

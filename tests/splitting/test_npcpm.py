import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import nnls
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.special import expit, wrightomega

from convexlab import splitting as sp
from convexlab.experiments.splitting.instances import make_instances
from convexlab.experiments.splitting.problems import all_problems
from convexlab.splitting.norm import norm_from_above

RNG = np.random.default_rng(0)
A = RNG.normal(size=(30, 12)) / 5
B = A @ RNG.normal(0.2, 0.5, 12) + 0.2 * RNG.normal(size=30)
NORM = np.linalg.norm(A, 2)
KERNELS = {"Euclidean": sp.Euclidean(), "Entropy": sp.Entropy(), "FermiDirac": sp.FermiDirac()}
ON_X = {
    "box": (sp.Box(0.1, 0.6), lambda x: (0, [x >= 0.1, x <= 0.6])),
    "simplex": (sp.Simplex(), lambda x: (0, [x >= 0, cp.sum(x) == 1])),
    "bounded L1": (sp.L1(0.1, lower=0, upper=1), lambda x: (0.1 * cp.norm1(x), [x >= 0, x <= 1])),
    "L1 distance": (
        sp.L1Distance(0.3, 0.2, lower=0, upper=1),
        lambda x: (0.2 * cp.norm1(x - 0.3), [x >= 0, x <= 1]),
    ),
}


def optimum(model, size=12):
    objective, constraints = model(cp.Variable(size))
    return cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)


@pytest.mark.parametrize(
    "name", ["non-negative least squares", "lasso", "TV denoising", "Poisson deblurring"]
)
def test_each_problem_class_reaches_the_cvxpy_optimum(name):
    problem = all_problems(make_instances(0, 15, 6))[name]
    for method in problem.methods():
        result = sp.npcpm(problem.f, problem.g, problem.A, **problem.kernels(method, 0.3))
        assert result.success
        assert problem.error(result.x) < 1e-6


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("function", ON_X)
def test_every_pairing_on_x_agrees_with_cvxpy(function, kernel):
    f, term = ON_X[function]
    result = sp.npcpm(f, sp.SquaredDistance(B), A, kernel_x=KERNELS[kernel])
    assert result.success
    expected = optimum(lambda x: (cp.sum_squares(A @ x - B) / 2 + term(x)[0], term(x)[1]))
    assert result.fun == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("kernel", ["Euclidean", "Entropy"])
def test_poisson_counts_with_zeros(kernel):
    design = np.abs(A) * (np.arange(30)[:, None] % 12 == np.arange(12)) + 0.02
    counts = np.random.default_rng(1).poisson(2, 30)
    assert (counts == 0).any()
    result = sp.npcpm(
        sp.NonNegative(),
        sp.KullbackLeibler(counts),
        design,
        kernel_x=sp.Euclidean(0.05),
        kernel_z=KERNELS[kernel],
    )
    expected = optimum(lambda x: (cp.sum(cp.kl_div(counts, design @ x)), [x >= 0]))
    assert result.fun == pytest.approx(expected, rel=1e-6)


def test_euclidean_kernels_give_the_iterates_of_pcpm():
    def steps(k):
        return (0.6 + 0.3 * (k % 2)) / (2 * max(NORM, 1))

    trace = sp.npcpm(
        sp.L1(0.1), sp.SquaredDistance(B), A, step=steps, max_iter=50, trace="iterates"
    ).trace
    x, z, y = np.zeros(12), np.zeros(30), np.zeros(30)
    for k in range(50):
        c = steps(k)
        p = y + c * (A @ x - z)
        moved = x - c * A.T @ p
        x = np.sign(moved) * np.maximum(np.abs(moved) - 0.1 * c, 0)
        z = (z + c * p + c * B) / (1 + c)
        y = y + c * (A @ x - z)
        np.testing.assert_allclose(
            np.r_[trace["x"][k], trace["z"][k], trace["y"][k]], np.r_[x, z, y], atol=1e-13
        )


@pytest.mark.parametrize("form", [sparse.coo_array, aslinearoperator, np.asfortranarray])
def test_other_forms_of_a(form):
    result = sp.npcpm(sp.NonNegative(), sp.SquaredDistance(B), form(A))
    np.testing.assert_allclose(result.x, nnls(A, B)[0], atol=1e-6)


def test_an_iteration_makes_one_product_each_way():
    def products(iterations):
        made = []
        operator = LinearOperator(
            A.shape,
            lambda x: made.append("A") or A @ x,
            lambda y: made.append("T") or A.T @ y,
            dtype=float,
        )
        sp.npcpm(sp.L1(), sp.SquaredDistance(B), operator, tol=0, max_iter=iterations, trace=True)
        return np.array([made.count("A"), made.count("T")])

    assert (products(30) - products(10)).tolist() == [20, 20]


@pytest.mark.parametrize("kernel", ["Euclidean", "Entropy"])
def test_inexact_steps_on_a_logistic_loss(kernel):
    signs = np.sign(B)
    loss = sp.Smooth(
        lambda z: np.logaddexp(0, -signs * z).sum(), lambda z: -signs * expit(-signs * z)
    )
    ridge = sp.Smooth(lambda x: (20 * x @ x, 40 * x), True, plus=sp.NonNegative())
    result = sp.npcpm(ridge, loss, A, kernel_x=KERNELS[kernel], tol=1e-7, trace=True)
    expected = optimum(
        lambda x: (
            cp.sum(cp.logistic(-cp.multiply(signs, A @ x))) + 20 * cp.sum_squares(x),
            [x >= 0],
        )
    )
    assert result.success
    assert result.fun == pytest.approx(expected, rel=1e-6)
    assert (result.trace["error"] <= 2 / np.arange(1, result.nit + 1) ** 2).all()


class Norm(sp.Function):
    def value(self, x):
        return np.linalg.norm(x)

    def prox(self, point, step):
        return point * max(1 - step / (np.linalg.norm(point) or 1), 0)


def test_a_users_own_function():
    result = sp.npcpm(Norm(), sp.L1Distance(B), A, kernel_x=sp.Euclidean(3.0), tol=1e-7)
    assert result.fun == pytest.approx(
        optimum(lambda x: (cp.norm(x) + cp.norm1(A @ x - B), [])), rel=1e-6
    )


@given(st.floats(-700, 1e6), st.sampled_from([1e-8, 1.0, 1e6]))
def test_the_entropy_step_is_the_wright_omega_function(mirror, mu):
    expected = wrightomega(mirror + np.log(mu)) / mu
    assert sp.Entropy(mu)._point(np.array([mirror]))[0] == pytest.approx(expected, rel=1e-12)


@given(st.floats(-1 + 1e-9, 3 - 1e-9), st.sampled_from([1e-8, 1.0, 1e6]))
def test_the_fermi_dirac_step_inverts_its_gradient(x, mu):
    kernel = sp.FermiDirac(-1, 3, mu)
    assert kernel._point(kernel._mirror(np.array([x])))[0] == pytest.approx(x, abs=1e-12)


@given(
    st.integers(1, 80),
    st.integers(1, 80),
    st.sampled_from(["zero", "ones", "random", "differences"]),
)
def test_the_norm_estimate_is_safe_and_close(rows, columns, kind):
    matrix = {
        "zero": np.zeros((rows, columns)),
        "ones": np.ones((rows, columns)),
        "random": np.random.default_rng(rows).normal(size=(rows, columns)),
        "differences": np.eye(rows, columns) - np.eye(rows, columns, 1),
    }[kind]
    exact = np.linalg.norm(matrix, 2)
    assert exact * (1 - 1e-12) <= norm_from_above(matrix) <= 1.02 * exact


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"f": sp.L1(), "kernel_x": sp.Entropy()}, "f=L1 cannot be paired with kernel_x=Entropy"),
        ({"f": Norm(), "kernel_x": sp.Entropy()}, "f=Norm cannot be paired"),
        ({"kernel_x": sp.FermiDirac()}, "f=NonNegative cannot be paired"),
        ({"kernel_z": sp.Entropy()}, "g=SquaredDistance cannot be paired"),
        ({"step": 0.5}, "step must be below the bound"),
        ({"step": lambda k: 0.1 * (k + 1)}, "step must be below the bound"),
        ({"g": sp.SquaredDistance(B[:5])}, "g holds data of length 5, but A needs 30"),
        ({"kernel_x": sp.Entropy(), "x0": np.zeros(12)}, "x0 must lie strictly inside"),
        ({"f": np.abs}, "f must be a Function"),
        ({"A": LinearOperator(A.shape, A.__matmul__, dtype=float)}, "A must define rmatvec"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        sp.npcpm(**{"f": sp.NonNegative(), "g": sp.SquaredDistance(B), "A": A} | change)


def true_fit(result, solution):
    return not result.success or np.abs(result.x - solution).max() < 1e-4 * np.abs(solution).max()


FREE = sp.Box(-np.inf, np.inf)


@pytest.mark.parametrize("size", [1e3, 1e5, 1e9])
def test_a_large_column_does_not_hide_the_others(size):
    design, solution = np.c_[size * (1 + np.abs(A[:, 0])), A[:, 1:]], np.arange(1.0, 13)
    kernel = sp.Euclidean(np.linalg.norm(design, 2) ** 2)
    g = sp.SquaredDistance(design @ solution)
    result = sp.npcpm(FREE, g, design, kernel_x=kernel, max_iter=3000)
    assert true_fit(result, solution)
    assert result.success == (result.optimality <= 1e-8)


def test_a_tiny_a_is_unsolved_until_the_kernel_suits_it():
    g, solution = sp.SquaredDistance(B), 1e9 * np.linalg.lstsq(A, B)[0]
    assert "rescale" in sp.npcpm(FREE, g, 1e-9 * A, max_iter=1000).message
    result = sp.npcpm(FREE, g, 1e-9 * A, kernel_x=sp.Euclidean(1e-18))
    assert result.success
    assert true_fit(result, solution)


@pytest.mark.parametrize("distance", [0, 1e9])
@pytest.mark.parametrize(
    ("f", "b", "solution"),
    [
        (sp.NonNegative(), B, nnls(A, B)[0]),
        (FREE, A @ np.ones(12), np.ones(12)),
        (sp.L1(100.0), B, np.zeros(12)),
        (FREE, 0.0, np.zeros(12)),
    ],
    ids=["ordinary", "y is zero", "x is zero", "both are"],
)
def test_the_start_does_not_change_the_accuracy(f, b, solution, distance):
    result = sp.npcpm(f, sp.SquaredDistance(b), A, x0=np.full(12, distance))
    assert result.success
    np.testing.assert_allclose(result.x, solution, atol=1e-6)


def test_a_constraint_in_small_units_is_not_ignored():
    rows = np.array([[1.0, 0], [1e-12, 1e-12]])
    g = sp.Box(-np.inf, [5, 1e-12])
    result = sp.npcpm(sp.SquaredDistance([2, 2]), g, rows, max_iter=1000)
    assert true_fit(result, np.full(2, 0.5))


def test_a_result_can_start_an_entropic_run():
    problem = (sp.NonNegative(), sp.SquaredDistance(B), A)
    first = sp.npcpm(*problem, kernel_x=sp.Entropy())
    again = sp.npcpm(*problem, kernel_x=sp.Entropy(), x0=first.x, z0=first.z, y0=first.y)
    assert again.success
    np.testing.assert_allclose(again.x, nnls(A, B)[0], atol=1e-6)


class Degenerate(sp.Function):
    """x'Px / 2 for a singular P, whose prox fails at a very long step."""

    P = A[:5].T @ A[:5]

    def value(self, x):
        return x @ self.P @ x / 2

    def prox(self, point, step):
        return np.linalg.solve(np.eye(12) + step * self.P, point)


def test_a_users_prox_is_confirmed_with_steps_that_it_can_take():
    result = sp.npcpm(Degenerate(), sp.Box(-1e3, 1e3), A, x0=np.ones(12))
    assert result.success
    assert abs(result.fun) < 1e-15

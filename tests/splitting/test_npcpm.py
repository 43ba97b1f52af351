import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import nnls
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.special import expit

from convexlab import splitting as sp
from convexlab.experiments.splitting.instances import make_instances
from convexlab.experiments.splitting.problems import all_problems

RNG = np.random.default_rng(0)
A = RNG.normal(size=(30, 12)) / 5
B = A @ RNG.normal(0.2, 0.5, 12) + 0.2 * RNG.normal(size=30)
KERNELS = {"Euclidean": sp.Euclidean(), "Entropy": sp.Entropy(), "FermiDirac": sp.FermiDirac()}

# Each function, with its objective term and constraints in cvxpy.
ON_X = {
    "box": (sp.Box(0.1, 0.6), lambda x: (0, [x >= 0.1, x <= 0.6])),
    "simplex": (sp.Simplex(), lambda x: (0, [x >= 0, cp.sum(x) == 1])),
    "bounded L1": (sp.L1(0.1, lower=0, upper=1), lambda x: (0.1 * cp.norm1(x), [x >= 0, x <= 1])),
    "L1 distance": (
        sp.L1Distance(0.3, 0.2, lower=0, upper=1),
        lambda x: (0.2 * cp.norm1(x - 0.3), [x >= 0, x <= 1]),
    ),
}


def optimum(model):
    """Solve by cvxpy. `model` maps x to the objective and the constraints."""
    objective, constraints = model(cp.Variable(12))
    return cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)


@pytest.mark.slow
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

    def model(x):
        penalty, constraints = term(x)
        return cp.sum_squares(A @ x - B) / 2 + penalty, constraints

    expected = optimum(model)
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


@pytest.mark.parametrize("form", [sparse.coo_array, aslinearoperator, np.asfortranarray])
def test_other_forms_of_a(form):
    result = sp.npcpm(sp.NonNegative(), sp.SquaredDistance(B), form(A))
    np.testing.assert_allclose(result.x, nnls(A, B)[0], atol=1e-6)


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
    expected = optimum(lambda x: (cp.norm(x) + cp.norm1(A @ x - B), []))
    assert result.fun == pytest.approx(expected, rel=1e-6)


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


@pytest.mark.slow
def test_a_result_can_start_an_entropic_run():
    problem = (sp.NonNegative(), sp.SquaredDistance(B), A)
    first = sp.npcpm(*problem, kernel_x=sp.Entropy())
    again = sp.npcpm(*problem, kernel_x=sp.Entropy(), x0=first.x, z0=first.z, y0=first.y)
    assert again.success
    np.testing.assert_allclose(again.x, nnls(A, B)[0], atol=1e-6)


def test_stacked_boxes_with_a_kernel_of_vector_bounds():
    upper = np.repeat([0.2, 0.6], 6)
    f = sp.Stacked([(sp.Box(0, 0.2), 6), (sp.Box(0, 0.6), 6)])
    result = sp.npcpm(f, sp.SquaredDistance(B), A, kernel_x=sp.FermiDirac(0, upper))
    expected = optimum(lambda x: (cp.sum_squares(A @ x - B) / 2, [x >= 0, x <= upper]))
    assert result.success
    assert result.fun == pytest.approx(expected, rel=1e-6)

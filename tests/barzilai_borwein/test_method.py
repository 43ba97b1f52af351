"""The plain loop is the paper's method, and every fast form takes its steps."""

from itertools import islice

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from convexlab.barzilai_borwein import extended_bb
from convexlab.barzilai_borwein._method import iterates

RNG = np.random.default_rng(0)
DIAGONAL = np.r_[1, RNG.uniform(1, 40, 18), 40]
A = np.diag(DIAGONAL)
B = RNG.normal(size=20)
START = np.zeros(20)

FORMS = {
    "diagonal": DIAGONAL,
    "dense": A,
    "sparse": sparse.diags_array(DIAGONAL),
    "operator": aslinearoperator(A),
}
TERMS = {
    "steepest descent": {"weights": (1,), "delays": (0,), "powers": (0,)},
    "Barzilai-Borwein": {"weights": (1,), "delays": (1,), "powers": (0,)},
    "negative power": {"weights": (1,), "delays": (3,), "powers": (-2,)},
    "long and short": {"weights": (0.5, 0.5), "delays": (2, 1), "powers": (0, 1)},
    "two terms": {"weights": (0.25, 0.75), "delays": (1, 4), "powers": (-1, 3)},
    "three terms": {"weights": (0.5, 0.3, 0.2), "delays": (2, 0, 2), "powers": (4, 1, 2)},
}


def plain_path(terms, average="curvatures", steps=10):
    return np.array(list(islice(iterates(A, B, START, **TERMS[terms], average=average), steps)))


def test_without_delay_each_step_is_an_exact_line_search():
    gradients = plain_path("steepest descent") @ A - B
    products = (gradients[1:] * gradients[:-1]).sum(axis=1)
    assert products == pytest.approx(0, abs=1e-12)


def test_a_delay_of_one_gives_the_secant_step_of_equation_4():
    before, now, after = plain_path("Barzilai-Borwein")[-3:]
    s = now - before
    y = A @ s
    alpha = (s @ y) / (s @ s)
    assert after == pytest.approx(now - (A @ now - B) / alpha)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("average", ["steps", "curvatures"])
def test_fast_forms_follow_the_plain_loop_and_reach_the_solution(form, terms, average):
    path = []
    extended_bb(FORMS[form], B, **TERMS[terms], average=average, max_iter=10, callback=path.append)
    np.testing.assert_allclose(path, plain_path(terms, average), rtol=1e-6)

    result = extended_bb(FORMS[form], B, **TERMS[terms], average=average)
    assert result.success
    assert result.nit < 700
    np.testing.assert_allclose(result.x, B / DIAGONAL, atol=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_the_adaptive_step_is_the_long_one_or_the_shortest_of_ten_short_ones(form):
    path = [START]
    result = extended_bb(
        FORMS[form], B, adaptive=True, max_iter=30, callback=path.append, trace=True
    )
    squares = (np.array(path) @ A - B) ** 2
    long_steps = squares.sum(axis=1) / (squares @ DIAGONAL)
    short_steps = squares @ DIAGONAL / (squares @ DIAGONAL**2)
    is_aligned = short_steps >= 0.8 * long_steps
    assert 0 < is_aligned.sum() < is_aligned.size
    for k in range(1, 30):
        shortest = short_steps[max(k - 10, 0) : k].min()
        expected = long_steps[k - 1] if is_aligned[k - 1] else shortest
        assert result.trace["step"][k] == pytest.approx(expected)

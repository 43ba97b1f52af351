import numpy as np
import pytest
from scipy.optimize import approx_fprime

from convexlab.surfaces.process import GaussianProcess, _negative_log_likelihood

POINTS = np.random.default_rng(0).uniform(-1, 1, (30, 2))
Y = np.sin(3 * POINTS[:, 0])


def test_the_likelihoods_gradient_matches_its_differences():
    logarithms = np.array([0.3, -2.0, 0.1, 0.6])
    _, gradient = _negative_log_likelihood(logarithms, POINTS, Y)
    differences = approx_fprime(logarithms, lambda at: _negative_log_likelihood(at, POINTS, Y)[0])
    assert gradient == pytest.approx(differences, abs=1e-4)


def test_it_is_accurate_among_the_runs_and_unsure_far_from_them():
    process = GaussianProcess(POINTS, Y)
    near_and_far = np.array([[0.2, 0.0], [5.0, 0.0]])
    near_variance, far_variance = process.covariance(near_and_far).diagonal()
    assert process.mean(near_and_far)[0] == pytest.approx(np.sin(0.6), abs=0.02)
    assert far_variance > 100 * near_variance

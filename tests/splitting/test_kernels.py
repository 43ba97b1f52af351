import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import wrightomega

from convexlab import splitting as sp


@given(st.floats(-700, 1e6), st.sampled_from([1e-8, 1.0, 1e6]))
def test_the_entropy_step_is_the_wright_omega_function(mirror, mu):
    expected = wrightomega(mirror + np.log(mu)) / mu
    assert sp.Entropy(mu)._point(np.array([mirror]))[0] == pytest.approx(expected, rel=1e-12)


@given(st.floats(-1 + 1e-9, 3 - 1e-9), st.sampled_from([1e-8, 1.0, 1e6]))
def test_the_fermi_dirac_step_inverts_its_gradient(x, mu):
    kernel = sp.FermiDirac(-1, 3, mu)
    assert kernel._point(kernel._mirror(np.array([x])))[0] == pytest.approx(x, abs=1e-12)

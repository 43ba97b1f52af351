import numpy as np
import pytest
from scipy import io, sparse
from scipy.sparse.linalg import aslinearoperator, spsolve

from convexlab.barzilai_borwein import extended_bb

# A second difference, with its variables in units from 1 to 30.
N = 60
UNITS = np.geomspace(1, 30, N)
DIFFERENCES = sparse.diags_array([-1, 2.1, -1], offsets=[-1, 0, 1], shape=(N, N)).toarray()
A = UNITS[:, None] * DIFFERENCES * UNITS
B = np.cos(np.arange(N))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("rule", [{"adaptive": True}, {"delays": 3}, {"powers": 1}])
def test_a_preconditioner_is_a_change_of_variables(form, rule):
    root = np.sqrt(A.diagonal())
    scaled = extended_bb(A / np.outer(root, root), B / root, max_iter=12, trace=True, **rule)
    for M in (1 / A.diagonal(), form(np.diag(1 / A.diagonal()))):
        result = extended_bb(form(A), B, M=M, trace=True, **rule)
        assert result.trace["step"][:12] == pytest.approx(scaled.trace["step"], rel=1e-6)
        assert result.success
        assert result.x == pytest.approx(np.linalg.solve(A, B), abs=1e-7)


def test_an_indefinite_preconditioner_is_no_success():
    result = extended_bb(A, B, M=-np.eye(N))
    assert not result.success
    assert "A or M is not positive definite" in result.message


@pytest.mark.slow
def test_real_matrices_agree_with_a_direct_solve(mirror):
    paths = sorted(mirror.glob("matrices/*.mtx"))
    assert paths
    for path in paths:
        matrix = sparse.csc_array(io.mmread(path))
        b = matrix @ np.cos(np.arange(matrix.shape[0]))
        result = extended_bb(matrix, b, adaptive=True, M="jacobi", rtol=1e-12)
        assert result.success, path.name
        assert result.x == pytest.approx(spsolve(matrix, b), abs=1e-5)

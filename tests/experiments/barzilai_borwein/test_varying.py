import numpy as np

from convexlab.barzilai_borwein import extended_bb
from convexlab.experiments.barzilai_borwein import varying


def test_the_plain_loop_with_varying_terms_takes_the_librarys_steps():
    diagonal = np.geomspace(1, 100, 12)
    path = varying.descend(diagonal, varying.SCHEDULES[varying.PLAIN], "curvatures", None)
    seen = []
    extended_bb(diagonal, np.zeros(12), np.ones(12), tol=0, max_iter=10, callback=seen.append)
    np.testing.assert_allclose(path[1:11], seen, atol=1e-9)

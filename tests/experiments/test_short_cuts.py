"""The short cuts that the experiments take change no number."""

import os
import sys

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.svm import SVC, _libsvm

from convexlab.barzilai_borwein import extended_bb
from convexlab.ensemble.pool import bag
from convexlab.experiments.barzilai_borwein import varying
from convexlab.experiments.fixed_point import machines
from convexlab.experiments.splitting.instances import make_instances
from convexlab.experiments.splitting.kernel_race import errors_with
from convexlab.experiments.splitting.problems import all_problems
from convexlab.experiments.splitting.tuning import errors_until, methods_for
from convexlab.experiments.work import mapped, progress


@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize("binding", ["as it is", "changed"])
def test_one_gram_matrix_gives_each_machines_own_votes(classes, binding, monkeypatch):
    X, y = make_classification(150, 6, n_informative=4, n_classes=classes, random_state=0)
    y[0] = classes  # a class that a third of the samples lack
    pool = bag(SVC(gamma="auto"), X[:120], y[:120], 12, np.random.default_rng(1))
    expected = np.column_stack([member.estimator.predict(X) for member in pool.members])
    if binding == "changed":
        fit = _libsvm.fit

        def renumbered(*arguments, **options):
            support, *rest = fit(*arguments, **options)
            return support[::-1] if options["kernel"] == "precomputed" else support, *rest

        monkeypatch.setattr(_libsvm, "fit", renumbered)
    else:
        monkeypatch.delattr(machines, "bag")  # so that falling back fails
    votes = machines.bagged_votes(X[:120], y[:120], X[120:], 12, np.random.default_rng(1), 1)
    np.testing.assert_array_equal(votes, expected)


@pytest.mark.skipif(sys.platform != "linux" or os.cpu_count() < 2, reason="needs to fork")
def test_workers_keep_the_order_and_pass_on_errors(monkeypatch):
    monkeypatch.setenv("CONVEXLAB_WORKERS", "2")
    sums, processes = zip(
        *mapped(lambda a, b: (a + b, os.getpid()), enumerate(range(99)), ""), strict=True
    )
    assert list(sums) == list(range(0, 198, 2))
    assert len(set(processes)) > 1
    with pytest.raises(ZeroDivisionError):
        mapped(lambda a: 1 / a, [(2,), (1,), (0,)], "")


def test_only_a_notebook_gets_a_progress_bar(monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert type(progress([1], "")) is type(iter([]))
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    pytest.importorskip("tqdm")
    assert "tqdm" in progress([1], "").__qualname__


def test_the_plain_loop_with_varying_terms_takes_the_librarys_steps():
    diagonal = np.geomspace(1, 100, 12)
    path = varying.descend(diagonal, varying.SCHEDULES[varying.PLAIN], "curvatures", None)
    seen = []
    extended_bb(diagonal, np.zeros(12), np.ones(12), tol=0, max_iter=10, callback=seen.append)
    np.testing.assert_allclose(path[1:11], seen, atol=1e-9)


def test_the_kernel_race_at_the_papers_bound_takes_the_main_races_steps():
    problem = all_problems(make_instances(0, 10, 4))["non-negative least squares"]
    main = errors_until(problem, methods_for(problem)["NPCPM Euclidean"], 0.3, 20, 0)
    np.testing.assert_allclose(errors_with(problem, "NPCPM Euclidean", 0.3, 1, 20), main, 1e-9)

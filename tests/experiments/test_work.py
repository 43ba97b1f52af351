import os
import sys

import pytest

from convexlab.experiments.work import mapped, progress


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

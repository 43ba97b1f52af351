"""What surrounds a script's work. Each job needs a process of its own."""

import os
import subprocess
import sys

SCRIPT = """
import logging, os
from types import SimpleNamespace
from convexlab.errors import ExplainedError
from convexlab.pipeline.job import job

with job(SimpleNamespace(threads=3, log=SimpleNamespace(messages="job.log"))):
    {statement}
"""


def run_job(folder, statement):
    """Return the finished process of a job that runs this statement, and its log."""
    command = [sys.executable, "-c", SCRIPT.format(statement=statement)]
    environment = os.environ | {"CONVEXLAB_SUPERVISOR": str(os.getpid()), "OMP_NUM_THREADS": "3"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done, (folder / "job.log").read_text()


def test_the_threads_go_to_workers_and_not_to_the_libraries(tmp_path):
    message = "'%(OMP_NUM_THREADS)s %(NUMBA_NUM_THREADS)s %(CONVEXLAB_WORKERS)s' % os.environ"
    done, log = run_job(tmp_path, f"logging.getLogger('convexlab').info({message})")
    assert done.returncode == 0
    assert log == done.stderr == "1 1 3\n"


def test_an_explained_error_is_shown_without_a_traceback(tmp_path):
    done, log = run_job(tmp_path, "raise ExplainedError('the cause')")
    assert done.returncode == 1
    assert log == done.stderr == "Error: the cause\n"


def test_any_other_error_leaves_its_traceback_in_the_log(tmp_path):
    done, log = run_job(tmp_path, "import convexlab.absent")
    assert done.returncode == 1
    assert "Traceback" in log
    assert "No module named 'convexlab.absent'" in log

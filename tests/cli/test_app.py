"""What holds for every command: quick help, and errors of one message."""

import subprocess
import sys

import pytest


def test_help_loads_no_numerical_library():
    program = "import sys, convexlab.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not set(modules) & {"numpy", "pandas", "numba", "sklearn"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rebalance absent.csv", "cannot read absent.csv"),
        ("rebalance .", "cannot read"),
        ("rebalance prices.csv --cost lots", "--cost must be"),
        ("rebalance prices.csv --max-weight 0.1", "cannot sum to 1"),
        ("rebalance prices.csv --out x.doc", "must end in"),
        ("rebalance prices.csv --out no/x.csv", "not a folder"),
        ("rebalance prices.csv --encoding klingon", "not a text encoding"),
        ("ensemble seeds.csv --folds 500", "too few for --folds"),
        ("optimize runs.csv --target yeild", "did you mean 'yield'"),
        ("optimize runs.csv --target yield --bounds minutes=9:1", "--bounds must read"),
        ("verify nowhere nowhere", "holds no results"),
    ],
)
def test_an_error_is_one_message(run, line, message):
    finished = run(*line.split())
    (error,) = [text for text in finished.errors.splitlines() if not text.startswith("Note:")]
    assert finished.code == 1
    assert finished.output == ""
    assert error.startswith("Error: ")
    assert message in error

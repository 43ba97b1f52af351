"""The README's example in a new process, beside cvxpy: `python benchmarks/first_answer.py`."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from markdown_table import print_table, rounded

README = (Path(__file__).parent.parent / "README.md").read_text()
OURS = re.findall(r"```python\n(.*?)```", README, re.S)[0]
CVXPY = """
import cvxpy as cp, numpy as np
x = cp.Variable(3)
risk = cp.quad_form(x, np.diag([1.0, 2, 4]))
trades = cp.norm1(x - np.array([0.3, 0.3, 0.4]))
objective = risk / 2 + np.array([0, -0.2, -0.1]) @ x + 0.05 * trades
cp.Problem(cp.Minimize(objective), [x >= 0, cp.sum(x) == 1]).solve()
"""
REPEATS = 5


def seconds(program: str, compiling: str = "") -> float:
    """Time a new process that starts with an empty cache of compiled code."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "CONVEXLAB_COMPILE": compiling}
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", program], env=environment, check=True, capture_output=True
        )
        return time.perf_counter() - start


def main() -> None:
    times = {
        "cvxpy": median(seconds(CVXPY) for _ in range(REPEATS)),
        "`solve_qp`, with an empty cache": median(seconds(OURS) for _ in range(REPEATS)),
        "`solve_qp`, told to compile": seconds(OURS, compiling="always"),
    }
    print_table([{"Program": name, "Seconds": rounded(taken)} for name, taken in times.items()])


if __name__ == "__main__":
    main()

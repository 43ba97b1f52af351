"""What Algorithm 1 costs beside the KD-tree that it needs."""

from functools import partial

import pandas as pd
from scipy.spatial import cKDTree

from convexlab.experiments.frank_wolfe.landscapes import Landscape
from convexlab.experiments.timing import median_seconds
from convexlab.frank_wolfe import local_regression_frank_wolfe
from convexlab.pipeline.results import ResultTable, Timed
from convexlab.pipeline.seeds import stream

# The problem. The table's description and the chapter name its five dimensions.
_VARIABLES = 5
_NOISE = 0.05

SPEED = ResultTable(
    "frank_wolfe/speed",
    "A noisy quadratic in five dimensions",
    samples="d",
    neighbors="the m chosen from the samples",
    task="SciPy's default tree alone, or a whole call with that many iterations",
    seconds=Timed("median of three runs on one thread"),
)


def against_the_tree(seed: int, samples: int) -> pd.DataFrame:
    """Return the table `SPEED`."""
    landscape = Landscape.draw(seed, "quadratic", "interior", _VARIABLES, draw=0)
    X, y = landscape.sample(samples, _NOISE, stream(seed, "frank_wolfe", "speed", samples))

    solve = partial(local_regression_frank_wolfe, X, y, landscape.box, tol=0)
    tasks = {
        "tree": partial(cKDTree, X),
        "0 iterations": partial(solve, max_iter=0),
        "1,000 iterations": partial(solve, max_iter=1000),
    }
    neighbors = solve(max_iter=1).n_neighbors  # which also warms up every task
    seconds = median_seconds(tasks, repeats=3, warm_up=lambda: None)
    rows = [(samples, neighbors, task, time) for task, time in seconds.items()]
    return pd.DataFrame(rows, columns=list(SPEED.columns))

"""The eigenvalue bracket and Lemma 1, checked on every method of the tables."""

from itertools import product

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.experiments.barzilai_borwein.instances import spectrum
from convexlab.experiments.barzilai_borwein.tables import AVERAGES, METHODS, Method
from convexlab.pipeline.results import ResultTable

# The size and the condition number of the tables' smallest problem, since every step is kept.
SIZE = 100

THEORY = ResultTable(
    "barzilai_borwein/theory",
    "Every step of every method on one instance with n = cond = 100",
    method="weights, delays and powers",
    average="steps, or curvatures for equation (6) as printed",
    iteration="k",
    curvature="alpha_(k-1), the reciprocal of the step just taken",
    smallest="the smallest eigenvalue",
    largest="the largest eigenvalue",
    first_error="|d_1^k|, the error along the smallest eigenvalue",
    bound="(1 - smallest / largest)^k",
)


def trace_all_methods(seed: int) -> pd.DataFrame:
    """Record every step of every method under both averages, and return the table THEORY."""
    diagonal = spectrum(seed, n=SIZE, condition=SIZE, draw=0)
    traces = [_trace(method, average, diagonal) for method, average in product(METHODS, AVERAGES)]
    return pd.concat(traces, ignore_index=True)


def _trace(method: Method, average: str, diagonal: Array) -> pd.DataFrame:
    """Return a row for each step of one run."""
    iterates: list[Array] = []
    steps = method.run(diagonal, average, callback=iterates.append, trace=True).trace["step"]

    k = np.arange(1, steps.size + 1)
    smallest = diagonal[0]
    largest = diagonal[-1]
    return pd.DataFrame(
        {
            "method": method.label,
            "average": average,
            "iteration": k,
            "curvature": 1 / steps,
            "smallest": smallest,
            "largest": largest,
            # The minimiser is zero and the matrix diagonal, so a coordinate is an error d_i^k.
            "first_error": np.abs(np.array(iterates)[:, 0]),
            "bound": (1 - smallest / largest) ** k,
        }
    )

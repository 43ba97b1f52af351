"""The paper's test problems: diagonal quadratics with a given condition number."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from convexlab.core.checks import Array
from convexlab.experiments.instances import Arrays
from convexlab.pipeline.seeds import stream


def spectrum(seed: int, n: int, condition: int, draw: int) -> Array:
    """Return `n` ascending eigenvalues: 1, uniform draws in between, and `condition`."""
    rng = stream(seed, "barzilai_borwein", n, condition, draw)
    inner = np.sort(rng.uniform(1, condition, n - 2))
    return np.r_[1.0, inner, condition]


def make_instances(
    seed: int, sizes: Sequence[int], conditions: Sequence[int], draws: int
) -> Arrays:
    """Return a stack of spectra for each row of the tables, under keys like "n=100 cond=1000"."""
    stacks = {}
    for n, condition in product(sizes, conditions):
        spectra = [spectrum(seed, n, condition, draw) for draw in range(draws)]
        stacks[f"n={n} cond={condition}"] = np.stack(spectra)
    return stacks

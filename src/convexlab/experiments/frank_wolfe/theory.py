"""A path in the plane, and Propositions 1 and 2, on quadratics whose L is known."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from convexlab.core.checks import Array
from convexlab.experiments.curves import thinned
from convexlab.experiments.frank_wolfe.landscapes import Landscape
from convexlab.frank_wolfe import Box, frank_wolfe, local_regression_frank_wolfe
from convexlab.frank_wolfe.regression import LocalRegression
from convexlab.pipeline.results import ResultTable
from convexlab.pipeline.seeds import stream

# The paper's d, m and sigma. It prints no experiments, so these are ours.
SAMPLES = 300
NEIGHBORS = 20
NOISE = 0.02

# The path that is drawn: long enough to reach the optimum, from near a far corner.
PATH_STEPS = 60
_PATH_START = (0.05, 0.9)

# The iterates held against Proposition 1, and about how many of them the table keeps.
_OBJECTIVE_STEPS = 300
_KEPT_STEPS = 60

# The iterates held against Proposition 2: the early ones, which lie furthest from the samples.
_GRADIENT_STEPS = 30
# The draws of the noise that estimate its expectation. The flat function comes near the bound, and
# needs a closer estimate.
NOISE_DRAWS = 100
_FLAT_NOISE_DRAWS = 10 * NOISE_DRAWS
# How far the counterexample's samples lie from the box's centre, in each coordinate.
CLUSTER_RADIUS = 0.02

# The two cases of Proposition 2 that are built, not run.
COUNTEREXAMPLE = "counterexample"
FLAT = "flat function"

PATH = ResultTable(
    "frank_wolfe/path",
    "One run in two dimensions",
    kind="sample, optimum, or the method whose iterates these are",
    x1="first coordinate",
    x2="second coordinate",
    value="the noisy observation of a sample; otherwise the true f",
)
OBJECTIVE_BOUND = ResultTable(
    "frank_wolfe/proposition_1",
    "Proposition 1 along runs in two dimensions",
    draw="seed number",
    iteration="k",
    error="f(x^k) - f*",
    bound="the proposition's right side, with the measured gradient errors",
    worst_ratio="largest error / bound over all k of this run",
)
TIGHT = ResultTable(
    "frank_wolfe/tight",
    "Proposition 1 for f(x) = x on [0, 1], with samples that slope the wrong way",
    iteration="k",
    error="f(x^k) - f*",
    bound="the proposition's right side",
)
GRADIENT_BOUND = ResultTable(
    "frank_wolfe/proposition_2",
    "Proposition 2 at the first iterates of a run, and at the counterexample",
    case="samples over the whole box or in its middle, the counterexample, or a flat function",
    iteration="k",
    error="|slope - gradient|, the mean over 100 fresh draws of the noise; 1,000 if flat",
    printed="the bound as printed",
    repaired="the bound with the iterate counted in the diameter",
)


class _SlopeError(NamedTuple):
    """The slope's mean error at a point, and two bounds on it."""

    error: float
    printed: float
    repaired: float


def smoothness(landscape: Landscape) -> float:
    """Return the paper's L, the Lipschitz constant of the gradient, for a quadratic landscape."""
    return 2 * float(np.linalg.norm(landscape.mixing, 2)) ** 2 / landscape.center.size


def slope_errors(landscape: Landscape, trace: Mapping[str, Array]) -> Array:
    """Return the fitted slope less the true gradient, at each iterate of a traced run."""
    return trace["slope"] - np.array([landscape.gradient(x) for x in trace["x"]])


def objective_bound(deviations: Array, lipschitz: float, diameter: float) -> Array:
    """Return Proposition 1's bound for k = 1, 2, ..., from the `slope_errors` at k = 0, 1, ...

    It is ``2 L D^2 / (k + 2) + 2 D (delta^0 + ... + delta^(k-1)) / (k + 1)``.
    """
    k = np.arange(1, len(deviations))
    deltas = np.linalg.norm(deviations, axis=1)
    sums = np.cumsum(deltas)[:-1]
    return 2 * lipschitz * diameter**2 / (k + 2) + 2 * diameter * sums / (k + 1)


def path_in_the_plane(seed: int) -> pd.DataFrame:
    """Return the table `PATH`."""
    landscape = _plane_quadratic(seed, draw=0)
    X, y = landscape.sample(SAMPLES, NOISE, stream(seed, "frank_wolfe", "path"))
    options: dict[str, Any] = {"x0": _PATH_START, "tol": 0, "max_iter": PATH_STEPS, "trace": True}
    local = local_regression_frank_wolfe(X, y, landscape.box, **options)
    exact = frank_wolfe(landscape.value, landscape.gradient, landscape.box, **options)

    rows = [("sample", *x, value) for x, value in zip(X, y, strict=True)]
    paths = {
        "local regression": local.trace["x"],
        "exact gradient": exact.trace["x"],
        "optimum": [landscape.center],
    }
    for kind, path in paths.items():
        rows += [(kind, *x, landscape.value(x)) for x in path]
    return pd.DataFrame(rows, columns=list(PATH.columns))


def proposition_1(seed: int, draws: int) -> pd.DataFrame:
    """Return the table `OBJECTIVE_BOUND`."""
    curves = []
    for draw in range(draws):
        landscape = _plane_quadratic(seed, draw)
        X, y = landscape.sample(SAMPLES, NOISE, stream(seed, "frank_wolfe", "proposition", draw))
        trace = local_regression_frank_wolfe(
            X, y, landscape.box, tol=0, max_iter=_OBJECTIVE_STEPS, trace=True
        ).trace

        errors = landscape.value(trace["x"][1:]) - landscape.optimum
        deviations = slope_errors(landscape, trace)
        bound = objective_bound(deviations, smoothness(landscape), diameter=np.sqrt(2))
        curve = pd.DataFrame(
            {
                "draw": draw,
                "iteration": np.arange(1, errors.size + 1),
                "error": errors,
                "bound": bound,
                "worst_ratio": (errors / bound).max(),
            }
        )
        curves.append(curve.iloc[thinned(errors.size, _KEPT_STEPS)])
    return pd.concat(curves, ignore_index=True)


def near_the_bound() -> pd.DataFrame:
    """Return the table `TIGHT`: f(x) = x on [0, 1], with samples that slope just the wrong way."""
    X = np.linspace(0, 1, NEIGHBORS)[:, None]
    y = -X[:, 0] / 100
    trace = local_regression_frank_wolfe(X, y, Box([0.0], 1.0), trace=True).trace
    bound = objective_bound(trace["slope"] - 1, lipschitz=0.0, diameter=1.0)
    iterations = np.arange(1, bound.size + 1)
    return pd.DataFrame({"iteration": iterations, "error": trace["x"][1:, 0], "bound": bound})


def proposition_2(seed: int) -> pd.DataFrame:
    """Return the table `GRADIENT_BOUND`."""
    rng = stream(seed, "frank_wolfe", "proposition 2")
    landscape = _plane_quadratic(seed, draw=0)
    rows = []
    for case, width, noise in [("whole box", 1.0, NOISE), ("middle", 0.2, NOISE / 10)]:
        for k, error in enumerate(_errors_along_a_run(landscape, width, noise, rng)):
            rows.append((case, k, *error))
    rows.append((COUNTEREXAMPLE, 1, *_error_far_from_the_samples(rng)))
    rows.append((FLAT, 0, *_error_on_a_flat_function(rng)))
    return pd.DataFrame(rows, columns=list(GRADIENT_BOUND.columns))


def _plane_quadratic(seed: int, draw: int) -> Landscape:
    return Landscape.draw(seed, "quadratic", "interior", n=2, draw=draw)


def _errors_along_a_run(
    landscape: Landscape, width: float, noise: float, rng: np.random.Generator
) -> list[_SlopeError]:
    """Return the error at each iterate, with samples in a central square of this width."""
    X = 0.5 + width * (rng.random((SAMPLES, 2)) - 0.5)
    y, *redrawn = landscape.value(X) + noise * rng.normal(size=(NOISE_DRAWS + 1, SAMPLES))
    run = local_regression_frank_wolfe(
        X, y, landscape.box, n_neighbors=NEIGHBORS, tol=0, max_iter=_GRADIENT_STEPS, trace=True
    )
    # Fresh noise, since the iterates depend on the noise that they were made with.
    regressions = [LocalRegression(X, fresh_y) for fresh_y in redrawn]
    return [_slope_error(landscape, X, regressions, x, noise) for x in run.trace["x"]]


def _error_far_from_the_samples(rng: np.random.Generator) -> _SlopeError:
    """Return the counterexample: |x|^2 / 2 at a corner, from exact samples near the centre."""
    bowl = Landscape("quadratic", mixing=np.eye(2), center=np.zeros(2))
    X = 0.5 + rng.uniform(-CLUSTER_RADIUS, CLUSTER_RADIUS, (NEIGHBORS, 2))
    regression = LocalRegression(X, bowl.value(X))
    return _slope_error(bowl, X, [regression], x=np.ones(2), noise=0.0)


def _error_on_a_flat_function(rng: np.random.Generator) -> _SlopeError:
    """Return the error with L = 0 and samples on a circle: only Jensen's inequality is lost."""
    flat = Landscape("quadratic", mixing=np.zeros((2, 2)), center=np.zeros(2))
    angles = 2 * np.pi * np.arange(NEIGHBORS) / NEIGHBORS
    X = np.column_stack([np.cos(angles), np.sin(angles)])
    observations = rng.normal(0, NOISE, (_FLAT_NOISE_DRAWS, NEIGHBORS))
    regressions = [LocalRegression(X, y) for y in observations]
    return _slope_error(flat, X, regressions, x=np.zeros(2), noise=NOISE)


def _slope_error(
    landscape: Landscape, X: Array, regressions: list[LocalRegression], x: Array, noise: float
) -> _SlopeError:
    """Return the slope's error at x, as the mean over regressions that differ only in their noise.

    Proposition 2 bounds it by ``sqrt(n sigma^2 + m L^2 D^4 / 4) / rho``, where D is the diameter
    of the neighbours and rho the least singular value of their centred matrix.
    """
    fits = [regression.fit(x, NEIGHBORS) for regression in regressions]
    gradient = landscape.gradient(x)
    error = np.mean([np.linalg.norm(fit.slope - gradient) for fit in fits])

    neighbors = X[fits[0].neighbors]
    rho = np.linalg.svd(neighbors - neighbors.mean(axis=0), compute_uv=False)[-1]

    def bound(diameter: float) -> float:
        squared_bias = len(neighbors) * smoothness(landscape) ** 2 * diameter**4 / 4
        return np.sqrt(x.size * noise**2 + squared_bias) / rho

    return _SlopeError(
        error=float(error),
        printed=bound(pdist(neighbors).max()),
        repaired=bound(pdist(np.vstack([neighbors, x])).max()),
    )

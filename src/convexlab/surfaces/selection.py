"""Choosing a model of the response by cross-validation."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.surfaces.polynomials import Indices, LocalQuadratic, Quadratic, second_order_terms
from convexlab.surfaces.process import GaussianProcess
from convexlab.surfaces.surface import Constant, Surface

LOCAL = "local"
QUADRATIC = "quadratic"
PROCESS = "gaussian-process"

# The usual ten folds. With up to twice as many rows, each row is a fold of its own.
_FOLDS = 10

# So many held-out rows tell the models apart well enough, and further folds would only cost time.
_MAX_HELD_OUT_ROWS = 1000

# Limits on a quadratic with interactions, for the time of its eigendecomposition and the memory of
# its design matrix (240 MB). With over twice as many terms as rows, it is mostly its prior.
_MAX_TERMS = 1000
_MAX_DESIGN_CELLS = 30_000_000
_MAX_TERMS_PER_ROW = 2

# Limits on local fits, which are made anew at every point. 66 terms are those of ten settings.
_MAX_LOCAL_TERMS = 66
_MAX_NEIGHBORS = 2000

# A wider neighbourhood would hardly be local, and a narrower one would follow the noise.
_MAX_SHARE_OF_NEIGHBORS = 0.7
_MIN_NEIGHBORS_PER_TERM = 4

# Evidence is twice the log-likelihood ratio of two models' held-out predictions. On the usual
# scale for that, 6 is strong and tells them apart. 2 is the least worth a mention, and is what
# another model needs to displace the simpler quadratic.
_CLEAR_EVIDENCE = 6.0
_EVIDENCE_AGAINST_QUADRATIC = 2.0

# A smaller mean squared error is rounding. Exact fits tie at it, and it has a logarithm.
_MIN_ERROR = 1e-24

# Fits a surface to points and their responses.
Fit = Callable[[Array, Array], Surface]


class Model(NamedTuple):
    """A way to fit a surface, with its record in the cross-validation."""

    method: str
    fit: Fit
    residuals: Array  # of the first rows, each predicted while it was held out

    @property
    def error(self) -> float:
        """The mean squared error on held-out rows."""
        return max(float(np.mean(self.residuals**2)), _MIN_ERROR)


class Ranking(NamedTuple):
    """The outcome of a cross-validation."""

    models: list[Model]  # the best first
    baseline: Model  # the mean alone

    @property
    def best(self) -> Model:
        return self.models[0]

    @property
    def is_conclusive(self) -> bool:
        """Whether the best model predicts clearly better than the mean does."""
        return self._is_clearly_worse(self.baseline)

    @property
    def runners_up(self) -> list[Model]:
        """The models that the data cannot tell from the best, and the one that assumes no shape."""
        return [
            model
            for model in self.models[1:]
            if model.method == PROCESS or not self._is_clearly_worse(model)
        ]

    def explained_variance(self) -> dict[str, float]:
        """Return the share of the held-out variance that each method's best model explains."""
        # A better model comes later, and so overwrites a worse one of its method.
        worst_first = reversed(self.models)
        return {model.method: 1 - model.error / self.baseline.error for model in worst_first}

    def _is_clearly_worse(self, model: Model) -> bool:
        evidence = len(model.residuals) * np.log(model.error / self.best.error)
        return bool(evidence > _CLEAR_EVIDENCE)


def cross_validate(points: Array, y: Array, method: str | None) -> Ranking:
    """Rank the models that suit the data, or only those of `method`.

    The rows must come in random order. A fit and its tuning never see the rows that test it.
    """
    folds = _folds(len(y))
    models = [
        Model(name, fit, _held_out_residuals(fit, points, y, folds))
        for name, fit in _suitable_fits(points)
        if method is None or method == name
    ]
    if not models:
        raise ExplainedError("--method local needs more rows, or fewer settings")
    baseline = Model("constant", Constant, _held_out_residuals(Constant, points, y, folds))
    return Ranking(sorted(models, key=_penalised_error), baseline)


def _folds(rows: int) -> list[Indices]:
    """Return the rows to hold out in turn. Together they are the first rows, in their order."""
    count = rows if rows <= 2 * _FOLDS else _FOLDS
    folds = np.array_split(np.arange(rows), count)
    folds_needed = max(_MAX_HELD_OUT_ROWS // len(folds[0]), 1)
    return [fold[:_MAX_HELD_OUT_ROWS] for fold in folds[:folds_needed]]


def _held_out_residuals(fit: Fit, points: Array, y: Array, folds: list[Indices]) -> Array:
    residuals = []
    for fold in folds:
        surface = fit(np.delete(points, fold, axis=0), np.delete(y, fold))
        residuals.append(surface.mean(points[fold]) - y[fold])
    return np.concatenate(residuals)


def _penalised_error(model: Model) -> float:
    """Return the error by which models are ranked, which favours a quadratic in a near tie."""
    if model.method == QUADRATIC:
        return model.error
    return model.error * np.exp(_EVIDENCE_AGAINST_QUADRATIC / len(model.residuals))


def _suitable_fits(points: Array) -> Iterator[tuple[str, Fit]]:
    """Yield each fit that the rows can support at a fair cost, with the name of its method."""
    rows, columns = points.shape

    # A quadratic without interactions, and one with them.
    pairs = second_order_terms(points, interactions=False)
    yield QUADRATIC, partial(Quadratic, pairs)
    all_pairs = columns * (columns + 1) / 2
    if 1 < all_pairs <= min(_MAX_TERMS, _MAX_TERMS_PER_ROW * rows, _MAX_DESIGN_CELLS / rows):
        pairs = second_order_terms(points, interactions=True)
        yield QUADRATIC, partial(Quadratic, pairs)

    yield PROCESS, GaussianProcess

    # Local fits with the terms of the larger quadratic, in up to three widths.
    terms = 1 + columns + len(pairs)
    widest = min(_MAX_SHARE_OF_NEIGHBORS * rows, _MAX_NEIGHBORS)
    for neighbors in (widest, widest / 3, widest / 9):
        if terms <= _MAX_LOCAL_TERMS and neighbors >= _MIN_NEIGHBORS_PER_TERM * terms:
            yield LOCAL, partial(LocalQuadratic, pairs, int(neighbors))

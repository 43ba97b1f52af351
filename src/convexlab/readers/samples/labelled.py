"""Rows of features, each with a class."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array


@dataclass(frozen=True)
class Labelled:
    """Features, with NaN where one is missing, and each row's index into `classes`."""

    features: Array
    labels: NDArray[np.intp]
    classes: NDArray[np.generic]

    @classmethod
    def of(cls, features: Array, targets: NDArray[np.generic]) -> "Labelled":
        """Return samples whose classes are the distinct targets, sorted."""
        classes, labels = np.unique(targets, return_inverse=True)
        return cls(features, labels, classes)

    def class_name(self, index: int) -> str:
        """Return a class as it is shown to the user: 1.0 is "1"."""
        value = self.classes[index].item()
        return f"{value:.15g}" if isinstance(value, float) else str(value)

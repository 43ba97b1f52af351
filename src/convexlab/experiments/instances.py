"""Instance files: named arrays that one rule makes and a notebook reads."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from convexlab.files import written_atomically

Arrays = dict[str, NDArray[Any]]


def write_instances(path: str | Path, arrays: dict[str, Any]) -> None:
    """Save the arrays in one .npz file."""
    with written_atomically(Path(path)) as temporary:
        np.savez(temporary, **arrays)


def read_instances(path: str | Path) -> Arrays:
    """Return all the arrays of an instance file, by name."""
    with np.load(path) as stored:
        return dict(stored)

"""Random streams named by what they are for."""

import hashlib

import numpy as np


def stream(seed: int, *name: str | int) -> np.random.Generator:
    """Return a generator that depends on ``seed`` and ``name`` alone.

    No draw then depends on which other sizes or data sets a run holds, or on their order. An
    example of a name is ``"simplex", n, draw``.
    """
    # Python's own hash of a string differs between processes.
    digest = hashlib.sha256("/".join(map(str, name)).encode()).digest()
    key = int.from_bytes(digest[:16], "big")  # 128 bits, as many as NumPy's seeding keeps
    return np.random.default_rng([seed, key])

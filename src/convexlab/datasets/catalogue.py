"""The LIBSVM sets (Chang and Lin, 2011; from UCI and Statlog), and how a copy is verified."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.reading import DataError
from convexlab.readers.samples.labelled import Labelled
from convexlab.readers.samples.libsvm import parse_libsvm
from convexlab.readers.tabular.streams import read_bytes


class Entry(NamedTuple):
    """One set: its place on the server, its size, and the digest of its values."""

    address: str  # below the server's folder of data sets
    rows: int
    features: int
    digest: str  # of the parsed values, since copies in circulation differ in white space

    @property
    def file_name(self) -> str:
        return self.address.rpartition("/")[2]

    def verified(self, path: Path) -> Labelled:
        """Return the data in a copy of the set, or raise a DataError that says how it differs."""
        text = read_bytes(path).decode("latin-1")  # takes any bytes, so the parser names the fault
        if text.lstrip().startswith("<"):
            raise DataError("it is an HTML page, not data")
        features, targets = parse_libsvm(text, self.file_name, width=self.features)
        if len(targets) != self.rows:
            raise DataError(f"it has {len(targets)} rows instead of {self.rows}")
        if _digest(features, targets) != self.digest:
            raise DataError("its values differ from the known ones")
        return Labelled.of(features, targets)


def _digest(features: Array, targets: Array) -> str:
    """Return the SHA-256 of the rows, each its target and its features as little-endian floats."""
    values = np.column_stack([targets, features]) + 0.0  # -0.0 becomes 0.0
    return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()


CATALOGUE = {
    "breast-cancer": Entry(
        address="binary/breast-cancer_scale",
        rows=683,
        features=10,
        digest="36eaa1191b5e9b7f31b8019bad84c45e50f556bebdf029a5599d9b42cbd6feaa",
    ),
    "australian": Entry(
        address="binary/australian_scale",
        rows=690,
        features=14,
        digest="a7f4bc724a4dda0a87c8b19e21b9ac81a02026b12cae915aa212834ac0aa635f",
    ),
    "ionosphere": Entry(
        address="binary/ionosphere_scale",
        rows=351,
        features=34,
        digest="86ff400995d9fa6dfe46e6d1a537650c2f584da19aa71bad1025aa86fb9d7395",
    ),
    "iris": Entry(
        address="multiclass/iris.scale",
        rows=150,
        features=4,
        digest="9e237dc1ff87fad61869e7e56ab150a27ce7f0a2a6b69ca08fa6a4fcb1337d0e",
    ),
    "segment": Entry(
        address="multiclass/segment.scale",
        rows=2310,
        features=19,
        digest="c22acac43fb66c80250e3a89e477155f51a34f6c379d2ae93f4e364a9366b423",
    ),
    "heart": Entry(
        address="binary/heart_scale",
        rows=270,
        features=13,
        digest="80744b643311205c0de64ad14e300415432a4c3a81ac9acd1c24e8b74d3bd93b",
    ),
    "glass": Entry(
        address="multiclass/glass.scale",
        rows=214,
        features=9,
        digest="2097f1e611549f59457b911daac0665a0537376456791c85763833b9c29715f0",
    ),
}

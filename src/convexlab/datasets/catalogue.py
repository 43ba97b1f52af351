"""The LIBSVM sets (Chang and Lin, 2011; from UCI and Statlog), and how to know them."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from convexlab.readers.reading import DataError
from convexlab.readers.samples.labelled import Labelled
from convexlab.readers.samples.libsvm import parse_libsvm
from convexlab.readers.tabular.text import read_bytes


class Entry(NamedTuple):
    """`digest` is of the parsed values, since copies in circulation differ in white space."""

    address: str
    rows: int
    features: int
    digest: str

    @property
    def file_name(self) -> str:
        return self.address.rpartition("/")[2]

    def verified(self, path: Path) -> Labelled:
        text = read_bytes(path).decode("latin-1")
        if text.lstrip().startswith("<"):
            raise DataError("it is an HTML page, not data")
        features, targets = parse_libsvm(text, self.file_name, self.features)
        if len(targets) != self.rows:
            raise DataError(f"it has {len(targets)} rows instead of {self.rows}")
        values = np.column_stack([targets, features]) + 0.0  # -0.0 becomes 0.0
        if hashlib.sha256(values.astype("<f8").tobytes()).hexdigest() != self.digest:
            raise DataError("its values differ from the known ones")
        return Labelled.of(features, targets)


CATALOGUE = {
    "breast-cancer": Entry(
        "binary/breast-cancer_scale", 683, 10,
        "36eaa1191b5e9b7f31b8019bad84c45e50f556bebdf029a5599d9b42cbd6feaa",
    ),
    "australian": Entry(
        "binary/australian_scale", 690, 14,
        "a7f4bc724a4dda0a87c8b19e21b9ac81a02026b12cae915aa212834ac0aa635f",
    ),
    "ionosphere": Entry(
        "binary/ionosphere_scale", 351, 34,
        "86ff400995d9fa6dfe46e6d1a537650c2f584da19aa71bad1025aa86fb9d7395",
    ),
    "iris": Entry(
        "multiclass/iris.scale", 150, 4,
        "9e237dc1ff87fad61869e7e56ab150a27ce7f0a2a6b69ca08fa6a4fcb1337d0e",
    ),
    "segment": Entry(
        "multiclass/segment.scale", 2310, 19,
        "c22acac43fb66c80250e3a89e477155f51a34f6c379d2ae93f4e364a9366b423",
    ),
    "heart": Entry(
        "binary/heart_scale", 270, 13,
        "80744b643311205c0de64ad14e300415432a4c3a81ac9acd1c24e8b74d3bd93b",
    ),
    "glass": Entry(
        "multiclass/glass.scale", 214, 9,
        "2097f1e611549f59457b911daac0665a0537376456791c85763833b9c29715f0",
    ),
}  # fmt: skip

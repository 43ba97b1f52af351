"""The LIBSVM text format: a label, then index:value pairs."""

import math
import re
from array import array

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.reading import MAX_CELLS, MAX_COLUMNS, DataError, Notify

_ROW_WITH_FEATURES = re.compile(r"^[ \t]*[^\s,;#]+[ \t]+(qid:\S+[ \t]+)?\d+:[^\s:,;]+(\s|$)", re.M)
_DATE_AND_TIME = re.compile(r"\s*\d+[-/.]\d+[-/.]\d+")


def looks_like_libsvm(text: str) -> bool:
    found = _ROW_WITH_FEATURES.search(text, 0, 2**20)
    return found is not None and not _DATE_AND_TIME.match(found.group())


def parse_libsvm(
    text: str, name: str, width: int | None = None, notify: Notify = lambda _: None
) -> tuple[Array, Array]:
    """Return the dense features and the labels.

    Indices count from one, unless a zero occurs. With `width` stated, they always do.
    """
    labels, rows, columns, values = array("d"), array("q"), array("q"), array("d")
    counts: tuple[int, set[int]] | None = None
    for number, line in enumerate(text.split("\n"), 1):
        if not (tokens := line.partition("#")[0].split()):
            continue
        if not labels and counts is None and len(tokens) > 1 and all(map(str.isdecimal, tokens)):
            counts = (number, set(map(int, tokens)))
            continue
        try:
            label, features = _parse_row(tokens, width)
        except ValueError as error:
            raise DataError(f"{name}, line {number}: {error}") from None
        rows.extend([len(labels)] * len(features))
        labels.append(label)
        columns.extend(features)
        values.extend(features.values())
    if not columns:
        raise DataError(f"{name} holds no features")
    if counts is not None:
        if len(labels) not in counts[1]:
            raise DataError(
                f"{name}, line {counts[0]}: this looks like a line of counts, but none of them is "
                f"the {len(labels):,} rows that follow; is the file cut short?"
            )
        notify(f"{name}: skipped line {counts[0]}, which counts the rows.")
    index = np.array(columns)
    index -= min(index.min(), 1)
    shape = (len(labels), width or int(index.max()) + 1)
    if shape[0] * shape[1] > MAX_CELLS:
        raise DataError(
            f"{name} has {shape[0]:,} rows of {shape[1]:,} features, "
            f"past the limit of {MAX_CELLS:,} values"
        )
    dense = np.zeros(shape)
    dense[np.array(rows), index] = values
    return dense, np.array(labels)


def _parse_row(tokens: list[str], width: int | None) -> tuple[float, dict[int, float]]:
    try:
        label = float(tokens[0])
    except ValueError:
        label = math.nan
    if not math.isfinite(label):
        raise ValueError(f"the label {tokens[0][:40]!r} is not one number")
    features: dict[int, float] = {}
    for token in tokens[1:]:
        key, _, text = token.partition(":")
        if key == "qid":
            continue
        try:
            index, value = int(key), float(text)
        except ValueError:
            raise ValueError(f"{token[:40]!r} is not of the form index:value") from None
        if not bool(width) <= index <= (width or MAX_COLUMNS):
            raise ValueError(
                f"feature index {index} is outside the limit of {width or MAX_COLUMNS:,}"
            )
        if index in features or math.isinf(value):
            raise ValueError(
                f"feature {index} is {'given twice' if index in features else 'infinite'}"
            )
        features[index] = value
    return label, features

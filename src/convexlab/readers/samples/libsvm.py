"""The LIBSVM text format: on each line a label, and then index:value pairs."""

import math
import re
from array import array
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.reading import MAX_CELLS, MAX_COLUMNS, DataError, Notify

_ROW_WITH_FEATURES = re.compile(
    r"""
    ^[ \t]* [^\s,;#]+ [ \t]+        # the label
    (qid:\S+ [ \t]+)?               # the query, in data for ranking
    \d+:[^\s:,;]+ (\s|$)            # the first index:value
    """,
    re.MULTILINE | re.VERBOSE,
)
# "2024-01-31 16:00" has that form too.
_DATE = re.compile(r"\s*\d+[-/.]\d+[-/.]\d+")
# A row with features is sought this far, past any comments and empty rows.
_SEARCHED_CHARACTERS = 2**20
# A message quotes this much of a token, which is enough to find it.
_QUOTED_CHARACTERS = 40


class _CountLine(NamedTuple):
    """A first line of whole numbers, with which some programs state the size of the data."""

    line: int
    counts: set[int]


def looks_like_libsvm(text: str) -> bool:
    """Tell whether a text has a line that begins with a label and an index:value pair."""
    found = _ROW_WITH_FEATURES.search(text, 0, _SEARCHED_CHARACTERS)
    return found is not None and not _DATE.match(found.group())


def parse_libsvm(
    text: str, name: str, width: int | None = None, notify: Notify = lambda _: None
) -> tuple[Array, Array]:
    """Return the dense features and the labels.

    Indices count from one, unless a zero occurs. With the `width` stated, they always do.
    """
    allowed = range(1, width + 1) if width else range(MAX_COLUMNS + 1)
    count_line = None
    # Typed arrays take a fraction of the memory of lists.
    labels = array("d")
    rows = array("q")
    indices = array("q")
    values = array("d")
    for line, content in enumerate(text.split("\n"), 1):
        tokens = content.partition("#")[0].split()
        if not tokens:
            continue
        if not labels and count_line is None and _are_counts(tokens):
            count_line = _CountLine(line, set(map(int, tokens)))
            continue
        try:
            label = _parse_label(tokens[0])
            features = _parse_features(tokens[1:], allowed)
        except ValueError as error:
            raise DataError(f"{name}, line {line}: {error}") from None
        rows.extend([len(labels)] * len(features))
        indices.extend(features)
        values.extend(features.values())
        labels.append(label)

    if not indices:
        raise DataError(f"{name} holds no features")
    if count_line is not None:
        _check_count_line(count_line, len(labels), name, notify)

    columns = np.array(indices)
    if columns.min() > 0:
        columns -= 1
    dense = _zeros(len(labels), width or int(columns.max()) + 1, name)
    dense[np.array(rows), columns] = values
    return dense, np.array(labels)


def _are_counts(tokens: list[str]) -> bool:
    """Tell whether a line has several whole numbers. One alone is a label without features."""
    return len(tokens) > 1 and all(map(str.isdecimal, tokens))


def _check_count_line(count_line: _CountLine, rows: int, name: str, notify: Notify) -> None:
    if rows not in count_line.counts:
        raise DataError(
            f"{name}, line {count_line.line}: this looks like a line of counts, but none of them "
            f"is the {rows:,} rows that follow; is the file cut short?"
        )
    notify(f"{name}: skipped line {count_line.line}, which counts the rows.")


def _parse_label(token: str) -> float:
    try:
        label = float(token)
    except ValueError:
        label = math.nan
    if not math.isfinite(label):
        raise ValueError(f"the label {token[:_QUOTED_CHARACTERS]!r} is not one number")
    return label


def _parse_features(tokens: list[str], allowed: range) -> dict[int, float]:
    """Return a row's values by their index. NaN is a gap."""
    lowest = allowed.start
    highest = allowed.stop - 1
    features: dict[int, float] = {}
    for token in tokens:
        key, _, text = token.partition(":")
        if key == "qid":
            continue
        try:
            index = int(key)
            value = float(text)
        except ValueError:
            shown = token[:_QUOTED_CHARACTERS]
            raise ValueError(f"{shown!r} is not of the form index:value") from None
        if not lowest <= index <= highest:
            raise ValueError(f"feature index {index} is outside the limit of {highest:,}")
        if index in features:
            raise ValueError(f"feature {index} is given twice")
        if math.isinf(value):
            raise ValueError(f"feature {index} is infinite")
        features[index] = value
    return features


def _zeros(rows: int, features: int, name: str) -> Array:
    if rows * features > MAX_CELLS:
        raise DataError(
            f"{name} has {rows:,} rows of {features:,} features, "
            f"past the limit of {MAX_CELLS:,} values"
        )
    return np.zeros((rows, features))

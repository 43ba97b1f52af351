"""The LIBSVM text format: on each line a label, and then index:value pairs."""

import math
import re
from array import array
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.reading import MAX_CELLS, MAX_COLUMNS, DataError, Notify
from convexlab.readers.tabular.cells import excerpt

# This takes in related formats too, which must be refused and not read as a table of words.
_SPARSE_ROW = re.compile(
    r"""
    ^[ \t]*+ (?!\d+[-/.]\d+[-/.]\d)     # no date, as in 2024-01-31 16:00
    (?: [^\s,;\#]++ (?:,\d++)*+ )       # the label, or several
    (?: [ \t]++ \|\S*+ )?               # the name of a group of features
    (?: (?: [ \t]++ [^\s:,;\#]++ : [^\s,;\#]++ ){3}                        # three pairs,
      | (?: [ \t]++ [^\s:,;\#]++ : [^\s,;\#]++ )++ [ \t\r]*+ (?:\#|$)      # or nothing but pairs
    )
    """,
    re.MULTILINE | re.VERBOSE,
)
# A row of several cells. A lone label fits either format, and is not counted.
_ANY_ROW = re.compile(r"^[ \t]*+[^\s,;#]*+(?:[,;]|[ \t]++[^\s#])", re.MULTILINE)


class _CountLine(NamedTuple):
    """A first line of whole numbers, with which some programs state the size of the data."""

    line: int
    counts: set[int]


def has_sparse_row(start: str) -> bool:
    """Tell whether the start of a text has any row of a label and index:value pairs."""
    return ":" in start and _SPARSE_ROW.search(start) is not None


def looks_like_libsvm(text: str) -> bool:
    """Tell whether at least half the rows of a text are a label and index:value pairs."""
    sparse_rows = len(_SPARSE_ROW.findall(text))
    return sparse_rows > 0 and 2 * sparse_rows >= len(_ANY_ROW.findall(text))


def parse_libsvm(
    text: str, name: str, width: int | None = None, notify: Notify = lambda _: None
) -> tuple[Array, NDArray[Any]]:
    """Return the dense features and the labels, which are all numbers or all words.

    Indices count from one, unless a zero occurs. With the `width` stated, they always do.
    """
    allowed = range(1, width + 1) if width else range(MAX_COLUMNS + 1)
    count_line = None
    first_lines: dict[str, int] = {}  # for each distinct label
    # Typed arrays take a fraction of the memory of lists.
    label_lines = array("q")  # for each row, the first line of its label
    rows = array("q")
    indices = array("q")
    values = array("d")
    for line, content in enumerate(text.split("\n"), 1):
        tokens = content.partition("#")[0].split()
        if not tokens:
            continue
        if not first_lines and count_line is None and _are_counts(tokens):
            count_line = _CountLine(line, set(map(int, tokens)))
            continue
        try:
            features = _parse_features(tokens[1:], allowed)
        except ValueError as error:
            raise DataError(f"{name}, line {line}: {error}") from None
        rows.extend([len(label_lines)] * len(features))
        indices.extend(features)
        values.extend(features.values())
        label_lines.append(first_lines.setdefault(tokens[0], line))

    if not indices:
        raise DataError(f"{name} holds no features")
    labels = _labels(first_lines, np.array(label_lines), name)
    if count_line is not None:
        _check_count_line(count_line, len(labels), name, notify)

    columns = np.array(indices)
    if columns.min() > 0:
        columns -= 1
    dense = _zeros(len(labels), width or int(columns.max()) + 1, name)
    dense[np.array(rows), columns] = values
    return dense, labels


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


def _labels(first_lines: dict[str, int], label_lines: NDArray[np.int64], name: str) -> NDArray[Any]:
    """Return each row's label. Where most are numbers, a word among them is an error."""
    codes = np.searchsorted(list(first_lines.values()), label_lines)
    numbers = np.array(list(map(_number_or_nan, first_lines)))
    are_numbers = np.isfinite(numbers)[codes].mean() > 0.5
    for (label, line), number in zip(first_lines.items(), numbers, strict=True):
        is_one_word = label != "?" and "," not in label and ":" not in label
        if not (math.isfinite(number) if are_numbers else is_one_word):
            kind = "number" if are_numbers else "class"
            raise DataError(f"{name}, line {line}: the label {excerpt(label)} is not one {kind}")
    return numbers[codes] if are_numbers else np.array(list(first_lines))[codes]


def _number_or_nan(token: str) -> float:
    try:
        return float(token)
    except ValueError:
        return math.nan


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
            raise ValueError(f"{excerpt(token)} is not of the form index:value") from None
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

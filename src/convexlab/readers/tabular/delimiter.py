"""The delimiter of a text: the one that splits its lines into the most regular rows."""

import csv
from collections import Counter
from itertools import islice

from convexlab.readers.reading import DataError

# In order of preference: where two fit, the commas are inside numbers.
_DELIMITERS = ("\t", ";", "|", ",")
_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}

# The sample is split once for each candidate, which would take long on all of a wide table.
_SAMPLE_CHARACTERS = 2**17
_SAMPLE_LINES = 2000  # room for a long block of comments
_SAMPLE_ROWS = 200  # enough that titles and notes are a minority

# Bars for a delimiter's regularity, which runs from 0 to 1.
_MIN_REGULARITY = 0.3  # below this, the mark is more likely punctuation in some cells
_MIN_SPACE_REGULARITY = 0.5  # higher, as prose is full of spaces
_NEAR_BEST = 0.7  # with this share of the best score, a preferred delimiter wins


def choose_delimiter(given: str | None, start: str) -> str:
    """Return the delimiter that the user gave or named, or else the one that `start` shows."""
    delimiter = _NAMES.get(given, given) if given else _detect(start)
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise DataError(f"--delimiter must be one character, 'tab' or 'space', got {delimiter!r}")
    return delimiter


def _detect(start: str) -> str:
    lines = _sample_lines(start)
    scores = {
        delimiter: _regularity(lines, delimiter) if delimiter in start else 0.0
        for delimiter in _DELIMITERS
    }
    best = max(scores.values())
    if best >= _MIN_REGULARITY:
        return next(mark for mark in _DELIMITERS if scores[mark] >= _NEAR_BEST * best)
    if _regularity(lines, " ") > _MIN_SPACE_REGULARITY:
        return " "
    # Nothing fits well, as in a file of one column. A tie goes to the comma.
    return max(reversed(_DELIMITERS), key=scores.__getitem__)


def _sample_lines(start: str) -> list[str]:
    """Return the first lines that are not blank, and no comments unless there is nothing else."""
    lines = start[:_SAMPLE_CHARACTERS].splitlines(keepends=True)[:_SAMPLE_LINES]
    filled = [line for line in lines if line.strip()]
    return [line for line in filled if not line.startswith("#")] or filled


def _regularity(lines: list[str], delimiter: str) -> float:
    """Return the share of rows that the delimiter splits into a usual number of cells.

    A file of several tables has a usual number in each, so rows may count instead if both their
    neighbours have as many cells.
    """
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        widths = [len(row) for row in islice(filter(any, rows), _SAMPLE_ROWS)]
    except csv.Error:
        return 0.0
    counts = Counter(width for width in widths if width > 1)
    with_commonest_width = max(counts.values(), default=0)
    neighbours = zip(widths, widths[1:], widths[2:], strict=False)
    like_neighbours = sum(above == own == below > 1 for above, own, below in neighbours)
    return max(with_commonest_width, like_neighbours) / max(len(widths), 1)

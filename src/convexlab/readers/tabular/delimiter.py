"""The delimiter of a text: the one that splits its lines into the most regular rows."""

import csv
import re
from collections import Counter
from itertools import islice

from convexlab.readers.reading import DataError
from convexlab.readers.tabular.cells import Cells, is_value, is_word
from convexlab.readers.tabular.spacing import aligned_rows

# In order of preference: where two fit, the commas are inside numbers.
_DELIMITERS = ("\t", ";", "|", ",")
_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}

# The sample is split once for each candidate, which would take long on all of a wide table.
_SAMPLE_CHARACTERS = 2**17
_SAMPLE_LINES = 2000  # room for a long block of comments
_SAMPLE_ROWS = 200  # enough that titles and notes are a minority
_SPREAD_ROWS = 50  # from further on; enough to tell whether the first rows were typical

# Bars for a delimiter's regularity, which runs from 0 to 1.
_MIN_REGULARITY = 0.3  # below this, the mark is more likely punctuation in some cells
_MIN_SPACE_REGULARITY = 0.5  # higher, as prose is full of spaces
_NEAR_BEST = 0.7  # with this share of the best score, a preferred delimiter wins

_NEXT_LINE = re.compile(r"\n(.*+\n)")
_WORD_WITH_A_COMMA = re.compile(r"(?<!\S)[^\s,]*+,\S*")
_DECIMAL_OR_INDEX = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?|\[\d*,\d*\]")  # 2,5 or R's [2,]


def choose_delimiter(given: str | None, start: str) -> str:
    """Return the delimiter that the user gave or named, or else the one that `start` shows."""
    delimiter = _NAMES.get(given, given) if given else _detect(start)
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise DataError(f"--delimiter must be one character, 'tab' or 'space', got {delimiter!r}")
    return delimiter


def is_row_by_another_delimiter(line: str, usual: Cells) -> bool:
    """Tell whether some delimiter splits a line into values and words where `usual` has them."""
    kinds = list(map(is_word, usual))
    for delimiter in (*_DELIMITERS, None):
        cells = [cell.strip() for cell in line.split(delimiter)]
        if len(cells) == len(usual) and list(map(is_word, cells)) == kinds:
            return sum(map(is_value, cells)) > 1  # with one value, it may be a title
    return False


def _detect(start: str) -> str:
    """Judge by the first lines, unless another delimiter serves the text as a whole far better."""
    delimiter = _likeliest(_sample_lines(start))
    if start.count("\n") <= _SAMPLE_ROWS:
        return delimiter
    places = range(0, len(start), len(start) // _SPREAD_ROWS)
    following = (_NEXT_LINE.search(start, place) for place in places)
    spread = _sample_lines("".join(found[1] for found in following if found))
    if _regularity(spread, delimiter) > _MIN_SPACE_REGULARITY:
        return delimiter
    other = _likeliest(spread)
    return other if _regularity(spread, other) > _NEAR_BEST else delimiter


def _likeliest(lines: list[str]) -> str:
    text = "".join(lines)
    scores = {
        delimiter: _regularity(lines, delimiter) if delimiter in text else 0.0
        for delimiter in _DELIMITERS
    }
    if scores[","] and _are_commas_within_cells(lines):
        scores[","] = 0.0
    best = max(scores.values())
    if best >= _MIN_REGULARITY:
        return next(mark for mark in _DELIMITERS if scores[mark] >= _NEAR_BEST * best)
    if _regularity(lines, " ") > _MIN_SPACE_REGULARITY or aligned_rows(lines):
        return " "
    # Nothing fits well, as in a file of one column. A tie goes to the comma.
    return max(reversed(_DELIMITERS), key=scores.__getitem__)


def _are_commas_within_cells(lines: list[str]) -> bool:
    """Tell whether spaces part the cells, and every comma is within a number or an index."""
    words = (word for line in lines for word in _WORD_WITH_A_COMMA.findall(line))
    if not all(_DECIMAL_OR_INDEX.fullmatch(word) for word in words):
        return False
    # One comma in every line rather parts two cells, as in "Jan 2018,105".
    if all(line.count(",") == 1 for line in lines):
        return False
    return _regularity(lines, " ") > _MIN_SPACE_REGULARITY


def _sample_lines(start: str) -> list[str]:
    """Return the first lines that are not blank, and no comments unless there is nothing else."""
    lines = start[:_SAMPLE_CHARACTERS].splitlines(keepends=True)[:_SAMPLE_LINES]
    filled = [line for line in lines if line.strip()]
    rows = [line for line in filled if line[0] not in "#%"]
    return rows if len(rows) > 1 else filled


def _regularity(lines: list[str], delimiter: str) -> float:
    """Return the share of rows that the delimiter splits into a usual number of cells.

    A file of several tables has a usual number in each, so rows may count instead if both their
    neighbours have as many cells.
    """
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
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

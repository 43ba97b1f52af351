"""The delimiter of a text: the one that splits its lines into the most regular rows."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from itertools import chain, islice

import numpy as np

from convexlab.readers.reading import DataError
from convexlab.readers.tabular.cells import Cells, is_value, is_word
from convexlab.readers.tabular.records import Records, excel_hint
from convexlab.readers.tabular.spacing import (
    TAB_RUNS,
    aligned_rows,
    count_words,
    has_spaced_numbers,
)
from convexlab.readers.tabular.streams import Opener, first_chunk, text_below_comments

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
_MIN_REGULARITY_TO_KEEP = 0.5  # the choice by the first rows stands if it fits most later ones
_MIN_REGULARITY_TO_SWITCH = 0.7  # higher, as another must then fit them clearly better
# With this fraction of the best regularity, a preferred delimiter wins.
_NEAR_BEST = 0.7

_NEXT_LINE = re.compile(r"\n(.*+\n)")
_WORD_WITH_A_COMMA = re.compile(r"(?<!\S)[^\s,]*+,\S*")
_DECIMAL_OR_INDEX = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?|\[\d*,\d*\]")  # 2,5 or R's [2,]


def split_into_records(opener: Opener, name: str, given: str | None) -> Records:
    """Index a text by the delimiter that the user or the file names, or that its start shows."""
    if not given and (hint := excel_hint(opener, name)):
        given = hint["delimiter"]
    if given:
        delimiter = _NAMES.get(given, given)
        if len(delimiter) != 1 or delimiter in '"\n\r':
            raise DataError(f"--delimiter must be one character, 'tab' or 'space', got {given!r}")
        return Records(opener, name, delimiter)

    start = text_below_comments(opener) or first_chunk(opener, name).decode(errors="ignore")
    records = Records(opener, name, _detect(start))
    if records.written_delimiter == "\t" and (looser := _looser_than_tabs(records)):
        return Records(opener, name, looser)
    return records


def is_row_by_another_delimiter(line: str, usual: Cells) -> bool:
    """Tell whether some delimiter splits a line into values and words where `usual` has them."""
    kinds = list(map(is_word, usual))
    for delimiter in (*_DELIMITERS, None):
        cells = [cell.strip() for cell in line.split(delimiter)]
        if len(cells) == len(usual) and list(map(is_word, cells)) == kinds:
            return sum(map(is_value, cells)) > 1  # with one value, it may be a title
    return False


def _looser_than_tabs(records: Records) -> str | None:
    """Return runs of tabs or white space, if that evens out rows that single tabs leave ragged."""
    rows = records.index[~records.index["single"] & ~records.index["commented"]]
    if len(rows) < 2:
        return None
    first, last = records.texts(rows[[0, -1]])
    is_ragged = np.ptp(rows["cells"]) > 0 and np.ptp(rows["width"]) > 0
    if not is_ragged and not has_spaced_numbers(last):
        return None

    # The unusual rows come first, since in most files the very first settles the matter.
    is_usual = rows["cells"][1:] == np.bincount(rows["cells"][1:]).argmax()
    below = rows[1:][np.argsort(is_usual, kind="stable")]

    def evens_out(count: Callable[[str], int]) -> bool:
        width = count(last)
        first_fits = count(first) in (width, width - 1)  # a header may be one name short
        return first_fits and all(count(line) == width for line in records.texts(below))

    every_line = chain([first], records.texts(below))
    if evens_out(_count_between_tabs) and any(map(_has_run_of_tabs, every_line)):
        return TAB_RUNS
    if evens_out(count_words) and any(map(has_spaced_numbers, records.texts(below))):
        return " "
    return None


def _has_run_of_tabs(line: str) -> bool:
    return not all(map(str.strip, line.rstrip().split("\t")))


def _count_between_tabs(line: str) -> int:
    return sum(1 for cell in line.split("\t") if cell.strip())


def _detect(start: str) -> str:
    """Judge by the first lines, unless another delimiter fits the rest of this chunk far better."""
    delimiter = _likeliest(_sample_lines(start))
    if start.count("\n") <= _SAMPLE_ROWS:
        return delimiter
    places = range(0, len(start), len(start) // _SPREAD_ROWS)
    following = (_NEXT_LINE.search(start, place) for place in places)
    spread = _sample_lines("".join(found[1] for found in following if found))
    if _regularity(spread, delimiter) > _MIN_REGULARITY_TO_KEEP:
        return delimiter
    other = _likeliest(spread)
    return other if _regularity(spread, other) > _MIN_REGULARITY_TO_SWITCH else delimiter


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

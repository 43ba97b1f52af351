"""The delimiter of a text, and where each of its records lies. No cell is kept."""

import csv
import io
import re
from codecs import BOM_UTF8
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from convexlab.readers.reading import MAX_CELLS, MAX_COLUMNS, DataError, too_many_cells
from convexlab.readers.tabular.text import Opener, chunks

Cells = tuple[str, ...]

# In order of preference: where two fit, the commas are inside numbers.
_DELIMITERS = ("\t", ";", "|", ",")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_EXCEL_HINT = re.compile(r'\ufeff?"?sep=(.)"?[^\w\n]*\n')
_SPREADSHEET_ERROR = re.compile(rb"#(N/?A|[A-Z/0]+[!?])", re.I)
_LONGEST_LINE = 2**25


# `cells` counts all of a record's cells, `width` those up to the last filled one, and `thin` says
# that only one is filled. `lead` is its first bytes, by which a repeated header is found quickly.
_FIELDS = [(name, np.int32) for name in ("line", "start", "end", "cells", "width", "lead")]
_RECORD = np.dtype([*_FIELDS, ("thin", bool), ("commented", bool)])
Index = NDArray[Any]


class Records:
    """`index` has an entry for each record that is not blank."""

    def __init__(self, opener: Opener, name: str, delimiter: str | None) -> None:
        start = next(chunks(opener, name), b"")
        sample, self._first_line = start.decode(errors="ignore"), 1
        self._offset = len(BOM_UTF8) * start.startswith(BOM_UTF8)
        if hint := _EXCEL_HINT.match(sample):
            delimiter, sample = delimiter or hint[1], sample[hint.end() :]
            self._offset, self._first_line = len(hint[0].encode()), 2
        delimiter = _DELIMITER_NAMES.get(delimiter or "", delimiter) or _detect(sample)
        if len(delimiter) != 1 or delimiter in '"\n\r':
            raise DataError(
                f"--delimiter must be one character, 'tab' or 'space', got {delimiter!r}"
            )
        self.opener, self.name, self.delimiter = opener, name, delimiter
        self.as_written, self.has_quotes = delimiter, False
        self._require_few_cells()
        if delimiter == " " or not delimiter.isascii():
            self._rewrite_with_tabs()
        self.index: Index = np.concatenate([np.zeros(0, _RECORD), *self._indices()])

    def _require_few_cells(self) -> None:
        with self.opener() as stream:
            if stream.seek(0, io.SEEK_END) <= MAX_CELLS:
                return
        mark, total = self.delimiter.encode()[-1], 0
        for chunk in chunks(self.opener, self.name):
            content = np.frombuffer(chunk, np.uint8)
            marks = content == mark
            if self.delimiter == " ":  # a run of spaces is one delimiter
                marks = marks[1:] & (content[:-1] > mark)
            total += int(np.count_nonzero(marks) + np.count_nonzero(content == ord("\n")))
            if total > MAX_CELLS:
                raise too_many_cells(self.name)

    def _rewrite_with_tabs(self) -> None:
        """pandas' fast parser takes one byte as the delimiter, and no runs of it."""
        with self.opener() as stream:
            stream.seek(self._offset)
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for line, content in enumerate(stream, self._first_line):
                writer.writerow(self.cells(content, line))
        self.opener = partial(io.BytesIO, text.getvalue().encode())
        self.delimiter, self._offset = "\t", 0

    def cells(self, content: bytes, line: int) -> Cells:
        """Stripped, and without the empty ones at the end."""
        return _trimmed(self._split(io.BytesIO(content), line))

    def _split(self, lines: Iterable[bytes], line: int) -> list[str]:
        # Spaces after a closing quote are harmless, but strict parsing would refuse them.
        padding = re.compile(rf'" +(?={re.escape(self.delimiter)}|\r?\n|\Z)')
        texts = (each.decode() for each in lines)
        if self.delimiter != " ":
            texts = (padding.sub('"', text) for text in texts)
        try:
            return next(
                csv.reader(texts, delimiter=self.delimiter, skipinitialspace=True, strict=True), []
            )
        except csv.Error as error:
            raise DataError(
                f"{self.name}, line {line}: a quotation mark is out of place ({error})"
            ) from None

    def rows(self, records: Index) -> Iterator[Cells]:
        """The cells of these records, which are best given in the file's order."""
        with self.opener() as stream:
            for line, start, end in records[["line", "start", "end"]].tolist():
                stream.seek(start)
                yield self.cells(stream.read(end - start), line)

    def _indices(self) -> Iterator[Index]:
        offset, line = self._offset, self._first_line
        with self.opener() as stream:
            stream.seek(offset)
            while block := stream.read(2**20):
                block += (rest := stream.readline(_LONGEST_LINE))
                if len(rest) == _LONGEST_LINE:
                    raise DataError(f"{self.name} has a line past the limit of {len(rest):,} bytes")
                found = (
                    self._quoted(block, stream, line)
                    if b'"' in block
                    else self._unquoted(block, line)
                )
                index, size, line = found
                if (too_wide := index["width"] > MAX_COLUMNS).any():
                    raise too_many_cells(f"{self.name}, line {index['line'][too_wide][0]},")
                index["start"] += offset
                index["end"] += offset
                offset += size
                yield index[index["width"] > 0]

    def _unquoted(self, block: bytes, line: int) -> tuple[Index, int, int]:
        """Return the block's records, its size and the next line. Only odd lines are split."""
        content, mark = (
            np.frombuffer(block.removesuffix(b"\n") + b"\n   ", np.uint8),
            ord(self.delimiter),
        )
        ends = np.flatnonzero(content == ord("\n")) + 1
        index, starts = np.zeros(ends.size, _RECORD), np.r_[0, ends[:-1]]
        index["line"], index["start"] = line + np.arange(ends.size), starts
        index["end"] = np.minimum(ends, len(block))
        index["cells"] = index["width"] = _counts(content == mark, starts, ends) + 1
        index["lead"] = sum(content[starts + k].astype(np.int32) << 8 * k for k in range(3))
        last = content[ends - 2 - (content[ends - 2] == ord("\r"))]
        edges = np.array([content[starts], last])
        odd = ((edges <= ord("#")) | (edges == mark) | (edges > 127)).any(axis=0) | (
            index["cells"] == 1
        )
        empty = ends - starts <= 1 + (content[starts] == ord("\r"))
        index["width"][empty] = 0
        for row in np.flatnonzero(odd & ~empty).tolist():
            own = block[starts[row] : ends[row]]
            index[row] = _described(
                own, own.decode().split(self.delimiter), line + row, starts[row]
            )
        return index, len(block), line + ends.size

    def _quoted(self, block: bytes, stream: IO[bytes], line: int) -> tuple[Index, int, int]:
        own, found, size, self.has_quotes = io.BytesIO(block), [], 0, True
        while size < len(block):
            spanned = [own.readline()]
            cells = self._split(_continued(spanned, chain(own, stream)), line)
            found.append(_described(content := b"".join(spanned), cells, line, size))
            size, line = size + len(content), line + len(spanned)
        return np.array(found, _RECORD), size, line


def _counts(found: NDArray[np.bool_], starts: NDArray[np.intp], ends: NDArray[np.intp]) -> Index:
    if len(found) < 500 * len(starts):
        return np.add.reduceat(found, starts, dtype=np.int32)
    # On long lines this is several times as fast.
    return np.array([np.count_nonzero(found[a:b]) for a, b in zip(starts, ends, strict=True)])


def _described(content: bytes, cells: list[str], line: int, start: int) -> tuple[int, ...]:
    used = _trimmed(cells)
    commented = content.startswith(b"#") and not _SPREADSHEET_ERROR.match(content)
    lead, thin = int.from_bytes(content[:3], "little"), len(used) - used.count("") == 1
    return line, start, start + len(content), len(cells), len(used), lead, thin, commented


def _continued(spanned: list[bytes], lines: Iterator[bytes]) -> Iterator[bytes]:
    """A quoted cell may run over further lines, which are added to `spanned`."""
    yield spanned[0]
    for content in lines:
        spanned.append(content)
        yield content


def _trimmed(cells: Iterable[str]) -> Cells:
    stripped = list(map(str.strip, cells))
    while stripped and not stripped[-1]:
        stripped.pop()
    return tuple(stripped)


def _detect(start: str) -> str:
    def regularity(delimiter: str) -> float:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            widths = [len(row) for row in islice(filter(any, rows), 200)]
        except csv.Error:
            return 0.0
        # A file of several tables has a usual width in each.
        counts = Counter(width for width in widths if width > 1)
        runs = sum(a == b == c > 1 for a, b, c in zip(widths, widths[1:], widths[2:], strict=False))
        return max(*counts.values(), runs, 0) / max(len(widths), 1)

    # Whole lines of a wide table would take long to split five times.
    lines = [line for line in start[: 2**17].splitlines(keepends=True)[:2000] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    scores = {
        delimiter: regularity(delimiter) if delimiter in start else 0 for delimiter in _DELIMITERS
    }
    if max(scores.values()) < 0.3:
        return " " if regularity(" ") > 0.5 else max(_DELIMITERS[::-1], key=scores.__getitem__)
    return next(d for d in _DELIMITERS if scores[d] >= 0.7 * max(scores.values()))

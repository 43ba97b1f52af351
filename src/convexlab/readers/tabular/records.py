"""An index of where each record of a delimited text lies. No cell is kept.

A record is one row of cells. It is one line, unless a quoted cell runs over several.
"""

import copy
import csv
import io
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.readers.reading import MAX_CELLS, MAX_COLUMNS, DataError, too_many_cells
from convexlab.readers.tabular.cells import Cells, count_filled
from convexlab.readers.tabular.spacing import TAB_RUNS, aligned_rows
from convexlab.readers.tabular.streams import CHUNK_BYTES, Opener, chunks, first_chunk

_RECORD = np.dtype(
    [
        ("line", np.int32),  # the number of its first line
        ("start", np.int32),  # its first byte
        ("end", np.int32),  # one past its last byte
        ("cells", np.int32),  # the number of all its cells
        ("width", np.int32),  # the number of cells up to the last filled one
        ("prefix", np.int32),  # its first bytes, by which a repeated header is found quickly
        ("single", bool),  # only one cell is filled, as in a title
        ("commented", bool),  # it begins with %, or with a # that is no spreadsheet's error
        ("doubtful", bool),  # it is data, but may be a row that was commented out
    ]
)
# An array of _RECORD.
Index = NDArray[Any]

_PREFIX_BYTES = 3  # the most that fit a signed 32-bit integer
_MAX_LINE_BYTES = 2**25  # leaves over 300 bytes for each cell of the widest table
# From about this mean length on, counting line by line beats one np.add.reduceat.
_LONG_LINE_BYTES = 500

_EXCEL_HINT = re.compile(r'\ufeff?"?sep=(?P<delimiter>.)"?[^\w\n]*\n')
_COMMENT = re.compile(rb"%|#(?!N/?A\b|[A-Z/0]+[!?])", re.IGNORECASE)  # but not #N/A or #DIV/0!
_WELL_QUOTED = re.compile(rb'(?:[^"]++|"[^"]*+"(?!\S))*+')


class _Block(NamedTuple):
    """The records of some whole lines, with their places counted from the first of them."""

    entries: Index
    size: int
    next_line: int


def excel_hint(opener: Opener, name: str) -> re.Match[str] | None:
    """Match the first line "sep=;", by which a file tells Excel its delimiter."""
    return _EXCEL_HINT.match(first_chunk(opener, name).decode(errors="ignore"))


class Records:
    """A delimited text in UTF-8, whose `index` has an entry for each record that is not blank.

    `opener` and `delimiter` are what pandas is to parse, and `written_delimiter` is the file's own.
    """

    def __init__(self, opener: Opener, name: str, delimiter: str) -> None:
        self.opener = opener
        self.name = name
        self.written_delimiter = delimiter
        self.delimiter = "\t" if delimiter == TAB_RUNS else delimiter
        self.has_quotes = False
        self._rewritten: dict[int, Cells] = {}

        # The records begin after a byte-order mark, and after Excel's hint.
        self._offset = len(BOM_UTF8) if first_chunk(opener, name).startswith(BOM_UTF8) else 0
        self._first_line = 1
        if hint := excel_hint(opener, name):
            self._offset = len(hint[0].encode())
            self._first_line = 2

        self._require_few_cells()
        if self.is_spaced or not delimiter.isascii():
            self._rewrite_with_tabs()
        self.index: Index = np.concatenate([np.zeros(0, _RECORD), *self._index_blocks()])

    @property
    def is_spaced(self) -> bool:
        """Whether runs of white space part the cells, so that an empty one leaves no trace."""
        return self.written_delimiter in (" ", TAB_RUNS)

    def rows(self, records: Index) -> Iterator[Cells]:
        """Yield the cells of these records, which are best given in the file's order."""
        for line, content in self._contents(records):
            yield self._rewritten.get(line) or self._cells(content, line)

    def texts(self, records: Index) -> Iterator[str]:
        """Yield these records unsplit."""
        return (content.decode() for _, content in self._contents(records))

    def revised(self, index: Index, rewritten: dict[int, Cells]) -> "Records":
        """Return a copy with another index, and other cells on some lines that are no data."""
        revised = copy.copy(self)
        revised.index = index.copy()
        revised._rewritten = rewritten
        positions = np.searchsorted(index["line"], list(rewritten))
        for position, cells in zip(positions, rewritten.values(), strict=True):
            entry = revised.index[position]
            entry["cells"] = len(cells)
            entry["width"] = len(cells)
            entry["single"] = count_filled(cells) == 1
        return revised

    def _contents(self, records: Index) -> Iterator[tuple[int, bytes]]:
        with self.opener() as stream:
            for line, start, end in records[["line", "start", "end"]].tolist():
                stream.seek(start)
                yield line, stream.read(end - start)

    def _cells(self, content: bytes, line: int) -> Cells:
        return _trimmed(self._split(io.BytesIO(content), line))

    def _split(self, lines: Iterable[bytes], line: int) -> list[str]:
        """Split one record, and take from `lines` only as many as it spans."""
        texts = (content.decode() for content in lines)
        if self.delimiter == " ":
            texts = (text.replace("\t", " ") for text in texts)
        else:
            # Spaces after a closing quote are harmless, but strict parsing would refuse them.
            padded_quote = re.compile(rf'" +(?={re.escape(self.delimiter)}|\r?\n|\Z)')
            texts = (padded_quote.sub('"', text) for text in texts)
        try:
            reader = csv.reader(texts, delimiter=self.delimiter, skipinitialspace=True, strict=True)
            return next(reader, [])
        except csv.Error as error:
            raise DataError(
                f"{self.name}, line {line}: a quotation mark is out of place ({error})"
            ) from None

    def _require_few_cells(self) -> None:
        """Refuse a text whose delimiters and line feeds alone pass the limit of cells."""
        with self.opener() as stream:
            if stream.seek(0, io.SEEK_END) <= MAX_CELLS:  # each cell takes a byte at least
                return
        mark = self.delimiter.encode()[-1]
        total = 0
        for chunk in chunks(self.opener, self.name):
            content = np.frombuffer(chunk, np.uint8)
            is_mark = content == mark
            if self.delimiter == " ":  # a run of spaces is one delimiter
                is_mark = is_mark[1:] & (content[:-1] > mark)
            total += int(np.count_nonzero(is_mark) + np.count_nonzero(content == ord("\n")))
            if total > MAX_CELLS:
                raise too_many_cells(self.name)

    def _rewrite_with_tabs(self) -> None:
        """Change the delimiter for pandas' fast parser, which takes one byte and no runs of it."""
        with self.opener() as stream:
            stream.seek(self._offset)
            lines = stream.readlines()
        self.has_quotes = any(b'"' in content for content in lines)
        self.opener = partial(io.BytesIO, b"\n".join([*self._with_tabs(lines), b""]))
        self.delimiter = "\t"
        self._offset = 0

    def _with_tabs(self, lines: list[bytes]) -> Iterator[bytes]:
        """Yield each line with single tabs between its cells."""
        has_spaces = self.delimiter == " "
        aligned = aligned_rows(list(map(bytes.decode, lines))) if has_spaces else {}
        for position, content in enumerate(lines):
            if position in aligned:
                yield "\t".join(aligned[position]).encode()
            elif has_spaces and b'"' not in content:
                yield b"\t".join(content.split())
            else:
                cells = self._cells(_without_stray_quotes(content), self._first_line + position)
                kept = filter(None, cells) if self.written_delimiter == TAB_RUNS else cells
                yield "\t".join(map(_quoted_if_needed, kept)).encode()

    def _index_blocks(self) -> Iterator[Index]:
        """Yield the index in pieces, each for about a chunk of whole lines."""
        offset = self._offset
        line = self._first_line
        with self.opener() as stream:
            stream.seek(offset)
            while content := stream.read(CHUNK_BYTES):
                content += self._rest_of_line(stream)
                if b'"' in content:
                    self.has_quotes = True
                    block = self._index_quoted(content, stream, line)
                else:
                    block = _index_unquoted(content, self.delimiter, line)

                index = block.entries
                too_wide = index["line"][index["width"] > MAX_COLUMNS]
                if too_wide.size:
                    raise too_many_cells(f"{self.name}, line {too_wide[0]},")
                index["start"] += offset
                index["end"] += offset
                yield index[index["width"] > 0]
                offset += block.size
                line = block.next_line

    def _rest_of_line(self, stream: IO[bytes]) -> bytes:
        rest = stream.readline(_MAX_LINE_BYTES)
        if len(rest) == _MAX_LINE_BYTES:
            raise DataError(f"{self.name} has a line past the limit of {len(rest):,} bytes")
        return rest

    def _index_quoted(self, content: bytes, stream: IO[bytes], line: int) -> _Block:
        """Index lines with quotes, record by record. The last may run on into `stream`."""
        own_lines = io.BytesIO(content)
        entries = []
        size = 0
        while size < len(content):
            spanned: list[bytes] = []
            cells = self._split(_remembered(chain(own_lines, stream), spanned), line)
            record = b"".join(spanned)
            entries.append(_entry(record, cells, line, size))
            size += len(record)
            line += len(spanned)
        return _Block(np.array(entries, _RECORD), size, line)


def _without_stray_quotes(content: bytes) -> bytes:
    """Drop the quotation marks of a comment, if they are those of prose and enclose no cells."""
    if content.startswith((b"#", b"%")) and not _WELL_QUOTED.fullmatch(content):
        return content.replace(b'"', b"")
    return content


def _quoted_if_needed(cell: str) -> str:
    if '"' in cell or "\t" in cell or "\n" in cell:
        return '"' + cell.replace('"', '""') + '"'
    return cell


def _index_unquoted(content: bytes, delimiter: str, line: int) -> _Block:
    """Index lines without quotes by array operations. Only unusual lines are split."""
    # End the last line, and pad it so that even an empty one has a prefix.
    padded = content.removesuffix(b"\n") + b"\n" + b" " * _PREFIX_BYTES
    codes = np.frombuffer(padded, np.uint8)
    ends = np.flatnonzero(codes == ord("\n")) + 1
    starts = np.r_[0, ends[:-1]]

    # A usual line has its first and last cell filled, so its delimiters tell its width.
    index = np.zeros(ends.size, _RECORD)
    index["line"] = line + np.arange(ends.size)
    index["start"] = starts
    index["end"] = np.minimum(ends, len(content))
    index["cells"] = _count_per_line(codes == ord(delimiter), starts, ends) + 1
    index["width"] = index["cells"]
    index["prefix"] = sum(codes[starts + k].astype(np.int32) << 8 * k for k in range(_PREFIX_BYTES))

    # The others are empty, have one cell, or begin or end with what may be a blank or a comment.
    first = codes[starts]
    last = np.where(codes[ends - 2] == ord("\r"), codes[ends - 3], codes[ends - 2])
    is_empty = ends - starts <= np.where(first == ord("\r"), 2, 1)
    is_unusual = _is_doubtful(first, delimiter) | _is_doubtful(last, delimiter)
    is_unusual |= (index["cells"] == 1) | (first == ord("%"))
    index["width"][is_empty] = 0
    for row in np.flatnonzero(is_unusual & ~is_empty).tolist():
        record = content[starts[row] : ends[row]]
        index[row] = _entry(record, record.decode().split(delimiter), line + row, starts[row])
    return _Block(index, len(content), line + ends.size)


def _is_doubtful(codes: NDArray[np.uint8], delimiter: str) -> NDArray[np.bool_]:
    """Mark the bytes that may be white space, a comment's mark or the edge of an empty cell."""
    is_ascii = codes < 128
    return (codes <= ord("#")) | (codes == ord(delimiter)) | ~is_ascii


def _count_per_line(
    is_marked: NDArray[np.bool_], starts: NDArray[np.intp], ends: NDArray[np.intp]
) -> NDArray[Any]:
    if len(is_marked) < _LONG_LINE_BYTES * len(starts):
        return np.add.reduceat(is_marked, starts, dtype=np.int32)
    spans = zip(starts, ends, strict=True)
    return np.array([np.count_nonzero(is_marked[start:end]) for start, end in spans])


def _entry(record: bytes, cells: list[str], line: int, start: int) -> tuple[int, ...]:
    """Return the fields of _RECORD for a record that has been split."""
    used = _trimmed(cells)
    prefix = int.from_bytes(record[:_PREFIX_BYTES], "little")
    is_single = count_filled(used) == 1
    is_comment = _COMMENT.match(record) is not None
    end = start + len(record)
    return line, start, end, len(cells), len(used), prefix, is_single, is_comment, False


def _remembered(lines: Iterator[bytes], taken: list[bytes]) -> Iterator[bytes]:
    """Yield the lines, and add each one that is taken to `taken`."""
    for content in lines:
        taken.append(content)
        yield content


def _trimmed(cells: Iterable[str]) -> Cells:
    stripped = list(map(str.strip, cells))
    while stripped and not stripped[-1]:
        stripped.pop()
    return tuple(stripped)

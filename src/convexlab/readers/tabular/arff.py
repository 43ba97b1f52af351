"""ARFF files by Weka's specification, with the ranges, inputs and outputs that KEEL adds to it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd

from convexlab.readers.names import tidy_name
from convexlab.readers.reading import MAX_CELLS, DataError, Notify, ReadOptions, too_many_cells
from convexlab.readers.tabular.cells import excerpt
from convexlab.readers.tabular.column import Column, Declared, Role
from convexlab.readers.tabular.frames import cells_of
from convexlab.readers.tabular.numbers import parse_number
from convexlab.readers.tabular.table import Table

_START = re.compile(
    r"""
    (?:\s*+%.*+)*+      # lines of comments
    \s*+@(?:relation|attribute)\s
    """,
    re.IGNORECASE | re.VERBOSE,
)
_TOKEN = re.compile(
    r"""
    '(?:[^'\\]|\\.)*+' | "(?:[^"\\]|\\.)*+"     # a quoted value
    | %.*                                       # a comment
    | [{},]
    | [^\s{},]+                                 # a bare value
    """,
    re.VERBOSE,
)
_NEEDS_TOKENS = re.compile(r"""['"{%]""")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")
_TYPE = re.compile(r"(?P<numeric>numeric|real|integer)\b|string|date", re.IGNORECASE)
_GAPS = ("?", "<null>")

# The fields of a date's format, as Java and as Python write them.
_DATE_FIELDS = {"yyyy": "%Y", "MM": "%m", "dd": "%d", "HH": "%H", "mm": "%M", "ss": "%S"}

# Each line's number, and its text.
Lines = Iterator[tuple[int, str]]


@dataclass
class _Attribute:
    name: str
    kind: str  # "numeric", "nominal", "string" or "date"
    values: list[str] = field(default_factory=list)  # a nominal's values, or a date's format

    @property
    def default(self) -> str:
        """The value that a sparse row leaves out."""
        if self.kind == "nominal" and self.values:
            return self.values[0]
        return "0" if self.kind == "numeric" else ""


def is_arff(start: str) -> bool:
    """Tell whether a text begins, after any comments, with a declaration of ARFF."""
    return _START.match(start.removeprefix("\ufeff")) is not None


def arff_table(text: str, name: str, options: ReadOptions, notify: Notify) -> Table:
    """Return the file's table. Its nominal attributes are declared categorical."""
    stripped = enumerate(map(str.strip, text.removeprefix("\ufeff").split("\n")), 1)
    lines = ((line, row) for line, row in stripped if row and not row.startswith("%"))
    attributes, roles = _read_header(lines, name)
    body = dict(lines)
    if not body or not attributes:
        raise DataError(f"{name} has no rows of data")
    if len(body) * len(attributes) > MAX_CELLS:
        raise too_many_cells(name)

    rows = []
    weights = set()
    for line, row in body.items():
        try:
            cells, weight = _read_row(row, attributes)
        except ValueError as error:
            raise DataError(f"{name}, line {line}: {error}") from None
        rows.append(cells)
        weights.add(weight)
    if len({parse_number(weight, ".") for weight in weights}) > 1:
        notify(f"{name}: caution: its rows have weights, which are not used; each counts once.")

    columns = []
    for attribute, values in zip(attributes, zip(*rows, strict=True), strict=True):
        if attribute.kind == "nominal":
            _require_declared(attribute, dict(zip(body, values, strict=True)), name, options)
        columns.append(_column(attribute, values, roles.get(attribute.name)))
    titles = [(tidy_name(attribute.name),) for attribute in attributes]
    return Table(name, titles, columns, np.array(list(body)), options, notify)


# The header


def _read_header(lines: Lines, name: str) -> tuple[list[_Attribute], dict[str, Role]]:
    """Take the lines up to @data, and return the attributes and the roles that some are given."""
    attributes: list[_Attribute] = []
    inputs: list[str] = []
    outputs: list[str] = []
    for line, row in lines:
        keyword, *tokens = _tokens(row)
        keyword = keyword.lower()
        if keyword == "@data":
            if len(_spaced_values(tokens)) >= max(len(attributes), 1):
                raise DataError(f"{name}, line {line}: a row must begin on a line below @data")
            break
        if keyword == "@attribute":
            attributes.append(_attribute(tokens, f"{name}, line {line}"))
        elif keyword in ("@input", "@inputs"):
            inputs += _spaced_values(tokens)
        elif keyword in ("@output", "@outputs"):
            outputs += _spaced_values(tokens)
        elif keyword != "@relation" and not keyword.startswith("#"):
            shown = excerpt(row)
            raise DataError(f"{name}, line {line}: {shown} is no declaration, but precedes @data")

    roles: dict[str, Role] = {}
    names = {attribute.name for attribute in attributes}
    if inputs and outputs and names.issuperset(inputs):
        roles = dict.fromkeys(names.difference(inputs), "unused")
    roles.update(dict.fromkeys(outputs, "target"))
    return attributes, roles


def _attribute(tokens: list[str], where: str) -> _Attribute:
    """Read a declaration from its name on. A range after a numeric type is passed over."""
    if len(tokens) < 2:
        raise DataError(f"{where}: an attribute needs a name and a type")
    name = _unquoted(tokens[0])
    if tokens[1] == "{":
        # Commas or spaces may separate the values, so a value with a bare space has two readings.
        listed = [token for token in tokens[2:] if token != "}"]
        separated = _separated_values(listed) if "," in listed else []
        return _Attribute(name, "nominal", separated + _spaced_values(listed))
    found = _TYPE.match(tokens[1])
    if found is None:
        raise DataError(
            f"{where}: {name!r} has the type {excerpt(tokens[1])}, but only numbers, "
            "nominal values, strings and dates can be read"
        )
    kind = "numeric" if found["numeric"] else found[0].lower()
    return _Attribute(name, kind, _spaced_values(tokens[2:]))


# The rows


def _read_row(row: str, attributes: Sequence[_Attribute]) -> tuple[list[str], str]:
    """Return a row's cells, which are empty at gaps, and its weight."""
    width = len(attributes)
    if row.count(",") == width - 1 and not _NEEDS_TOKENS.search(row):
        return ["" if cell in _GAPS else cell for cell in map(str.strip, row.split(","))], "1"

    tokens = _tokens(row)
    weight = "1"
    if tokens[-3:-2] == ["{"] and tokens[-1] == "}":
        weight = tokens[-2]
        tokens = tokens[:-3]
    if tokens[:1] == ["{"]:
        return _sparse_cells(tokens, attributes), weight

    # Any run of commas and spaces separates values. If that leaves a wrong number, commas alone do.
    spaced = _spaced_values(tokens)
    cells = spaced if len(spaced) == width else _separated_values(tokens)
    if len(cells) != width:
        raise ValueError(f"{len(spaced)} values, but {width} attributes are declared")
    return cells, weight


def _sparse_cells(tokens: list[str], attributes: Sequence[_Attribute]) -> list[str]:
    cells = [attribute.default for attribute in attributes]
    entries = _spaced_values([token for token in tokens[1:] if token != "}"])
    if len(entries) % 2 or "}" not in tokens:
        raise ValueError("a sparse row must hold pairs of an index and a value, within braces")
    for index, value in zip(entries[::2], entries[1::2], strict=True):
        if not index.isdecimal() or int(index) >= len(cells):
            shown = excerpt(index)
            raise ValueError(f"{shown} is no index of an attribute, from 0 to {len(cells) - 1}")
        cells[int(index)] = value
    return cells


def _tokens(row: str) -> list[str]:
    return [token for token in _TOKEN.findall(row) if not token.startswith("%")]


def _spaced_values(tokens: list[str]) -> list[str]:
    """Return a value for each token but the commas."""
    return [_unquoted(token) for token in tokens if token != ","]


def _separated_values(tokens: list[str]) -> list[str]:
    """Return a value for each stretch between commas, which may have no token or several."""
    values = [""]
    for token in tokens:
        if token == ",":
            values.append("")
        else:
            values[-1] = f"{values[-1]} {_unquoted(token)}".strip()
    return values


def _unquoted(token: str) -> str:
    """Return a token's value, which is empty for a gap. In quotes, ? is a value like any other."""
    if len(token) > 1 and token[0] in "'\"" and token[-1] == token[0]:
        return _ESCAPE.sub(_unescaped, token[1:-1]).strip()
    return "" if token in _GAPS else token


def _unescaped(found: re.Match[str]) -> str:
    """Return what follows a backslash. A value stays on one line, so line breaks become spaces."""
    code = found[1]
    if len(code) > 1:
        return chr(int(code[1:], 16)).encode(errors="replace").decode()
    return " " if code in "nrt" else code


# The columns


def _require_declared(
    attribute: _Attribute, cells: dict[int, str], name: str, options: ReadOptions
) -> None:
    """Raise a DataError for the first line whose cell is none of the attribute's values."""
    allowed = {"", *attribute.values, *options.missing}
    for line, cell in cells.items():
        if cell not in allowed:
            raise DataError(
                f"{name}, line {line}: {excerpt(cell)} is not a declared value of "
                f"{attribute.name!r}; --missing names a code for gaps"
            )


def _column(attribute: _Attribute, cells: Sequence[str], role: Role | None) -> Column:
    """Return a typed column. One of numbers that has anything else stays text, to be explained."""
    if attribute.kind == "numeric":
        try:
            values = np.array([cell or "nan" for cell in cells], float)
        except ValueError:
            values = None
        if values is not None and not np.isinf(values).any():
            return Column(partial(cells_of, pd.Series(values)), values, declared=Declared(role))
    if attribute.kind == "date":
        cells = _in_iso_format(cells, " ".join(attribute.values))
    declared = Declared(
        role,
        is_categorical=attribute.kind == "nominal",
        is_literal=attribute.kind in ("nominal", "string"),
    )
    return Column.of_text(np.array(cells, object), declared)


def _in_iso_format(cells: Sequence[str], java_format: str) -> Sequence[str]:
    """Rewrite dates by their declared format. Under a rarer one, they are read as any text is."""
    form = java_format.replace("'", "")
    for java, python in _DATE_FIELDS.items():
        form = form.replace(java, python)
    if "%Y" not in form:
        return cells
    try:
        return [cell and datetime.strptime(cell, form).isoformat() for cell in cells]
    except (ValueError, re.error):
        return cells

"""Rows below the names that declare each column's type and role, as Orange and R write them."""

from collections.abc import Sequence

from convexlab.readers.tabular.cells import PROBED_COLUMNS, Cells, cell_at, count_filled, mostly
from convexlab.readers.tabular.column import UNDECLARED, Declared, Role

_CATEGORICAL_TYPES = {"d", "discrete", "nominal", "categorical", "category", "factor", "fct"}
_TYPES = (
    _CATEGORICAL_TYPES
    | {"c", "continuous", "numeric", "number", "real", "float", "double", "dbl", "decimal"}
    | {"integer", "int"}
    | {"s", "string", "str", "text", "chr", "char", "character", "varchar", "object"}
    | {"t", "time", "date", "datetime", "bool", "boolean", "logical", "lgl"}
)
_ROLES: dict[str, Role | None] = {
    "class": "target",
    "c": "target",
    "target": "target",
    "meta": "unused",
    "m": "unused",
    "ignore": "unused",
    "i": "unused",
    "weight": "unused",
    "w": "unused",
    "feature": None,
}
# A list of a column's values is compared with this many rows, which gives a clear majority.
_COMPARED_ROWS = 9


def count_declarations(rows: Sequence[Cells]) -> int:
    """Count the rows that declare types and then roles, among those that follow the names."""
    if len(rows) < 2 or not is_row_of_types(rows[0], rows[1:]):
        return 0
    return 2 if _is_row_of_roles(rows[1], rows[2:]) else 1


def declared_columns(rows: Sequence[Cells], width: int) -> list[Declared]:
    """Return what the rows after the names declare, if they give types and roles.

    Types alone decide nothing, since d, s and t are units too.
    """
    if not is_row_of_types(rows[0] if rows else (), rows[1:]):
        rows = rows[1:]  # a row of units may come first
    if count_declarations(rows) < 2:
        return [UNDECLARED] * width
    columns = []
    for column in range(width):
        kind = cell_at(rows[0], column)
        roles = (_ROLES.get(word) for word in cell_at(rows[1], column).split())
        is_categorical = _type_name(kind) in _CATEGORICAL_TYPES or " " in kind
        columns.append(Declared(next(filter(None, roles), None), is_categorical))
    return columns


def is_row_of_types(cells: Cells, below: Sequence[Cells] = ()) -> bool:
    """Tell whether each filled cell names a type, or lists the values of the rows below."""
    filled = {column: cell for column, cell in enumerate(cells[:PROBED_COLUMNS]) if cell}
    are_types = all(
        _type_name(cell) in _TYPES or _lists_values(cell, column, below)
        for column, cell in filled.items()
    )
    return are_types and len(filled) > 1 and not _recurs(cells, below)


def _type_name(cell: str) -> str:
    """Return a type in lower case, without its brackets or size: <dbl> is dbl, Float64 is float.

    A cell of one or two characters stays as it is, so that the names C and t1 are no types.
    """
    return cell.strip("<>").rstrip("0123456789").lower() if len(cell) > 2 else cell


def _lists_values(cell: str, column: int, below: Sequence[Cells]) -> bool:
    listed = " " + cell.replace("\\ ", " ") + " "
    values = [cell_at(row, column) for row in below[:_COMPARED_ROWS]]
    known = [value for value in values if value not in ("", "?")]
    return " " in cell and mostly(lambda value: value != cell and f" {value} " in listed, known)


def _is_row_of_roles(cells: Cells, below: Sequence[Cells]) -> bool:
    words = " ".join(cells).split()
    return all(word in _ROLES or "=" in word for word in words) and not _recurs(cells, below)


def _recurs(cells: Cells, below: Sequence[Cells]) -> bool:
    """Tell whether most filled cells come again in their columns, as letters that are data do."""
    others = below[1:]  # a row of roles may repeat a letter of the types
    repeated = sum(
        any(cell_at(row, column) == cell for row in others)
        for column, cell in enumerate(cells[:PROBED_COLUMNS])
        if cell
    )
    return count_filled(cells) > 1 and 2 * repeated > count_filled(cells[:PROBED_COLUMNS])

"""Rows of holdings whose cells stand under the wrong headings, as one cell is lacking or extra."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.tabular.cells import is_word, mostly
from convexlab.readers.tabular.column import Mask
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table

# The shifts that are tried, in columns, the likeliest first.
_OFFSETS = (-1, 1, -2, 2)
# Shares times price must be this near the value: enough for rounding, and too little for chance.
_PRODUCT_TOLERANCE = 1e-3


def offsets_by_product(numbers: Array, product: Sequence[int]) -> NDArray[np.intp]:
    """Return by how many columns each row of `numbers` is shifted to the right.

    `product` has the positions of shares, price and value. A row is shifted if the first two
    multiply to the third only elsewhere, at a place where they do so in no other row.
    """

    def multiplies(offset: int) -> Mask:
        shares, price, value = (shifted_column(numbers, column, offset) for column in product)
        return (value != 0) & np.isclose(shares * price, value, rtol=_PRODUCT_TOLERANCE, atol=0)

    is_in_place = multiplies(0)
    offsets = np.zeros(len(numbers), np.intp)
    for offset in _OFFSETS:
        is_shifted = multiplies(offset)
        if not (is_shifted & is_in_place).any():
            offsets[is_shifted & (offsets == 0)] = offset
    return offsets


def shifted_column(numbers: Array, column: int, offsets: int | NDArray[np.intp]) -> Array:
    """Return what belongs in a column, from rows that are shifted. It is NaN beyond their ends."""
    margin = max(map(abs, _OFFSETS))
    padded = np.pad(numbers, ((0, 0), (margin, margin)), constant_values=np.nan)
    return padded[np.arange(len(numbers)), margin + column + offsets]


def seems_shifted(table: Table, amount_column: str, is_known: Mask, misses_product: Mask) -> Mask:
    """Mark the rows that end before or after those of the assets, and whose cells do not fit.

    A cell does not fit if it is a number among names, or a word among numbers. Nor do shares and a
    price that are not the value, which `misses_product` marks.
    """
    cells = np.array([table.text(column) for column in table.columns], object).T
    ends = ((cells != "") * np.arange(cells.shape[1])).max(axis=1)
    up_to_amounts = cells[:, : table.columns.index(amount_column) + 1]
    known = up_to_amounts[is_known].T.tolist()
    has_names = np.array([mostly(_is_name, column) for column in known])
    has_numbers = np.array([mostly(is_number, column) for column in known])

    is_shifted = np.zeros(len(cells), bool)
    for row in range(len(cells)):
        other_ends = np.delete(ends, row)[np.delete(is_known, row)]
        if not other_ends.size:
            continue
        if ends[row] < other_ends.min():
            has_a_stray_number = any(map(is_number, up_to_amounts[row, has_names]))
            is_shifted[row] = has_a_stray_number or (is_known[row] and misses_product[row])
        elif ends[row] > other_ends.max():
            is_shifted[row] = any(map(is_word, up_to_amounts[row, has_numbers]))
    return is_shifted


def _is_name(cell: str) -> bool:
    """Tell a name from a code, which may by chance be all digits."""
    return is_word(cell) and not any(map(str.isdigit, cell))

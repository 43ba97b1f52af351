"""Which rows of a table of holdings add up to a given row. totals.py judges what that means."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.holding_rows import Rows
from convexlab.readers.tabular.column import Mask

# How near, as a share of itself, a total must be to the sum of its rows.
NAMED_TOLERANCE = 5e-3  # the word "total" vouches for it, so the rows may be rounded weights
UNNAMED_TOLERANCE = 1e-4  # only the sum does, so a chance match must be rare


class Parts(NamedTuple):
    """Rows whose sum another row equals."""

    rows: Mask
    is_section: bool = True  # they are a whole table, section or asset, and no run within one


def parts_of(
    rows: Rows, row: int, counted: Mask, *, is_named: bool, is_likely: bool
) -> Iterator[Parts]:
    """Yield each set of the `counted` rows that adds up to this one.

    A row `is_named` if it has the word total, and `is_likely` if something else suggests one.
    """
    value = rows.values[row]
    tolerance = abs(value) * (NAMED_TOLERANCE if is_named else UNNAMED_TOLERANCE)

    # A known asset may total its lots. Any other row may total all, with or without the cash.
    groups = [counted & (rows.asset_codes == rows.asset_codes[row])] if rows.is_known[row] else []
    if not rows.is_known[row] or (is_named and counted.sum() > 1):
        groups += [counted, counted & ~rows.speaks_of_cash]
    for group in groups:
        if abs(rows.values[group].sum() - value) <= tolerance:
            yield Parts(group)
    if rows.is_known[row]:
        return

    # It may also total a run of rows directly above or below it.
    for side in (np.arange(row)[::-1], np.arange(row + 1, len(counted))):
        sums: Array = np.cumsum(np.where(counted, rows.values, 0.0)[side])
        for last in np.flatnonzero(counted[side] & (np.abs(sums - value) <= tolerance)).tolist():
            run = counted & np.isin(range(len(counted)), side[: last + 1])
            if run.sum() == 1 and last > 0 and not is_named:
                continue  # an equal holding in another section
            beyond = side[last + 1 : last + 2]
            is_mostly_known = 2 * rows.is_known[run].sum() >= run.sum()
            if not counted[beyond].any():
                yield Parts(run)
            # An unknown row beyond the run could be the next total. Among many, that is chance.
            elif not rows.is_known[beyond].any() and (is_mostly_known or is_likely):
                yield Parts(run, is_section=False)

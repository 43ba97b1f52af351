"""Moves that no market made: a wrong value that the next one takes back, and a split.

A move is the logarithm of a price over the one before it, so prices and returns are judged alike.
Each is measured against the moves around it, which lets a coin or a monthly series move further.
"""

import shlex
from collections.abc import Iterator
from enum import Enum, auto
from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.panel import Panel
from convexlab.readers.reading import DataError, listed

_MIN_JUMP = log(1.25)  # a smaller move is ordinary news, however calm the asset
_LARGE_JUMP = log(1.5)  # news is hardly ever this large and undone by the next row
_DOUBLING = log(2)
_GROSS_JUMP = log(8)  # a slipped decimal point, with room for the period's own move
_CHANGE_OF_UNIT = log(50)  # pence for pounds, with room; beyond a crash in one period

_NEIGHBOURS = 10  # moves on each side; a longer window would miss a turbulent spell
_MIN_JUMP_IN_MOVES = 8  # typical moves, or over six standard deviations of a normal law
_MIN_SURE_JUMP_IN_MOVES = 16  # twice that, to change a value or to suspect a small split
_NOISE_IN_MOVES = 3.5  # typical moves, which a normal law exceeds once in 200 times
_MAX_REMAINDER = 1 / 3  # of a jump may remain after the move that takes it back
_FEW_ROWS = 5  # a week of trading days; a level that lasts longer is no stray value
# A look at the whole series spares most moves the look at their neighbours.
_MIN_JUMP_IN_MEDIANS = 5
_MAX_NEIGHBOUR_IN_MEDIANS = 3  # so that one fault does not hide another

# New shares for each old one. Smaller splits cannot be told from a bad day.
_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000])
_MAX_SPLIT_ERROR = 0.15  # between a move and a ratio; that is halfway from 1.5 to 2
_MIN_MARKET_ASSETS = 4  # the median of fewer is no market
_MIN_GROWTH = 1e-9  # gives a total loss a logarithm
_SHOWN_JUMPS = 3  # the largest are spelled out, each in a sentence


class _Kind(Enum):
    STRAY = auto()  # wrong values, which are taken for gaps
    SPIKE = auto()  # taken back, but small enough to be real
    STEP = auto()  # a split, or a crash
    UNCLEAR = auto()  # too large to go on without the user's word


class _Jump(NamedTuple):
    """`row` has the move. `off` has the rows whose values are in doubt, if it is taken back."""

    kind: _Kind
    column: int
    row: int
    move: float
    off: range = range(0)


def moves_of(series: Array, *, are_prices: bool) -> tuple[np.ndarray, Array]:
    """Return the rows on which a series has a move, and those moves. A move spans any gap."""
    rows = np.flatnonzero(~np.isnan(series))
    known = series[rows]
    if are_prices:
        return rows[1:], np.diff(np.log(known))
    return rows, np.log(np.maximum(1 + known, _MIN_GROWTH))


def review_moves(panel: Panel, real: set[tuple[str, int]], *, are_prices: bool) -> list[str]:
    """Take stray values for gaps in place, and return cautions; or raise a DataError that asks.

    `real` has the asset and the row of each move for which the user has vouched.
    """
    # What happened before the last asset began will not be used.
    first_used = np.argmin(np.isnan(panel.values), axis=0).max()
    jumps = [
        jump
        for column in range(len(panel.assets))
        for jump in _jumps(panel, column, real, are_prices=are_prices)
        if max(jump.row, jump.off.stop) >= first_used
        and not _is_the_markets(panel, jump, are_prices=are_prices)
    ]
    jumps.sort(key=lambda jump: -abs(jump.move))

    if unclear := [jump for jump in jumps if jump.kind is _Kind.UNCLEAR]:
        questions = _sentences(panel, unclear, are_prices=are_prices)
        raise DataError(
            f"{panel.name} has a move that is too large to trust. {' '.join(questions)}"
        )
    cautions = _sentences(panel, jumps, are_prices=are_prices)
    for jump in jumps:
        if jump.kind is _Kind.STRAY:
            _remove(panel.values[:, jump.column], jump.off, are_prices=are_prices)
    return cautions


def plausible_last_prices(panel: Panel) -> dict[str, float]:
    """Return the last prices of assets that were not checked, but none far from those before it."""
    prices = {}
    for asset, series in zip(panel.assets, panel.values.T, strict=True):
        latest = series[series > 0][-_NEIGHBOURS:]
        if latest.size and abs(log(latest[-1] / np.median(latest))) < _GROSS_JUMP:
            prices[asset] = float(latest[-1])
    return prices


def _remove(series: Array, off: range, *, are_prices: bool) -> None:
    """Make gaps of prices. Give returns the values that prices with such gaps would have."""
    if are_prices:
        series[off] = np.nan
    else:
        series[off.stop] = np.nanprod(1 + series[off.start : off.stop + 1]) - 1
        series[off] = 0


# Finding the jumps


def _jumps(
    panel: Panel, column: int, real: set[tuple[str, int]], *, are_prices: bool
) -> Iterator[_Jump]:
    """Yield the moves of one asset that call for a caution or a question."""
    series = panel.values[:, column]
    rows, moves = moves_of(series, are_prices=are_prices)
    sizes = np.abs(moves)
    if sizes.max(initial=0) < _MIN_JUMP:
        return
    least = np.clip(_MIN_JUMP_IN_MEDIANS * np.median(sizes), _MIN_JUMP, _GROSS_JUMP)

    judged = -1
    for first in np.flatnonzero(sizes >= least).tolist():
        if first <= judged:
            continue
        last = _move_back(moves, first)
        judged = first if last is None else last
        row = int(rows[first])
        move = float(moves[first])
        if any((panel.assets[column], rows[index]) in real for index in (first, judged)):
            continue

        if last is not None:
            kind = _Kind.STRAY if _is_stray(moves, first, last) else _Kind.SPIKE
            yield _Jump(kind, column, row, move, range(row, rows[last]))
        elif lasting := _kind_of_lasting(moves, first, are_prices=are_prices):
            off = range(row if lasting is _Kind.STRAY else 0)
            yield _Jump(lasting, column, row, move, off)


def _is_the_markets(panel: Panel, jump: _Jump, *, are_prices: bool) -> bool:
    """Tell whether most assets moved a good part of the way too, as in a crash and in no split."""
    if abs(jump.move) >= _GROSS_JUMP or len(panel.assets) < _MIN_MARKET_ASSETS:
        return False
    row = panel.values[jump.row]
    growth = row / panel.values[jump.row - 1] if are_prices else 1 + row
    shares = np.log(np.maximum(growth, _MIN_GROWTH)) / jump.move
    return jump.kind is _Kind.STEP and bool((shares > _MAX_REMAINDER).mean() > 1 / 2)


def _is_stray(moves: Array, first: int, last: int) -> bool:
    """Tell whether a jump that is taken back is surely a fault. Longer ones must be larger."""
    size = abs(moves[first])
    is_large = size >= _LARGE_JUMP * (last - first)
    stands_out = size >= _MIN_SURE_JUMP_IN_MOVES * _typical_move(moves, first, last)
    return bool(size >= _GROSS_JUMP or (is_large and stands_out))


def _move_back(moves: Array, first: int) -> int | None:
    """Return the index of the jump that takes one back within a few rows, if both stand out."""
    for last in range(first + 1, min(first + 1 + _FEW_ROWS, len(moves))):
        size = min(abs(moves[first]), abs(moves[last]))
        remainder = abs(moves[first : last + 1].sum())
        if size < _MIN_JUMP or remainder > _MAX_REMAINDER * size:
            continue
        typical = _typical_move(moves, first, last)
        noise = _NOISE_IN_MOVES * typical * sqrt(last - first + 1)
        if size >= _MIN_JUMP_IN_MOVES * typical and (remainder <= noise or size >= _GROSS_JUMP):
            return last
    return None


def _kind_of_lasting(moves: Array, index: int, *, are_prices: bool) -> _Kind | None:
    """Judge a move that is not taken back. None says that it is the market's own."""
    move = moves[index]
    size = abs(move)
    typical = _typical_move(moves, index, index)
    if size < _MIN_JUMP_IN_MOVES * typical:
        return None

    # At either end, nothing can take a wrong price back. The first ones can be spared, but the
    # last ones value the orders. Among returns, a single wrong value looks like a lasting rise.
    rows_before = index + 1
    rows_after = len(moves) - index
    if size >= _GROSS_JUMP:
        if are_prices and rows_before <= _FEW_ROWS < rows_after:
            return _Kind.STRAY
        could_be_stray = min(rows_before, rows_after) <= _FEW_ROWS if are_prices else move > 0
        if could_be_stray or size >= _CHANGE_OF_UNIT:
            return _Kind.UNCLEAR

    least = _LARGE_JUMP if min(rows_before, rows_after) == 1 else _DOUBLING
    if size >= _MIN_SURE_JUMP_IN_MOVES * typical:
        least = min(least, _DOUBLING - _MAX_SPLIT_ERROR)
    return _Kind.STEP if size >= least or _fits_a_split(move, typical) else None


def _fits_a_split(move: float, typical: float) -> bool:
    """Tell whether a move is a ratio of shares, but for the period's own move."""
    size = abs(move)
    ratio = _nearest_ratio(size)
    if abs(size - log(ratio)) > min(_NOISE_IN_MOVES * typical, _MAX_SPLIT_ERROR):
        return False
    # Bad news often costs a third, and there are no reverse splits of that size.
    return ratio >= 2 or (move < 0 and size >= _MIN_SURE_JUMP_IN_MOVES * typical)


def _typical_move(moves: Array, first: int, last: int) -> float:
    """Return the mean size of the moves on both sides of these, without the rows that rest."""
    before = moves[max(first - _NEIGHBOURS, 0) : first]
    after = moves[last + 1 : last + 1 + _NEIGHBOURS]
    sizes = np.abs(np.concatenate([before, after]))
    if not sizes.any():
        return _MIN_JUMP
    largest = max(_MIN_JUMP, _MAX_NEIGHBOUR_IN_MEDIANS * np.median(sizes))
    return float(np.minimum(sizes[sizes > 0], largest).mean())


def _nearest_ratio(size: float) -> float:
    return float(_SPLIT_RATIOS[np.argmin(np.abs(np.log(_SPLIT_RATIOS) - size))])


# Telling the user


def _sentences(panel: Panel, jumps: list[_Jump], *, are_prices: bool) -> list[str]:
    sentences = [_sentence(panel, jump, are_prices=are_prices) for jump in jumps[:_SHOWN_JUMPS]]
    if further := jumps[_SHOWN_JUMPS:]:
        places = listed(
            f"{panel.assets[jump.column]} on {panel.when(jump.row, jump.column)}"
            for jump in further
        )
        strays = sum(jump.kind is _Kind.STRAY for jump in further)
        taken = f", with gaps put in for {strays:,}" if strays else ""
        sentences.append(f"Further such moves ({len(further):,}{taken}): {places}.")
    return sentences


def _sentence(panel: Panel, jump: _Jump, *, are_prices: bool) -> str:
    """Say what moved when, what was done about it, and which option gives each other reading."""
    asset = panel.assets[jump.column]
    series = panel.values[:, jump.column]
    when = panel.when(jump.row, jump.column)

    def option(ratio: str) -> str:
        return "--split " + shlex.quote(f"{asset}={when.removeprefix('line ')}:{ratio}")

    if are_prices:
        before = series[: jump.row][~np.isnan(series[: jump.row])][-1]
        written = np.format_float_positional(series[jump.row], trim="-")
        fact = f"The price of {asset} goes from {before:g} to {series[jump.row]:g} on {when}"
        if_wrong = f"--missing {written} if that price is wrong"
    else:
        fact = f"The return of {asset} is {exp(jump.move) - 1:+,.0%} on {when}"
        if_wrong = "--missing with the value as it is written if that is wrong"
    if_real = f"{option('1')} if the move was real"

    if jump.kind is _Kind.SPIKE:
        return f"{fact} and soon comes back: taken as it is. Set {if_wrong}, or {if_real}."
    if jump.kind is _Kind.STRAY and jump.row in jump.off:
        return f"{fact} and soon comes back: taken for a gap. Set {if_real}."

    ratio = f"{_nearest_ratio(abs(jump.move)):g}"
    if_split = f"{option(ratio if jump.move < 0 else f'1/{ratio}')} (or the true ratio) for a split"
    if jump.kind is _Kind.STRAY:
        return f"{fact}: the prices before that are taken for gaps. Set {if_split}, or {if_real}."
    if jump.kind is _Kind.STEP:
        return f"{fact}, as in a split: taken as it is. Set {if_split}, or {if_real}."
    return f"{fact}. Set {if_split} or a change of unit, {if_wrong}, or {if_real}."

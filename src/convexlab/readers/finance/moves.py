"""Moves that no market made: a wrong value that the next one takes back, and a split.

A move is a log return, so prices and returns are judged alike. A jump is a move that stands out
from those around it, which lets a coin or a monthly series move further than a bond.
"""

import shlex
from collections.abc import Iterator
from enum import Enum, auto
from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.panel import Panel
from convexlab.readers.reading import DataError, listed

# The sizes of jumps.
_MIN_JUMP = log(1.25)  # a smaller move is ordinary news, however calm the asset
_LARGE_JUMP = log(1.5)  # news is hardly ever this large and undone by the next row
_GROSS_JUMP = log(8)  # a slipped decimal point, with room for the period's own move
_CHANGE_OF_UNIT = log(50)  # pence for pounds, with room; beyond a crash in one period

# How far a jump stands out, in typical moves: the mean size of the moves around it.
_NEIGHBOURS = 10  # moves on each side; a longer window would miss a turbulent spell
_MAX_NEIGHBOUR_IN_MEDIANS = 3  # so that one fault does not hide another
_NOISE_IN_MOVES = 3.5  # which a normal law exceeds once in 200 times
_MIN_JUMP_IN_MOVES = 8  # over six standard deviations of a normal law
_MIN_SURE_JUMP_IN_MOVES = 16  # twice that, to change a value or to suspect a small split
_MIN_JUMP_IN_MEDIANS = 5  # of the whole series, which spares most moves a look at their neighbours

_MAX_REMAINDER = 1 / 3  # of a jump may remain after the move that takes it back
_FEW_ROWS = 5  # a week of trading days; a level that lasts longer is no stray value

# In a crash most assets fall, each by its own amount. A change of unit moves all by one factor.
_MIN_MARKET_ASSETS = 4  # fewer are no market
_MIN_MARKET_SHARE = 1 / 3  # of a jump; a volatile asset may fall three times as far as the others
_MIN_CRASH_DISPERSION = 3  # times the usual one, which even four assets hardly reach by chance

# New shares for each old one. Smaller splits cannot be told from a bad day.
_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000])
_MAX_SPLIT_ERROR = 0.15  # between a move and a ratio; that is halfway from 1.5 to 2
_MIN_GROWTH = 1e-9  # gives a total loss a logarithm
_SHOWN_JUMPS = 3  # the largest are spelled out, each in a sentence


class _Action(Enum):
    KEEP = auto()  # it could be real
    BLANK = auto()  # its suspect rows become gaps
    ASK = auto()  # it is too large to go on without the user's word


class _Jump(NamedTuple):
    """`row` has the move. The suspect rows start there if it is taken back, or lead up to it."""

    action: _Action
    column: int
    row: int
    move: float
    suspect_rows: range = range(0)


def log_returns(panel: Panel, column: int) -> tuple[np.ndarray, Array]:
    """Return the rows on which an asset has a move, and those moves. A move spans any gap."""
    series = panel.values[:, column]
    rows = np.flatnonzero(~np.isnan(series))
    if panel.are_prices:
        return rows[1:], np.diff(np.log(series[rows]))
    return rows, np.log(np.maximum(1 + series[rows], _MIN_GROWTH))


def review_moves(panel: Panel, confirmed: set[tuple[str, int]], as_written: Array) -> list[str]:
    """Take stray values for gaps in place, and return cautions; or raise a DataError that asks.

    `confirmed` has the asset and the row of each move that the user has called real. The messages
    quote the values `as_written`, before any adjustment for a split.
    """
    # What happened before the last asset began will not be used.
    first_used = np.argmin(np.isnan(panel.values), axis=0).max()
    jumps = [
        jump
        for column in range(len(panel.assets))
        for jump in _jumps(panel, column, confirmed)
        if max(jump.row, jump.suspect_rows.stop) >= first_used and not _is_market_wide(panel, jump)
    ]
    jumps.sort(key=lambda jump: -abs(jump.move))

    if unclear := [jump for jump in jumps if jump.action is _Action.ASK]:
        questions = " ".join(_sentences(panel, unclear, as_written))
        raise DataError(f"{panel.name} has a move that is too large to trust. {questions}")
    cautions = _sentences(panel, jumps, as_written)
    for jump in jumps:
        if jump.action is _Action.BLANK:
            _blank(panel, jump.column, jump.suspect_rows)
    return cautions


def ends_in_a_stray_price(prices: Array) -> bool:
    """Tell whether the last price is far from those before it. The others may have any fault."""
    latest = prices[prices > 0][-_NEIGHBOURS:]
    return latest.size > 0 and abs(log(latest[-1] / np.median(latest))) >= _GROSS_JUMP


def _blank(panel: Panel, column: int, rows: range) -> None:
    """Make gaps of prices. Give returns the values that prices with such gaps would have."""
    series = panel.values[:, column]
    if panel.are_prices:
        series[rows] = np.nan
    else:
        series[rows.stop] = np.nanprod(1 + series[rows.start : rows.stop + 1]) - 1
        series[rows] = 0


# Finding the jumps


def _jumps(panel: Panel, column: int, confirmed: set[tuple[str, int]]) -> Iterator[_Jump]:
    """Yield the moves of one asset that call for a caution or a question."""
    rows, moves = log_returns(panel, column)
    sizes = np.abs(moves)
    if sizes.max(initial=0) < _MIN_JUMP:
        return
    least = np.clip(_MIN_JUMP_IN_MEDIANS * np.median(sizes), _MIN_JUMP, _GROSS_JUMP)

    judged = -1
    for first in np.flatnonzero(sizes >= least).tolist():
        if first <= judged:
            continue
        last = _reversal(moves, first)
        judged = first if last is None else last
        row = int(rows[first])
        move = float(moves[first])
        if any((panel.assets[column], rows[index]) in confirmed for index in (first, judged)):
            continue

        if last is not None:
            action = _Action.BLANK if _is_stray(moves, first, last) else _Action.KEEP
            yield _Jump(action, column, row, move, range(row, rows[last]))
        elif _is_lasting_jump(moves, first):
            action = _action_on_lasting(moves, first, are_prices=panel.are_prices)
            yield _Jump(action, column, row, move, range(row if action is _Action.BLANK else 0))


def _reversal(moves: Array, first: int) -> int | None:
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


def _is_stray(moves: Array, first: int, last: int) -> bool:
    """Tell whether a jump that is taken back is surely a fault. Longer ones must be larger."""
    size = abs(moves[first])
    is_large = size >= _LARGE_JUMP * (last - first)
    stands_out = size >= _MIN_SURE_JUMP_IN_MOVES * _typical_move(moves, first, last)
    return bool(size >= _GROSS_JUMP or (is_large and stands_out))


def _is_lasting_jump(moves: Array, index: int) -> bool:
    """Tell whether a move that is not taken back is more than news.

    It is if it stands out, and halves or doubles the price as a split of 2 does. Less will do on
    the first or last row, where nothing could take it back, and where it fits a split of 3 for 2.
    """
    size = abs(moves[index])
    typical = _typical_move(moves, index, index)
    if size < _MIN_JUMP_IN_MOVES * typical:
        return False
    is_sure = size >= _MIN_SURE_JUMP_IN_MOVES * typical
    own_move = min(_NOISE_IN_MOVES * typical, _MAX_SPLIT_ERROR)  # what the period adds to a split

    halves = size >= log(2) - (_MAX_SPLIT_ERROR if is_sure else own_move)
    is_at_an_end = index in (0, len(moves) - 1) and size >= _LARGE_JUMP
    # Bad news often costs a third too, so this one must be sure.
    is_three_for_two = is_sure and abs(moves[index] + log(3 / 2)) <= own_move
    return bool(halves or is_at_an_end or is_three_for_two)


def _action_on_lasting(moves: Array, index: int, *, are_prices: bool) -> _Action:
    """Keep a lasting jump, as it may be a crash, unless a wrong value or unit is more likely."""
    size = abs(moves[index])
    if size < _GROSS_JUMP:
        return _Action.KEEP
    if are_prices:
        # A few first prices can be spared, but the last ones value the orders.
        is_near_start = index < _FEW_ROWS
        could_be_wrong = len(moves) - index <= _FEW_ROWS
        if is_near_start and not could_be_wrong:
            return _Action.BLANK
    else:
        could_be_wrong = moves[index] > 0  # a placeholder such as 999 is a lasting rise
    return _Action.ASK if could_be_wrong or size >= _CHANGE_OF_UNIT else _Action.KEEP


def _is_market_wide(panel: Panel, jump: _Jump) -> bool:
    """Tell whether a lasting jump is part of a crash or a rally of most assets."""
    if jump.suspect_rows or abs(jump.move) >= _GROSS_JUMP:
        return False
    values = panel.values[: jump.row + 1][-_NEIGHBOURS:]
    growth = values[1:] / values[:-1] if panel.are_prices else 1 + values
    moves = np.log(np.maximum(growth[:, ~np.isnan(growth[-1])], _MIN_GROWTH))
    if moves.shape[1] < _MIN_MARKET_ASSETS:
        return False
    dispersions = pd.DataFrame(moves).std(axis=1)
    is_dispersed = dispersions.iloc[-1] > _MIN_CRASH_DISPERSION * dispersions.median()
    return bool(is_dispersed and np.median(moves[-1] / jump.move) > _MIN_MARKET_SHARE)


def _typical_move(moves: Array, first: int, last: int) -> float:
    """Return the mean size of the moves on both sides of these, leaving out those of zero."""
    before = moves[max(first - _NEIGHBOURS, 0) : first]
    after = moves[last + 1 : last + 1 + _NEIGHBOURS]
    sizes = np.abs(np.concatenate([before, after]))
    if not sizes.any():
        return _MIN_JUMP  # with nothing to compare, as in cash, assume the most that news can be
    largest = max(_MIN_JUMP, _MAX_NEIGHBOUR_IN_MEDIANS * np.median(sizes))
    return float(np.minimum(sizes[sizes > 0], largest).mean())


# Telling the user


def _sentences(panel: Panel, jumps: list[_Jump], as_written: Array) -> list[str]:
    sentences = [_sentence(panel, jump, as_written) for jump in jumps[:_SHOWN_JUMPS]]
    if further := jumps[_SHOWN_JUMPS:]:
        places = listed(
            f"{panel.assets[jump.column]} on {panel.when(jump.row, jump.column)}"
            for jump in further
        )
        blanked = sum(jump.action is _Action.BLANK for jump in further)
        taken = f", with gaps put in for {blanked:,}" if blanked else ""
        sentences.append(f"Further such moves ({len(further):,}{taken}): {places}.")
    return sentences


def _sentence(panel: Panel, jump: _Jump, as_written: Array) -> str:
    """Say what moved when, what was done about it, and which option gives each other reading."""
    asset = panel.assets[jump.column]
    series = as_written[:, jump.column]
    when = panel.when(jump.row, jump.column)

    def option(ratio: str) -> str:
        return "--split " + shlex.quote(f"{asset}={when.removeprefix('line ')}:{ratio}")

    if panel.are_prices:
        before = series[: jump.row][~np.isnan(series[: jump.row])][-1]
        written = np.format_float_positional(series[jump.row], trim="-")
        fact = f"The price of {asset} goes from {before:g} to {series[jump.row]:g} on {when}"
        if_wrong = f"--missing {written} if that price is wrong"
    else:
        fact = f"The return of {asset} is {exp(jump.move) - 1:+,.0%} on {when}"
        if_wrong = "--missing with the value as it is written if that is wrong"
    if_real = f"{option('1')} if the move was real"

    if jump.row in jump.suspect_rows:
        if jump.action is _Action.BLANK:
            return f"{fact} and soon comes back: taken for a gap. Set {if_real}."
        return f"{fact} and soon comes back: taken as it is. Set {if_wrong}, or {if_real}."

    ratio = f"{_SPLIT_RATIOS[np.argmin(np.abs(np.log(_SPLIT_RATIOS) - abs(jump.move)))]:g}"
    if_split = f"{option(ratio if jump.move < 0 else f'1/{ratio}')} (or the true ratio) for a split"
    if jump.action is _Action.BLANK:
        return f"{fact}: the prices before that are taken for gaps. Set {if_split}, or {if_real}."
    if jump.action is _Action.KEEP:
        return f"{fact}, as in a split: taken as it is. Set {if_split}, or {if_real}."
    return f"{fact}. Set {if_split} or a change of unit, {if_wrong}, or {if_real}."

"""What numbers alone say of a series: that it follows a price, or moves as no price does."""

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.tabular.column import Mask

MIN_ROWS = 8  # on fewer, numbers agree by chance too often

# A ratio or a market value keeps step with the price. What is left between them is rounding with a
# jump now and then, or else noise that does not add up as the moves of two assets do.
_MAX_ROUNDING = 0.15  # of the price's median move
_STEADY_SHARE = 0.75  # of the rows have no jump
_MIN_NOISE_ROWS = 25  # on fewer, a random walk passes for noise too often
_MAX_NOISE_GROWTH = 1.0  # spread over step: 0.7 for noise, and 2 for a random walk of 25 rows
_MAX_NOISE = 0.6  # of the price's own spread
_MIN_KINSHIP = 0.3  # correlation of moves, which two assets of one name exceed
_MIN_SMOOTHNESS = 0.7  # correlation of successive moves: near 1 for a moving average, 0 for a price
_MIN_MARKET_VALUE = 1e6  # a coin may be worth a million others, but not a million dollars
_MIN_SHARES = 1e5  # market value over price; the dearest class of shares is some 1,000 of another

# A volume moves far on every row, and back on the next: successive moves correlate by about -0.5.
_MIN_VOLUME_MOVE = 0.12
_MIN_REVERSAL = 0.2
_MIN_COUNT = 1000  # smaller whole numbers are as likely rounded prices
_MAX_MOVE_IN_MEDIANS = 3  # two standard deviations of a normal law
_REVERSAL_IN_ERRORS = 2.5  # standard errors, which a price exceeds once in 160 times

# A price stays near the one before it, so their ranks correlate by nearly 1.
_MIN_MEMORY = 0.3
_MIN_MEMORY_ROWS = 50  # on fewer, a random walk falls short of that too often
_MIN_LIVELY_MOVE = 1e-3  # on average; a pegged coin or a money fund only trembles or creeps
_MIN_FALLING_SHARE = 0.25  # of the moves; interest accrues smoothly, but only upwards

# A row's range is a few of its typical moves. Distinct assets that kept one order would be many
# moves apart. Both bounds are on log(high / low), and both are generous.
_MAX_RANGE_IN_MOVES = 10
_MAX_RANGE = 0.3
_MAX_RANGE_GROWTH = 2  # spread over step: about 1 for a range, and more for funds that drift apart


def signs_in_numbers(series: Array, price: Array) -> int:
    """Count two signs for a series that is a volume or mirrors a price, and one if it follows it.

    Both are logarithms.
    """
    if moves_like_a_volume(series):
        return 2
    is_known = ~np.isnan(series + price)
    series = series[is_known]
    price = price[is_known]
    if len(price) < MIN_ROWS:
        return 0
    if _keeps_step(-series, price):
        return 2
    if _keeps_step(series, price):
        return 2 if is_of_market_size(series, price) else 1
    return 0


def is_smooth(series: Array) -> bool:
    """Tell whether each move is much like the one before it, as those of a moving average are."""
    moves = np.diff(series[~np.isnan(series)])
    return len(moves) >= MIN_ROWS and _persistence(moves) > _MIN_SMOOTHNESS


def unlike_prices(logs: Array) -> Mask:
    """Mark the columns that forget their level at once, as 1 + r does, or glide as averages do."""
    frame = pd.DataFrame(logs)
    moves = frame.diff()
    is_judged = (moves.count() >= _MIN_MEMORY_ROWS) & (moves.abs().mean() > _MIN_LIVELY_MOVE)
    is_judged &= (moves < 0).sum() > _MIN_FALLING_SHARE * (moves.abs() > 0).sum()
    ranks = frame.rank()
    # The variance of the steps is twice that of the ranks, times what their correlation lacks of 1.
    forgets = ranks.diff().var() > 2 * (1 - _MIN_MEMORY) * ranks.var()
    # A penny stock does so too, between a few ticks; but unlike a signal's, those are fractions.
    forgets &= (frame.nunique() > MIN_ROWS) | (np.exp(frame).round(9) % 1).sum().eq(0)
    glides = moves.diff().var() < 2 * (1 - _MIN_SMOOTHNESS) * moves.var()
    return np.asarray(is_judged & (forgets | glides))


def is_unrelated(series: Array, price: Array) -> bool:
    """Tell whether a series does not move with a price at all. Both are logarithms."""
    moves = np.diff([series, price])
    own, theirs = moves[:, ~np.isnan(moves).any(axis=0)]
    if len(own) < MIN_ROWS:
        return False
    return bool(own @ theirs <= _MIN_KINSHIP * np.linalg.norm(own) * np.linalg.norm(theirs))


def is_computed_from(triple: Array) -> bool:
    """Tell whether any of three series is the ratio or the difference of the other two.

    The series are the rows, as logarithms.
    """
    logs = triple[:, ~np.isnan(triple).any(axis=0)]
    if logs.shape[1] <= MIN_ROWS:
        return False
    for moves in (np.diff(logs), np.diff(np.exp(logs))):
        remainders = np.abs(moves.sum(axis=0) - 2 * moves)  # of each against the sum of the others
        if (
            np.median(remainders, axis=1).min()
            < _MAX_ROUNDING * np.median(abs(moves), axis=1).min()
        ):
            return True
    return False


def _keeps_step(series: Array, price: Array) -> bool:
    """Tell whether two series of logarithms stay the same distance apart, but for noise."""
    apart = series - price
    steps = np.diff(apart)
    moves = np.diff(price)
    if np.quantile(np.abs(steps), _STEADY_SHARE) < _MAX_ROUNDING * np.median(np.abs(moves)):
        return True
    if len(apart) < _MIN_NOISE_ROWS or is_unrelated(series, price):
        return False
    return bool(apart.std() < min(_MAX_NOISE_GROWTH * steps.std(), _MAX_NOISE * price.std()))


def is_of_market_size(series: Array, price: Array) -> bool:
    """Tell whether a series is too large for a price, in itself and beside this one."""
    return bool(
        ((series > np.log(_MIN_MARKET_VALUE)) & (series - price > np.log(_MIN_SHARES))).any()
    )


def _persistence(moves: Array) -> float:
    """Return the correlation of each move with the next, or 0 if all are equal."""
    centred = moves - moves.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred.any() else 0.0


def could_be_volumes(logs: Array) -> Mask:
    """Mark the columns whose moves are mostly large enough for a volume, all in one pass."""
    sizes = np.abs(np.diff(logs, axis=0))
    return (sizes >= _MIN_VOLUME_MOVE).sum(axis=0) >= (sizes < _MIN_VOLUME_MOVE).sum(axis=0)


def moves_like_a_volume(series: Array) -> bool:
    """Tell whether logarithms move far on most rows, and tend to move back on the next."""
    known = series[~np.isnan(series)]
    # A penny stock does so too, but between a few ticks.
    if len(np.unique(known)) <= MIN_ROWS:
        return False
    moves = np.diff(known)
    typical = np.median(np.abs(moves))
    if typical < _MIN_VOLUME_MOVE:
        return False

    # Large whole numbers need less proof. One stray price is none, so the moves are clipped.
    values = np.exp(known)
    are_counts = np.median(values) > _MIN_COUNT and np.allclose(values, values.round(), rtol=1e-12)
    least = 0 if are_counts else _REVERSAL_IN_ERRORS / np.sqrt(len(moves))
    bound = _MAX_MOVE_IN_MEDIANS * typical
    return _persistence(moves.clip(-bound, bound)) < -max(_MIN_REVERSAL, least)


def are_low_close_high(triple: Array) -> bool:
    """Tell whether three series always keep their order, and stay within a few moves."""
    low, close, high = triple[:, np.isfinite(triple).all(axis=0)]
    in_order = (low > 0) & (low <= close) & (close <= high)
    if low.size < MIN_ROWS or not in_order.all():
        return False
    ranges = np.log(high / low)
    if ranges.std() > _MAX_RANGE_GROWTH * np.diff(ranges).std():
        return False
    typical_range = np.median(ranges)
    typical_move = np.median(np.abs(np.diff(np.log(close))))
    return bool(0 < typical_range < min(_MAX_RANGE_IN_MOVES * typical_move, _MAX_RANGE))

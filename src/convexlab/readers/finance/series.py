"""What numbers alone say of a series: that it follows others, or moves as no price does.

A move is the change from one row to the next. Of `logs`, the logarithms, it is the log return.
"""

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.tabular.column import Mask

MIN_ROWS = 8  # on fewer, numbers agree by chance too often

# A P/E or a market value is a constant times the price. What is left between them is rounding with
# a jump now and then, or else noise that does not add up as the moves of two assets do.
_MAX_ROUNDING = 0.15  # of the price's median move
_STEADY_SHARE = 0.75  # of the rows have no jump
_MIN_NOISE_ROWS = 25  # on fewer, a random walk passes for noise too often
_MAX_NOISE = 0.6  # of the price's own standard deviation
_MIN_CORRELATION = 0.3  # of moves, which two assets of one name exceed
_MIN_MARKET_VALUE = 1e6  # a coin may be worth a million others, but not a million dollars
_MIN_SHARES = 1e5  # market value over price; the dearest class of shares is some 1,000 of another

# A portfolio is the weighted sum of its parts, but for 1% of a move: the square of that is left.
_MAX_EIGENVALUE = 1e-4
_TWIN_CORRELATION = 0.99  # above it, two series are funds on one index or classes of one share

# A volume moves far on every row, and back on the next: its moves' autocorrelation is about -0.5.
_MIN_VOLUME_MOVE = 0.12  # in the median; a stock's is nearer 0.01 a day and 0.05 a month
_MIN_REVERSAL = 0.2
_MIN_REVERSAL_IN_ERRORS = 2.5  # standard errors, which a price exceeds once in 160 times
_MIN_COUNT = 1000  # smaller whole numbers are as likely rounded prices
_MAX_MOVE_IN_MEDIANS = 3  # two standard deviations of a normal law

# The autocorrelation of a price is near 1, and that of its moves near 0.
_MIN_RANK_AUTOCORRELATION = 0.3
_MAX_MOVE_AUTOCORRELATION = 0.7  # that of a moving average's moves is near 1
_MIN_AUTOCORRELATION_ROWS = 50  # on fewer, a random walk fails these too often
_MIN_MEAN_MOVE = 1e-3  # a pegged coin or a money fund only trembles or creeps
_MIN_FALLING_SHARE = 0.25  # of the moves; interest accrues smoothly, but only upwards

# A row's range is a few of its typical moves. Distinct assets that kept one order would be many
# moves apart. Both bounds are on log(high / low), and both are generous.
_MAX_RANGE_IN_MOVES = 10
_MAX_RANGE = 0.3
_MAX_RANGE_DRIFT = 2  # deviation of the range over that of its moves: about 1, unless it drifts


# One series


def _autocorrelation(series: Array) -> Array:
    """Return each column's lag-1 autocorrelation, which is 0 for a constant. Gaps are skipped."""
    centred = series - np.nanmean(series, axis=0)
    squares = np.nansum(centred**2, axis=0)
    return np.nansum(centred[1:] * centred[:-1], axis=0) / np.where(squares > 0, squares, np.inf)


def is_smooth(logs: Array) -> bool:
    """Tell whether each move is much like the one before it, as those of a moving average are."""
    moves = np.diff(logs[~np.isnan(logs)])
    return len(moves) >= MIN_ROWS and bool(_autocorrelation(moves) > _MAX_MOVE_AUTOCORRELATION)


def unlike_prices(logs: Array) -> Mask:
    """Mark the columns that forget their level at once, as 1 + r does, or are too smooth."""
    frame = pd.DataFrame(logs)
    moves = frame.diff()
    is_judged = (moves.count() >= _MIN_AUTOCORRELATION_ROWS) & (moves.abs().mean() > _MIN_MEAN_MOVE)
    is_judged &= (moves < 0).sum() > _MIN_FALLING_SHARE * (moves.abs() > 0).sum()
    frame = frame.loc[:, is_judged]
    forgets = _autocorrelation(frame.rank().to_numpy()) < _MIN_RANK_AUTOCORRELATION
    # A penny stock does so too, between a few ticks; but unlike a signal's, those are fractions.
    forgets &= (frame.nunique() > MIN_ROWS) | (np.exp(frame).round(9) % 1).sum().eq(0)
    glides = _autocorrelation(frame.diff().to_numpy()) > _MAX_MOVE_AUTOCORRELATION
    return np.isin(moves.columns, frame.columns[forgets | glides])


def moves_like_a_volume(logs: Array) -> bool:
    """Tell whether a series moves far on most rows, and tends to move back on the next."""
    known = logs[~np.isnan(logs)]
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
    least = 0 if are_counts else _MIN_REVERSAL_IN_ERRORS / np.sqrt(len(moves))
    bound = _MAX_MOVE_IN_MEDIANS * typical
    return bool(_autocorrelation(moves.clip(-bound, bound)) < -max(_MIN_REVERSAL, least))


# A series beside a price, both as logarithms


def are_uncorrelated(series: Array, price: Array) -> bool:
    """Tell whether there are rows enough to show that a series does not move with a price."""
    moves = np.diff([series, price])
    own, theirs = moves[:, ~np.isnan(moves).any(axis=0)]
    bound = _MIN_CORRELATION * np.linalg.norm(own) * np.linalg.norm(theirs)
    return len(own) >= MIN_ROWS and bool(own @ theirs <= bound)


def has_constant_ratio(series: Array, price: Array) -> bool:
    """Tell whether a series is a constant times a price, but for rounding or noise."""
    is_known = ~np.isnan(series + price)
    if is_known.sum() < MIN_ROWS:
        return False
    series = series[is_known]
    price = price[is_known]
    ratios = series - price
    changes = np.diff(ratios)
    rounding = _MAX_ROUNDING * np.median(np.abs(np.diff(price)))
    if np.quantile(np.abs(changes), _STEADY_SHARE) < rounding:
        return True
    if len(ratios) < _MIN_NOISE_ROWS or are_uncorrelated(series, price):
        return False
    # Noise deviates 0.7 times as far as its changes do, and a random walk of 25 rows twice as far.
    return bool(ratios.std() < min(changes.std(), _MAX_NOISE * price.std()))


def is_of_market_size(series: Array, price: Array) -> bool:
    """Tell whether a series is too large for a price, in itself and beside this one."""
    is_large = (series > np.log(_MIN_MARKET_VALUE)) & (series - price > np.log(_MIN_SHARES))
    return bool(is_large.any())


# Three series or more, each a column


def has_ratio_or_difference(logs: Array) -> bool:
    """Tell whether one of three series is the ratio or the difference of the other two."""
    logs = logs[~np.isnan(logs).any(axis=1)]
    if len(logs) <= MIN_ROWS:
        return False
    for moves in (np.diff(logs.T), np.diff(np.exp(logs.T))):
        remainders = np.abs(moves.sum(axis=0) - 2 * moves)  # of each against the sum of the others
        rounding = _MAX_ROUNDING * np.median(np.abs(moves), axis=1).min()
        if np.median(remainders, axis=1).min() < rounding:
            return True
    return False


def find_weighted_sum(values: Array) -> int | None:
    """Return the column that is a weighted sum of several others, as a portfolio is, if any."""
    moves = np.diff(values, axis=0)
    columns = np.flatnonzero((np.abs(moves) > 0).any(axis=0))
    moves = moves[:, columns]
    moves = moves[~np.isnan(moves).any(axis=1)]
    if len(columns) < 3 or len(moves) < 2 * len(columns) + MIN_ROWS or not moves.any(axis=0).all():
        return None
    moves /= np.linalg.norm(moves, axis=0)
    correlations = moves.T @ moves
    kept = np.flatnonzero(~np.tril(np.abs(correlations) > _TWIN_CORRELATION, -1).any(axis=1))
    eigenvalues, eigenvectors = np.linalg.eigh(correlations[np.ix_(kept, kept)])
    if eigenvalues[0] > _MAX_EIGENVALUE:
        return None
    # In the combination that cancels out, the sum weighs more than any of its parts.
    return int(columns[kept[np.argmax(np.abs(eigenvectors[:, 0]))]])


def are_low_close_high(values: Array) -> bool:
    """Tell whether three series always keep their order, and stay within a few moves."""
    low, close, high = values[np.isfinite(values).all(axis=1)].T
    in_order = (low > 0) & (low <= close) & (close <= high)
    if low.size < MIN_ROWS or not in_order.all():
        return False
    ranges = np.log(high / low)
    if ranges.std() > _MAX_RANGE_DRIFT * np.diff(ranges).std():
        return False
    typical_range = np.median(ranges)
    typical_move = np.median(np.abs(np.diff(np.log(close))))
    return bool(0 < typical_range < min(_MAX_RANGE_IN_MOVES * typical_move, _MAX_RANGE))

"""The shares of a mixture: columns that have the same sum in every row."""

from typing import NamedTuple

import numpy as np
import pandas as pd

# A sum may miss a usual total by this fraction, which lets three shares be in whole per cent.
_USUAL_TOTALS = (1, 100)
_TOTAL_TOLERANCE = 0.015
# The sum of independent columns varies at least as much as any of them. That of shares with a usual
# total has at most this fraction of their largest standard deviation.
_MAX_VARIATION_OF_USUAL_SUM = 0.5
# Any other sum, or one of some columns only, could be steady by chance. It may have only this
# fraction of their smallest standard deviation, in so many more distinct rows than columns.
_MAX_VARIATION_OF_SUM = 0.06
_SPARE_ROWS = 3
# Two columns with an unusual fixed sum are rather one quantity, counted from both ends.
_MIN_SHARES_OF_UNUSUAL_TOTAL = 3
# This makes the correlation matrix of an exact mixture invertible. It is far below the variance
# that rounding may leave in a sum, which is the square of _MAX_VARIATION_OF_SUM.
_RIDGE = 1e-5


class Mixture(NamedTuple):
    """Columns that have the same sum in every row."""

    shares: list[str]
    total: float


def find_mixture(numbers: pd.DataFrame) -> Mixture | None:
    """Return the columns that are the shares of a mixture, if there are such."""
    amounts = numbers.loc[:, (numbers >= 0).all()]
    if amounts.shape[1] < 2:
        return None
    if amounts.shape == numbers.shape and (total := _usual_total(amounts)):
        return Mixture(list(amounts), total)

    shares = _with_steadiest_sum(amounts.loc[:, amounts.nunique() > 1])
    if shares.shape[1] < 2 or len(shares.drop_duplicates()) < shares.shape[1] + _SPARE_ROWS:
        return None
    sums = shares.sum(axis=1)
    if sums.std() > _MAX_VARIATION_OF_SUM * shares.std().min():
        return None
    if total := _usual_total(shares):
        return Mixture(list(shares), total)
    if shares.shape[1] < _MIN_SHARES_OF_UNUSUAL_TOTAL:
        return None
    return Mixture(list(shares), float(sums.median()))


def _usual_total(shares: pd.DataFrame) -> float | None:
    sums = shares.sum(axis=1)
    if sums.std() > _MAX_VARIATION_OF_USUAL_SUM * shares.std().max():
        return None
    for total in _USUAL_TOTALS:
        if np.allclose(sums, total, rtol=_TOTAL_TOLERANCE):
            return total
    return None


def _with_steadiest_sum(amounts: pd.DataFrame) -> pd.DataFrame:
    """Return the columns whose sum varies least, as far as a search by regression finds them.

    In a mixture, each share is the total less the others. So regressed on all other columns, it
    has the coefficient -1 on those, and 0 on the rest.
    """
    if amounts.shape[1] < 2:
        return amounts
    deviations = amounts.std().to_numpy()
    ridge = _RIDGE * np.eye(amounts.shape[1])
    precision = np.linalg.inv(np.corrcoef(amounts, rowvar=False) + ridge)
    precision /= np.outer(deviations, deviations)
    coefficients = -precision / precision.diagonal()[:, None]  # a row for each regression
    is_in_sum = coefficients.round() == -1

    groups = [amounts.loc[:, row] for row in is_in_sum if row.sum() > 1]
    return min(
        groups,
        key=lambda shares: shares.sum(axis=1).std() / shares.std().min(),
        default=amounts.iloc[:, :0],
    )

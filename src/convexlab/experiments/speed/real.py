"""Real problems, if the data mirror holds them."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat

from convexlab.experiments.speed.families import TURNOVER, Problem

# Beasley's sixth index tracking set: weekly prices of the S&P 500, and then of 457 of its stocks.
_INDEX_PRICES = "or-library/indtrack6.csv"

# Two of Maros and Mészáros's problems, whose constraints are those of the simplex.
_MAROS_MESZAROS = "maros-meszaros/DUAL[12].mat"


def index_returns(mirror: str | None) -> pd.DataFrame | None:
    """Return the weekly returns of the index and then of its stocks, or None without the file."""
    if not mirror:
        return None
    path = Path(mirror, _INDEX_PRICES).expanduser()
    if not path.exists():
        return None
    prices = pd.read_csv(path, index_col=0)
    return prices.pct_change().iloc[1:].reset_index(drop=True)


def problems(mirror: str | None) -> dict[str, Problem]:
    """Return the real problems that the mirror holds, by name."""
    if not mirror:
        return {}
    paths = sorted(Path(mirror).expanduser().glob(_MAROS_MESZAROS))
    found = {path.stem: _read_quadratic_program(path) for path in paths}

    returns = index_returns(mirror)
    if returns is not None:
        found["index tracking"] = _index_tracking(returns)
    return found


def _read_quadratic_program(path: Path) -> Problem:
    """Read a problem without an L1 term, so that any centre serves."""
    data = loadmat(path)
    q = data["q"].ravel().astype(float)
    Q = data["P"].toarray().astype(float)
    return Problem(q=q, center=np.full(q.size, 1 / q.size), weight=0.0, dense=Q)


def _index_tracking(returns: pd.DataFrame) -> Problem:
    """Minimise the mean squared tracking error, from equal weights under a cap on turnover."""
    index = 100 * returns.to_numpy()[:, 0]
    stocks = 100 * returns.to_numpy()[:, 1:]
    weeks, n = stocks.shape
    return Problem(
        q=-(index @ stocks) / weeks,
        center=np.full(n, 1 / n),
        weight=0.0,
        dense=stocks.T @ stocks / weeks,
        turnover=TURNOVER,
    )

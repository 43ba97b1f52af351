"""An account as its files describe it: the history of prices, the holdings and the assets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import pandas as pd

from convexlab.readers.finance.assets import Assets, read_assets
from convexlab.readers.finance.holdings import read_holdings
from convexlab.readers.finance.prices import History, read_history
from convexlab.readers.names import name_key
from convexlab.readers.reading import (
    DataError,
    HoldingRoles,
    Notify,
    PriceRoles,
    Reading,
    ReadOptions,
    listed,
)

Content = TypeVar("Content")

# A smaller share of the account is only what rounding leaves when all of it is frozen.
_MIN_TRADED_SHARE = 1e-9


class Files(NamedTuple):
    """The user's files, and how to read them."""

    prices: Sequence[Path]
    holdings: Path | None
    assets: Path | None
    factor_covariance: Path | None
    options: ReadOptions
    price_roles: PriceRoles
    holding_roles: HoldingRoles
    holdings_table: str | None

    @property
    def names_of_prices(self) -> str:
        return listed(path.name for path in self.prices)


class Account(NamedTuple):
    """What is held, as weights of the whole account, and what is known about the assets."""

    history: History
    held: pd.Series  # of each asset that has returns
    frozen: pd.Series  # of each holding that has none
    asset_table: Assets | None
    readings: list[Reading]

    @property
    def assets(self) -> pd.Index:
        """The assets that can be traded."""
        return self.history.returns.columns

    @property
    def traded_share(self) -> float:
        """The share of the account that is not frozen, cash included."""
        return 1 - self.frozen.sum()

    def share_prices(self) -> pd.Series:
        """Return the price of each asset: that in the table of assets, or else the last one."""
        prices = pd.Series(self.history.last_prices, dtype=float).reindex(self.assets)
        if self.asset_table is not None and "price" in self.asset_table.known:
            prices = self.asset_table.known["price"].reindex(self.assets).fillna(prices)
        if prices.hasnans:
            raise DataError(
                f"--value needs a price for {listed(prices.index[prices.isna()])}: add a column "
                "named price to --assets"
            )
        return prices


def read_account(files: Files, notify: Notify) -> Account:
    """Read the files, and say which assets one of them has and another lacks."""
    history = read_history(files.prices, files.price_roles, files.options, notify)
    assets = history.returns.columns
    readings = list(history.readings)

    # The holdings.
    holdings = pd.Series(dtype=float)
    if files.holdings is None:
        notify("no --holdings given, so the portfolio starts as cash.")
    else:
        read = partial(read_holdings, files.holdings, history, files.holding_roles)
        options = replace(files.options, table=files.holdings_table)
        holdings, reading = _read_by_detection_first(read, options, notify)
        readings.append(reading)
        lacking = listed(assets.difference(holdings.index, sort=False))
        if lacking:
            notify(f"{files.holdings.name} lacks {lacking}: taken as not held.")

    # The table of assets.
    table = None
    if files.assets is not None:
        names = [*assets, *holdings.index]
        table = read_named_rows(
            files.assets, names, files.price_roles.asset_columns, files.options, notify
        )
        readings.append(table.reading)
        lacking = listed(assets.difference(table.known.index, sort=False))
        if lacking:
            notify(f"{files.assets.name} lacks {lacking}: the options hold for those.")
    _require_asset_columns(files.price_roles.asset_columns, readings)

    # Holdings without returns are frozen.
    account = Account(
        history=history,
        held=holdings.reindex(assets, fill_value=0.0),
        frozen=holdings.drop(assets, errors="ignore"),
        asset_table=table,
        readings=readings,
    )
    _report_frozen(account, files, notify)
    if account.traded_share < _MIN_TRADED_SHARE:
        raise DataError(
            f"none of the holdings is among the assets of {files.names_of_prices}: "
            f"{listed(assets)}; see --asset-column"
        )
    return account


def read_named_rows(
    path: Path,
    names: Sequence[str],
    name_columns: Sequence[str],
    options: ReadOptions,
    notify: Notify,
) -> Assets:
    """Read a table with a row for each of `names`, which are assets or factors."""
    read = partial(read_assets, path, names, name_columns)
    return _read_by_detection_first(read, replace(options, table=None), notify)


def _read_by_detection_first(
    read: Callable[[ReadOptions, Notify], Content], options: ReadOptions, notify: Notify
) -> Content:
    """Read a file other than the prices, with the user's options only if it needs them.

    The options describe the prices, and the other files often come from other programs. Only the
    notes of the attempt that succeeds are passed on.
    """
    notes: list[str] = []
    try:
        content = read(ReadOptions(table=options.table), notes.append)
    except DataError:
        notes.clear()
        content = read(options, notes.append)
    for note in notes:
        notify(note)
    return content


def _require_asset_columns(wanted: Sequence[str], readings: Sequence[Reading]) -> None:
    """Raise unless each column occurs in some file, by its name or its position."""
    columns = {name_key(column) for reading in readings for column in reading.roles}
    for name in wanted:
        if name_key(name) not in columns and name_key(f"column {name}") not in columns:
            raise DataError(f"--asset-column: no file has a column {name!r}")


def _report_frozen(account: Account, files: Files, notify: Notify) -> None:
    left_out = list(account.history.left_out)  # these have prices, but ended or are ignored
    without_prices = listed(account.frozen.index.difference(left_out, sort=False))
    if without_prices:
        notify(
            f"{files.names_of_prices} lacks {without_prices}: left as held, and the rest "
            "rebalanced (see --holding)."
        )
    with_prices = listed(account.frozen.index.intersection(left_out, sort=False))
    if with_prices:
        notify(f"{with_prices}: left as held, and the rest rebalanced.")

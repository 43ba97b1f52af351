"""An account as its files describe it: the history of prices, the holdings and the assets."""

import csv
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.file_reader import FileReader, attempt
from convexlab.readers.finance.assets import Assets, Wanted, read_assets
from convexlab.readers.finance.holdings import Holdings, read_holdings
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
    only: Sequence[str]  # each text of --only, which is a list A,B or one name
    holding_roles: HoldingRoles
    holdings_table: str | None

    @property
    def names_of_prices(self) -> str:
        return listed(path.name for path in self.prices)


class Account(NamedTuple):
    """What is held, as weights of the whole account, and what is known about the assets."""

    history: History
    given_weights: pd.Series  # of the assets that the holdings list
    holdings: Holdings | None
    asset_table: Assets | None
    readings: list[Reading]

    @property
    def assets(self) -> pd.Index:
        """The assets that can be traded."""
        return self.history.returns.columns

    @property
    def held(self) -> pd.Series:
        """The weight of each asset that has returns."""
        return self.given_weights.reindex(self.assets, fill_value=0.0)

    @property
    def frozen(self) -> pd.Series:
        """The weight of each holding that has none."""
        return self.given_weights.drop(self.assets, errors="ignore")

    @property
    def traded_share(self) -> float:
        """The share of the account that is not frozen, cash included."""
        return 1 - self.frozen.sum()

    @property
    def weights(self) -> pd.Series:
        """The weights of the traded assets, and then of the frozen ones."""
        return pd.concat([self.held, self.frozen])

    @property
    def frozen_names(self) -> str:
        """The frozen holdings that are not zero, listed for a message."""
        return listed(self.frozen.index[self.frozen != 0])

    @property
    def known_columns(self) -> pd.DataFrame:
        """The columns of --assets that have a fixed meaning, with a row for each of `weights`."""
        known = pd.DataFrame() if self.asset_table is None else self.asset_table.known
        return known.reindex(self.weights.index)

    def other_columns(self, option: str) -> pd.DataFrame:
        """Return the groups and loadings of --assets, which `option` needs."""
        if self.asset_table is None:
            raise ExplainedError(f"{option} needs --assets, a table with a row for each asset")
        return self.asset_table.others

    @property
    def own_prices(self) -> pd.Series:
        """The price that --assets gives for each traded asset, or NaN."""
        return self.known_columns.reindex(self.assets, columns=["price"])["price"]

    def share_prices(self) -> pd.Series:
        """Return the price of each asset: that in the table of assets, or else the last one."""
        prices = self.own_prices.fillna(pd.Series(self.history.last_prices, dtype=float))
        if unpriced := listed(prices.index[~(prices > 0)]):
            raise DataError(
                f"--value needs a price for {unpriced}: add a column named price to --assets"
            )
        return prices


def without_gaps(column: pd.Series) -> pd.Series:
    """Return a column of --assets for the traded assets, all of which need a number in it."""
    lacking = column.index[column.isna()]
    if not lacking.empty:
        ignored = " ".join(f"--ignore {shlex.quote(asset)}" for asset in lacking)
        raise DataError(
            f"--assets: no {column.name} for {listed(lacking)}; fill it in, or set {ignored}"
        )
    return column


def read_account(
    files: Files, reader: FileReader, wanted: Wanted, most_invested: float, notify: Notify
) -> Account:
    """Read the files, and say which assets one of them has and another lacks.

    `wanted` has the columns of --assets to read, and weights may sum to `most_invested`.
    """
    is_alone = not (files.holdings or files.assets)
    history = reader.read_prices(partial(_read_prices, files), is_alone=is_alone)
    assets = history.returns.columns
    readings = list(history.readings)

    # The holdings.
    holdings = None
    weights = pd.Series(dtype=float)
    if files.holdings is None:
        notify("no --holdings given, so the portfolio starts as cash.")
    else:
        read = partial(_read_holdings, files, files.holdings, history, most_invested)
        holdings = reader.read_other(read)
        weights = holdings.weights
        readings.append(holdings.reading)
        lacking = listed(assets.difference(weights.index, sort=False))
        if lacking:
            notify(f"{files.holdings.name} lacks {lacking}: taken as not held.")

    # The table of assets.
    table = None
    if files.assets is not None:
        names = [*assets, *weights.index]
        name_columns = files.price_roles.asset_columns
        table = reader.read_other(partial(read_assets, files.assets, names, name_columns, wanted))
        readings.append(table.reading)
        lacking = listed(assets.difference(table.known.index, sort=False))
        if lacking:
            notify(f"{files.assets.name} lacks {lacking}: the options hold for those.")
    _require_asset_columns(files.price_roles.asset_columns, readings)

    account = Account(history, weights, holdings, table, readings)
    _report_frozen(account, files, notify)
    return account


def _read_prices(files: Files, options: ReadOptions, notify: Notify) -> History:
    """Read the prices. Each --only is a list; or, if that fails, one name that has a comma."""
    errors = []
    for lists in product(*map(_meanings_of_only, files.only)):
        roles = replace(files.price_roles, only=list(chain(*lists)))
        try:
            return attempt(partial(read_history, files.prices, roles), options, notify)
        except DataError as error:
            errors.append(error)
    raise errors[0]


def _meanings_of_only(text: str) -> list[list[str]]:
    """Return the names in a text, split as a row of CSV; and then the whole text as one name."""
    cells = chain(*csv.reader(text.splitlines(), skipinitialspace=True))
    names = [cell.strip() for cell in cells if cell.strip()]
    if not names:
        raise ExplainedError("--only needs the names of assets, as A,B")
    return [names] if len(names) == 1 else [names, [text]]


def _read_holdings(
    files: Files,
    path: Path,
    history: History,
    most_invested: float,
    options: ReadOptions,
    notify: Notify,
) -> Holdings:
    """Read the holdings, of which some part must be free to trade."""
    options = replace(options, table=files.holdings_table)
    holdings = read_holdings(
        path, history, files.holding_roles, options, notify, most_invested=most_invested
    )
    assets = history.returns.columns
    frozen = holdings.weights.drop(assets, errors="ignore")
    if 1 - frozen.sum() >= _MIN_TRADED_SHARE:
        return holdings
    if frozen.index.isin(list(history.left_out)).any():
        raise DataError(
            f"nothing can be sold to buy {listed(assets)}: {path.name} has no cash, and "
            f"{listed(frozen.index)} must be left as held; add one to --only, drop it from "
            "--ignore, or raise --stale if its prices have ended"
        )
    raise DataError(
        f"none of the holdings is among the assets of {files.names_of_prices}: "
        f"{listed(assets)}; {path.name} must name them alike, but has {listed(frozen.index)}"
    )


def _require_asset_columns(wanted: Sequence[str], readings: Sequence[Reading]) -> None:
    """Raise unless each column occurs in some file, by its name or its position."""
    columns = {name_key(column) for reading in readings for column in reading.roles}
    for name in wanted:
        if name_key(name) not in columns and name_key(f"column {name}") not in columns:
            raise DataError(f"--asset-column: no file has a column {name!r}")


def _report_frozen(account: Account, files: Files, notify: Notify) -> None:
    left_out = list(account.history.left_out)  # these have prices, but ended or were not chosen
    without_prices = listed(account.frozen.index.difference(left_out, sort=False))
    if without_prices:
        notify(
            f"{files.names_of_prices} lacks {without_prices}: left as held, and the rest "
            "rebalanced (see --holding)."
        )
    with_prices = listed(account.frozen.index.intersection(left_out, sort=False))
    if with_prices:
        notify(f"{with_prices}: left as held, and the rest rebalanced.")

"""`convexlab rebalance`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from convexlab.cli._console import working_on
from convexlab.cli._output import Answer
from convexlab.cli.rebalance import answer as _rebalance_answer
from convexlab.cli.rebalance.limits import Terms, arguments
from convexlab.errors import ExplainedError
from convexlab.portfolio import frontier, rebalance
from convexlab.readers.finance.assets import Assets, read_assets
from convexlab.readers.finance.holdings import read_holdings
from convexlab.readers.finance.prices import History, read_history
from convexlab.readers.names import name_key
from convexlab.readers.reading import (
    DataError,
    HoldingRoles,
    Notify,
    PriceRoles,
    ReadOptions,
    listed,
)

Read = TypeVar("Read")


class Files(NamedTuple):
    prices: Sequence[Path]
    holdings: Path | None
    options: ReadOptions
    price_roles: PriceRoles
    holding_roles: HoldingRoles
    holdings_table: str | None
    assets: Path | None
    factor_covariance: Path | None


def row_roles(settings: Sequence[str]) -> dict[str, str]:
    roles = {name: role for name, _, role in (setting.rpartition("=") for setting in settings)}
    if "" in roles or not set(roles.values()) <= {"cash", "asset", "skip"}:
        raise ExplainedError("--holding must read NAME=cash, NAME=asset or NAME=skip")
    return roles


def run(files: Files, terms: Terms, notify: Notify) -> Answer:
    history = read_history(files.prices, files.price_roles, files.options, notify)
    assets, readings, held = history.returns.columns, [*history.readings], pd.Series(dtype=float)
    source = listed(path.name for path in files.prices)
    if files.holdings is None:
        notify("no --holdings given, so the portfolio starts as cash.")
    else:
        read = partial(read_holdings, files.holdings, history, files.holding_roles)
        held, reading = _detected_first(
            read, replace(files.options, table=files.holdings_table), notify
        )
        readings.append(reading)
        if lacking := listed(assets.difference(held.index, sort=False)):
            notify(f"{files.holdings.name} lacks {lacking}: taken as not held.")
    table, plain = None, replace(files.options, table=None)
    if files.assets is not None:
        names = [*assets, *held.index]
        table = _detected_first(
            partial(read_assets, files.assets, names, files.price_roles.asset_columns),
            plain,
            notify,
        )
        readings.append(table.reading)
        if lacking := listed(assets.difference(table.known.index, sort=False)):
            notify(f"{files.assets.name} lacks {lacking}: the options hold for those.")
    columns = {name_key(column) for reading in readings for column in reading.roles}
    for wanted in files.price_roles.asset_columns:
        if not columns & {name_key(wanted), name_key(f"column {wanted}")}:
            raise DataError(f"--asset-column: no file has a column {wanted!r}")
    unpriced = held.drop(assets, errors="ignore")
    if unknown := listed(unpriced.index.difference(list(history.left_out), sort=False)):
        notify(f"{source} lacks {unknown}: left as held, and the rest rebalanced (see --holding).")
    if untraded := listed(unpriced.index.intersection(list(history.left_out), sort=False)):
        notify(f"{untraded}: left as held, and the rest rebalanced.")

    # The priced assets are a portfolio of their own, worth `share` of the whole.
    share, before = 1 - unpriced.sum(), held.reindex(assets, fill_value=0.0)
    if share < 1e-9:
        raise DataError(
            f"none of the holdings is among the assets of {source}: {listed(assets)}; see "
            "--asset-column"
        )
    horizon = history.periods_per_year if terms.horizon is None else terms.horizon
    if not horizon > 0:
        raise ExplainedError(f"--horizon must be positive, got {horizon:g}")
    given = arguments(terms, assets, table, unpriced, horizon)
    _require_room(terms, given, len(assets), share)
    if files.factor_covariance is not None:
        factors = list(given.get("loadings", ()))
        if not factors:
            raise ExplainedError("--factor-covariance needs --factor")
        matrix = _detected_first(
            partial(read_assets, files.factor_covariance, factors, ()), plain, notify
        )
        given["factor_covariance"] = matrix.others
        readings.append(matrix.reading)
    if terms.value is not None:
        if terms.frontier:
            raise ExplainedError("--value gives the orders of one portfolio, and --frontier many")
        given |= {"value": terms.value * share, "prices": _prices(history, table)}

    with working_on("Solving"):
        if terms.frontier:
            result = frontier(history.returns, before / share, points=terms.frontier, **given)
        else:
            given |= {"risk_aversion": terms.risk_aversion * share, "objective": terms.objective}
            result = rebalance(history.returns, before / share, **given)
    if not result.success:
        raise ExplainedError(f"no certified answer: {result.message}")
    if terms.frontier:
        answer = _rebalance_answer.frontier(result, share)
    else:
        answer = _rebalance_answer.trades(result, before, unpriced)
    basis = (
        f"From {len(history.returns):,} returns per asset, for a horizon of {horizon:g} periods."
    )
    return replace(
        answer,
        summary={**answer.summary, "periods": len(history.returns), "horizon": horizon},
        remarks=[*answer.remarks, basis, *history.cautions],
        readings=readings,
    )


def _require_room(terms: Terms, given: dict[str, Any], count: int, share: float) -> None:
    cash = given.get("cash_limits", (0, "cash_return" in given))
    least, most = (np.broadcast_to(given[end], count).sum() for end in ("lower", "upper"))
    if not least + cash[0] - 1e-12 <= 1 <= most + cash[1] + 1e-12:
        own = ", or their own limits," * bool(np.ndim(given["lower"]) or np.ndim(given["upper"]))
        raise ExplainedError(
            f"{count} weights between --min-weight {terms.min_weight:g} and "
            f"--max-weight {terms.max_weight:g}{own} cannot sum to {share:g}"
        )


def _prices(history: History, table: Assets | None) -> pd.Series:
    prices = pd.Series(history.last_prices, dtype=float).reindex(history.returns.columns)
    if table is not None and "price" in table.known:
        prices = table.known["price"].reindex(prices.index).fillna(prices)
    if prices.hasnans:
        raise DataError(
            f"--value needs a price for {listed(prices.index[prices.isna()])}: add a column named "
            "price to --assets"
        )
    return prices


def _detected_first(
    read: Callable[[ReadOptions, Notify], Read], options: ReadOptions, notify: Notify
) -> Read:
    """The files often come from different programs, so detection gets the first try."""
    for attempt in (ReadOptions(table=options.table), options):
        notes: list[str] = []
        try:
            found = read(attempt, notes.append)
            break
        except DataError:
            if attempt is options:
                raise
    for note in notes:
        notify(note)
    return found

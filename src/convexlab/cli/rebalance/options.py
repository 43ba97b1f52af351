"""The options and the help of `convexlab rebalance`."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from convexlab.cli import _options as shared
from convexlab.errors import ExplainedError
from convexlab.readers.reading import HoldingRoles, PriceRoles, ReadOptions

ObjectiveChoice = StrEnum(
    "ObjectiveChoice", ["utility", "min-variance", "min-tracking-error", "max-sharpe"]
)
ValuesChoice = StrEnum("ValuesChoice", ["prices", "returns", "percent"])
DateOrderChoice = StrEnum("DateOrderChoice", ["ymd", "dmy", "mdy"])
LayoutChoice = StrEnum("LayoutChoice", ["wide", "long"])
AmountsChoice = StrEnum("AmountsChoice", ["shares", "value", "weight", "percent"])

# The files

Prices = Annotated[list[Path], Argument(help="Prices or returns by date: one file, or several.")]
Holdings = Annotated[
    Path | None,
    Option(metavar="FILE", help="Assets with their weight, value or shares; by default all cash."),
]
Assets = Annotated[
    Path | None, Option(metavar="FILE", help="Each asset's groups, limits, costs and estimates.")
]
FactorCovariance = Annotated[
    Path | None, Option(metavar="FILE", help="Over the horizon; the identity by default.")
]

# The goal

Objective = Annotated[ObjectiveChoice, Option(help="The two minima ignore returns and costs.")]
RiskAversion = Annotated[float, Option(min=0, help="Weight of half the variance.")]
Horizon = Annotated[
    float | None,
    Option(metavar="ROWS", help="Periods until the next rebalance; a year by default."),
]
Cost = Annotated[str, Option(metavar="C", help="Cost of a trade: 0.001, 0.1% or 10bp.")]
SellCost = Annotated[str | None, Option(metavar="C", help="Cost of a sale, if it differs.")]
Factor = Annotated[
    list[str] | None,
    Option(
        metavar="COLUMN", help="Loadings in --assets, for your own risk model. Can be repeated."
    ),
]
Value = Annotated[
    float | None, Option(help="The portfolio's worth, cash included, for orders in whole shares.")
]
Frontier = Annotated[
    int | None, Option(min=2, metavar="POINTS", help="Give the efficient frontier instead.")
]

# The limits

# These two take a text such as 35%, and their defaults are numbers.
MinWeight = Annotated[
    object,
    Option(parser=str, metavar="C", help="Least weight of an asset; negative to sell short."),
]
MaxWeight = Annotated[
    object, Option(parser=str, metavar="C", help="Greatest weight of an asset: 0.35 or 35%.")
]
Limit = Annotated[
    list[str] | None,
    Option(
        metavar="GROUP=LOW:HIGH", help="Of a group in --assets, as Energy=:10%. Can be repeated."
    ),
]
MaxTurnover = Annotated[str | None, Option(metavar="C", help="Of purchases and sales together.")]
MaxGross = Annotated[
    str | None, Option(metavar="C", help="Of long and short weights together, as 160%.")
]
MaxVolatility = Annotated[str | None, Option(metavar="C", help="Over the horizon.")]
MaxTrackingError = Annotated[
    str | None, Option(metavar="C", help="Over the horizon, from the benchmark in --assets.")
]
CashReturn = Annotated[
    str | None, Option(metavar="C", help="Allow cash, which earns this over the horizon.")
]
Cash = Annotated[str | None, Option(metavar="LOW:HIGH", help="Allow cash, within these limits.")]

# How to read the prices

Values = Annotated[ValuesChoice | None, Option(help="What the table holds; detected by default.")]
DateOrder = Annotated[DateOrderChoice | None, Option(help="Settles dates like 01/02/2024.")]
DateColumn = Annotated[
    str | None, Option(metavar="COLUMN", help="The dates; 'none' if the rows are just in order.")
]
PriceColumn = Annotated[
    str | None, Option(metavar="COLUMN", help="Which quote; by default the adjusted close.")
]
AssetColumn = Annotated[
    list[str] | None,
    Option(metavar="COLUMN", help="Names the assets, in long prices or holdings. Can be repeated."),
]
Layout = Annotated[
    LayoutChoice | None, Option(help="wide: every column is an asset. long: a row per price.")
]
Ignore = Annotated[
    list[str] | None,
    Option(metavar="ASSET", help="Neither estimate nor trade it. Can be repeated."),
]
Only = Annotated[
    list[str] | None,
    Option(metavar="A,B", help="Estimate and trade only these; other holdings stay as they are."),
]
Split = Annotated[
    list[str] | None,
    Option(
        metavar="ASSET=DATE:RATIO",
        help="New shares for each old one; 1 if the move was real. Can be repeated.",
    ),
]
Stale = Annotated[
    int | None, Option(min=0, metavar="ROWS", help="An asset has ended if it lacks more last rows.")
]

# How to read the holdings

AmountColumn = Annotated[
    str | None, Option(metavar="COLUMN", help="How much is held; detected by default.")
]
Amounts = Annotated[AmountsChoice | None, Option(help="That column's unit.")]
Holding = Annotated[
    list[str] | None,
    Option(metavar="NAME=ROLE", help="A row of the holdings is cash, an asset, or one to skip."),
]
HoldingsTable = Annotated[str | None, Option(metavar="N", help="As --table, for the holdings.")]


def rebalance(
    prices: Prices,
    holdings: Holdings = None,
    cost: Cost = "10bp",
    sell_cost: SellCost = None,
    risk_aversion: RiskAversion = 5.0,
    horizon: Horizon = None,
    min_weight: MinWeight = 0.0,
    max_weight: MaxWeight = 1.0,
    objective: Objective = ObjectiveChoice.utility,
    assets: Assets = None,
    limit: Limit = None,
    max_turnover: MaxTurnover = None,
    max_gross: MaxGross = None,
    max_volatility: MaxVolatility = None,
    max_tracking_error: MaxTrackingError = None,
    cash_return: CashReturn = None,
    cash: Cash = None,
    factor: Factor = None,
    factor_covariance: FactorCovariance = None,
    value: Value = None,
    frontier: Frontier = None,
    as_json: shared.Json = False,
    out: shared.Out = None,
    plot: shared.Plot = None,
    values: Values = None,
    date_order: DateOrder = None,
    date_column: DateColumn = None,
    price_column: PriceColumn = None,
    asset_column: AssetColumn = None,
    layout: Layout = None,
    ignore: Ignore = None,
    only: Only = None,
    split: Split = None,
    stale: Stale = None,
    amount_column: AmountColumn = None,
    amounts: Amounts = None,
    holding: Holding = None,
    holdings_table: HoldingsTable = None,
    encoding: shared.Encoding = None,
    delimiter: shared.Delimiter = None,
    decimal: shared.Decimal = None,
    header_line: shared.HeaderLine = None,
    sheet: shared.Sheet = None,
    table: shared.TableNumber = None,
    missing: shared.Missing = None,
) -> None:
    """Find the trades that balance return, risk and costs.

    Example: convexlab rebalance prices.csv --holdings holdings.csv --cost 0.2%

    Reading options apply to PRICES, and to the other files only if they cannot be read without.
    """
    from convexlab.cli._output import Output
    from convexlab.cli.rebalance.command import run
    from convexlab.portfolio.accounts.account import Files
    from convexlab.portfolio.accounts.mandate import Mandate

    inputs = [*prices, holdings, assets, factor_covariance]
    output = Output(as_json=as_json, out=out, plot=plot, inputs=inputs)
    files = Files(
        prices=prices,
        holdings=holdings,
        assets=assets,
        factor_covariance=factor_covariance,
        options=ReadOptions(
            encoding=encoding,
            delimiter=delimiter,
            decimal=decimal,
            date_order=date_order,
            header_line=header_line,
            sheet=sheet,
            table=table,
            missing=missing or (),
        ),
        price_roles=PriceRoles(
            values=values,
            layout=layout,
            date_column=date_column,
            price_column=price_column,
            asset_columns=asset_column or (),
            ignore=ignore or (),
            stale=stale,
            splits=split or (),
        ),
        only=only or (),
        holding_roles=HoldingRoles(
            asset_columns=asset_column or (),
            amount_column=amount_column,
            amounts=amounts,
            rows=_roles_of_rows(holding or ()),
        ),
        holdings_table=holdings_table,
    )
    mandate = Mandate(
        objective=objective.value.replace("-", "_"),
        risk_aversion=risk_aversion,
        horizon=horizon,
        cost=cost,
        sell_cost=sell_cost,
        min_weight=str(min_weight),
        max_weight=str(max_weight),
        limits=limit or (),
        max_turnover=max_turnover,
        max_gross=max_gross,
        max_volatility=max_volatility,
        max_tracking_error=max_tracking_error,
        cash_return=cash_return,
        cash_limits=cash,
        factors=factor or (),
        value=value,
        frontier_points=frontier,
    )
    output.deliver(run(files, mandate, output.notify))


def _roles_of_rows(texts: Sequence[str]) -> dict[str, str]:
    """Parse each --holding NAME=ROLE. The last role of a name counts."""
    roles = {}
    for text in texts:
        name, _, role = text.rpartition("=")
        roles[name] = role
    if "" in roles or not set(roles.values()) <= {"cash", "asset", "skip"}:
        raise ExplainedError("--holding must read NAME=cash, NAME=asset or NAME=skip")
    return roles

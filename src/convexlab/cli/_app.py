"""The commands and their options. Each hands over to a module of its own."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from convexlab import __version__
from convexlab.cli import _options as shared
from convexlab.cli._console import say
from convexlab.readers.reading import HoldingRoles, PriceRoles, ReadOptions, SampleRoles

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def main() -> None:
    try:
        app(prog_name="convexlab")
    except (ValueError, OSError, MemoryError) as error:
        if os.environ.get("CONVEXLAB_TRACEBACK"):
            raise
        say(f"Error: {str(error) or 'not enough memory'}")
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"convexlab {__version__}")
        raise typer.Exit


@app.callback()
def _convexlab(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """First-order convex optimisation on your own files, and the report on five papers."""


@app.command()
def rebalance(
    prices: Annotated[
        list[Path], Argument(help="Prices or returns by date: one file, or several.")
    ],
    holdings: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Assets with their weight, value or shares; by default all cash."
        ),
    ] = None,
    cost: Annotated[
        str, Option(metavar="C", help="Cost of a trade: 0.001, 0.1% or 10bp.")
    ] = "10bp",
    sell_cost: Annotated[
        str | None, Option(metavar="C", help="Cost of a sale, if it differs.")
    ] = None,
    risk_aversion: Annotated[float, Option(min=0, help="Weight of half the variance.")] = 5.0,
    horizon: Annotated[
        float | None,
        Option(metavar="ROWS", help="Periods until the next rebalance; a year by default."),
    ] = None,
    min_weight: Annotated[
        float, Option(help="Least weight of an asset; negative to sell short.")
    ] = 0.0,
    max_weight: Annotated[float, Option(help="Greatest weight of an asset.")] = 1.0,
    objective: Annotated[
        shared.Objective, Option(help="The two minima ignore returns and costs.")
    ] = shared.Objective.utility,
    assets: Annotated[
        Path | None,
        Option(metavar="FILE", help="Each asset's groups, limits, costs and estimates."),
    ] = None,
    limit: Annotated[
        list[str] | None,
        Option(
            metavar="GROUP=LOW:HIGH",
            help="Of a group in --assets, as Energy=:10%. Can be repeated.",
        ),
    ] = None,
    max_turnover: Annotated[
        str | None, Option(metavar="C", help="Of purchases and sales together.")
    ] = None,
    max_volatility: Annotated[str | None, Option(metavar="C", help="Over the horizon.")] = None,
    max_tracking_error: Annotated[
        str | None, Option(metavar="C", help="Over the horizon, from the benchmark in --assets.")
    ] = None,
    cash_return: Annotated[
        str | None, Option(metavar="C", help="Allow cash, which earns this over the horizon.")
    ] = None,
    cash: Annotated[
        str | None, Option(metavar="LOW:HIGH", help="Allow cash, within these limits.")
    ] = None,
    factor: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN", help="Loadings in --assets, for your own risk model. Can be repeated."
        ),
    ] = None,
    factor_covariance: Annotated[
        Path | None, Option(metavar="FILE", help="Over the horizon; the identity by default.")
    ] = None,
    value: Annotated[
        float | None,
        Option(help="The portfolio's worth, cash included, for orders in whole shares."),
    ] = None,
    frontier: Annotated[
        int | None, Option(min=2, metavar="POINTS", help="Give the efficient frontier instead.")
    ] = None,
    as_json: shared.Json = False,
    out: shared.Out = None,
    plot: shared.Plot = None,
    values: Annotated[
        shared.Values | None, Option(help="What the table holds; detected by default.")
    ] = None,
    date_order: Annotated[
        shared.DateOrder | None, Option(help="Settles dates like 01/02/2024.")
    ] = None,
    date_column: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The dates; 'none' if the rows are just in order."),
    ] = None,
    price_column: Annotated[
        str | None, Option(metavar="COLUMN", help="Which quote; by default the adjusted close.")
    ] = None,
    asset_column: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN", help="Names the assets, in long prices or holdings. Can be repeated."
        ),
    ] = None,
    layout: Annotated[
        shared.Layout | None, Option(help="wide: every column is an asset. long: a row per price.")
    ] = None,
    ignore: Annotated[
        list[str] | None,
        Option(metavar="ASSET", help="Neither estimate nor trade it. Can be repeated."),
    ] = None,
    stale: Annotated[
        int | None,
        Option(min=0, metavar="ROWS", help="An asset has ended if it lacks more last rows."),
    ] = None,
    amount_column: Annotated[
        str | None, Option(metavar="COLUMN", help="How much is held; detected by default.")
    ] = None,
    amounts: Annotated[shared.Amounts | None, Option(help="That column's unit.")] = None,
    holding: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=ROLE", help="A row of the holdings is cash, an asset, or one to skip."
        ),
    ] = None,
    holdings_table: Annotated[
        str | None, Option(metavar="N", help="As --table, for the holdings.")
    ] = None,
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
    from convexlab.cli.rebalance import command as _rebalance
    from convexlab.cli.rebalance.limits import Terms

    output, by_asset = (
        Output(as_json, out, plot, [*prices, holdings, assets, factor_covariance]),
        asset_column or (),
    )
    files = _rebalance.Files(
        prices,
        holdings,
        ReadOptions(
            encoding, delimiter, decimal, date_order, header_line, sheet, table, missing or ()
        ),
        PriceRoles(values, layout, date_column, price_column, by_asset, ignore or (), stale),
        HoldingRoles(by_asset, amount_column, amounts, _rebalance.row_roles(holding or ())),
        holdings_table,
        assets,
        factor_covariance,
    )
    caps = {
        "max_turnover": max_turnover,
        "max_volatility": max_volatility,
        "max_tracking_error": max_tracking_error,
    }
    terms = Terms(
        cost,
        sell_cost,
        risk_aversion,
        horizon,
        min_weight,
        max_weight,
        objective.value.replace("-", "_"),
        limit or (),
        caps,
        cash_return,
        cash,
        factor or (),
        value,
        frontier,
    )
    output.deliver(_rebalance.run(files, terms, output.notify))


@app.command()
def ensemble(
    data: Annotated[Path, Argument(help="A table with a row per sample; or LIBSVM or ARFF.")],
    target: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="The class; by default target, label, class, y or the last column.",
        ),
    ] = None,
    ignore: shared.Ignore = None,
    categorical: shared.Categorical = None,
    numeric: shared.Numeric = None,
    members: Annotated[int, Option(min=2, help="Support vector machines to bag.")] = 100,
    folds: Annotated[int, Option(min=2, help="Folds of the cross-validation.")] = 10,
    seed: Annotated[int, Option(min=0, help="Seed of the folds and the bagging.")] = 0,
    jobs: Annotated[int, Option(min=1, help="Threads that fit the members.")] = 1,
    as_json: shared.Json = False,
    out: shared.Out = None,
    plot: shared.Plot = None,
    encoding: shared.Encoding = None,
    delimiter: shared.Delimiter = None,
    decimal: shared.Decimal = None,
    header_line: shared.HeaderLine = None,
    sheet: shared.Sheet = None,
    table: shared.TableNumber = None,
    missing: shared.Missing = None,
) -> None:
    """Compare ways of weighting bagged SVMs on your data.

    Gives each method's accuracy, members kept, and a test against the closed form.

    Example: convexlab ensemble wines.csv --target grape
    """
    from convexlab.cli._output import Output
    from convexlab.cli.ensemble import command as _ensemble

    output = Output(as_json, out, plot, [data])
    options = ReadOptions(
        encoding, delimiter, decimal, None, header_line, sheet, table, missing or ()
    )
    roles = SampleRoles(target, ignore or (), categorical or (), numeric or ())
    protocol = _ensemble.Protocol(members, folds, seed, jobs)
    output.deliver(_ensemble.run(data, roles, protocol, options, output.notify))


@app.command()
def optimize(
    samples: Annotated[Path, Argument(help="A table with a row per measurement.")],
    target: Annotated[str, Option(metavar="COLUMN", help="The measured response.")],
    maximize: Annotated[bool, Option("--maximize", help="Seek the largest response.")] = False,
    ignore: shared.Ignore = None,
    categorical: shared.Categorical = None,
    numeric: shared.Numeric = None,
    bounds: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=LOW:HIGH",
            help="A setting's range, by default that sampled. Can be repeated.",
        ),
    ] = None,
    scale: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=SCALE",
            help="linear, log, integer or log-integer; told from the values by default.",
        ),
    ] = None,
    method: Annotated[
        shared.Method,
        Option(help="The model; auto chooses among all but the last by cross-validation."),
    ] = shared.Method.auto,
    neighbors: Annotated[
        int | None, Option(min=2, help="Rows in each fit of frank-wolfe, which it implies.")
    ] = None,
    as_json: shared.Json = False,
    out: shared.Out = None,
    plot: shared.Plot = None,
    encoding: shared.Encoding = None,
    delimiter: shared.Delimiter = None,
    decimal: shared.Decimal = None,
    header_line: shared.HeaderLine = None,
    sheet: shared.Sheet = None,
    table: shared.TableNumber = None,
    missing: shared.Missing = None,
) -> None:
    """Find the best setting from logged measurements.

    Fits a response surface, and says how good the fit is and how sure the answer.

    Example: convexlab optimize runs.csv --target yield --maximize
    """
    from convexlab.cli._output import Output
    from convexlab.cli.optimize import command as _optimize
    from convexlab.cli.optimize.inputs import Request

    output = Output(as_json, out, plot, [samples])
    options = ReadOptions(
        encoding, delimiter, decimal, None, header_line, sheet, table, missing or ()
    )
    roles = SampleRoles(target, ignore or (), categorical or (), numeric or ())
    request = Request(maximize, bounds or [], neighbors, method.value, scale or [])
    output.deliver(_optimize.run(samples, roles, request, options, output.notify))


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce(
    context: typer.Context,
    quick: Annotated[bool, Option("--quick", help="The small trial run, into runs/quick.")] = False,
) -> None:
    """Run the papers' workflow into the current folder.

    Further arguments pass on to Snakemake. The report is reports/index.html.

    Example: convexlab reproduce --cores 8
    """
    from convexlab.cli.reproduce import command as _reproduce

    _reproduce.run(context.args, quick)


@app.command()
def verify(
    first: Annotated[Path, Argument(metavar="A", help="A results folder, such as data/results.")],
    second: Annotated[Path, Argument(metavar="B", help="Another one.")],
    rtol: Annotated[float, Option(min=0, help="Relative difference to allow.")] = 0.0,
    as_json: shared.Json = False,
    out: shared.Out = None,
) -> None:
    """Name each number that differs between two runs, times aside.

    Exits with 1 if there is any.
    """
    from convexlab.cli._output import Output
    from convexlab.cli.verify import command as _verify

    output = Output(as_json, out, None, [*first.rglob("*.*"), *second.rglob("*.*")])
    answer = _verify.run(first, second, rtol)
    output.deliver(answer)
    raise typer.Exit(1 if len(answer.table) else 0)

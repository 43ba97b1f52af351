"""The options and the help of `convexlab optimize`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from convexlab.cli import _options as shared
from convexlab.readers.reading import ReadOptions, SampleRoles

MethodChoice = StrEnum(
    "MethodChoice", ["auto", "local", "quadratic", "gaussian-process", "frank-wolfe"]
)

Samples = Annotated[Path, Argument(help="A table with a row per measurement.")]
Target = Annotated[str, Option(metavar="COLUMN", help="The measured response.")]
Maximize = Annotated[bool, Option("--maximize", help="Seek the largest response.")]
Settings = Annotated[
    list[str] | None,
    Option(
        metavar="A,B",
        help="The columns that you can set; told from the values by default. Can be repeated.",
    ),
]
Bounds = Annotated[
    list[str] | None,
    Option(
        metavar="COLUMN=LOW:HIGH",
        help="A setting's range, by default that sampled. Can be repeated.",
    ),
]
Scale = Annotated[
    list[str] | None,
    Option(
        metavar="COLUMN=SCALE",
        help="linear, log, integer or log-integer; told from the values by default.",
    ),
]
Method = Annotated[
    MethodChoice, Option(help="The model; auto chooses among all but the last by cross-validation.")
]
Neighbors = Annotated[
    int | None, Option(min=2, help="Rows in each fit of frank-wolfe, which it implies.")
]


def optimize(
    samples: Samples,
    target: Target,
    maximize: Maximize = False,
    settings: Settings = None,
    ignore: shared.Ignore = None,
    categorical: shared.Categorical = None,
    numeric: shared.Numeric = None,
    bounds: Bounds = None,
    scale: Scale = None,
    method: Method = MethodChoice.auto,
    neighbors: Neighbors = None,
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
    from convexlab.cli.optimize.command import run
    from convexlab.cli.optimize.request import Request

    output = Output(as_json=as_json, out=out, plot=plot, inputs=[samples])
    options = ReadOptions(
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header_line=header_line,
        sheet=sheet,
        table=table,
        missing=missing or (),
    )
    roles = SampleRoles(
        target=target, ignore=ignore or (), categorical=categorical or (), numeric=numeric or ()
    )
    request = Request(
        maximize=maximize,
        method=method.value,
        neighbors=neighbors,
        settings=settings or (),
        bounds=bounds or (),
        scales=scale or (),
    )
    output.deliver(run(samples, roles, request, options, output.notify))

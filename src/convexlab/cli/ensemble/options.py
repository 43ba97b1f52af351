"""The options and the help of `convexlab ensemble`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from convexlab.cli import _options as shared
from convexlab.readers.reading import ReadOptions, SampleRoles

Target = Annotated[
    str | None,
    Option(
        metavar="COLUMN", help="The class; by default target, label, class, y or the last column."
    ),
]


def ensemble(
    data: Annotated[Path, Argument(help="A table with a row per sample; or LIBSVM or ARFF.")],
    target: Target = None,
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
    from convexlab.cli.ensemble.command import Protocol, run

    output = Output(as_json=as_json, out=out, plot=plot, inputs=[data])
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
    protocol = Protocol(members, folds, seed, jobs)
    output.deliver(run(data, roles, protocol, options, output.notify))

"""The options and the help of `convexlab verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from convexlab.cli import _options as shared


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
    from convexlab.cli.verify.command import run

    inputs = [*first.rglob("*.*"), *second.rglob("*.*")]
    output = Output(as_json=as_json, out=out, plot=None, inputs=inputs)
    answer = run(first, second, rtol)
    output.deliver(answer)
    raise Exit(0 if answer.summary["identical"] else 1)

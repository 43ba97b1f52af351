"""The options and the help of `convexlab reproduce`."""

from typing import Annotated

from typer import Context, Option

Quick = Annotated[bool, Option("--quick", help="The small trial run, into runs/quick.")]


def reproduce(context: Context, quick: Quick = False) -> None:
    """Run the papers' workflow into the current folder.

    Further arguments pass on to Snakemake. The report is reports/index.html.

    Example: convexlab reproduce --cores 8
    """
    from convexlab.cli.reproduce.command import run

    run(context.args, quick=quick)

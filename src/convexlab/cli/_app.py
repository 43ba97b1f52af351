"""The list of commands, and the entry point that runs one."""

import os
import sys
from typing import Annotated

import typer

from convexlab import __version__
from convexlab.cli._console import say
from convexlab.cli.ensemble.options import ensemble
from convexlab.cli.optimize.options import optimize
from convexlab.cli.rebalance.options import rebalance
from convexlab.cli.reproduce.options import reproduce
from convexlab.cli.verify.options import verify

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

# A function's name is the command's, and its docstring is the command's help.
app.command()(rebalance)
app.command()(ensemble)
app.command()(optimize)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(reproduce)
app.command()(verify)


def main() -> None:
    """Run the command in `sys.argv`. An error that the user can mend ends in one message."""
    try:
        app(prog_name="convexlab")
    except (ValueError, OSError, MemoryError) as error:
        if os.environ.get("CONVEXLAB_TRACEBACK"):
            raise
        message = str(error) or "not enough memory"
        say(f"Error: {message}")
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"convexlab {__version__}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
]


@app.callback()
def _convexlab(version: Version = False) -> None:
    """First-order convex optimisation on your own files, and the report on five papers."""

"""The `convexlab` command. Heavy imports wait until a command runs, so that --help is instant."""

from convexlab.cli._app import main

__all__ = ["main"]

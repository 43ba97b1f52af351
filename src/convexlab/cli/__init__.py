"""The `convexlab` command: options in, one call, an answer printed.

Each command is a package. Its `options` declares the options and the help, and imports nothing
heavy, so that --help is instant. Its `command` is imported only when it runs, and returns an
`Answer`.

- `_app` lists the commands, and turns an error into one message.
- `_options` has the options that several commands share.
- `_output` delivers an `Answer`, with `_terminal_table`, `_table_files` and `_picture`.
- `_console` has notes, spinners and progress bars.
"""

from convexlab.cli._app import main

__all__ = ["main"]

"""The options that several commands share. Each flag is named after the parameter that takes it."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option


class DecimalMark(StrEnum):
    point = "."
    comma = ","


# Where the answer goes

Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
Out = Annotated[
    Path | None, Option(metavar="FILE", help="Also write the result: .csv, .tsv, .xlsx or .json.")
]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw the result: .png, .svg or .pdf.")]

# The roles of columns in a table of samples

Ignore = Annotated[
    list[str] | None, Option(metavar="COLUMN", help="Leave this column out. Can be repeated.")
]
Categorical = Annotated[
    list[str] | None,
    Option(metavar="COLUMN", help="This column's values are categories. Can be repeated."),
]
Numeric = Annotated[
    list[str] | None,
    Option(
        metavar="COLUMN", help="Use this column as numbers, whatever it seems. Can be repeated."
    ),
]

# How to read a file

Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Such as cp1252 or shift_jis; detected by default.")
]
Delimiter = Annotated[
    str | None, Option(metavar="CHAR", help="A character, 'tab' or 'space'; detected by default.")
]
Decimal = Annotated[DecimalMark | None, Option(help="The decimal mark; detected by default.")]
HeaderLine = Annotated[
    int | None,
    Option(min=0, metavar="N", help="The header's line, 0 for none; detected by default."),
]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="A workbook's sheet; by default the first with data.")
]
TableNumber = Annotated[
    str | None,
    Option(
        "--table", metavar="N", help="Which of a file's tables; 'all' joins those with one header."
    ),
]
Missing = Annotated[
    list[str] | None, Option(metavar="CODE", help="A cell that stands for a gap. Can be repeated.")
]

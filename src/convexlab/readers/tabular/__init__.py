"""From bytes to typed columns, with no knowledge of what the columns mean.

Start at files.py, which takes a path through the stages below to a `Table`. pandas parses the
cells in bulk. Single cells are looked at only in a sample, in columns of text, and to explain an
error.

Bytes: UTF-8 lines, which are streamed and not held
    streams.py        decompression, and the limit on size
    encoding.py       the encoding and the line endings
    workbook.py       an xlsx sheet, rewritten as CSV
    parquet.py, arff.py, frames.py    formats that declare their columns, and skip the layout

Layout: each table's lines and names
    delimiter.py      the choice of the delimiter
    spacing.py        printed tables, whose columns line up
    records.py        an index of where each record lies
    comments.py       which lines behind # or % are comments, and which are the header or data
    boundaries.py     where one table ends and the next begins
    header.py         which rows are the header
    misfit_names.py   headers that are one name short, or whose names spaces have split
    declarations.py   rows that give the columns' types and roles
    titles.py         each column's title, and the label that it goes by
    layout.py         which records are data, and which are titles and notes

Typed columns: a `Table`
    bulk.py           the parse by pandas
    column.py, table.py    the result, which gives text or numbers and names the line of a bad cell
    categories.py     a column of text as categories, with its spellings merged or kept apart
    summaries.py      rows of totals at the end
    counters.py       columns that only number the rows

Cells, for all stages
    numbers.py, dates.py    one cell as a number or as a date
    date_columns.py   a whole column as dates, which settles their order and century
    cells.py          words and values in a row of cells
"""

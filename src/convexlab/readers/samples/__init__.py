"""What the columns of labelled samples and of logged measurements mean.

classification.py   a table or a LIBSVM file -> samples with classes, as `Labelled` (labelled.py)
measurements.py     a log of experiments or of a search -> its settings and its response

They rest on these:
    columns.py        whether a column is a number, a category or bookkeeping
    identifiers.py    columns of numbers that only tell rows apart
    libsvm.py         the LIBSVM text format
"""

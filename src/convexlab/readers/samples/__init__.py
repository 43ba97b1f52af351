"""What the columns of labelled samples and of logged measurements mean.

classification.py   a table or a LIBSVM file -> samples with classes, as `Labelled` (labelled.py)
measurements.py     a log of experiments or of a search -> its settings and its response

They rest on these:
    columns.py        whether a column is a number, a category or bookkeeping
    identifiers.py    columns of numbers that only tell rows apart
    libsvm.py         the LIBSVM text format

settings.py says which columns of a log are its settings. Unless the user names them, they are what
remains of the `Candidates` (candidates.py) after these:
    derived.py        coded copies, labels and formulas, which follow exactly from other columns
    outcomes.py       what was measured beside the target

Both use these, and `convexlab.surfaces` uses the first two as well:
    design.py         the marks of chosen values: levels, an even spread, a plan
    mixtures.py       columns with a fixed total
    dependence.py     the regression that tells how far a column follows from others
"""

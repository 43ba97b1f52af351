"""Reading users' files, in one forward pass from bytes to the objects that the commands use.

tabular/      bytes -> layout -> typed columns; knows nothing of prices or samples
finance/      what the columns of prices, holdings and tables of assets mean
samples/      what the columns of labelled samples and of logged measurements mean
reading.py    the options, limits, errors and reports that all readers share
names.py      how the names of columns and assets are compared

Every guess has an option that overrides it. Where the evidence allows two readings, a reader
raises a `DataError` that names the option. The thresholds behind the guesses are judgements: a
lower bar reads more files unasked, and a higher one misreads fewer.
"""

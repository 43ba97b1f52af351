"""What the columns of price histories, holdings and tables of assets mean.

Prices: start at prices.py, which takes each file through these stages to one `History`
    timeline.py       which column tells the time
    quotes.py         what headings such as "Adj Close" or "ALDR.Open" say
    price_columns.py  which columns are read, and as which assets
    selection.py      which assets --only and --ignore leave in use
    shapes.py         wide, long and transposed tables, each as a `Panel` (panel.py)
    fields.py         series that are no assets, but a yield, a ratio, a volume or a sum of them
    series.py         the tests of the numbers by which fields.py tells them
    returns.py        whether the values are prices, returns or per cent; and the codes for gaps
    joining.py        one row for each date, from repeated rows and from several files
    gaps.py           assets that end early or start late, and rows or months that lack a value
    splits.py         the splits that the user names
    moves.py          moves that no market made: stray values, and splits that nobody named
    frequency.py      how many rows make a year

Holdings: start at holdings.py, which gives weights by asset
    spellings.py      which asset of the prices a cell names
    sections.py       which section of a statement names the assets
    amounts.py        which column says how much is held, and in what unit
    shifts.py         which rows have their cells under the wrong headings
    holding_rows.py   what a row says of itself, and whether it is cash
    sums.py           which rows add up to a given one
    totals.py         which rows are totals
    doubts.py         signs that the table means something else, each as a caution

assets.py reads a table of groups, limits, costs and estimates. percentages.py parses 0.1% and
10bp, and currencies.py lists currency codes.
"""

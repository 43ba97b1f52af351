"""Random tables, written in random combinations of the forms that programs export."""

import csv
import gzip
import io
import random
from datetime import date
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd

# Most of these could be taken for something else: a quote, a number, a total, a month or a gap.
TICKERS = ["ALDR", "BRCH", "CEDR", "LOW", "OPEN", "7203", "1101", "Total Energy", "Müller"]
TICKERS += ["トヨタ", "BRK.B", "MAR", "NA"]
DAILY_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%Y%m%d", "%d-%b-%y"]
DAILY_FORMATS += ["%b %d, %Y", "%Y-%m-%d 00:00:00-05:00", "%Y年%m月%d日"]
MONTHLY_FORMATS = ["%Y%m", "%b-%y", "%Y-%m", "%YM%m", "%B %Y", "%m/%Y", "%d/%m/%Y", "%y-%b"]
TITLES = [
    [["Export"]],
    [["As of", "2024-05-06"], ["Rows", "12"], []],
    [["# by a program"], []],
]
# For the symbol, the shares, the price and the value. The reader knows no Hungarian.
HOLDING_HEADINGS = [
    ("Symbol", "Quantity", "Price", "Market Value"),
    ("Product", "Amount", "Closing", "Value in EUR"),
    ("銘柄コード", "保有株数", "現在値", "評価額"),
    ("Papír", "Darab", "Árfolyam", "Érték"),
]


class Writer:
    """One random dialect: its numbers, its container, and what stands around the table."""

    def __init__(self, seed):
        self.choices = random.Random(seed)
        self.numbers = np.random.default_rng(seed)
        self.delimiter = self.choice(",,,;\t|")
        self.decimal_comma = self.delimiter == ";" and self.maybe(0.7)
        self.number_format = self.choice(["{:.2f}", "{:.2f}", "{}", "{:,.2f}"])
        self.gap = self.choice(["", "", "NA", "#N/A", "-", "null"])

    def maybe(self, chance=0.25):
        return self.choices.random() < chance

    def choice(self, options):
        return self.choices.choice(options)

    def between(self, least, most):
        return self.choices.randint(least, most)

    def tickers(self, least, most):
        return self.choices.sample(TICKERS, self.between(least, most))

    def number(self, value):
        if np.isnan(value):
            return self.gap
        text = self.number_format.format(float(value))
        return text.translate(str.maketrans(",.", ".,")) if self.decimal_comma else text

    def content(self, rows, may_have_title=True):
        """Return the bytes of a file with these rows."""
        if may_have_title and self.maybe():
            rows = self.choice(TITLES) + rows
        if self.maybe():
            rows = [*rows, [], ["Source: a made-up vendor of data"]]
        if self.maybe(0.04) and not self.decimal_comma:
            return self._as_workbook(rows)
        return self._as_text(rows)

    def _as_workbook(self, rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        saved = io.BytesIO()
        book.save(saved)
        return saved.getvalue()

    def _as_text(self, rows):
        if self.maybe(0.15):  # a trailing delimiter
            rows = [[*row, ""] for row in rows]
        elif self.maybe(0.15):  # padded to one width, as by a spreadsheet
            width = max(map(len, rows))
            rows = [row + [""] * (width - len(row)) for row in rows]
        text = io.StringIO()
        quoting = self.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL])
        ending = self.choice(["\n", "\r\n"])
        writer = csv.writer(text, delimiter=self.delimiter, quoting=quoting, lineterminator=ending)
        writer.writerows(rows)
        content = text.getvalue().encode(self.choice(["utf-8"] * 4 + ["utf-8-sig", "utf-16"]))
        return gzip.compress(content) if self.maybe(0.1) else content


# Prices


class Market(NamedTuple):
    """Each array has a row for each date and a column for each ticker."""

    dates: list[str]
    tickers: list[str]
    moves: np.ndarray
    prices: np.ndarray
    quotes: dict[str, np.ndarray]
    periods_per_year: int


def prices(seed):
    """Return a file's content, its returns, and its periods a year."""
    writer = Writer(seed)
    market = _market(writer)
    returns = pd.DataFrame(market.prices, columns=market.tickers).pct_change().iloc[1:]
    heading = writer.choice(["Date", "date", "", "when"])
    form = writer.choice(["wide", "wide", "long", "levels", "affixed", "per cent", "returns"])

    if form == "long":
        rows = _long_rows(writer, market, heading, by_date=seed % 2 == 1)
    elif form in ("levels", "affixed"):
        header, values = _quote_columns(writer, market, heading, form)
        rows = header + _dated_rows(writer, market.dates, values)
    else:
        header, values, returns = _asset_columns(writer, market, heading, form, returns)
        rows = header + _dated_rows(writer, market.dates, values)
    return writer.content(rows), returns, market.periods_per_year


def _market(writer):
    monthly = writer.maybe(0.4)
    count = writer.between(14, 40)
    start = date(writer.between(1950, 2020), writer.between(1, 12), writer.between(1, 28))
    days = pd.date_range(start, periods=count, freq="MS" if monthly else "B")
    dates = list(days.strftime(writer.choice(MONTHLY_FORMATS if monthly else DAILY_FORMATS)))
    tickers = writer.tickers(2, 4)

    moves = writer.numbers.normal(0, 0.05 if monthly else 0.015, (count, len(tickers)))
    levels = writer.numbers.uniform(20, 3000, len(tickers))
    close = np.round(levels * np.exp(moves.cumsum(axis=0)), 2)
    quotes = {"Open": close * 1.001, "High": close * 1.02, "Low": close * 0.98, "Close": close}
    quotes["Volume"] = writer.numbers.integers(1e3, 1e6, close.shape)
    if writer.maybe():
        quotes |= {"Close": close + 1, "Adj Close": close}
    quotes = {kind: values.round(2) for kind, values in quotes.items()}
    return Market(dates, tickers, moves, close, quotes, 12 if monthly else 252)


def _long_rows(writer, market, heading, by_date):
    rows = [[heading or "day", writer.choice(["ticker", "name"]), *market.quotes]]
    places = list(np.ndindex(market.prices.shape))
    if not by_date:
        places.sort(key=lambda place: place[::-1])
    for row, column in places:
        quotes = [writer.number(values[row, column]) for values in market.quotes.values()]
        rows.append([market.dates[row], market.tickers[column], *quotes])
    return rows


def _quote_columns(writer, market, heading, form):
    """Return the header and the values of a table with a column for each quote of each asset."""
    keys = [(kind, ticker) for kind in market.quotes for ticker in market.tickers]
    values = np.hstack(list(market.quotes.values()))
    kinds, tickers = zip(*keys, strict=True)
    header = [["Price", *kinds], ["Ticker", *tickers]]
    if writer.choice([False, True]):
        header.reverse()
    if writer.maybe(0.7):
        header.append(["Date"] + [""] * len(keys))
    if form == "affixed":
        pattern = writer.choice(["{1}.{0}", "{0}_{1}", "{1} {0}"])
        header = [[heading, *(pattern.format(*key) for key in keys)]]
    return header, values


def _asset_columns(writer, market, heading, form, returns):
    """Return the header, the values and the returns of a table with a column for each asset."""
    values = market.prices
    if form == "returns":
        values = np.round(market.moves, 4)
        returns = pd.DataFrame(values, columns=market.tickers)
    elif form == "per cent":
        values = np.round(100 * market.moves, 2)
        returns = pd.DataFrame(values / 100, columns=market.tickers)
    if form != "wide":
        writer.number_format = "{:.4f}"

    if writer.maybe() and form != "returns":  # an asset starts a row late
        gap_code = -99.99 if form == "per cent" else 0
        values[0, 0] = writer.choice([np.nan, gap_code])
        returns = returns.iloc[1:]
    header = [[heading, *market.tickers]]
    if writer.maybe() and heading:
        unit = "USD" if form == "wide" else "[r]"
        header.append([""] + [unit] * len(market.tickers))
    return header, values, returns


def _dated_rows(writer, dates, values):
    """Return the rows: perhaps newest first, and perhaps above a summary and a further table."""
    rows = [[day, *map(writer.number, row)] for day, row in zip(dates, values, strict=True)]
    if writer.maybe():
        rows.reverse()
    if writer.maybe():
        label = writer.choice(["Average", "Total", "Mittel"])
        rows.append([label, *map(writer.number, np.nanmean(values, axis=0))])
    if writer.maybe(0.15):
        rows += [[], ["Yearly"], ["Year", "Mean", "Spread"], ["2001", "3", "4"], ["2002", "5", "6"]]
    return rows


# Holdings


def holdings(seed):
    """Return a file's content, the last prices, and the weights."""
    writer = Writer(seed)
    tickers = writer.tickers(2, 5)
    last_prices = pd.Series(writer.numbers.uniform(5, 900, len(tickers)).round(2), tickers)
    shares = writer.numbers.integers(1, 500, len(tickers))
    worth = (last_prices * shares).round(2)
    cash = round(writer.choices.uniform(10, 9000), 2)
    if not writer.maybe(0.5):
        cash = 0
    whole = worth.sum() + cash

    # The assets, in shuffled columns among some that say nothing of the weights.
    sign = writer.choice(["", "$"])
    symbol, quantity, price, value = writer.choice(HOLDING_HEADINGS)
    columns = {
        symbol: tickers,
        quantity: [str(count) for count in shares],
        price: [sign + writer.number(amount) for amount in last_prices],
        value: [sign + writer.number(amount) for amount in worth],
    }
    costs = [round(amount * 0.7 + 9 * row, 2) for row, amount in enumerate(worth.to_numpy())]
    extras = {
        "Account": ["12345678"] * len(tickers),
        "Description": [f"FIRM {letter} INC" for letter in "ABCDE"[: len(tickers)]],
        "Cost Basis": [writer.number(cost) for cost in costs],
        "Type": ["Cash"] * len(tickers),
    }
    columns |= {name: cells for name, cells in extras.items() if writer.maybe(0.4)}
    header = writer.choices.sample(list(columns), len(columns))
    rows = [[columns[name][row] for name in header] for row in range(len(tickers))]

    def row_of_money(label, amount):
        cells = {symbol: label, value: sign + writer.number(round(amount, 2))}
        return [cells.get(name, writer.gap) for name in header]

    # Cash, a total, and a further table.
    if cash:
        label = writer.choice(["Cash", "Cash & Cash Investments", "預り金", "USD"])
        rows.insert(writer.choice([0, len(rows)]), row_of_money(label, cash))
    if writer.maybe(0.5):
        label = writer.choice(["Total", "Account Total", "合計", "Összesen", ""])
        rows.append(row_of_money(label, whole))
    if writer.maybe():
        rows.append([])
        rows.append(["Trade Date", "Symbol", "Action", "Shares"])
        rows.append(["2023-03-01", tickers[0], "Buy", "5"])
    return writer.content([header, *rows]), last_prices, worth / whole


# Samples


def samples(seed):
    """Return a file's content, its features, and its classes."""
    writer = Writer(seed)
    count = writer.between(30, 60)
    class_names = writer.choice([["ripe", "raw"], ["1", "2", "3"]])
    classes = sorted(writer.choices.choices(class_names, k=count))

    columns = {}
    features = []
    for number in range(writer.between(2, 4)):
        make_column = _number_column if writer.maybe(0.65) else _category_column
        cells, block = make_column(writer, count)
        columns[f"x{number}"] = cells
        features.append(block)
    if writer.maybe(0.5):
        first = writer.choice([0, 1, 1001])
        name = writer.choice(["", "id", "Guest", "Unnamed: 0"])
        columns = {name: [str(first + row) for row in range(count)]} | columns

    rows = [list(row) for row in zip(*columns.values(), classes, strict=True)]
    has_header = writer.maybe(0.6)
    if has_header:
        rows.insert(0, [*columns, "kind"])
    return writer.content(rows, may_have_title=has_header), np.hstack(features), classes


def _number_column(writer, count):
    values = writer.numbers.normal(0, 30, count).round(2)
    odd_one = np.nan if writer.maybe() else 1
    values[writer.choices.randrange(count)] = odd_one
    return list(map(writer.number, values)), values[:, None]


def _category_column(writer, count):
    """Return cells in which each level occurs at least twice, and their 0/1 features."""
    levels = writer.choice([["red", "tan", "blue"], ["2", "3", "4", "5plus"]])
    cells = writer.choices.choices(levels, k=count - 2 * len(levels)) + 2 * levels
    return cells, pd.get_dummies(cells).to_numpy(float)

"""How often the rows of a history come."""

import pandas as pd

TRADING_DAYS = 252  # the convention for a year of an exchange
CALENDAR_DAYS = 365
_MEAN_YEAR_DAYS = 365.25
_SATURDAY = 5

# Two sevenths of all days are weekends. This share allows for holidays and a short history.
_MIN_WEEKEND_SHARE = 0.2
# With a median step below this many days, there are several rows a day. It leaves room for daily
# rows whose time of day wanders.
_INTRADAY_STEP = 0.9

_NAMES = {
    1: "yearly",
    2: "half-yearly",
    4: "quarterly",
    12: "monthly",
    52: "weekly",
    TRADING_DAYS: "daily",
    CALENDAR_DAYS: "daily, with weekends",
}


def periods_per_year(times: pd.Index) -> float:
    """Return the number of rows in a year, by the median step. Undated rows are trading days."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return float(TRADING_DAYS)
    step = times.to_series().diff().median() / pd.Timedelta(days=1)
    if step >= 2:
        return max(round(_MEAN_YEAR_DAYS / step), 1)

    trades_on_weekends = (times.day_of_week >= _SATURDAY).mean() > _MIN_WEEKEND_SHARE
    open_days = CALENDAR_DAYS if trades_on_weekends else TRADING_DAYS
    if step < _INTRADAY_STEP:
        # A market is not open all day, so count its rows. The first and last day may be cut short.
        rows_by_day = times.normalize().value_counts()
        if len(rows_by_day) > 2:
            return round(open_days * rows_by_day.median())
    return round(open_days / step)


def frequency_name(periods: float) -> str:
    """Name a number of periods a year, as "monthly" or "26 a year"."""
    return _NAMES.get(round(periods), f"{periods:,.0f} a year")

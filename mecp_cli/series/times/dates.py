"""Day-first, month-first or year-first, decided from the whole column."""

import datetime as dt
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from mecp_cli.series.findings import Findings
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import Ints
from mecp_cli.series.times.stamps import ORDERS, Date, DateOrder, read_date

_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EPOCH = dt.date(1970, 1, 1)


def read_days(
    dates: Sequence[Date], rows: Sequence[int], column: int, options: Options, findings: Findings, mend: bool = True
) -> Ints:
    """Days since 1970 for each date. `rows` and `column` are where they stand. `mend` undoes Excel's misreadings."""
    if mend and (retyped := _undo_year_first(list(dict.fromkeys(dates)))):
        first = next(iter(retyped))
        message = (
            f"Dates such as {first.text} were read by Excel with the year first, as it does with a file from another "
            f"country. This one was turned back into {retyped[first].text}, and the rest likewise."
        )
        findings.add("warning", message, rows[dates.index(first)], column)
        dates = [retyped.get(date, date) for date in dates]
    unsure = [date for date in dict.fromkeys(dates) if date.is_open]
    order = options.date_order or _decide_order(unsure)
    if order is None:
        cure = options.cure("Write dates as 2024-02-01.", "Add --date-order dmy or --date-order mdy.")
        message = f"These dates are ambiguous: they can be read day first or month first. {cure}"
        findings.refuse(message, rows[dates.index(unsure[0])], column)
    days = {}
    for date in dict.fromkeys(dates):
        day = date.on(order)
        if day is None:
            message = f"{date.text} is not a date when read {_NAMES[order]}, like the rest. Correct it."
            findings.refuse(message, rows[dates.index(date)], column)
        days[date] = (day - _EPOCH).days
    if any("." not in date.text for date in unsure):
        findings.add("note", f"Dates are read {_NAMES[order]}.", rows[dates.index(unsure[0])], column)
    if mend and unsure and _jumps(_swapped(days)) < _jumps(days):
        message = (
            "Some dates are text and the others were turned into dates with day and month swapped, as Excel does "
            "with a file from another country. They were swapped back."
        )
        findings.add("warning", message, rows[0], column)
        days = _swapped(days)
    return np.array([days[date] for date in dates], dtype=np.int64)


def days_from_parts(year: Ints, month: Ints, day: Ints, rows: Sequence[int], column: int, findings: Findings) -> Ints:
    """The same for each year, month and day."""
    dates = list(map(read_date, map("{}-{}-{}".format, year, month, day)))
    if None in dates:
        findings.refuse("There is no such date. Correct it.", rows[dates.index(None)], column)
    return read_days([date for date in dates if date], rows, column, Options(date_order="ymd"), findings, mend=False)


def _decide_order(dates: Sequence[Date]) -> DateOrder | None:
    """The order that gives most real dates; among equals, the one in which they lie far closer together."""
    readings = {order: [date.on(order) for date in dates] for order in ORDERS}
    fewest = min(days.count(None) for days in readings.values())
    fitting = [order for order in ORDERS if readings[order].count(None) == fewest]
    best = min(fitting, key=lambda order: _span(readings[order]))
    rivals = [readings[order] for order in fitting if readings[order] != readings[best]]
    if fewest or all(2 * _span(readings[best]) < _span(days) for days in rivals):
        return best
    return "dmy" if "dmy" in fitting and all("." in date.text for date in dates) else None


def _span(days: Sequence[dt.date | None]) -> int:
    real = [day.toordinal() for day in days if day]
    return max(real, default=0) - min(real, default=0)


def _undo_year_first(dates: Sequence[Date]) -> dict[Date, Date]:
    """01/02/17 that has become 2001/2/17: the day never changes, and as first typed the dates follow one another."""
    turned = {date: day for date in dates if not date.is_open for day in filter(None, date.days)}
    if len({day.day for day in turned.values()}) > min(len(turned) // 6, 30):
        return {}
    retyped = {date: read_date(f"{day:%y/%m/%d}") or date for date, day in turned.items()}
    readings = ([retyped.get(date, date).on(order) for date in dates] for order in ORDERS[:2])
    return retyped if any(None not in days and _span(days) < 1.1 * len(days) for days in readings) else {}


def _swapped(days: Mapping[Date, int]) -> dict[Date, int]:
    """With day and month swapped in the dates that Excel has converted, if they all allow it."""
    converted = {date: day for date in days if not date.is_open for day in filter(None, date.days)}
    if any(day.day > 12 for day in converted.values()):
        return dict(days)
    return {**days} | {date: (dt.date(day.year, day.day, day.month) - _EPOCH).days for date, day in converted.items()}


def _jumps(days: Mapping[Date, int]) -> int:
    return sum(abs(later - earlier) > 1 for earlier, later in pairwise(days.values()))

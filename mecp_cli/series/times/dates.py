"""Day-first, month-first or year-first, decided from the whole column."""

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mecp_cli.series.findings import Findings
from mecp_cli.series.options import DateOrder, Options
from mecp_cli.series.times.stamps import NO_YEAR, Date

Ints = NDArray[np.int64]
Days = Mapping[Date, int | None]

_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EPOCH = dt.date(1970, 1, 1).toordinal()


def read_days(
    dates: Sequence[Date], rows: Sequence[int], column: int, options: Options, findings: Findings, mend: bool = True
) -> Ints:
    """Days since 1970 for each date. `rows` and `column` are where they stand. `mend` undoes Excel's misreadings."""
    if mend and (retyped := _undo_year_first(list(dict.fromkeys(dates)))):
        first = next(date for date in dates if date in retyped)
        message = (
            f"Dates such as {'/'.join(map(str, first.parts))} were read by Excel with the year first, as it does with "
            f"a file from another country. This one was turned back into {_typed(retyped[first])}, and the rest "
            "likewise."
        )
        findings.add("warning", message, rows[dates.index(first)], column)
        dates = [retyped.get(date, date) for date in dates]
    distinct = list(dict.fromkeys(dates))
    unsure = [date for date in distinct if date.kind in ("dotted", "open", "yearless")]
    order = options.date_order or _decide_order(unsure)
    if order is None:
        cure = options.cure("Write dates as 2024-02-01.", "Add --date-order dmy or --date-order mdy.")
        message = f"These dates are ambiguous: they can be read day first or month first. {cure}"
        findings.refuse(message, rows[dates.index(unsure[0])], column)
    days = {date: _day(date, order) for date in distinct}
    if wrong := next((date for date in distinct if days[date] is None), None):
        how = f" when read {_NAMES[order]}, like the rest" if wrong in unsure else ""
        written = ("-" if wrong.kind == "known" else "." if wrong.kind == "dotted" else "/").join(map(str, wrong.parts))
        written = written.replace(f"/{NO_YEAR}", "").replace(f"{NO_YEAR}-", "")
        message = f"{written} is not a date between 1950 and 2150{how}. Correct it."
        findings.refuse(message, rows[dates.index(wrong)], column)
    if any(date.kind != "dotted" for date in unsure):
        findings.add("note", f"Dates are read {_NAMES[order]}.", rows[dates.index(unsure[0])], column)
    if mend and unsure and (mended := _undo_excel_swap(days)):
        message = (
            "Some dates are text and the others were turned into dates with day and month swapped, as Excel does "
            "with a file from another country. They were swapped back."
        )
        findings.add("warning", message, rows[0], column)
        days = {**days, **mended}
    return np.array([days[date] for date in dates], dtype=np.int64)


def _decide_order(dates: Sequence[Date]) -> DateOrder | None:
    """The order that gives most real dates; among equals, the one in which they lie far closer together."""
    if not dates:
        return "dmy"
    readings = {order: [_day(date, order) for date in dates] for order in _NAMES}
    fewest = min(days.count(None) for days in readings.values())
    fitting = [order for order, days in readings.items() if days.count(None) == fewest]
    fitting.sort(key=lambda order: _span(readings[order]))
    best = readings[fitting[0]]
    rivals = [order for order in fitting if readings[order] != best]
    if fewest or not rivals or 2 * _span(best) < _span(readings[rivals[0]]):
        return fitting[0]
    return "dmy" if "dmy" in fitting and all(date.kind == "dotted" for date in dates) else None


def _span(days: Sequence[int | None]) -> int:
    real = [day for day in days if day is not None]
    return max(real, default=0) - min(real, default=0)


def _day(date: Date, order: DateOrder) -> int | None:
    a, b, c = date.parts
    known = date.kind in ("known", "cell")
    year, month, day = (a, b, c) if known or order == "ymd" else (c, b, a) if order == "dmy" else (c, a, b)
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return dt.date(year, month, day).toordinal() - _EPOCH if 1950 <= year <= 2150 else None
    except (ValueError, OverflowError):
        return None


def _typed(date: Date) -> str:
    return "/".join(f"{part:02}" for part in date.parts)


def _undo_year_first(dates: Sequence[Date]) -> dict[Date, Date]:
    """01/02/17 that has become 2001/2/17: the day never changes, and as first typed the dates follow one another."""
    turned = [date for date in dates if date.kind in ("known", "cell")]
    if len(turned) < 6 or len({date.parts[2] for date in turned}) > len(turned) // 6:
        return {}
    retyped = {date: Date((date.parts[0] % 100, *date.parts[1:]), "open") for date in turned}
    for order in ("mdy", "dmy"):
        days = {date: _day(retyped.get(date, date), order) for date in dates}
        if None not in days.values() and np.ptp(np.array(list(days.values()))) < 1.1 * len(days):
            return retyped
    return {}


def _undo_excel_swap(days: Days) -> Days:
    """New days for the date cells, if swapping their day and month puts the column in better order."""
    cells = [date for date in days if date.kind == "cell"]
    swapped = {date: _day(Date((date.parts[0], date.parts[2], date.parts[1]), "cell"), "ymd") for date in cells}
    if None in swapped.values():
        return {}
    return swapped if _jumps({**days, **swapped}) < _jumps(days) else {}


def _jumps(days: Days) -> int:
    return int((np.abs(np.diff(np.array(list(days.values()), dtype=np.int64))) > 1).sum())

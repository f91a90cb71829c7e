"""The days that each bill covers: From and To, a date and its Days, a Month, a Year, or the dates of readings."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import median

from mecp_cli.series import words
from mecp_cli.series.bills.table import Table
from mecp_cli.series.cells import Cell, clean, is_blank, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.loose import UNDATED_YEAR
from mecp_cli.series.times.dates import read_days
from mecp_cli.series.times.stamps import ORDERS, Date, DateOrder, date_stamp

Period = tuple[dt.date, dt.date]
"""The first day and the last."""

ONE_DAY = dt.timedelta(days=1)
_RANGE = re.compile(r" (?:-|to|bis) | ?[–—] ?|(?<=[./]\d{4})-")
_YEARS = range(1950, 2151)
_FEWEST_DAILY_ROWS = 300


def read_periods(table: Table, is_register: bool = False) -> list[Period | None]:
    """None for the first reading, before which nothing is known.

    Where day and month could change places, the order is that in which the bills follow each other.
    """
    if table.options.date_order is None:
        orders = _fitting_orders(table, is_register) or _fitting_orders(table, True)
        if len(orders) == 1:
            table = replace(table, options=replace(table.options, date_order=orders[0]))
    return _periods(table, is_register)


def _fitting_orders(table: Table, is_register: bool) -> list[DateOrder]:
    """One for each different result."""
    fitting: dict[tuple[Period | None, ...], DateOrder] = {}
    for order in ORDERS:
        trial = replace(table, options=replace(table.options, date_order=order), findings=Findings("", []))
        with suppress(Refused):
            periods = _periods(trial, is_register)
            if _follow_each_other(periods):
                fitting.setdefault(tuple(periods), order)
    return list(fitting.values())


def _follow_each_other(periods: Sequence[Period | None]) -> bool:
    """01/01/24, 01/02/24 ... 01/12/24 are twelve months, and not twelve days."""
    known = sorted(set(filter(None, periods)))
    is_unbroken = all(0 <= (later[0] - earlier[1]).days <= 1 for earlier, later in pairwise(known))
    is_long = len(known) > 1 and median((last - first).days for first, last in known) > 5
    return is_unbroken and (is_long or len(known) >= _FEWEST_DAILY_ROWS)


def _periods(table: Table, is_register: bool) -> list[Period | None]:
    role, column = next(iter(table.dated.items()))
    cells = table.cells(column)
    halves = [_RANGE.split(clean(cell)[:200]) for cell in cells]
    if "from" in table.dated and "to" in table.dated:
        periods = _between(table, list(zip(cells, table.cells(table.dated["to"]), strict=True)), column)
    elif all(len(half) == 2 and _date(half[0]) for half in halves):
        periods = _between(table, halves, column)
    elif is_register:
        return _since_last_reading(_days(table, cells, table.rows, column))
    elif all(map(_year, cells)):
        periods = [(dt.date(year, 1, 1), dt.date(year, 12, 31)) for year in filter(None, map(_year, cells))]
    elif role in ("month", "date", "year") and not all(map(_date, cells)):
        periods = _named_months(table, cells, column)
    else:
        return _by_one_date(table, role, _days(table, cells, table.rows, column), column)
    return [*periods]


def _by_one_date(table: Table, role: str, days: Sequence[dt.date], column: int) -> list[Period | None]:
    is_end = role in ("to", "read")
    if "days" in table.dated:
        spans = list(zip(days, _lengths(table), strict=True))
        ending: list[Period | None] = [(day - length + ONE_DAY, day) for day, length in spans]
        starting: list[Period | None] = [(day, day + length - ONE_DAY) for day, length in spans]
        is_start = role == "date" and _follow_each_other(starting) and not _follow_each_other(ending)
        return starting if role == "from" or is_start else ending
    if len({(day.year, day.month) for day in days}) == 1 < len(set(days)):
        message = "All these dates fall in one month, as when day and month are read the wrong way round."
        table.findings.refuse(f"{message} Write them like 2024-01-31, or check --date-order.", table.rows[0], column)
    ends_months = all((day + ONE_DAY).day == 1 for day in days)
    if role == "month" or ends_months or (not is_end and all(day.day == 1 for day in days)):
        return [_whole_month(day.year, day.month) for day in days]
    if len(days) >= _FEWEST_DAILY_ROWS:
        return [(day, day) for day in days]
    if not is_end:
        message = "One date does not say which days a bill covers. Give each its From and To, its Days, or its Month."
        table.findings.refuse(f"{message} For a meter's rising readings, add --cumulative.", table.rows[0], column)
    return _since_last_reading(days)


def _since_last_reading(days: Sequence[dt.date]) -> list[Period | None]:
    """A reading closes its day if all are on the last of a month, and otherwise opens it."""
    shift = ONE_DAY * all((day + ONE_DAY).day == 1 for day in days)
    before = {later: earlier for earlier, later in pairwise(sorted(set(days)))}
    return [(before[day] + shift, day + shift - ONE_DAY) if day in before else None for day in days]


def _lengths(table: Table) -> list[dt.timedelta]:
    lengths = []
    for row, cell in zip(table.rows, table.cells(table.dated["days"]), strict=True):
        whole = re.fullmatch(r"([1-9][0-9]{0,2})(?:[.,]00?)?(?: \w+)?", clean(cell))
        if whole is None:
            message = f"{quoted(cell)} is not a number of days. Type how many the bill covers."
            table.findings.refuse(message, row, table.dated["days"])
        lengths.append(int(whole[1]) * ONE_DAY)
    return lengths


def _between(table: Table, pairs: Sequence[Sequence[Cell]], column: int) -> list[Period]:
    """Both columns decide together whether the day or the month comes first."""
    in_turn = [cell for pair in pairs for cell in pair]
    days = _days(table, in_turn, [row for row in table.rows for _ in range(2)], column)
    periods = list(zip(days[::2], days[1::2], strict=True))
    for row, (first, last) in zip(table.rows, periods, strict=True):
        if last < first:
            message = f"The bill ends on {shown(last)}, before it starts on {shown(first)}. Correct the dates."
            table.findings.refuse(message, row, column)
    return periods


def _days(table: Table, cells: Sequence[Cell], rows: Sequence[int], column: int) -> list[dt.date]:
    dates = []
    for row, cell in zip(rows, cells, strict=True):
        date = _date(cell)
        if date is None:
            what = "A date is missing" if is_blank(cell) else f"{quoted(cell)} is not a date with its day and year"
            table.findings.refuse(f"{what}. Write it like 2024-01-31.", row, column)
        dates.append(date)
    # Bills repeat their day of the month, and so would be taken for dates that Excel has turned round.
    days = read_days(dates, rows, column, table.options, table.findings, mend=False)
    return [dt.date(1970, 1, 1) + day * ONE_DAY for day in days.tolist()]


def _date(cell: Cell) -> Date | None:
    """A date with its year. A time of day is passed over, since bills cover whole days."""
    stamp = date_stamp(cell)
    if stamp is None or stamp.date is None or not stamp.date.has_year or stamp.is_range:
        return None
    return stamp.date


def _year(cell: Cell) -> int | None:
    text = clean(cell).removesuffix(".0")
    return int(text) if re.fullmatch(r"[0-9]{4}", text) and int(text) in _YEARS else None


def _month(cell: Cell) -> tuple[int | None, int] | None:
    """The year, if it is given, and the month of `2024-03`, `03/2024`, `202403`, `Mar 24`, `March` or `3`."""
    text = f"{cell:g}" if isinstance(cell, float) and cell.is_integer() else clean(cell)[:100]
    numbers, names = re.findall(r"[0-9]+", text), re.findall(r"[^\W\d_]{3,}", text)
    if len(numbers) == 1 and len(numbers[0]) == 6:
        numbers = [numbers[0][:4], numbers[0][4:]]
    if names:
        month, years = words.month_number(names[0]) if len(names) == 1 else None, numbers
    else:
        numbers.sort(key=len)
        if len(numbers) > 1 and len(numbers[-1]) != 4:
            return None
        month, years = int(numbers[0]) if numbers else None, numbers[1:]
    year = int(years[0]) + (2000 if len(years[0]) == 2 else 0) if years else None
    if month is None or not 1 <= month <= 12 or len(years) > 1 or (year is not None and year not in _YEARS):
        return None
    return year, month


def _named_months(table: Table, cells: Sequence[Cell], column: int) -> list[Period]:
    beside = table.cells(table.dated["year"]) if "year" in table.dated else None
    months = []
    for k, (row, cell) in enumerate(zip(table.rows, cells, strict=True)):
        date = _date(cell)
        day = date.on("dmy") if date and not date.is_open else None
        found = (day.year, day.month) if day else None if date else _month(cell)
        if found is None or not 1 <= found[1] <= 12 or (found[0] or UNDATED_YEAR) not in _YEARS:
            what = "The month is missing" if is_blank(cell) else f"{quoted(cell)} is not a month"
            table.findings.refuse(f"{what}. Write it like 2024-01 or Jan 2024.", row, column)
        year = found[0] or (_year(beside[k]) if beside else None)
        if year is None and beside:
            table.findings.refuse("The year is missing or unclear. Write it like 2024.", row, table.dated["year"])
        months.append((year, found[1]))
    if undated := [row for row, (year, _) in zip(table.rows, months, strict=True) if year is None]:
        if len(undated) < len(months):
            table.findings.refuse("This month has no year, and others have. Add it.", undated[0], column)
        if table.options.year is None:
            table.findings.add("note", f"The months have no year, so they are dated {UNDATED_YEAR}. --year sets it.")
    return [_whole_month(year or table.options.year or UNDATED_YEAR, month) for year, month in months]


def _whole_month(year: int, month: int) -> Period:
    return dt.date(year, month, 1), dt.date(year, month, calendar.monthrange(year, month)[1])


def shown(day: dt.date) -> str:
    return f"{day.day} {day:%b %Y}"

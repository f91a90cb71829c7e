"""The days that each bill covers: From and To, a Month, a Year, or a day a row."""

import calendar
import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mecp_cli.series import words
from mecp_cli.series.cells import Cell, Grid, Row, cell_at, clean, is_blank, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.loose import UNDATED_YEAR
from mecp_cli.series.options import Options
from mecp_cli.series.times.dates import read_days
from mecp_cli.series.times.stamps import Date, DateOrder, date_stamp
from mecp_cli.series.units import unit_in

Period = tuple[dt.date, dt.date]
"""The first day and the last."""

_ROLES = {
    "from": words.START | {"dal", "du", "vom"},
    "to": words.END | {"al", "au", "through"},
    "month": words.MONTH,
    "year": words.YEAR,
    "date": words.DATE | words.DAY | {"period", "periode", "periodo", "zeitraum", "time"},
}
_RANGE = re.compile(r" (?:-|to|bis) | ?[–—] ?|(?<=[./]\d{4})-")
_YEARS = range(1950, 2151)


@dataclass(frozen=True)
class Dating:
    """The `columns` that date the bills, by their role."""

    grid: Grid
    rows: Sequence[int]
    columns: Mapping[str, int]
    options: Options
    findings: Findings

    def cells(self, role: str) -> list[Cell]:
        return [cell_at(self.grid[row], self.columns[role]) for row in self.rows]


def date_columns(header: Row) -> dict[str, int]:
    """The columns that date the bills, if this row is their header. The shortest header of each role wins."""
    found: dict[str, int] = {}
    texts = {c: cell for c, cell in enumerate(header[:200]) if isinstance(cell, str) and not unit_in(cell)[1]}
    for column in sorted(texts, key=lambda c: len(texts[c])):
        said = words.words_of(texts[column])
        roles = [role for role, names in _ROLES.items() if said & names and len(said) <= 4]
        if roles and not re.search(r"\d|[kmg]wh|therm", texts[column].lower()):
            found.setdefault("date" if roles[:2] == ["from", "to"] else roles[0], column)
    wanted = (("from", "to"), ("month", "year"), ("month",), ("date",), ("year",))
    return next(({role: found[role] for role in roles} for roles in wanted if set(roles) <= set(found)), {})


def read_periods(dating: Dating) -> list[Period]:
    if "from" in dating.columns:
        return _between(dating, dating.cells("from"), dating.cells("to"), dating.columns["from"], dating.columns["to"])
    role, column = next(iter(dating.columns.items()))
    cells = dating.cells(role)
    if all(_year(cell) for cell in cells):
        return [(dt.date(year, 1, 1), dt.date(year, 12, 31)) for cell in cells if (year := _year(cell))]
    halves = [_RANGE.split(clean(cell)[:200]) for cell in cells]
    if all(len(half) == 2 and _date(half[0]) for half in halves):
        return _between(dating, [half[0] for half in halves], [half[1] for half in halves], column, column)
    if not all(map(_date, cells)):
        return _named_months(dating, cells, column)
    days = _days(dating, cells, dating.rows, column)
    if role == "month" or all(day.day == 1 for day in days):
        _refuse_swapped(dating, days, column)
        return [_whole_month(day.year, day.month) for day in days]
    if len(days) < 300:
        message = "One date does not say which days a bill covers. Give each its From and To, or its Month."
        dating.findings.refuse(message, dating.rows[0], column)
    return [(day, day) for day in days]


def _between(dating: Dating, firsts: Sequence[Cell], lasts: Sequence[Cell], left: int, right: int) -> list[Period]:
    """Both columns decide together whether the day or the month comes first."""
    for cells, column in ((firsts, left), (lasts, right)):
        for row, cell in zip(dating.rows, cells, strict=True):
            if _date(cell) is None:
                what = "The date is missing" if is_blank(cell) else f"{quoted(cell)} is not a date with its year"
                dating.findings.refuse(f"{what}. Write it like 2024-01-31.", row, column)
    in_turn = [cell for pair in zip(firsts, lasts, strict=True) for cell in pair]
    days = _days(dating, in_turn, [row for row in dating.rows for _ in range(2)], left)
    periods = list(zip(days[::2], days[1::2], strict=True))
    for row, (first, last) in zip(dating.rows, periods, strict=True):
        if last < first:
            message = f"The bill ends on {shown(last)}, before it starts on {shown(first)}. Correct the dates."
            dating.findings.refuse(message, row, right)
    return periods


def _days(dating: Dating, cells: Sequence[Cell], rows: Sequence[int], column: int) -> list[dt.date]:
    dates = [date for cell in cells if (date := _date(cell))]
    options = dating.options
    if options.date_order is None and (order := _order_of_months(dates)):
        options = replace(options, date_order=order)
    # Bills repeat their day of the month, and so would be taken for dates that Excel has turned round.
    days = read_days(dates, rows, column, options, dating.findings, mend=False)
    return [dt.date(1970, 1, 1) + dt.timedelta(days=day) for day in days.tolist()]


def _order_of_months(dates: Sequence[Date]) -> DateOrder | None:
    """01/01/24, 01/02/24 ... 01/12/24 are twelve months, and not twelve days."""
    unsure = [tuple(map(int, re.findall(r"\d+", date.text))) for date in dates if date.is_open]
    if len(set(unsure)) < 2:
        return None
    firsts, seconds = ({parts[k] for parts in unsure} for k in (0, 1))
    return "dmy" if firsts == {1} else "mdy" if seconds == {1} else None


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


def _named_months(dating: Dating, cells: Sequence[Cell], column: int) -> list[Period]:
    beside = dating.cells("year") if "year" in dating.columns else None
    months = []
    for k, (row, cell) in enumerate(zip(dating.rows, cells, strict=True)):
        date = _date(cell)
        day = date.on("dmy") if date and not date.is_open else None
        found = (day.year, day.month) if day else None if date else _month(cell)
        if found is None or not 1 <= found[1] <= 12 or (found[0] or UNDATED_YEAR) not in _YEARS:
            what = "The month is missing" if is_blank(cell) else f"{quoted(cell)} is not a month"
            dating.findings.refuse(f"{what}. Write it like 2024-01 or Jan 2024.", row, column)
        year = found[0] or (_year(beside[k]) if beside else None)
        if year is None and beside:
            dating.findings.refuse("The year is missing or unclear. Write it like 2024.", row, dating.columns["year"])
        months.append((year, found[1]))
    if undated := [row for row, (year, _) in zip(dating.rows, months, strict=True) if year is None]:
        if len(undated) < len(months):
            dating.findings.refuse("This month has no year, and others have. Add it.", undated[0], column)
        if dating.options.year is None:
            dating.findings.add("note", f"The months have no year, so they are dated {UNDATED_YEAR}. --year sets it.")
    return [_whole_month(year or dating.options.year or UNDATED_YEAR, month) for year, month in months]


def _refuse_swapped(dating: Dating, days: Sequence[dt.date], column: int) -> None:
    if len(days) > 1 and len({(day.year, day.month) for day in days}) == 1:
        message = (
            "All these dates fall in one month, as when day and month are read the wrong way round. Write the months "
            "like 2024-01, or add --date-order dmy or --date-order mdy."
        )
        dating.findings.refuse(message, dating.rows[0], column)


def _whole_month(year: int, month: int) -> Period:
    return dt.date(year, month, 1), dt.date(year, month, calendar.monthrange(year, month)[1])


def shown(day: dt.date) -> str:
    return f"{day.day} {day:%b %Y}"

"""Months, days and dates as they are typed on `Tariffs`, `Peak charges`, `Holidays` and `Outages`."""

import datetime as dt
import re
from dataclasses import dataclass

from mecp_cli.case.inputs import DAYS_A_MONTH
from mecp_cli.series.cells import Cell, clean, quoted
from mecp_cli.series.times import stamps
from mecp_cli.series.times.clocks import DAY
from mecp_cli.series.times.stamps import NO_YEAR
from mecp_cli.words import MONTHS
from mecp_cli.workbook.records import Refusal

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
SUNDAY = 6
HOLIDAY = 7
_DAY_GROUPS = {
    **dict.fromkeys(("weekday", "weekdays", "workday", "workdays", "working days"), (0, 1, 2, 3, 4)),
    **dict.fromkeys(("weekend", "weekends"), (5, 6)),
    **dict.fromkeys(("holiday", "holidays", "public holiday", "public holidays"), (HOLIDAY,)),
}
_PART = r"(?:\d\d?(?:st|nd|rd|th)?|[^\W\d_]{3,9})"
_DAY_AND_HOUR = re.compile(
    rf"(?P<day>\d{{4}}-\d\d?-\d\d?|{_PART}[ ./-]+{_PART}(?:[ ,./-]+\d{{4}}|\.)?)"
    r"(?:(?:,? at |, ?| |t)(?P<hour>\d\d?)(?P<minutes>(?::\d\d){1,2})? ?(?:h|(?P<half>[ap]m))?)?"
)
_EXAMPLES = {"Months": "Jan-Mar, Oct or 1-3, 10", "Days": "Mon-Fri or Sat, Sun, Holidays"}


@dataclass(frozen=True)
class Period:
    """Months from 0 for January, or days from 0 for Monday. `members` is None for all."""

    text: str
    members: frozenset[int] | None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Moment:
    """A `day`, whose year is NO_YEAR where none was typed, and perhaps an hour."""

    day: dt.date
    hour: int | None = None

    def __str__(self) -> str:
        year = "" if self.day.year == NO_YEAR else f" {self.day.year}"
        return f"{self.day.day} {MONTHS[self.day.month - 1]}{year}" + (
            "" if self.hour is None else f" {self.hour:02}:00"
        )

    def is_in(self, year: int) -> bool:
        return self.day.year in (NO_YEAR, year)

    @property
    def hour_of_year(self) -> int:
        """From 0, in the model's year, which has no 29 February."""
        return 24 * (sum(DAYS_A_MONTH[: self.day.month - 1]) + self.day.day - 1) + (self.hour or 0)


def read_period(header: str, cell: Cell) -> Period:
    text = clean(cell)
    kind = "Days" if header == "Days" else "Months"
    if text.casefold() in ("all", "every day", "daily", "all year"):
        return Period(text, None)
    members: set[int] = set()
    try:
        for part in re.split(r"[,;&]| and ", text.casefold()):
            members.update(_span(kind, part.strip()) if part.strip() else ())
    except ValueError:
        members.clear()
    if not members:
        raise Refusal(f"{header} cannot be read from {quoted(cell)}. Write them like {_EXAMPLES[kind]}.")
    return Period(text, frozenset(members))


def months_of(period: Period | None) -> tuple[int, ...]:
    """A blank cell is all months."""
    return tuple(sorted(period.members if period and period.members else range(12)))


def _span(header: str, part: str) -> tuple[int, ...]:
    """One name, or a range that may wrap. Days have no numbers: 1 is Monday to some and Sunday to others."""
    if header == "Days" and part in _DAY_GROUPS:
        return _DAY_GROUPS[part]
    names = MONTHS if header == "Months" else DAYS
    ends = [_position(word.strip(), names) for word in re.split(r"[-–—]| to ", part)]
    first, last = ends * 2 if len(ends) == 1 else ends
    return tuple((first + step) % len(names) for step in range((last - first) % len(names) + 1))


def _position(word: str, names: tuple[str, ...]) -> int:
    if names is MONTHS and word.isdecimal() and 1 <= int(word) <= 12:
        return int(word) - 1
    word = word.removesuffix(".")
    (position,) = (k for k, name in enumerate(names) if len(word) > 1 and f"{name.casefold()}s".startswith(word))
    return position


def read_date(cell: Cell) -> Moment:
    """A date cell, `2025-12-25`, `25.12.2025`, `25 Dec` or `Dec 25`. `01/05` could be either, and is refused."""
    found = _day_and_minute(cell)
    if found is None or (found[1] and isinstance(cell, str)):
        raise Refusal(f"{quoted(cell)} is not clearly a date. Write it like 25 Dec or 2025-12-25.")
    return Moment(found[0])


def read_moment(cell: Cell) -> Moment:
    """A date as for `read_date`, which may end in an hour: `15 Jan 06:00`, `15 Jan 6`, `Jan 15, 6 pm`."""
    found = _day_and_minute(cell)
    if found is None:
        raise Refusal(f"{quoted(cell)} is not clearly a day and hour. Write it like 15 Jan 06:00.")
    day, minute = found
    if minute % 60 or minute >= DAY:
        raise Refusal(f"{quoted(cell)} is not on a whole hour from 00:00 to 23:00. Write it like 15 Jan 06:00.")
    if (day.month, day.day) == (2, 29):
        raise Refusal("The model's year has no 29 February. Type the day before or after.")
    return Moment(day, minute // 60)


def _day_and_minute(cell: Cell) -> tuple[dt.date, int] | None:
    if isinstance(cell, dt.date):
        cell = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        cell += dt.timedelta(seconds=0.5)  # Excel keeps a time as a fraction of the day
        return cell.date(), 60 * cell.hour + cell.minute
    typed = _DAY_AND_HOUR.fullmatch(clean(cell).casefold())
    if typed is None or not isinstance(cell, str):
        return None
    date = stamps.read_date(typed["day"])
    time = stamps.read_stamp(f"{typed['hour'] or 0}{typed['minutes'] or ':00'} {typed['half'] or ''}")
    if date is None or time is None or time.minute is None:
        return None
    days = [day for day in dict.fromkeys([date.on("dmy"), date.on("mdy")]) if day]
    is_clear = len(days) == 1 or (days and "." in date.text)
    return (days[0], time.minute) if is_clear and (days[0].year == NO_YEAR or str(days[0].year) in date.text) else None

"""Months, days and dates as they are typed on `Tariffs`, `Peak charges`, `Holidays` and `Outages`."""

import datetime as dt
import re
from dataclasses import dataclass

from mecp_cli.case.inputs import DAYS_A_MONTH
from mecp_cli.series.cells import Cell, clean, quoted
from mecp_cli.words import MONTHS
from mecp_cli.workbook.records import Refusal

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
SUNDAY, HOLIDAY = 6, 7
_DAY_GROUPS = {
    **dict.fromkeys(("weekday", "weekdays", "workday", "workdays", "working days"), (0, 1, 2, 3, 4)),
    **dict.fromkeys(("weekend", "weekends"), (5, 6)),
    **dict.fromkeys(("holiday", "holidays", "public holiday", "public holidays"), (HOLIDAY,)),
}
_DAY_AND_HOUR = re.compile(
    r"(?P<day>\w+[ ./-]+\w.*?)(?:,? at |, ?| |(?<=\d)t)(?P<hour>\d\d?)"
    r"(?=[:h]| ?[ap]m|$)(?P<minutes>(?::\d\d){1,2})? ?(?:h|(?P<half>[ap]m))?"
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
class Day:
    month: int
    day: int
    year: int | None

    def __str__(self) -> str:
        return f"{self.day} {MONTHS[self.month - 1]} {self.year or ''}".strip()


@dataclass(frozen=True)
class Moment:
    day: Day
    hour: int

    def __str__(self) -> str:
        return f"{self.day} {self.hour:02}:00"

    @property
    def hour_of_year(self) -> int:
        """From 0, in the model's year, which has no 29 February."""
        return 24 * (sum(DAYS_A_MONTH[: self.day.month - 1]) + self.day.day - 1) + self.hour


def read_period(header: str, cell: Cell) -> Period:
    text, kind = clean(cell), "Days" if header == "Days" else "Months"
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


def read_date(cell: Cell) -> Day:
    """A date cell, `2025-12-25`, `25.12.2025`, `25 Dec` or `Dec 25`. `01/05` could be either, and is refused."""
    if isinstance(cell, dt.date):
        return Day(cell.month, cell.day, cell.year)
    try:
        day = _typed_date(clean(cell).casefold() if isinstance(cell, str) else "")
        dt.date(day.year or 2000, day.month, day.day)
    except ValueError:
        raise Refusal(f"{quoted(cell)} is not clearly a date. Write it like 25 Dec or 2025-12-25.") from None
    return day


def read_moment(cell: Cell) -> Moment:
    """A date as for `read_date`, which may end in an hour: `15 Jan 06:00`, `15 Jan 6`, `Jan 15, 6 pm`."""
    date: Cell
    if isinstance(cell, dt.datetime):
        stamp = cell + dt.timedelta(seconds=0.5)  # Excel keeps a time as a fraction of the day
        date, hour, is_whole = stamp, stamp.hour, stamp.minute == stamp.second == 0
    elif isinstance(cell, str) and (typed := _DAY_AND_HOUR.fullmatch(clean(cell).casefold())):
        date, hour, is_whole = typed["day"], int(typed["hour"]), not (typed["minutes"] or "").strip(":0")
        if typed["half"]:
            hour = hour % 12 + 12 * (typed["half"] == "pm") if 1 <= hour <= 12 else 24
    else:
        date, hour, is_whole = cell, 0, True
    try:
        day = read_date(date)
    except Refusal:
        raise Refusal(f"{quoted(cell)} is not clearly a day and hour. Write it like 15 Jan 06:00.") from None
    if not is_whole or hour > 23:
        raise Refusal(f"{quoted(cell)} is not on a whole hour from 00:00 to 23:00. Write it like 15 Jan 06:00.")
    if (day.month, day.day) == (2, 29):
        raise Refusal("The model's year has no 29 February. Type the day before or after.")
    return Moment(day, hour)


def _typed_date(text: str) -> Day:
    if iso := re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)(?:[ t]00:00(?::00)?)?", text):
        return Day(int(iso[2]), int(iso[3]), int(iso[1]))
    parts = re.fullmatch(r"(\w{1,9})([ ./-]+)(\w{1,9})(?:[ ,./-]+(\d{4})|\.)?", text)
    if not parts:
        raise ValueError(text)
    day, month = parts[1], parts[3]
    if not day.isdecimal() or (month.isdecimal() and int(month) > 12):
        day, month = month, day
    elif month.isdecimal() and int(day) <= 12 and int(day) != int(month) and "." not in parts[2]:
        raise ValueError(text)
    return Day(_position(month, MONTHS) + 1, int(day), int(parts[4]) if parts[4] else None)

"""One cell as a date, a time of day, or both. Whether 01/02 is in January is left to `dates`, which sees the column.

A year has few distinct dates and few distinct times, so a stamp is cut in two and each half is read once: the date
by `strptime`, which keeps to the order of day and month that it is given, and the time by dateutil.
"""

import datetime as dt
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from dateutil import parser

from mecp_cli.series.cells import Cell, clean
from mecp_cli.series.numbers import is_number, read_number
from mecp_cli.series.times.clocks import DAY, as_datetime
from mecp_cli.series.times.zones import OFFSETS
from mecp_cli.series.words import month_number

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
NO_YEAR = 1952
"""Stands in for the year of a date that has none: a leap year, before any meter wrote a file."""

_LETTER = r"[^\W\d_]"
_MONTH = rf"{_LETTER}{{3,10}}"
_DAY = r"\d\d?(?:ST|ND|RD|TH)?"
_YEAR = r"(?:[-./, ]{0,2}(?:\d{4}|\d\d(?!:)))?"
_DATES = (
    r"\d{1,4} ?[-./年] ?\d\d? ?[-./月] ?\d{1,4}日?",
    r"(?:19|20)\d{6}(?=[:T_ ]\d)",
    rf"{_DAY}[-./ ]{{0,2}}{_MONTH}{_YEAR}",
    rf"{_MONTH}\.?[- ]{_DAY}(?!\d){_YEAR}",
    r"\d\d?/\d\d?|\d\d?\.\d\d?\.|\d\d?[-.]\d\d?(?= \d\d?:)",
)
_SHOWN: dict[DateOrder, str] = {"ymd": r"\d{4}", "mdy": _MONTH, "dmy": rf"\d+ {_MONTH}"}
"""A whole year in front, or a month's name, leaves only one order."""
_NO_DATE = r"\d\d? \d\d? \d"  # as in 1.2.3
_WEEKDAY = rf"(?:{_LETTER}{{2,10}}\.?,? )??"
_BETWEEN = rf"(?:\.?,? (?:- )?|[T:_]|\.?$)(?:{_LETTER}{{1,5}}(?:\. ?| )(?=\d))?"  # at 13:00, um 13 Uhr, Kl. 13-14
_DATED = re.compile(rf"{_WEEKDAY}(?P<date>{'|'.join(_DATES)}){_BETWEEN}(?P<clock>.*)")
_CLOCK_ALONE = re.compile(r"\d\d?(?:[AB]?:\d\d|H\d\d| ?[AP]\.?M| ?[-–] ?\d\d?$|\.\d\d ?[-–] ?\d)")
_TIME = re.compile(r"(\d\d?)(?:[AB](?=:))?(?:[:.H]?(\d\d)(?:[:.]?(\d\d(?:\.\d+)?))?)?([A-Z ]*(?:[+-][\d:]+)?)")
_DECORATION = re.compile(r"UHR|(?<![A-Z])H\b|[()]|\[.*\]|[A-Z]+/[A-Z]+|(?:UTC|GMT)(?=[+-])|(?<=[APM])\. ?")
_RANGE = re.compile(r" (?:-|TO|BIS) | ?[–—] ?|/(?=\d{4}-)")


class Date(NamedTuple):
    """A date as written, and the day that it is in each of ORDERS: None where there is no such day."""

    text: str
    days: tuple[dt.date | None, ...]

    def on(self, order: DateOrder) -> dt.date | None:
        return self.days[ORDERS.index(order)]

    @property
    def is_open(self) -> bool:
        """Whether it needs an order."""
        return len(set(self.days)) > 1

    @property
    def has_year(self) -> bool:
        return all(day is None or day.year != NO_YEAR for day in self.days)


class Stamp(NamedTuple):
    """`minute` of the day, up to 1,440; `offset` in minutes east of UTC; `is_range` for `00:00 - 00:15`."""

    date: Date | None
    minute: int | None = None
    offset: int | None = None
    is_range: bool = False


def read_stamp(cell: Cell) -> Stamp | None:
    """None for a cell that is not written as a date or a time. A bare number is neither: see `date_stamp`."""
    if isinstance(cell, str):
        return _from_text(clean(cell).removeprefix("'").upper()) if len(cell) < 100 else None
    if isinstance(cell, dt.time):
        return Stamp(None, _minute(cell))
    if isinstance(cell, dt.timedelta) and dt.timedelta(0) <= cell <= dt.timedelta(days=1):
        return Stamp(None, round(cell.total_seconds() / 60))
    if not isinstance(cell, dt.datetime) or cell.year > 2150:
        return None
    if cell.year <= 1900:  # Excel's 24:00 is the first day of its calendar
        return Stamp(None, _minute(cell) + DAY * (cell.year == 1900))
    days, minute = divmod(_minute(cell), DAY)  # 23:59:59.998 is the next day
    date = read_date(str(cell.date() + dt.timedelta(days)))
    return date and Stamp(date, minute)


def date_stamp(cell: Cell) -> Stamp | None:
    """A cell of a date column, where a number is Excel's day count, 20240131, 202401312345 or Unix time."""
    stamp = read_stamp(cell)
    if stamp or not is_number(cell):
        return stamp
    number = read_number(cell, ".")
    if compact := re.fullmatch(r"((?:19[7-9]|20\d)\d)([01]\d)([0-3]\d)((?:\d\d){0,3})\.0", str(float(number))):
        return _from_text("{}-{}-{} {}".format(*compact.groups()).strip())
    if 25_569 <= number < 73_051:
        return read_stamp(as_datetime(round((number - 25_569) * DAY)))
    seconds = number / 1000 if number > 1e11 else number
    return _from_text(f"{as_datetime(round(seconds / 60))}Z") if 6e8 < seconds < 4e9 else None


@lru_cache(maxsize=4096)
def read_date(text: str) -> Date | None:
    """None if it is no day from 1950 to 2150, in any order."""
    plain = re.sub(r"\d", lambda digit: str(int(digit[0])), text)  # from the digits of any script
    fields = re.findall(rf"\d+|{_MONTH}", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", plain))
    shape = " ".join(fields)
    orders = next(([order] * len(ORDERS) for order, shown in _SHOWN.items() if re.match(shown, shape)), ORDERS)
    days = tuple(_day(fields, order) for order in orders)
    return Date(text, days) if any(days) and not re.fullmatch(_NO_DATE, shape) else None


def _day(fields: list[str], order: DateOrder) -> dt.date | None:
    parts = {"y": str(NO_YEAR), "m": "", "d": ""} | dict(zip(order, fields, strict=False))
    month = parts["m"] if parts["m"].isdecimal() else month_number(parts["m"])
    form = "%d %m %y" if len(parts["y"]) == 2 else "%d %m %Y"
    try:
        day = dt.datetime.strptime(f"{parts['d']} {month} {parts['y']}", form).date()
    except ValueError:
        return None
    return day if 1950 <= day.year <= 2150 else None


def _from_text(text: str) -> Stamp | None:
    match = _DATED.fullmatch(text)
    if match is None:
        return _clock(text) if _CLOCK_ALONE.match(text) else None
    date = read_date(match["date"])
    clock = _clock(match["clock"]) if match["clock"] else Stamp(None)
    return date and clock and Stamp(date, clock.minute, clock.offset, clock.is_range)


@lru_cache(maxsize=100_000)
def _clock(text: str) -> Stamp | None:
    """`04:00-05:00` is a range and `03:00-05:00` has an offset: a range ends at most an hour after it starts."""
    first, *rest = _RANGE.split(text)
    start = _time_of_day(first)
    if rest:
        return start and start._replace(is_range=True)
    if tight := re.fullmatch(r"(\d\d?(?:[:.]\d\d)?)-(\d\d?(?:[:.]\d\d)?)", text):
        begins, ends = (stamp and stamp.minute for stamp in map(_time_of_day, tight.groups()))
        if begins is not None and ends is not None and 0 < (ends - begins) % DAY <= 60:
            return Stamp(None, begins, -ends or None, is_range=True)
    return start


def _time_of_day(text: str) -> Stamp | None:
    """Meters also write 13.00, 1300, 2A:00 and 24:00."""
    match = _TIME.fullmatch(_DECORATION.sub("", text).replace(",", "."))
    if match is None:
        return None
    hour, minute, second, rest = match.groups("00")
    is_24 = hour == "24"
    try:
        time = parser.parse(f"{0 if is_24 else hour}:{minute}:{second}{rest}", default=as_datetime(0), tzinfos=_zone)
    except (ValueError, LookupError, OverflowError):
        return None
    if time.date() != as_datetime(0).date() or (is_24 and _minute(time)):
        return None
    offset = time.utcoffset()
    return Stamp(None, _minute(time) + DAY * is_24, None if offset is None else int(offset.total_seconds() / 60))


def _zone(name: str | None, seconds: int | None) -> dt.tzinfo | None:
    if seconds is None and name:
        seconds = 60 * OFFSETS[name]
    if abs(seconds or 0) > 14 * 3600:
        raise ValueError
    return None if seconds is None else dt.timezone(dt.timedelta(seconds=seconds))


def _minute(time: dt.time | dt.datetime) -> int:
    return round(time.hour * 60 + time.minute + (time.second + time.microsecond / 1e6) / 60)

"""One cell as a date, a time of day, or both. Whether 01/02 is in January is left to `dates`, which sees the column."""

import datetime as dt
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from mecp_cli.series.cells import Cell, clean
from mecp_cli.series.words import month_number

DAY = 1440
NO_YEAR = 1952
"""Stands in for the year of a date that has none: a leap year, before any meter wrote a file."""


class Date(NamedTuple):
    """Three numbers as written. A `known` date and a date `cell` are year, month, day; the rest need an order.

    A `yearless` date is two numbers that need an order, and NO_YEAR.
    """

    parts: tuple[int, int, int]
    kind: Literal["known", "cell", "dotted", "open", "yearless"]


class Stamp(NamedTuple):
    """`minute` of the day, up to 1,440; `offset` in minutes east of UTC; `is_range` for `00:00 - 00:15`."""

    date: Date | None
    minute: int | None = None
    offset: int | None = None
    is_range: bool = False


_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_ZONES |= {"aest": 10, "aedt": 11, "awst": 8, "nzst": 12, "nzdt": 13, "jst": 9}
_ZONES |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_WORD = r"[^\W\d_]"
_DATE = re.compile(
    rf"(?:{_WORD}{{2,10}}\.?,? )??"
    r"(?P<date>\d{1,4} ?(?P<mark>[-./]) ?\d{1,2} ?(?P=mark) ?(?:\d{4}|\d{1,2})(?!\d)"
    r"|\d{4}年\d{1,2}月\d{1,2}日"
    rf"|\d{{1,2}}(?:st|nd|rd|th)?[-./ ]{{0,2}}{_WORD}{{3,10}}[-./, ]{{0,2}}(?:\d{{4}}|\d\d)(?![\d:])"
    rf"|{_WORD}{{3,10}}\.? \d{{1,2}}(?:st|nd|rd|th)?,? \d{{4}}"
    r"|(?:19|20)\d{6}(?=[:t_ ]\d))"
    r"(?:\.?,? (?:- )?|[t:_]|\.?$)(?P<rest>.*)"
)
_YEARLESS = re.compile(
    r"(?P<date>\d\d?/\d\d?|\d\d?\.\d\d?\.|\d\d?[-.]\d\d?(?= \d\d?:)"
    rf"|\d\d?[-./ ]{{0,2}}{_WORD}{{3,10}}\.?|{_WORD}{{3,10}}\.?[- ]\d\d?)"
    r"(?:,? (?P<rest>\d\d?:.*))?"
)
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[ab](?=:))?(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)? ?(?:h|uhr)? ?"
    r"(?:(?P<half>[ap])\.? ?m\.?)? ?\(?(?P<zone>[a-z]{1,4})?(?:/[a-z]{3,4})?"
    r"(?P<offset>[+-]\d\d?(?::?\d\d)?)?\)?(?:\[[\w/]+\])?"
)
_WORD_BEFORE_CLOCK = re.compile(rf"^{_WORD}{{1,5}}(?:\. ?| )(?=\d)")  # at 13:00, um 13 Uhr, Kl. 13-14
_RANGE = re.compile(r" (?:-|to|bis) | ?[–—] ?|/(?=\d{4}-)")
_TIGHT_RANGE = re.compile(r"(\d\d?[:.]\d\d)-(\d\d?[:.]\d\d)")


def read_stamp(cell: Cell) -> Stamp | None:
    """None for a cell that is not written as a date or a time. A bare number is neither: see `numeric_stamp`."""
    if isinstance(cell, str):
        return _from_text(clean(cell).removeprefix("'").casefold()) if len(cell) < 100 else None
    if isinstance(cell, dt.datetime):
        minute = round(cell.hour * 60 + cell.minute + (cell.second + cell.microsecond / 1e6) / 60)
        if cell.year <= 1900:  # Excel's 24:00 is the first day of its calendar
            return Stamp(None, minute + (DAY if cell.year == 1900 else 0))
        day = cell + dt.timedelta(minutes=1) if minute == DAY and cell.year < 9999 else cell  # 23:59:59.998
        return Stamp(Date((day.year, day.month, day.day), "cell"), minute % DAY)
    if isinstance(cell, dt.time):
        return Stamp(None, round(cell.hour * 60 + cell.minute + cell.second / 60))
    if isinstance(cell, dt.timedelta) and dt.timedelta(0) <= cell <= dt.timedelta(days=1):
        return Stamp(None, round(cell.total_seconds() / 60))
    return None


def numeric_stamp(number: float) -> Stamp | None:
    """A number in a date column: Excel's day count, 20240131, 2024013123, 202401312345, or Unix time."""
    digits = str(int(number))
    if number.is_integer() and re.fullmatch(r"(?:19[7-9]|20\d)\d[01]\d[0-3]\d(?:\d\d){0,3}", digits):
        clock = _clock(digits[8:]) if digits[8:] else Stamp(None)
        return clock and clock._replace(date=Date((int(digits[:4]), int(digits[4:6]), int(digits[6:8])), "known"))
    if 25_569 <= number < 73_051:
        return _since_1970(round((number - 25_569) * DAY), None)
    seconds = number / 1000 if number > 1e11 else number
    return _since_1970(round(seconds / 60), 0) if 6e8 < seconds < 4e9 else None


def _since_1970(minutes: int, offset: int | None) -> Stamp:
    day = dt.date(1970, 1, 1) + dt.timedelta(days=minutes // DAY)
    return Stamp(Date((day.year, day.month, day.day), "known"), minutes % DAY, offset)


def _from_text(text: str) -> Stamp | None:
    match = _DATE.fullmatch(text) or _YEARLESS.fullmatch(text)
    if match is None:
        looks_like_clock = re.match(r"\d\d?(?:[ab]?:\d\d|h\d\d| ?[ap]\.?m| ?[-–] ?\d\d?$|\.\d\d ?[-–] ?\d)", text)
        return _clock(text) if looks_like_clock else None
    date = _date(match["date"]) if match.re is _DATE else _yearless_date(match["date"])
    rest = _WORD_BEFORE_CLOCK.sub("", match["rest"] or "")
    clock = _clock(rest) if rest else Stamp(None)
    if clock is None and (end := _RANGE.search(rest)):
        clock = _clock(rest[: end.start()])
        clock = clock and clock._replace(is_range=True)
    return Stamp(date, clock.minute, clock.offset, clock.is_range) if date and clock else None


@lru_cache(maxsize=4096)
def _date(text: str) -> Date | None:
    groups = re.findall(r"\d+", text)
    numbers = [int(group) for group in groups]
    if len(numbers) == 1:
        return Date((numbers[0] // 10000, numbers[0] // 100 % 100, numbers[0] % 100), "known")
    if len(numbers) == 2:
        month = month_number(re.findall(rf"{_WORD}{{3,}}", text)[0])
        return Date((numbers[1], month, numbers[0]), "known") if month else None
    if len(groups[0]) == 3 or (len(groups[0]) < 3 and len(groups[2]) == 1):
        return None
    kind: Literal["known", "dotted", "open"] = "known" if len(groups[0]) == 4 else "dotted" if "." in text else "open"
    return Date((numbers[0], numbers[1], numbers[2]), kind)


def _yearless_date(text: str) -> Date | None:
    numbers = [int(group) for group in re.findall(r"\d+", text)]
    if len(numbers) == 2:
        return Date((numbers[0], numbers[1], NO_YEAR), "yearless") if min(numbers) > 0 and max(numbers) < 32 else None
    month = month_number(re.findall(rf"{_WORD}{{3,}}", text)[0])
    return Date((NO_YEAR, month, numbers[0]), "known") if month else None


@lru_cache(maxsize=4096)
def _clock(text: str) -> Stamp | None:
    if start := _range_start(text):
        return start._replace(is_range=True)
    match = _CLOCK.fullmatch(text)
    if match is None or (match["zone"] and match["zone"] not in _ZONES):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0) if hour <= 12 else 99
    total = round(hour * 60 + minute + float((match["second"] or "0").replace(",", ".")) / 60)
    offset = _minutes(match["offset"]) if match["offset"] else None
    if offset is None and match["zone"] and "/" not in text:
        offset = 60 * _ZONES[match["zone"]]
    return Stamp(None, total, offset) if minute < 60 and total <= DAY and abs(offset or 0) <= 14 * 60 else None


def _range_start(text: str) -> Stamp | None:
    """`04:00-05:00` is a range and `03:00-05:00` has an offset; a range ends at most an hour after it starts."""
    tight = _TIGHT_RANGE.fullmatch(text) or re.fullmatch(r"(\d\d?)-(\d\d?)", text)
    halves = list(tight.groups()) if tight else _RANGE.split(text)
    if len(halves) != 2:
        return None
    start, end = _clock(halves[0]), _clock(halves[1])
    if start is None or end is None or start.minute is None or end.minute is None:
        return None
    if tight is None:
        return start
    if not 0 < (end.minute - start.minute) % DAY <= 60:
        return None
    return start._replace(offset=-end.minute or None)


def _minutes(offset: str) -> int:
    digits = offset[1:].replace(":", "")
    minutes = int(digits) * 60 if len(digits) <= 2 else int(digits[:-2]) * 60 + int(digits[-2:])
    return -minutes if offset[0] == "-" else minutes

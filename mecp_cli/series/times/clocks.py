"""Clocks and their changes, and the *plain* calendar, in which every year has 365 days.

Times are whole minutes since 1970 on the clock in question.
"""

import calendar
import datetime as dt
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

DAY = 1440
DAYS = 365
_WEEK = 7 * DAY
_EPOCH = dt.datetime(1970, 1, 1)
_MINUTE = dt.timedelta(minutes=1)
_RULES = (
    "Europe/Berlin Europe/London Europe/Athens America/New_York Australia/Sydney Pacific/Auckland America/Santiago "
    "Asia/Jerusalem Africa/Cairo America/Mexico_City America/Sao_Paulo Asia/Beirut"
)


class Summer(NamedTuple):
    """Wall clocks skip the hour from `begins`, and show the hour before `ends` twice."""

    begins: int
    ends: int


def as_datetime(minute: int) -> dt.datetime:
    return _EPOCH + int(minute) * _MINUTE


def year_of(minute: int) -> int:
    return as_datetime(minute).year


def new_year(year: int) -> int:
    return (dt.datetime(year, 1, 1) - _EPOCH) // _MINUTE


def plain_day(date: dt.date) -> int:
    """Since the year 0. 29 February counts as 1 March."""
    return date.year * DAYS + date.timetuple().tm_yday - 1 - (calendar.isleap(date.year) and date.month > 2)


def real_day(plain: int) -> dt.date:
    year, day = divmod(plain, DAYS)
    return (_EPOCH.date() + dt.timedelta(days=day)).replace(year=year)


def dates_of(year: int) -> list[dt.date]:
    return [real_day(year * DAYS + day) for day in range(DAYS)]


def plain_minutes(minutes: Ints) -> tuple[Ints, Flags]:
    """The times on the plain calendar, and which of them fall on 29 February."""
    days, which = np.unique(minutes // DAY, return_inverse=True)
    dates = days.astype("datetime64[D]").tolist()
    leap_day = np.array([(date.month, date.day) == (2, 29) for date in dates])
    return np.array(list(map(plain_day, dates)))[which] * DAY + minutes % DAY, leap_day[which]


def real_minute(plain: int) -> int:
    return (real_day(plain // DAY) - _EPOCH.date()) // _MINUTE + plain % DAY


def standard_offset(zone: ZoneInfo, year: int) -> int:
    """Minutes east of UTC in winter."""
    return min(_offset(zone, new_year(year) + day * DAY) for day in (14, 195))


def rules(own: ZoneInfo | None) -> list[ZoneInfo]:
    """The zone that is known, if any, and then one for each rule for clock changes in wide use."""
    return [*filter(None, [own]), *map(ZoneInfo, _RULES.split())]


def summers(zone: ZoneInfo, minutes: Ints) -> list[Summer]:
    """Those around `minutes`."""
    years = np.unique(minutes.astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64)) + 1970
    return [summer for year in np.union1d(years, years - 1).tolist() for summer in _summer(zone, year)]


def in_summer(zone: ZoneInfo, wall: Ints) -> Flags:
    return np.searchsorted(np.ravel(summers(zone, wall)), wall, side="right") % 2 == 1


def _offset(zone: ZoneInfo, wall: int) -> int:
    """In a skipped or repeated hour, that of before the change."""
    return (zone.utcoffset(as_datetime(wall)) or dt.timedelta()) // _MINUTE


@cache
def _summer(zone: ZoneInfo, year: int) -> Iterable[Summer]:
    """The one that begins in `year`, if there is one; in the south it ends in the next."""
    changes = []
    for start in range(new_year(year), new_year(year + 2), _WEEK):
        before = _offset(zone, start)
        if move := _offset(zone, start + _WEEK) - before:
            changed = next(wall for wall in range(start, start + _WEEK + 1, 15) if _offset(zone, wall) != before)
            changes.append((changed - max(move, 0), move))
    pairs = zip(changes, changes[1:], strict=False)
    return [Summer(a, b) for (a, on), (b, back) in pairs if (on, back) == (60, -60) and year_of(a) == year]

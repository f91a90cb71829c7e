"""Time zones and clock changes. Times are whole minutes since 1970 on the clock in question."""

import calendar
import datetime as dt
import difflib
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from mecp_cli.problems import InputError
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.times.dates import Ints

_RULES = (
    "Europe/Berlin Europe/London Europe/Athens America/New_York Australia/Sydney Pacific/Auckland America/Santiago "
    "Asia/Jerusalem Africa/Cairo America/Mexico_City America/Sao_Paulo Asia/Beirut"
)


class Summer(NamedTuple):
    """Wall clocks skip the hour from `begins`, and show the hour before `ends` twice."""

    begins: int
    ends: int


def find_zone(name: str) -> ZoneInfo:
    """`Europe/Rome` in any case, `Rome`, or a whole-hour `UTC+1`. Raises InputError, with a near name."""
    key = name_key(name).replace("_", "")
    if fixed := re.fullmatch(r"(?:utc|gmt)([+-])(\d\d?)(?::?00)?", key):
        key = f"etc/gmt{'-' if fixed[1] == '+' else '+'}{int(fixed[2])}"  # the database's signs are reversed
    zones = _zones()
    if key in zones:
        return ZoneInfo(zones[key])
    near = difflib.get_close_matches(key[:60], zones, n=1, cutoff=0.75)
    cure = f"Did you mean {zones[near[0]]}?" if near else "Give a region and a city, such as Europe/Rome."
    raise InputError(f"The time zone {quoted(name)} is not known. {cure}")


@cache
def _zones() -> dict[str, str]:
    names = sorted(available_timezones() - {"localtime", "Factory"})
    cities = {name.rpartition("/")[2]: name for name in names if not name.startswith("Etc/")}
    return {name_key(key).replace("_", ""): name for key, name in (cities | {name: name for name in names}).items()}


def year_of(minute: int) -> int:
    return (dt.datetime(1970, 1, 1) + dt.timedelta(minutes=int(minute))).year


def new_year(year: int) -> int:
    return calendar.timegm((year, 1, 1, 0, 0, 0)) // 60


def standard_offset(zone: ZoneInfo, year: int) -> int:
    """Minutes east of UTC in winter."""
    return min(_offset(zone, new_year(year) + day * 1440) for day in (14, 195))


def candidate_summers(zone: ZoneInfo | None, minutes: Ints) -> Iterator[list[Summer]]:
    """The summers around `minutes` in `zone` first, then under each other rule for clock changes in wide use."""
    days = np.unique(minutes // 1440)
    years = sorted({year_of(day * 1440) for day in days[:: max(1, len(days) // 4000)]} | {year_of(days[-1] * 1440)})
    for rule in [*filter(None, [zone]), *map(ZoneInfo, _RULES.split())]:
        yield [summer for year in sorted({*years, *(y - 1 for y in years)}) for summer in _summers(rule, year)]


def _offset(zone: ZoneInfo, utc_minute: int) -> int:
    instant = dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(minutes=utc_minute)
    return (instant.astimezone(zone).utcoffset() or dt.timedelta()) // dt.timedelta(minutes=1)


@cache
def _summers(zone: ZoneInfo, year: int) -> tuple[Summer, ...]:
    """The summer that begins in `year`, if there is one; in the south it ends in the next."""
    changes = list(_changes(zone, new_year(year), new_year(year + 2)))
    pairs = zip(changes, changes[1:], strict=False)
    return tuple(Summer(a, b) for (a, on), (b, back) in pairs if (on, back) == (60, -60) and year_of(a) == year)


def _changes(zone: ZoneInfo, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """The wall time just as each change is made, and the minutes by which the clock moves."""
    week = 7 * 1440
    for low in range(start, stop, week):
        before, high = _offset(zone, low), low + week
        if _offset(zone, high) == before:
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if _offset(zone, middle) == before else (low, middle)
        yield high + before, _offset(zone, high) - before

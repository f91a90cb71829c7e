"""The time zone that a file names for its stamps: `UTC+1`, `CET/CEST`, `Eastern Time`, `Europe/Oslo`."""

import datetime as dt
import difflib
import re
from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from mecp_cli.problems import InputError
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.times.clocks import standard_offset

MARKET_TIME = "NEM12 time"
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([+-])\s*(\d\d?)(?::?(\d\d))?)?")
_REGION = re.compile(r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada)(?:/[A-Za-z_-]+)+")
_NAMES = {  # a zone, the names of its standard time, and the names that imply its summer time
    "Europe/London": ("", "bst|uk time"),
    "Europe/Lisbon": ("wet|wez", "wesz"),
    "Europe/Berlin": ("cet|mez|central european (?:standard )?time", "cest|mesz"),
    "Europe/Athens": ("eet|oez|eastern european (?:standard )?time", "eest|oesz"),
    "Australia/Sydney": ("aest|australian eastern (?:standard )?time", "aedt"),
    "Australia/Adelaide": ("acst|australian central (?:standard )?time", "acdt"),
    "Australia/Perth": ("awst", ""),
    "Pacific/Auckland": ("nzst", "nzdt"),
    "Asia/Tokyo": ("jst", ""),
    "America/New_York": ("est|eastern standard time", "edt|ept|eastern (?:prevailing |daylight )?time"),
    "America/Chicago": ("cst|central standard time", "cdt|cpt|central (?:prevailing |daylight )?time"),
    "America/Denver": ("mst|mountain standard time", "mdt|mpt|mountain (?:prevailing |daylight )?time"),
    "America/Los_Angeles": ("pst|pacific standard time", "pdt|ppt|pacific (?:prevailing |daylight )?time"),
}
_INITIALS = {"ET": "ept", "CT": "cpt", "MT": "mpt", "PT": "ppt"}
_HOURS = {"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3}
_HOURS |= {"AEST": 10, "AEDT": 11, "AWST": 8, "NZST": 12, "NZDT": 13, "JST": 9}
_HOURS |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
OFFSETS = {name: 60 * hours for name, hours in _HOURS.items()}
"""Of the names that may follow a time of day."""


@dataclass(frozen=True)
class NamedZone:
    """A `rule` whose summer time the stamps may follow, and do if `wall`; or else a fixed `offset` in minutes."""

    name: str
    rule: ZoneInfo | None = None
    wall: bool = False
    offset: int = 0

    def at(self, site: ZoneInfo | None) -> "NamedZone":
        """CST is China's time at a site in China. Western Australia and the Northern Territory have own markets."""
        own = {site.tzname(dt.datetime(2023, month, 15)) for month in (1, 7)} if site else set()
        if site and self.name == MARKET_TIME and (8 * 60 <= standard_offset(site, 2023) < 9 * 60 or own == {"ACST"}):
            return NamedZone(self.name, offset=standard_offset(site, 2023))
        return NamedZone(self.name, site, self.wall) if self.rule and self.name in own else self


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


def utc_name(offset: int) -> str:
    hours, minutes = divmod(abs(offset), 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours}" + (f":{minutes:02}" if minutes else "") if offset else "UTC"


def zone_in(text: str) -> NamedZone | None:
    """The zone that a header or a note names, if it names just one."""
    if MARKET_TIME in text:
        return NamedZone(MARKET_TIME, offset=10 * 60)
    if re.search(r"utc(?!\s*[+-])", text, re.IGNORECASE):  # as in `UTC, not CET`
        return NamedZone("UTC") if offset_in(text) == 0 else None
    if region := _REGION.search(text):
        try:
            return NamedZone(region[0], find_zone(region[0]), wall=True)
        except InputError:
            return None
    spelt = re.sub(r"(?<=\()[ECMP]T(?=\))|(?<=[ _])[ECMP]T$|^[ECMP]T$", lambda match: _INITIALS[match[0]], text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spelt).casefold()
    for key, names in _NAMES.items():
        standard, summer = (re.findall(rf"(?<![^\W_])(?:{name})(?![^\W_])", spaced) if name else [] for name in names)
        if standard or summer:
            name = "/".join(word.upper() if len(word) < 5 else word.title() for word in standard[:1] + summer[:1])
            return NamedZone(name, ZoneInfo(key), wall=bool(summer))
    offset = offset_in(text)
    return None if offset is None else NamedZone(utc_name(offset), offset=offset)


def find_file_zone(name: str) -> NamedZone:
    """What the user gives as the file's zone. Raises InputError, with a near name."""
    return zone_in(name) or NamedZone(find_zone(name).key, find_zone(name), wall=True)


def offset_in(text: str) -> int | None:
    """Minutes east of UTC for `UTC` or `GMT+1`, but not for a choice such as `UTC+1/UTC+2` or `GMT/BST`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    match = _UTC.search(spaced)
    if match is None or re.search(r"bst|local|/\s*(?:utc|gmt)|[a-z]/[a-z]", spaced.replace("date/time", "")):
        return None
    minutes = int(match[2] or 0) * 60 + int(match[3] or 0)
    return None if minutes > 14 * 60 else -minutes if match[1] == "-" else minutes

"""Green Button XML (the ESPI format of North American utilities), as a table with a reading a row.

The file is a feed of entries that refer to each other by links. A meter reading names its blocks of intervals and its
reading type, which has the unit, a power of ten and the direction of flow. Times are seconds since 1970 in UTC.
"""

import datetime as dt
import re
from collections.abc import Iterator, Sized
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from defusedxml import ElementTree

from mecp_cli.problems import InputError, Problem
from mecp_cli.series import limits
from mecp_cli.series.files.sources import Source

_CODES = {"Wh": [72], "W": [38], "therm": [169], "J": [31], "Btu": [132], "Btu/h": [133], "VA": [61], "VAr": [63]}
_CODES |= {"VAh": [71], "VArh": [73], "m3": [42, 166, 167], "m3/h": [125, 126, 127], "l": [134, 156, 157]}
_CODES |= {"ft3": [119, 120], "gal": [128]}
_UNITS = {code: unit for unit, codes in _CODES.items() for code in codes}
_FLOWS = {1: "import", 19: "export", 4: "net"}
_QUALITY = dict.fromkeys((0, 14, 16, 17, 18, 19), "valid") | dict.fromkeys((7, 8, 9, 11, 12, 15), "estimated")
_QUALITY |= {10: "questionable"}
_ACCUMULATED = (1, 3, 9)
_CITIES = {-4: "Halifax", -5: "New_York", -6: "Chicago", -7: "Denver", -8: "Los_Angeles", -9: "Anchorage"}
_SECOND_SUNDAY_IN_MARCH = "360E2000"
_LONGEST_STEP = dt.timedelta(hours=2)
_HALF_A_DAY = dt.timedelta(hours=12)


class _Interval(NamedTuple):
    start: dt.datetime
    length: dt.timedelta
    channel: str
    value: float | None
    unit: str
    status: str


def is_green_button(text: str) -> bool:
    return text.lstrip().startswith("<") and re.search(r"<(?:\w+:)?IntervalReading\b", text) is not None


def read_green_button(path: Path, text: str, as_bills: bool, problems: list[Problem]) -> Source:
    """Its readings for days or months `as_bills`; else its shorter ones, if it has any."""
    try:
        intervals = list(_intervals(ElementTree.fromstring(text.lstrip(), forbid_dtd=True), path))
    except (ElementTree.ParseError, ValueError, OverflowError, OSError):
        raise InputError(f"{path} is a Green Button file that is damaged or cut short. Download it again.") from None
    limits.check_extent(str(path), len(intervals), 0)
    long = [each for each in intervals if each.length > _LONGEST_STEP]
    short = [each for each in intervals if each.length <= _LONGEST_STEP]
    if as_bills and not long:
        raise InputError(f"{path} has measured hours, and no bills. Leave out --kind.")
    if as_bills or not short:
        return _bills(path, long, problems)
    if long:
        message = f"Left out the daily or monthly sums of {', '.join(sorted({each.channel for each in long}))}."
        problems.append(Problem("note", path.name, None, f"{message} --kind reads those as bills."))
    rows = [(each.start.isoformat(), *each[2:]) for each in short]
    return Source(path.name, [("Start", "Channel", "Load", "Unit", "Status"), *rows], ",", _places(rows))


def _bills(path: Path, intervals: list[_Interval], problems: list[Problem]) -> Source:
    """Each covers the days whose noon it holds."""
    if doubtful := [each.status for each in intervals if each.status != "valid"]:
        message = f"{len(doubtful):,} of the {len(intervals):,} readings have the status {doubtful[0]}. They were kept."
        problems.append(Problem("warning", path.name, None, message))
    rows = [
        (str((start + _HALF_A_DAY).date()), str((start + length - _HALF_A_DAY).date()), channel, value, unit)
        for start, length, channel, value, unit, _ in intervals
    ]
    grid = [("From", "To", "Meter", "Use", "Unit"), *rows]
    is_electricity = {each.unit for each in intervals} == {"Wh"}
    return Source(path.name, grid, ",", _places(rows), "electricity" if is_electricity else None)


def _places(rows: Sized) -> list[str]:
    return [f"reading {max(k, 1)}" for k in range(len(rows) + 1)]


def _intervals(root: Element, path: Path) -> Iterator[_Interval]:
    entries = root.findall("{*}entry") or [root]
    meters, readings, types, blocks = (
        [entry for entry in entries if entry.find(f".//{{*}}{name}") is not None]
        for name in ("UsagePoint", "MeterReading", "ReadingType", "IntervalReading")
    )
    zone = _zone(root)
    for entry in blocks:
        owners = [reading for reading in readings if _holds(reading, entry)][:1]
        kinds = types if len(types) == 1 else [kind for kind in types for owner in owners if _holds(owner, kind)]
        if len(kinds) != 1:
            raise InputError(f"{path} does not say what its readings measure. Download it again, or export it as CSV.")
        names = [f"meter {k} " for k, meter in enumerate(meters, 1) for owner in owners if _holds(meter, owner)]
        for block in entry.iterfind(".//{*}IntervalReading/.."):
            yield from _block(block, kinds[0], names[0] if names and len(meters) > 1 else "", zone)


def _block(block: Element, kind: Element, meter: str, zone: dt.tzinfo) -> Iterator[_Interval]:
    """An interval without a time of its own follows the one before, from the block's start."""
    unit = _UNITS.get(_whole(kind, "uom") or 0, f"unit code {_whole(kind, 'uom')}")
    factor = 10.0 ** (_whole(kind, "powerOfTenMultiplier") or 0)
    flow = _FLOWS.get(_whole(kind, "flowDirection") or 1, "flow")
    register = " register" if _whole(kind, "accumulationBehaviour") in _ACCUMULATED else ""
    channel = f"{meter}{flow}{register} in {unit}"
    intervals = block.findall("{*}IntervalReading")
    usual = _whole(kind, "intervalLength") or (_whole(block, "interval/{*}duration") or 0) // len(intervals)
    default = _whole(kind, "defaultQuality")
    start = _whole(block, "interval/{*}start")
    for interval in intervals:
        start = _whole(interval, "start") or start
        seconds = _whole(interval, "duration") or usual
        value = _whole(interval, "value")
        codes = [int(code.text or 0) for code in interval.iterfind(".//{*}quality")] or [default or 0]
        statuses = [_QUALITY.get(code, f"quality {code}") for code in codes]
        if start is None:
            raise ValueError
        time = dt.datetime.fromtimestamp(start, zone)
        yield _Interval(time, dt.timedelta(seconds=seconds), channel, value and value * factor, unit, min(statuses))
        start = start + seconds if seconds else None


def _zone(root: Element) -> dt.tzinfo:
    offsets = {_whole(each, "tzOffset") for each in root.iterfind(".//{*}LocalTimeParameters")}
    seconds = (offsets.pop() or 0) if len(offsets) == 1 else 0
    has_summer = _whole(root, "dstOffset") and root.findtext(".//{*}dstStartRule") == _SECOND_SUNDAY_IN_MARCH
    if has_summer and seconds / 3600 in _CITIES:
        return ZoneInfo(f"America/{_CITIES[seconds // 3600]}")
    return dt.timezone(dt.timedelta(seconds=seconds))


def _holds(entry: Element, other: Element) -> bool:
    """Whether it links to `other`, or to an address that the other's begins with."""
    return any(own.startswith(link) for link in _links(entry, "related") for own in _links(other, "self", "up"))


def _links(entry: Element, *relations: str) -> list[str]:
    return [link.get("href", "").rstrip("/") + "/" for link in entry.findall("{*}link") if link.get("rel") in relations]


def _whole(element: Element, name: str) -> int | None:
    text = (element.findtext(f".//{{*}}{name}") or "").strip()
    return int(text) if text else None

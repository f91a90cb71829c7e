"""Green Button XML (the ESPI format of North American utilities), as a table with a reading a row.

The file is a feed of entries that refer to each other by links. A meter reading names its blocks of intervals and its
reading type, which has the unit, a power of ten and the direction of flow. Times are seconds since 1970 in UTC.
"""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from mecp_cli.problems import InputError
from mecp_cli.series import limits
from mecp_cli.series.cells import Row
from mecp_cli.series.files.sources import Source

_UNITS = {72: ("Wh", 1.0), 38: ("W", 1.0), 169: ("therm", 1.0), 31: ("J", 1.0), 132: ("Btu", 1.0), 42: ("m3", 1.0)}
_UNITS |= {119: ("m3", 0.3048**3), 128: ("l", 3.785411784), 134: ("l", 1.0)}  # cubic feet, US gallons, litres
_UNITS |= {61: ("VA", 1.0), 63: ("VAr", 1.0), 71: ("VAh", 1.0), 73: ("VArh", 1.0)}
_FLOWS = {1: "import", 19: "export", 4: "net"}
_QUALITY = dict.fromkeys((0, 14, 16, 17, 18, 19), "valid") | dict.fromkeys((8, 9, 12), "estimated")
_QUALITY |= {7: "edited", 10: "questionable", 11: "derived"}
_HEADER = ("Start", "Channel", "Load", "Unit", "Status")


@dataclass(frozen=True, eq=False)
class _Entry:
    """`own` are the addresses of the entry and of its collection."""

    content: Element
    own: frozenset[str]
    related: frozenset[str]

    def has(self, kind: str) -> bool:
        return self.content.find(f".//{{*}}{kind}") is not None

    def holds(self, other: "_Entry") -> bool:
        """Whether it links to `other`, or has an address that the other's begins with."""
        inside = any(theirs.startswith(f"{mine}/") for mine in self.related for theirs in other.own)
        return inside or bool(self.related & other.own)


def is_green_button(text: str) -> bool:
    return text.lstrip().startswith("<") and re.search(r"<(?:\w+:)?IntervalReading\b", text) is not None


def read_green_button(path: Path, text: str) -> Source:
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
        rows = list(_rows(root, path))
    except (ElementTree.ParseError, ValueError, OverflowError, OSError):
        raise InputError(f"{path} is a Green Button file that is damaged or cut short. Download it again.") from None
    limits.check_extent(str(path), len(rows), 0)
    return Source(path.name, [_HEADER, *rows], ",", [f"reading {max(k, 1)}" for k in range(len(rows) + 1)])


def _rows(root: Element, path: Path) -> Iterator[Row]:
    entries = [_entry(element) for element in root.findall("{*}entry") or [root]]
    meters, readings, types = (
        [entry for entry in entries if entry.has(kind)] for kind in ("UsagePoint", "MeterReading", "ReadingType")
    )
    offsets = {_whole(each, "tzOffset") for each in root.iterfind(".//{*}LocalTimeParameters")}
    zone = dt.timezone(dt.timedelta(seconds=(offsets.pop() or 0) if len(offsets) == 1 else 0))
    for block in (entry for entry in entries if entry.has("IntervalReading")):
        reading = next((each for each in readings if each.holds(block)), None)
        kind = _linked(types, [each for each in types if reading and reading.related & each.own])
        if kind is None:
            raise InputError(f"{path} does not say what its readings measure. Download it again, or export it as CSV.")
        meter = next((k for k, each in enumerate(meters, 1) if reading and each.holds(reading)), None)
        yield from _intervals(block.content, kind.content, f"meter {meter} " if meter and meters[1:] else "", zone)


def _linked(entries: Sequence[_Entry], linked: Sequence[_Entry]) -> _Entry | None:
    found = entries if len(entries) == 1 else linked
    return found[0] if len(found) == 1 else None


def _intervals(block: Element, kind: Element, meter: str, zone: dt.tzinfo) -> Iterator[Row]:
    code = _whole(kind, "uom")
    unit, factor = _UNITS.get(code or 0, (f"unit code {code}", 1.0))
    factor *= 10.0 ** (_whole(kind, "powerOfTenMultiplier") or 0)
    label = f"{meter}{_FLOWS.get(_whole(kind, 'flowDirection') or 1, 'flow')} in {unit}"
    for interval in block.iterfind(".//{*}IntervalReading"):
        start, seconds, value = (_whole(interval, name) for name in ("start", "duration", "value"))
        if start is None:
            raise ValueError
        quality = _whole(interval, "quality") or 0
        yield (
            dt.datetime.fromtimestamp(start, zone).isoformat(),
            f"totals of {meter}{unit}" if seconds and seconds > 2 * 3600 else label,
            None if value is None else value * factor,
            unit,
            _QUALITY.get(quality, f"quality {quality}"),
        )


def _entry(element: Element) -> _Entry:
    links = [(link.get("rel"), link.get("href", "").rstrip("/")) for link in element.findall("{*}link")]
    own, related = (frozenset(href for rel, href in links if rel in rels) for rels in (("self", "up"), ("related",)))
    return _Entry(element, own, related)


def _whole(element: Element, name: str) -> int | None:
    text = (element.findtext(f".//{{*}}{name}") or "").strip()
    return int(text) if text else None

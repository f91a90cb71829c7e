"""Australia's meter data format NEM12, as a table with a reading a row.

A 200 record opens a channel and gives its unit and step. A 300 record holds a day of it, and 400 records the quality of
its intervals. Times are those of the site's electricity market.
"""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Cell, Grid, as_label
from mecp_cli.series.files.sources import Source
from mecp_cli.series.times.clocks import DAY
from mecp_cli.series.times.zones import MARKET_TIME

_QUALITY = {"A": "actual", "E": "estimated", "F": "substituted", "S": "substituted", "N": "missing", "V": "varying"}
_FLOWS = {"E": "import", "B": "export", "Q": "reactive", "K": "reactive"}


def _is_nem12(grid: Grid) -> bool:
    """Portals leave out the 100 record that names the format, or put other lines above it."""
    records = [(as_label(row[0]), len(row)) for row in grid[:50] if any(row)]
    return any(a == "200" and b == "300" and width > 8 for (a, width), (b, _) in pairwise(records))


def expanded(source: Source) -> Source:
    """A source in another format stays as it is."""
    if not _is_nem12(source.grid):
        return source
    rows: list[list[Cell]] = [[f"Start ({MARKET_TIME})", "Channel", "Load", "Unit", "Status"]]
    places = ["line 1"]
    channel: list[str] = []
    day: list[list[Cell]] = []
    for line, record in enumerate(source.grid, 1):
        fields = [as_label(cell) for cell in record] or [""]
        try:
            if fields[0] == "200":
                channel = fields
            elif fields[0] == "300":
                day = _day(channel, fields)
                rows += day
                places += [f"line {line}"] * len(day)
            elif fields[0] == "400":
                for row in day[int(fields[1]) - 1 : int(fields[2])]:
                    row[-1] = _QUALITY[fields[3][:1].upper()]
            elif channel and any(fields) and fields[0] not in ("100", "500", "900"):
                raise ValueError
        except (ValueError, LookupError, ZeroDivisionError):
            message = "This is not a whole NEM12 record. Download the file again."
            raise InputError([Problem("error", source.name, f"line {line}", message)]) from None
    return Source(source.name, rows, ",", places)


def _day(channel: Sequence[str], fields: Sequence[str]) -> list[list[Cell]]:
    _, meter, _, _, suffix, _, _, unit, minutes = channel[:9]
    label = f"{meter} {suffix} {_FLOWS.get(suffix[:1].upper(), '')}".strip()
    midnight = dt.datetime.strptime(fields[1], "%Y%m%d")
    count = DAY // int(minutes)
    quality = _QUALITY[fields[2 + count][:1].upper()]
    return [
        [midnight + dt.timedelta(minutes=k * int(minutes)), label, float(value) if value else None, unit, quality]
        for k, value in enumerate(fields[2 : 2 + count])
    ]

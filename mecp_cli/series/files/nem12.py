"""Australia's meter data format NEM12, as a table with a reading a row.

A 200 record opens a channel and gives its unit and step. A 300 record holds a day of it, and 400 records the quality of
its intervals. Times are those of the national market: UTC+10 all year.
"""

import datetime as dt
from collections.abc import Sequence

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Cell, Grid, Row, cell_at, clean
from mecp_cli.series.files.sources import Source
from mecp_cli.series.times.clocks import DAY

_QUALITY = {"A": "actual", "E": "estimated", "F": "substituted", "S": "substituted", "N": "missing"}
_FLOWS = {"E": "import", "B": "export", "Q": "reactive", "K": "reactive"}
_HEADER = ("Start (UTC+10)", "Channel", "Load", "Unit", "Status")


def is_nem12(grid: Grid) -> bool:
    """Some portals leave out the 100 record that names the format."""
    first = [clean(cell_at(row, 0)) for row in grid[:20] if any(row)]
    return first[:2] == ["200", "300"] and len(grid[0]) > 8 or first[:3] == ["100", "200", "300"]


def read_nem12(source: Source) -> Source:
    rows: list[Row] = [_HEADER]
    lines, channel, day = [1], list[str](), list[list[Cell]]()
    for line, record in enumerate(source.grid, 1):
        fields = [clean(cell) for cell in record]
        try:
            if fields[:1] == ["200"]:
                channel = fields
            elif fields[:1] == ["300"]:
                day = _day(channel, fields)
                rows += day
                lines += [line] * len(day)
            elif fields[:1] == ["400"]:
                for row in day[int(fields[1]) - 1 : int(fields[2])]:
                    row[-1] = _QUALITY[fields[3][:1].upper()]
            elif any(fields) and fields[0] not in ("100", "500", "900"):
                raise ValueError
        except (ValueError, LookupError, ZeroDivisionError):
            message = "This is not a whole NEM12 record. Download the file again."
            raise InputError([Problem("error", source.name, f"line {line}", message)]) from None
    return Source(source.name, rows, ",", [f"line {line}" for line in lines])


def _day(channel: Sequence[str], fields: Sequence[str]) -> list[list[Cell]]:
    meter, suffix, unit, step = channel[1], channel[4], channel[7], int(channel[8])
    midnight, count = dt.datetime.strptime(fields[1], "%Y%m%d"), DAY // step
    flag = fields[2 + count][:1].upper()
    quality = "varying" if flag == "V" else _QUALITY[flag]
    label = f"{meter} {suffix} {_FLOWS.get(suffix[:1].upper(), '')}".strip()
    return [
        [midnight + dt.timedelta(minutes=k * step), label, float(value) if value else None, unit, quality]
        for k, value in enumerate(fields[2 : 2 + count])
    ]

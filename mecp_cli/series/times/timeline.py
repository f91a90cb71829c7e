"""Readings from one or more files on one clock: local standard time, which has every hour once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.series.findings import Findings, moment
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import Summer, candidate_summers, standard_offset, year_of
from mecp_cli.series.times.dates import Ints
from mecp_cli.series.times.readings import Flags, Readings
from mecp_cli.words import counted, listing


def to_standard_time(parts: Sequence[Readings], options: Options, findings: Findings) -> Readings:
    """The result keeps an `offset`, of zero, only if it had to be left in UTC."""
    readings = _join(parts, findings)
    if readings.offset is not None:
        return _from_offsets(readings, readings.offset, options, findings)
    return _from_wall_clock(readings, options, findings) if readings.has_year else readings


def utc_name(offset: int) -> str:
    hours, minutes = divmod(abs(offset), 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours}" + (f":{minutes:02}" if minutes else "")


def _join(parts: Sequence[Readings], findings: Findings) -> Readings:
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if not part.has_year:
            part.sources[0].refuse("The file has no dates, so it cannot be joined to others. Give it alone.")
        if (part.offset is None) != (parts[0].offset is None):
            findings.refuse(
                f"Only one of {parts[0].sources[0].source} and {part.sources[0].source} gives its times with "
                "a UTC offset. Export all the files in the same way."
            )
    at_end = [part.sources[0].source for part in parts if part.stamped_at_end]
    if 0 < len(at_end) < len(parts):
        findings.add(
            "warning",
            f"Times mark the end of each step in {listing(at_end)}, and the start in the other files. "
            "If all are alike, add --stamps start or --stamps end.",
        )
    offsets = [part.offset for part in parts if part.offset is not None]
    joined = Readings(
        start=np.concatenate([part.start for part in parts]),
        minutes=np.concatenate([part.minutes for part in parts]),
        offset=np.concatenate(offsets) if offsets else None,
        values=np.concatenate([part.values for part in parts]),
        rows=np.concatenate([part.rows for part in parts]),
        columns=np.concatenate([part.columns for part in parts]),
        source=np.concatenate([part.source + k for k, part in enumerate(parts)]),
        sources=[part.sources[0] for part in parts],
        failed=[any(flags) for flags in zip(*(part.failed for part in parts), strict=True)],
        has_year=True,
        stamped_at_end=any(part.stamped_at_end for part in parts),
    )
    return joined.take(np.argsort(joined.start, kind="stable"))


def _from_offsets(readings: Readings, offset: Ints, options: Options, findings: Findings) -> Readings:
    if options.zone:
        standard = standard_offset(options.zone, year_of(int(np.median(readings.start))))
        name = f"the standard time of {options.zone.key}" if "Etc/" not in options.zone.key else "local standard time"
    elif offset.any():
        standard, name = int(offset.min()), "local standard time"
    elif options.in_workbook:
        findings.refuse(
            "The times are in UTC. In Settings, give the site's Time zone, such as Europe/Rome, so that they can be "
            "placed in local time.",
            readings.rows[0],
        )
    else:
        message = "The times are in UTC and were left so. Add --time-zone, such as Europe/Rome, to get local time."
        findings.add("warning", message)
        return readings
    if (offset != standard).any():
        given = " and ".join(utc_name(int(minutes)) for minutes in np.unique(offset)[:4]).replace("UTC+0", "UTC")
        findings.add("note", f"Times in {given} were moved to {name}, {utc_name(standard)}.")
    return replace(readings, start=readings.start - offset + standard, offset=None)


def _from_wall_clock(readings: Readings, options: Options, findings: Findings) -> Readings:
    """Stamps with no offset follow the wall clock if they skip an hour in spring or repeat one in autumn.

    An end stamp may be the wall time at the step's end, or the step's start plus its length: both are tried.
    """
    has_value = readings.has_value
    clocks = [readings.start, readings.start + readings.minutes] if readings.stamped_at_end else [readings.start]
    best: tuple[int, list[Summer], Ints] = 0, [], readings.start
    for summers in candidate_summers(options.zone, readings.start):
        for wall in clocks:
            score = _changes_shown(wall, has_value, readings, summers)
            best = (score, summers, wall) if score > best[0] else best
    score, summers, wall = best
    if not score:
        return readings
    in_summer, skipped = _in_summer(wall, summers)
    low, high = wall.min(), wall.max()
    dates = [moment(change)[:-6] for summer in summers for change in summer if low < change <= high]
    findings.add(
        "note",
        f"The clocks change on {listing(dates)}. Summer time was moved back an hour, to standard time."
        + (f" Left out {counted(skipped.sum(), 'empty row')} in the skipped hour." if skipped.any() else ""),
    )
    return replace(readings, start=readings.start - 60 * in_summer).take(~skipped)


def _changes_shown(wall: Ints, has_value: Flags, readings: Readings, summers: Sequence[Summer]) -> int:
    """How many of these changes the stamps show; none if readings fall in an hour that they skip.

    Exports that need a row for every hour put zeros there, which count only beside a repeated autumn hour.
    """
    shown = 0
    times = wall[has_value]
    for begins, ends in summers:
        inside = has_value & (wall >= begins) & (wall < begins + 60)
        if np.nan_to_num(readings.values[inside]).any():
            return 0
        before, after = ((times >= edge) & (times < edge + 60) for edge in (begins - 60, begins + 60))
        shown += bool(before.any() and after.any() and not inside.any())
        shown += _repeats(times, ends - 60) and not _repeats(times, ends - 120) and not _repeats(times, ends)
    return shown


def _repeats(times: Ints, hour: int) -> bool:
    inside = times[(times >= hour) & (times < hour + 60)]
    return len(inside) > len(np.unique(inside))


def _in_summer(wall: Ints, summers: Sequence[Summer]) -> tuple[Flags, Flags]:
    """Which readings are in summer time, and which in a skipped hour. A repeated stamp is in summer at first."""
    in_summer, skipped = np.zeros(len(wall), dtype=bool), np.zeros(len(wall), dtype=bool)
    for begins, ends in summers:
        skipped |= (wall >= begins) & (wall < begins + 60)
        in_summer |= (wall >= begins) & (wall < ends - 60)
        twice = np.flatnonzero((wall >= ends - 60) & (wall < ends))
        in_summer[twice[np.unique(wall[twice], return_index=True)[1]]] = True
    return in_summer, skipped

"""Readings from one or more files on one clock: local standard time, which has every hour once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.problems import Level
from mecp_cli.series.findings import Findings
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import Ints, in_summer, rules, standard_offset, year_of
from mecp_cli.series.times.logs import even_steps
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.registers import rises
from mecp_cli.series.times.summer_time import undo_summer_time
from mecp_cli.series.times.zones import NamedZone, utc_name
from mecp_cli.words import counted, listing

_NEAR_MINUTES = 180


def to_standard_time(parts: Sequence[Readings], options: Options, findings: Findings) -> Readings:
    """Means over even steps. The result keeps an `offset`, of zero, only if it had to be left in UTC."""
    readings = _on_one_clock(_join(parts, findings), options, findings)
    if readings.offset is not None:
        readings = _from_offsets(readings, readings.offset, options, findings)
    elif readings.zone:
        readings = _from_zone(readings, readings.zone, options, findings)
    elif not options.in_workbook and not readings.counted:
        message = "The file names no time zone, so its times are taken as the site's own."
        findings.add("note", f"{message} If they are not, give its zone with --file-zone, such as --file-zone UTC.")
    if options.cumulative:
        return rises(readings, options, findings)
    return even_steps(readings, options, findings) if readings.uneven else readings


def _on_one_clock(readings: Readings, options: Options, findings: Findings) -> Readings:
    if readings.offset is not None and np.ptp(readings.offset):
        if options.clock == "standard":
            findings.refuse("The times carry UTC offsets that change in summer. Leave out --clock.")
        is_ahead = readings.offset > readings.offset.min()
        fitting = (rule for rule in rules(options.zone) if (in_summer(rule, readings.start) == is_ahead).mean() > 0.995)
        return replace(readings, clock=next(fitting, None))
    if readings.has_year:
        return undo_summer_time(readings, options, findings)
    if options.clock == "wall":
        cure = "Leave out --clock" if readings.counted else "If they are all from one year, give it with --year"
        findings.refuse(f"The rows belong to no one year, so it is not known when clocks change. {cure}.")
    if options.clock is None and readings.offset is None and not options.in_workbook and not readings.counted:
        message = "The times are taken as standard (winter) time all year."
        findings.add("note", f"{message} If they follow summer time, add --clock wall, --year and --time-zone.")
    return readings


def _join(parts: Sequence[Readings], findings: Findings) -> Readings:
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if part.counted:
            part.sources[0].refuse("The file has no dates, so it cannot be joined to others. Give it alone.")
        kinds = {(each.offset is None, each.zone and each.zone.rule, each.has_year) for each in (part, parts[0])}
        if len(kinds) > 1:
            findings.refuse(
                f"{parts[0].sources[0].source} and {part.sources[0].source} differ in the UTC offset, zone or year "
                "that they give with their times. Export all the files in the same way."
            )
    at_end = [part.sources[0].source for part in parts if part.stamped_at_end]
    uneven = any(part.uneven for part in parts)
    if 0 < len(at_end) < len(parts):
        message = (
            f"Times mark the end of each step in {listing(at_end)}, and the start in the other files. "
            "If all are alike, add --stamps start or --stamps end."
        )
        if uneven:
            findings.refuse(message)
        findings.add("warning", message)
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
        has_year=parts[0].has_year,
        stamped_at_end=any(part.stamped_at_end for part in parts),
        amounts=[all(flags) for flags in zip(*(part.amounts for part in parts), strict=True)],
        zone=parts[0].zone,
        uneven=uneven,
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
    given = " and ".join(utc_name(int(minutes)) for minutes in np.unique(offset)[:4])
    cure = "" if options.zone else " " + _other_zone(options)
    if offset.any() and np.abs(offset - standard).min() > _NEAR_MINUTES:
        message = f"Times in {given} were moved to {name}, {utc_name(standard)}, which is far from it."
        findings.add("warning", f"{message} Check both zones.")
    elif (offset != standard).any():
        findings.add("note", f"Times in {given} were moved to {name}, {utc_name(standard)}.{cure}")
    elif cure and not options.in_workbook:
        findings.add("note", f"The times are in {given}, which is taken as the site's standard time.{cure}")
    return replace(readings, start=readings.start - offset + standard, offset=None)


def _from_zone(readings: Readings, named: NamedZone, options: Options, findings: Findings) -> Readings:
    """From the standard time of the zone that the file names to that of the site."""
    if options.zone is None or named.rule is None:
        message = f"The times are in {named.name}, which is taken as the site's time."
        findings.add("note" if options.in_workbook else "warning", f"{message} {_other_zone(options)}")
        return readings
    year = year_of(int(np.median(readings.start)))
    shift = standard_offset(options.zone, year) - standard_offset(named.rule, year)
    if shift:
        how = f"{counted(abs(shift) / 60, 'hour')} {'later' if shift > 0 else 'earlier'}"
        message = f"Times in {named.name} were moved {how}, to the standard time of {options.zone.key}."
        cure = options.cure("correct the header", "add --file-zone")
        level: Level = "warning" if abs(shift) > _NEAR_MINUTES else "note"
        findings.add(level, f"{message} If the file is in another zone, {cure}.")
    return replace(readings, start=readings.start + shift)


def _other_zone(options: Options) -> str:
    return f"If the site is in another zone, {options.cure('give its Time zone in Settings', 'add --time-zone')}."

"""Readings from one or more files on one clock: local standard time, which has every hour once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.series.findings import Findings
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import Ints, in_summer, rules, standard_offset, year_of
from mecp_cli.series.times.daily import refuse_days
from mecp_cli.series.times.logs import held_values
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.registers import question_registers, rises
from mecp_cli.series.times.summer_time import undo_summer_time, with_ends_shown
from mecp_cli.series.times.zones import utc_name
from mecp_cli.words import listing

_NEAR_MINUTES = 180


def to_standard_time(parts: Sequence[Readings], options: Options, findings: Findings) -> Readings:
    """Means over known steps. The result keeps an `offset`, of zero, only if it had to be left in UTC."""
    readings = _join(parts, findings)
    if not options.cumulative:
        question_registers(readings, options)
    refuse_days(readings, options)
    readings = with_ends_shown(readings, options)
    _note_marks(readings, options)
    readings = _on_one_clock(readings, options, findings)
    if readings.offset is None and readings.zone and readings.zone.rule and options.zone:
        offset = standard_offset(readings.zone.rule, year_of(int(np.median(readings.start))))
        readings = replace(readings, offset=np.full_like(readings.start, offset))
    if readings.offset is not None:
        readings = _from_offsets(readings, readings.offset, options, findings)
    elif readings.zone:
        message = f"The times are in {readings.zone.name}, which is taken as the site's time."
        findings.add("note" if options.in_workbook else "warning", message + _other_zone(options))
    elif not options.in_workbook and not readings.counted:
        message = "The file names no time zone, so its times are taken as the site's own."
        findings.add("note", f"{message} If they are not, give its zone with --file-zone, such as --file-zone UTC.")
    if options.cumulative:
        return rises(readings, options)
    return held_values(readings, options) if readings.is_log else readings


def _join(parts: Sequence[Readings], findings: Findings) -> Readings:
    sources = [part.sources[0] for part in parts]
    for part, source in zip(parts, sources, strict=True):
        if part.counted and len(parts) > 1:
            source.refuse("The file has no dates, so it cannot be joined to others. Give it alone.")
        if len({(each.offset is None, each.zone and each.zone.rule, each.has_year) for each in (part, parts[0])}) > 1:
            findings.refuse(
                f"{sources[0].source} and {source.source} differ in the UTC offset, zone or year that they give "
                "with their times. Export all the files in the same way."
            )
    at_end = [part.sources[0].source for part in parts if part.stamped_at_end]
    is_log = any(part.is_log for part in parts)
    if 0 < len(at_end) < len(parts):
        message = (
            f"Times mark the end of each step in {listing(at_end)}, and the start in the other files. "
            "If all are alike, add --stamps start or --stamps end."
        )
        if is_log:
            findings.refuse(message)
        findings.add("warning", message)
    first, *others = (replace(part, source=part.source + k) for k, part in enumerate(parts))
    joined = replace(first.followed_by(others), sources=sources, stamped_at_end=bool(at_end), is_log=is_log)
    return joined.take(np.argsort(joined.instant, kind="stable"))


def _note_marks(readings: Readings, options: Options) -> None:
    """A wrong guess moves every reading by a step and leaves the year's sum as it is, so it is always told."""
    if readings.counted and (options.stamps or options.file_zone):
        readings.add("warning", "The rows have no times, so --stamps and --file-zone change nothing.")
    if options.cumulative or readings.counted:
        return
    if readings.stamped_at_end:
        cure = options.cure("head the column Start time", "add --stamps start")
        doubt = "" if options.stamps else f" If it marks the start, {cure}."
        readings.add("note", f"Each time is read as the end of its step.{doubt}")
    elif not options.in_workbook and not readings.marks:
        readings.add("note", "Each time is read as the start of its step. If it marks the end, add --stamps end.")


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


def _from_offsets(readings: Readings, offset: Ints, options: Options, findings: Findings) -> Readings:
    if options.zone:
        standard = standard_offset(options.zone, year_of(int(np.median(readings.start))))
    elif offset.any():
        standard = int(offset.min())
    elif options.in_workbook:
        readings.refuse("The times are in UTC. In Settings, give the site's Time zone, such as Europe/Rome.")
    else:
        message = "The times are in UTC and were left so. Add --time-zone, such as Europe/Rome, to get local time."
        findings.add("warning", message)
        return readings
    is_region = options.zone and "Etc/" not in options.zone.key
    name = f"the standard time of {options.zone}" if is_region else "local standard time"
    given = " and ".join(utc_name(int(minutes)) for minutes in np.unique(offset)[:4])
    cure = "" if options.zone else _other_zone(options)
    if readings.zone:
        given = readings.zone.name
        cure = f" If the file is in another zone, {options.cure('correct the header', 'add --file-zone')}."
    if (offset.any() or readings.zone) and np.abs(offset - standard).min() > _NEAR_MINUTES:
        message = f"Times in {given} were moved to {name}, {utc_name(standard)}, which is far from it."
        findings.add("warning", f"{message} Check both zones.")
    elif (offset != standard).any():
        findings.add("note", f"Times in {given} were moved to {name}, {utc_name(standard)}.{cure}")
    elif not options.zone and not options.in_workbook:
        findings.add("note", f"The times are in {given}, which is taken as the site's standard time.{cure}")
    return replace(readings, start=readings.start - offset + standard, offset=None)


def _other_zone(options: Options) -> str:
    return f" If the site is in another zone, {options.cure('give its Time zone in Settings', 'add --time-zone')}."

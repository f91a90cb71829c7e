"""One year of readings as 8,760 hourly means from 1 January.

Readings are placed by their date on the plain calendar. So 29 February drops out, and twelve
months that start in July wrap round to fill January to December.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.problems import Level
from mecp_cli.series.cells import quoted
from mecp_cli.series.findings import Findings, moment
from mecp_cli.series.hours.gaps import MOST_FILLED, STRAIGHT_HOURS, Gap, fill_gaps, find_gaps
from mecp_cli.series.options import LONGEST_GAP_HOURS, Options
from mecp_cli.series.times.clocks import DAY, Ints, plain_minutes, real_minute
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing

YEAR = HOURS_A_YEAR * 60


@dataclass(frozen=True, eq=False)
class Hours:
    """`steps` is [hour, each of its equal parts]."""

    values: Array
    steps: Array
    cell_of: Callable[[int], str]


@dataclass(frozen=True, eq=False)
class Year:
    """A column is None where it has an error. `measured_in` is the year of most hours, and None without dates."""

    columns: Sequence[Hours | None]
    measured_in: int | None
    starts_midyear: bool
    clock: ZoneInfo | None


@dataclass(frozen=True, eq=False)
class _Slots:
    """The year from plain minute `first` in steps of `unit` minutes. Reading `reading[k]` covers step `slot[k]`."""

    first: int
    unit: int
    slot: Ints
    reading: Ints
    has_year: bool

    def span(self, slot: int, length: int) -> str:
        start = self.first + slot * self.unit
        ends = [real_minute(start), real_minute(start + length * self.unit - 1) + 1]
        return " to ".join(end if self.has_year else end[:-10] + end[-5:] for end in map(moment, ends))


def place_on_year(readings: Readings, names: Sequence[str], options: Options, findings: Findings) -> Year:
    """`readings` are in standard time, and `names` are those of their columns."""
    unit = int(np.gcd.reduce(np.r_[60, readings.minutes, readings.start]))
    pieces = readings.minutes // unit
    reading = np.repeat(np.arange(len(pieces)), pieces)
    within = np.arange(len(reading)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    plain, leap_day = plain_minutes(readings.start[reading] + within * unit)
    usable = ~leap_day & readings.has_value[reading]
    if not usable.any():
        findings.refuse(f"There are no values under {listing([quoted(name) for name in names])}. Fill them in.")
    first = _choose_start(np.unique(plain[usable]), unit, readings.has_year, options, findings)
    inside = (plain >= first) & (plain < first + YEAR)
    kept = inside & ~leap_day
    slots = _Slots(first, unit, (plain[kept] - first) // unit, reading[kept], readings.has_year)
    for dropped in reading[inside & leap_day][:1]:
        readings.add("note", "29 February was left out: the plan's year has 365 days.", dropped)
    measured_in = (first + YEAR // 2) // YEAR if readings.has_year else None
    midyear = DAY < first % YEAR < YEAR - DAY
    if measured_in:
        _note_calendar(slots, measured_in, midyear, int((usable & ~inside).sum()) * unit, options, findings)
    columns = [
        None if failed else _hours(readings, series, name, slots, options)
        for series, (name, failed) in enumerate(zip(names, readings.failed, strict=True))
    ]
    return Year(columns, measured_in, midyear, readings.clock)


def _choose_start(covered: Ints, unit: int, has_year: bool, options: Options, findings: Findings) -> int:
    """The year asked for, else the latest calendar year with no long gap, else the last or first twelve months."""
    low = int(covered[0])
    high = int(covered[-1]) + unit
    allowed = options.longest_gap_hours * 60

    def share(first: int) -> float:
        return float(np.diff(np.searchsorted(covered, [first, first + YEAR]))[0]) * unit / YEAR

    def longest_gap(first: int) -> int:
        inside = covered[(covered >= first) & (covered < first + YEAR)]
        return int(np.diff(inside, prepend=first - unit, append=first + YEAR).max()) - unit

    def nearest(year: int) -> int:
        """A shift of time zone leaves a few hours of the year on the other side of New Year: keep them."""
        first = year * YEAR
        moved = min(max(first, low), high - YEAR) if high - low >= YEAR else min(max(first, high - YEAR), low)
        return moved if abs(moved - first) <= DAY else first

    years = [year for year in range(high // YEAR, low // YEAR - 1, -1) if share(year * YEAR) > 0]
    # Among several years, --year picks one; with a single year it only names the calendar.
    insists = not options.in_workbook and high - low > YEAR + 31 * DAY
    if options.year in years and (insists or share(nearest(options.year)) > 0.99):
        return nearest(options.year)
    if options.year and has_year and insists:
        others = listing(list(map(str, years)))
        findings.refuse(f"There are no readings in {options.year}. Choose --year from {others}.")
    starts = [*map(nearest, years), high - YEAR, low] if high - low > YEAR - DAY else [*map(nearest, years), low]
    usable = (first for first in starts if share(first) > 1 - MOST_FILLED and longest_gap(first) <= allowed)
    return next(usable, max(starts, key=share))


def _note_calendar(slots: _Slots, year: int, midyear: bool, unused: int, options: Options, findings: Findings) -> None:
    span = slots.span(0, YEAR // slots.unit)
    if unused:
        cure = options.cure("Calendar year in Settings", "--year")
        message = f"Used {span}, and left out {counted(round(unused / 60, 2), 'hour')} outside that."
        findings.add("note", message + (f" {cure} picks another whole year." if unused > YEAR / 2 else ""))
    if midyear:
        message = f"The year runs from {span}. Each day was put at its own date in one year from January to December"
        findings.add("note", f"{message}, so days not measured in {options.year or year} fall on another weekday.")
    elif slots.first % YEAR:
        hours = counted(min(slots.first % YEAR, -slots.first % YEAR) / 60, "hour")
        findings.add("note", f"The year runs from {span}. It was turned by {hours} to start at New Year.")
    if options.year and options.year != year and not midyear:
        message = f"The readings are from {year} and the calendar is that of {options.year}."
        findings.add("note", f"{message} Each day keeps its date, and may fall on another weekday.")


def _hours(readings: Readings, series: int, name: str, slots: _Slots, options: Options) -> Hours | None:
    an_hour = 60 // slots.unit
    present = ~np.isnan(readings.values[slots.reading, series])
    if not present.any():
        readings.add("error", f"{quoted(name)} has no values. Fill it in, or delete the column.", series=series)
        return None
    # Behind each step is its first reading with a value, or else its blank cell, or else the next row.
    order = np.lexsort((~present, slots.slot))
    every = np.arange(HOURS_A_YEAR * an_hour)
    found = order.take(np.searchsorted(slots.slot[order], every), mode="clip")
    behind = slots.reading[found]
    values = np.where(slots.slot[found] == every, readings.values[behind, series], np.nan)
    if not _check_repeats(readings, series, slots.reading[present], behind[slots.slot[present]]):
        return None
    if gaps := find_gaps(values):
        level, message, step = _judge_gaps(gaps, values, slots, options)
        readings.add(level, f"{quoted(name)} {message}", behind[step], series)
        if level == "error":
            return None
    turn = slots.first % YEAR // slots.unit
    steps = np.roll(fill_gaps(values, an_hour), turn).reshape(HOURS_A_YEAR, an_hour)
    largest = np.roll(behind, turn)[every[::an_hour] + np.abs(steps).argmax(axis=1)]
    return Hours(steps.mean(axis=1), steps, lambda hour: readings.place(largest[hour], series))


def _check_repeats(readings: Readings, series: int, reading: Ints, kept: Ints) -> bool:
    """A time given twice is harmless with the same value, and an error with another."""
    again = np.flatnonzero(reading != kept)
    clash = again[~np.isclose(readings.values[reading[again], series], readings.values[kept[again], series])]
    if clash.size:
        message = (
            f"This time is given twice with different values: here and in {readings.place(kept[clash[0]], series)} "
            f"({counted(len(np.unique(reading[clash])), 'such row')}). Keep one reading for each time, of one meter."
        )
        readings.add("error", message, reading[clash[0]], series)
    elif again.size:
        rows = counted(len(np.unique(reading[again])), "repeated row")
        message = f"Left out {rows} with the same time and value as an earlier one."
        readings.add("note", message, reading[again[0]], series)
    return not clash.size


def _judge_gaps(gaps: Sequence[Gap], values: Array, slots: _Slots, options: Options) -> tuple[Level, str, int]:
    """What to tell of the gaps, and at which step. After an error they are not filled."""
    hours = [gap.length * slots.unit / 60 for gap in gaps]
    long = [gap for gap in gaps if gap.length * slots.unit > 60 * options.longest_gap_hours]
    most = MOST_FILLED if options.longest_gap_hours <= LONGEST_GAP_HOURS else 0.5
    shown = long or gaps
    dates = listing([slots.span(*gap) for gap in shown[:20]] + [""] * (len(shown) - 20), 20)
    lacks = f"lacks {counted(round(sum(gap.length for gap in shown) * slots.unit / 60, 2), 'hour')}"
    if long or sum(hours) > most * HOURS_A_YEAR:
        limit = f"Gaps over {counted(options.longest_gap_hours, 'hour')}" if long else "So many gaps"
        cure = _cure_for_gaps(values, hours, options)
        return "error", f"{lacks}: {dates}. {limit} are not filled. {cure}", shown[0].first
    if max(hours) <= STRAIGHT_HOURS:
        return "note", f"{lacks}, filled from the readings on either side: {dates}.", shown[0].first
    return "warning", f"{lacks}, filled from the readings around them or a week away: {dates}.", shown[0].first


def _cure_for_gaps(values: Array, gap_hours: Sequence[float], options: Options) -> str:
    """An estimate is offered only for a small part of the year. For more, it would be a series of our own making."""
    cure = options.cure("Paste the missing readings", "Add the missing readings or files") + ", or use another year."
    if options.in_workbook:
        return cure
    if sum(gap_hours) <= MOST_FILLED * HOURS_A_YEAR:
        hours = math.ceil(max(gap_hours))
        return f"{cure} Failing that, --longest-gap {hours} puts an estimate in their place: say so in your report."
    if len(gap_hours) > 100 and (np.diff(values[~np.isnan(values)]) == 0).mean() < 0.01 and not options.cumulative:
        return f"{cure} If the log has a row only when the value changes, add --on-change."
    return cure

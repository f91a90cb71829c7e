"""One year of readings as 8,760 hourly means from 1 January.

Readings are placed by their date on a *plain* calendar, in which every year has 365 days. So 29 February drops out,
and twelve months that start in July wrap round to fill January to December.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.series.cells import quoted
from mecp_cli.series.findings import Findings, moment
from mecp_cli.series.hours.gaps import MOST_FILLED, STRAIGHT_HOURS, fill_gaps, find_gaps
from mecp_cli.series.options import LONGEST_GAP_HOURS, Options
from mecp_cli.series.times.clocks import DAY, Flags, Ints, new_year
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing

YEAR = HOURS_A_YEAR * 60
_MARCH = 59 * DAY


@dataclass(frozen=True, eq=False)
class Hours:
    values: Array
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
        ends = moment(_real(start)), moment(_real(start + length * self.unit - 1) + 1)
        return " to ".join(end if self.has_year else end[:-10] + end[-5:] for end in ends)


def place_on_year(readings: Readings, names: Sequence[str], options: Options, findings: Findings) -> Year:
    """`readings` are in standard time, and `names` are those of their columns."""
    unit = int(np.gcd.reduce(np.concatenate([[60], readings.minutes, readings.start])))
    pieces = readings.minutes // unit
    reading = np.repeat(np.arange(len(pieces)), pieces)
    within = np.arange(len(reading)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    plain, leap_day = _plain(readings.start[reading] + within * unit)
    usable = ~leap_day & readings.has_value[reading]
    if not usable.any():
        findings.refuse(f"There are no values under {listing([quoted(name) for name in names])}. Fill them in.")
    first = _choose_start(np.unique(plain[usable]), unit, readings.has_year, options, findings)
    inside = (plain >= first) & (plain < first + YEAR)
    slots = _Slots(
        first, unit, (plain[inside & ~leap_day] - first) // unit, reading[inside & ~leap_day], readings.has_year
    )
    if (dropped := reading[inside & leap_day]).size:
        source, row, _ = readings.where(dropped[0])
        source.add("note", "29 February was left out: the plan's year has 365 days.", row)
    measured_in = (first + YEAR // 2) // YEAR if readings.has_year else None
    midyear = DAY < first % YEAR < YEAR - DAY
    if measured_in:
        _note_calendar(slots, measured_in, midyear, int((usable & ~inside).sum()) * unit, options, findings)
    columns = [
        None if failed else _hours(readings, series, name, slots, options, findings)
        for series, (name, failed) in enumerate(zip(names, readings.failed, strict=True))
    ]
    return Year(columns, measured_in, midyear, readings.clock)


def _plain(minutes: Ints) -> tuple[Ints, Flags]:
    """Minutes on the plain calendar, and which fall on 29 February; those get the minutes of 1 March."""
    start = minutes.astype("datetime64[m]").astype("datetime64[Y]")
    year, since = start.astype(np.int64) + 1970, minutes - start.astype("datetime64[m]").astype(np.int64)
    is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    leap_day = is_leap & (since >= _MARCH) & (since < _MARCH + DAY)
    return year * YEAR + since - DAY * (is_leap & (since >= _MARCH + DAY)), leap_day


def _real(plain: int) -> int:
    year, since = divmod(plain, YEAR)
    return new_year(year) + since if since < _MARCH else new_year(year + 1) - (YEAR - since)


def _choose_start(covered: Ints, unit: int, has_year: bool, options: Options, findings: Findings) -> int:
    """The year asked for, else the latest calendar year with no long gap, else the last or first twelve months."""
    low, high = int(covered[0]), int(covered[-1]) + unit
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
    if options.year in years and (share(nearest(options.year)) > 0.99 or _insists(options, high - low)):
        return nearest(options.year)
    if options.year and has_year and _insists(options, high - low):
        findings.refuse(
            f"There are no readings in {options.year}. Choose --year from {listing(list(map(str, years)))}."
        )
    starts = [*map(nearest, years), high - YEAR, low] if high - low > YEAR - DAY else [*map(nearest, years), low]
    usable = (first for first in starts if share(first) > 1 - MOST_FILLED and longest_gap(first) <= allowed)
    return next(usable, max(starts, key=share))


def _insists(options: Options, span: int) -> bool:
    """Among several years, `--year` picks one; with a single year it only names the calendar."""
    return not options.in_workbook and span > YEAR + 31 * DAY


def _note_calendar(slots: _Slots, year: int, midyear: bool, unused: int, options: Options, findings: Findings) -> None:
    span = slots.span(0, YEAR // slots.unit)
    if unused:
        cure = options.cure("Calendar year in Settings", "--year")
        message = f"Used {span}, and left out {counted(round(unused / 60, 2), 'hour')} outside that."
        findings.add("note", message + (f" {cure} picks another whole year." if unused > YEAR / 2 else ""))
    if midyear:
        findings.add(
            "note",
            f"The year runs from {span}. Each day was put at its own date in one year from January to December, so "
            f"days that were not measured in {options.year or year} fall on another weekday.",
        )
    elif slots.first % YEAR:
        hours = counted(min(slots.first % YEAR, -slots.first % YEAR) / 60, "hour")
        findings.add("note", f"The year runs from {span}. It was turned by {hours} to start at New Year.")
    if options.year and options.year != year and not midyear:
        findings.add(
            "note",
            f"The readings are from {year} and the calendar is that of {options.year}. Each day keeps its date, "
            "and may fall on another weekday.",
        )


def _hours(
    readings: Readings, series: int, name: str, slots: _Slots, options: Options, findings: Findings
) -> Hours | None:
    size, an_hour = YEAR // slots.unit, 60 // slots.unit
    present = ~np.isnan(readings.values[slots.reading, series])
    slot, reading = slots.slot[present], slots.reading[present]
    if not slot.size:
        findings.add(
            "error", f"{quoted(name)} has no values. Fill it in, or delete the column.", *readings.where(0, series)[1:]
        )
        return None
    distinct, firsts = np.unique(slot, return_index=True)
    behind = np.full(size, -1)
    behind[distinct] = reading[firsts]
    if not _check_repeats(readings, series, reading, behind[slot]):
        return None
    values = np.where(behind >= 0, readings.values[behind, series], np.nan)
    nearest = behind[distinct[np.minimum(np.searchsorted(distinct, np.arange(size)), len(distinct) - 1)]]
    behind = nearest.copy()
    behind[slots.slot[~present]] = slots.reading[~present]
    behind[distinct] = nearest[distinct]
    if not _check_gaps(values, name, slots, lambda step: readings.where(behind[step], series), options):
        return None
    _warn_if_cumulative(values, name, readings.where(behind[0], series), options)
    turn = slots.first % YEAR // slots.unit
    steps = np.roll(fill_gaps(values, an_hour), turn).reshape(HOURS_A_YEAR, an_hour)
    largest = np.roll(behind, turn).reshape(HOURS_A_YEAR, an_hour)[
        np.arange(HOURS_A_YEAR), np.abs(steps).argmax(axis=1)
    ]
    return Hours(steps.mean(axis=1), lambda hour: readings.place(largest[hour], series))


def _check_repeats(readings: Readings, series: int, reading: Ints, kept: Ints) -> bool:
    """A time given twice is harmless with the same value, and an error with another."""
    again = np.flatnonzero(reading != kept)
    clash = again[~np.isclose(readings.values[reading[again], series], readings.values[kept[again], series])]
    if clash.size:
        source, row, column = readings.where(reading[clash[0]], series)
        message = (
            f"This time is given twice with different values: here and in {readings.place(kept[clash[0]], series)} "
            f"({counted(len(np.unique(reading[clash])), 'such row')}). Keep one reading for each time, of one meter."
        )
        source.add("error", message, row, column)
    elif again.size:
        source, row, column = readings.where(reading[again[0]], series)
        rows = counted(len(np.unique(reading[again])), "repeated row")
        source.add("note", f"Left out {rows} with the same time and value as an earlier one.", row, column)
    return not clash.size


def _check_gaps(
    values: Array, name: str, slots: _Slots, where: Callable[[int], tuple[Findings, int, int]], options: Options
) -> bool:
    gaps = find_gaps(values)
    if not gaps:
        return True
    hours = slots.unit / 60
    missing = sum(length for _, length in gaps) * hours
    long = [gap for gap in gaps if gap[1] * hours > options.longest_gap_hours]
    too_many = missing > MOST_FILLED * HOURS_A_YEAR and options.longest_gap_hours <= LONGEST_GAP_HOURS
    shown = long or gaps
    source, row, column = where(shown[0][0])
    dates = listing([slots.span(*gap) for gap in shown[:20]] + [""] * (len(shown) - 20), 20)
    lacking = counted(round(sum(length for _, length in shown) * hours, 2), "hour")
    if long or too_many or missing > HOURS_A_YEAR / 2:
        limit = f"Gaps over {counted(options.longest_gap_hours, 'hour')}" if long else "So many gaps"
        cure = _cure_for_gaps(values, [length * hours for _, length in gaps], options)
        source.add("error", f"{quoted(name)} lacks {lacking}: {dates}. {limit} are not filled. {cure}", row, column)
        return False
    straight = max(length for _, length in gaps) * hours <= STRAIGHT_HOURS
    how = "from the readings on either side" if straight else "from the readings around them or a week away"
    message = f"{quoted(name)} lacks {lacking}, filled {how}: {dates}."
    source.add("note" if straight else "warning", message, row, column)
    return True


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


def _warn_if_cumulative(values: Array, name: str, where: tuple[Findings, int, int], options: Options) -> None:
    rises = np.diff(values[~np.isnan(values)])
    if (rises < 0).sum() <= 2 and (rises > 0).sum() > 1000:
        cure = options.cure("Pass it through mecp series with --cumulative.", "If it is one, add --cumulative.")
        where[0].add("warning", f"{quoted(name)} only ever rises, like a meter's register. {cure}", *where[1:])

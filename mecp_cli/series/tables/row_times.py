"""The time of each row of a table, as it is written."""

from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import Cell, ErrorCell, UnsavedFormula, is_blank, quoted
from mecp_cli.series.findings import Refused
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import plain_numbers
from mecp_cli.series.times.clocks import DAY, Ints, rules, summers
from mecp_cli.series.times.dates import days_from_parts, read_days
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.stamps import NO_YEAR, Stamp, date_stamp, read_stamp


def row_times(table: Table) -> Readings:
    """Readings that have no values yet."""
    time = table.time
    stamps = [] if time.date is None else _stamps(table, time.date)
    midnights = DAY * read_dates(table, stamps)
    days = Readings.stamped(midnights, table.rows, table.findings, time_column=time.key)
    if time.clock is None:
        times = _with_clock(days, stamps)
    elif table.kinds[time.clock] == "clock":
        times = _with_clock(days, _stamps(table, time.clock))
    else:
        times = _with_numbers(days, table)
    if time.local is not None:
        local = row_times(replace(table, time=replace(time, date=time.local, local=None)))
        times = replace(times, offset=np.zeros_like(times.start), local=local.start - times.start)
    return replace(times, marks=times.marks or time.marks)


def read_dates(table: Table, stamps: Sequence[Stamp] = ()) -> Ints:
    """Days since 1970. `stamps` are those of the date column, if they have been read."""
    time = table.time
    if time.date is not None:
        dates = [stamp.date for stamp in stamps or _stamps(table, time.date) if stamp.date]
        return read_days(dates, table.rows, time.date, table.options, table.findings)
    months, days = (_numbers(table, column or 0) for column in (time.month, time.day))
    years = np.full(len(days), NO_YEAR) if time.year is None else _numbers(table, time.year)
    years = np.where(years < 100, years + np.where(years < 70, 2000, 1900), years)
    years, months, days = np.array([years, months, days], dtype=np.int64)
    return days_from_parts(years, months, days, table.rows, time.day or 0, table.findings)


def clock_rules(table: Table) -> list[ZoneInfo]:
    """Zones whose clock changes the file's times may follow: first its own, or else the site's."""
    zone = table.options.zone_of_stamps(table.time.zone)
    return rules(zone.rule if zone else table.options.zone)


def numbered_periods(days: Readings, period: Ints, zones: Sequence[ZoneInfo]) -> Ints:
    """Periods counted from 0 at each midnight, as wall-clock starts. A clock change makes a day shorter or longer.

    Countries share one of their two changes, so the rule that counts is the first to explain most such days.
    """
    distinct, day = np.unique(days.start, return_inverse=True)
    lengths = np.zeros_like(distinct)
    np.maximum.at(lengths, day, period + 1)
    usual = int(np.sort(lengths)[len(lengths) // 2])
    if usual not in (24, 48, 96, 144, 288):
        message = f"Most days have {usual} periods, where 24, 48, 96, 144 or 288 are expected."
        days.refuse(f"{message} Remove any other numbers, or give each reading a date and time.")
    written = days.start + period * DAY // usual
    extra = lengths[day] * DAY // usual - DAY

    def shifts(zone: ZoneInfo) -> Ints:
        shift = np.zeros_like(written)
        for begins, ends in summers(zone, written):
            shift[(days.start > begins - DAY) & (days.start <= begins) & (extra == -60) & (written >= begins)] = 60
            shift[(days.start >= ends - DAY) & (days.start < ends) & (extra == 60) & (written >= ends)] = -60
        return shift

    start = written + max(map(shifts, zones), key=lambda shift: len(np.unique(day[shift != 0])))
    for late in np.flatnonzero(start - days.start >= DAY):
        days.refuse(f"This day has more than {usual} periods, and clocks do not change on it. Correct the row.", late)
    return start


def _with_numbers(days: Readings, table: Table) -> Readings:
    """The time of day is an hour and a minute, a fraction, 1345, the hour, or the number of a period."""
    numbers = _numbers(table, days.time_column)
    whole = np.round(numbers).astype(np.int64)
    if table.time.minute is not None:
        minutes = whole * 60 + _numbers(table, table.time.minute).astype(np.int64)
    elif (numbers != whole).any():
        minutes = np.round(_fractional_clock(numbers)).astype(np.int64)
    elif whole.max() >= 2300:
        whole = whole // 100 if whole.max() >= 230_000 else whole
        minutes = whole // 100 * 60 + whole % 100
    elif whole.min() == 0 and whole.max() == 23:
        minutes = whole * 60
    else:
        start = numbered_periods(days, whole - min(whole.min(), 1), clock_rules(table))
        return replace(days, start=start, marks="start")
    for wrong in np.flatnonzero(minutes > DAY + 60):
        days.refuse("This is not a time of day. Write it like 13:00.", wrong)
    return replace(days, start=days.start + minutes)


def _fractional_clock(numbers: Array) -> Array:
    """Excel's share of a day, 13.45 for a quarter to two, or 13.75 for the same."""
    hundredths = np.round(numbers % 1 * 100)
    if numbers.max() <= 1:
        return numbers * DAY
    return numbers // 1 * 60 + hundredths if hundredths.max() < 60 and set(hundredths) != {0, 50} else numbers * 60


def _with_clock(days: Readings, stamps: Sequence[Stamp]) -> Readings:
    minutes = np.array([stamp.minute or 0 for stamp in stamps], dtype=np.int64)
    # Where 00:00 follows the evening of the same date, day after day, it stands for 24:00.
    closes = np.r_[False, (minutes[1:] == 0) & (np.diff(days.start) == 0) & (minutes[:-1] >= DAY - 60)]
    closes &= 2 * closes.sum() > (minutes == 0).sum()
    times = replace(days, start=days.start + minutes + DAY * closes)
    offsets = [stamp.offset for stamp in stamps]
    if 2 * sum(stamp.is_range for stamp in stamps) > len(stamps):
        has_offsets = None not in offsets and len(set(offsets)) <= 2  # not the -05:00 of 04:00-05:00
        return replace(times, offset=np.array(offsets) if has_offsets else None, marks="start")
    if offsets.count(None) == len(offsets):
        has_24 = (minutes == DAY).sum() > (minutes == 0).sum() + 1 and times.start.min() % DAY
        return replace(times, marks="end" if has_24 else None)
    if None in offsets:
        message = "This time has no UTC offset, while others in the column have one. Write them all alike."
        times.refuse(message, offsets.index(None))
    return replace(times, offset=np.array(offsets))


def _stamps(table: Table, column: int) -> list[Stamp]:
    """Beside a time column, a date may stand only on the first row of its day."""
    dated = column == table.time.date
    cells = table.column(column)
    for k in range(1, len(cells) if dated and table.time.clock is not None else 0):
        cells[k] = cells[k - 1] if is_blank(cells[k]) else cells[k]
    stamps = list(map(date_stamp if dated else read_stamp, cells))
    if wrong := [k for k, stamp in enumerate(stamps) if stamp is None or (stamp.date is None) == dated]:
        table.findings.errors([(_why_not(cells[k], dated), table.rows[k], column) for k in wrong])
        raise Refused(table.findings.problems)
    return [stamp for stamp in stamps if stamp]


def _why_not(cell: Cell, dated: bool) -> str:
    if isinstance(cell, ErrorCell | UnsavedFormula):
        return cell.message
    if is_blank(cell):
        return f"The row has values but no {'date' if dated else 'time'}. Give it one, or delete the row."
    example = "a date. Write it like 2024-01-31 13:00" if dated else "a time of day. Write it like 13:00"
    return f"{quoted(cell)} cannot be read as {example}, or delete the row."


def _numbers(table: Table, column: int) -> Array:
    numbers = plain_numbers(table, [column])[:, 0]
    for wrong in np.flatnonzero(~((numbers >= 0) & (numbers <= 240_000))).tolist():
        message = f"{quoted(table.column(column)[wrong])} is not a number of the kind that this column holds."
        table.refuse(f"{message} Correct it, or delete the row.", table.rows[wrong], column)
    return numbers

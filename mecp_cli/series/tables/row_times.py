"""The time of each row of a table, as it is written."""

from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import Cell, ErrorCell, UnsavedFormula, is_blank, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.numbers import is_number, read_number
from mecp_cli.series.options import Options
from mecp_cli.series.tables.table import Table
from mecp_cli.series.times.clocks import DAY, Ints, rules, summers
from mecp_cli.series.times.dates import days_from_parts, read_days
from mecp_cli.series.times.readings import Times
from mecp_cli.series.times.stamps import NO_YEAR, Stamp, date_stamp, read_stamp

_PERIODS = {24: 60, 48: 30, 96: 15, 144: 10, 288: 5}


def row_times(table: Table, options: Options, findings: Findings) -> Times:
    time = table.time
    if time.clock is None:
        assert time.date is not None
        times = _whole_stamps(table, time.date, options, findings)
    else:
        times = _days_and_clock(table, time.clock, options, findings)
    if time.local is not None:
        local = _whole_stamps(table, time.local, options, findings).written
        times = replace(times, offset=np.zeros_like(local), local=local - times.written)
    return replace(times, marks=times.marks or time.marks, column=time.key or 0)


def with_zone(times: Times, table: Table, options: Options, findings: Findings) -> Times:
    """Stamps without offsets of their own are in the zone that the user gives, or else the file."""
    if times.offset is not None and options.file_zone:
        findings.refuse("The times carry their own UTC offsets. Leave out --file-zone.", table.rows[0], times.column)
    zone = options.file_zone or table.time.zone
    if times.offset is not None or times.counted or zone is None:
        return times
    if zone.rule is None:
        return replace(times, offset=np.full(len(times.written), zone.offset))
    return replace(times, zone=zone.at(options.zone))


def read_dates(table: Table, options: Options, findings: Findings) -> Ints:
    """Days since 1970. Beside a time column, a date may stand only on the first row of its day."""
    time = table.time
    if time.date is None:
        return _days_in_parts(table, findings)
    cells = table.column(time.date)
    for k in range(1, len(cells) if time.clock is not None else 0):
        cells[k] = cells[k - 1] if is_blank(cells[k]) else cells[k]
    known = {cell: date_stamp(cell) for cell in set(cells)}
    stamps = _checked([known[cell] for cell in cells], table, time.date, True, findings)
    return read_days([stamp.date for stamp in stamps if stamp.date], table.rows, time.date, options, findings)


def clock_rule(table: Table, options: Options) -> ZoneInfo | None:
    """The zone whose clock changes the file's times would follow: its own, or else the site's."""
    zone = options.file_zone or table.time.zone
    return zone.at(options.zone).rule if zone else options.zone


def numbered_periods(days: Ints, period: Ints, rows: Ints, rule: ZoneInfo | None, findings: Findings) -> Times:
    """Periods counted from 0 at each midnight, as wall-clock starts. A clock change makes a day shorter or longer.

    Countries share one of their two changes, so the rule that counts is the first to explain most such days.
    """
    distinct, day = np.unique(days, return_inverse=True)
    lengths = np.zeros(len(distinct), dtype=np.int64)
    np.maximum.at(lengths, day, period + 1)
    usual = int(np.sort(lengths)[len(lengths) // 2])
    if usual not in _PERIODS:
        message = f"Most days have {usual} periods, where 24, 48, 96, 144 or 288 are expected."
        findings.refuse(f"{message} Remove any other numbers, or give each reading a date and time.", rows[0])
    step = _PERIODS[usual]
    written, extra = days * DAY + period * step, (lengths * step - DAY)[day]

    def shifts(zone: ZoneInfo) -> Ints:
        shift = np.zeros_like(written)
        for begins, ends in summers(zone, written):
            shift[(days == begins // DAY) & (extra == -60) & (written >= begins)] = 60
            shift[(days == (ends - 1) // DAY) & (extra == 60) & (written >= ends)] = -60
        return shift

    shift = max(map(shifts, rules(rule)), key=lambda each: len(np.unique(day[each != 0])))
    if (late := np.flatnonzero(period * step + shift >= DAY)).size:
        message = f"This day has more than {usual} periods, and clocks do not change on it. Correct the row."
        findings.refuse(message, rows[late[0]])
    return Times(written + shift, marks="start")


def _whole_stamps(table: Table, column: int, options: Options, findings: Findings) -> Times:
    stamps = _checked([date_stamp(cell) for cell in table.column(column)], table, column, True, findings)
    days = read_days([stamp.date for stamp in stamps if stamp.date], table.rows, column, options, findings)
    return _times(days, stamps, table, column, findings)


def _days_and_clock(table: Table, column: int, options: Options, findings: Findings) -> Times:
    days = read_dates(table, options, findings)
    if table.kinds[column] == "clock":
        cells = table.column(column)
        known = {cell: read_stamp(cell) for cell in set(cells)}
        stamps = _checked([known[cell] for cell in cells], table, column, False, findings)
        return _times(days, stamps, table, column, findings)
    numbers = _numbers(table, column, findings)
    whole = np.round(numbers).astype(np.int64)
    if table.time.minute is not None:
        minutes = whole * 60 + _numbers(table, table.time.minute, findings).astype(np.int64)
    elif (numbers != whole).any():
        minutes = _fractional_clock(numbers)
    elif whole.max() >= 2300:
        whole = whole // 100 if whole.max() >= 230_000 else whole
        minutes = whole // 100 * 60 + whole % 100
    elif whole.min() == 0 and whole.max() == 23:
        minutes = whole * 60
    else:
        period = whole - min(whole.min(), 1)
        return numbered_periods(days, period, np.array(table.rows), clock_rule(table, options), findings)
    if (wrong := np.flatnonzero(minutes > DAY + 60)).size:
        findings.refuse("This is not a time of day. Write it like 13:00.", table.rows[wrong[0]], column)
    return Times(days * DAY + minutes)


def _fractional_clock(numbers: Array) -> Ints:
    """Excel's share of a day, 13.45 for a quarter to two, or 13.75 for the same."""
    hundredths = np.round(numbers % 1 * 100)
    if numbers.max() <= 1:
        minutes = numbers * DAY
    elif hundredths.max() < 60 and set(hundredths) != {0, 50}:
        minutes = numbers // 1 * 60 + hundredths
    else:
        minutes = numbers * 60
    return np.round(minutes).astype(np.int64)


def _times(days: Ints, stamps: Sequence[Stamp], table: Table, column: int, findings: Findings) -> Times:
    minutes = np.array([stamp.minute or 0 for stamp in stamps], dtype=np.int64)
    written = days * DAY + minutes + DAY * _closes_day(days, minutes)
    offsets = [stamp.offset for stamp in stamps]
    if 2 * sum(stamp.is_range for stamp in stamps) > len(stamps):
        has_offsets = None not in offsets and len(set(offsets)) <= 2  # not the -05:00 of 04:00-05:00
        return Times(written, np.array(offsets, dtype=np.int64) if has_offsets else None, marks="start")
    if offsets.count(None) == len(offsets):
        has_24 = (minutes == DAY).sum() > (minutes == 0).sum() + 1 and written.min() % DAY
        return Times(written, marks="end" if has_24 else None)
    if None in offsets:
        message = "This time has no UTC offset, while others in the column have one. Write them all alike."
        findings.refuse(message, table.rows[offsets.index(None)], column)
    return Times(written, np.array(offsets, dtype=np.int64))


def _closes_day(days: Ints, minutes: Ints) -> Ints:
    """1 where 00:00 follows the evening of the same date, day after day, and so stands for 24:00."""
    closes = np.zeros_like(days)
    closes[1:] = (minutes[1:] == 0) & (days[1:] == days[:-1]) & (minutes[:-1] >= DAY - 60)
    return closes if 2 * closes.sum() > (minutes == 0).sum() else closes * 0


def _checked(stamps: Sequence[Stamp | None], table: Table, column: int, dated: bool, findings: Findings) -> list[Stamp]:
    wrong = [k for k, stamp in enumerate(stamps) if stamp is None or (stamp.date is None) == dated]
    if wrong:
        cells = table.column(column)
        findings.errors([(_why_not(cells[k], dated), table.rows[k], column) for k in wrong])
        raise Refused
    return [stamp for stamp in stamps if stamp]


def _why_not(cell: Cell, dated: bool) -> str:
    if isinstance(cell, ErrorCell | UnsavedFormula):
        return cell.message
    if is_blank(cell):
        return f"The row has values but no {'date' if dated else 'time'}. Give it one, or delete the row."
    example = "a date. Write it like 2024-01-31 13:00" if dated else "a time of day. Write it like 13:00"
    return f"{quoted(cell)} cannot be read as {example}, or delete the row."


def _numbers(table: Table, column: int, findings: Findings) -> Array:
    cells = table.column(column)
    known = {cell: read_number(cell, ".") if is_number(cell) else -1.0 for cell in set(cells)}
    numbers = np.array([known[cell] for cell in cells])
    if (wrong := np.flatnonzero((numbers < 0) | (numbers > 240_000))).size:
        message = f"{quoted(cells[wrong[0]])} is not a number of the kind that this column holds."
        findings.refuse(f"{message} Correct it, or delete the row.", table.rows[wrong[0]], column)
    return numbers


def _days_in_parts(table: Table, findings: Findings) -> Ints:
    time = table.time
    months, days = (_numbers(table, column or 0, findings) for column in (time.month, time.day))
    years = np.full(len(days), NO_YEAR) if time.year is None else _numbers(table, time.year, findings)
    years = np.where(years < 100, years + np.where(years < 70, 2000, 1900), years)
    parts = np.column_stack([years, months, days]).astype(np.int64).tolist()
    return days_from_parts(parts, table.rows, time.day or 0, findings)

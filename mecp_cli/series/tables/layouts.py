"""A table's readings in one list, whatever its layout: a stamp a row, a day a row, numbered periods, or no dates."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import cell_at, clean, column_letters, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.options import Options
from mecp_cli.series.tables.row_times import clock_rule, numbered_periods, read_dates, row_times, with_zone
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import read_values
from mecp_cli.series.times.clocks import DAY, Ints, rules, summers
from mecp_cli.series.times.readings import Readings, Times
from mecp_cli.series.times.stamps import read_stamp
from mecp_cli.series.times.steps import into_steps
from mecp_cli.series.times.yearless import on_one_calendar
from mecp_cli.series.uses import Scale
from mecp_cli.words import counted, listing

_STEPS = (60, 30, 20, 15, 12, 10, 6, 5)


@dataclass(frozen=True, eq=False)
class _Listed:
    """A row of `values` for each of `times`, as the file has them. `places` has the column of each value."""

    times: Times
    values: Array
    rows: Ints
    places: Ints
    failed: Sequence[bool]


def read_readings(table: Table, scales: Mapping[int, Scale], options: Options, findings: Findings) -> Readings:
    """The columns in `scales`, converted, oldest first. For a day a row, `scales` has one entry, for all its slots."""
    return read_side_by_side([(table, scales)], options, findings)


def read_side_by_side(
    channels: Sequence[tuple[Table, Mapping[int, Scale]]], options: Options, findings: Findings
) -> Readings:
    """The same for several sets of rows of one table, whose series are lined up by time."""
    listed = _lined_up([_listed(table, scales, options, findings) for table, scales in channels])
    times = with_zone(listed.times, channels[0][0], options, findings)
    scales = [scale for _, each in channels for scale in each.values()]
    readings = into_steps(times, listed.values, listed.rows, listed.places, scales, options, findings)
    if readings.uneven and len(channels) > 1:
        findings.refuse("Logs with uneven times cannot be added up. Give one --rows at a time, and add the results.")
    return replace(readings, failed=listed.failed)


def _listed(table: Table, scales: Mapping[int, Scale], options: Options, findings: Findings) -> _Listed:
    if table.time.slots and not options.in_workbook:
        (scale,) = scales.values()
        listed = _day_a_row(table, scale, options, findings)
    else:
        listed = _time_a_row(table, scales, options, findings)
    if listed.times.counted:
        return listed
    return replace(listed, times=on_one_calendar(listed.times, listed.rows, options, findings))


def _time_a_row(table: Table, scales: Mapping[int, Scale], options: Options, findings: Findings) -> _Listed:
    columns = [read_values(table, [column], scale, options, findings) for column, scale in scales.items()]
    rows = np.array(table.rows, dtype=np.int64)
    values = np.hstack([np.zeros((len(rows), 1)) if column is None else column for column in columns])
    if table.time.date is None and table.time.month is None:
        times = _undated(table, options, findings)
    else:
        times = row_times(table, options, findings)
    places = np.broadcast_to(np.array(list(scales), dtype=np.int64), values.shape)
    return _Listed(times, values, rows, places, [column is None for column in columns])


def _lined_up(channels: Sequence[_Listed]) -> _Listed:
    """A time that a channel gives twice, as in autumn, meets the first and the second of the other channels."""
    if len(channels) == 1:
        return channels[0]
    index: dict[tuple[int, int, int], int] = {}
    positions = []
    for times in (channel.times for channel in channels):
        seen: Counter[tuple[int, int]] = Counter()
        offsets = np.zeros_like(times.written) if times.offset is None else times.offset
        for stamp in zip(times.written.tolist(), offsets.tolist(), strict=True):
            seen[stamp] += 1
            positions.append(index.setdefault((*stamp, seen[stamp]), len(index)))
    first = np.unique(positions, return_index=True)[1]
    own = np.split(np.array(positions), np.cumsum([len(channel.rows) for channel in channels])[:-1])

    def joined(parts: Sequence[Ints | None]) -> Ints | None:
        given = [part for part in parts if part is not None]
        return np.concatenate(given)[first] if len(given) == len(parts) else None

    values, places = [], []
    for channel, position in zip(channels, own, strict=True):
        values.append(np.full((len(index), channel.values.shape[1]), np.nan))
        places.append(np.tile(channel.places[0], (len(index), 1)))
        values[-1][position], places[-1][position] = channel.values, channel.places
    times = replace(
        channels[0].times,
        written=np.concatenate([channel.times.written for channel in channels])[first],
        offset=joined([channel.times.offset for channel in channels]),
        local=joined([channel.times.local for channel in channels]),
    )
    rows = np.concatenate([channel.rows for channel in channels])[first]
    failed = [flag for channel in channels for flag in channel.failed]
    return _Listed(times, np.hstack(values), rows, np.hstack(places), failed)


def _undated(table: Table, options: Options, findings: Findings) -> Times:
    """The number of rows gives the step. Empty rows are gaps if the year is only whole with them."""
    rows = np.array(table.rows, dtype=np.int64)
    for position in (np.arange(len(rows)), rows - rows[0]):
        for days, year in ((365, 2001), (366, 2004)):
            step, rest = divmod(days * DAY, int(position[-1]) + 1)
            if rest == 0 and step in _STEPS:
                _check_counter(table, position, findings)
                if step != 60:
                    message = f"With no dates, {counted(position[-1] + 1, 'row')} are read as one year from 1 January."
                    findings.add("warning", f"{message} If they are not, add a Time column.", table.rows[0])
                start = int(np.datetime64(f"{year}-01-01", "m").astype(np.int64))
                return Times(start + position * step, marks="start", has_year=False, counted=True)
    findings.add(
        "error",
        f"There are {counted(len(rows), 'row')} of values and no dates. A year has 8,760 hours (8,784 in a leap year) "
        "or 35,040 quarter hours. Give a whole year from 1 January, or add a Time column.",
        table.rows[-1],
    )
    raise Refused


def _check_counter(table: Table, position: Ints, findings: Findings) -> None:
    """Rows may be numbered through the year, or afresh each day."""
    if table.time.counter is None:
        return
    cells = [re.sub(r"\.0$|[,.' ]", "", clean(cell)) for cell in table.column(table.time.counter)]
    first, a_day = int(cells[0] != "0"), (int(position[-1]) + 1) // 365 // 24 * 24
    for row, cell, expected in zip(table.rows, cells, position + first, strict=True):
        if cell not in (str(expected), str((expected - first) % a_day + first)):
            message = f"The rows are numbered, but {quoted(cell)} stands where {expected} should."
            findings.refuse(f"{message} Number them in order from 1 January, or give dates.", row, table.time.counter)


def _day_a_row(table: Table, scale: Scale, options: Options, findings: Findings) -> _Listed:
    slots = table.time.slots
    days = read_dates(table, options, findings)
    values = read_values(table, slots, scale, options, findings)
    if values is None:
        raise Refused
    order = np.argsort(days, kind="stable")
    days, values, rows = days[order], values[order], np.array(table.rows, dtype=np.int64)[order]
    labels, rule = _slot_minutes(table, findings), clock_rule(table, options)
    _join_split_days(days, values, rows, findings)
    if labels is None and options.clock != "standard":
        _drop_spring_padding(days, values, rows, rule, findings)
    day, slot = np.nonzero(~np.isnan(values))
    if len(day) == 0:
        findings.refuse("The table has no values. Export it again.", table.rows[0])
    if labels is None:
        times = numbered_periods(days[day], slot, rows[day], rule, findings)
    else:
        times = Times(days[day] * DAY + labels[slot], marks="start")
    _note_day_a_row(table, findings)
    places = np.array(slots, dtype=np.int64)[slot][:, None]
    return _Listed(times, values[day, slot][:, None], rows[day], places, [False])


def _join_split_days(days: Ints, values: Array, rows: Ints, findings: Findings) -> None:
    """A day on two rows, each padded with zeros where the other has the readings: the zeros become blanks.

    In autumn the rows overlap by the repeated hour. The earlier row is put first.
    """
    an_hour = max(values.shape[1] // 24, 1)
    for k in np.flatnonzero(np.diff(days) == 0):
        busy = [np.flatnonzero(np.nan_to_num(row)) for row in values[k : k + 2]]
        if (days == days[k]).sum() > 2 or not all(map(len, busy)):
            continue
        order = np.argsort([each[0] for each in busy], kind="stable")
        stops, resumes = busy[order[0]][-1] + 1, busy[order[1]][0]
        hour = resumes // an_hour * an_hour
        if stops > hour + an_hour or busy[0][0] == busy[1][0]:
            continue
        values[k : k + 2], rows[k : k + 2] = values[k + order], rows[k + order]
        first_ends, second_starts = (hour + an_hour, hour) if stops > resumes else (resumes, resumes)
        values[k, first_ends:] = values[k + 1, :second_starts] = np.nan
        findings.add("note", "This day is split over two rows; the zeros that pad them were left out.", rows[k])


def _drop_spring_padding(days: Ints, values: Array, rows: Ints, rule: ZoneInfo | None, findings: Findings) -> None:
    """Numbered periods: the 23 hours of the spring day may be padded with zeros at its end."""
    an_hour = max(values.shape[1] // 24, 1)
    last_hour = slice(23 * an_hour, 24 * an_hour)
    padded = np.flatnonzero((values[:, last_hour] == 0).all(axis=1) & (np.nan_to_num(values[:, 23 * an_hour - 1]) != 0))
    if not 0 < len(padded) <= len(days) // 365 + 1 or values.shape[1] < 24:
        return
    springs = {begins // DAY for zone in rules(rule) for begins, _ in summers(zone, days * DAY)}
    for k in (k for k in padded if days[k] in springs):
        values[k, last_hour] = np.nan
        findings.add("note", "Clocks go forward on this day; the zeros in its 24th hour were left out.", rows[k])


def _slot_minutes(table: Table, findings: Findings) -> Ints | None:
    """The minute at which each slot starts, or None where the slots are just the day's periods in order."""
    header = () if table.header_row is None else table.grid[table.header_row]
    stamps = [read_stamp(cell_at(header, c)) for c in table.time.slots]
    minutes = np.array([stamp.minute for stamp in stamps if stamp and stamp.minute is not None], dtype=np.int64)
    if len(minutes) != len(table.time.slots):
        _check_numbered(table, findings)
        return None
    step = int(np.median(np.diff(minutes)))
    minutes = minutes + DAY * np.concatenate([[0], np.cumsum(np.diff(minutes) < -DAY // 2)])
    if minutes[0] not in (0, step) and not (stamps[0] and stamps[0].is_range):
        message = f"The day's first column is {quoted(table.headers[table.time.slots[0]])}, not midnight."
        findings.refuse(f"{message} Head each column with a range, such as 06:00-07:00.", table.header_row)
    return minutes - step if minutes[0] == step and not (stamps[0] and stamps[0].is_range) else minutes


def _check_numbered(table: Table, findings: Findings) -> None:
    """Columns sorted as text (1, 10, 11, ...) or named for meters are not the periods of a day."""
    found = [re.findall(r"\d{1,9}", table.headers.get(c, "")) for c in table.time.slots]
    numbers: Sequence[int] = [int("".join(digits[:2])) for digits in found if digits]
    if table.header_row is not None and (len(numbers) < 23 or list(numbers[:-1]) != sorted(numbers[:-1])):
        message = "There is one row a day, but the columns are not the day's periods in order."
        findings.refuse(f"{message} Head them 1, 2, 3 or 00:00, 00:15, 00:30 and so on.", table.header_row)


def _note_day_a_row(table: Table, findings: Findings) -> None:
    slots = table.time.slots
    message = (
        f"Each row is a day, with its values in columns {column_letters(slots[0])} to {column_letters(slots[-1])}."
    )
    others = [quoted(text) for c, text in table.headers.items() if c not in slots and c not in table.time.columns]
    others += [f"column {column_letters(c)}" for c in table.unnamed if c not in slots]
    findings.add("note", message + (f" Not used: {listing(others)}." if others else ""), table.rows[0])

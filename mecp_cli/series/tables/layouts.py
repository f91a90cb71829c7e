"""A table's readings in one list, whatever its layout: a stamp a row, a day a row, numbered periods, or no dates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.series.cells import cell_at, clean, column_letters, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.options import Options
from mecp_cli.series.tables.row_times import numbered_periods, read_dates, row_times
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import read_values
from mecp_cli.series.times.dates import Ints
from mecp_cli.series.times.readings import Readings, Times
from mecp_cli.series.times.stamps import DAY, read_stamp
from mecp_cli.series.times.steps import into_steps
from mecp_cli.series.uses import Scale
from mecp_cli.words import counted, listing

_STEPS = (60, 30, 20, 15, 12, 10, 6, 5)


def read_readings(table: Table, scales: Mapping[int, Scale], options: Options, findings: Findings) -> Readings:
    """The columns in `scales`, converted, oldest first. For a day a row, `scales` has one entry, for all its slots."""
    if table.time.slots and not options.in_workbook:
        (scale,) = scales.values()
        return _day_a_row(table, scale, options, findings)
    columns = [read_values(table, [column], scale, options, findings) for column, scale in scales.items()]
    rows = np.array(table.rows, dtype=np.int64)
    values = np.hstack([np.zeros((len(rows), 1)) if column is None else column for column in columns])
    if table.time.date is None and table.time.month is None:
        times = _undated(table, options, findings)
    else:
        times = row_times(table, options, findings)
    places = np.broadcast_to(np.array(list(scales), dtype=np.int64), values.shape)
    readings = into_steps(times, values, rows, places, list(scales.values()), options, findings)
    return replace(readings, failed=tuple(column is None for column in columns))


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
                return Times(start + position * step, marks="start", has_year=False)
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


def _day_a_row(table: Table, scale: Scale, options: Options, findings: Findings) -> Readings:
    slots = table.time.slots
    days = read_dates(table, options, findings)
    values = read_values(table, slots, scale, options, findings)
    if values is None:
        raise Refused
    order = np.argsort(days, kind="stable")
    days, values, rows = days[order], values[order], np.array(table.rows, dtype=np.int64)[order]
    day, slot = np.nonzero(~np.isnan(values))
    if len(day) == 0:
        findings.refuse("The table has no values. Export it again.", table.rows[0])
    labels = _slot_minutes(table, findings)
    if labels is None:
        times = numbered_periods(days[day], slot, rows[day], options, findings)
    else:
        times = Times(days[day] * DAY + labels[slot], marks="start")
    _note_day_a_row(table, findings)
    times = replace(times, offset=None if table.time.offset is None else np.full(len(day), table.time.offset))
    places = np.array(slots, dtype=np.int64)[slot][:, None]
    return into_steps(times, values[day, slot][:, None], rows[day], places, [scale], options, findings)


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

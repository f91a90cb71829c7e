"""A table's readings in one list, whatever its layout: a stamp a row, a day a row, numbered periods, or no dates."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from mecp_cli.series.cells import clean, quoted
from mecp_cli.series.tables.day_rows import day_a_row
from mecp_cli.series.tables.row_times import row_times
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import read_values
from mecp_cli.series.times.clocks import DAY, Ints, new_year
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.steps import into_steps
from mecp_cli.series.times.yearless import on_one_calendar
from mecp_cli.series.uses import Scale
from mecp_cli.words import counted

_STEPS = (60, 30, 20, 15, 12, 10, 6, 5)
_YEAR_WITH = {365: 2001, 366: 2004}

Channel = tuple[Table, Mapping[int, Scale]]
"""Rows of a table, and the columns to read from them. A day a row has one entry, for all its slots."""


def read_readings(channels: Sequence[Channel]) -> Readings:
    """Converted, lined up by time, and oldest first."""
    table = channels[0][0]
    options = table.options
    readings = _lined_up([on_one_calendar(_listed(*channel), options) for channel in channels])
    if readings.offset is not None and options.file_zone:
        readings.refuse("The times carry their own UTC offsets. Leave out --file-zone.")
    zone = options.zone_of_stamps(table.time.zone)
    if zone and readings.offset is None and not readings.counted:
        offset = np.full_like(readings.start, zone.offset)
        readings = replace(readings, zone=zone) if zone.rule else replace(readings, offset=offset)
    readings = into_steps(readings, options)
    if readings.is_log and len(channels) > 1:
        table.refuse("Logs with uneven times cannot be added up. Give one --rows at a time, and add the results.")
    return readings


def _listed(table: Table, scales: Mapping[int, Scale]) -> Readings:
    if table.time.slots and not table.options.in_workbook:
        return day_a_row(table, scales[table.time.slots[0]])
    columns = [read_values(table, [column], scale) for column, scale in scales.items()]
    values = np.hstack([np.zeros((len(table.rows), 1)) if column is None else column for column in columns])
    is_dated = table.time.date is not None or table.time.month is not None
    return replace(
        row_times(table) if is_dated else _undated(table),
        values=values,
        columns=np.broadcast_to(list(scales), values.shape),
        scales=list(scales.values()),
        failed=[column is None for column in columns],
    )


def _lined_up(channels: Sequence[Readings]) -> Readings:
    """A time that a channel gives twice, as in autumn, meets the first and the second of the other channels."""
    if len(channels) == 1:
        return channels[0]
    if len({channel.offset is None for channel in channels}) > 1:
        channels[0].refuse("Only some of the chosen rows have a UTC offset. Give one --rows at a time.")
    index: dict[tuple[int, int], int] = {}
    positions = []
    for channel in channels:
        seen: Counter[int] = Counter()
        for instant in channel.instant.tolist():
            seen[instant] += 1
            positions.append(index.setdefault((instant, seen[instant]), len(index)))
    stacked = channels[0].followed_by(channels[1:])
    owner = np.repeat(np.arange(len(channels)), [len(channel.start) for channel in channels])
    values = np.full((len(index), len(channels), stacked.values.shape[1]), np.nan)
    values[positions, owner] = stacked.values
    lined_up = stacked.take(np.unique(positions, return_index=True)[1])
    return replace(
        lined_up,
        values=values.reshape(len(index), -1),
        columns=np.tile(lined_up.columns, len(channels)),
        scales=[scale for channel in channels for scale in channel.scales],
        failed=[flag for channel in channels for flag in channel.failed],
    )


def _undated(table: Table) -> Readings:
    """The number of rows gives the step. Empty rows are gaps if the year is only whole with them."""
    rows = np.array(table.rows, dtype=np.int64)
    for position, days in product((np.arange(len(rows)), rows - rows[0]), _YEAR_WITH):
        step, rest = divmod(days * DAY, int(position[-1]) + 1)
        if step in _STEPS and not rest:
            break
    else:
        table.refuse(
            f"There are {counted(len(rows), 'row')} of values and no dates. A year has 8,760 hours (8,784 in a leap "
            "year) or 35,040 quarter hours. Give a whole year from 1 January, or add a Time column.",
            table.rows[-1],
        )
    _check_counter(table, position, DAY // step)
    if step != 60:
        message = f"With no dates, {counted(position[-1] + 1, 'row')} are read as one year from 1 January."
        table.add("warning", f"{message} If they are not, add a Time column.", table.rows[0])
    start = new_year(_YEAR_WITH[days]) + position * step
    return Readings.stamped(start, rows, table.findings, has_year=False, counted=True)


def _check_counter(table: Table, position: Ints, a_day: int) -> None:
    """Rows may be numbered through the year, or afresh each day."""
    if table.time.counter is None:
        return
    cells = [re.sub(r"\.0$|[,.' ]", "", clean(cell)) for cell in table.column(table.time.counter)]
    first = int(cells[0] != "0")
    for row, cell, k in zip(table.rows, cells, position, strict=True):
        if cell not in (str(first + k), str(first + k % a_day)):
            message = f"The rows are numbered, but {quoted(cell)} stands where {first + k} should."
            table.refuse(f"{message} Number them in order from 1 January, or give dates.", row, table.time.counter)

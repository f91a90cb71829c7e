"""A table with a day a row, and a column for each of its periods."""

import re
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import cell_at, column_letters, quoted
from mecp_cli.series.findings import Refused
from mecp_cli.series.tables.row_times import clock_rules, numbered_periods, read_dates
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import read_values
from mecp_cli.series.times.clocks import DAY, Ints, summers
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.stamps import read_stamp
from mecp_cli.series.uses import Scale
from mecp_cli.words import listing


def day_a_row(table: Table, scale: Scale) -> Readings:
    slots = table.time.slots
    dates = read_dates(table)
    values = read_values(table, slots, scale)
    if values is None:
        raise Refused(table.findings.problems)
    days = Readings.stamped(dates * DAY, table.rows, table.findings, values=values)
    days = _join_split_days(days.take(np.argsort(dates, kind="stable")))
    minutes = _slot_minutes(table)
    rules = clock_rules(table)
    if minutes is None and table.options.clock != "standard":
        _drop_spring_padding(days, [begins for rule in rules for begins, _ in summers(rule, days.start)])
    day, slot = np.nonzero(~np.isnan(days.values))
    if len(day) == 0:
        days.refuse("The table has no values. Export it again.")
    readings = replace(days.take(day), values=days.values[day, slot][:, None], columns=np.array(slots)[slot][:, None])
    start = numbered_periods(readings, slot, rules) if minutes is None else readings.start + minutes[slot]
    others = [quoted(text) for c, text in table.headers.items() if c not in slots and c not in table.time.columns]
    others += [f"column {column_letters(c)}" for c in table.unnamed if c not in slots]
    letters = f"{column_letters(slots[0])} to {column_letters(slots[-1])}"
    unused = f" Not used: {listing(others)}." if others else ""
    table.add("note", f"Each row is a day, with its values in columns {letters}.{unused}", table.rows[0])
    return replace(readings, start=start, marks="start", scales=[scale], failed=[False])


def _join_split_days(days: Readings) -> Readings:
    """A day on two rows, each padded with zeros where the other has the readings: the zeros become blanks.

    In autumn the rows overlap by the repeated hour. The earlier row is put first.
    """
    values: Array = days.values
    an_hour = max(values.shape[1] // 24, 1)
    order = np.arange(len(values))
    for k in np.flatnonzero(np.diff(days.start) == 0):
        busy = {row: np.flatnonzero(np.nan_to_num(values[row])) for row in (k, k + 1)}
        if (days.start == days.start[k]).sum() > 2 or not all(map(len, busy.values())):
            continue
        early, late = sorted(busy, key=lambda row: busy[row][0])
        resumes = busy[late][0]
        hour = resumes // an_hour * an_hour
        if busy[early][-1] >= hour + an_hour or busy[early][0] == resumes:
            continue
        overlap = busy[early][-1] >= resumes
        values[early, hour + an_hour if overlap else resumes :] = np.nan
        values[late, : hour if overlap else resumes] = np.nan
        order[k : k + 2] = early, late
        days.add("note", "This day is split over two rows; the zeros that pad them were left out.", early)
    return days.take(order)


def _drop_spring_padding(days: Readings, springs: list[int]) -> None:
    """Numbered periods: the 23 hours of the spring day may be padded with zeros at its end."""
    an_hour = days.values.shape[1] // 24
    last_hour = days.values[:, 23 * an_hour : 24 * an_hour]
    padded = np.flatnonzero((last_hour == 0).all(axis=1) & (np.nan_to_num(days.values[:, 23 * an_hour - 1]) != 0))
    if an_hour and len(padded) <= len(days.start) // 365 + 1:
        for k in padded[np.isin(days.start[padded] // DAY, np.array(springs) // DAY)]:
            last_hour[k] = np.nan
            days.add("note", "Clocks go forward on this day; the zeros in its 24th hour were left out.", k)


def _slot_minutes(table: Table) -> Ints | None:
    """The minute at which each slot starts, or None where the slots are just the day's periods in order."""
    if table.header_row is None:
        return None
    stamps = [read_stamp(cell_at(table.grid[table.header_row], c)) for c in table.time.slots]
    minutes = np.array([stamp.minute for stamp in stamps if stamp and stamp.minute is not None], dtype=np.int64)
    if len(minutes) != len(stamps):
        _check_numbered(table)
        return None
    step = int(np.median(np.diff(minutes)))
    minutes = minutes + DAY * np.r_[0, np.cumsum(np.diff(minutes) < -DAY // 2)]
    if stamps[0] and stamps[0].is_range:
        return minutes
    if minutes[0] not in (0, step):
        message = f"The day's first column is {quoted(table.headers[table.time.slots[0]])}, not midnight."
        table.refuse(f"{message} Head each column with a range, such as 06:00-07:00.", table.header_row)
    return minutes - minutes[0]


def _check_numbered(table: Table) -> None:
    """Columns sorted as text (1, 10, 11, ...) or named for meters are not the periods of a day."""
    found = [re.findall(r"\d{1,9}", table.headers.get(c, "")) for c in table.time.slots]
    numbers = [int("".join(digits[:2])) for digits in found if digits]
    if len(numbers) < 23 or numbers[:-1] != sorted(numbers[:-1]):
        message = "There is one row a day, but the columns are not the day's periods in order."
        table.refuse(f"{message} Head them 1, 2, 3 or 00:00, 00:15, 00:30 and so on.", table.header_row)

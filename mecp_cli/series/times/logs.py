"""Logs with uneven steps, such as building controls write: a row off the step, or a row whenever the value changes."""

from dataclasses import replace

import numpy as np

from mecp_cli.series.findings import moment
from mecp_cli.series.hours.gaps import STRAIGHT_HOURS
from mecp_cli.series.options import Options
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted

_LONGEST_MINUTES = 25 * 365 * 24 * 60
_BEFORE_A_GAP_MINUTES = 5


def held_values(readings: Readings, options: Options) -> Readings:
    """A value holds until the next row, or since the last if stamps mark the end.

    Where the log has a usual step, a longer silence is a gap. Where it has none, that takes over `longest_gap_hours`.
    """
    readings = once_each(readings, options)
    stamp = readings.stamp
    step = readings.minutes
    if readings.stamped_at_end:
        room = np.r_[step[0] or (stamp[0] - 1) % 60 + 1, np.diff(stamp)]
    else:
        room = np.r_[np.diff(stamp), step[-1] or 60 - stamp[-1] % 60]
    holds = room <= np.where(step > 0, 1.5 * step, max(60 * options.longest_gap_hours, 60))
    span = np.where(holds, room, np.where(step > 0, step, _BEFORE_A_GAP_MINUTES))
    start = stamp - span * readings.stamped_at_end
    if silences := int((span > 60 * STRAIGHT_HOURS).sum()):
        k = span.argmax()
        message = (
            f"The log is silent for over {STRAIGHT_HOURS} hours {counted(silences, 'time')}, longest from "
            f"{moment(start[k])} to {moment(start[k] + span[k])}. The value is taken to have stayed the same. "
            "Check that the logger was running."
        )
        readings.add("warning", message, k, 0)
    rates = readings.values * np.where(readings.amounts, (step / span)[:, None], 1)
    return replace(readings, start=start, minutes=span, values=rates)


def once_each(readings: Readings, options: Options) -> Readings:
    """One reading for each stamp, in order. Within one minute of a log, the last row counts."""
    readings = readings.take(np.argsort(readings.stamp, kind="stable"))
    if np.ptp(readings.stamp) > _LONGEST_MINUTES:
        dates = f"{moment(readings.stamp[0])} to {moment(readings.stamp[-1])}"
        readings.refuse(f"The times run from {dates}. Correct the year that is wrong.")
    again = np.diff(readings.stamp) == 0
    clash = np.flatnonzero(again & ~np.isclose(readings.values[1:], readings.values[:-1], 1e-12, 0, True).all(axis=1))
    may_change = readings.is_log and (options.cumulative or not any(readings.amounts))
    if len(clash) > (len(again) // 5 if may_change else 0):
        message = f"This time is given twice with different values: here and in {readings.place(clash[0])}."
        readings.refuse(f"{message} Keep one reading for each time, of one meter.", clash[0] + 1, 0)
    if readings.is_log:
        _check_one_log(readings.take(np.r_[True, ~again]))
    return readings.take(np.r_[~again, True])


def _check_one_log(readings: Readings) -> None:
    """Two logs of the same days share no stamps, so only their rows show it: in order of time they zigzag."""
    jumps = np.flatnonzero((np.diff(readings.source) != 0) | (np.abs(np.diff(readings.rows)) > 100))
    if len(jumps) > max(len(readings.rows) // 20, 2 * len(readings.sources), 24):
        message = f"This row and {readings.place(jumps[0])} belong to two logs of the same days."
        readings.refuse(f"{message} Give the log of one meter, or pick it with --rows.", jumps[0] + 1, 0)

"""Logs with uneven steps, such as building controls write: a row off the step, or a row whenever the value changes."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import Findings, moment
from mecp_cli.series.hours.gaps import STRAIGHT_HOURS
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import Ints
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted

STEP = 5
_MOST_STEPS = 5_000_000


def even_steps(readings: Readings, options: Options, findings: Findings) -> Readings:
    """Means over steps of five minutes, each value counting for as long as it holds.

    A value holds until the next row, or since the last if stamps mark the end. Where the log has a usual step, a
    longer silence is a gap. Where it has none, that takes a silence of over `longest_gap_hours`.
    """
    readings, instant = in_order(readings, options)
    at_end, step = readings.stamped_at_end, readings.minutes
    rest_of_hour = (instant[0] - 1) % 60 + 1 if at_end else 60 - instant[-1] % 60
    moves = np.diff(instant)
    room = np.r_[step[0] or rest_of_hour, moves] if at_end else np.r_[moves, step[-1] or rest_of_hour]
    holds = room <= np.where(step > 0, 1.5 * step, max(60 * options.longest_gap_hours, 60))
    span = np.where(holds, room, np.where(step > 0, step, STEP))
    start = instant - span * at_end
    if (long := np.flatnonzero(span > 60 * STRAIGHT_HOURS)).size:
        k = long[span[long].argmax()]
        source, row, column = readings.where(k)
        message = (
            f"The log is silent for over {STRAIGHT_HOURS} hours {counted(len(long), 'time')}, longest from "
            f"{moment(start[k])} to {moment(start[k] + span[k])}. The value is taken to have stayed the same. "
            "Check that the logger was running."
        )
        source.add("warning", message, row, column)
    rates = readings.values * np.where(readings.amounts, (step / span)[:, None], 1)
    edges = grid(int(start[0]), int(start[-1] + span[-1]), STEP, findings)
    known = ~np.isnan(rates)
    with np.errstate(invalid="ignore"):
        means = [
            _within(edges, start, span, np.nan_to_num(rate)) / _within(edges, start, span, has.astype(float))
            for rate, has in zip(rates.T, known.T, strict=True)
        ]
    behind = np.maximum(np.searchsorted(start, edges[:-1], side="right") - 1, 0)
    return on_grid(readings, behind, edges, np.column_stack(means))


def in_order(readings: Readings, options: Options) -> tuple[Readings, Ints]:
    """One reading for each stamp, and those stamps. Within one minute of a log, the last row counts."""
    instant = readings.start + readings.minutes * readings.stamped_at_end
    order = np.argsort(instant, kind="stable")
    readings, instant = readings.take(order), instant[order]
    again = np.r_[False, np.diff(instant) == 0]
    differs = np.r_[False, ~np.isclose(readings.values[1:], readings.values[:-1], 1e-12, 0, True).all(axis=1)]
    clash = np.flatnonzero(again & differs)
    may_change = readings.uneven and (options.cumulative or not any(readings.amounts))
    if len(clash) > (len(instant) // 5 if may_change else 0):
        source, row, column = readings.where(clash[0])
        message = f"This time is given twice with different values: here and in {readings.place(clash[0] - 1)}."
        source.refuse(f"{message} Keep one reading for each time, of one meter.", row, column)
    if readings.uneven:
        _check_one_log(readings.take(~again))
    last = ~np.r_[again[1:], False]
    return readings.take(last), instant[last]


def grid(first: int, last: int, step: int, findings: Findings) -> Ints:
    """The edges of whole steps that cover these minutes."""
    if last - first > _MOST_STEPS * step:
        findings.refuse(f"The times run from {moment(first)} to {moment(last)}. Correct the year that is wrong.")
    return np.arange(first // step * step, last + step, step)


def on_grid(readings: Readings, behind: Ints, edges: Ints, values: Array) -> Readings:
    """`values` between `edges`, each with the place of the reading `behind` it."""
    return replace(readings.take(behind), start=edges[:-1], minutes=np.diff(edges), values=values, uneven=False)


def _within(edges: Ints, start: Ints, span: Ints, rate: Array) -> Array:
    """The integral of `rate` over each step."""
    cuts = np.union1d(edges, np.r_[start, start + span])
    k = np.searchsorted(start, cuts[:-1], side="right") - 1
    pieces = np.where((k >= 0) & (cuts[:-1] < (start + span)[k]), rate[k], 0) * np.diff(cuts)
    return np.add.reduceat(pieces, np.searchsorted(cuts, edges[:-1]))


def _check_one_log(readings: Readings) -> None:
    """Two logs of the same days share no stamps, so only their rows show it: in order of time they zigzag."""
    jumps = np.flatnonzero((np.diff(readings.source) != 0) | (np.abs(np.diff(readings.rows)) > 100))
    if len(jumps) > max(len(readings.rows) // 20, 2 * len(readings.sources), 24):
        source, row, column = readings.where(jumps[0] + 1)
        message = f"This row and {readings.place(jumps[0])} belong to two logs of the same days."
        source.refuse(f"{message} Give the log of one meter, or pick it with --rows.", row, column)

"""From stamps to steps: their order, their length, and whether a stamp marks the start or the end."""

from collections.abc import Sequence

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import Findings
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import standard_offset, year_of
from mecp_cli.series.times.dates import Ints
from mecp_cli.series.times.readings import Readings, Times
from mecp_cli.series.times.stamps import DAY
from mecp_cli.series.uses import Scale
from mecp_cli.words import counted, listing


def into_steps(
    times: Times,
    values: Array,
    rows: Ints,
    columns: Ints,
    scales: Sequence[Scale],
    options: Options,
    findings: Findings,
) -> Readings:
    """Readings oldest first, each with its start and length, and amounts a step turned into means."""
    instant = times.written if times.offset is None else times.written - times.offset
    order = _oldest_first(instant, rows, times.column, findings)
    instant, written, rows, values = instant[order], times.written[order], rows[order], values[order]
    step = _usual_step(instant, rows, times.column, findings)
    moved = _onto_grid(written, step, rows, times.column, findings) - written
    instant, written = instant + moved, written + moved
    offset = None if times.offset is None else times.offset[order]
    at_end = _marks_end(times, written, offset, step, options)
    if options.cumulative:
        values = _differences(values, instant, step, rows, findings)
    elif at_end:
        findings.add("note", "Each time is read as the end of its step.", rows[0], times.column)
    minutes = _lengths(instant, step, at_end)
    values = values / np.where([scale.a_step for scale in scales], minutes[:, None] / 60, 1)
    _note_conversions(minutes, scales, rows, columns[0], findings)
    start = written - minutes * at_end
    if times.local is not None:
        start, offset = start + times.local[order], times.local[order]
    source, failed = np.zeros_like(rows), [False] * len(scales)
    return Readings(
        start, minutes, offset, values, rows, columns[order], source, [findings], failed, times.has_year, at_end
    )


def _oldest_first(instant: Ints, rows: Ints, column: int, findings: Findings) -> Ints:
    """The order of the rows. Equal stamps keep theirs, which tells the two passes of a repeated hour apart."""
    order, moves = np.arange(len(instant)), np.diff(instant)
    if (moves < 0).sum() > 2 * (moves > 0).sum():
        findings.add("note", "The newest row comes first; the order was reversed.", rows[0], column)
        order = order[::-1]
    if (back := np.flatnonzero(np.diff(instant[order]) < -60)).size:
        findings.add("note", "The rows are not in order of time; they were sorted.", rows[order[back[0] + 1]], column)
    return order[np.argsort(instant[order], kind="stable")]


def _usual_step(instant: Ints, rows: Ints, column: int, findings: Findings) -> int:
    """The shortest step that is kept up for a day, else the commonest."""
    moves = np.diff(np.unique(instant)).astype(np.int64)
    if len(moves) == 0:
        findings.refuse("Every row has the same date and time. Give each reading its own.", rows[0], column)
    lengths, counts = np.unique(moves, return_counts=True)
    step = min([int(lengths[counts.argmax()]), *(int(moves[first]) for first, _ in _steady_runs(moves))])
    if 60 % step:
        apart = counted(step / DAY, "day") if step % DAY == 0 else counted(step, "minute")
        message = f"The readings are {apart} apart. Export them in steps of 5, 10, 15, 20, 30 or 60 minutes."
        findings.refuse(message, rows[0], column)
    return step


def _steady_runs(moves: Ints) -> list[tuple[int, int]]:
    """Where equal moves of up to an hour go on for about a day or more."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(moves)) + 1, [len(moves)]])
    length = moves[edges[:-1]]
    steady = (60 % length == 0) & (np.diff(edges) * length >= DAY - 120)
    return list(zip(edges[:-1][steady].tolist(), edges[1:][steady].tolist(), strict=True))


def _onto_grid(written: Ints, step: int, rows: Ints, column: int, findings: Findings) -> Ints:
    """Stamps such as 00:10, 01:10 go to the step they lie in, and a logger's 00:14 goes to 00:15."""
    phase = int(np.bincount(written % step).argmax())
    slip = (written - phase + step // 2) % step - step // 2
    if (off := np.flatnonzero(np.abs(slip) > step // 5)).size:
        message = f"This time does not fit the steps of {counted(step, 'minute')} of the other rows."
        findings.refuse(f"{message} Correct it, or delete the row.", rows[off[0]], column)
    if (off := np.flatnonzero(slip)).size:
        findings.add("note", f"Moved {counted(len(off), 'time')} to the nearest whole step.", rows[off[0]], column)
    if phase:
        message = f"Times lie {counted(phase, 'minute')} into each step; each value is taken for that whole step."
        findings.add("note", message, rows[0], column)
    return written - slip - phase


def _marks_end(times: Times, written: Ints, offset: Ints | None, step: int, options: Options) -> bool:
    """Unless it is said, stamps mark the end if they run from one step after midnight to a midnight."""
    if options.cumulative:
        return True
    if times.marks == "start" and not times.has_year:
        return False
    if options.stamps or times.marks:
        return (options.stamps or times.marks) == "end"
    clocks = [written[[0, -1]]]
    if offset is not None and times.local is not None:
        clocks.append(clocks[0] + times.local[[times.written.argmin(), times.written.argmax()]])
    elif offset is not None and options.zone:
        clocks.append(clocks[0] - offset[[0, -1]] + standard_offset(options.zone, year_of(written[0])))
    if any(first % DAY == 0 for first, _ in clocks):
        return False
    first_step = _lengths(np.sort(written), step, at_end=True)[0]
    whole_days = any(first % DAY == first_step and last % DAY == 0 for first, last in clocks)
    return whole_days or bool(step < 60 and written[0] % 60 == step and written[-1] % 60 == 0)


def _lengths(instant: Ints, step: int, at_end: bool) -> Ints:
    """Each reading's minutes. A meter or a market may change its step during the year."""
    distinct, which = np.unique(instant, return_inverse=True)
    moves = np.diff(distinct)
    lengths = np.zeros(len(distinct), dtype=np.int64)
    for first, stop in _steady_runs(moves):
        lengths[first + at_end : stop + at_end] = moves[first]
    if not (lengths > step).any():
        return np.full(len(instant), step)
    known = np.flatnonzero(lengths)
    before = known[np.maximum(np.searchsorted(known, np.arange(len(distinct)), side="right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, np.arange(len(distinct))), len(known) - 1)]
    longest = np.maximum(lengths[before], lengths[after])
    room = np.concatenate([moves[:1], moves] if at_end else [moves, moves[-1:]])
    beside = np.concatenate([room[1:], room[-1:]] if at_end else [room[:1], room[:-1]])
    is_short = (room < longest) | ((beside < longest) & (lengths == 0) & (room > longest))
    return np.where(is_short, np.minimum(room, np.minimum(lengths[before], lengths[after])), longest)[which]


def _differences(values: Array, instant: Ints, step: int, rows: Ints, findings: Findings) -> Array:
    """A register's rise in each step. A step after a missing row has no value, nor has the first."""
    rise = np.diff(values, axis=0, prepend=np.nan)
    if (fell := np.flatnonzero((rise < 0).any(axis=1) & (np.diff(instant, prepend=0) > 0))).size:
        message = "The meter reading falls here, as when a meter is changed. Correct the readings after it."
        findings.refuse(message, rows[fell[0]])
    rise[np.diff(instant, prepend=instant[0]) > step] = np.nan
    findings.add("note", "The values are meter readings; each step gets the rise since the row before.", rows[0])
    return rise


def _note_conversions(minutes: Ints, scales: Sequence[Scale], rows: Ints, columns: Ints, findings: Findings) -> None:
    steps = [str(length) for length in dict.fromkeys(minutes.tolist())]
    if len(steps) > 1:
        message = f"The step changes: {listing(steps)} minutes. Check that this is so and no rows are missing."
        findings.add("warning", message, rows[np.flatnonzero(np.diff(minutes))[0] + 1])
    if steps != ["60"]:
        findings.add("note", f"Steps of {' and '.join(steps)} minutes were averaged to hours.", rows[0])
    for scale, column in zip(scales, columns, strict=True):
        if scale.factor != 1 or (scale.a_step and steps != ["60"]):
            given = f"{scale.given} a step" if scale.a_step else scale.given
            findings.add("note", f"Converted from {given} to {scale.use.unit}.", rows[0], column)

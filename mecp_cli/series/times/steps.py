"""From stamps to steps: their order, their length, and whether a stamp marks the start or the end."""

from collections.abc import Sequence

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import FOR_BILLS, Findings
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, Ints, standard_offset, year_of
from mecp_cli.series.times.readings import Readings, Times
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
    """Readings oldest first, each with its start and length, and amounts a step turned into means.

    A register stays as it is read, and a log keeps its uneven stamps, until they are in standard time.
    """
    instant = times.written if times.offset is None else times.written - times.offset
    order = _oldest_first(instant, rows, times.column, findings)
    instant, written, rows, values = instant[order], times.written[order], rows[order], values[order]
    amounts = [scale.a_step for scale in scales]
    step = _usual_step(instant, rows, times.column, findings)
    uneven = _is_log(instant, written, step, options)
    if uneven:
        step = _step_of_log(instant, step, any(amounts), (rows[0], times.column), options, findings)
    else:
        moved = _onto_grid(written, step, rows, times.column, findings) - written
        instant, written = instant + moved, written + moved
    offset = None if times.offset is None else times.offset[order]
    at_end = _marks_end(times, written, offset, step, options)
    if at_end is None:
        _doubt_marks(times, rows[0], options, findings)
        at_end = False
    _note_marks(times, at_end, rows[0], options, findings)
    minutes = np.full(len(instant), step) if uneven else _lengths(instant, step, at_end)
    if not options.cumulative and any(amounts):
        values = values / np.where(amounts, minutes[:, None] / 60, 1)
    _note_conversions(None if uneven else minutes, scales, rows, columns[0], findings)
    start = written - minutes * at_end
    if times.local is not None:
        start, offset = start + times.local[order], times.local[order]
    return Readings(
        start=start,
        minutes=minutes,
        offset=offset,
        values=values,
        rows=rows,
        columns=columns[order],
        source=np.zeros_like(rows),
        sources=[findings],
        failed=[False] * len(scales),
        has_year=times.has_year,
        stamped_at_end=at_end,
        amounts=amounts,
        zone=times.zone,
        uneven=uneven,
        counted=times.counted,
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
    return min([int(lengths[counts.argmax()]), *(int(moves[first]) for first, _ in _steady_runs(moves))])


def _is_log(instant: Ints, written: Ints, step: int, options: Options) -> bool:
    """Whether the rows are mostly within an hour of each other, but keep to no step that divides the hour."""
    if options.on_change:
        return True
    distinct, first = np.unique(instant, return_index=True)
    moves = np.diff(distinct)
    if options.in_workbook or np.median(moves) > 60 + 60 // 5:
        return False
    slip = _slip(written[first], step)[0]
    off_step = (np.abs(slip) > step // 5).any() or not np.diff(distinct - slip).all()
    return bool(60 % step or off_step or (step < 5 and np.median(moves) > step))


def _step_of_log(
    instant: Ints, step: int, amounts: bool, place: tuple[int, int], options: Options, findings: Findings
) -> int:
    """The step that nine rows in ten keep, or 0 for a log that writes whenever the value changes."""
    moves = np.diff(np.unique(instant)).astype(np.int64)
    odd = np.abs(moves - step * np.maximum(np.round(moves / step), 1)) > step // 5
    is_regular = not options.on_change and odd.mean() < 0.1 and abs(np.median(moves) - step) <= step // 5
    if amounts and not is_regular and not options.cumulative:
        findings.refuse(
            "The rows come at uneven times, so it is not known what time each amount covers. Export the power, or "
            "the amounts in even steps. If the values are a meter's register, add --cumulative.",
            *place,
        )
    how = f"do not all keep a whole step of {counted(step, 'minute')}" if is_regular else "come at uneven times"
    if not options.cumulative:
        findings.add("note", f"The rows {how}. In an hour's mean, each value counts for as long as it holds.", *place)
    return step if is_regular else 0


def _steady_runs(moves: Ints) -> list[tuple[int, int]]:
    """Where equal moves of up to an hour go on for about a day or more."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(moves)) + 1, [len(moves)]])
    length = moves[edges[:-1]]
    steady = (60 % length == 0) & (np.diff(edges) * length >= DAY - 120)
    return list(zip(edges[:-1][steady].tolist(), edges[1:][steady].tolist(), strict=True))


def _slip(written: Ints, step: int) -> tuple[Ints, int]:
    """How far each stamp is from the nearest step, and how far into a step most of them lie."""
    phase = int(np.bincount(written % min(step, DAY)).argmax())
    return (written - phase + step // 2) % step - step // 2, phase


def _onto_grid(written: Ints, step: int, rows: Ints, column: int, findings: Findings) -> Ints:
    """Stamps such as 00:10, 01:10 go to the step they lie in, and a logger's 00:14 goes to 00:15."""
    if 60 % step:
        apart = counted(step / DAY, "day") if step % DAY == 0 else counted(step, "minute")
        message = f"The readings are {apart} apart. Export them in steps of 5, 10, 15, 20, 30 or 60 minutes."
        findings.refuse(message + (f" {FOR_BILLS}" if step >= DAY else ""), rows[0], column)
    slip, phase = _slip(written, step)
    if (off := np.flatnonzero(np.abs(slip) > step // 5)).size:
        message = f"This time does not fit the steps of {counted(step, 'minute')} of the other rows."
        findings.refuse(f"{message} Correct it, or pass the export through mecp series.", rows[off[0]], column)
    if (off := np.flatnonzero(slip)).size:
        findings.add("note", f"Moved {counted(len(off), 'time')} to the nearest whole step.", rows[off[0]], column)
    if phase:
        message = f"Times lie {counted(phase, 'minute')} into each step; each value is taken for that whole step."
        findings.add("note", message, rows[0], column)
    return written - slip - phase


def _marks_end(times: Times, written: Ints, offset: Ints | None, step: int, options: Options) -> bool | None:
    """Unless it is said, stamps mark the end if they run from one step after midnight to a midnight.

    None if they do so as written, yet start at midnight on the site's clock.
    """
    if options.cumulative:
        return True
    if times.counted:
        return False
    if options.stamps or times.marks:
        return (options.stamps or times.marks) == "end"
    if not step:
        return False
    clocks = [written[[0, -1]]]
    if offset is not None and times.local is not None:
        clocks.append(clocks[0] + times.local[[times.written.argmin(), times.written.argmax()]])
    elif offset is not None and options.zone:
        clocks.append(clocks[0] - offset[[0, -1]] + standard_offset(options.zone, year_of(written[0])))
    elif times.zone and times.zone.rule and options.zone:
        site, file = (standard_offset(zone, year_of(written[0])) for zone in (options.zone, times.zone.rule))
        clocks.append(clocks[0] + site - file)
    first_step = _lengths(np.sort(written), step, at_end=True)[0]
    whole_days = [first % DAY == first_step and last % DAY == 0 for first, last in clocks]
    if any(first % DAY == 0 for first, _ in clocks):
        return None if whole_days[0] else False
    return any(whole_days) or bool(step < 60 and written[0] % 60 == step and written[-1] % 60 == 0)


def _doubt_marks(times: Times, row: int, options: Options, findings: Findings) -> None:
    message = "The times fill whole days if they mark the end of each step, and in the site's time if the start."
    if not options.in_workbook:
        findings.refuse(f"{message} Add --stamps start or --stamps end.", row, times.column)
    findings.add("warning", f"{message} The start was taken. Otherwise head the column End time.", row, times.column)


def _note_marks(times: Times, at_end: bool, row: int, options: Options, findings: Findings) -> None:
    """A wrong guess moves every reading by a step and leaves the year's sum as it is, so it is always told."""
    if times.counted and (options.stamps or options.file_zone):
        findings.add("warning", "The rows have no times, so --stamps and --file-zone change nothing.", row)
    if options.cumulative or times.counted or (not at_end and (options.in_workbook or options.stamps or times.marks)):
        return
    taken, other = ("end", "start") if at_end else ("start", "end")
    cure = options.cure(f"head the column {other.capitalize()} time", f"add --stamps {other}")
    doubt = "" if options.stamps else f" If it marks the {other}, {cure}."
    findings.add("note", f"Each time is read as the {taken} of its step.{doubt}", row, times.column)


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


def _note_conversions(
    minutes: Ints | None, scales: Sequence[Scale], rows: Ints, columns: Ints, findings: Findings
) -> None:
    """A log has no `minutes`."""
    steps = [] if minutes is None else [str(length) for length in dict.fromkeys(minutes.tolist())]
    if minutes is not None and len(steps) > 1:
        message = f"The step changes: {listing(steps)} minutes. Check that this is so and no rows are missing."
        findings.add("warning", message, rows[np.flatnonzero(np.diff(minutes))[0] + 1])
    if steps and steps != ["60"]:
        findings.add("note", f"Steps of {' and '.join(steps)} minutes were averaged to hours.", rows[0])
    for scale, column in zip(scales, columns, strict=True):
        if scale.factor != 1 or (scale.a_step and steps != ["60"]):
            given = f"{scale.given} a step" if scale.a_step else scale.given
            findings.add("note", f"Converted from {given} to {scale.use.unit}.", rows[0], column)

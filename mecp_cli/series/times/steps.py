"""From stamps to steps: their order, their length, and whether a stamp marks the start or the end."""

from dataclasses import replace

import numpy as np

from mecp_cli.series.findings import FOR_BILLS
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, Ints, standard_offset, year_of
from mecp_cli.series.times.daily import ABOUT_A_DAY
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing


def into_steps(readings: Readings, options: Options) -> Readings:
    """Readings oldest first, each with its start and length, and amounts a step turned into means.

    A register stays as it is read, and a log keeps its uneven stamps, until they are in standard time.
    """
    readings = _on_own_step(_oldest_first(replace(readings, marks=options.stamps or readings.marks)))
    moves = _moves(readings.instant)
    if len(moves) == 0:
        readings.refuse("Every row has the same date and time. Give each reading its own.")
    step = min([_commonest(moves), *(int(moves[run][0]) for run in _steady_runs(moves))])
    if np.median(moves) >= ABOUT_A_DAY and (options.cumulative or all(readings.amounts)) and not options.in_workbook:
        return replace(readings, minutes=np.full_like(readings.start, DAY))
    if _is_log(readings, step, options):
        step = _step_of_log(readings, step, options)
        readings = replace(readings, is_log=True)
    else:
        readings = _onto_grid(readings, step)
    at_end = _marks_end(readings, step, options)
    minutes = np.full_like(readings.start, step) if readings.is_log else _lengths(readings.instant, step, at_end)
    hours = np.where(readings.amounts, minutes[:, None] / 60, 1)
    values = readings.values if options.cumulative else readings.values / hours
    start = readings.start - minutes * at_end
    readings = replace(readings, start=start, minutes=minutes, values=values, stamped_at_end=at_end)
    _note_conversions(readings)
    if readings.local is None:
        return readings
    return replace(readings, start=start + readings.local, offset=readings.local, local=None)


def _moves(instant: Ints) -> Ints:
    return np.diff(np.unique(instant)).astype(np.int64)


def _commonest(numbers: Ints) -> int:
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()])


def _oldest_first(readings: Readings) -> Readings:
    """Equal stamps keep their order, which tells the two passes of a repeated hour apart."""
    moves = np.diff(readings.instant)
    if (moves < 0).sum() > 2 * (moves > 0).sum():
        readings.add("note", "The newest row comes first; the order was reversed.")
        readings = readings.take(np.arange(len(readings.start))[::-1])
    for back in np.flatnonzero(np.diff(readings.instant) < -60)[:1]:
        readings.add("note", "The rows are not in order of time; they were sorted.", back + 1)
    return readings.take(np.argsort(readings.instant, kind="stable"))


def _on_own_step(readings: Readings) -> Readings:
    """Beside a column in shorter steps, the rows between ours are no readings, and no gaps either."""
    own = _moves(readings.instant[readings.has_value])
    if readings.counted or len(own) < 10 or _commonest(own) < 2 * _commonest(_moves(readings.instant)):
        return readings
    readings.add("note", f"Only one row in {counted(_commonest(own), 'minute')} has a value. The rest were left out.")
    return readings.take(readings.has_value)


def _steady_runs(moves: Ints) -> list[slice]:
    """Where equal moves of up to an hour go on for about a day or more."""
    edges = np.r_[0, np.flatnonzero(np.diff(moves)) + 1, len(moves)]
    length = moves[edges[:-1]]
    steady = (60 % length == 0) & (np.diff(edges) * length >= DAY - 120)
    return [slice(edges[k], edges[k + 1]) for k in np.flatnonzero(steady)]


def _is_log(readings: Readings, step: int, options: Options) -> bool:
    """Whether the rows are mostly within an hour of each other, but keep to no step that divides the hour."""
    distinct, first = np.unique(readings.instant, return_index=True)
    usual = np.median(np.diff(distinct))
    if options.on_change or options.in_workbook or usual > 60 + 60 // 5:
        return options.on_change
    slip = _slip(readings.start[first], step)
    off_step = (np.abs(slip) > step // 5).any() or not np.diff(distinct - slip).all()
    return bool(60 % step or off_step or (step < 5 and usual > step))


def _step_of_log(readings: Readings, step: int, options: Options) -> int:
    """The step that nine rows in ten keep, or 0 for a log that writes whenever the value changes."""
    moves = _moves(readings.instant)
    odd = np.abs(moves - step * np.maximum(np.round(moves / step), 1)) > step // 5
    is_regular = not options.on_change and odd.mean() < 0.1 and abs(np.median(moves) - step) <= step // 5
    if not options.cumulative:
        if any(readings.amounts) and not is_regular:
            readings.refuse(
                "The rows come at uneven times, so it is not known what time each amount covers. Export the power, or "
                "the amounts in even steps. If the values are a meter's register, add --cumulative."
            )
        how = f"do not all keep a whole step of {counted(step, 'minute')}" if is_regular else "come at uneven times"
        readings.add("note", f"The rows {how}. In an hour's mean, each value counts for as long as it holds.")
    return step if is_regular else 0


def _slip(written: Ints, step: int) -> Ints:
    """How far each stamp is from where most lie in their step."""
    return (written - _commonest(written % step) + step // 2) % step - step // 2


def _onto_grid(readings: Readings, step: int) -> Readings:
    """Stamps such as 00:10, 01:10 go to the step they lie in, and a logger's 00:14 goes to 00:15."""
    if 60 % step:
        apart = counted(step / DAY, "day") if step % DAY == 0 else counted(step, "minute")
        message = f"The readings are {apart} apart. Export them in steps of 5, 10, 15, 20, 30 or 60 minutes."
        readings.refuse(f"{message} {FOR_BILLS}" if step >= DAY else message)
    slip = _slip(readings.start, step)
    for off in np.flatnonzero(np.abs(slip) > step // 5):
        message = f"This time does not fit the steps of {counted(step, 'minute')} of the other rows."
        readings.refuse(f"{message} Correct it, or pass the export through mecp series.", off)
    for off in np.flatnonzero(slip)[:1]:
        readings.add("note", f"Moved {counted((slip != 0).sum(), 'time')} to the nearest whole step.", off)
    phase = _commonest(readings.start % step)
    if phase:
        message = f"Times lie {counted(phase, 'minute')} into each step; each value is taken for that whole step."
        readings.add("note", message)
    return replace(readings, start=readings.start - slip - phase)


def _marks_end(readings: Readings, step: int, options: Options) -> bool:
    """Unless it is said, stamps mark the end if they run from one step after midnight to a midnight."""
    if options.cumulative or readings.counted or readings.marks or not step:
        return options.cumulative or (readings.marks == "end" and not readings.counted)
    written = readings.start[[0, -1]]
    clocks = [written, _at_site(readings, options)[[0, -1]]]
    first_step = _lengths(np.sort(readings.start), step, at_end=True)[0]
    whole_days = [first % DAY == first_step and last % DAY == 0 for first, last in clocks]
    if all(first % DAY for first, _ in clocks):
        return any(whole_days) or bool(step < 60 and written[0] % 60 == step and written[1] % 60 == 0)
    if whole_days[0]:
        message = "The times fill whole days if they mark the end of each step, and in the site's time if the start."
        if not options.in_workbook:
            readings.refuse(f"{message} Add --stamps start or --stamps end.")
        readings.add("warning", f"{message} The start was taken. Otherwise head the column End time.")
    return False


def _at_site(readings: Readings, options: Options) -> Ints:
    """The stamps on the site's clock, as far as that is known."""
    year = year_of(readings.start[0])
    if readings.local is not None:
        return readings.start + readings.local
    if options.zone and readings.offset is not None:
        return readings.instant + standard_offset(options.zone, year)
    if options.zone and readings.zone and readings.zone.rule:
        return readings.start + standard_offset(options.zone, year) - standard_offset(readings.zone.rule, year)
    return readings.start


def _lengths(instant: Ints, step: int, at_end: bool) -> Ints:
    """Each reading's minutes. A meter or a market may change its step during the year."""
    if at_end:  # ends are starts, seen backwards
        return _lengths(-instant, step, at_end=False)
    distinct, which = np.unique(instant, return_inverse=True)
    moves = np.diff(distinct)
    lengths = np.zeros_like(distinct)
    for run in _steady_runs(moves):
        lengths[run] = moves[run]
    if not (lengths > step).any():
        return np.full_like(instant, step)
    known = np.flatnonzero(lengths)
    every = np.arange(len(distinct))
    before = lengths[known.take(np.searchsorted(known, every, side="right") - 1, mode="clip")]
    after = lengths[known.take(np.searchsorted(known, every), mode="clip")]
    longest = np.maximum(before, after)
    room = np.r_[moves, moves[-1]]
    room_before = np.r_[room[0], room[:-1]]
    is_short = (room < longest) | ((room_before < longest) & (lengths == 0) & (room > longest))
    return np.where(is_short, np.minimum.reduce([room, before, after]), longest)[which]


def _note_conversions(readings: Readings) -> None:
    steps = [] if readings.is_log else [str(length) for length in dict.fromkeys(readings.minutes.tolist())]
    for change in np.flatnonzero(np.diff(readings.minutes))[:1]:
        message = f"The step changes: {listing(steps)} minutes. Check that this is so and no rows are missing."
        readings.add("warning", message, change + 1)
    if steps and steps != ["60"]:
        readings.add("note", f"Steps of {' and '.join(steps)} minutes were averaged to hours.")
    for series, scale in enumerate(readings.scales):
        if scale.factor != 1 or (scale.a_step and steps != ["60"]):
            given = f"{scale.given} a step" if scale.a_step else scale.given
            readings.add("note", f"Converted from {given} to {scale.use.unit}.", series=series)

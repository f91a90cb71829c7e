"""Whether stamps follow the wall clock, and moving those that do to standard time.

Exports show a clock change in many ways, and often only one of the two. The hour that spring skips has no rows, blanks
or zeros. The hour that autumn repeats is given twice, once, or as one sum. The stamp at the very moment of a change may
be on the old clock or the new. Hours here are whole hours since 1970 on the file's clock.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.series.findings import Findings, moment
from mecp_cli.series.hours.gaps import MOST_FILLED
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, Flags, Ints, Summer, rules, summers
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing

_BY_CHANCE = 5
"""With this many lone hours missing or idle, one of them may well fall on some country's clock change."""
_EITHER = "Add --clock wall if the times follow summer time, or --clock standard if they do not."
_SAY_OFFSET = "If they keep standard time, put its offset in the header of the time column, such as Time (UTC+1)."


@dataclass(frozen=True)
class _Hours:
    """The hours that have a reading, a reading other than zero, and a time given twice."""

    present: set[int]
    busy: set[int]
    repeated: set[int]

    def is_skipped(self, hour: int) -> bool:
        return hour not in self.present and {hour - 1, hour + 1} <= self.present

    def is_zeroed(self, hour: int) -> bool:
        return hour in self.present and hour not in self.busy and {hour - 1, hour + 1} <= self.busy

    def is_repeated(self, hour: int) -> bool:
        return hour in self.repeated and not {hour - 1, hour + 1} & self.repeated


@dataclass(frozen=True, eq=False)
class _Fit:
    """How the times `wall` bear out one rule's `summers`, which is the file's or the site's `own`, or another.

    `springs` and `autumns` are the changes that show; one that is stamped on the old clock comes a minute late.
    `occupied` are skipped hours that hold readings. `holes` counts the lone hours that the file lacks.
    """

    rule: ZoneInfo
    wall: Ints
    own: bool
    rarity: int
    holes: int
    summers: list[Summer] = field(default_factory=list)
    springs: list[int] = field(default_factory=list)
    autumns: list[int] = field(default_factory=list)
    occupied: list[int] = field(default_factory=list)

    @property
    def shown(self) -> int:
        return len(self.springs) + len(self.autumns)

    @property
    def lagging(self) -> int:
        return sum(change % 60 for change in self.springs + self.autumns)

    def rank(self) -> tuple[bool, float, int]:
        score = 2 * self.shown - self.lagging + 1.5 * (self.own and self.shown > 0)
        return bool(self.shown and not self.occupied), score, -self.rarity

    @property
    def changes(self) -> list[int]:
        return [change for summer in self.summers for change in summer if self.wall.min() < change <= self.wall.max()]

    @property
    def sign(self) -> str:
        if self.autumns:
            return f"The hour before {_hour(self.autumns[0])} is given twice, as when clocks go back"
        return f"The hour from {_hour(self.springs[0])} is empty, as when clocks go forward"


def with_ends_shown(readings: Readings, options: Options) -> Readings:
    """Stamps that were only assumed to be starts are ends if a clock change comes after one: 02:00, then 03:15."""
    if readings.marks or readings.stamped_at_end or readings.is_log or not readings.has_year:
        return readings
    ends = replace(readings, start=readings.start - readings.minutes, stamped_at_end=True)
    if readings.offset is not None and np.ptp(readings.offset):
        changed = np.flatnonzero(np.diff(readings.offset)) + 1
        return ends if (readings.start[changed] % 60 == readings.minutes[changed]).all() else readings
    as_starts, own = _best_and_own(readings, options)
    if options.clock == "standard" or as_starts is None or not (as_starts.lagging or (own and not as_starts.own)):
        return readings
    as_ends = _best_and_own(ends, options)[0]
    is_better = as_ends and as_ends.rank()[:2] > as_starts.rank()[:2] and (as_starts.lagging or as_ends.autumns)
    return ends if is_better else readings


def undo_summer_time(readings: Readings, options: Options, findings: Findings) -> Readings:
    """Readings with one UTC offset, or none, on their zone's standard time. An offset that proves false is dropped."""
    best, own = _best_and_own(readings, options)
    if options.clock == "standard":
        if best and not best.occupied:
            findings.add("warning", f"{best.sign}, yet the times are read as standard time, as --clock says.")
        return readings
    if options.clock == "wall":
        fit = _as_told(readings, best, own, options, findings)
    elif best and (best.autumns or not best.occupied):
        fit = _as_shown(readings, best, own, options, findings)
    else:
        fit = _as_named(readings, own, options, findings)
    if fit is None or not fit.changes:
        return readings
    if own and not fit.own:
        cure = options.cure("name it in the header of the time column", "add --file-zone")
        message = f"The file's clocks do not change when those of {own.rule} do. If it is in another zone, {cure}."
        findings.add("warning", message)
    return replace(_moved(readings, fit, options, findings), offset=None, clock=fit.rule)


def _as_told(
    readings: Readings, best: _Fit | None, own: _Fit | None, options: Options, findings: Findings
) -> _Fit | None:
    """`--clock wall`: the changes are those of the known zone, unless the file shows others in full.

    Countries that share the autumn change differ in spring, so readings in the skipped hour leave the rule open.
    """
    if readings.offset is not None and not readings.offset.any() and best is None:
        findings.refuse("The times are in UTC, which has no summer time. Leave out --clock.")
    if best and ((own is None and not best.occupied) or (best.springs and best.autumns)):
        return best
    if own is None:
        findings.refuse("The file does not show when its clocks change. Add --time-zone, such as Europe/Rome.")
    if not own.changes:
        findings.add("note", "The zone's clocks do not change in this time, so --clock wall moves nothing.")
    return own


def _as_shown(readings: Readings, fit: _Fit, own: _Fit | None, options: Options, findings: Findings) -> _Fit | None:
    """The file shows a change. That settles it unless something else in the file speaks against it."""
    if readings.offset is not None or fit.occupied:
        against = "the times are marked with one UTC offset all year"
        if fit.occupied:
            against = f"the hour from {_hour(fit.occupied[0])}, which they would skip, has readings"
        if not options.in_workbook:
            findings.refuse(f"{fit.sign}, but {against}. {_EITHER}")
        cure = "If the times follow summer time, pass the export through mecp series with --clock wall."
        findings.add("warning", f"{fit.sign}, but {against}, so nothing was moved. {cure}")
        return None
    by_chance = fit.holes >= _BY_CHANCE + len(fit.springs)
    if not fit.autumns and (by_chance or (own and not fit.own)) and not options.in_workbook:
        findings.refuse(f"{fit.sign}, but it may be a gap like any other. {_EITHER}")
    return fit


def _as_named(readings: Readings, own: _Fit | None, options: Options, findings: Findings) -> _Fit | None:
    """The file shows no change. It follows the wall clock only if its zone's name says so."""
    if readings.zone and readings.zone.wall and own:
        if not own.occupied:
            return own
        skipped = f"the hour from {_hour(own.occupied[0])}, which clocks skip there"
        message = f"The times are said to be in {readings.zone.name}, but {skipped}, has readings."
        if not options.in_workbook:
            findings.refuse(f"{message} {_EITHER}")
        findings.add("warning", f"{message} They were taken as standard time. Check that they are.")
    elif readings.offset is None and not options.in_workbook and (own is None or own.changes):
        zone = "" if own else " and --time-zone"
        message = "The file shows no clock change, so its times are taken as standard (winter) time all year."
        findings.add("note", f"{message} If they follow summer time, add --clock wall{zone}.")
    return None


def _best_and_own(readings: Readings, options: Options) -> tuple[_Fit | None, _Fit | None]:
    """The best fit that shows a change, and the best of the zone that is known.

    An end stamp may be the wall time at the step's end, or the step's start plus its length: both are tried.
    """
    walls = [readings.stamp] if readings.is_log or not readings.stamped_at_end else [readings.start, readings.stamp]
    fits = sorted((fit for wall in walls for fit in _fits(readings, wall, options)), key=_Fit.rank, reverse=True)
    return next((fit for fit in fits if fit.shown), None), next((fit for fit in fits if fit.own), None)


def _fits(readings: Readings, wall: Ints, options: Options) -> Iterator[_Fit]:
    own = readings.zone.rule if readings.zone else options.zone
    exact = _hours(readings, wall, options)
    lagged = _hours(readings, wall - 1, options)
    holes = sum(exact.is_skipped(hour + 1) for hour in exact.present)
    holes_tell = holes <= max(MOST_FILLED * len(exact.present), _BY_CHANCE)
    zeros_tell = sum(map(exact.is_zeroed, exact.present - exact.busy)) < _BY_CHANCE + len(exact.present) // 8760
    midnights = np.unique(readings.start // DAY) * DAY
    for rarity, rule in enumerate(rules(own)):
        fit = _Fit(rule, wall, bool(own) and rarity == 0, rarity, holes)
        for begins, ends in summers(rule, midnights):
            spring = begins // 60
            if (holes_tell and exact.is_skipped(spring)) or (zeros_tell and exact.is_zeroed(spring)):
                fit.springs.append(begins)
            elif holes_tell and lagged.is_skipped(spring):
                begins += 1
                fit.springs.append(begins)
            elif spring in exact.busy:
                fit.occupied.append(begins)
            autumn = ends // 60 - 1
            if exact.is_repeated(autumn) or lagged.is_repeated(autumn):
                ends += not exact.is_repeated(autumn)
                fit.autumns.append(ends)
            fit.summers.append(Summer(begins, ends))
        yield fit


def _hours(readings: Readings, wall: Ints, options: Options) -> _Hours:
    times = wall[readings.has_value]
    values = readings.values[readings.has_value]
    if options.cumulative:
        values = np.diff(values, axis=0, prepend=0)
    if readings.is_log:
        repeated = wall[_steps_back(readings, wall)]
    else:
        distinct, counts = np.unique(times, return_counts=True)
        repeated = distinct[counts > 1]
    busy = times[np.nan_to_num(values).any(axis=1)]
    return _Hours(*(set(np.unique(each // 60).tolist()) for each in (times, busy, repeated)))


def _steps_back(readings: Readings, wall: Ints) -> Ints:
    """A log need not repeat any stamp in autumn: its rows just go back in time, within one hour.

    A stamp that is repeated counts too, unless the log often has two rows in one minute.
    """
    order = readings.as_written()
    moves = np.diff(wall[order])
    repeats_tell = (readings.minutes[order][1:] == 60) | ((moves == 0).sum() < _BY_CHANCE)
    is_back = (moves < 0) | ((moves == 0) & repeats_tell)
    return order[1:][is_back & (np.diff(wall[order] // 60) == 0)]


def _moved(readings: Readings, fit: _Fit, options: Options, findings: Findings) -> Readings:
    wall = fit.wall
    in_summer = np.zeros(len(wall), dtype=bool)
    skipped = np.zeros_like(in_summer)
    for begins, ends in fit.summers:
        skipped |= (wall >= begins) & (wall < begins + 60)
        in_summer |= (wall >= begins) & (wall < ends - 60)
        in_summer[_first_pass(readings, wall, (wall >= ends - 60) & (wall < ends))] = True
    _tell(fit, int(skipped.sum()), options, findings)
    moved = replace(readings, start=readings.start - 60 * in_summer).take(~skipped)
    for _, ends in () if readings.is_log or options.cumulative else fit.summers:
        if ends not in fit.autumns:
            moved = _split_sum(moved, (wall[~skipped] - ends) // 60, ends, findings)
    return moved.take(np.argsort(moved.start, kind="stable"))


def _first_pass(readings: Readings, wall: Ints, twice: Flags) -> Ints:
    """Of the readings in the hour that autumn repeats, those in summer time. An hour given once is the first."""
    if not readings.is_log:
        return np.flatnonzero(twice)[np.unique(wall[twice], return_index=True)[1]]
    order = readings.as_written()
    order = order[twice[order]]
    return order[np.cumsum(np.isin(order, _steps_back(readings, wall))) == 0]


def _split_sum(readings: Readings, hours_after: Ints, ends: int, findings: Findings) -> Readings:
    """An amount twice that of its like neighbours, in a repeated hour that is given once, is the sum of both hours."""
    around = [readings.values[hours_after == hour].sum(axis=1) for hour in (-2, -1, 0)]
    if not all(readings.amounts) or not all(map(len, around)):
        return readings
    before, inside, after = (values.mean() for values in around)
    if not 1.7 * max(before, after) < inside < 2.3 * min(before, after):
        return readings
    message = f"The repeated hour before {_hour(ends)} is given once, at twice the hours around it."
    findings.add("warning", f"{message} It was split in two.")
    summed = hours_after == -1
    halved = replace(readings, values=np.where(summed[:, None], readings.values / 2, readings.values))
    second = halved.take(summed)
    return halved.followed_by([replace(second, start=second.start + 60)])


def _tell(fit: _Fit, skipped: int, options: Options, findings: Findings) -> None:
    dates = listing([moment(change)[:-6] for change in fit.changes])
    message = f"The clocks change on {dates}. Summer time was moved back an hour, to standard time."
    if skipped:
        message += f" Left out {counted(skipped, 'row' if fit.occupied else 'empty row')} in the skipped hour."
    is_sure = options.clock == "wall" or fit.shown == len(fit.changes)
    if not is_sure:
        message += f" The file shows {fit.shown} of these {len(fit.changes)} changes."
        message += options.cure(f" {_SAY_OFFSET}", "")
    if options.clock is None and not options.in_workbook:
        message += " If the times keep standard time all year, add --clock standard."
    findings.add("note" if is_sure and not fit.occupied else "warning", message)


def _hour(change: int) -> str:
    return moment(change // 60 * 60)

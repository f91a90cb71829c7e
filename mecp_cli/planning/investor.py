"""The first step of the Benders method: from cuts to a lower bound and to plans in whole units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array, Case, Store
from mecp_cli.models.master import Master, Point, Selection, merged
from mecp_cli.models.program import Builder, Mask, Program
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots, site_scale_kw
from mecp_cli.models.tidy import FEW_OFFERS, Fuss, in_fewer_units, most_lines, shortlist, thinned, with_fuss
from mecp_cli.models.values import Values
from mecp_cli.models.whole_units import Lesson, solve_whole, with_lessons
from mecp_cli.planning.probing import probe
from mecp_cli.planning.run import Run
from mecp_cli.weeks.grouping import Group, Grouping
from mecp_cli.weeks.shaping import shape_weeks

_STRIDE = 5
_STEP = 0.5
_MOST_ROUNDS = 150
_PROPOSALS = 8
_PLAN_NODES = 200
_MOST_MARGIN = 0.1


class NoPlan(Exception):
    """Nothing meets the rules and the cuts."""


class Unbounded(Exception):
    """More of this technology always pays."""

    def __init__(self, technology: str) -> None:
        self.technology = technology


@dataclass(frozen=True, eq=False)
class KeptValues:
    """Hourly values whose cut mattered in year `y`, for the week of `group`."""

    y: int
    group: Group
    values: Values


class Investor:
    """Holds the cuts for the current weeks. `bound` is true for those weeks, the whole catalogue and all years.

    `at_least` and `co2_margin_kg` steer the plans towards ones that work; they never touch the bound.
    """

    def __init__(self, run: Run, grouping: Grouping, kept: Iterable[KeptValues] = ()) -> None:
        self._run, self._case = run, run.case
        self.purchases, self._slots = Purchases(run.case), Slots(run.case)
        self.at_least: dict[tuple[str, int], int] = {}
        self.co2_margin_kg = np.zeros(run.case.settings.years)
        self.extra_offers: Mask = np.zeros(len(self.purchases), bool)
        self._round, self._reach_kw = 0, 2.0 * site_scale_kw(run.case)
        self._start(grouping, kept)

    def _start(self, grouping: Grouping, kept: Iterable[KeptValues]) -> None:
        self.grouping, self.weeks = grouping, shape_weeks(self._case, grouping)
        self.master = Master(self._case, self.weeks, self.purchases, self._slots)
        self.bound, self.lessons = -np.inf, list[Lesson]()
        self.point: Point | None = None
        self._centre: Array | None = None
        self._seen: list[Array] = []
        for old in kept:
            for w, (group, week) in enumerate(zip(grouping, self.weeks, strict=True)):
                same_hours = group == old.group or (group.block is not None and group.block == old.group.block)
                if same_hours and old.values.made.shape[1] == week.hours and old.y in self.master.years:
                    self.master.add(old.y, w, old.values, wanted=True)

    def kept_values(self, groups: Iterable[Group] | None = None) -> list[KeptValues]:
        wanted = set(self.grouping if groups is None else groups)
        entries = [
            (y, self.master.pool.entries[y][i])
            for y, rows in enumerate(self._useful(3))
            for i in rows
            if i >= len(self.weeks)
        ]
        return [KeptValues(y, self.grouping[e.w], e.values) for y, e in entries if self.grouping[e.w] in wanted]

    def regroup(self, grouping: Grouping) -> None:
        """Change the weeks. Cuts of unchanged weeks stay, and those of rescaled ones are drawn again."""
        old, old_grouping, units = self.master, self.grouping, None if self._centre is None else self._centre
        self._start(grouping, self.kept_values(set(old_grouping) - set(grouping)))
        self.master.in_use = old.in_use
        working = old.working()
        for y, entries in enumerate(old.pool.entries):
            wanted = set(working[y].tolist())
            for i, entry in list(enumerate(entries))[len(old_grouping) :]:
                if old_grouping[entry.w] in grouping:
                    self.master.add(
                        y, grouping.index(old_grouping[entry.w]), entry.values, entry.cut, wanted=i in wanted
                    )
        if units is not None:
            self._probe_some(units, traces=True)

    @property
    def _last_x(self) -> Array | None:
        return self.point.x if self.point else None

    def _useful(self, count: int) -> Selection:
        points = [*([self.point.x] if self.point else []), *self._seen[-4:]]
        selection = self.master.working()
        return merged(selection, self.master.near(points, count)) if points else selection

    def _probe_some(self, x: Array, *, traces: bool) -> None:
        """Every fifth year, in rotation; the cuts serve the years between."""
        years = self._case.settings.years
        stride = min(_STRIDE, max(years // 4, 1))
        self._round += 1
        step = 2 if stride % 2 else 1
        first = (stride // 2 + step * self._round) % stride
        probe(self._run, self.master, x, range(first, years, stride), reach=stride // 2, traces=traces)

    def converge(self, gap: float) -> Iterable[float]:
        """Add cuts until the fractional plan is within about `gap` of the bound, yielding the bound each round.

        The weeks are solved between the last point and the new optimum, which damps the swings of early rounds.
        """
        count, close, excess = len(self.purchases), 0, np.inf
        for _ in range(_MOST_ROUNDS):
            tolerance = max(0.1 * gap * abs(self.bound), 0.1 * excess) if self.point else np.inf
            point = self.point = self.master.relax(min(tolerance, 1e30), start=self._last_x)
            if point is None:
                raise NoPlan
            self.bound = max(self.bound, point.cost)
            target = self._within_reach(point.x)
            far = self._centre is None or excess > 0.5 * abs(point.cost) or close
            self._centre = target if far or self._centre is None else _STEP * target + (1 - _STEP) * self._centre
            self._probe_some(self._centre, traces=True)
            excess = self.master.cost(self._centre) - point.cost
            reached = np.array_equal(target[:count], point.x[:count])
            close = close + 1 if reached and excess <= max(gap, 2e-5) * abs(point.cost) + 1e-6 else 0
            yield self.bound
            if close == 2:
                break
        assert point is not None
        held = (point.x[:count] >= self.purchases.most - 0.5) & (point.reduced < -1e-6 * self.purchases.cost - 1e-9)
        if held.any():
            raise Unbounded(self.purchases.technology[np.flatnonzero(held)[0]])

    def _within_reach(self, x: Array) -> Array:
        """Early optima can be absurdly large; probe them at a size that grows only while they stay so."""
        hours = np.array([12.0 if isinstance(variant, Store) else 1.0 for variant, _ in self.purchases.offers])
        most, x = self._reach_kw * hours / self.purchases.size, x.copy()
        if (x[: len(most)] > most).any():
            x[: len(most)] = np.minimum(x[: len(most)], most)
            self._reach_kw *= 2.0
        return x

    def learn(self, lesson: Lesson) -> None:
        serving = self.purchases.serving(lesson.y)
        for old in self.lessons:
            if old.y == lesson.y and old.cost >= lesson.cost and (old.units >= lesson.units)[serving].all():
                return
        self.lessons.append(lesson)

    def require(self, units: dict[tuple[str, int], int]) -> None:
        """Have at least so many units of a variant in service in a year, and offer it wherever that may take."""
        self.at_least |= units
        purchases, due = self.purchases, dict[str, int]()
        for variant, y in sorted(units):
            if y >= due.get(variant, 0):
                j = np.flatnonzero((purchases.variant == variant) & purchases.serving(y))[-1]
                self.extra_offers[j], due[variant] = True, purchases.y[j] + purchases.life[j]

    def widen_margin(self, y: int, excess_kg: float) -> bool:
        """Plan further below the CO2 cap of year `y`. False if that would take more than a small share of it."""
        margin = 1.5 * (self.co2_margin_kg[y] + excess_kg) + 1e-4 * abs(cap := 1000 * self._case.settings.co2_cap_t[y])
        if margin > _MOST_MARGIN * cap or not len(self.purchases):
            return False
        self.co2_margin_kg[y] = margin
        return True

    def tidied(self, units: Array) -> Array:
        return in_fewer_units(self.purchases, units)

    def hardest_years(self, units: Array) -> list[int]:
        """The last year and the eve of the largest later purchase: plant is then at its oldest."""
        spent = np.bincount(self.purchases.y, units * self.purchases.price, self._case.settings.years)
        return sorted({len(spent) - 1, int(spent[1:].argmax()) if len(spent) > 1 else 0})

    def _steered(self) -> tuple[Case, Program]:
        """The case and the program with the CO2 margins and the units that were found to be needed."""
        settings, purchases = self._case.settings, self.purchases
        case = replace(self._case, settings=replace(settings, co2_cap_t=settings.co2_cap_t - self.co2_margin_kg / 1000))
        builder = Builder(self.master.base)
        for (variant, y), units in self.at_least.items():
            builder.add(
                builder.rows(1, lower=units), np.flatnonzero(purchases.serving(y) & (purchases.variant == variant)), 1
            )
        program = builder.build()
        for rule in self.master.rules:
            if rule.kind == "co2 cap":
                program.row_upper[rule.row] -= self.co2_margin_kg[rule.y]
        return case, program

    def propose(self, fuss: Fuss, gap: float, start: Array | None, *, check: bool = True) -> Array | None:
        """A tidy plan (units by offer) whose relaxed weeks work and cost what the cuts expect, to within `gap` (money).

        None where the steering leaves no plan. Without `check` the weeks are not solved: the plan is a sketch.
        """
        master, purchases = self.master, self.purchases
        case, base = self._steered()
        point = master.relax(gap, base, self._last_x)
        if point is None:
            return None
        offers, likely = np.ones(len(purchases), bool), point.x[: len(purchases)]
        if len(purchases) > FEW_OFFERS:
            thin = thinned(master, base, point, fuss)
            self._seen.append(thin.x)
            offers, likely = (
                shortlist(purchases, thin, point.reduced, fuss) | self.extra_offers,
                thin.x[: len(purchases)],
            )
        best, best_cost = None, np.inf
        for _ in range(_PROPOSALS):
            if start is not None:
                offers, likely = offers | (start > 0), np.maximum(likely, start)
            x = self._whole(with_lessons(master, base, self.lessons), offers, likely, fuss, gap, start)
            if x is None:
                break
            units = in_fewer_units(purchases, x)
            if not check:
                return units
            expected = master.cost(x[: len(master.base.cost)])
            self._seen.append(x[: len(master.base.cost)])
            probed = probe(self._run, master, x, master.years, reach=0, traces=False, case=case)
            cost = master.offset + purchases.cost @ units + probed.cost
            if not probed.failing:
                if cost + fuss.of(purchases, units) < best_cost:
                    best, best_cost, start = units, cost + fuss.of(purchases, units), units
                if cost - expected <= gap:
                    break
            if best is not None and self._run.seconds_left < 0:
                break
        return best if best is not None or x is None else units

    def _whole(
        self, base: Program, offers: Mask, likely: Array, fuss: Fuss, gap: float, start: Array | None
    ) -> Array | None:
        """Try the shortlist first, then every offer, then without tidiness."""
        master, purchases = self.master, self.purchases
        effort, everything = self._run.effort(gap, _PLAN_NODES), purchases.needed | offers
        programs = (
            (offers, lambda: with_fuss(base, purchases, offers, likely, fuss, most_lines(purchases))),
            (everything, lambda: with_fuss(base, purchases, everything, likely, fuss, None)),
            (everything, lambda: base),
        )
        for columns, program in programs:
            answer = solve_whole(master, program(), columns, self._useful(2), effort, start)
            if answer.x is not None:
                return answer.x
        return None

    def prove(self, best: Array | None, enough: float, gap: float, nodes: int) -> Array | None:
        """Raise the bound by solving in whole units over the whole catalogue. Returns the plan that this suggests.

        An offer is left out only if one unit of it lifts the fractional bound to `enough`.
        """
        master, purchases = self.master, self.purchases
        point = self.point = master.relax(0.1 * gap, start=self._last_x)
        if point is None:
            raise NoPlan
        hopeless = point.cost + point.reduced >= enough
        offers = ~hopeless & (purchases.needed | bool(self.lessons))
        offers |= False if best is None else best > 0
        base = with_lessons(master, master.base, self.lessons)
        answer = solve_whole(master, base, offers, self._useful(2), self._run.effort(gap, nodes), best)
        left_out = (point.cost + point.reduced)[hopeless & ~offers].min(initial=np.inf)
        if (proven := min(answer.bound, left_out)) == np.inf and best is None:
            raise NoPlan
        self.bound = max(self.bound, point.cost, proven if proven < np.inf else -np.inf)
        if answer.x is None:
            return None
        self._seen.append(answer.x[: len(master.base.cost)])
        return np.round(answer.x[: len(purchases)])

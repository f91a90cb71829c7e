"""The first step of the Benders method: the cuts, and the lower bound that they give."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array, Case, Store
from mecp_cli.models.master import Master, Point, Selection, merged
from mecp_cli.models.program import Mask, Program
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots, site_scale_kw
from mecp_cli.models.values import Values
from mecp_cli.models.whole_units import Lesson, solve_whole, with_lessons, with_whole_fleet
from mecp_cli.planning.probing import Probed, probe
from mecp_cli.planning.run import Run
from mecp_cli.planning.warm import KeptValues
from mecp_cli.weeks.grouping import Group, Grouping
from mecp_cli.weeks.shaping import shape_weeks

_STRIDE = 5
_STEP = 0.5
_MOST_ROUNDS = 150
_PROOF_NODES, _LONG_PROOF_NODES = 50, 500
_EARLY_PROOFS = 3  # these give up at a plan that the cuts make too cheap, since only more cuts can help then
_SETTLING_ROUNDS = 2
_POINTS_KEPT = 10
_FEW_OFFERS = 80


class NoPlan(Exception):
    """Nothing meets the rules and the cuts."""


class Unbounded(Exception):
    """More of this technology always pays."""

    def __init__(self, technology: str) -> None:
        self.technology = technology


class Investor:
    """Holds the cuts for the current weeks. `bound` is true for those weeks, the whole catalogue and all years.

    `seen` are the points that were tried, near which the cuts matter.
    """

    def __init__(self, run: Run, grouping: Grouping, kept: Iterable[KeptValues] = ()) -> None:
        self._run, self._case = run, run.case
        self.purchases, self._slots = Purchases(run.case), Slots(run.case)
        self.is_small = len(self.purchases) <= _FEW_OFFERS
        self._co2_value = np.zeros(run.case.settings.years)
        self._round, self._reach_kw = 0, 2.0 * site_scale_kw(run.case)
        self._start(grouping, kept)

    def _start(self, grouping: Grouping, kept: Iterable[KeptValues]) -> None:
        self.grouping, self.weeks = grouping, shape_weeks(self._case, grouping)
        self.master = Master(self._case, self.weeks, self.purchases, self._slots)
        self.bound, self.lessons = -np.inf, list[Lesson]()
        self._proofs, self.is_rough = 0, True
        self.point: Point | None = None
        self._centre: Array | None = None
        self.seen: list[Array] = []
        self._probed: set[bytes] = set()
        years_of: dict[tuple[Values, Group], list[int]] = {}
        for old in kept:
            years_of.setdefault((old.values, old.group), []).append(old.y)
        for (values, was), years in years_of.items():
            for w, (group, week) in enumerate(zip(grouping, self.weeks, strict=True)):
                same_hours = group == was or (group.block is not None and group.block == was.block)
                if same_hours and values.made.shape[1] == week.hours:
                    for y, cut in zip(years, self.master.cutter.cuts(values, week, years), strict=True):
                        self.master.add(y, w, values, cut, wanted=True)

    def kept_values(self, count: int, groups: Iterable[Group] | None = None) -> list[KeptValues]:
        wanted = set(self.grouping if groups is None else groups)
        entries = [
            (y, self.master.pool.entries[y][i])
            for y, rows in enumerate(self.useful(count))
            for i in rows
            if i >= len(self.weeks)
        ]
        return [KeptValues(y, self.grouping[e.w], e.values) for y, e in entries if self.grouping[e.w] in wanted]

    def regroup(self, grouping: Grouping) -> bool:
        """False if the weeks are the same. Cuts of unchanged weeks stay; those of rescaled ones are redrawn."""
        if grouping == self.grouping:
            return False
        old, old_grouping, units = self.master, self.grouping, self._centre
        self._start(grouping, self.kept_values(3, set(old_grouping) - set(grouping)))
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
            self.start_at(units[: len(self.purchases)])
        return True

    @property
    def last_x(self) -> Array | None:
        return self.point.x if self.point else None

    def _at_units(self, x: Array) -> Array:
        """The purchases of a point of other weeks, as a point of these."""
        return np.concatenate([x[: len(self.purchases)], np.zeros(len(self.master.base.cost) - len(self.purchases))])

    def estimate(self, units: Array) -> float:
        """What the cuts say that a plan costs at least; infinite where they or the rules forbid it."""
        fixed = self.master.base.fixed(np.arange(len(units)), units)
        in_use, self.master.in_use = self.master.in_use, units > 0
        point = self.master.relax(1e-4 * abs(self.bound), fixed, self._at_units(units))
        self.master.in_use = in_use
        return point.cost if point else np.inf

    def useful(self, count: int) -> Selection:
        points = [*([self.point.x] if self.point else []), *self.seen[-_POINTS_KEPT:]]
        selection = self.master.working()
        return merged(selection, self.master.near(points, count)) if points else selection

    def probe_plan(self, x: Array, case: Case | None = None) -> Probed:
        """Every year of a whole plan, which makes the cuts exact there. `case` may have tighter caps."""
        if case is None or np.array_equal(case.settings.co2_cap_t, self._case.settings.co2_cap_t):
            self._probed.add(x[: len(self.purchases)].round().astype(int).tobytes())
        return probe(self._run, self.master, x, self.master.years, reach=0, traces=False, case=case)

    def has_probed(self, units: Array) -> bool:
        return units.round().astype(int).tobytes() in self._probed

    def start_at(self, units: Array) -> None:
        """Begin the search at a plan that is likely to be good."""
        self._centre = self._at_units(units)
        self.master.in_use |= units > 0
        self._probe_some(self._centre)

    def _probe_some(self, x: Array, *, roughly: bool = False) -> None:
        """Every fifth year, in rotation; the cuts serve the years between. `roughly`, two years serve for all."""
        years = self._case.settings.years
        stride = max(years // 2 if roughly and years >= 2 * _STRIDE else min(_STRIDE, years // 4), 1)
        self._round += 1
        step = 2 if stride % 2 else 1
        first = (stride // 2 + step * self._round) % stride
        probed = range(first, years, stride)
        probe(
            self._run,
            self.master,
            x,
            probed,
            reach=stride if roughly else stride // 2,
            traces=True,
            co2_value=None if self.is_small else self._co2_value,
        )

    def converge(self, gap: float) -> Iterable[float]:
        """Add cuts until the fractional plan is within about `gap` of the bound, yielding the bound each round.

        The weeks are solved between the last point and the new optimum, which damps the swings of early rounds.
        """
        self.is_rough = gap > self._case.settings.target_gap / 2 + 1e-6
        close, excess = 0, np.inf if self._centre is None else 0.0
        for _ in range(_MOST_ROUNDS):
            scale = (
                np.inf
                if self._centre is None
                else abs(self.point.cost if self.point else self.master.cost(self._centre))
            )
            point, held = self._within_reach(min(0.1 * max(gap * scale, excess), 1e30))
            far = excess > 0.5 * abs(point.cost)
            self._centre = (
                point.x if far or close or self._centre is None else _STEP * point.x + (1 - _STEP) * self._centre
            )
            self._co2_value = _STEP * point.co2_value + (1 - _STEP) * self._co2_value
            self._probe_some(self._centre, roughly=far and not self.is_small)
            excess = self.master.cost(self._centre) - point.cost
            close = close + 1 if excess <= max(gap, 2e-5) * abs(point.cost) + 1e-6 else 0
            if not held.any():
                self.bound = max(self.bound, point.cost)
            elif close and (beyond := held & (point.x[: len(held)] >= self.purchases.most - 0.5)).any():
                raise Unbounded(self.purchases.technology[beyond.argmax()])
            else:
                self._reach_kw, close = self._reach_kw * (8.0 if close else 1.5), 0
            yield self.bound
            if close == 2:
                break

    def settle(self, base: Program, point: Point, gap: float) -> Point:
        """Draw cuts in every year near the optimum of a program with some purchases fixed. Returns its new optimum."""
        centre, co2_value = point.x, self._co2_value
        for done in range(_SETTLING_ROUNDS):
            self.seen.append(centre)
            probe(self._run, self.master, centre, self.master.years, reach=0, traces=not done, co2_value=co2_value)
            point = self.master.relax(0.2 * gap, base, centre) or point
            if self.master.cost(centre) - point.cost <= 2 * gap or self._run.seconds_left < 0:
                break
            centre = _STEP * point.x + (1 - _STEP) * centre
        return point

    def _within_reach(self, tolerance: float) -> tuple[Point, Mask]:
        """The optimum among plants of a plausible size, and the offers that this holds back.

        Early cuts can make an absurd plant look good. The reach grows while it binds; till then there is no bound.
        """
        purchases, base = self.purchases, self.master.base
        hours = np.array([12.0 if isinstance(variant, Store) else 1.0 for variant, _ in purchases.offers])
        while True:
            most = np.minimum(self._reach_kw * hours / purchases.size, purchases.most)
            upper = np.concatenate([most, base.upper[len(most) :]])
            if point := self.master.relax(tolerance, replace(base, upper=upper), self.last_x):
                self.point = point
                return point, (point.x[: len(most)] >= most * (1 - 1e-9)) & (
                    point.reduced < -1e-7 * purchases.cost - 1e-9
                )
            if (most == purchases.most).all():
                raise NoPlan
            self._reach_kw *= 100.0

    def learn(self, lesson: Lesson) -> None:
        serving = self.purchases.serving(lesson.y)
        for old in self.lessons:
            if old.y == lesson.y and old.cost >= lesson.cost and (old.units >= lesson.units)[serving].all():
                return
        self.lessons.append(lesson)

    def prove(self, best: Array | None, enough: float, gap: float, lumps: bool = False) -> Array | None:
        """Raise the bound by asking for whole units, and probe the plan that this suggests. Returns it by offer.

        With few offers all are whole. Otherwise only the dearest variants in use are, one more with every few calls.
        An offer is left out only if buying it would lift the fractional bound to `enough`.
        With `lumps` a longer search is worth its time.
        """
        master, purchases = self.master, self.purchases
        point = self.point = master.relax(0.2 * gap, start=self.last_x)
        if point is None:
            raise NoPlan
        self._proofs += 1
        hopeless = point.cost + point.reduced >= enough
        offers = ~hopeless & (purchases.needed | bool(self.lessons))
        offers |= False if best is None else best > 0
        whole = self.is_small or best is None
        program = with_lessons(master, master.base, self.lessons if whole else [])
        if not whole:
            lumpy = self._lumpiest(point, 1 + self._proofs // 5)
            program = with_whole_fleet(purchases, program, lumpy)
            offers &= ~purchases.outdone(self._case, offers, lumpy)
        effort = self._run.effort(gap, _PROOF_NODES * (2 + self._proofs))
        if not whole:
            limit = float(enough - master.offset)
            early = self._proofs <= _EARLY_PROOFS
            nodes = max(effort.nodes, _LONG_PROOF_NODES) if lumps and self._proofs > 1 else effort.nodes
            good = limit - gap if early else -np.inf
            effort = replace(effort, gap=0.2 * gap, nodes=nodes, branching_only=True, enough=limit, good=good)
        answer = solve_whole(
            master, program, offers, self.useful(1), effort, best if whole else None, 3 if whole else 1
        )
        proven = min(answer.bound, (point.cost + point.reduced)[hopeless & ~offers].min(initial=np.inf))
        if proven == np.inf and best is None:
            raise NoPlan
        self.bound = max(self.bound, point.cost, proven if proven < np.inf else -np.inf)
        if answer.x is None:
            return None
        x = answer.x[: len(master.base.cost)]
        self.seen.append(x)
        if not whole and self.bound < enough:
            probe(
                self._run,
                master,
                x,
                master.years[self._proofs % 3 :: 3],
                reach=2,
                traces=True,
                co2_value=self._co2_value,
            )
        return np.round(x[: len(purchases)]) if whole else x[: len(purchases)]

    def _lumpiest(self, point: Point, count: int) -> list[str]:
        purchases = self.purchases
        used = set(purchases.variant[point.x[: len(purchases)] > 0.05])
        families = [
            family[purchases.needed[family]] for family in purchases.families() if used & {*purchases.variant[family]}
        ]
        price = {purchases.variant[j]: purchases.price[j] for family in families[::-1] for j in family[:1]}
        return sorted(price, key=lambda variant: -price[variant])[:count]

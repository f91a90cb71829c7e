"""A master problem with its subproblems, on the whole year or on a sample of it."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.investment.cuts import Cut
from mecp_cli.investment.master import Master, MasterLp, Point
from mecp_cli.investment.purchases import Purchases
from mecp_cli.investment.slots import Slots, site_scale_kw
from mecp_cli.investment.trust_region import TrustRegion
from mecp_cli.operation.commitment.polish import Polish
from mecp_cli.operation.dispatch import Dispatch
from mecp_cli.operation.relaxation import Purpose, Relaxation
from mecp_cli.operation.repricing import Sensitivity
from mecp_cli.plan.outcome import allowed_gap
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.coverage import Coverage
from mecp_cli.planning.run import Run
from mecp_cli.planning.scheduling import Evaluation, Scheduler
from mecp_cli.planning.subproblems import Subproblems
from mecp_cli.planning.years import Solved, Years
from mecp_cli.solvers.program import Index
from mecp_cli.weeks.week import Week

_HARD_TOLL = 30.0  # only a rule or a feasibility cut takes a plan out of the box at this toll
_MOST_EXTRAPOLATION = 2.0  # the flattery that is left, over that which a probe has found
_SPLICED, _SPLICE_REACH = 12, 2  # plants whose values are spliced, and the years around that take the cut
_KEPT_YEARS = 3  # of a plan's schedules, one year in so many leaves its values


class NoPlan(Exception):
    """The rules and the feasibility cuts leave no plan."""


class Decomposition:
    def __init__(self, run: Run, period: Week, purchases: Purchases, slots: Slots) -> None:
        case = run.case
        self.run, self.years = run, Years(run, case, [period])
        self.subproblems = Subproblems(self.years, slots)
        plant = ~purchases.is_measure
        per_kw = float(np.median((purchases.cost / purchases.size)[plant])) if plant.any() else 0.0
        money = 1e-3 * site_scale_kw(case) * max(876.0 * self.years.timelines[0].dearest_kwh, 0.1 * abs(per_kw))
        self.master = Master(case, purchases, slots, money)
        self.master.add(self.subproblems.first_cuts())
        self.region = TrustRegion(self.master)
        self._free, self._held = MasterLp(self.master, self.master.base), MasterLp(self.master, self.region.program)
        self.coverage, self.failures = Coverage(self.master), 0
        self._scale, self._splices, self._surprises, self._doubts = 1e3 * money, 0, 0.0, 0.0
        self._seen: dict[int, list[Cut]] = {}
        self._values: dict[int, Sensitivity] = {}
        self._scheduler = Scheduler(self.years, self._observe)

    def start_near(self, cost: float, bases: Mapping[int, Solved], like_hours: Index | None = None) -> None:
        """From the present cost and the bases of a similar plan."""
        self.years.borrow_bases(bases, like_hours)
        self._scale = abs(cost)

    def without_outages(self, run: Run) -> "Decomposition":
        """For the `run` of the same case without them. It knows all else that this one does."""
        plain = Decomposition(run, self.years.periods[0], self.master.purchases, self.master.slots)
        plain.master.add(cut for cut in self.master.cuts if not cut.outage)
        plain.start_near(self._scale, self.years.bases)
        plain.coverage = self.coverage
        return plain

    def allowed(self, cost: float) -> float:
        """The gap, in money, that a plan of this cost may have."""
        return allowed_gap(self.run.case.settings.target_gap, cost)

    def optimum(self) -> Point:
        """Of the master in fractional units. No plan costs less."""
        if (point := self._free.solve(self.master.base, self.run.clock)) is None:
            raise NoPlan
        return point

    def relaxed_bound(self) -> float:
        return self.master.present_cost(self.optimum().objective)

    def step(self, centre: Array, radius: float) -> Array:
        """The best fractional plan near `centre`."""
        if (point := self._held.solve(self.region.around(centre, radius, _HARD_TOLL), self.run.clock)) is None:
            raise NoPlan
        self._scale = abs(self.master.estimate(point.x)) if len(self.coverage) else self._scale
        return point.x[: len(centre)]

    def probe(
        self, plans: Mapping[int, Array], count: int, purpose: Purpose = "cuts", given: Sequence[int] = ()
    ) -> tuple[list[int], float]:
        """Of years, each with its own purchases, solve `count`: those `given`, and the least known.

        Returns the years that fail, and by how much the cuts are likely to have flattered a whole plan like these.
        """
        master, plants = self.master, {y: self.master.sizes(x, y) for y, x in plans.items()}
        solved = {y: plants[y] for y in self.coverage.least_known(plants, count, given)}
        weights = master.discount[list(plans)] * master.discount.sum() / master.discount[list(plans)].sum()
        before, doubts = master.own_costs(plants), weights @ self.coverage.doubts(plants)
        probe = self.subproblems.solve(solved, self._tolerance, purpose)
        master.add(probe.cuts)
        self.coverage.add(solved, probe.values)
        fresh = [self.coverage.nearest(y, sizes, 1)[0] in probe.values.values() for y, sizes in plants.items()]
        self._borrow({y: sizes for y, sizes in compress(plants.items(), fresh) if y not in solved}, 1, 0)
        self.failures += len(probe.failing) * (purpose == "check")
        rise, left = weights @ (master.own_costs(plants) - before), weights @ self.coverage.doubts(plants)
        surprise = float(rise * (1.0 + min(left / max(doubts - left, 1e-12), _MOST_EXTRAPOLATION)))
        if purpose == "check" and not probe.failing:
            self._surprises, self._doubts = self._surprises + surprise, self._doubts + float(doubts)
        return probe.failing, surprise

    def flattery(self, x: Array) -> float:
        """By how much the cuts are likely to understate this plan, going by the plans that were checked."""
        doubts = self.master.discount @ self.coverage.doubts({y: self.master.sizes(x, y) for y in self.master.years})
        return self._surprises * min(float(doubts) / self._doubts, 1.0) if self._doubts else 0.0

    def splice(self, x: Array, every: int) -> float:
        """Add spliced cuts at the plan, in one of `every` years. Returns by how much that raises its estimate."""
        master, before = self.master, self.master.estimate(x)
        self._splices += 1
        first = (every // 2 + 1) * self._splices % min(every, len(master.years))
        self.splice_years(dict.fromkeys(master.years[first::every], x))
        return master.estimate(x) - before

    def splice_years(self, plans: Mapping[int, Array]) -> float:
        """As `probe`, with spliced values in place of solved ones."""
        if len(self.coverage) < 3 or self.years.timelines[0].hours < HOURS_A_YEAR or not plans:
            return 0.0
        plants = {y: self.master.sizes(x, y) for y, x in plans.items()}
        return float(self._borrow(plants, _SPLICED, _SPLICE_REACH).mean() * self.master.discount.sum())

    def _borrow(self, plants: Mapping[int, Array], count: int, reach: int) -> Array:
        """Add the cuts that the values of the `count` most similar plants give, where they tell something.

        Returns by how much they raise each year's cost.
        """
        subproblems, before = self.subproblems, self.master.own_costs(plants)

        def cuts(number: int) -> list[Cut]:
            y, sizes = list(plants.items())[number]
            values = subproblems.borrowed_values(y, sizes, self.coverage.nearest(y, sizes, count))
            near = subproblems.cutter.cuts(values, self.master.years[max(y - reach, 0) : y + reach + 1])
            return near if near[min(y, reach)].at(sizes) > before[number] + 0.02 * self._tolerance else []

        self.master.add(cut for near in self.run.map(cuts, range(len(plants))) for cut in near)
        return self.master.own_costs(plants) - before

    def schedule(self, plan: Plan, polish: Mapping[int, Polish] | None = None, *, hasty: bool = False) -> Evaluation:
        """Real schedules for every year. Their relaxations give cuts."""
        evaluation = self._scheduler.evaluate(plan, self._tolerance, polish, hasty=hasty)
        self._learn(plan)
        return evaluation

    def schedule_some(self, plan: Plan, years: Sequence[int]) -> list[Dispatch]:
        """In haste. They are kept for the whole plan's schedules."""
        scheduled = self._scheduler.some_years(plan, years, self._tolerance, hasty=True)
        self._learn(plan)
        return scheduled

    def _learn(self, plan: Plan) -> None:
        self.master.add(cut for y in sorted(self._seen) for cut in self._seen[y])
        self.coverage.add({y: self.master.slots.sizes(plan, y) for y in sorted(self._seen)}, self._values)
        self._seen, self._values = {}, {}

    def cuts_near(self, plans: Sequence[Array], count: int = 2) -> Index:
        """The cuts that matter around the master's last optima and at these plans."""
        near = [self.master.strongest(x, count) for x in plans]
        return self.master.by_year(np.concatenate([self._free.binding, self._held.binding, *near]))

    def _observe(self, relaxation: Relaxation) -> None:
        timeline = relaxation.model.timeline
        self._seen.setdefault(timeline.y, []).extend(self.subproblems.cuts(relaxation))
        if timeline.y % _KEPT_YEARS == 1 and not timeline.outage:
            self._values[timeline.y] = self.subproblems.sensitivity(relaxation)

    @property
    def _tolerance(self) -> float:
        """The money by which a year may miss its optimum."""
        return 0.05 * self.allowed(self._scale) / float(self.master.discount.sum())

"""What a plan costs: real schedules for all its years and outages."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case, Outage
from mecp_cli.case.weather import weathers
from mecp_cli.dispatch.polish import Polish
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.dispatch.relaxation import Start
from mecp_cli.dispatch.schedules import Pooled
from mecp_cli.dispatch.year import Dispatch, YearScheduler
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.fingerprint import fingerprint
from mecp_cli.model.statement import Statement
from mecp_cli.model.timeline import Timeline, excerpt
from mecp_cli.plan.money import plant_present_cost
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan, Plant, in_service
from mecp_cli.plan.schedule import PackedYears, unpack, year_totals
from mecp_cli.planning.run import Run
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week, whole_year, with_series_of

_REMEMBERED_PLANS = 3
_POLISH_NODES = 30


class Care(IntEnum):
    """How a year gets its on/off decisions."""

    HASTY = 0
    """Those of a year beside it, wherever they work. Caps are kept, but not at the least cost."""
    USUAL = 1
    """Those of a year beside it, unless they have gone stale."""
    FRESH = 2
    THOROUGH = 3
    """Afresh, on the whole year in one piece."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`years` are those of the case's own weather, and the `others` those of its weather years.

    If the plan does not work, some of either may be missing.
    """

    case: Case
    plan: Plan
    periods: tuple[Week, ...]
    years: Mapping[int, Dispatch]
    others: tuple["Evaluation", ...] = ()

    @property
    def by_weather(self) -> list["Evaluation"]:
        """Each of a case with that one weather."""
        return [replace(self, case=weathers(self.case)[0].case, others=()), *self.others]

    @property
    def works(self) -> bool:
        return all(year.works for each in (self, *self.others) for year in each.years.values())

    @property
    def is_hopeless(self) -> bool:
        """Whether no schedule at all can work."""
        return any(year.bound == np.inf for each in (self, *self.others) for year in each.years.values())

    @property
    def cost(self) -> float:
        return plant_present_cost(self.case, self.plan) + float(self._present(lambda year: year.totals.cost).sum())

    @property
    def turnover(self) -> float:
        running = float(self._present(lambda year: year.totals.turnover).sum())
        return abs(plant_present_cost(self.case, self.plan)) + running

    @property
    def losses(self) -> Array:
        """By year, discounted: about the most that better schedules could save."""
        return self._present(lambda year: year.cost - max(year.bound, year.relaxed_cost))

    def solution(self) -> Solution:
        if self.others:
            pairs = zip(weathers(self.case), self.by_weather, strict=True)
            return Solution.expected([(weather.share, each.solution()) for weather, each in pairs])
        years = self.years.values()
        outages = {
            outage.name: tuple(unpack(year.outages[outage.name].schedules)[0] for year in years)
            for outage in self.case.outages
        }
        schedules = PackedYears(year.schedules for year in years)
        totals = tuple(year.totals for year in years)
        return Solution(self.plan, self.periods, schedules, totals, self.cost, outages=outages)

    def in_case(self, case: Case, plan: Plan) -> "Evaluation":
        """For a plan with the same plant in each year, in a case in which the schedules hold."""
        years = {
            y: replace(
                year, totals=year_totals(case, y, in_service(case, plan, y), self.periods, unpack(year.schedules))
            )
            for y, year in self.years.items()
        }
        others = (
            each.in_case(weather.case, plan) for each, weather in zip(self.others, weathers(case)[1:], strict=True)
        )
        return Evaluation(case, plan, self.periods, years, tuple(others))

    def without_outages(self) -> "Evaluation":
        years = {y: replace(year, outages={}) for y, year in self.years.items()}
        return replace(self, years=years, others=tuple(each.without_outages() for each in self.others))

    def _present(self, amount: Callable[[Dispatch], float]) -> Array:
        """By year: the mean over the weather, discounted."""
        amounts = [list(map(amount, each.years.values())) for each in (self, *self.others)]
        return running_factors(self.case.settings) * (np.array([each.share for each in weathers(self.case)]) @ amounts)


def evaluate(case: Case, plan: Plan, jobs: int | None = 1) -> Evaluation:
    """Any plan, on every hour of every year. It is not asked whether the plan keeps the rules on purchases."""
    return Evaluator(Run(case, jobs), Catalogue(case, plan), [whole_year(case)]).evaluate(plan, is_complete=True)


@dataclass(frozen=True, eq=False)
class _Year:
    """A plant in its year. Years with the same `key` have the same schedules."""

    y: int
    pooled: Pooled
    model: Statement
    key: Hashable


class Evaluator:
    """Evaluates plans of one case on the same periods, and remembers the years that it has scheduled.

    `starts` are those of each year's latest LP without on/off decisions. It has `others` for the weather years.
    """

    def __init__(self, run: Run, catalogue: Catalogue, periods: Sequence[Week], case: Case | None = None) -> None:
        self._run = run
        self._case = case or catalogue.case
        self._catalogue = catalogue
        self._periods = tuple(periods)
        self._outages = catalogue.case.outages
        self._known: dict[Hashable, tuple[Care, Dispatch]] = {}
        self.starts: dict[int, Start] = {}
        self.others = [
            Evaluator(run, catalogue, [with_series_of(each.case, periods[0])], each.case)
            for each in weathers(self._case)[1:]
        ]

    def evaluate(
        self, plan: Plan, care: Care = Care.USUAL, *, risks: Array | None = None, is_complete: bool = False
    ) -> Evaluation:
        """Unless it `is_complete`, it gives up after a failure. The years with the highest `risks` of one go first."""
        found = self.in_own_weather(plan, care, risks=risks, is_complete=is_complete)
        for other in self.others:
            if is_complete or found.works:
                own = other.in_own_weather(plan, care, risks=risks, is_complete=is_complete)
                found = replace(found, others=(*found.others, own))
        return found

    def in_own_weather(
        self,
        plan: Plan,
        care: Care | Mapping[int, Care] = Care.USUAL,
        polish: Mapping[int, Polish] | None = None,
        *,
        risks: Array | None = None,
        is_complete: bool = False,
    ) -> Evaluation:
        years = [self._year(plan, y) for y in range(self._case.settings.years)]
        cares = dict.fromkeys(range(len(years)), care) if isinstance(care, Care) else care
        risks = np.arange(len(years), dtype=float) if risks is None else risks
        first_of = {year.key: year for year in reversed(years)}
        due = [
            year for year in years if year is first_of[year.key] and self._is_due(year, cares.get(year.y, Care.HASTY))
        ]
        chains = self._chains(due, cares)
        heads = [chain[:1] for chain in sorted(chains, key=lambda chain: -max(risks[year.y] for year in chain))]
        for wave in (heads[: TUNING.years_a_batch], heads[TUNING.years_a_batch :], chains):
            schedule = partial(self._schedule, cares=cares, starts=dict(self.starts), is_complete=is_complete)
            self._run.map(schedule, wave, len(due))
            if not is_complete and not all(self._known[chain[0].key][1].works for chain in wave):
                break
        again = {years[y].key: (years[y], each) for y, each in (polish or {}).items() if years[y].key in self._known}
        self._run.map(lambda job: self._polish(*job), list(again.values()), len(again))
        found = {year.y: self._known[year.key][1] for year in years if year.key in self._known}
        self._forget_all_but(years)
        return Evaluation(self._case, plan, self._periods, found)

    def polished(self, found: Evaluation, hours: int, deadline: float, share: float) -> Evaluation:
        """By the dispatch MILP on so many hours at a time, until the cost is within this share of the least."""
        if found.losses.sum() <= share * abs(found.cost):
            return found
        polish = {
            y: Polish(share * abs(year.cost), hours, _POLISH_NODES, False, deadline)
            for y, year in found.years.items()
            if year.works and year.cost - year.relaxed_cost > max(share, 1e-8) * abs(year.cost)
        }
        return self.in_own_weather(found.plan, Care.HASTY, polish, is_complete=True)

    def years(self, jobs: Sequence[tuple[Plan, int, Dispatch]]) -> list[Dispatch]:
        """One year of each plan, without its outages, from the basis of a like one."""

        def scheduled(job: tuple[Plan, int, Dispatch]) -> Dispatch:
            plan, y, like = job
            year = self._year(plan, y)
            found = self._scheduler(year.model, year.pooled).fresh(like.handover.start)
            self._run.year_done(y, 0)
            return found

        return self._run.map(scheduled, jobs, len(jobs))

    def outage(self, plan: Plan, y: int, outage: Outage) -> Dispatch:
        return self._outage(in_service(self._case, plan, y), y, outage)

    def without_outages(self) -> "Evaluator":
        other = copy(self)
        other._outages = ()
        other.others = [each.without_outages() for each in self.others]
        passed = ((key, care, year) for key, (care, year) in self._known.items() if year.works)
        other._known = {key: (care, replace(year, outages={})) for key, care, year in passed}
        return other

    def _year(self, plan: Plan, y: int) -> _Year:
        plant = in_service(self._case, plan, y)
        pooled = Pooled.of(self._catalogue, plant, y)
        model = pooled.stated(Timeline(self._case, y, self._periods, cut_off=plant.cut_off))
        groups = [(group.device.name, group.units, group.health) for group in plant.devices]
        groups += [(group.store.name, group.units, group.health) for group in plant.stores]
        return _Year(y, pooled, model, (fingerprint(model), tuple(groups), _accounts(self._case, y, plant)))

    def _is_due(self, year: _Year, care: Care) -> bool:
        return year.key not in self._known or self._known[year.key][0] < care

    def _chains(self, years: Sequence[_Year], cares: Mapping[int, Care]) -> list[list[_Year]]:
        """Runs of years with the same units, which can keep their decisions. The longest come first.

        They go back in time: what serves an older plant under a tighter cap mostly serves the year before.
        """
        chains: list[list[_Year]] = []
        before = None
        for year in reversed(years):
            units = [(group.device.name, group.installed) for group in year.pooled.plant.devices if group.device.input]
            may_keep = TUNING.kept_commitment and cares.get(year.y, Care.HASTY) <= Care.USUAL
            if not may_keep or units != before or len(chains[-1]) >= TUNING.years_a_chain:
                chains.append([])
            chains[-1].append(year)
            before = units
        return sorted(chains, key=len, reverse=True)

    def _schedule(
        self, chain: list[_Year], cares: Mapping[int, Care], starts: Mapping[int, Start], is_complete: bool
    ) -> None:
        earlier = None
        start = starts[min(starts, key=lambda y: abs(y - chain[0].y))] if starts else None
        for year in chain:
            care = cares.get(year.y, Care.HASTY)
            if not self._is_due(year, care):
                earlier = self._known[year.key][1]
                continue
            scheduler = self._scheduler(year.model, year.pooled, is_hasty=care == Care.HASTY)
            found = earlier and scheduler.kept(earlier)
            if found is None:
                if start and year.y in starts:
                    start = replace(start, cap_prices=starts[year.y].cap_prices)
                found = scheduler.fresh(start, with_care=care == Care.THOROUGH)
                care = max(care, Care.FRESH) if care else care
                start = self.starts[year.y] = scheduler.start or found.handover.start
            earlier = found
            outages = {each.name: self._outage(year.pooled.plant, year.y, each) for each in self._outages}
            self._remember(year, care, found.with_outages(outages))
            if not is_complete and not self._known[year.key][1].works:
                return

    def _polish(self, year: _Year, polish: Polish) -> None:
        care, earlier = self._known[year.key]
        if earlier.bound < np.inf:
            scheduler = self._scheduler(year.model, year.pooled)
            scheduler.start = self.starts[min(self.starts, key=lambda y: abs(y - year.y))]
            self._remember(year, care, scheduler.polished(earlier, polish).with_outages(earlier.outages))

    def _outage(self, plant: Plant, y: int, outage: Outage) -> Dispatch:
        pooled = Pooled.of(self._catalogue, plant.left_by(outage), y)
        timeline = Timeline(self._case, y, (excerpt(self._case, outage.hours_of_year),), outage, plant.cut_off)
        return self._scheduler(pooled.stated(timeline), pooled).fresh(None)

    def _scheduler(self, model: Statement, pooled: Pooled, *, is_hasty: bool = False) -> YearScheduler:
        program = PlantProgram(model, pooled.fleet, is_real=True)
        return YearScheduler(program, pooled, np.inf if is_hasty else self._tolerance(program), self._run.clock)

    def _tolerance(self, program: PlantProgram) -> float:
        return TUNING.year_tolerance * max(self._case.settings.target_gap, 1e-6) * program.usual_cost

    def _remember(self, year: _Year, care: Care, found: Dispatch) -> None:
        _, earlier = self._known.get(year.key, (care, None))
        self._known[year.key] = care, found.or_better(earlier)
        self._run.year_done(year.y, 0)

    def _forget_all_but(self, years: Sequence[_Year]) -> None:
        """And those of the last few plans."""
        current = {year.key: self._known.pop(year.key) for year in years if year.key in self._known}
        older = list(self._known.items())[-(_REMEMBERED_PLANS - 1) * len(years) :]
        self._known = dict(older) | current


def _accounts(case: Case, y: int, plant: Plant) -> Hashable:
    """What a year's totals show although it changes no schedule."""
    charges = tuple(float(carrier.fixed_charge[y]) for carrier in case.carriers)
    return charges, plant.cut_off, float(case.settings.co2_price_per_t[y])

"""The second step of both methods: a plan's real schedules in every representative week of every year."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import HOURS_A_YEAR, Case
from mecp_cli.models.dispatch import Dispatch, dispatch, relaxed_dispatch
from mecp_cli.models.fleet import behaviour, pool
from mecp_cli.models.milp import Effort
from mecp_cli.models.operation import shortfall_penalty
from mecp_cli.models.period import Period, periods
from mecp_cli.models.rounding import Habit
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan, Plant, in_service, plant_present_cost
from mecp_cli.plan.schedule import Schedule, year_totals
from mecp_cli.planning.apart import WeeksApart, guide_from, over_cap_kg
from mecp_cli.planning.keys import period_key, plant_key
from mecp_cli.planning.run import Run
from mecp_cli.weeks.week import Week

_REMEMBERED_PLANS = 4
_ROUNDING_SHARE_OF_GAP = 0.08
_SOLVER_NODES = 30
_SOLVER_BATCH = 8
_SOLVER_WORK_IN_WEEKS = 40
_FEW_WEEKS = 8
_LARGE = 32


@dataclass(frozen=True, eq=False)
class Job:
    period: Period
    plant: Plant
    effort: Effort
    tolerance: float
    exact: bool = False

    @property
    def is_large(self) -> bool:
        """Whether tied weeks are too much to round as one."""
        groups = len(self.plant.devices) + 3 * len(self.plant.stores)
        return len(self.period.weeks) > 1 and len(self.period.weeks) * groups > _LARGE

    @property
    def key(self) -> Hashable:
        return period_key(self.period), plant_key(self.plant)

    @property
    def chain(self) -> Hashable:
        """Equal for the same weeks in years with the same units, which differ in little but their age."""
        fleet = pool(self.plant).fleet
        devices = tuple((u.device.name, u.count) if u.device.input else behaviour(u.device) for u in fleet.devices)
        stores = tuple(behaviour(stock.store) for stock in fleet.stores)
        return self.period.weeks, devices, stores, self.period.y if self.exact else None


def _run_chain(jobs: Sequence[Job]) -> list[Dispatch]:
    habits: dict[Week, Habit] = defaultdict(Habit)
    return [run_job(job, habits) for job in jobs]


def run_job(job: Job, habits: dict[Week, Habit] | None = None) -> Dispatch:
    habits = defaultdict(Habit) if habits is None else habits
    if not job.is_large:
        habit = habits[job.period.weeks[0]]
        return dispatch(job.period, job.plant, job.effort, tolerance=job.tolerance, exact=job.exact, habit=habit)
    case, y, weeks = job.period.case, job.period.y, job.period.weeks
    if not (tied := relaxed_dispatch(job.period, job.plant)).works:
        return tied

    def alone(period: Period) -> Dispatch:
        tolerance = job.tolerance * _leniency(period, len(weeks))
        return dispatch(period, job.plant, job.effort, tolerance=tolerance, habit=habits[period.weeks[0]])

    runs = WeeksApart(case, y, job.plant, weeks, guide_from([tied], weeks), alone).run()
    schedules = tuple(run.schedule for run in runs)
    totals = year_totals(case, y, job.plant, weeks, schedules)
    over_cap = over_cap_kg(case, y, totals)
    failure = sum(run.result.failure for run in runs) + over_cap * shortfall_penalty(job.period)
    cost = totals.cost - float(totals.fixed_charges.sum()) + failure
    return replace(tied, schedules=schedules, cost=cost, failure=failure, over_cap_kg=over_cap)


def _leniency(period: Period, periods_a_year: int) -> float:
    """Each period may miss by the same money, so a week that seldom counts gets little effort."""
    return min(HOURS_A_YEAR / periods_a_year / float(period.weights.sum()), 5.0)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`parts` pairs each period of each year with its result."""

    case: Case
    plan: Plan
    weeks: tuple[Week, ...]
    parts: tuple[tuple[Job, Dispatch], ...]

    @property
    def works(self) -> bool:
        return all(result.works for _, result in self.parts)

    @property
    def has_few_weeks(self) -> bool:
        return sum({job.key: len(job.period.weeks) for job, _ in self.parts}.values()) <= _FEW_WEEKS

    def of_year(self, y: int) -> list[Dispatch]:
        return [result for job, result in self.parts if job.period.y == y]

    def schedules(self, y: int) -> tuple[Schedule, ...]:
        return tuple(schedule for result in self.of_year(y) for schedule in result.schedules)

    def discounted(self, amounts: Sequence[float]) -> float:
        """The present value of an amount for each part."""
        return float(running_factors(self.case.settings)[[job.period.y for job, _ in self.parts]] @ np.array(amounts))

    @property
    def cost(self) -> float:
        """Γ + Ω, with the penalties of any week that does not work."""
        fixed = sum(carrier.fixed_charge @ running_factors(self.case.settings) for carrier in self.case.carriers)
        operation = self.discounted([result.cost for _, result in self.parts])
        return plant_present_cost(self.case, self.plan) + float(fixed) + operation

    @property
    def unproven(self) -> float:
        """How much better schedules for this plan could save at most."""
        return self.discounted([max(result.cost - result.bound, 0.0) for _, result in self.parts])

    @property
    def over_relaxed(self) -> float:
        """What minimum loads and the other on/off decisions cost."""
        return self.discounted([result.cost - result.relaxed_cost for _, result in self.parts])

    def solution(self) -> Solution:
        case, years = self.case, range(self.case.settings.years)
        schedules = tuple(self.schedules(y) for y in years)
        totals = tuple(year_totals(case, y, in_service(case, self.plan, y), self.weeks, schedules[y]) for y in years)
        operation = running_factors(case.settings) @ np.array([year.cost for year in totals])
        return Solution(
            self.plan, self.weeks, schedules, totals, plant_present_cost(case, self.plan) + float(operation)
        )


class Evaluator:
    """Remembers the weeks of the last few plans, so that an identical one is not solved again."""

    def __init__(self, run: Run) -> None:
        self._run, self._case = run, run.case
        self._results: dict[Hashable, Dispatch] = {}
        self._exact: set[Hashable] = set()

    def _job(self, period: Period, plant: Plant, periods_a_year: int) -> Job:
        tolerance = _ROUNDING_SHARE_OF_GAP * self._case.settings.target_gap * _leniency(period, periods_a_year)
        return Job(period, plant, self._run.effort(0.0, _SOLVER_NODES, share=0.02), tolerance)

    def evaluate(self, plan: Plan, weeks: Sequence[Week], years: Sequence[int] | None = None) -> Evaluation:
        case, jobs = self._case, []
        for y in years or range(case.settings.years):
            plant = in_service(case, plan, y)
            parts = periods(case, y, weeks)
            jobs += [self._job(period, plant, len(parts)) for period in parts]
        return Evaluation(case, plan, tuple(weeks), tuple(zip(jobs, self.results(jobs), strict=True)))

    def results(self, jobs: Sequence[Job]) -> list[Dispatch]:
        keys = [job.key for job in jobs]
        self._solve({key: job for key, job in zip(keys, jobs, strict=True) if key not in self._results})
        found = [self._results[key] for key in keys]
        for key in keys:
            self._results[key] = self._results.pop(key)
        for key in list(self._results)[: -max(_REMEMBERED_PLANS * len(jobs), 400)]:
            del self._results[key]
            self._exact.discard(key)
        return found

    def refine(self, evaluation: Evaluation, enough: float) -> Evaluation:
        """Hand the least proven weeks to the MILP solver, until only `enough` (money) is open or it stops paying.

        Where there are only a few distinct weeks, they are all solved.
        """
        discount, scale = running_factors(self._case.settings), abs(evaluation.cost)
        while self._run.seconds_left > 0:
            jobs: dict[Hashable, Job] = {}
            worth: dict[Hashable, float] = {}
            for job, result in evaluation.parts:
                is_open = result.cost - result.bound > 1e-6 * abs(result.cost) + 1e-7
                if is_open and not job.is_large and job.key not in self._exact:
                    effort = replace(job.effort, gap=max(job.tolerance, 1e-7) * abs(result.cost))
                    jobs[job.key] = replace(job, effort=effort, exact=True)
                    worth[job.key] = worth.get(job.key, 0.0) + discount[job.period.y] * (result.cost - result.bound)
            before = evaluation.unproven
            if not jobs or (before <= enough and not evaluation.has_few_weeks):
                break
            batch = sorted(jobs, key=lambda key: -worth[key])[:_SOLVER_BATCH]
            self._solve({key: jobs[key] for key in batch})
            self._exact.update(batch)
            self._run.weeks_solved += _SOLVER_WORK_IN_WEEKS * len(batch)
            evaluation = self.evaluate(evaluation.plan, evaluation.weeks)
            if before - evaluation.unproven < min(0.05 * (before - enough), 0.001 * scale):
                break
        return evaluation

    def _solve(self, jobs: dict[Hashable, Job]) -> None:
        chains: dict[Hashable, list[Hashable]] = {}
        for key, job in jobs.items():
            chains.setdefault(job.chain, []).append(key)
        tasks = [[jobs[key] for key in keys] for keys in chains.values()]
        found = self._run.map(_run_chain, tasks, [sum(len(job.period.weeks) for job in task) for task in tasks])
        for keys, results in zip(chains.values(), found, strict=True):
            self._results.update(zip(keys, results, strict=True))

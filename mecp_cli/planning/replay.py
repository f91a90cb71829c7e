"""The full-year replay: a plan run through all 52 blocks of a year, with minimum loads relaxed and nothing else.

Blocks are solved one by one. What ties a year together is carried between them: each month's peak starts at the level
that the representative weeks found worth paying for and rises when a block needs more, and CO2 is given the price at
which the year meets its cap. The bill is then added up from the schedules, so it is that of a real way to run.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.dispatch import Dispatch, dispatch
from mecp_cli.models.lp import Lp
from mecp_cli.models.milp import Effort
from mecp_cli.models.operation import shortfall_penalty
from mecp_cli.models.period import Period, is_tied, periods
from mecp_cli.plan.outcome import Replay, Shortfall
from mecp_cli.plan.plant import Plan, Plant, in_service, plant_present_cost
from mecp_cli.plan.schedule import Schedule, YearTotals, year_totals
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.keys import period_key, plant_key, year_key
from mecp_cli.planning.run import Run
from mecp_cli.weeks.week import BLOCKS, Week, block_hours, measured_week

CAP_NOISE = 1e-6
_DEARER_CO2, _CHEAPER_CO2 = (1.2, 2.0, 8.0), (0.85, 0.5, 0.0)


@dataclass(frozen=True, eq=False)
class Guide:
    """What the representative weeks found: the worth of a kg of CO2 under the cap, and the monthly peaks."""

    co2_value: float
    peaks_kw: Array


@dataclass(frozen=True, eq=False)
class YearJob:
    case: Case
    y: int
    plant: Plant
    weeks: tuple[Week, ...]
    guide: Guide | None
    effort: Effort


@dataclass(frozen=True, eq=False)
class YearReplay:
    """`burden` is by block: its cost without peak charges, with CO2 at the guide's value. `peak_block` is by month."""

    totals: YearTotals
    guide: Guide
    burden: Array
    co2_kg: Array
    unserved_kw: Array  # [carrier, block]: the worst hour
    worst_hour: Array  # [carrier]
    peak_block: Array  # [carrier, month]


def guide_from(results: Sequence[Dispatch], weeks: Sequence[Week]) -> Guide:
    schedules = [schedule for result in results for schedule in result.schedules]
    peaks = [_peaks(week, schedule) for week, schedule in zip(weeks, schedules, strict=True)]
    return Guide(results[0].co2_value, np.max(peaks, axis=0))


def _peaks(week: Week, schedule: Schedule) -> Array:
    return (schedule.bought[:, None, :] * week.months).max(axis=2)


def burden_of(totals: YearTotals, guide: Guide) -> float:
    """A week's cost as far as it does not depend on other weeks."""
    return totals.cost - totals.peak_charges.sum() - totals.fixed_charges.sum() + guide.co2_value * totals.co2_kg


def run_alone(job: YearJob, period: Period, lp: Lp | None = None) -> Schedule:
    return dispatch(period, job.plant, job.effort, tolerance=np.inf, minimum_loads=False, lp=lp).schedules[0]


def own_guide(job: YearJob) -> Guide:
    if not is_tied(job.case, job.y):
        return Guide(0.0, np.zeros((len(job.case.carriers), 12)))
    (period,) = periods(job.case, job.y, job.weeks)
    return guide_from([dispatch(period, job.plant, job.effort, tolerance=np.inf, minimum_loads=False)], job.weeks)


class _Year:
    def __init__(self, job: YearJob) -> None:
        self.job, case = job, job.case
        self.blocks = [measured_week(case, block) for block in range(BLOCKS)]
        self.guide = job.guide or own_guide(job)
        self.paid = self.guide.peaks_kw.copy()
        self.cap = 1000.0 * float(case.settings.co2_cap_t[job.y])
        self._lp = Lp()
        self._solved: dict[Hashable, tuple[Schedule, YearTotals]] = {}
        self.results: dict[int, tuple[Schedule, YearTotals]] = {}

    def solve(self, block: int, surcharge: float, allowance: float = np.inf) -> tuple[Schedule, YearTotals]:
        job, week = self.job, self.blocks[block]
        period = Period(job.case, job.y, (week,), allowance, surcharge, self.paid.copy())
        if (key := period_key(period)) not in self._solved:
            schedule = run_alone(job, period, self._lp)
            self._solved[key] = schedule, year_totals(job.case, job.y, job.plant, [week], [schedule])
        return self._solved[key]

    def keep(self, block: int, result: tuple[Schedule, YearTotals]) -> None:
        self.results[block] = result
        self.paid = np.maximum(self.paid, _peaks(self.blocks[block], result[0]))

    @property
    def room_kg(self) -> float:
        return self.cap - sum(totals.co2_kg for _, totals in self.results.values())

    def run(self) -> None:
        def highest_demand(block: int) -> float:
            bought = (carrier for carrier in self.job.case.carriers if carrier.price)
            return sum(self.blocks[block].values(carrier.demand_kw, self.job.y).max() for carrier in bought)

        value = 1.01 * self.guide.co2_value
        first = max(range(BLOCKS), key=highest_demand)
        for block in sorted(range(BLOCKS), key=lambda block: (block == BLOCKS - 1, (block - first) % BLOCKS)):
            self.keep(block, self.solve(block, value))
        if self.room_kg < 0:
            dearest = shortfall_penalty(Period(self.job.case, self.job.y, (self.blocks[0],)))
            start = max(value, dearest / 500.0)
            self._move_to_cap([*(start * times for times in _DEARER_CO2), max(dearest * 10.0, start * 100.0)])
        elif value > 0:
            self._move_to_cap(value * times for times in _CHEAPER_CO2)

    def _move_to_cap(self, surcharges: Iterable[float]) -> None:
        """Solve block after block at each CO2 price in turn. The one that crosses the cap gets just what is left."""
        over = self.room_kg < 0
        for surcharge in surcharges:
            for block in range(BLOCKS):
                allowance = self.room_kg + self.results[block][1].co2_kg
                result = self.solve(block, surcharge)
                if (result[1].co2_kg > allowance) == over:
                    self.keep(block, result)
                    continue
                exact = self.solve(block, 0.0, allowance)
                if exact[1].co2_kg <= allowance + CAP_NOISE * abs(self.cap) and not exact[1].unserved.any():
                    self.keep(block, exact)
                elif over:
                    self.keep(block, result)
                return


def replay_year(job: YearJob) -> YearReplay:
    year = _Year(job)
    year.run()
    schedules, totals = zip(*(year.results[block] for block in range(BLOCKS)), strict=True)
    unserved = np.concatenate([schedule.unserved for schedule in schedules], axis=1)
    return YearReplay(
        totals=year_totals(job.case, job.y, job.plant, year.blocks, schedules),
        guide=year.guide,
        burden=np.array([burden_of(block, year.guide) for block in totals]),
        co2_kg=np.array([block.co2_kg for block in totals]),
        unserved_kw=np.array([unserved[:, block_hours(block)].max(axis=1) for block in range(BLOCKS)]).T,
        worst_hour=unserved.argmax(axis=1),
        peak_block=np.argmax([_peaks(*pair) for pair in zip(year.blocks, schedules, strict=True)], axis=0),
    )


def over_cap_kg(case: Case, y: int, totals: YearTotals) -> float:
    cap = 1000.0 * float(case.settings.co2_cap_t[y])
    return totals.co2_kg - cap if totals.co2_kg - cap > CAP_NOISE * abs(cap) + 1e-3 else 0.0


class Replayer:
    """Remembers the years it has replayed."""

    def __init__(self, run: Run) -> None:
        self._run, self._case = run, run.case
        self._years: dict[Hashable, YearReplay] = {}

    def job(self, plan: Plan, weeks: Sequence[Week], y: int, guide: Guide | None = None) -> YearJob:
        effort = self._run.effort(0.0, 1, share=0.02)
        return YearJob(self._case, y, in_service(self._case, plan, y), tuple(weeks), guide, effort)

    def years(self, jobs: Sequence[YearJob]) -> dict[int, YearReplay]:
        keys = [(year_key(self._case, job.y), plant_key(job.plant)) for job in jobs]
        new = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._years}
        self._years.update(zip(new, self._run.map(replay_year, list(new.values()), [BLOCKS] * len(new)), strict=True))
        return {job.y: self._years[key] for job, key in zip(jobs, keys, strict=True)}

    def all_years(self, evaluation: Evaluation) -> dict[int, YearReplay]:
        plan, weeks, years = evaluation.plan, evaluation.weeks, range(self._case.settings.years)
        return self.years([self.job(plan, weeks, y, guide_from(evaluation.of_year(y), weeks)) for y in years])


def summary(case: Case, plan: Plan, years: dict[int, YearReplay]) -> Replay:
    first = case.settings.first_year
    operation = running_factors(case.settings) @ np.array([year.totals.cost for year in years.values()])
    shortfalls = tuple(
        Shortfall(carrier.name, first + y, int(year.worst_hour[k]), float(year.unserved_kw[k].max()))
        for y, year in years.items()
        for k, carrier in enumerate(case.carriers)
        if year.unserved_kw[k].any()
    )
    over = tuple(first + y for y, year in years.items() if over_cap_kg(case, y, year.totals))
    cost = plant_present_cost(case, plan) + float(operation)
    return Replay(cost, tuple(year.totals for year in years.values()), shortfalls, over)

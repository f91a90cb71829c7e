"""The full-year replay: a plan run through all 52 blocks of a year, with one mode an hour and no opposite flows.

Minimum loads are relaxed, which is several times quicker, unless they are a real part of the plan's cost.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.dispatch import Dispatch, dispatch, relaxed_dispatch
from mecp_cli.models.lp import Lp
from mecp_cli.models.milp import Effort
from mecp_cli.models.period import Period, is_tied, periods
from mecp_cli.plan.outcome import Replay, Shortfall
from mecp_cli.plan.plant import Plan, Plant, in_service, plant_present_cost
from mecp_cli.plan.schedule import YearTotals, year_totals
from mecp_cli.planning.apart import Guide, WeeksApart, guide_from, over_cap_kg
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.keys import plant_key, year_key
from mecp_cli.planning.run import Run
from mecp_cli.weeks.week import BLOCKS, Week, block_hours, measured_week

_MINIMUM_LOADS_MATTER = 0.01
_ROUNDING_TOLERANCE = 0.002


@dataclass(frozen=True, eq=False)
class YearJob:
    case: Case
    y: int
    plant: Plant
    weeks: tuple[Week, ...]
    guide: Guide | None
    effort: Effort
    minimum_loads: bool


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


def burden_of(totals: YearTotals, guide: Guide) -> float:
    """A week's cost as far as it does not depend on other weeks."""
    return totals.cost - totals.peak_charges.sum() - totals.fixed_charges.sum() + guide.co2_value * totals.co2_kg


def run_alone(job: YearJob, period: Period, lp: Lp | None = None) -> Dispatch:
    """Minimum loads give way where no schedule is found that keeps them: they never count as unserved demand."""
    if job.minimum_loads:
        result = dispatch(period, job.plant, job.effort, tolerance=_ROUNDING_TOLERANCE, lp=lp)
        if result.works:
            return result
    return dispatch(period, job.plant, job.effort, tolerance=np.inf, minimum_loads=False, lp=lp)


def own_guide(job: YearJob) -> Guide:
    if not is_tied(job.case, job.y):
        return Guide(0.0, np.zeros((len(job.case.carriers), 12)))
    (period,) = periods(job.case, job.y, job.weeks)
    return guide_from([relaxed_dispatch(period, job.plant)], job.weeks)


def replay_year(job: YearJob) -> YearReplay:
    blocks, guide, lp = [measured_week(job.case, block) for block in range(BLOCKS)], job.guide or own_guide(job), Lp()
    runs = WeeksApart(job.case, job.y, job.plant, blocks, guide, lambda period: run_alone(job, period, lp)).run()
    schedules, totals = [run.schedule for run in runs], [run.totals for run in runs]
    unserved = np.concatenate([schedule.unserved for schedule in schedules], axis=1)
    return YearReplay(
        totals=year_totals(job.case, job.y, job.plant, blocks, schedules),
        guide=guide,
        burden=np.array([burden_of(block, guide) for block in totals]),
        co2_kg=np.array([block.co2_kg for block in totals]),
        unserved_kw=np.array([unserved[:, block_hours(block)].max(axis=1) for block in range(BLOCKS)]).T,
        worst_hour=unserved.argmax(axis=1),
        peak_block=np.argmax([block.monthly_peak_kw for block in totals], axis=0),
    )


def minimum_loads_matter(evaluation: Evaluation) -> bool:
    return evaluation.over_relaxed > _MINIMUM_LOADS_MATTER * abs(evaluation.cost)


class Replayer:
    """Remembers the years it has replayed."""

    def __init__(self, run: Run) -> None:
        self._run, self._case = run, run.case
        self._years: dict[Hashable, YearReplay] = {}

    def job(
        self, plan: Plan, weeks: Sequence[Week], y: int, guide: Guide | None = None, *, minimum_loads: bool = False
    ) -> YearJob:
        effort = self._run.effort(0.0, 1, share=0.02)
        return YearJob(self._case, y, in_service(self._case, plan, y), tuple(weeks), guide, effort, minimum_loads)

    def years(self, jobs: Sequence[YearJob]) -> dict[int, YearReplay]:
        keys = [(year_key(self._case, job.y), plant_key(job.plant), job.minimum_loads) for job in jobs]
        new = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._years}
        self._years.update(zip(new, self._run.map(replay_year, list(new.values()), [BLOCKS] * len(new)), strict=True))
        return {job.y: self._years[key] for job, key in zip(jobs, keys, strict=True)}

    def all_years(self, evaluation: Evaluation) -> dict[int, YearReplay]:
        plan, weeks, years = evaluation.plan, evaluation.weeks, range(self._case.settings.years)
        guides, kept = [guide_from(evaluation.of_year(y), weeks) for y in years], minimum_loads_matter(evaluation)
        return self.years([self.job(plan, weeks, y, guides[y], minimum_loads=kept) for y in years])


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

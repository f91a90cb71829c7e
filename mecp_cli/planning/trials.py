"""A year of a plan scheduled again, with a purchase left out or one put in: what each brings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Case, Variant
from mecp_cli.case.uses import is_freely_sized
from mecp_cli.dispatch.year import Dispatch
from mecp_cli.invest.investment import small_size
from mecp_cli.invest.offers import site_scale_kw
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.obstacles import not_bought, obstacle
from mecp_cli.plan.outcome import Trial, YearRun
from mecp_cli.plan.plant import Line, Plan, in_service, purchases
from mecp_cli.plan.schedule import UNSERVED_KW, unpack, year_totals
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.lenient import with_shedding, without_caps
from mecp_cli.planning.run import Run


def trials_of(run: Run, evaluation: Evaluation) -> tuple[Trial, ...]:
    """Each in the first year of its lines, and free of caps.

    Where demand goes short without a purchase, what the plan has retired or disconnected is put back.
    """
    case = evaluation.case
    plan = evaluation.plan
    left_out = list(_new_purchases(plan))
    added = [(line,) for line in _samples(case, plan)]
    plans = {lines: replace(plan, lines=tuple(each for each in plan if each not in lines)) for lines in left_out}
    plans |= {lines: replace(plan, lines=(*plan, *lines)) for lines in added}
    years = {lines: lines[0].installed - case.settings.first_year for lines in plans}
    catalogue = Catalogue(with_shedding(without_caps(case)), _put_back(case, plan))
    evaluator = Evaluator(run, catalogue, evaluation.periods)

    def scheduled(jobs: list[tuple[Plan, int]]) -> list[YearRun]:
        found = evaluator.years([(each, y, evaluation.years[y]) for each, y in jobs])
        return [_year_run(evaluation, *job, year) for job, year in zip(jobs, found, strict=True)]

    own_years = sorted(set(years.values()))
    runs = scheduled([*((plan, y) for y in own_years), *((plans[lines], years[lines]) for lines in plans)])
    own = dict(zip(own_years, runs, strict=False))
    other = dict(zip(plans, runs[len(own) :], strict=True))
    short = [lines for lines in left_out if _short(other[lines]) > _short(own[years[lines]]) + UNSERVED_KW]
    short = [lines for lines in short if _has_ended_any(plan, lines[0].installed)]
    other |= zip(short, scheduled([(_put_back(case, plans[lines]), years[lines]) for lines in short]), strict=True)
    return (
        *(Trial(lines, True, own[years[lines]], other[lines]) for lines in left_out),
        *(Trial(lines, False, other[lines], own[years[lines]]) for lines in added),
    )


def _new_purchases(plan: Plan) -> Iterator[tuple[Line, ...]]:
    """Those of one technology and year, unless they only take the place of its worn-out units."""
    groups: dict[tuple[str, int], list[Line]] = {}
    for line in purchases(plan):
        groups.setdefault((line.variant.technology, line.installed), []).append(line)
    worn_out = {(line.variant.technology, line.last_year + 1) for line in plan if not line.years_cut}
    yield from (tuple(lines) for key, lines in groups.items() if key not in worn_out)


def _samples(case: Case, plan: Plan) -> Iterator[Line]:
    """A small plant of each technology that is not bought, in the first year in which it is on sale."""
    peak_kw = site_scale_kw(case)

    def units(variant: Variant) -> int:
        return max(round(small_size(variant, peak_kw) / variant.size), 1) if is_freely_sized(variant) else 1

    def misfit(variant: Variant) -> float:
        return abs(np.log(units(variant) * variant.size / small_size(variant, peak_kw)))

    for variants in not_bought(case, plan).values():
        possible = [each for each in variants if obstacle(case, plan, each) is None]
        for year in range(case.first_choice, case.settings.last_year + 1):
            if variant := min((each for each in possible if case.may_buy(each, year)), key=misfit, default=None):
                yield Line(variant, year, year + variant.lifetime - 1, units(variant), "chosen")
                break


def _has_ended_any(plan: Plan, year: int) -> bool:
    is_retired = any(line.last_year < year <= line.end_of_life for line in plan)
    return is_retired or any(each.last_year < year for each in plan.connections)


def _put_back(case: Case, plan: Plan) -> Plan:
    lines = tuple(replace(line, last_year=line.end_of_life, years_cut=0) for line in plan)
    return Plan(lines, tuple(replace(each, last_year=case.settings.last_year) for each in plan.connections))


def _year_run(evaluation: Evaluation, plan: Plan, y: int, year: Dispatch) -> YearRun:
    case = evaluation.case
    totals = year_totals(case, y, in_service(case, plan, y), evaluation.periods, unpack(year.schedules))
    return YearRun(plan, y, evaluation.periods[0], year.schedules, totals)


def _short(run: YearRun) -> float:
    return float(run.totals.unserved.sum())

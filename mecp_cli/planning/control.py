"""What an ordinary controller loses against the reported schedule, which knows the whole year."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.dispatch.control import controlled
from mecp_cli.dispatch.decisions import completed, open_commitment
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.dispatch.schedules import Pooled, schedules_of
from mecp_cli.dispatch.set_points import set_points
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.fingerprint import fingerprint
from mecp_cli.model.timeline import Timeline
from mecp_cli.plan.outcome import Control, YearRun
from mecp_cli.plan.plant import Plan, in_service, purchases
from mecp_cli.plan.schedule import pack, unpack, without_status_costs, year_totals
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.lenient import with_shedding, without_caps


def simple_control(evaluation: Evaluation) -> Control:
    """In the first year of the first new plant."""
    y = first_new_year(evaluation.case, evaluation.plan)
    (hours,) = evaluation.periods
    year = evaluation.years[y]
    return controlled_year(evaluation.case, YearRun(evaluation.plan, y, hours, year.schedules, year.totals))


def controlled_year(case: Case, reported: YearRun) -> Control:
    """Where no hour bears on another, foresight gains nothing.

    The stores begin as in the reported schedule. What they hold more or less at the end counts at its mean cost.
    """
    plan = reported.plan
    y = reported.y
    hours = reported.hours
    timeline = Timeline(case, y, (hours,), cut_off=plan.cut_off(case.settings.first_year + y))
    lenient = with_shedding(case)
    blind = _hour_by_hour(lenient)
    own = plan.in_case(blind)
    pooled = Pooled.of(Catalogue(blind, own), in_service(blind, own, y), y)
    model = pooled.stated(replace(timeline, case=blind))
    has_starts = any(cost.any() for cost in reported.totals.status_costs.values())
    is_billed_by_hour = fingerprint(model) == fingerprint(pooled.stated(replace(timeline, case=lenient)))
    if is_billed_by_hour and not model.lagged_columns and not has_starts:
        return Control(reported, reported.totals, 0.0)

    program = PlantProgram(model, pooled.fleet, is_real=True)
    stores, peaks = set_points(program, timeline)
    (schedule,) = unpack(reported.schedules)
    held = list(zip(pooled.stores, schedule.level[:, -1].tolist(), strict=True))
    opening = {each: sum(kwh for member, kwh in held if member.asset is each.level.owner) for each in stores}
    x = controlled(program, stores, peaks, opening)
    used_up = sum(rule.worth * (opening[each] - program.total(x, each.level.name)[-1]) for each, rule in stores.items())
    schedules = schedules_of(program, pooled, x, completed(open_commitment(program), x))
    totals = year_totals(case, y, in_service(case, plan, y), [hours], schedules)
    return Control(YearRun(plan, y, hours, pack(schedules), totals), reported.totals, float(used_up))


def first_new_year(case: Case, plan: Plan) -> int:
    new = [line.installed for line in purchases(plan) if line.origin != "renewal"]
    return min(new, default=case.settings.first_year) - case.settings.first_year


def _hour_by_hour(case: Case) -> Case:
    """Without all that ties hours together, but the stores."""
    case = without_caps(case)
    nothing = np.zeros(case.settings.years)
    carriers = tuple(
        replace(each, monthly_peak_charge=nothing, yearly_peak_charge=nothing, peak_charges=(), price_steps=())
        for each in case.carriers
    )
    devices = tuple(without_status_costs(each) for each in case.devices)
    return replace(case, carriers=carriers, devices=devices, existing=(), technologies=frozenset())

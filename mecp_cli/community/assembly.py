"""The plans of a community's parts as one, with their schedules side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Case
from mecp_cli.case.weather import weathers
from mecp_cli.plan.money import plant_present_cost
from mecp_cli.plan.outcome import Control, Solution, YearRun
from mecp_cli.plan.plant import Plan, in_service
from mecp_cli.plan.schedule import PackedYears, Schedule, pack, unpack, year_totals
from mecp_cli.planning.control import controlled_year, first_new_year
from mecp_cli.weeks.week import whole_year

Part = tuple[Case, Solution]

_BY_DEVICE = ("output", "running")
_BY_STORE = ("charge", "discharge", "level")
_BY_CARRIER = ("bought", "sold", "dumped", "unserved")


def assembled(case: Case, parts: Sequence[Part]) -> Solution:
    """Billed as the community is."""
    by_weather = []
    for w, (share, own) in enumerate(weathers(case)):
        in_it = [(part, solution.in_each_weather[w][1]) for part, solution in parts]
        by_weather.append((share, _in_one_weather(own, in_it)))
    return Solution.expected(by_weather)


def _in_one_weather(case: Case, parts: Sequence[Part]) -> Solution:
    plans = [solution.plan for _, solution in parts]
    lines = sorted((line for plan in plans for line in plan), key=lambda line: line.installed)
    plan = Plan(tuple(lines), tuple(each for plan in plans for each in plan.connections)).in_case(case)
    runs = [
        _run(case, plan, y, parts, [solution.schedules[y][0] for _, solution in parts])
        for y in range(case.settings.years)
    ]
    outages = {
        name: [_side_by_side(case, plan, run.y, parts, [own.outages[name][run.y] for _, own in parts]) for run in runs]
        for name in (each.name for each in case.outages)
    }
    cost = plant_present_cost(case, plan) + running_factors(case.settings) @ [run.totals.cost for run in runs]
    schedules = PackedYears(run.schedules for run in runs)
    return Solution(plan, (runs[0].hours,), schedules, tuple(run.totals for run in runs), float(cost), outages=outages)


def with_control(case: Case, solution: Solution, parts: Sequence[Part]) -> Solution:
    """Each part has its own controller."""
    y = first_new_year(case, solution.plan)
    usual = [(part, own.in_each_weather[0][1]) for part, own in parts]
    reported = [(part, YearRun(own.plan, y, own.weeks[0], pack(own.schedules[y]), own.years[y])) for part, own in usual]
    controls = [controlled_year(part, run) for part, run in reported]
    run = _run(case, solution.plan, y, parts, [unpack(each.run.schedules)[0] for each in controls])
    totals = solution.in_each_weather[0][1].years[y]
    return replace(solution, control=Control(run, totals, sum(each.used_up for each in controls)))


def _run(case: Case, plan: Plan, y: int, parts: Sequence[Part], schedules: Sequence[Schedule]) -> YearRun:
    hours = whole_year(case)
    joined = [_side_by_side(case, plan, y, parts, schedules)]
    return YearRun(plan, y, hours, pack(joined), year_totals(case, y, in_service(case, plan, y), [hours], joined))


def _side_by_side(case: Case, plan: Plan, y: int, parts: Sequence[Part], schedules: Sequence[Schedule]) -> Schedule:
    own = [_rows(part, solution.plan, y) for part, solution in parts]
    arrays = {}
    for fields, rows in _rows(case, plan, y).items():
        place = {row: k for k, row in enumerate(row for each in own for row in each[fields])}
        for name in fields:
            arrays[name] = np.concatenate([getattr(each, name) for each in schedules])[[place[row] for row in rows]]
    return Schedule(**arrays)


def _rows(case: Case, plan: Plan, y: int) -> dict[tuple[str, ...], Sequence[object]]:
    """What the rows of a schedule's arrays stand for."""
    plant = in_service(case, plan, y)
    return {
        _BY_DEVICE: [(group.device.name, group.installed) for group in plant.devices],
        _BY_STORE: [(group.store.name, group.installed) for group in plant.stores],
        _BY_CARRIER: case.nodes,
    }

"""The paper's weekly model (13)-(22) as printed, with a binary for each unit and hour.

Storage, dumping and curtailment follow mecp's readings, without which most weeks have no solution.
"""

import time

from mecp_cli.models.operation import at_most
from mecp_cli.models.period import Period
from ortools.linear_solver import pywraplp

from benchmarks.records import Record
from mecp_cli.case.inputs import Case
from mecp_cli.case.physics import modes, store_law
from mecp_cli.plan.plant import DeviceGroup, Plant, StoreGroup
from mecp_cli.solvers import mpsolver
from mecp_cli.solvers.program import Builder, Index, Program
from mecp_cli.weeks.week import Week

GAP = 1e-4
_STATUS = {
    mpsolver.OPTIMAL: "optimal",
    mpsolver.FEASIBLE: "capped",
    pywraplp.Solver.NOT_SOLVED: "capped",
    mpsolver.INFEASIBLE: "infeasible",
}


def solve_printed(case: Case, y: int, week: Week, plant: Plant, cap_s: float, gap: float = GAP) -> Record:
    """SCIP with its default settings. `seconds` is the solver's time alone, and at most the cap."""
    start = time.perf_counter()
    program = _program(Period(case, y, (week,)), plant)
    solver = mpsolver.load("SCIP", program, integer=True)
    solver.SetTimeLimit(round(1000 * cap_s))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, gap)
    built = time.perf_counter()
    status = solver.Solve(parameters)
    return {
        "status": _STATUS.get(status, f"solver status {status}"),
        "seconds": min(time.perf_counter() - built, cap_s),
        "build_seconds": built - start,
        "binaries": int(program.integer.sum()),
        "cost": solver.Objective().Value() if status in (mpsolver.OPTIMAL, mpsolver.FEASIBLE) else None,
    }


def _program(period: Period, plant: Plant) -> Program:
    builder = Builder()
    balances = _balances(builder, period)
    for devices in plant.devices:
        for _ in range(devices.units):
            _device(builder, period, balances, devices)
    for stores in plant.stores:
        for _ in range(stores.units):
            _store(builder, period, balances, stores)
    return builder.build()


def _balances(builder: Builder, period: Period) -> dict[str, Index]:
    """(13), (14), (19): what is bought, made and discharged meets demand, intake, charging and dumping."""
    balances = {}
    for carrier in period.case.carriers:
        demand = period.values(carrier.demand_kw)
        rows = balances[carrier.name] = builder.rows(period.hours, demand, demand)
        if carrier.price is not None:
            builder.add(rows, builder.columns(period.hours, period.buying_cost(carrier)), 1.0)
        if carrier.dump:
            builder.add(rows, builder.columns(period.hours), -1.0)
    return balances


def _device(builder: Builder, period: Period, balances: dict[str, Index], group: DeviceGroup) -> None:
    """(15), (16), (20), (29): L z <= output <= U z, and a reversible unit has one mode an hour."""
    ways = modes(group.device, group.health, period.series, period.hours)
    switches = [builder.columns(period.hours, upper=1, integer=1) for _ in ways]
    for mode, on in zip(ways, switches, strict=True):
        output = builder.columns(period.hours, period.running_cost(group.device))
        at_most(builder, output, on, mode.available_kw)
        if group.device.minimum_load:
            at_most(builder, on, output, 1.0 / (group.device.minimum_load * mode.rated_kw))
        for name, flow in mode.makes:
            builder.add(balances[name], output, flow)
        for name, flow in mode.takes:
            builder.add(balances[name], output, -flow)
    if len(switches) > 1:
        one_mode = builder.rows(period.hours, upper=1.0)
        for on in switches:
            builder.add(one_mode, on, 1.0)


def _store(builder: Builder, period: Period, balances: dict[str, Index], group: StoreGroup) -> None:
    """(17), (18): level <= C z, in a weekly cycle.

    Where the carrier cannot be dumped, charging and discharging at once could pay. There z picks the direction.
    """
    case, hours, store = period.case, period.hours, group.store
    law, capacity = store_law(store, case.settings), store.size * group.health
    power = law.power * capacity
    charge, discharge = builder.columns(hours, upper=power), builder.columns(hours, upper=power)
    level, on = builder.columns(hours, upper=capacity), builder.columns(hours, upper=1, integer=1)
    rows = builder.rows(hours, 0.0, 0.0)
    builder.add(rows, level, 1.0)
    builder.add(rows, level[period.previous], -law.keeps)
    builder.add(rows, charge, -law.one_way)
    builder.add(rows, discharge, 1.0 / law.one_way)
    builder.add(balances[store.carrier], charge, -1.0)
    builder.add(balances[store.carrier], discharge, 1.0)
    if case.carriers[case.carrier_index[store.carrier]].dump:
        at_most(builder, level, on, capacity)
        return
    at_most(builder, charge, on, power)
    rows = builder.rows(hours, upper=power)
    builder.add(rows, discharge, 1.0)
    builder.add(rows, on, power)

"""Solving a period: relaxed, for its hourly values, or for a schedule that whole units can run."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.commitment import Commitment, mend, units_needed
from mecp_cli.models.fleet import Fleet, Pooled, pool
from mecp_cli.models.lp import Lp, Vertex, certain
from mecp_cli.models.milp import Effort, solve_milp
from mecp_cli.models.operation import Operation, shortfall_penalty
from mecp_cli.models.period import Period
from mecp_cli.models.program import Index
from mecp_cli.models.rounding import Habit, Rounding
from mecp_cli.models.values import Values, co2_value, read_values
from mecp_cli.plan.plant import Plant
from mecp_cli.plan.schedule import Schedule

SLACK_NOISE = 1e-5
_PENALTY_STEP, _PENALTY_STEPS = 30.0, 4
_RESCUE_NODES = 50


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A period's LP. Where the fleet cannot serve it, `proof` holds the values that show so, one for each week."""

    model: Operation
    vertex: Vertex
    proof: tuple[Values, ...] | None

    @property
    def values(self) -> tuple[Values, ...]:
        return read_values(self.model, self.vertex)


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A period's schedules, one a week. Costs are weighted, and include the penalty where it does not work.

    No schedule costs less than `bound`, which is infinite where it is proven that none works.
    `failure` is the penalty paid, zero where it works.
    """

    schedules: tuple[Schedule, ...]
    cost: float
    relaxed_cost: float
    bound: float
    failure: float
    over_cap_kg: float
    co2_value: float
    proof: tuple[Values, ...] | None

    @property
    def works(self) -> bool:
        return self.failure == 0


def relax(period: Period, fleet: Fleet, lp: Lp, *, thrifty: bool = False) -> Relaxed:
    """Slack is left only where no operation avoids it, however dear."""
    penalty, proof = shortfall_penalty(period), None
    for step in range(_PENALTY_STEPS):
        model = Operation(period, fleet, penalty * _PENALTY_STEP**step, thrifty=thrifty)
        vertex = certain(lp.solve(model.program))
        if not _failure(model, vertex):
            break
        if step == 0:
            trial = Operation(period, fleet, None)
            least = certain(Lp().solve(trial.program))
            if _failure(trial, least):
                proof = read_values(trial, least)
                break
    return Relaxed(model, vertex, proof)


def dispatch(
    period: Period,
    plant: Plant,
    effort: Effort,
    *,
    tolerance: float,
    minimum_loads: bool = True,
    exact: bool = False,
    lp: Lp | None = None,
    habit: Habit | None = None,
) -> Dispatch:
    """Round the relaxed solution, trying harder while it is more than the share `tolerance` above the relaxed cost.

    The MILP solver takes over from there with `exact`, and wherever rounding finds no working schedule,
    unless `effort` allows it no nodes.
    """
    pooled = pool(plant)
    relaxed = relax(period, pooled.fleet, lp := lp or Lp(), thrifty=True)
    model, root = relaxed.model, relaxed.vertex
    if relaxed.proof is not None:
        best, bound = root, np.inf
    else:
        rounding = Rounding(model, lp, root, minimum_loads=minimum_loads)
        best, bound = rounding.best(tolerance * abs(root.cost), habit), root.cost
        if effort.nodes and (_failure(model, best) or (exact and best.cost - bound > effort.gap)):
            best, bound = _by_solver(model, rounding, best, effort if exact else _any_schedule(effort), minimum_loads)
            bound = max(bound, root.cost)
    return _dispatch(relaxed, pooled, plant, best, bound)


def relaxed_dispatch(period: Period, plant: Plant) -> Dispatch:
    """The relaxed solution as it is: its schedules may break every on/off rule."""
    pooled = pool(plant)
    relaxed = relax(period, pooled.fleet, Lp())
    return _dispatch(relaxed, pooled, plant, relaxed.vertex, np.inf if relaxed.proof else relaxed.vertex.cost)


def _dispatch(relaxed: Relaxed, pooled: Pooled, plant: Plant, best: Vertex, bound: float) -> Dispatch:
    model, root = relaxed.model, relaxed.vertex
    schedules = _schedules(model, pooled, plant, best.x)
    failure, over_cap = _failure(model, best), float(best.x[model.over_cap].sum())
    over_cap *= over_cap > SLACK_NOISE
    cost, relaxed_cost = (vertex.cost - float(model.thrift @ vertex.x) for vertex in (best, root))
    bound = max(bound - float(model.thrift @ best.x), relaxed_cost)
    return Dispatch(schedules, cost, relaxed_cost, bound, failure, over_cap, co2_value(model, root), relaxed.proof)


def _any_schedule(effort: Effort) -> Effort:
    return replace(effort, gap=1e15, nodes=_RESCUE_NODES)


def _by_solver(
    model: Operation, rounding: Rounding, start: Vertex, effort: Effort, minimum_loads: bool
) -> tuple[Vertex, float]:
    """The weekly MILP with its slacks forbidden. Returns the better of its answer and `start`, and its bound."""
    commitment = Commitment(model, minimum_loads=minimum_loads)
    commitment.program.upper[model.slacks] = 0.0
    answer = solve_milp(commitment.program, effort, None if _failure(model, start) else commitment.point(start.x))
    tries = [start]
    if answer.x is not None:
        # The solver's point may still buy and sell in an hour where that neither pays nor costs.
        tries.append(Vertex(answer.cost, answer.x[: len(start.x)], start.duals))
        if mend(model, tries[-1].x, commitment.bounds(answer.x), minimum_loads=minimum_loads):
            tries[-1] = rounding.within(commitment.bounds(answer.x))
    return min(tries, key=lambda vertex: (_failure(model, vertex) > 0, vertex.cost)), answer.bound


def _failure(model: Operation, vertex: Vertex) -> float:
    used = model.slacks[vertex.x[model.slacks] > SLACK_NOISE]
    return float(model.program.cost[used] @ vertex.x[used])


def _schedules(model: Operation, pooled: Pooled, plant: Plant, x: Array) -> tuple[Schedule, ...]:
    hours = model.period.hours
    x = np.where(x > 1e-9, x, 0.0)
    output, running = np.zeros((len(plant.devices), 2, hours)), np.zeros((len(plant.devices), 2, hours), np.int64)
    for g, (group, (block, share)) in enumerate(zip(plant.devices, pooled.devices, strict=True)):
        device = model.devices[block]
        for m, (mode, columns) in enumerate(zip(device.modes, device.output, strict=True)):
            if group.device.input:
                running[g, m] = np.minimum(units_needed(x[columns], mode.available_kw), group.units)
            else:
                running[g, m] = group.units * (x[columns] > 0)
            output[g, m] = share * x[columns] * (running[g, m] > 0)
    stores = np.zeros((3, len(plant.stores), hours))
    for s, (block, share) in enumerate(pooled.stores):
        store = model.stores[block]
        stores[:, s] = share * x[np.array([store.charge, store.discharge, store.level])]
    flows = np.zeros((4, len(model.case.carriers), hours))
    for k, carrier in model.carriers.items():
        blocks: tuple[Index, ...] = carrier.bought, carrier.sold, carrier.dumped, carrier.unserved
        for flow, columns in zip(flows, blocks, strict=True):
            flow[k] = x[columns] if len(columns) else 0.0
    flows[3][flows[3] <= SLACK_NOISE] = 0.0
    hourly: list[Any] = [output, running, *stores, *flows]
    return tuple(Schedule(*(array[..., span] for array in hourly)) for span in model.period.spans)

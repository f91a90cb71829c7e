"""Solving the dispatch LP, from the basis of a similar year or plant."""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.basis import Basis, gather
from mecp_cli.operation.commitment.decisions import implied_upper
from mecp_cli.operation.duals import ratchet_shares
from mecp_cli.operation.fleet import Fleet, behaviour
from mecp_cli.operation.layout import BankColumns, Block
from mecp_cli.operation.model import CAP_WEIGHT, Operation, shortfall_penalty
from mecp_cli.operation.shadow_price import CAP_NOISE, FIRST_STEP, Priced, bracket, next_price
from mecp_cli.operation.starts import cost_of_starts, start_cost
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import AT_LOWER, BASIC, Statuses, Vertex
from mecp_cli.solvers.program import Index
from mecp_cli.solvers.split_lp import SplitLp
from mecp_cli.weeks.week import MONTH_OF_HOUR

SLACK_NOISE = 1e-5
_PENALTY_STEPS = 4
_LAX = 3.0  # times the tolerance, for months that will be rounded: `commitment/` meets the cap in the end
_UNSEEN_STARTS = 6.0  # times the tolerance: what starts may cost before they get their rows, which slow the LP fivefold

Purpose = Literal["rough", "cuts", "check", "schedule", "polish"]
"""For the first two a cap's shadow price is only approached. The others settle whether the fleet serves the year."""
_CAP_PRICES: dict[Purpose, int] = {"rough": 3, "cuts": 3, "check": 24, "schedule": 24, "polish": 24}
SETTLING = ("check", "schedule", "polish")


class Relaxation:
    """A solved dispatch LP, which stays loaded.

    The first cap is met through its shadow price: as a row it makes every pivot twenty times dearer. `tried` are the
    prices, and `tolerance` the money by which the `best` of them may fall short of the LP's optimum.
    Where the fleet cannot serve the year, `rays` holds the duals that prove it, each with its weight on that cap.
    """

    def __init__(
        self, timeline: Timeline, fleet: Fleet, start: Basis | None, clock: Clock, tolerance: float, purpose: Purpose
    ) -> None:
        self.clock, self.penalty = clock, shortfall_penalty(timeline)
        self.cycling, self.earlier_pivots = bool(start and start.cycling), 0
        self.commitment = start.commitment if start else None
        tightened = _tightened_at_first(timeline, fleet, start, tolerance, purpose)
        while True:
            self.model = Operation(timeline, fleet, tightened, whole=purpose in ("schedule", "polish"))
            self.cap_value = start.cap_value if start and self.model.priced_cap else 0.0
            self._load(start)
            self.vertex = self.lp.optimum(clock)
            needed = {b.key for b in self.model.banks if b.key not in tightened and self._flows_both_ways(b)}
            needed |= set() if purpose == "rough" else self._starting_too_often(tightened, tolerance)
            if not needed:
                break
            start, tightened, self.earlier_pivots = self.basis(), tightened | needed, self.pivots
        is_lax = purpose == "schedule" and timeline.year is not None
        for _ in range(_PENALTY_STEPS):
            self.tried = self._meet_cap(tolerance * (_LAX if is_lax else 1.0), _CAP_PRICES[purpose], is_lax)
            short, over = self.shortfall(self.vertex.x) > 0, min(each.over_cap for each in self.tried) > CAP_NOISE
            over = over and purpose in SETTLING
            self.serves, self.rays = not (short or over), list(self._rays(short, over))
            if self.serves or self.rays:
                break
            self.penalty *= 30.0
            self.at_cap_value(self.cap_value)
        self.best = max(self.tried, key=lambda each: each.bound(each.cap_value))
        self.bound = self.best.bound(self.best.cap_value)
        is_off = self.tried[-1].bound(self.best.cap_value) > self.bound + is_lax * _LAX * tolerance
        if purpose in ("schedule", "polish") and self.serves and is_off:
            self.at_cap_value(self.best.cap_value)  # rounding starts here

    @property
    def pivots(self) -> int:
        return self.earlier_pivots + self.lp.pivots

    @property
    def dearest_cap(self) -> float:
        """The penalty on a unit over the cap."""
        return CAP_WEIGHT * self.penalty

    def cost(self, x: Array) -> float:
        """What the year costs at this point, without penalties."""
        return float(self.model.program.cost @ x) + self.model.constant

    def shortfall(self, x: Array) -> float:
        """The weighted slacks; 0 where the point serves the year."""
        return float(self.model.slack_cost @ (x * (x > SLACK_NOISE)))

    def over_cap(self, x: Array) -> float:
        return float(self.model.capped @ x) - self.model.room

    def at_cap_value(self, value: float) -> Priced:
        self.cap_value = value
        self.lp.set_cost(self.objective(value))
        self.vertex = self.lp.optimum(self.clock)
        return self._priced()

    def return_to(self, vertex: Vertex, statuses: tuple[Statuses, Statuses]) -> None:
        """Undo all changes of bounds since this optimum."""
        self.lp.set_bounds(self.model.program.lower, self.model.program.upper)
        self.lp.start_from(*statuses)
        self.vertex = vertex

    @contextmanager
    def held_at_the_cap(self, one: Array, other: Array) -> Iterator[None]:
        """With each month's share of the cap held at that of the blend of two points which just meets the cap."""
        capped, (first, second) = self.model.capped, (self.over_cap(x) for x in (one, other))
        blend, scale = one + (other - one) * first / (first - second), 1.0 / max(np.abs(capped).max(), 1e-12)
        self.lp.add_equations(
            scale * capped, scale * np.array([capped[part.columns] @ blend[part.columns] for part in self.lp.parts])
        )
        yield
        self.lp.delete_equations()

    def at_the_cap(self) -> Array:
        """The optimum of a fleet that serves the year: a blend of those on either side of the shadow price."""
        over, under = bracket(self.tried)
        assert under is not None
        if over is None:
            return under.vertex.x
        share = max(-under.over_cap, 0.0) / (over.over_cap - under.over_cap)
        return share * over.vertex.x + (1.0 - share) * under.vertex.x

    def _rays(self, short: bool, over: bool) -> Iterator[tuple[Array, float]]:
        """The basis's duals for the shortfall alone and for the cap, where they prove that it cannot be avoided."""
        model, program = self.model, self.model.program
        targets = [(model.slack_cost, 0.0, 0.0)] * short
        if over:
            cost = model.capped + self.penalty / self.cap_value * model.slack_cost
            targets.append((cost, 1.0, model.room))
        for cost, weight, allowed in targets:
            duals = self.lp.duals_at(cost)
            duals = np.where(program.row_upper < np.inf, duals, duals.clip(0.0))
            reduced = weight * model.capped - program.matrix.T @ duals
            gaining = (reduced < -1e-9) & (model.slack_cost == 0)
            if duals @ program.row_lower + reduced[gaining] @ implied_upper(model)[gaining] > allowed + 1e-9:
                yield duals, weight

    def _meet_cap(self, tolerance: float, most: int, is_lax: bool) -> list[Priced]:
        """Search for the shadow price until the year's cost is known within `tolerance`. Returns the prices tried."""
        tried, timeline = [self._priced()], self.model.timeline
        if is_lax and tried[0].over_cap <= CAP_NOISE and -tried[0].over_cap * self.cap_value * FIRST_STEP <= tolerance:
            return tried
        for _ in range(most):
            value = next_price(tried, self.model.room, 0.25 * timeline.dearest_kwh, self.dearest_cap, tolerance)
            if value is None:
                break
            tried.append(self.at_cap_value(value))
        return tried

    def objective(self, cap_value: float) -> Array:
        model = self.model
        return model.program.cost + model.thrift + self.penalty * model.slack_cost + cap_value * model.capped

    def basis(self) -> Basis:
        columns, rows = self.lp.statuses(self.vertex)
        model, hours = self.model, self.model.timeline.hours
        by_block = gather(columns, model.columns, hours, AT_LOWER), gather(rows, model.rows, hours, BASIC)
        return Basis(*by_block, self.cap_value, ratchet_shares(model, self.vertex.duals), self.cycling)

    def _priced(self) -> Priced:
        x, over = self.vertex.x, self.over_cap(self.vertex.x)
        return Priced(self.cap_value, self.vertex, self.cost(x) + self.penalty * self.shortfall(x), over)

    def _load(self, start: Basis | None) -> None:
        model, program = self.model, replace(self.model.program, cost=self.objective(self.cap_value))
        peak = max([1.0, *(float(bus.demand.max()) for bus in model.buses.values())])
        money = 2.0 ** round(math.log2(model.timeline.dearest_kwh * model.timeline.periods[0].weight / 4))
        amount = max(2.0 ** round(math.log2(peak / 4096)), 1.0)
        self.lp = SplitLp(program, *_parts(model), money, amount)
        if start is not None:
            self.lp.start_from(*start.statuses(model))

    def _flows_both_ways(self, bank: BankColumns) -> bool:
        """Whether the optimum breaks the rows that this bank does not have yet."""
        x, bus = self.vertex.x, self.model.buses[bank.bank.store.carrier]
        charge, discharge = x[bank.charge], x[bank.discharge]
        others = sum(flow.rate * x[flow.columns] for flow in bus.inflows) - discharge
        excess = np.maximum(charge + discharge - bank.power_kw, charge - others).clip(0.0)
        timeline = self.model.timeline
        return bool(timeline.dearest_kwh * excess @ timeline.weights > 1e-5 * abs(self.vertex.cost) + 1e-9)

    def _starting_too_often(self, tightened: set[Hashable], tolerance: float) -> set[str]:
        """The variants that need the rows of their starts. Cuts and schedules count the others' starts all the same."""
        unseen = [each for each in self.model.devices if each.units.device.name not in tightened]
        costs = cost_of_starts(unseen, self.model.timeline, self.vertex.x)
        names = sorted(costs, key=costs.__getitem__)
        totals = np.cumsum([costs[name] for name in names])
        return {name for name, total in zip(names, totals, strict=True) if total > _UNSEEN_STARTS * tolerance}


def _tightened_at_first(
    timeline: Timeline, fleet: Fleet, start: Basis | None, tolerance: float, purpose: Purpose
) -> set[Hashable]:
    """As in the `start`, less the variants of which there is only a trace. A polish weighs all starts."""
    tightened = start.tightened if start else set()
    if purpose == "polish":
        return tightened | {units.device.name for units in fleet.devices}
    most = timeline.weights.sum() / 2
    present = {u.device.name for u in fleet.devices if most * u.count * start_cost(u.device, timeline) > tolerance}
    return tightened & (present | {behaviour(bank.store) for bank in fleet.banks})


def _parts(model: Operation) -> tuple[Index, Index]:
    """For each column and row, its month if those stand alone, and else 0."""
    of_column, of_row = np.zeros(len(model.program.cost), np.intp), np.zeros(len(model.program.row_lower), np.intp)
    if model.timeline.year:
        for parts, blocks in ((of_row, model.rows), (of_column, model.columns)):
            for block in blocks.values():
                parts[block.index] = _month(block)
    return of_column, of_row


def _month(block: Block) -> Index | int:
    return MONTH_OF_HOUR[block.places] if block.hourly else block.places if block.span == "month" else -1

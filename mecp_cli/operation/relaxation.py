"""Solving the dispatch LP, from the basis of a similar year or plant."""

import math
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.decisions import implied_upper
from mecp_cli.operation.fleet import Fleet
from mecp_cli.operation.model import BankColumns, Block, Operation, shortfall_penalty
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import AT_LOWER, BASIC, Statuses, Vertex
from mecp_cli.solvers.program import Index
from mecp_cli.solvers.split_lp import SplitLp
from mecp_cli.weeks.week import MONTH_OF_HOUR

SLACK_NOISE = 1e-5
CAP_NOISE = 1e-3
_LEAST_PLACES = 13
_PENALTY_STEPS = 4
_FIRST_STEP = 0.15

Purpose = Literal["rough", "cuts", "check", "schedule"]
"""For the first two the shadow price of CO2 is only approached. The others settle whether the fleet serves the year."""
_CO2_PRICES: dict[Purpose, int] = {"rough": 1, "cuts": 2, "check": 24, "schedule": 24}
SETTLING = ("check", "schedule")


@dataclass(frozen=True, eq=False)
class Basis:
    """Simplex statuses by block and hour, so that they fit any fleet.

    The rest are hints: the shadow price of CO2, each carrier's yearly peak charge as it falls on the months, and
    whether `dispatch` had to cycle the stores.
    """

    columns: Mapping[Hashable, Statuses]
    rows: Mapping[Hashable, Statuses]
    co2_value: float
    peak_shares: Mapping[str, Array]
    cycling: bool = False

    @property
    def one_way(self) -> set[Hashable]:
        """The banks whose rows against opposite flows were of use."""
        named = ((key, statuses) for key, statuses in self.rows.items() if isinstance(key, tuple))
        return {key[1] for key, statuses in named if key[0] in ("power", "charging") and (statuses != BASIC).any()}

    def repeated(self, hours: Index) -> "Basis":
        """For a longer timeline, each of whose hours is like one of these."""

        def stretched(key: Hashable, statuses: Statuses) -> Statuses:
            by_month = isinstance(key, tuple) and key[0] in ("peaks", "year's peak")
            return np.resize(statuses, len(hours)) if by_month else statuses[hours]

        columns, rows = (
            {key: stretched(key, each) for key, each in blocks.items()} for blocks in (self.columns, self.rows)
        )
        return Basis(columns, rows, self.co2_value, self.peak_shares)


@dataclass(frozen=True, eq=False)
class Priced:
    """The LP's optimum at one shadow price of CO2. `cost` holds the penalties and not that price."""

    co2_value: float
    vertex: Vertex
    cost: float
    over_cap_kg: float

    def bound(self, co2_value: float) -> float:
        """The Lagrangian at this point and another price."""
        return self.cost + (co2_value * self.over_cap_kg if co2_value else 0.0)


class Relaxation:
    """A solved dispatch LP, which stays loaded.

    A CO2 cap is met through its shadow price: as a row it makes every pivot twenty times dearer. `tried` are the
    prices, and `tolerance` the money by which the `best` of them may fall short of the LP's optimum.
    Where the fleet cannot serve the year, `rays` holds the duals that prove it, each with its weight on CO2.
    """

    def __init__(
        self, timeline: Timeline, fleet: Fleet, start: Basis | None, clock: Clock, tolerance: float, purpose: Purpose
    ) -> None:
        self.clock, self.penalty = clock, shortfall_penalty(timeline)
        self.co2_value = start.co2_value if start and timeline.co2_cap_kg < np.inf else 0.0
        self.cycling, self.earlier_pivots = bool(start and start.cycling), 0
        one_way = start.one_way if start else set()
        while True:
            self.model = Operation(timeline, fleet, one_way, whole=purpose == "schedule")
            self._load(start)
            self.vertex = self.lp.optimum(clock)
            needed = {bank.key for bank in self.model.banks if bank.key not in one_way and self._flows_both_ways(bank)}
            if not needed:
                break
            start, one_way, self.earlier_pivots = self.basis(), one_way | needed, self.pivots
        for _ in range(_PENALTY_STEPS):
            self.tried = self._meet_cap(tolerance, _CO2_PRICES[purpose])
            short, over = self.shortfall(self.vertex.x) > 0, min(each.over_cap_kg for each in self.tried) > CAP_NOISE
            over = over and purpose in SETTLING
            self.serves, self.rays = not (short or over), list(self._rays(short, over))
            if self.serves or self.rays:
                break
            self.penalty *= 30.0
            self.at_co2_value(self.co2_value)
        self.best = max(self.tried, key=lambda each: each.bound(each.co2_value))
        self.bound = self.best.bound(self.best.co2_value)

    @property
    def pivots(self) -> int:
        return self.earlier_pivots + self.lp.pivots

    @property
    def dearest_co2(self) -> float:
        """The penalty on a kg over the cap."""
        return 0.1 * self.penalty

    def cost(self, x: Array) -> float:
        """What the year costs at this point, without penalties."""
        return float(self.model.program.cost @ x) + self.model.constant

    def shortfall(self, x: Array) -> float:
        """The weighted slacks; 0 where the point serves the year."""
        return float(self.model.slack_cost @ (x * (x > SLACK_NOISE)))

    def over_cap_kg(self, x: Array) -> float:
        return float(self.model.co2_kg @ x) + self.model.constant_co2_kg - self.model.timeline.co2_cap_kg

    def at_co2_value(self, value: float) -> Priced:
        self.co2_value = value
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
        """With each month's CO2 held at that of the blend of two points which just meets the cap."""
        co2, (first, second) = self.model.co2_kg, (self.over_cap_kg(x) for x in (one, other))
        blend, scale = one + (other - one) * first / (first - second), 1.0 / max(np.abs(co2).max(), 1e-12)
        self.lp.add_equations(
            scale * co2, scale * np.array([co2[part.columns] @ blend[part.columns] for part in self.lp.parts])
        )
        yield
        self.lp.delete_equations()

    def at_the_cap(self) -> Array:
        """The optimum of a fleet that serves the year: a blend of those on either side of the shadow price."""
        over, under = _bracket(self.tried)
        assert under is not None
        if over is None:
            return under.vertex.x
        share = max(-under.over_cap_kg, 0.0) / (over.over_cap_kg - under.over_cap_kg)
        return share * over.vertex.x + (1.0 - share) * under.vertex.x

    def _rays(self, short: bool, over: bool) -> Iterator[tuple[Array, float]]:
        """The basis's duals for the shortfall alone and for the CO2, where they prove that it cannot be avoided."""
        model, program = self.model, self.model.program
        targets = [(model.slack_cost, 0.0, 0.0)] * short
        if over:
            cost = model.co2_kg + self.penalty / self.co2_value * model.slack_cost
            targets.append((cost, 1.0, model.timeline.co2_cap_kg - model.constant_co2_kg))
        for cost, co2, allowed in targets:
            duals = self.lp.duals_at(cost)
            duals = np.where(program.row_upper < np.inf, duals, duals.clip(0.0))
            reduced = co2 * model.co2_kg - program.matrix.T @ duals
            gaining = (reduced < -1e-9) & (model.slack_cost == 0)
            if duals @ program.row_lower + reduced[gaining] @ implied_upper(model)[gaining] > allowed + 1e-9:
                yield duals, co2

    def _meet_cap(self, tolerance: float, most: int) -> list[Priced]:
        """Search for the shadow price until the year's cost is known within `tolerance`. Returns the prices tried.

        The Lagrangian is concave in the price. Each step goes to where the tangents on its two sides meet.
        """
        tried = [self._priced()]
        for _ in range(most):
            over, under = _bracket(tried)
            step = _FIRST_STEP * 3.0 ** (len(tried) - 1)
            if over and under:
                value = (under.cost - over.cost) / (over.over_cap_kg - under.over_cap_kg)
                known = max(each.bound(each.co2_value) for each in (over, under))
                if over.bound(value) - known <= tolerance or not over.co2_value < value < under.co2_value:
                    break
            elif over and over.co2_value < self.dearest_co2:
                value = min(
                    max(over.co2_value, 0.25 * self.model.timeline.dearest_kwh) * (1.0 + step), self.dearest_co2
                )
            elif under and under.cost - under.bound(under.co2_value) > tolerance:
                value = under.co2_value / (1.0 + step) if step < 4 else 0.0
            else:
                break
            tried.append(self.at_co2_value(value))
        return tried

    def objective(self, co2_value: float) -> Array:
        model = self.model
        return model.program.cost + model.thrift + self.penalty * model.slack_cost + co2_value * model.co2_kg

    def basis(self) -> Basis:
        columns, rows = self.lp.statuses(self.vertex)
        model, places = self.model, max(self.model.timeline.hours, _LEAST_PLACES)
        by_block = _gather(columns, model.columns, places, AT_LOWER), _gather(rows, model.rows, places, BASIC)
        links = {name: model.rows.get(("year's peak", name)) for name in model.buses}
        rents = {name: self.vertex.duals[rows.index] for name, rows in links.items() if rows}
        shares = {
            **model.timeline.shares,
            **{name: rent / rent.sum() for name, rent in rents.items() if rent.sum() > 0},
        }
        return Basis(*by_block, self.co2_value, shares, self.cycling)

    def _priced(self) -> Priced:
        x, over = self.vertex.x, self.over_cap_kg(self.vertex.x)
        return Priced(self.co2_value, self.vertex, self.cost(x) + self.penalty * self.shortfall(x), over)

    def _load(self, start: Basis | None) -> None:
        model, program = self.model, replace(self.model.program, cost=self.objective(self.co2_value))
        peak = max([1.0, *(float(bus.demand.max()) for bus in model.buses.values())])
        money = 2.0 ** round(math.log2(model.timeline.dearest_kwh * model.timeline.periods[0].weight / 4))
        amount = max(2.0 ** round(math.log2(peak / 4096)), 1.0)
        self.lp = SplitLp(program, *_parts(model), money, amount)
        if start is not None:
            columns = _spread(start.columns, model.columns, len(program.cost), AT_LOWER)
            self.lp.start_from(columns, _spread(start.rows, model.rows, len(program.row_lower), BASIC))

    def _flows_both_ways(self, bank: BankColumns) -> bool:
        """Whether the optimum breaks the rows that this bank does not have yet."""
        x, bus = self.vertex.x, self.model.buses[bank.bank.store.carrier]
        charge, discharge = x[bank.charge], x[bank.discharge]
        others = sum(flow.rate * x[flow.columns] for flow in bus.inflows) - discharge
        excess = np.maximum(charge + discharge - bank.power_kw, charge - others).clip(0.0)
        timeline = self.model.timeline
        return bool(timeline.dearest_kwh * excess @ timeline.weights > 1e-5 * abs(self.vertex.cost) + 1e-9)


def _parts(model: Operation) -> tuple[Index, Index]:
    """For each column and row, its month if those stand alone, and else 0."""
    of_column, of_row = np.zeros(len(model.program.cost), np.intp), np.zeros(len(model.program.row_lower), np.intp)
    if model.timeline.year:
        for block in model.rows.values():
            of_row[block.index] = MONTH_OF_HOUR[block.places] if block.hourly else -1
        for block in model.columns.values():
            of_column[block.index] = MONTH_OF_HOUR[block.places] if block.hourly else [*range(12), -1]
    return of_column, of_row


def _bracket(tried: list[Priced]) -> tuple[Priced | None, Priced | None]:
    """The highest price that leaves the year over the cap, and the lowest that does not."""
    over = [each for each in tried if each.over_cap_kg > CAP_NOISE]
    under = [each for each in tried if each not in over]
    return max(over, key=_value, default=None), min(under, key=_value, default=None)


def _value(priced: Priced) -> float:
    return priced.co2_value


def _gather(statuses: Statuses, blocks: Mapping[Hashable, Block], places: int, absent: int) -> dict[Hashable, Statuses]:
    gathered = {key: np.full(places, absent, np.int8) for key in blocks}
    for key, block in blocks.items():
        gathered[key][block.places] = statuses[block.index]
    return gathered


def _spread(known: Mapping[Hashable, Statuses], blocks: Mapping[Hashable, Block], count: int, new: int) -> Statuses:
    statuses = np.full(count, new, np.int8)
    for key, block in blocks.items():
        if key in known:
            statuses[block.index] = known[key][block.places]
    return statuses

"""A plant's year without its on/off decisions, solved from the basis of a similar year or plant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.caps import Solved, solve_with_caps
from mecp_cli.dispatch.decisions import directions_of
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.dispatch.windows import Basis, Windows, short_edges, whole_edges
from mecp_cli.model.duality import Prices
from mecp_cli.model.statement import Name
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Index
from mecp_cli.tuning import TUNING

_MATTERS = 1e-3
"""Of all demand."""
_LONGER = 3
LAX = 5.0
"""Times the tolerance, for the LPs that are rounded. The caps are met closely once all is decided."""
PENALTY_STEP = 100.0
"""By how much the penalty on the slacks rises where it proves too low."""


@dataclass(frozen=True, eq=False)
class Start:
    """What a solved year hands to another. `stride` makes one window of so many."""

    basis: Basis | None
    cap_prices: Mapping[Name, float]
    stride: int = 1


@dataclass(frozen=True)
class Request:
    """How a year is to be solved. `tolerance` is the money by which a search for the caps' prices may miss.

    A year that `is_in_windows` stays in the shortest, whatever that loses.
    """

    tolerance: float
    is_whole: bool = False
    is_rough: bool = False
    is_in_windows: bool = False
    penalty_times: float = 1.0
    thrift: bool = True
    cap_margins: Array | float = 0.0


@dataclass(frozen=True, eq=False)
class Relaxation:
    """`cost` is what the windows were given: with thrift, and with the `penalty` on the slacks."""

    windows: Windows
    cost: Array
    penalty: float
    solved: Solved
    stride: int = 1

    @property
    def plant(self) -> PlantProgram:
        return self.windows.plant

    @property
    def x(self) -> Array:
        return self.solved.x

    @property
    def is_whole(self) -> bool:
        return len(self.windows.edges) == 2

    @property
    def falls_short(self) -> bool:
        return bool(self.plant.falls_short(self.x).any())

    @property
    def needs_every_row(self) -> bool:
        """Whether opposite flows run at once in hours in which they were not expected to pay."""
        x = self.solved.optimum.x
        directions = directions_of(self.plant)
        both_kwh = sum(x[each.inflow][each.breaches(x) & ~each.either.tempting].sum() for each in directions)
        return bool(not self.falls_short and both_kwh > _MATTERS * self.plant.right[self.plant.is_equation].sum())

    @property
    def year_cost(self) -> float:
        return float(self.plant.cost @ self.x) + self.plant.model.constant

    def prices(self) -> Prices:
        duals = self.solved.optimum.duals
        return {row.name: duals[places[0]].copy() for row, places in self.plant.rows.items()}

    def start(self) -> Start:
        prices = zip(self.plant.caps, self.solved.cap_prices.tolist(), strict=True)
        return Start(self.solved.optimum.basis(self.plant), {cap.name: price for cap, price in prices}, self.stride)

    def within(self, bounds: tuple[Array, Array], request: Request, clock: Clock) -> "Relaxation | None":
        """The same windows again, under other bounds on the columns."""
        solved = _solved(self.windows, self.cost, bounds, self.solved.cap_prices, request, clock)
        return None if solved is None else replace(self, solved=solved)


def relax(plant: PlantProgram, start: Start | None, request: Request, clock: Clock) -> Relaxation:
    """In windows that are each a cycle. They grow while their joints take too much from the bound.

    A whole year with no start begins with its windows' bases.
    """
    start = start or Start(None, {})
    short = short_edges(plant)
    is_whole = request.is_whole or (_is_tied_together(plant) and not request.is_in_windows)
    if is_whole and len(short) > 2 and start.basis is None:
        start = relax(plant, start, Request(np.inf, is_in_windows=True), clock).start()
    stride = 1 if request.is_in_windows else start.stride
    while True:
        edges = whole_edges(plant) if is_whole else np.append(short[:-1:stride], short[-1])
        found = solve(plant, edges, None, (plant.lower, plant.upper), start, request, clock)
        assert found is not None
        found = replace(found, stride=stride)
        loss = found.windows.loss_at_joints(found.solved.optimum.duals)
        scale = max(1.0, abs(found.year_cost) / plant.usual_cost)
        if found.falls_short or loss <= TUNING.joint_loss * request.tolerance * scale:
            return found
        start = found.start()
        stride *= _LONGER


def solve(
    plant: PlantProgram,
    edges: Index,
    joints: Array | None,
    bounds: tuple[Array, Array],
    start: Start | None,
    request: Request,
    clock: Clock,
) -> Relaxation | None:
    """None where the `joints` leave no point."""
    is_small = len(edges) == 2 and plant.needed.sum() <= TUNING.rows_a_window
    windows = Windows(plant, edges, start.basis if start else None, is_small=is_small)
    windows.joints = joints if len(edges) > 2 else None
    penalty = plant.penalty * request.penalty_times
    cost = plant.cost + request.thrift * plant.thrift + penalty * plant.shortfall
    prices = np.array([start.cap_prices.get(cap.name, 0.0) if start else 0.0 for cap in plant.caps])
    solved = _solved(windows, cost, bounds, prices, request, clock)
    return None if solved is None else Relaxation(windows, cost, penalty, solved)


def _solved(
    windows: Windows, cost: Array, bounds: tuple[Array, Array], prices: Array, request: Request, clock: Clock
) -> Solved | None:
    return solve_with_caps(
        windows, cost, bounds, prices, request.tolerance, clock, rough=request.is_rough, margins=request.cap_margins
    )


def _is_tied_together(plant: PlantProgram) -> bool:
    """By a ratchet, or by a seasonal store."""
    has_ratchet = any(column.span == "year" and column.shortfall is None for column in plant.columns)
    peak_kw = float(plant.right[plant.is_equation].max(initial=0.0))
    levels = [plant.largest(each.level) for each in plant.model.buffers if each.is_slow and each.level in plant.columns]
    return has_ratchet or max(levels, default=0.0) > TUNING.seasonal_hours * peak_kw

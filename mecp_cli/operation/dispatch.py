"""A real schedule for a plant, from its solved relaxation."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.polish import Polish, polished
from mecp_cli.operation.commitment.quick import rounded, rounded_by_months
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.months import as_one_year
from mecp_cli.operation.relaxation import CAP_NOISE, SLACK_NOISE, Relaxation
from mecp_cli.operation.schedules import schedules_of
from mecp_cli.plan.plant import Plant
from mecp_cli.plan.schedule import YearTotals, pack, year_totals

_RESCUE_HOURS = 24


@dataclass(frozen=True)
class Miss:
    """The worst hour of a carrier: `kw` are unserved or, with `surplus`, have nowhere to go."""

    carrier: str
    hour: int
    kw: float
    surplus: bool


@dataclass(frozen=True, eq=False)
class Dispatch:
    """One year of a plant. Costs leave out the fixed charges.

    No schedule costs less than `bound`, which is infinite where it is proven that none works. `enough` tells whether
    the plant would do if its units were divisible; if not, the schedules are those of the relaxation.
    `co2_duals` say how a plant that only its on/off decisions take over the cap could emit less.
    """

    schedules: bytes
    totals: YearTotals
    cost: float
    relaxed_cost: float
    bound: float
    enough: bool
    misses: tuple[Miss, ...]
    over_cap_kg: float
    co2_duals: Duals | None = None

    @property
    def works(self) -> bool:
        return not self.misses and not self.over_cap_kg

    def or_better(self, other: "Dispatch | None") -> "Dispatch":
        """Of two for the same year and plant: the better schedule, with the higher bound."""
        if other is None:
            return self
        best = min(self, other, key=lambda each: (not each.works, each.cost))
        bound = max(self.bound, other.bound)
        return replace(best, bound=min(bound, best.cost) if best.works else bound)


def relaxed_dispatch(relaxation: Relaxation, plant: Plant) -> Dispatch:
    """The relaxation's solution as it is: it may break every on/off rule."""
    x = relaxation.at_the_cap() if relaxation.serves else relaxation.vertex.x
    return _dispatch(relaxation, plant, x, relaxation.bound if relaxation.serves else np.inf)


def dispatch(relaxation: Relaxation, plant: Plant, tolerance: float, polish: Polish | None = None) -> Dispatch:
    """`tolerance` is the money that a quick schedule may lose."""
    if not relaxation.serves:
        return relaxed_dispatch(relaxation, plant)
    x, co2_duals = None, None
    if relaxation.model.timeline.year:
        basis = relaxation.basis()
        x = rounded_by_months(relaxation, tolerance)
        if x is None or polish:
            relaxation = as_one_year(relaxation, basis, tolerance / 5, "schedule")
            if not relaxation.serves:
                return relaxed_dispatch(relaxation, plant)
    bound = relaxation.bound
    if x is None:
        x, co2_duals = rounded(relaxation, tolerance)
    if polish or relaxation.shortfall(x):
        polish = polish or Polish(np.inf, _RESCUE_HOURS, 20, prove=False, deadline=np.inf)
        x, bound = polished(relaxation, x, polish)
    return replace(_dispatch(relaxation, plant, x, bound), co2_duals=co2_duals)


def _dispatch(relaxation: Relaxation, plant: Plant, x: Array, bound: float) -> Dispatch:
    model, timeline = relaxation.model, relaxation.model.timeline
    schedules = schedules_of(model, plant, x)
    totals = year_totals(model.case, timeline.y, plant, (timeline.year or timeline).periods, schedules)
    misses = tuple(
        Miss(name, int(x[columns].argmax()), float(x[columns].max()), columns is bus.surplus)
        for name, bus in model.buses.items()
        for columns in (bus.unserved, bus.surplus)
        if len(columns) and x[columns].max() > SLACK_NOISE
    )
    over, cost = relaxation.over_cap_kg(x), totals.cost - float(totals.fixed_charges.sum())
    over = over if over > CAP_NOISE else 0.0
    bound = bound if misses or over else min(bound, cost)
    return Dispatch(pack(schedules), totals, cost, relaxation.bound, bound, relaxation.serves, misses, over)

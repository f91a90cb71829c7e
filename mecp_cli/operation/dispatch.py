"""A real schedule for a plant, from its solved relaxation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.polish import Polish, polished
from mecp_cli.operation.commitment.quick import rounded, rounded_by_months
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.months import as_one_year
from mecp_cli.operation.relaxation import SLACK_NOISE, Relaxation
from mecp_cli.operation.schedules import schedules_of
from mecp_cli.operation.shadow_price import CAP_NOISE
from mecp_cli.plan.plant import Plant
from mecp_cli.plan.schedule import YearTotals, pack, year_totals
from mecp_cli.solvers.bounds import checked_bound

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
    `excess` is what it is over each cap that it passes, by `Cap.carrier`. `cap_duals` say how a plant that only its
    on/off decisions take over a cap could keep it. With `given_up`, more patience might keep it too.
    """

    schedules: bytes
    totals: YearTotals
    cost: float
    relaxed_cost: float
    bound: float
    enough: bool
    misses: tuple[Miss, ...]
    excess: Mapping[str | None, float]
    cap_duals: Duals | None = None
    outages: Mapping[str, "Dispatch"] = field(default_factory=dict)
    given_up: bool = False

    @property
    def works(self) -> bool:
        return not self.misses and not self.excess and all(outage.works for outage in self.outages.values())

    @property
    def over_cap_kg(self) -> float:
        return self.excess.get(None, 0.0)

    def with_outages(self, outages: Mapping[str, "Dispatch"]) -> "Dispatch":
        """The year works only if they all do."""
        bound = np.inf if any(each.bound == np.inf for each in outages.values()) else self.bound
        enough = self.enough and all(each.enough for each in outages.values())
        return replace(self, outages=outages, bound=bound, enough=enough)

    def or_better(self, other: "Dispatch | None") -> "Dispatch":
        """Of two for the same year and plant: the better schedule, with the higher bound."""
        if other is None:
            return self
        best = min(self, other, key=lambda each: (not each.works, each.given_up, each.cost))
        bound = max(self.bound, other.bound)
        return replace(best, bound=checked_bound(bound, best.cost, best.totals.turnover) if best.works else bound)


def relaxed_dispatch(relaxation: Relaxation, plant: Plant) -> Dispatch:
    """The relaxation's solution as it is: it may break every on/off rule."""
    x = relaxation.at_the_cap() if relaxation.serves else relaxation.vertex.x
    return _dispatch(relaxation, plant, x, relaxation.bound if relaxation.serves else np.inf)


def dispatch(
    relaxation: Relaxation, plant: Plant, tolerance: float, polish: Polish | None = None, *, hasty: bool = False
) -> Dispatch:
    """`tolerance` is the money that a quick schedule may lose. A `hasty` one gives up a cap that costs more."""
    if not relaxation.serves:
        return relaxed_dispatch(relaxation, plant)
    quick = None
    if relaxation.model.timeline.year:
        basis = relaxation.basis()
        quick = rounded_by_months(relaxation, tolerance, hasty)
        if quick is None or polish:
            relaxation = as_one_year(relaxation, basis, tolerance / 5, "polish" if polish else "schedule")
            if not relaxation.serves:
                return relaxed_dispatch(relaxation, plant)
    bound = relaxation.bound
    x, cap_duals = quick or rounded(relaxation, tolerance, hasty)
    given_up = hasty and relaxation.over_cap(x) > CAP_NOISE
    if polish or relaxation.shortfall(x) and not given_up:
        polish = polish or Polish(np.inf, _RESCUE_HOURS, 20, prove=False, deadline=np.inf)
        x, bound = polished(relaxation, x, polish)
    return replace(_dispatch(relaxation, plant, x, bound), cap_duals=cap_duals, given_up=given_up)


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
    over = {model.priced_cap: relaxation.over_cap(x)} if model.priced_cap and relaxation.over_cap(x) > CAP_NOISE else {}
    over |= {cap: float(x[slack[0]]) for cap, slack in model.over_caps.items() if x[slack[0]] > SLACK_NOISE}
    excess = {cap.carrier: amount / cap.scale for cap, amount in over.items()}
    cost = totals.cost - float(totals.fixed_charges.sum())
    bound = bound if misses or excess else checked_bound(bound, cost, totals.turnover)
    return Dispatch(pack(schedules), totals, cost, relaxation.bound, bound, relaxation.serves, misses, excess)

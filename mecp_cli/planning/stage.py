"""The years of one weather on one set of hours, with the connections that each year has.

A site that is without some carriers has subproblems of its own, whose cuts hold only then. Each is lifted: for each of
those carriers that is connected after all, it drops by so much that it lies below a floor that holds for any plan.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mecp_cli.benders.problem import Cut
from mecp_cli.case.bills import Calendar, monthly_bill
from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.invest.states import States
from mecp_cli.model.duality import Plane
from mecp_cli.planning.subproblems import Subproblems, YearCut
from mecp_cli.solvers.program import Mask

_NEGLIGIBLE = 10.0
"""Times a cut's constant, for an absurd plant: a thousandth of it for one that is as large as the peak."""


@dataclass(frozen=True, eq=False)
class Stage:
    """Its years are the subproblems from `first` on, and count by their `weights`. `weather` goes by `weathers`.

    One that is without some carriers has the `connected` stage that it comes from.
    """

    subproblems: Subproblems
    first: int
    weights: Array
    states: States
    weather: int
    connected: "Stage | None" = None
    _unconnected: dict[frozenset[str], "Stage"] = field(default_factory=dict, init=False)

    @property
    def numbers(self) -> slice:
        return slice(self.first, self.first + len(self.weights))

    @property
    def family(self) -> list["Stage"]:
        """Itself, and those that have come from it so far."""
        return [self, *self._unconnected.values()]

    def untried(self, states: Sequence[Array]) -> Mask:
        """The years that are without carriers for which no stage has been made yet."""
        return np.array([self.states.without(state) not in self._unconnected for state in states[self.numbers]])

    def plants(self, states: Sequence[Array]) -> Array:
        return self.states.plants(states[self.numbers])

    def without(self, carriers: frozenset[str]) -> "Stage":
        if carriers and carriers not in self._unconnected:
            subproblems = self.subproblems.without(carriers)
            self._unconnected[carriers] = replace(self, subproblems=subproblems, connected=self)
        return self._unconnected.get(carriers, self)

    def by_connections(self, states: Sequence[Array], unless: Mask | bool = False) -> dict["Stage", Mask]:
        """The stages that these states are in, each with its years. The years `unless` count as connected."""
        own = zip(states[self.numbers], np.broadcast_to(unless, len(self.weights)), strict=True)
        stages = [self if is_left else self.without(self.states.without(state)) for state, is_left in own]
        return {stage: np.array([each is stage for each in stages]) for stage in dict.fromkeys(stages)}

    def cuts(self, cuts: Iterable[YearCut]) -> Iterator[Cut]:
        """For the master problem."""
        cut_off = self.subproblems.cut_off
        for cut in cuts:
            y = cut.y
            idle = {} if cut.is_feasibility else {name: -bills[y] for name, bills in self._idle_bills.items()}
            for slopes, drop in self._lifted(cut):
                slopes = self.states.slopes(slopes, idle | dict.fromkeys(cut_off, drop))
                yield Cut(self.first + y, cut.plane.constant - drop * len(cut_off), slopes, cut.is_feasibility)

    def _lifted(self, cut: YearCut) -> Iterator[tuple[Array, float]]:
        """Slopes, and the most by which the cut then lies above the floor.

        An asset without a limit may have a higher slope than in the floor, as PV does that can no longer be sold. One
        cut then takes the floor's slope, and is too low. Another is exact, but says nothing of a part of a connection.
        """
        plane = cut.plane
        if self.connected is None:
            yield plane.slopes, 0.0
            return
        floor = Plane(0.0, 0.0 * plane.slopes) if cut.is_feasibility else self.connected.subproblems.flattest[cut.y]
        drop = plane.constant - floor.constant
        lowered = plane.slopes.copy()
        unlimited = 0.0
        for asset, most in self.subproblems.largest[cut.y].items():
            excess = (plane.slopes - floor.slopes)[asset.slots].clip(0.0)
            if most < np.inf:
                drop += most * excess.max()
            else:
                lowered[asset.slots] -= excess
                unlimited += self.states.absurd_size * excess.max()
        yield lowered, max(drop, 0.0)
        if unlimited > _NEGLIGIBLE * abs(plane.constant):
            yield plane.slopes, max(drop + unlimited, 0.0)

    @cached_property
    def _idle_bills(self) -> dict[str, list[float]]:
        """By carrier and year: the most that peak charges take while nothing is bought. They end with it."""
        timeline = self.subproblems.models[0].timeline
        calendar = Calendar(timeline.periods)
        idle = np.zeros(timeline.hours)
        carriers = [each for each in map(timeline.case.carrier, self.states.cut_off) if each.swing_kw is not None]

        def bill(carrier: Carrier, y: int) -> float:
            return float(monthly_bill(carrier, y, calendar, idle, idle, carrier.swing_kw).peak_charges.clip(0.0).sum())

        return {each.name: [bill(each, y) for y in self.subproblems.years] for each in carriers}

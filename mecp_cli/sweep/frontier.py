"""The plans from the cheapest to the cleanest, and which price on CO2 to try next.

The plan for a notional price p has the least cost + p × tonnes. Between two such plans, the price at which they
tie finds the plan furthest below the straight line that joins them, if there is one.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from mecp_cli.sweep.answer import Answer

WEIGHT_OF_CO2 = 10
"""At the highest price, the cheapest plan's CO2 weighs this many times its cost."""
_ALIKE = 1e-3  # of the cheapest plan's CO2
_TRIES_A_PLAN = 2


@dataclass(frozen=True)
class Point:
    price_per_t: float
    answer: Answer

    @property
    def co2_t(self) -> float:
        return self.answer.co2_t

    @property
    def cost(self) -> float:
        """Without the notional payment."""
        return self.answer.cost - self.price_per_t * self.co2_t


@dataclass(frozen=True)
class Step:
    """A point against the cheapest plan and the plan before it. It is `dominated` if another is cleaner and cheaper."""

    point: Point
    extra_cost: float
    avoided_t: float
    cost_per_further_t: float | None
    dominated: bool


@dataclass
class Frontier:
    """`tried` starts with the base plan, at a price of 0."""

    wanted: int
    tried: list[Point] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tried[0].answer.name

    @property
    def points(self) -> list[Point]:
        """The plans that differ in CO2, highest first. Of two alike, the one found first."""
        found: list[Point] = []
        for point in (point for point in self.tried if point.answer.has_plan):
            if all(abs(point.co2_t - other.co2_t) > _ALIKE * abs(found[0].co2_t) for other in found):
                found.append(point)
        return sorted(found, key=lambda point: -point.co2_t)

    @property
    def failed(self) -> list[Point]:
        return [point for point in self.tried[1:] if not point.answer.has_plan]

    @property
    def steps(self) -> list[Step]:
        points, steps = self.points, list[Step]()
        for k, point in enumerate(points):
            dominated = any(cleaner.cost <= point.cost for cleaner in points[k + 1 :])
            before = next((step.point for step in reversed(steps) if not step.dominated), None)
            further = _slope(before, point) if before and not dominated else None
            steps.append(Step(point, point.cost - points[0].cost, points[0].co2_t - point.co2_t, further, dominated))
        return steps

    def next_prices(self) -> list[float]:
        """First the highest price, then one for each stretch, the widest first. None once the frontier is done."""
        base, points = self.tried[0], self.points
        if not base.answer.has_plan or base.co2_t <= 1e-6:
            return []
        if len(self.tried) == 1:
            return [WEIGHT_OF_CO2 * max(abs(base.cost), 1.0) / base.co2_t]
        room = min(self.wanted - len(points), _TRIES_A_PLAN * self.wanted - len(self.tried))
        stretches = sorted(pairwise(points), key=lambda pair: pair[1].co2_t - pair[0].co2_t)
        prices = dict.fromkeys(_price_between(*pair) for pair in stretches)
        new = [price for price in prices if not any(math.isclose(price, old.price_per_t) for old in self.tried)]
        return new[: min(max(room, 0), max(len(stretches) // 2, 2))]


def _slope(dirtier: Point, cleaner: Point) -> float:
    return (cleaner.cost - dirtier.cost) / (dirtier.co2_t - cleaner.co2_t)


def _price_between(dirtier: Point, cleaner: Point) -> float:
    """The price at which they tie; or half-way, where their gaps put that outside their own prices."""
    low, high = sorted((dirtier.price_per_t, cleaner.price_per_t))
    slope = _slope(dirtier, cleaner)
    return slope if low < slope < high else (low + high) / 2

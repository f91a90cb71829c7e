"""Plans that an engineer would write: of nearly equal plans, the one with few purchase years, lines and units."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.master import Master, Point
from mecp_cli.models.operation import at_most
from mecp_cli.models.program import Builder, Index, Mask, Program
from mecp_cli.models.purchases import Purchases, minimum_load

_LINE_SHARE_OF_GAP = 0.008
_LINES_A_YEAR, _LINES_ALWAYS = 40 / 30, 40
_THINNING_ROUNDS = 4
_YEAR_WORTH_KEEPING = 10.0
_MANY_UNITS = 12
_VARIANTS_A_PURCHASE = 3


@dataclass(frozen=True)
class Fuss:
    """Notional costs that steer the search and are never reported."""

    line: float

    @classmethod
    def within(cls, allowed_gap: float, cost: float) -> "Fuss":
        return cls(max(_LINE_SHARE_OF_GAP * min(allowed_gap, 0.01), 1e-9) * abs(cost) + 1e-6)

    @property
    def year(self) -> float:
        return 2.0 * self.line

    @property
    def unit(self) -> float:
        return self.line / 5.0

    def of(self, purchases: Purchases, units: Array) -> float:
        bought = units[: len(purchases)] > 0.5
        years = len(set(purchases.y[bought].tolist()))
        return float(self.line * bought.sum() + self.year * years + self.unit * units[: len(purchases)].sum())


def most_lines(purchases: Purchases) -> int:
    """How many lines may be chosen: 40 in 30 years, less those that are fixed."""
    allowed = max(int(_LINES_A_YEAR * purchases.settings.years), _LINES_ALWAYS)
    return allowed - sum(line.origin != "existing" for line in purchases.fixed)


def _amounts(purchases: Purchases, x: Array) -> Array:
    """By offer, the size bought of its technology in its year."""
    _, technology = np.unique(purchases.technology.astype(str), return_inverse=True)
    purchase = technology * purchases.settings.years + purchases.y
    return np.bincount(purchase, x[: len(purchases)] * purchases.size)[purchase]


def thinned(master: Master, base: Program, point: Point, fuss: Fuss) -> Point:
    """A fractional plan with few purchases.

    Each purchase is charged its fuss, spread over its last amount, and the model is solved again. In the last round
    the years in which little is bought are closed.
    """
    purchases, count = master.purchases, len(master.purchases)
    for rounds_left in reversed(range(_THINNING_ROUNDS)):
        spent = np.bincount(purchases.y, point.x[:count] * purchases.cost, purchases.settings.years)[purchases.y]
        value = _amounts(purchases, point.x) * purchases.cost / purchases.size
        cost, upper = base.cost.copy(), base.upper.copy()
        cost[:count] += purchases.cost * (fuss.line / (value + 4 * fuss.line) + fuss.year / (spent + 4 * fuss.year))
        if not rounds_left:
            upper[:count][spent < _YEAR_WORTH_KEEPING * fuss.year] = 0.0
        point = master.relax(2 * fuss.line, replace(base, cost=cost, upper=upper), point.x) or point
    return point


def shortlist(purchases: Purchases, x: Array, reduced: Array, fuss: Fuss) -> Mask:
    """The offers worth trying in whole units: the best-fitting variants of each purchase at `x`, and of its renewals."""
    amounts = _amounts(purchases, x)
    wanted = (amounts * purchases.cost / purchases.size > 0.5 * fuss.line) | (x[: len(purchases)] > 0.1)
    for j in np.argsort(purchases.y, kind="stable"):
        if wanted[j]:
            due = purchases.y == purchases.y[j] + purchases.life[j]
            renewal = due & (purchases.technology == purchases.technology[j]) & (amounts == 0)
            amounts[renewal] = amounts[j]
            wanted |= renewal
    units = np.maximum(np.round(amounts / purchases.size), 1.0)
    misfit = np.abs(units - amounts / purchases.size) * purchases.cost
    score = units * (np.maximum(reduced, 0.0) + fuss.unit) + 0.1 * misfit
    chosen = np.zeros(len(purchases), bool)
    for offers in _purchases(purchases, wanted, np.ones(len(purchases), bool)):
        best = offers[np.argsort(score[offers], kind="stable")[:_VARIANTS_A_PURCHASE]]
        chosen[best] = units[best] <= max(_MANY_UNITS, 2 * units[best[0]])
    return chosen


def _purchases(purchases: Purchases, wanted: Mask, among: Mask) -> list[Index]:
    """For each technology and year that has a wanted offer, its offers `among` those given."""
    pairs = sorted({(purchases.technology[j], purchases.y[j]) for j in np.flatnonzero(wanted)})
    return [np.flatnonzero(among & (purchases.technology == name) & (purchases.y == y)) for name, y in pairs]


def held_near(base: Program, purchases: Purchases, offers: Mask, centre: Array, share: float, fuss: Fuss) -> Program:
    """Charge for each unit, and a share of the price for buying more or less of a technology than at `centre`.

    Cuts are tight only near the plans that were tried, and a free search would run to where they flatter.
    Half a unit either way is free.
    """
    cost = base.cost.copy()
    cost[: len(purchases)] += fuss.unit
    builder, amounts = Builder(replace(base, cost=cost)), _amounts(purchases, centre)
    for own in _purchases(purchases, offers, offers):
        sizes, amount = purchases.size[own], amounts[own[0]]
        row = builder.rows(1, amount - sizes.min() / 2, amount + sizes.min() / 2)
        builder.add(row, own, sizes)
        builder.add(row, builder.columns(2, share * (purchases.cost[own] / sizes).min()), [1.0, -1.0])
    return builder.build()


def with_few_lines(base: Program, purchases: Purchases, offers: Mask, units: Array, fuss: Fuss) -> Program:
    """Charge for each line and purchase year, and allow no more than `most_lines`.

    A line is held to a generous multiple of what the plan `units` has of its technology.
    """
    count, chosen = len(purchases), np.flatnonzero(offers)
    most = np.zeros(count)
    for technology in set(purchases.technology[chosen]):
        own = purchases.technology == technology
        sizes = [(units * purchases.size)[own & purchases.serving(y)].sum() for y in set(purchases.y[own])]
        most[own] = np.ceil(1.5 * max(sizes) / purchases.size[own]) + 2.0
    builder = Builder(base)
    line = builder.columns(len(chosen), fuss.line, upper=1.0, integer=True)
    years, year_of = np.unique(purchases.y[chosen], return_inverse=True)
    at_most(builder, chosen, line, most[chosen])
    at_most(builder, line, builder.columns(len(years), fuss.year, upper=1.0)[year_of])
    builder.add(builder.rows(1, upper=most_lines(purchases)), line, 1.0)
    return builder.build()


def in_fewer_units(purchases: Purchases, units: Array) -> Array:
    """The same plant in larger units, wherever that changes neither its cost nor how it can run."""
    units = np.round(units[: len(purchases)])
    for family in purchases.families():
        rate, price = (values[family] / purchases.size[family] for values in (purchases.cost, purchases.price))
        free = np.array([minimum_load(purchases.offers[j][0]) == 0 for j in family])
        same = family[free & np.isclose(rate, rate.min(), rtol=1e-12) & np.isclose(price, price.min(), rtol=1e-12)]
        variant = purchases.offers[family[0]][0]
        if len(same) > 1 and units[same].any() and getattr(variant, "input", None) is None:
            units[same] = _fewest(purchases.size[same], units[same])
    return units


def _fewest(sizes: Array, units: Array) -> Array:
    """The same total from one or two sizes, counting a line as ten units."""
    total, tries = float(sizes @ units), [units]
    for large in range(len(sizes)):
        most = int(total / sizes[large] + 1e-9)
        for count in range(most, max(most - 30, 0), -1):
            rest = (total - count * sizes[large]) / sizes[: large + 1]
            for small in np.flatnonzero(np.abs(rest - rest.round()) < 1e-9):
                tries.append(np.zeros(len(sizes)))
                tries[-1][large] = count
                tries[-1][small] += round(rest[small])
    return min(tries, key=lambda counts: 10 * np.count_nonzero(counts) + counts.sum())

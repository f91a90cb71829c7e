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
_THINNING_ROUNDS = 3
_THINNING_IN_YEARS = 6.0
_CLOSING_ROUNDS = 8
_MANY_UNITS = 12
_VARIANTS_A_PURCHASE = 3


@dataclass(frozen=True)
class Fuss:
    """Notional costs that steer the search and are never reported."""

    line: float
    year: float
    unit: float

    @classmethod
    def within(cls, allowed_gap: float, purchases: Purchases, point: Point) -> "Fuss":
        """In proportion to the gap. A site that needs hundreds of even the largest units is charged less for each."""
        line = max(_LINE_SHARE_OF_GAP * min(allowed_gap, 0.01), 1e-9) * abs(point.cost) + 1e-6
        sizes = point.x[: len(purchases)] * purchases.size
        kinds = [purchases.technology == technology for technology in sorted(set(purchases.technology))]
        units = sum(sizes[own].sum() / purchases.size[own].max() for own in kinds)
        return cls(line, 4.0 * line, line / max(5.0, units / 8.0))

    def eased(self, share: float) -> "Fuss":
        """With lines and years at a share of their charge. Many small units stay as unwelcome."""
        return Fuss(share * self.line, share * self.year, self.unit)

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

    Each purchase is charged its fuss, spread over its last amount, and the model is solved again. Then the years in
    which least is bought are closed, for as long as the cost stays within what the fuss allows.
    """
    purchases, count = master.purchases, len(master.purchases)
    most, upper = point.cost + _THINNING_IN_YEARS * fuss.year, base.upper.copy()

    def spending(point: Point) -> Array:
        return np.bincount(purchases.y, point.x[:count] * purchases.cost, purchases.settings.years).astype(float)

    def again(point: Point, closed: Mask) -> Point | None:
        value, spent = _amounts(purchases, point.x) * purchases.cost / purchases.size, spending(point)[purchases.y]
        cost = base.cost.copy()
        cost[:count] += purchases.cost * (fuss.line / (value + 4 * fuss.line) + fuss.year / (spent + 4 * fuss.year))
        upper[:count] = np.where(closed[purchases.y], base.lower[:count], base.upper[:count])
        return master.relax(2 * fuss.line, replace(base, cost=cost, upper=upper), point.x)

    for _ in range(_THINNING_ROUNDS):
        point = again(point, np.zeros(purchases.settings.years, bool)) or point
    most = max(most, master.cost(point.x) + 2 * fuss.year)
    fewer = again(point, spending(point) < _THINNING_IN_YEARS * fuss.year)
    if fewer is not None and master.cost(fewer.x) <= most:
        point = fewer
    several = True
    for _ in range(_CLOSING_ROUNDS):
        spent = spending(point)
        years = np.flatnonzero(spent > 0)[np.argsort(spent[spent > 0], kind="stable")]
        several &= len(years) >= 8
        closed = spent <= 0
        closed[np.sort(years[: 2 * len(years) // 3])[::2] if several else years[:1]] = True
        fewer = again(point, closed)
        if fewer is not None and master.cost(fewer.x) <= most:
            point = fewer
        elif not several:
            break
        else:
            several = False
    return point


def shortlist(purchases: Purchases, x: Array, reduced: Array, fuss: Fuss) -> Mask:
    """The offers worth trying in whole units: the best-fitting variants of each purchase at `x`.

    Rounding a few large units may call for a renewal that `x` does without, so theirs are offered too.
    """
    amounts = _amounts(purchases, x)
    wanted = (amounts * purchases.cost / purchases.size > 0.5 * fuss.line) | (x[: len(purchases)] > 0.1)
    for j in np.argsort(purchases.y, kind="stable"):
        if wanted[j] and amounts[j] < _MANY_UNITS * purchases.size[j] / 3:
            due = purchases.y == purchases.y[j] + purchases.life[j]
            renewal = due & (purchases.technology == purchases.technology[j]) & (amounts == 0)
            amounts[renewal] = amounts[j]
            wanted |= renewal
    units = np.maximum(np.round(amounts / purchases.size), 1.0)
    needed = np.maximum(amounts / purchases.size, 1e-9)
    misfit = np.minimum((units - needed) ** 2 / needed, units) * purchases.cost
    score = units * (np.maximum(reduced, 0.0) + fuss.unit) + 0.2 * misfit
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

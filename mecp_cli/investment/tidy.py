"""Plans that an engineer would write: of nearly equal plans, the one with few purchase years, variants and units."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master, MasterLp, Point
from mecp_cli.investment.purchases import Purchases, minimum_load
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Builder, Mask, Program

_MANY_UNITS = 12
_VARIANTS_A_PURCHASE = 2


@dataclass(frozen=True)
class Charges:
    """Notional costs, in the master's money, that steer the choice and are never reported."""

    line: float
    year: float
    variant: float
    unit: float

    @classmethod
    def within(cls, allowance: float, purchases: Purchases, x: Array) -> "Charges":
        """A tidy plan is charged about `allowance`. A site that needs hundreds of units pays less for each."""
        line, sizes = allowance / 100, x[: len(purchases)] * purchases.size
        kinds = [purchases.technology == technology for technology in sorted(set(purchases.technology))]
        units = sum(sizes[own].sum() / purchases.size[own].max() for own in kinds)
        return cls(line, 8.0 * line, 3.0 * line, line / max(5.0, units / 8.0))

    def of(self, purchases: Purchases, units: Array) -> float:
        bought = units > 0.5
        years, variants = len(set(purchases.y[bought].tolist())), len(set(purchases.variant[bought]))
        return float(self.line * bought.sum() + self.year * years + self.variant * variants + self.unit * units.sum())


def bought_seldom(purchases: Purchases, x: Array) -> Mask:
    """The offers whose technology `x` buys hardly more often than it wears out."""
    seldom = np.zeros(len(purchases), bool)
    for technology in set(purchases.technology):
        own = purchases.technology == technology
        renewals = np.ceil(purchases.settings.years / purchases.life[own].min())
        seldom[own] = len(set(purchases.y[own & (x > 0.5)].tolist())) <= renewals + 1
    return seldom


def _amounts(purchases: Purchases, x: Array) -> Array:
    """By offer, the size bought of its technology in its year."""
    _, technology = np.unique(purchases.technology.astype(str), return_inverse=True)
    purchase = technology * purchases.settings.years + purchases.y
    return np.bincount(purchase, x[: len(purchases)] * purchases.size)[purchase]


def in_few_years(master: Master, lp: MasterLp, program: Program, point: Point, charges: Charges, clock: Clock) -> Point:
    """A fractional plan with few purchases.

    Each purchase is charged for its line, its year and any Fixed investment, spread over its last amount, and the
    program is solved again. Then the year in which least is bought is closed, wherever that costs less than its
    charge, and so on.
    """
    purchases, count, years = master.purchases, len(master.purchases), len(master.years)
    cost, order, typical = program.cost[:count], purchases.order_cost / master.money, np.ones(count)
    for own in (purchases.technology == name for name in set(purchases.technology[master.ordered])):
        typical[own] += (point.x[:count] * purchases.size)[own].sum() / purchases.size[own]

    def spending(point: Point) -> Array:
        return np.bincount(purchases.y, point.x[:count] * cost, years).astype(float)

    def again(point: Point, closed: Mask) -> Point | None:
        value, spent = _amounts(purchases, point.x) * cost / purchases.size, spending(point)[purchases.y]
        charged, upper = program.cost.copy(), program.upper.copy()
        charged[:count] *= 1 + charges.line / (value + 4 * charges.line) + charges.year / (spent + 2 * charges.year)
        charged[:count] += order / (_amounts(purchases, point.x) / purchases.size + 0.25 * typical)
        upper[:count] = np.where(closed[purchases.y], program.lower[:count], upper[:count])
        return lp.solve(replace(program, cost=charged, upper=upper), clock)

    def with_charges(point: Point) -> float:
        lines = len({(purchases.technology[j], purchases.y[j]) for j in np.flatnonzero(point.x[:count] > 1e-6)})
        orders = order @ (point.x[:count] > 1e-6) - order[master.ordered] @ point.x[master.switch[master.ordered]]
        return float(
            orders + program.cost @ point.x + charges.year * (spending(point) > 1e-9).sum() + charges.line * lines
        )

    for _ in range(3):
        point = again(point, np.zeros(years, bool)) or point
    tried = np.isin(master.years, purchases.y[program.lower[:count] > 0])
    while (open_years := (spending(point) > 1e-9) & ~tried).any():
        y = np.where(open_years, spending(point), np.inf).argmin()
        tried[y] = True
        fewer = again(point, (spending(point) <= 1e-9) | (np.arange(years) == y))
        if fewer is not None and with_charges(fewer) < with_charges(point):
            point = fewer
    return point


def shortlist(purchases: Purchases, x: Array, reduced: Array, cost: Array, charges: Charges) -> Mask:
    """The offers worth trying in whole units: for each purchase at `x`, the variants that fit best.

    Rounding a few large units may call for a renewal that `x` does without, so theirs are offered too.
    """
    amounts = _amounts(purchases, x)
    wanted = amounts > 1e-6 * purchases.size
    for j in np.argsort(purchases.y, kind="stable"):
        if wanted[j] and amounts[j] < _MANY_UNITS * purchases.size[j] / 3:
            due = purchases.y == purchases.y[j] + purchases.life[j]
            renewal = due & (purchases.technology == purchases.technology[j]) & (amounts == 0)
            amounts[renewal] = amounts[j]
            wanted |= renewal
    needed = np.maximum(amounts / purchases.size, 1e-9)
    units = np.maximum(needed.round(), 1.0)
    misfit = np.minimum((units - needed) ** 2 / needed, units) * cost
    score = units * (np.maximum(reduced, 0.0) + charges.unit) + 0.2 * misfit
    score += purchases.order_cost * np.divide(cost, purchases.cost, np.zeros(len(cost)), where=purchases.cost != 0)
    chosen = np.zeros(len(purchases), bool)
    for technology in sorted(set(purchases.technology[wanted])):
        own = wanted & (purchases.technology == technology)
        for y in set(purchases.y[own].tolist()):
            offers = np.flatnonzero(own & (purchases.y == y))
            chosen[offers[np.argsort(score[offers], kind="stable")[:_VARIANTS_A_PURCHASE]]] = True
        names = sorted(set(purchases.variant[own]))
        chosen |= own & (
            purchases.variant == min(names, key=lambda name: score[own & (purchases.variant == name)].mean())
        )
    return chosen


def regrouped(purchases: Purchases, x: Array) -> Mask:
    """The variants that `x` buys, in each year in which it buys any of their technology."""
    return np.isin(purchases.variant, purchases.variant[x[: len(purchases)] > 0.5]) & (
        _amounts(purchases, x.round()) > 0
    )


def with_unit_charge(program: Program, purchases: Purchases, charges: Charges) -> Program:
    return replace(program, cost=program.cost + charges.unit * (np.arange(len(program.cost)) < len(purchases)))


def with_charges(program: Program, purchases: Purchases, offers: Mask, x: Array, charges: Charges) -> Program:
    """Charge for each unit, line, purchase year and variant.

    A line is held to a generous multiple of what the plan `x` has of its technology.
    """
    count, chosen = len(purchases), np.flatnonzero(offers)
    most, sizes = np.zeros(count), x[:count] * purchases.size
    for technology in set(purchases.technology[chosen]):
        own = purchases.technology == technology
        largest = max(sizes[own & purchases.serving(y)].sum() for y in set(purchases.y[own]))
        most[own] = np.ceil(1.5 * largest / purchases.size[own]) + 2.0
    builder = Builder(with_unit_charge(program, purchases, charges))
    line = builder.columns(len(chosen), charges.line, upper=1.0, integer=True)
    builder.at_most(chosen, line, most[chosen])
    for shared, charge in ((purchases.y, charges.year), (purchases.variant.astype(str), charges.variant)):
        names, place = np.unique(shared[chosen], return_inverse=True)
        builder.at_most(line, builder.columns(len(names), charge, upper=1.0, integer=True)[place])
    return builder.build()


def in_fewer_units(purchases: Purchases, units: Array) -> Array:
    """The same plant in larger units, wherever that changes neither its cost nor how it can run."""
    units = np.round(units[: len(purchases)])
    for family in purchases.families():
        rate, price = (values[family] / purchases.size[family] for values in (purchases.cost, purchases.price))
        free = np.array([minimum_load(purchases.offers[j][0]) == 0 and not purchases.order_price[j] for j in family])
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

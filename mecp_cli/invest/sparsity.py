"""Plans that an engineer would write: of nearly equal plans, the one with few purchase years, lines and units."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.benders.linear import MasterLp, Point
from mecp_cli.case.inputs import Array
from mecp_cli.invest.choices import Choices
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.offers import Offers
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Index, Mask

_LINES = 100.0
_LINES_A_YEAR = 8.0
_UNITS_A_LINE = 5.0
_REWEIGHTINGS = 3
_FEW_YEARS = 6
_MANY_YEARS_TIMES = 5.0
"""What a purchase year costs more in a plan that already buys in `_FEW_YEARS`, and in a third of all."""


@dataclass(frozen=True)
class Penalty:
    """Notional costs of a line, a purchase year and a unit. They steer the choice, and are never reported."""

    line: float
    year: float
    unit: float

    @classmethod
    def within(cls, allowance: float, offers: Offers, x: Array) -> "Penalty":
        """A tidy plan is charged about `allowance`. Where x needs hundreds of units, each pays less."""
        line = allowance / _LINES
        sizes = x[: len(offers)] * offers.size
        kinds = [offers.family == name for name in dict.fromkeys(offers.family)]
        units = sum(sizes[own].sum() / offers.size[own].max() for own in kinds)
        return cls(line, _LINES_A_YEAR * line, line / max(_UNITS_A_LINE, units / _LINES_A_YEAR))

    def of(self, choices: Choices, plans: sp.csr_matrix) -> Array:
        """For [plan, choice], in whole units. Each year in which more of a cohort retires counts as a line."""
        offers = choices.offers
        rises = plans[:, choices.retired] @ choices.retirements.rises > 0.5
        plans = plans[:, choices.bought]
        lines = plans > 0.5
        in_year = sp.csr_matrix(offers.y[:, None] == np.arange(offers.case.settings.years))
        years = (lines @ in_year).getnnz(axis=1)
        return np.asarray(
            self.line * (lines.getnnz(axis=1) + rises.getnnz(axis=1))
            + self.of_years(offers, years)
            + plans @ np.full(len(offers), self.unit)
        )

    def of_years(self, offers: Offers, count: Array | int) -> Array:
        few = max(_FEW_YEARS, offers.case.settings.years // 3)
        return np.asarray(self.year * (count + _MANY_YEARS_TIMES * np.maximum(count - few, 0)))

    def of_plan(self, choices: Choices, units: Array) -> float:
        return float(self.of(choices, sp.csr_matrix(units[None]))[0])


def purchase_numbers(offers: Offers) -> Index:
    """By offer: equal for those of one family and year."""
    _, family = np.unique(offers.family.astype(str), return_inverse=True)
    return np.asarray(family * offers.case.settings.years + offers.y)


def amounts(offers: Offers, x: Array) -> Array:
    """By offer, the size that is bought of its family in its year."""
    purchase = purchase_numbers(offers)
    return np.bincount(purchase, x[: len(offers)] * offers.size)[purchase].astype(float)


def in_few_years(investment: Investment, lp: MasterLp, point: Point, penalty: Penalty, clock: Clock) -> Point:
    """A plan in fractions with few purchases, from the optimum `point`.

    Each purchase is charged for its line, its year and any Fixed investment, spread over its last amount, and the LP
    is solved again. Then early retirements of purchases are ruled out, and the year in which least is bought is closed,
    wherever that costs less than its penalty.
    """
    offers = investment.offers
    bought = investment.stock.bought
    program = lp.program
    retired = investment.stock.retired
    cost = np.maximum(offers.cost, 1e-9)
    largest = np.ones(len(offers))
    for name in set(offers.family):
        own = offers.family == name
        largest[own] += (point.x[bought] * offers.size)[own].sum() / offers.size[own]

    def spending(point: Point) -> Array:
        return np.bincount(offers.y, point.x[bought] * cost, len(investment.years)).astype(float)

    def again(point: Point, closed: Mask) -> Point | None:
        units = amounts(offers, point.x) / offers.size
        charged = lp.program.cost.copy()
        charged[bought] += penalty.unit + offers.order_cost / (units + 0.25 * largest)
        charged[bought] += cost * penalty.line / (units * cost + 4.0 * penalty.line)
        charged[bought] += cost * penalty.year / (spending(point)[offers.y] + 2.0 * penalty.year)
        upper = program.upper.copy()
        upper[bought[closed[offers.y]]] = program.lower[bought[closed[offers.y]]]
        return lp.solve(clock, cost=charged, upper=upper)

    def penalised(point: Point) -> float:
        is_bought = point.x[bought] > 1e-6
        lines = len(set(purchase_numbers(offers)[is_bought]))
        lines += int(np.sum(point.x[retired] @ investment.choices.retirements.rises > 1e-6))
        charges = (
            penalty.of_years(offers, len(set(offers.y[is_bought])))
            + penalty.line * lines
            + offers.order_cost @ is_bought
        )
        return float(lp.program.cost @ point.x + charges)

    for _ in range(_REWEIGHTINGS):
        point = again(point, np.zeros(len(investment.years), bool)) or point
    program = investment.keeping_purchases(program)
    kept = again(point, spending(point) <= 1e-6)
    if kept is not None and penalised(kept) < penalised(point) + penalty.line:
        point = kept
    else:
        program = lp.program
    is_tried = np.zeros(len(investment.years), bool)
    while np.any((spending(point) > 1e-6) & ~is_tried):
        closed = spending(point) <= 1e-6
        y = np.where(closed | is_tried, np.inf, spending(point)).argmin()
        is_tried[y] = closed[y] = True
        fewer = again(point, closed)
        if fewer is not None and penalised(fewer) < penalised(point):
            point = fewer
    return point

"""Lagrangian cuts: what whole units, orders and connections cost in each year, taken alone.

The duals of the master's LP give each year a price for every column, as though plant were rented. At any prices,

    prices · x >= the least that this comes to in the year's own MILP

holds for every plan. That MILP has a dozen integers, where the master's has as many for each year.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from mecp_cli.benders.linear import Point
from mecp_cli.benders.master import Master
from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.proof import is_whole
from mecp_cli.invest.stock import add_switch
from mecp_cli.solvers.milp import Effort, solve_milp
from mecp_cli.solvers.program import Builder, Index, Mask, Program

_SHARED = -1
_TINY = 1e-10


@dataclass(frozen=True, eq=False)
class HullCut:
    """prices · x >= least, in units of the problem's money. `x` is the best that year `y` found alone, if any."""

    y: int
    prices: Array
    least: float
    x: Array | None


class Hulls:
    """`program` is the master's, with the `cuts` as its last rows."""

    def __init__(self, investment: Investment, master: Master) -> None:
        self._investment = investment
        self._master = master
        self._weights = running_factors(investment.case.settings)
        self._owner = np.r_[investment.years_of_columns(_SHARED), np.arange(len(master.thetas)) % len(self._weights)]
        self._terms = abs(master.program.matrix)
        self.cuts: list[HullCut] = []

    @property
    def program(self) -> Program:
        return self.added_to(self._master.program)

    def added_to(self, program: Program) -> Program:
        prices = sp.csr_matrix(np.reshape([cut.prices for cut in self.cuts], (len(self.cuts), len(self._owner))))
        prices.resize(len(self.cuts), len(program.cost))
        return program.with_rows(prices, np.array([cut.least for cut in self.cuts]))

    def renew(self, cuts: list[HullCut], point: Point) -> None:
        """Add those that the optimum of `program` breaks. Older ones go unless they bind there."""
        is_binding = point.duals[len(self._master.program.row_lower) :][: len(self.cuts)] > 0
        is_recent = np.arange(len(self.cuts))[::-1] < len(self._weights)
        self.cuts = [cut for cut, stays in zip(self.cuts, is_binding | is_recent, strict=True) if stays]
        self.cuts += [cut for cut in cuts if cut.prices @ point.x + 1e-6 < cut.least < np.inf]

    def prices(self, point: Point) -> Array:
        """[y, column], from an optimum of `program`.

        What a purchase or an order costs beyond that is spread over its years. Else all units would be had at the price
        of the largest.
        """
        master = self._master
        stock = self._investment.stock
        rows, _ = master.rows(point.binding, len(self._owner))
        rows = sp.vstack([self.program.matrix, rows], format="csr")
        years = np.r_[self._years_of_rows(), [cut.y for cut in self.cuts], self._years_of_cuts()[point.binding]]
        prices = np.array([(years == y) * point.duals @ rows for y in self._investment.years])
        owned = np.flatnonzero(self._owner != _SHARED)
        prices[self._owner[owned], owned] += point.reduced_costs[owned]
        prices[self._owner[master.thetas], master.thetas] = master.program.cost[master.thetas]
        unpriced = master.program.cost - prices.sum(axis=0)
        for v in np.unique(stock.variant_of):
            own = stock.variant_of == v
            rents = _rents(point.reduced_costs[stock.bought[own]], stock.serves[:, own], self._weights)
            prices[self._investment.years, stock.in_service[v]] += rents
            switches = stock.switch[own & (stock.switch >= 0)]
            serves = stock.serves[:, own & (stock.switch >= 0)]
            prices[:, switches] += serves * _rents(unpriced[switches], serves, self._weights)[:, None]
        prices /= master.problem.money
        return np.where(np.abs(prices) > _TINY, prices, 0.0)

    def cut(self, y: int, prices: Array, small_cost: float, effort: Effort) -> HullCut:
        """Variants whose units cost less than `small_cost` stay in fractions."""
        milp, kept = self._alone(y, prices, small_cost).without_zeros()
        answer = solve_milp(milp, replace(effort, gap=effort.gap / self._master.problem.money))
        x = None if answer.x is None else np.bincount(kept, answer.x, len(prices))[: len(prices)].astype(float)
        return HullCut(y, prices, answer.bound, x)

    def _alone(self, y: int, prices: Array, small_cost: float) -> Program:
        investment = self._investment
        stock = investment.stock
        retirements = investment.choices.retirements
        program = self._master.program
        serves = stock.serves[y]
        counts = self._columns_of(y)
        rows = self._terms @ ~counts == 0
        integer = program.integer & (self._owner == y)
        integer[stock.retired] = False
        integer[stock.in_service[is_whole(investment, small_cost), y]] = True
        bounds = np.where(counts, program.lower, 0.0), np.where(counts, program.upper, 0.0)
        own = Program(prices, *bounds, integer, program.row_lower[rows], program.row_upper[rows], program.matrix[rows])
        builder = Builder(own.with_rows(*self._master.rows(np.flatnonzero(self._years_of_cuts() == y), len(prices))))

        sums = builder.rows(len(stock.variants), stock.fixed_units[:, y], stock.fixed_units[:, y])
        builder.add(sums, stock.in_service[:, y], 1.0)
        builder.add(sums[stock.variant_of[serves]], stock.bought[serves], -1.0)
        builder.add(sums[stock.variant_retired[retirements.y == y]], stock.retired[retirements.y == y], 1.0)
        for k in np.flatnonzero((retirements.y == y) & ~retirements.is_fixed):
            (row,) = builder.rows(1, lower=0.0)
            builder.add(row, stock.bought[retirements.cohort[k].offers], 1.0)
            builder.add(row, stock.retired[k], -1.0)
        for v in np.unique(stock.variant_of[serves & (stock.switch >= 0)]):
            ordered = serves & (stock.switch >= 0) & (stock.variant_of == v)
            (row,) = builder.rows(1, lower=0.0)
            builder.add(row, stock.switch[ordered], 1.0)
            builder.add(row, add_switch(builder, stock.bought[ordered], investment.offers.most[ordered].sum()), -1.0)
        return builder.build()

    def _columns_of(self, y: int) -> Mask:
        """Its own, and the purchases that serve in it with their orders and sums."""
        stock = self._investment.stock
        counts = self._owner == y
        counts[stock.bought[stock.serves[y]]] = True
        counts[stock.switch[stock.serves[y] & (stock.switch >= 0)]] = True
        for subproblem in self._master.problem.subproblems[y :: len(self._weights)]:
            counts[subproblem.matrix.indices] = True
        return np.asarray(counts)

    def _years_of_rows(self) -> Index:
        """`_SHARED` for a row that has the columns of no year, or of several."""
        years = np.full(self._terms.shape[0], _SHARED)
        for y in self._investment.years:
            years[(self._terms @ (self._owner == y) > 0) & (self._terms @ ~self._columns_of(y) == 0)] = y
        return years

    def _years_of_cuts(self) -> Index:
        return np.array([cut.subproblem for cut in self._master.cuts], np.intp) % len(self._weights)


def _rents(costs: Array, serves: Mask, weights: Array) -> Array:
    """By year, so that no offer's years add up to more than its cost. They rise evenly until one does."""
    rents = np.zeros(len(weights))
    left = costs.clip(0.0)
    rising = serves.any(axis=1)
    while rising.any():
        pace = (weights * rising) @ serves
        room = np.divide(left, pace, out=np.full(len(left), np.inf), where=pace > 0)
        rents += room.min() * weights * rising
        left = (left - room.min() * pace).clip(0.0)
        rising &= ~serves[:, room == room.min()].any(axis=1)
    return rents

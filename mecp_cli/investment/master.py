"""The master problem: purchases, the user's rules, and cuts in place of each year's operation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case
from mecp_cli.investment.cuts import Cut
from mecp_cli.investment.purchases import Purchases
from mecp_cli.investment.rules import Rule, add_orders, add_year_rules
from mecp_cli.investment.slots import Slots, site_scale_kw
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.program import Builder, Index, Program

_NOISE = 1e-7
_IDLE_PASSES = 12


@dataclass(frozen=True, eq=False)
class Point:
    """An optimum in fractional units. `x` and `reduced` have all columns, and `binding` are cuts."""

    x: Array
    objective: float
    reduced: Array
    binding: Index


class Master:
    """`base` is the program without cuts. Its first columns are the offers, and its costs are in units of `money`.

    Its rows are written in that unit too, since the solvers' tolerances are absolute. `switch` is the column of each
    offer that is `ordered`: that has a Fixed investment. The rows `within_limits` hold those switches to what the
    user's rules allow.
    """

    def __init__(self, case: Case, purchases: Purchases, slots: Slots, money: float) -> None:
        self.case, self.purchases, self.slots, self.money = case, purchases, slots, money
        self.years, self.discount = range(case.settings.years), running_factors(case.settings)
        self.offset = purchases.fixed_cost + float(sum(c.fixed_charge @ self.discount for c in case.carriers))
        builder = Builder()
        self.offers = builder.columns(len(purchases), purchases.cost / money, upper=purchases.most, integer=True)
        self.year_cost = builder.columns(len(self.years), self.discount, -np.inf)
        self._fixed = np.array([slots.sizes(purchases.fixed, y) for y in self.years])
        self._bought = [self._in_service(y) for y in self.years]
        self.rules, through = list[Rule](), []
        self.ordered, self.switch = np.flatnonzero(purchases.order_price > 0), np.full(len(purchases), -1)
        for y, bought in enumerate(self._bought):
            switches = add_orders(builder, purchases, self.offers, y, money)
            self.switch[self.ordered[purchases.y[self.ordered] == y]] = switches
            self.rules += add_year_rules(builder, case, purchases, self.offers, switches, y)
            through.append(self._aggregated(builder, bought))
        self.ceiling = purchases.ceiling(case)
        self.within_limits = self._hold_switches(builder, self.ceiling)
        self.base = builder.build()
        self._through = [sp.csr_matrix(entries, (slots.count, builder.width)) for entries in through]
        self.cuts: list[Cut] = []
        self._of_year: list[list[int]] = [[] for _ in self.years]
        self._earnings = [np.empty((0, slots.count)) for _ in self.years]
        self.y, self.constant, self.scale = np.empty(0, np.intp), np.empty(0), np.empty(0)
        self.for_cost = np.empty(0, bool)

    def _hold_switches(self, builder: Builder, most: Array) -> Index:
        """units <= most × switch."""
        offers = self.ordered[most[self.ordered] < self.purchases.most[self.ordered]]
        return builder.at_most(offers, self.switch[offers], most[offers])

    def with_tight_switches(self, program: Program) -> Program:
        """For a program that allows fewer units than `base` does."""
        if not len(self.ordered):
            return program
        builder, most = Builder(program), program.upper[: len(self.purchases)]
        self._hold_switches(builder, np.where(most < self.ceiling, most, np.inf))
        return builder.build()

    def _in_service(self, y: int) -> sp.csr_matrix:
        """(3): [slot, offer]."""
        offers = np.flatnonzero(self.purchases.serving(y))
        places = [self.slots.place(self.purchases.offers[j][0], y - self.purchases.y[j]) for j in offers]
        entries = [size for _, size in places], ([slot for slot, _ in places], offers)
        return sp.csr_matrix(entries, (self.slots.count, len(self.purchases)))

    def _aggregated(self, builder: Builder, bought: sp.csr_matrix) -> tuple[list[float], tuple[list[int], list[int]]]:
        """One column for each slot: the offer that fills it, or the sum of several. It keeps cuts short."""
        sizes, slots, columns = [], [], []
        for slot in np.flatnonzero(np.diff(bought.indptr)).tolist():
            span = slice(*bought.indptr[slot : slot + 2])
            offers, each = bought.indices[span], bought.data[span]
            column = offers[0]
            if len(offers) > 1:
                column, row = builder.columns(1)[0], builder.rows(1, 0.0, 0.0)
                builder.add(row, [*offers, column], [*each / each.max(), -1.0])
            sizes.append(each.max()), slots.append(slot), columns.append(column)  # type: ignore[func-returns-value]
        return sizes, (slots, columns)

    def add(self, cuts: Iterable[Cut]) -> None:
        new = [
            cut
            for cut in cuts
            if not cut.feasibility or cut.at(self._fixed[cut.y]) > 0 or cut.earnings.min(initial=0) < 0
        ]
        for number, cut in enumerate(new, len(self.cuts)):
            self._of_year[cut.y].append(number)
        for y in {cut.y for cut in new}:
            self._earnings[y] = np.vstack([self._earnings[y], *(cut.earnings for cut in new if cut.y == y)])
        size = site_scale_kw(self.case) / 100
        scales = [
            max(size * c.earnings.max(initial=0.0), c.constant / 100) if c.feasibility else self.money for c in new
        ]
        self.cuts += new
        self.y = np.append(self.y, [cut.y for cut in new]).astype(np.intp)
        self.constant, self.scale = (
            np.append(self.constant, [cut.constant for cut in new]),
            np.append(self.scale, scales),
        )
        self.for_cost = np.append(self.for_cost, [not cut.feasibility for cut in new]).astype(bool)

    def sizes(self, x: Array, y: int) -> Array:
        """The plant of year `y`, by slot."""
        return self._fixed[y] + self._bought[y] @ x[: len(self.purchases)]

    def demanded(self, x: Array) -> Array:
        """By cut: the least that its year costs with these purchases, or its breach, in the cut's scale."""
        demanded = self.constant.copy()
        for y in self.years:
            demanded[self._of_year[y]] -= self._earnings[y] @ self.sizes(x, y)
        return demanded / self.scale

    def year_costs(self, x: Array) -> Array:
        """The least that each year costs to run, by all cuts."""
        costs = np.full(len(self.years), -np.inf)
        np.maximum.at(costs, self.y[self.for_cost], self.demanded(x)[self.for_cost])
        return costs * self.money

    def least_year_costs(self) -> Array:
        """What each year costs at least with any plan. A measure may add to the cost, so only gains count."""
        costs = np.full(len(self.years), -np.inf)
        for y, (cuts, earnings) in enumerate(zip(self._of_year, self._earnings, strict=True)):
            least = (
                self.constant[cuts] - earnings @ self._fixed[y] - earnings.clip(0.0) @ (self._bought[y] @ self.ceiling)
            )
            costs[y] = least[self.for_cost[cuts]].max()
        return costs

    def own_costs(self, plants: Mapping[int, Array]) -> Array:
        """The least that each of the years costs with its plant, by slot."""
        heights = ((self._of_year[y], self._earnings[y] @ sizes) for y, sizes in plants.items())
        return np.array([(self.constant[cuts] - earned)[self.for_cost[cuts]].max() for cuts, earned in heights])

    def estimate(self, x: Array) -> float:
        """The least present cost of these purchases, by all cuts.

        A plan in fractions pays only as much of each Fixed investment as the master in fractions does.
        """
        purchases, units = self.purchases, x[: len(self.purchases)]
        switches = (
            units > 0.5 if np.allclose(units, units.round(), 0.0, 1e-6) else units / np.maximum(self.ceiling, 1.0)
        )
        investment = purchases.cost @ units + purchases.order_cost @ switches
        return self.offset + float(investment + self.discount @ self.year_costs(x))

    def savings(self, x: Array) -> Array:
        """By offer, how far one more unit lowers the estimate of the operating costs."""
        savings = np.zeros(len(self.purchases))
        for y in self.years:
            cuts = np.array(self._of_year[y])
            earnings = self._earnings[y][self.for_cost[cuts]]
            costs = self.constant[cuts[self.for_cost[cuts]]] - earnings @ self.sizes(x, y)
            savings += self.discount[y] * (costs.max() - (costs - self._bought[y].T @ earnings.T).max(axis=1))
        return savings

    def serves(self, x: Array) -> bool:
        """Whether no cut rules these purchases out."""
        return bool((self.demanded(x)[~self.for_cost] <= 10 * _NOISE).all())

    def strongest(self, x: Array, count: int, among: Array | None = None) -> Index:
        """For each year, the `count` cost cuts and feasibility cuts that are highest at `x`."""
        height = self.demanded(x) if among is None else among
        order = np.lexsort((-height, self.for_cost, self.y))
        group = 2 * self.y[order] + self.for_cost[order]
        rank = np.arange(len(order)) - np.searchsorted(group, group)
        return np.sort(order[(rank < count) & (height[order] > -np.inf)])

    def broken(self, x: Array, held: Index, count: int = 1) -> Index:
        """For each year, the cuts outside `held` that the point `x` breaks most."""
        excess = self.demanded(x) - x[self.year_cost][self.y] * self.for_cost
        excess[held] = -np.inf
        return self.strongest(x, count, np.where(excess > _NOISE * (10 + self.constant / self.scale), excess, -np.inf))

    def rows(self, cuts: Index, width: int) -> tuple[sp.csr_matrix, Array]:
        """year's cost + Σ earnings × size >= constant, for cuts in the order of their years."""
        blocks, lower = [sp.csr_matrix((0, len(self.base.cost)))], [np.empty(0)]
        for y in np.unique(self.y[cuts]).tolist():
            own = cuts[self.y[cuts] == y]
            earnings = np.array([self.cuts[number].earnings for number in own]).reshape(len(own), -1)
            block = (self._through[y].T @ (earnings / self.scale[own, None]).T).T
            block[:, self.year_cost[y]] = self.for_cost[own]
            blocks.append(sp.csr_matrix(block * (np.abs(block) > 1e-9)))
            lower.append((self.constant[own] - earnings @ self._fixed[y]) / self.scale[own])
        matrix = sp.vstack(blocks, format="csr")
        matrix.resize(matrix.shape[0], width)
        return matrix, np.concatenate(lower)

    def with_steering(
        self, program: Program, cuts: Sequence[Cut], slacks: Callable[[Cut], tuple[Index, Array]] | None = None
    ) -> Program:
        """With feasibility cuts that stay out of the master itself. `slacks` gives a cut's further terms."""
        builder = Builder(program)
        for cut in cuts:
            earnings = cut.earnings @ self._bought[cut.y]
            needed = cut.at(self._fixed[cut.y])
            scale = max(np.abs(earnings).max(initial=0.0), 1e-3 * abs(needed), 1e-9)
            row = builder.rows(1, lower=needed / scale)
            builder.add(row, self.offers, earnings / scale)
            if slacks is not None:
                columns, weights = slacks(cut)
                builder.add(row, columns, weights / scale)
        return builder.build()

    def by_year(self, cuts: Sequence[int] | Index) -> Index:
        numbers = np.unique(np.asarray(cuts, np.intp))
        return numbers[np.argsort(self.y[numbers], kind="stable")]

    def present_cost(self, objective: float) -> float:
        return objective * self.money + self.offset


class MasterLp:
    """A program over the master's columns in fractional units. It stays loaded, with only the cuts that matter."""

    def __init__(self, master: Master, program: Program, cuts: Index | None = None) -> None:
        self._master, self._width, self.lp = master, len(program.cost), Lp(program)
        self.held, self.binding, self._idle = np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)
        self._add(np.array([*master.years, *(() if cuts is None else cuts)]))

    def solve(self, program: Program, clock: Clock) -> Point | None:
        """With the costs and bounds of a program that has the same rows. None where nothing meets rules and cuts."""
        height = len(program.row_lower)
        self.lp.set_cost(program.cost)
        self.lp.set_bounds(program.lower, program.upper)
        while (vertex := self.lp.solve(clock)) is not None:
            binding = vertex.duals[height:] > 0
            self._idle = (self._idle + 1) * ~binding
            if not len(more := self._master.broken(vertex.x, self.held, 2)):
                reduced = self.lp.reduced_costs()
                self.binding = self.held[binding]
                point = Point(vertex.x, vertex.cost, reduced, self.binding)
                self._drop_idle(height)
                return point
            self._add(more)
        return None

    def _add(self, cuts: Index) -> None:
        cuts = self._master.by_year(cuts)
        self.lp.add_rows(*self._master.rows(cuts, self._width))
        self.held, self._idle = np.append(self.held, cuts), np.append(self._idle, np.zeros(len(cuts)))

    def _drop_idle(self, height: int) -> None:
        """Each year's first cut stays: it keeps the program bounded."""
        idle = (self._idle > _IDLE_PASSES) & (self.held >= len(self._master.years)) & self.lp.slack_rows()[height:]
        self.lp.delete_rows(height + np.flatnonzero(idle))
        self.held, self._idle = self.held[~idle], self._idle[~idle]

"""The investment model of the Benders method: purchases, the user's rules, and cuts in place of the weeks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.cut_pool import CutPool, Entry
from mecp_cli.models.cuts import Cut, Cutter, metered_carriers
from mecp_cli.models.lp import solve_with_cuts
from mecp_cli.models.operation import at_most
from mecp_cli.models.period import Period, billing_spans
from mecp_cli.models.program import Builder, Index, Mask, Program
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.rules import Rule, add_rules
from mecp_cli.models.slots import Slots
from mecp_cli.models.values import Values, no_values
from mecp_cli.weeks.week import Week

Selection = list[Index]

_IDLE_SOLVES = 2
_MOST_PASSES = 40


@dataclass(frozen=True, eq=False)
class Point:
    """An optimum with fractional units. `cost` is a lower bound for the program;

    `reduced` is by offer, and `co2_value` by year: what a kg more under the cap would save.
    """

    x: Array
    cost: float
    reduced: Array
    co2_value: Array


class Master:
    """`base` is the program without cuts. Its first columns are the offers, and its cost leaves out `offset`."""

    def __init__(self, case: Case, weeks: Sequence[Week], purchases: Purchases, slots: Slots) -> None:
        self.case, self.weeks, self.purchases, self.slots = case, tuple(weeks), purchases, slots
        self.years = range(case.settings.years)
        self.discount = running_factors(case.settings)
        self.weights = np.array([week.weight for week in weeks])
        fixed_charges = sum(carrier.fixed_charge @ self.discount for carrier in case.carriers)
        self.offset = purchases.fixed_cost + float(fixed_charges)

        builder = Builder()
        x = builder.columns(len(purchases), purchases.cost, upper=purchases.most, integer=True)
        self.rules = add_rules(builder, case, purchases, x)
        self.week_cost = [builder.columns(len(weeks), self.discount[y] * self.weights, -np.inf) for y in self.years]
        self._peaks: dict[tuple[int, int], Index] = {}
        self.year_columns: list[Index] = []
        self._links = [self._year_links(builder, y) for y in self.years]
        self.base = builder.build()

        self._fixed_sizes = [slots.sizes(purchases.fixed, y) for y in self.years]
        self._serving = [np.flatnonzero(purchases.serving(y)) for y in self.years]
        first = np.array([slots.first[name] for name in purchases.variant], np.intp)
        self._slot = [first[offers] + y - purchases.y[offers] for y, offers in enumerate(self._serving)]
        self.pool, self.cutter, self._solves = CutPool(len(self.years)), Cutter(case, slots), 0
        self.in_use: Mask = np.zeros(len(purchases), bool)
        for y in self.years:
            for w, week in enumerate(weeks):
                self.add(y, w, no_values(Period(case, y, (week,))))

    def _year_links(self, builder: Builder, y: int) -> Index:
        """[week, link]: each week's share of the CO2 cap, and its highest purchases by carrier and billing span."""
        case, count, start = self.case, len(self.weeks), builder.width
        cap = 1000.0 * float(case.settings.co2_cap_t[y])
        rates = [carrier.co2_kg.over(y, case.series, 1).min() for carrier in case.carriers]
        can_absorb = min([*rates, *(device.co2_kg_per_kwh for device in case.devices)]) < 0
        links = [builder.columns(count, lower=-np.inf if can_absorb else 0.0)]
        if cap < np.inf:
            self.rules.append(Rule("co2 cap", None, y, builder.rows(1, upper=cap)[0], cap))
            builder.add(self.rules[-1].row, links[0], self.weights)
        for k in metered_carriers(case):
            links += self._highest_purchases(builder, k, y)
        self.year_columns.append(np.concatenate([self.week_cost[y], np.arange(start, builder.width)]))
        return np.array(links).T

    def _highest_purchases(self, builder: Builder, k: int, y: int) -> list[Index]:
        """A span's highest purchase <= the peak of each of its months <= the year's peak <= the import limit."""
        carrier = self.case.carriers[k]
        yearly = builder.columns(1, self.discount[y] * carrier.yearly_peak_charge[y])
        if (limit := float(carrier.import_limit_kw[y])) < np.inf:
            self.rules.append(Rule("import limit", carrier.name, y, builder.rows(1, upper=limit)[0], limit))
            builder.add(self.rules[-1].row, yearly, 1.0)
        draws = np.full((2, len(self.weeks)), yearly[0])
        self._peaks[k, y] = yearly
        if carrier.monthly_peak_charge[y] > 0:
            monthly = self._peaks[k, y] = builder.columns(12, self.discount[y] * carrier.monthly_peak_charge[y])
            at_most(builder, monthly, yearly)
            for w, week in enumerate(self.weeks):
                for s, (_, months) in enumerate(billing_spans(week)):
                    draw = monthly[months] if len(months) == 1 else builder.columns(1)
                    if len(months) > 1:
                        at_most(builder, draw, monthly[months])
                    draws[s, w] = draw[0]
        return list(draws)

    def add(self, y: int, w: int, values: Values, cut: Cut | None = None, *, wanted: bool = False) -> None:
        cut = cut or self.cutter.cut(values, self.weeks[w], y)
        self.pool.add(y, Entry(w, values, cut, self._solves if wanted else None))

    def sizes(self, x: Array, y: int) -> Array:
        """The plant of year `y` by slot."""
        offers = self._serving[y]
        bought = np.bincount(self._slot[y], x[offers] * self.purchases.size[offers], self.slots.count)
        return self._fixed_sizes[y] + bought

    def peaks_kw(self, x: Array, y: int) -> Array:
        """[carrier, month]: the highest purchases that `x` pays for."""
        peaks = np.zeros((len(self.case.carriers), 12))
        for k in metered_carriers(self.case):
            peaks[k] = x[self._peaks[k, y]]
        return peaks

    def _demanded(self, x: Array, y: int) -> Array:
        """What each cut of the year says that its week costs at least."""
        cuts = self.pool[y]
        links = (cuts.links * x[self._links[y][cuts.w]]).sum(axis=1)
        return (cuts.constant - cuts.earnings @ self.sizes(x, y) - links) / cuts.scale

    def settle(self, x: Array) -> Array:
        """`x` with each week's cost at what all cuts ask for."""
        x = x.copy()
        for y in self.years:
            cuts, demanded = self.pool[y], self._demanded(x, y)
            rows = cuts.strongest(demanded, cuts.for_cost)
            x[self.week_cost[y][cuts.w[rows]]] = demanded[rows]
        return x

    def cost(self, x: Array) -> float:
        return float(self.base.cost @ self.settle(x)[: len(self.base.cost)]) + self.offset

    def near(self, points: Sequence[Array], count: int) -> Selection:
        """For each week the cuts that are strongest at any of the points."""
        everything = [np.ones(len(self.pool[y].w), bool) for y in self.years]
        return [
            np.unique([self.pool[y].strongest(self._demanded(x, y), everything[y], count) for x in points])
            for y in self.years
        ]

    def broken(self, x: Array, selection: Selection) -> tuple[Selection, float]:
        """The cuts outside the selection that `x` breaks most, and the cost they add (infinite for feasibility)."""
        found, total = [], 0.0
        for y in self.years:
            cuts, demanded = self.pool[y], self._demanded(x, y)
            excess = demanded - x[self.week_cost[y][cuts.w]] * cuts.for_cost
            among = excess > 1e-7 + 1e-9 * np.abs(cuts.constant / cuts.scale)
            among[selection[y]] = False
            rows = cuts.strongest(excess, among)
            total += self.discount[y] * (excess[rows] @ self.weights[cuts.w[rows]])
            total += 0.0 if cuts.for_cost[rows].all() else np.inf
            found.append(rows)
        return found, total

    def cut_rows(self, selection: Selection, width: int) -> tuple[sp.csr_matrix, Array]:
        """week's cost + earnings × size + links >= constant."""
        blocks, lower = [], []
        for y, rows in enumerate(selection):
            cuts, offers = self.pool[y], self._serving[y]
            earnings, scale, w = cuts.earnings[rows], cuts.scale[rows, None], cuts.w[rows]
            values = np.hstack(
                [earnings[:, self._slot[y]] * self.purchases.size[offers], cuts.links[rows], cuts.for_cost[rows, None]]
            )
            columns = np.hstack([np.tile(offers, (len(rows), 1)), self._links[y][w], self.week_cost[y][w, None]])
            values = np.where(np.abs(values) > 1e-9 * scale, values / scale, 0.0)
            starts = np.arange(len(rows) + 1) * values.shape[1]
            blocks.append(sp.csr_matrix((values.ravel(), columns.ravel(), starts), (len(rows), width)))
            lower.append((cuts.constant[rows] - earnings @ self._fixed_sizes[y]) / scale[:, 0])
        matrix = sp.vstack(blocks, format="csr")
        matrix.eliminate_zeros()
        matrix.sum_duplicates()
        return matrix, np.concatenate(lower)

    def working(self) -> Selection:
        """The cuts wanted lately, and each week's first, which keeps the program bounded."""
        since = self._solves - _IDLE_SOLVES
        return [
            np.flatnonzero(
                [i < len(self.weeks) or (e.used is not None and e.used >= since) for i, e in enumerate(year)]
            )
            for year in self.pool.entries
        ]

    def relax(self, tolerance: float, base: Program | None = None, start: Array | None = None) -> Point | None:
        """Solve with fractional units, or return None if nothing meets the rules and cuts.

        Only the cuts and offers that matter are handed to the solver. Offers are added until none would lower the cost,
        so the result bounds the whole catalogue; cuts until the rest would add less than `tolerance`.
        """
        base = base or self.base
        offers, width = len(self.purchases), len(base.cost)
        selection = self.working()
        if start is not None:
            selection = merged(selection, self.broken(start, selection)[0])
        columns = np.concatenate([self.in_use | (base.lower[:offers] > 0), np.ones(width - offers, bool)])
        passes = 0
        while True:
            passes += 1
            program = base.with_rows(*self.cut_rows(selection, width))
            vertex = solve_with_cuts(program.only(np.flatnonzero(columns)))
            if vertex is None:
                if columns.all():
                    return None
                columns[:] = True
                continue
            x = np.zeros(width)
            x[columns] = vertex.x
            reduced = (program.cost - program.matrix.T @ vertex.duals)[:offers]
            cheaper = self._entering(reduced, ~columns[:offers] & (base.upper[:offers] > 0))
            more, missing = self.broken(x, selection)
            if not len(cheaper) and (missing <= tolerance or passes >= _MOST_PASSES):
                break
            if columns.all() and passes < _MOST_PASSES // 2:
                columns[:offers] = x[:offers] > 0
            columns[cheaper] = True
            selection = merged(selection, more)
        self._remember(selection, vertex.duals[len(base.row_lower) :])
        self.in_use = (x[:offers] > 0) | (columns[:offers] & (reduced < 0.02 * base.cost[:offers]))
        co2_value = np.zeros(len(self.years))
        for rule in self.rules:
            if rule.kind == "co2 cap":
                co2_value[rule.y] = max(-vertex.duals[rule.row], 0.0) / self.discount[rule.y]
        return Point(x, vertex.cost + self.offset, reduced, co2_value)

    def _entering(self, reduced: Array, outside: Mask) -> Index:
        """Of the offers that would lower the cost, the best of each technology and year."""
        share = reduced / (np.abs(self.purchases.cost) + 1e-3)
        best: dict[tuple[str, int], int] = {}
        for j in sorted(np.flatnonzero(outside & (share < -1e-7)).tolist(), key=lambda j: share[j]):
            best.setdefault((self.purchases.technology[j], self.purchases.y[j]), j)
        return np.array(list(best.values()), np.intp)

    def _remember(self, selection: Selection, duals: Array) -> None:
        self._solves += 1
        entries = [self.pool.entries[y][i] for y in self.years for i in selection[y]]
        for entry, dual in zip(entries, duals, strict=True):
            if dual > 0:
                entry.used = self._solves


def merged(first: Selection, second: Selection) -> Selection:
    return [np.union1d(a, b).astype(np.intp) for a, b in zip(first, second, strict=True)]

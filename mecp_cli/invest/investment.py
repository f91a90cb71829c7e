"""The first stage of the decomposition: the stock, its rules, and the plant that it gives each subproblem."""

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Measure, Store, Variant
from mecp_cli.invest.offers import Offers, site_scale_kw
from mecp_cli.invest.rules import add_rules, add_spare_hulls
from mecp_cli.invest.stock import Stock
from mecp_cli.solvers.program import Builder, Index, Mask, Program

_SMALL_PLANT = 0.1
"""Of the site's peak: changes in a smaller plant count as changes in this much."""


class Investment:
    """`exact` has the rules as the user gave them, and `program` adds rows that only hold while they do.

    `allowances` is [allowance, y]. Those columns are 0, except where the cause of a failure is looked for.
    """

    def __init__(self, offers: Offers) -> None:
        case = self.case = offers.case
        self.offers = offers
        self.years = range(case.settings.years)
        builder = Builder()
        self.stock = Stock(builder, offers)
        self.rules = add_rules(builder, self.stock)
        count = len(offers.catalogue.allowances)
        self.allowances = builder.columns(count * len(self.years), upper=0.0).reshape(count, len(self.years))
        self._sums: dict[Hashable, tuple[int, Index, Array]] = {}
        outs = dict.fromkeys([frozenset[str](), *(outage.technologies for outage in case.outages)])
        slots = {(y, out): self._slots(builder, y, out) for out in outs for y in self.years}
        self.exact: Program = builder.build()
        add_spare_hulls(builder, self.stock, self.rules)
        self.program: Program = builder.build()
        shape = offers.catalogue.slots, builder.width
        self._plants = {key: sp.csr_matrix(entries, shape) for key, entries in slots.items()}
        fixed_charges = sum(carrier.fixed_charge @ running_factors(case.settings) for carrier in case.carriers)
        self.constant = self.stock.constant + float(fixed_charges)
        self.follows = self._follows()
        rows = [rule.row for rule in self.rules if rule.row is not None]
        self._rule_rows = self.program.matrix[rows], self.program.row_lower[rows], self.program.row_upper[rows]

    def plant(self, y: int, out: frozenset[str] = frozenset()) -> tuple[Array, sp.csr_matrix]:
        """The sizes by slot are offset + matrix x, with the technologies `out` standing still."""
        lines = [line for line in self.offers.fixed if _works(line.variant, out)]
        return self.offers.catalogue.sizes(lines, y), self._plants[y, out]

    def gauges(self) -> tuple[sp.csr_matrix, Array]:
        """The size in service of each technology in each year, and what counts as a small one."""
        variants = self.stock.variants
        technologies = list(dict.fromkeys(self.offers.technology))
        own = [v for v, variant in enumerate(variants) if variant.technology in technologies]
        rows = [technologies.index(variants[v].technology) * len(self.years) + y for v in own for y in self.years]
        sizes = np.repeat([variants[v].size for v in own], len(self.years))
        shape = len(technologies) * len(self.years), len(self.program.cost)
        small = {variant.technology: small_size(variant, site_scale_kw(self.case)) for variant in variants}
        matrix = sp.csr_matrix((sizes, (rows, self.stock.in_service[own].ravel())), shape)
        return matrix, np.repeat([small[name] for name in technologies], len(self.years))

    def point(self, units: Array) -> Array:
        """All columns that matter to costs, cuts and rules, for these units by offer."""
        stock = self.stock
        x = self.follows @ units
        x[stock.in_service] += stock.fixed_units
        x[stock.switch[stock.switch >= 0]] = units[stock.switch >= 0] > 1e-9
        for rule in self.rules:
            if rule.spare is not None:
                rule.spare.fill(x, x[stock.in_service[:, rule.y]])
        return np.asarray(x)

    def keeps_rules(self, units: Array) -> bool:
        x = self.point(units)
        matrix, lower, upper = self._rule_rows
        activity = matrix @ x
        noise = 1e-9 * (1.0 + np.abs(activity))
        in_service = self.stock.in_service
        keeps_bounds = np.all(x[in_service] <= self.program.upper[in_service])
        return bool(keeps_bounds and np.all(activity >= lower - noise) and np.all(activity <= upper + noise))

    def may_keep_rules(self, x: Array, steps: sp.csc_matrix) -> Mask:
        """For x plus each step. It goes by the rows on units in service alone, so a plan that passes may yet fail."""
        program = self.program
        others = np.ones(len(program.cost))
        others[self.stock.in_service] = 0.0
        rows = np.flatnonzero(abs(program.matrix) @ others == 0)
        matrix = program.matrix[rows]
        activity = (matrix @ steps).toarray().T + matrix @ x
        noise = 1e-9 * (1.0 + np.abs(activity))
        is_kept = (activity >= program.row_lower[rows] - noise) & (activity <= program.row_upper[rows] + noise)
        return np.asarray(is_kept.all(axis=1))

    def up_to(self, program: Program, most: Array) -> Program:
        """With at most these units by offer. That tightens the switches, and frees some columns of all work."""
        stock = self.stock
        most = np.minimum(most, self.offers.most)
        upper = program.upper.copy()
        upper[stock.bought] = most
        follows = np.flatnonzero(np.diff(self.follows.indptr))
        reach = self.point(most)[follows]
        upper[follows] = np.minimum(upper[follows], np.where(reach > 0, np.inf, 0.0))
        ordered = stock.switch >= 0
        upper[stock.switch[ordered & (most == 0)]] = 0.0
        builder = Builder(replace(program, upper=upper))
        held = ordered & (most < self.offers.most)
        builder.at_most(stock.bought[held], stock.switch[held], most[held])
        return builder.build()

    def _slots(self, builder: Builder, y: int, out: frozenset[str]) -> tuple[list[float], tuple[list[int], list[int]]]:
        """One column for each slot: the offer that fills it, or the sum of several. That keeps cuts short."""
        catalogue = self.offers.catalogue
        members: dict[int, dict[int, float]] = {}
        for j in np.flatnonzero(self.stock.serves[y]).tolist():
            variant, _ = self.offers.pairs[j]
            if _works(variant, out):
                slot, size = catalogue.place(variant, y - self.offers.y[j])
                members.setdefault(slot, {})[j] = size
        sizes = [max(own.values()) for own in members.values()]
        columns = [self._sum(builder, own) for own in members.values()]
        allowed = catalogue.allowances.values()
        return [*sizes, *(1.0 for _ in allowed)], ([*members, *allowed], [*columns, *self.allowances[:, y]])

    def _sum(self, builder: Builder, sizes: dict[int, float]) -> int:
        """In units of the largest. Purchases of one year are in one slot all their life, and share their column."""
        members = np.array(list(sizes))
        if len(members) == 1:
            return int(members[0])
        shares = np.array(list(sizes.values())) / max(sizes.values())
        key = members.tobytes(), shares.round(12).tobytes()
        if key not in self._sums:
            (column,) = builder.columns(1)
            builder.add(builder.rows(1, 0.0, 0.0), [*members, column], [*shares, -1.0])
            self._sums[key] = int(column), members, shares
        return self._sums[key][0]

    def _follows(self) -> sp.csr_matrix:
        """[column, offer]: the columns that are sums of purchases."""
        stock = self.stock
        years, offers = np.nonzero(stock.serves)
        parts: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
            (stock.bought, stock.bought, 1.0),
            (stock.in_service[stock.variant_of[offers], years], offers, 1.0),
        ]
        parts += self._sums.values()
        rows, columns, values = np.concatenate([np.broadcast_arrays(*part) for part in parts], axis=1)
        return sp.csr_matrix(
            (values, (rows.astype(int), columns.astype(int))), (len(self.program.cost), len(self.offers))
        )


def small_size(variant: Variant, peak_kw: float) -> float:
    if isinstance(variant, Measure):
        return 1.0
    hours = max(2.0, 1.0 / variant.power_per_kwh) if isinstance(variant, Store) else 1.0
    return _SMALL_PLANT * peak_kw * hours


def _works(variant: Variant, out: Collection[str]) -> bool:
    return isinstance(variant, Measure) or variant.technology not in out

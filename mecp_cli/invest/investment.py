"""The first stage of the decomposition: the stock, its rules, and the plant that it gives each subproblem."""

from collections.abc import Hashable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case, Measure, Outage, Store, Variant
from mecp_cli.invest.choices import Choices
from mecp_cli.invest.offers import site_scale_kw
from mecp_cli.invest.reserve import add_reserves, add_spare_hulls
from mecp_cli.invest.rules import Rule, add_rules
from mecp_cli.invest.states import States
from mecp_cli.invest.stock import Stock
from mecp_cli.plan.money import plant_present_cost
from mecp_cli.solvers.program import Builder, Index, Mask, Program

_SMALL_PLANT = 0.1
"""Of the site's peak: changes in a smaller plant count as changes in this much."""

Entry = tuple[int, int, float]
"""A place in a state, a column, and what a unit of that adds there."""


class Investment:
    """`exact` has the rules as the user gave them, and `program` adds rows that only hold while they do.

    `allowances` is [allowance, y]. Those columns are 0, except where the cause of a failure is looked for.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.choices = Choices(case)
        offers = self.offers = self.choices.offers
        self.states = States(self.choices)
        self.years = range(case.settings.years)
        builder = Builder()
        self.stock = Stock(builder, self.choices)
        self.peaks = list(add_reserves(builder, self.stock))
        self.rules = add_rules(builder, self.stock, self.peaks)
        count = len(offers.catalogue.allowances)
        self.allowances = builder.columns(count * len(self.years), upper=0.0).reshape(count, len(self.years))
        self._sums: dict[Hashable, tuple[int, Index, Array]] = {}
        outs = dict.fromkeys(map(self._stopped_by, (None, *case.outages)))
        slots = {(y, out): [*self._bought(builder, y, out), *self._others(y, out)] for out in outs for y in self.years}
        self.exact: Program = builder.build()
        add_spare_hulls(builder, case, self.peaks)
        self.program: Program = builder.build()
        self._plants = {key: _matrix(entries, (self.states.width, builder.width)) for key, entries in slots.items()}
        self.follows = self._follows()
        rows = [rule.row for rule in self.rules if rule.row is not None] + self.stock.choice_rows
        self._rule_rows = self.program.matrix[rows], self.program.row_lower[rows], self.program.row_upper[rows]

    def holding(self, held: Array) -> "Investment":
        """With the choices fixed that are not NaN."""
        other = copy(self)
        columns = np.flatnonzero(~np.isnan(held))
        other.program = self.program.fixed(columns, held[columns])
        return other

    def plant(self, y: int, outage: Outage | None = None) -> tuple[Array, sp.csr_matrix]:
        """A year's state is offset + matrix x."""
        out = self._stopped_by(outage)
        lines = [line for line in self.offers.fixed if line.variant not in out]
        sizes = self.offers.catalogue.sizes(lines, y)
        return np.pad(sizes, (0, self.states.width - len(sizes))), self._plants[y, out]

    def gauges(self) -> tuple[sp.csr_matrix, Array]:
        """The size in service of each family in each year, and what counts as a small one."""
        variants = self.stock.variants
        families = list(dict.fromkeys(self.offers.family))
        own = [v for v, variant in enumerate(variants) if variant.family in families]
        rows = [families.index(variants[v].family) * len(self.years) + y for v in own for y in self.years]
        sizes = np.repeat([variants[v].size for v in own], len(self.years))
        shape = len(families) * len(self.years), len(self.program.cost)
        peak_kw = site_scale_kw(self.case)
        small = {variant.family: small_size(variant, peak_kw) for variant in variants}
        matrix = sp.csr_matrix((sizes, (rows, self.stock.in_service[own].ravel())), shape)
        return matrix, np.repeat([small[name] for name in families], len(self.years))

    def years_of_columns(self, otherwise: int) -> Index:
        """The plan year that each column speaks of. Purchases and what follows from them serve in several."""
        stock = self.stock
        years = np.full(len(self.program.cost), otherwise)
        for by_year in (stock.in_service, self.allowances, *stock.unconnected.values()):
            years[by_year] = self.years
        years[stock.retired] = self.choices.retirements.y
        for peak in self.peaks:
            years[peak.units] = peak.y
            for spare in filter(None, (cover.spare for cover in peak.covers)):
                years[[*spare.counted, *spare.present, spare.largest]] = peak.y
        return years

    def point(self, units: Array) -> Array:
        """All columns that matter to costs, cuts and rules, for these choices."""
        stock = self.stock
        x = self.follows @ units
        x[stock.in_service] += stock.fixed_units
        x[stock.switch[stock.switch >= 0]] = units[stock.bought[stock.switch >= 0]] > 1e-9
        for peak in self.peaks:
            peak.fill(x)
        return np.asarray(x)

    def keeps_rules(self, units: Array) -> bool:
        x = self.point(units)
        columns = np.r_[: len(units), self.stock.in_service.ravel()]
        is_within = (self.program.lower[columns] <= x[columns]) & (x[columns] <= self.program.upper[columns])
        return bool(is_within.all() and not self._breaches(x).any())

    def broken_rules(self, units: Array) -> list[tuple[Rule, float]]:
        """Each with how much it would have to give."""
        breaches = self._breaches(self.point(units)).tolist()
        return [(rule, breach) for rule, breach in zip(self.rules, breaches, strict=False) if breach]

    def unseen_cost(self, units: Array) -> float:
        """What the plan's retirements cost more than their columns do."""
        choices = self.choices
        if not units[choices.retired][~choices.retirements.is_exact].any():
            return 0.0
        settings = self.case.settings
        plan = choices.plan(units)
        charges = [
            sum(each.fixed_charge[y] for each in self.case.carriers if each.name not in plan.cut_off(year))
            for y, year in enumerate(range(settings.first_year, settings.last_year + 1))
        ]
        cost = plant_present_cost(self.case, plan) + running_factors(settings) @ charges
        return float(cost - self.stock.constant - self.program.cost @ self.point(units))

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

    def connected(self, program: Program) -> Program:
        """With every connection that is not given as lacking."""
        columns = np.arange(len(self.choices))[self.choices.unconnected]
        return program.fixed(columns, program.lower[columns])

    def keeping_purchases(self, program: Program) -> Program:
        """With no early retirement of what the plan buys."""
        columns = self.stock.retired[~self.choices.retirements.is_fixed]
        return program.fixed(columns, program.lower[columns])

    def up_to(self, program: Program, most: Array) -> Program:
        """With at most these units by offer. That tightens the switches, and fixes the columns that follow at 0."""
        stock = self.stock
        upper = program.upper.copy()
        most = upper[stock.bought] = most.clip(program.lower[stock.bought], upper[stock.bought])
        upper[stock.retired[self.choices.retirements.possible(most) == 0]] = 0.0
        purchases = self.follows[:, stock.bought]
        reach = purchases @ most
        reach[stock.in_service] += stock.fixed_units
        upper[np.flatnonzero((purchases.getnnz(axis=1) > 0) & (reach == 0))] = 0.0
        ordered = stock.switch >= 0
        upper[stock.switch[ordered & (most == 0)]] = 0.0
        builder = Builder(replace(program, upper=upper))
        held = ordered & (most < self.offers.most)
        builder.at_most(stock.bought[held], stock.switch[held], most[held])
        return builder.build()

    def _breaches(self, x: Array) -> Array:
        """By row of the rules, and then of the choices."""
        matrix, lower, upper = self._rule_rows
        activity = matrix @ x
        breaches = np.maximum(lower - activity, activity - upper)
        return np.where(breaches > 1e-9 * (1.0 + np.abs(activity)), breaches, 0.0)

    def _stopped_by(self, outage: Outage | None) -> frozenset[Variant]:
        return frozenset(each for each in self.case.variants if outage and outage.stops(each))

    def _bought(self, builder: Builder, y: int, out: frozenset[Variant]) -> list[Entry]:
        """One column for each slot: the offer that fills it, or the sum of several. That keeps cuts short."""
        catalogue = self.offers.catalogue
        members: dict[int, dict[int, float]] = {}
        for j in np.flatnonzero(self.stock.serves[y]).tolist():
            variant, _ = self.offers.pairs[j]
            if variant not in out:
                slot, size = catalogue.place(variant, y - self.offers.y[j])
                members.setdefault(slot, {})[j] = size
        return [(slot, self._sum(builder, own), max(own.values())) for slot, own in members.items()]

    def _others(self, y: int, out: frozenset[Variant]) -> Iterator[Entry]:
        """Retirements, connections and allowances. A pooled cohort retires the size of its oldest units."""
        catalogue = self.offers.catalogue
        retirements = self.choices.retirements
        year = self.case.settings.first_year + y
        for k in np.flatnonzero(retirements.y == y).tolist():
            cohort = retirements.cohort[k]
            oldest = cohort.lines[cohort.may_retire(year)[0]]
            slot, size = catalogue.place(oldest.variant, year - oldest.installed)
            unknown_age = self.states.unknown_age.get(catalogue.asset(oldest.variant)) if cohort.is_pooled else None
            if oldest.variant not in out:
                column = self.stock.retired[k]
                yield (slot, column, -size) if unknown_age is None else (unknown_age, column, size)
        for name, columns in self.stock.unconnected.items():
            yield from ((self.states.cut_off[name], column, 1.0) for column in columns[:, y])
        for slot, column in zip(catalogue.allowances.values(), self.allowances[:, y], strict=True):
            yield slot, column, 1.0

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
        """[column, choice]: the columns that are sums of choices."""
        stock = self.stock
        years, offers = np.nonzero(stock.serves)
        each = np.arange(len(self.choices))
        parts: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
            (each, each, 1.0),
            (stock.in_service[stock.variant_retired, self.choices.retirements.y], stock.retired, -1.0),
            (stock.in_service[stock.variant_of[offers], years], offers, 1.0),
        ]
        parts += self._sums.values()
        rows, columns, values = np.concatenate([np.broadcast_arrays(*part) for part in parts], axis=1)
        return sp.csr_matrix((values, (rows.astype(int), columns.astype(int))), (len(self.program.cost), len(each)))


def small_size(variant: Variant, peak_kw: float) -> float:
    if isinstance(variant, Measure):
        return 1.0
    hours = max(2.0, 1.0 / variant.power_per_kwh) if isinstance(variant, Store) else 1.0
    return _SMALL_PLANT * peak_kw * hours


def _matrix(entries: list[Entry], shape: tuple[int, int]) -> sp.csr_matrix:
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return sp.csr_matrix((values, (rows.astype(int), columns.astype(int))), shape)

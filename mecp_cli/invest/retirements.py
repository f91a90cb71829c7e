"""Units that are taken out before the end of their life.

A cohort has a column for each year: how many of its units have been retired by then, and would otherwise serve.

    retired <= the units that were bought before this year, and last until it
    retired >= retired the year before − those worn out since

A column costs what it does to retire a unit in its year and not the next, so a unit's columns add up to its cost.
Each fixed line is a cohort. So is each offer, as long as that makes few columns. Otherwise all offers of a variant are
pooled, and a column has the lowest cost of any. That is a relaxation: the bound holds, and a plan retires the oldest.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.costs import fixed_price, residual_factor, retiring_costs
from mecp_cli.case.inputs import Array, Case, Measure
from mecp_cli.case.physics import standing_loss_kw
from mecp_cli.invest.offers import Offers
from mecp_cli.plan.plant import Line
from mecp_cli.solvers.program import Builder, Index
from mecp_cli.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Cohort:
    """Fixed `lines` that are alike, or one unit of each of the `offers`, oldest first.

    `costs` is [line, y], as in `retiring_costs`. `years` are those in which it has a column.
    """

    lines: tuple[Line, ...]
    offers: Index
    costs: Array
    years: range

    @property
    def is_pooled(self) -> bool:
        return len(self.offers) > 1

    def may_retire(self, year: int) -> list[int]:
        """The places of the lines that can be out of service in this calendar year."""
        return [k for k, line in enumerate(self.lines) if line.installed < year <= line.last_year]


class Retirements:
    """The arrays go by column, and `spans` has each cohort's. A column that is not `is_exact` may cost more."""

    def __init__(self, offers: Offers) -> None:
        self._offers = offers
        self._first_year = offers.case.settings.first_year
        self.cohorts = [*_fixed_cohorts(offers), *_offered_cohorts(offers)] if _may_retire(offers.case) else []
        ends = np.cumsum([len(cohort.years) for cohort in self.cohorts], dtype=np.intp).tolist()
        self.spans = {each: slice(end - len(each.years), end) for each, end in zip(self.cohorts, ends, strict=True)}
        columns = [(cohort, y) for cohort in self.cohorts for y in cohort.years]
        self.cohort = [cohort for cohort, _ in columns]
        self.y = np.array([y for _, y in columns], np.intp)
        self.cost = np.array([self._cost(cohort, y) for cohort, y in columns], float)
        self.most = np.array([np.inf if len(each.offers) else _units(each.lines) for each in self.cohort], float)
        self._cohort_of = {_likeness(line): cohort for cohort in self.cohorts for line in cohort.lines}
        self.is_fixed = self.most < np.inf
        self.is_exact = np.array([not (each.is_pooled or _has_fixed_price(each)) for each in self.cohort], bool)

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def rises(self) -> sp.csr_matrix:
        """Times this, the columns give their rise on the year before."""
        later = np.flatnonzero([y != cohort.years[0] for cohort, y in zip(self.cohort, self.y, strict=True)])
        before = sp.csr_matrix((np.ones(len(later)), (later - 1, later)), (len(self), len(self)))
        return sp.identity(len(self), format="csr") - before

    def add_rows(self, builder: Builder, bought: Index, retired: Index) -> None:
        for cohort, span in self.spans.items():
            columns = retired[span]
            serving = [cohort.may_retire(self._first_year + y) for y in cohort.years]
            rising = builder.at_most(columns[:-1], columns[1:])
            for k, lines in enumerate(serving if len(cohort.offers) else ()):
                if cohort.is_pooled or k == len(serving) - 1:
                    row = builder.rows(1, lower=0.0)
                    builder.add(row, columns[k], -1.0)
                    builder.add(row, bought[cohort.offers[lines]], 1.0)
                if k:
                    builder.add(rising[k - 1], bought[cohort.offers[sorted({*serving[k - 1]} - {*lines})]], 1.0)

    def possible(self, bought: Array) -> Array:
        """The most of each column, with so many units by offer."""
        most = self.most.copy()
        for cohort, span in self.spans.items():
            if len(cohort.offers):
                ages = np.array(cohort.years)[:, None] - self._offers.y[cohort.offers]
                most[span] = ((ages > 0) & (ages < self._offers.life[cohort.offers])) @ bought[cohort.offers]
        return most

    def applied(self, lines: Iterable[Line], retired: Array) -> list[Line]:
        """The lines, split where some of their units retire."""
        left = {line: line.units for line in lines}
        cut_short: list[Line] = []
        for cohort, span in self.spans.items():
            own = [line for line in left if self.cohort_of(line) is cohort] if retired[span].any() else []
            out: list[Line] = []
            for y, count in zip(cohort.years, retired[span].round().astype(int).tolist(), strict=True):
                year = self._first_year + y
                due = count - _units(line for line in out if year <= line.end_of_life)
                for line in (line for line in own if line.installed < year <= line.last_year):
                    units = min(due, left[line])
                    if units > 0:
                        out.append(line.retired(year, units))
                        left[line] -= units
                        due -= units
            cut_short += out
        return [*(replace(line, units=units) for line, units in left.items() if units), *cut_short]

    def counts(self, lines: Iterable[Line]) -> Array:
        """By column. What cannot be retired here is left out."""
        retired = np.zeros(len(self))
        years = self._first_year + self.y
        for line in lines:
            if line.years_cut and (cohort := self.cohort_of(line)):
                span = self.spans[cohort]
                last_year = line.end_of_life if cohort.is_pooled else np.inf
                retired[span] += line.units * ((line.last_year < years[span]) & (years[span] <= last_year))
        return np.minimum(retired, self.most)

    def cohort_of(self, line: Line) -> Cohort | None:
        """Also for a line of another scenario."""
        return None if line.keep else self._cohort_of.get(_likeness(line))

    def _cost(self, cohort: Cohort, y: int) -> float:
        lines = cohort.may_retire(self._first_year + y)
        later = cohort.costs[lines, y + 1] if y + 1 < cohort.costs.shape[1] else 0.0
        return float(np.min(cohort.costs[lines, y] - later))


def _may_retire(case: Case) -> bool:
    return not case.like_for_like and case.connections is None and case.settings.method != "paper"


def _fixed_cohorts(offers: Offers) -> Iterator[Cohort]:
    settings = offers.case.settings
    alike: dict[Hashable, list[Line]] = {}
    for line in offers.fixed:
        if not line.keep:
            alike.setdefault(_likeness(line), []).append(line)
    for lines in alike.values():
        line = lines[0]
        costs = retiring_costs(settings, line.variant, line.installed, line.last_year, line.price)
        costs[: line.last_year + 1 - settings.first_year] += _lost(offers, line)
        yield from _cohort(offers.case, lines, np.empty(0, np.intp), np.tile(costs, (len(lines), 1)))


def _offered_cohorts(offers: Offers) -> list[Cohort]:
    case = offers.case
    lines = [Line(variant, year, year + variant.lifetime - 1, 1, "chosen") for variant, year in offers.pairs]
    costs = offers.retiring

    def cohorts(groups: Iterable[Index]) -> list[Cohort]:
        return [each for group in groups for each in _cohort(case, [lines[j] for j in group], group, costs[group])]

    apart = cohorts(np.arange(len(offers))[:, None])
    is_pooled = sum(len(cohort.years) for cohort in apart) > TUNING.retirement_columns
    if not (case.peers.is_pooled if case.peers else is_pooled):
        return apart
    return cohorts(np.flatnonzero(offers.variant == name) for name in dict.fromkeys(offers.variant))


def _cohort(case: Case, lines: list[Line], offers: Index, costs: Array) -> Iterator[Cohort]:
    """None where retiring neither saves money or energy nor makes room under a Maximum, in any future."""
    settings = case.settings
    variant = lines[0].variant
    first = max(lines[0].installed + 1, case.first_choice) - settings.first_year
    years = range(first, min(lines[-1].last_year, settings.last_year) + 1 - settings.first_year)
    is_limited = any(limit.counts(variant) and limit.maximum < np.inf for limit in case.limits)
    is_alive = years and (variant.lifetime > 1 or not len(offers))
    if not is_alive or isinstance(variant, Measure):
        return
    is_for_peers = case.peers is not None and settings.first_year + first < settings.branching_year
    if is_limited or is_for_peers or standing_loss_kw(variant) or costs[:, years].min() < 0:
        yield Cohort(tuple(lines), offers, costs, years)


def _lost(offers: Offers, line: Line) -> float:
    """A unit's share of the residual value of its Fixed investment; 0 where more units may join that order."""
    settings = offers.case.settings
    variant = line.variant
    if line.origin == "existing" or line.price is not None or offers.case.may_buy(variant, line.installed):
        return 0.0
    same_year = (each for each in offers.fixed if each.variant is variant and each.installed == line.installed)
    order = [each for each in same_year if each.price is None]
    worth = residual_factor(settings, line.installed, line.installed + variant.lifetime - 1)
    return worth * float(fixed_price(variant)[line.installed - settings.first_year]) / _units(order)


def _has_fixed_price(cohort: Cohort) -> bool:
    return cohort.lines[0].origin != "existing" and bool(np.any(fixed_price(cohort.lines[0].variant)))


def _likeness(line: Line) -> Hashable:
    return line.variant.name, line.installed, "chosen" if line.origin == "chosen" else (line.end_of_life, line.price)


def _units(lines: Iterable[Line]) -> int:
    return sum(line.units for line in lines)

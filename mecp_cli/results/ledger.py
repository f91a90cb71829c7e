"""A scenario's money: by purchase, by year and by date. Costs are positive; sales and residual value negative."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mecp_cli.case.costs import allowances, discount_factors, fixed_price, residual_share, unit_maintenance, unit_price
from mecp_cli.case.inputs import Array, Case, Yearly
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Line, Plan
from mecp_cli.results.hourly import Key

GROSS_BILL, SALES = "gross bill", "sales"
BILL_PARTS = ("purchases", "peak charges", "fixed charges", SALES)
INVESTMENT, MAINTENANCE, RESIDUAL_VALUE = Key("investment"), Key("maintenance"), Key("residual value")
CO2_COST, TOTAL = Key("co2 cost"), Key("total")
TAX, TAX_CREDIT = Key("tax"), Key("tax credit")


@dataclass(frozen=True, eq=False)
class PricedLine:
    """A line of the plan. `investment` is what the site pays, after the `grant`.

    `fixed` is the part of that which is Fixed investment. The first line of a variant and year bears it.
    """

    line: Line
    size: float
    investment: float
    grant: float
    residual_value: float
    fixed: float = 0.0

    @property
    def parts(self) -> list[tuple[float, int]]:
        """Each sum paid, and its last year: the fixed one lasts the Lifetime, whenever the units retire."""
        line = self.line
        parts = (self.investment - self.fixed, line.last_year), (self.fixed, line.installed + line.variant.lifetime - 1)
        return [(amount, last_year) for amount, last_year in parts if amount]


@dataclass(frozen=True, eq=False)
class CashFlows:
    """Money by item for the dates 0 to years + 1, and the discount factor of each date."""

    items: Mapping[Key, Array]
    factors: Array

    @property
    def total(self) -> Array:
        return np.sum(list(self.items.values()), axis=0)

    @property
    def discounted(self) -> Array:
        return self.total * self.factors

    @property
    def cumulative(self) -> Array:
        return np.cumsum(self.total)

    @property
    def cumulative_discounted(self) -> Array:
        return np.cumsum(self.discounted)

    @property
    def present_items(self) -> dict[Key, float]:
        return {key: float(flows @ self.factors) for key, flows in self.items.items()}

    @property
    def present_value(self) -> float:
        return float(self.discounted.sum())

    @property
    def undiscounted(self) -> float:
        return float(self.total.sum())


@dataclass(frozen=True, eq=False)
class Ledger:
    """`yearly` has each bill in its parts, and neither tax nor residual value; `cash` has a bill and its sales.

    `depreciation` is what is deducted from taxed income for the purchases, by date.
    """

    lines: tuple[PricedLine, ...]
    yearly: Mapping[Key, Yearly]
    cash: CashFlows
    depreciation: Array = field(default_factory=lambda: np.zeros(0))

    @property
    def yearly_total(self) -> Yearly:
        return np.sum(list(self.yearly.values()), axis=0)

    @property
    def investment(self) -> float:
        return float(self.yearly[INVESTMENT].sum())

    @property
    def purchases(self) -> tuple[PricedLine, ...]:
        return tuple(priced for priced in self.lines if priced.line.origin != "existing")


def priced_lines(case: Case, plan: Plan) -> tuple[PricedLine, ...]:
    """By year, and then in catalogue order."""
    order = {variant.name: number for number, variant in enumerate(case.variants)}
    lines = sorted(plan, key=lambda line: (line.installed, order[line.variant.name], line.origin))
    first = {(line.variant.name, line.installed): number for number, line in reversed([*enumerate(lines)])}
    return tuple(_priced(case, line, first[line.variant.name, line.installed] == n) for n, line in enumerate(lines))


def build_ledger(case: Case, solution: Solution) -> Ledger:
    lines = priced_lines(case, solution.plan)
    yearly = _plant_costs(case, lines) | _operating_costs(case, solution)
    items, (depreciation, tax_credit) = _before_tax(case, lines, yearly), _allowances(case, lines)
    deducted = depreciation + sum(flows for key, flows in items.items() if key != INVESTMENT)
    taxes = {TAX: -case.settings.tax_rate * deducted, TAX_CREDIT: -tax_credit}
    items |= {key: flows for key, flows in taxes.items() if flows.any()}
    return Ledger(lines, yearly, CashFlows(items, discount_factors(case.settings)), depreciation)


def service_years(case: Case, line: Line) -> slice:
    """The plan years in which a line serves."""
    return slice(max(line.installed - case.settings.first_year, 0), line.last_year - case.settings.first_year + 1)


def _priced(case: Case, line: Line, is_first: bool) -> PricedLine:
    variant, y = line.variant, line.installed - case.settings.first_year
    size = line.units * variant.size
    if y < 0:
        return PricedLine(line, size, 0.0, 0.0, 0.0)
    fixed = float(fixed_price(variant)[y]) * is_first
    investment = float(line.units * unit_price(variant)[y]) + fixed
    grant = investment * float(variant.grant_share[y] / (1.0 - variant.grant_share[y]))
    priced = PricedLine(line, size, investment, grant, 0.0, fixed)
    left = sum(amount * residual_share(case.settings, line.installed, last_year) for amount, last_year in priced.parts)
    return replace(priced, residual_value=float(left))


def _plant_costs(case: Case, lines: tuple[PricedLine, ...]) -> dict[Key, Yearly]:
    investment, maintenance = np.zeros((2, case.settings.years))
    for priced in lines:
        years = service_years(case, priced.line)
        investment[years.start] += priced.investment
        maintenance[years] += priced.line.units * unit_maintenance(priced.line.variant)[years]
    return {INVESTMENT: investment, MAINTENANCE: maintenance}


def _operating_costs(case: Case, solution: Solution) -> dict[Key, Yearly]:
    years = solution.years
    costs = {Key(name): np.array([year.operating_costs[name] for year in years]) for name in years[0].operating_costs}
    co2_cost = costs.pop(CO2_COST)  # it is listed after the bills
    bills = np.array([[year.energy_cost, year.peak_charges, year.fixed_charges, -year.sales] for year in years])
    for k, carrier in enumerate(case.carriers):
        costs |= {Key(part, carrier.name): bills[:, p, k] for p, part in enumerate(BILL_PARTS)}
    return costs | {CO2_COST: co2_cost}


def _before_tax(case: Case, lines: tuple[PricedLine, ...], yearly: Mapping[Key, Yearly]) -> dict[Key, Array]:
    items: dict[Key, Array] = {}
    for key, values in yearly.items():
        item = Key(GROSS_BILL, key.name) if key.kind in BILL_PARTS and key.kind != SALES else key
        items[item] = items.get(item, 0.0) + np.pad(values, (0, 2) if key == INVESTMENT else (1, 1))
    items[RESIDUAL_VALUE] = np.zeros(case.settings.years + 2)
    items[RESIDUAL_VALUE][-1] -= sum(priced.residual_value for priced in lines)
    return items


def _allowances(case: Case, lines: tuple[PricedLine, ...]) -> tuple[Array, Array]:
    """The depreciation and the tax credits of all purchases, by date."""
    depreciation, tax_credit = np.zeros((2, case.settings.years + 2))
    for priced in lines:
        for amount, last_year in priced.parts:
            allowed = allowances(case.settings, priced.line.variant, priced.line.installed, last_year)
            depreciation += amount * allowed.depreciation
            tax_credit += amount * allowed.tax_credit
    return depreciation, tax_credit

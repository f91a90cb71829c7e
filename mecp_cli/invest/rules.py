"""The rules that purchases must keep whatever the method: size limits, budget and reserve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Case, Device, Limit, Measure, Variant
from mecp_cli.invest.offers import peak_demand_kw
from mecp_cli.invest.stock import Stock
from mecp_cli.plan.plant import spending
from mecp_cli.solvers.program import Builder, Index

RuleKind = Literal["maximum", "minimum", "budget", "reserve", "co2 cap", "import limit", "yearly limit"]


@dataclass(frozen=True, eq=False)
class Spare:
    """The columns of an N-1 rule. `ratings` are by variant, and the others by each distinct rating, in `levels`."""

    ratings: Array
    levels: Array
    counted: Index
    present: Index
    largest: int

    def fill(self, x: Array, in_service: Array) -> None:
        """Set, in place, the columns at which all these units count."""
        x[self.counted] = (self.levels[:, None] == self.ratings) @ in_service
        x[self.largest] = self.levels.max(initial=0.0, where=x[self.counted] > 0.5)


@dataclass(frozen=True, eq=False)
class Rule:
    """One of the user's limits in one year, so that an impossible one can be named.

    `value` is the limit in the row's units, and `subject` the `Limit` or the carrier's name. A CO2 cap and a
    carrier's limits have no `row`: they reach the master through cuts.
    """

    kind: RuleKind
    subject: Limit | str | None
    y: int
    row: int | None
    value: float
    spare: Spare | None = None

    @property
    def is_floor(self) -> bool:
        return self.kind in ("minimum", "reserve")


def add_rules(builder: Builder, stock: Stock) -> list[Rule]:
    case = stock.offers.case
    peaks = peak_demand_kw(case)
    rules: list[Rule] = []
    for y in range(case.settings.years):
        for limit in case.limits:
            if limit.from_year <= case.settings.first_year + y <= limit.to_year:
                rules += _size_limit(builder, stock, limit, y)
        if case.settings.budget[y] < np.inf:
            rules.append(_budget(builder, stock, y))
        for carrier, peak in zip(case.carriers, peaks[:, y].tolist(), strict=True):
            if carrier.reserve is not None and peak > 0:
                rules.append(_reserve(builder, stock, carrier, peak, y))
    return rules


def rated_output_kw(case: Case, variant: Variant, carrier: str) -> float:
    """What one converter can make of a carrier, as its main, second or alternative output."""
    if not isinstance(variant, Device) or variant.efficiency is None:
        return 0.0
    best = variant.efficiency.over(0, case.series, 1).max()
    main = variant.size * (variant.output == carrier)
    second = variant.size * (variant.second_output == carrier) * variant.second_efficiency / best
    return float(max(main + second, variant.alternative_size * (variant.alternative_output == carrier)))


def _size_limit(builder: Builder, stock: Stock, limit: Limit, y: int) -> Iterator[Rule]:
    """The paper's (27): minimum <= Σ size × units in service <= maximum."""
    sizes = [variant.size * (variant.technology == limit.technology) for variant in stock.variants]
    if limit.minimum > 0:
        (row,) = builder.rows(1, lower=limit.minimum)
        builder.add(row, stock.in_service[:, y], sizes)
        yield Rule("minimum", limit, y, row, limit.minimum)
    if limit.maximum < np.inf:
        (row,) = builder.rows(1, upper=limit.maximum)
        builder.add(row, stock.in_service[:, y], sizes)
        yield Rule("maximum", limit, y, row, limit.maximum)


def _budget(builder: Builder, stock: Stock, y: int) -> Rule:
    """Σ price × units bought + Σ fixed investment <= budget, after grants, with committed purchases and renewals."""
    offers = stock.offers
    budget = float(offers.case.settings.budget[y])
    (row,) = builder.rows(1, upper=budget - spending(offers.case, offers.fixed)[y])
    builder.add(row, stock.bought[offers.y == y], offers.price[offers.y == y])
    ordered = (offers.y == y) & (stock.switch >= 0)
    builder.add(row, stock.switch[ordered], offers.order_price[ordered])
    return Rule("budget", None, y, row, budget)


def _reserve(builder: Builder, stock: Stock, carrier: Carrier, peak: float, y: int) -> Rule:
    """Σ rated output × units >= peak × (1 + share), or >= peak + the largest unit; the peak is what measures leave."""
    in_service = stock.in_service[:, y]
    ratings = np.array([rated_output_kw(stock.offers.case, variant, carrier.name) for variant in stock.variants])
    savings = np.array([_saving(variant, carrier) for variant in stock.variants])
    if isinstance(carrier.reserve, float | int):
        needed = peak * (1.0 + carrier.reserve)
        (row,) = builder.rows(1, lower=needed)
        builder.add(row, in_service, ratings + needed * savings)
        return Rule("reserve", carrier.name, y, row, needed)

    (row,) = builder.rows(1, lower=peak)
    builder.add(row, in_service, peak * savings)
    return Rule("reserve", carrier.name, y, row, peak, _spare(builder, row, in_service, ratings, peak))


def _spare(builder: Builder, row: int, in_service: Index, ratings: Array, peak: float) -> Spare:
    """Only some units need be counted, since adding a unit never breaks the rule. That bounds each count.

    A switch for each rating tells whether the largest counted unit is at least that big.
    """
    levels = np.unique(ratings[ratings > 0])
    enough = np.ceil(peak / levels) + 1.0
    counted = builder.columns(len(levels), upper=enough)
    present = builder.columns(len(levels), upper=1.0, integer=True)
    largest = builder.columns(1)
    builder.add(row, counted, levels)
    builder.add(row, largest, -1.0)
    owned = builder.rows(len(levels), upper=0.0)
    builder.add(owned, counted, 1.0)
    builder.add(owned[np.searchsorted(levels, ratings[ratings > 0])], in_service[ratings > 0], -1.0)
    builder.at_most(counted, present, enough)
    builder.at_most(present, largest, 1.0 / levels)
    return Spare(ratings, levels, counted, present, int(largest[0]))


def add_spare_hulls(builder: Builder, stock: Stock, rules: list[Rule]) -> None:
    """Σ units × rating / (peak + rating) >= 1 follows from N-1, and binds fractions better than its switches."""
    case = stock.offers.case
    for rule in rules:
        if rule.spare is not None:
            least = rule.value * (1.0 - sum(_saving(each, case.carrier(str(rule.subject))) for each in case.measures))
            if least > 0:
                shares = rule.spare.ratings / (least + rule.spare.ratings)
                builder.add(builder.rows(1, lower=1.0), stock.in_service[:, rule.y], shares)


def _saving(variant: Variant, carrier: Carrier) -> float:
    return variant.saving if isinstance(variant, Measure) and variant.carrier == carrier.name else 0.0

"""The rules that purchases must keep whatever the method: size limits, budget, reserve, and one of each measure."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Case, Device, Limit, Measure, Variant
from mecp_cli.investment.orders import add_switch
from mecp_cli.investment.purchases import Purchases
from mecp_cli.investment.slots import peak_demand_kw
from mecp_cli.operation.reach import least_demand_share
from mecp_cli.plan.plant import spending
from mecp_cli.solvers.milp import Effort, solve_milp
from mecp_cli.solvers.program import Builder, Index, Program

RuleKind = Literal["maximum", "minimum", "budget", "reserve", "co2 cap", "import limit", "yearly limit"]


@dataclass(frozen=True)
class Switch:
    """A binary column of the N-1 rule. Those of one `kind` have the same rating and the same fixed plant."""

    column: int
    kind: Hashable


@dataclass(frozen=True)
class Rule:
    """A row that stands for one of the user's limits in one year, so that an impossible one can be named.

    `value` is the limit in the row's units, and `subject` the `Limit` or the carrier's name. A CO2 cap and a
    carrier's limits have no `row` in the master.
    """

    kind: RuleKind
    subject: Limit | str | None
    y: int
    row: int | None
    value: float
    switches: tuple[Switch, ...] = ()

    @property
    def is_floor(self) -> bool:
        return self.kind in ("minimum", "reserve")


def add_rules(builder: Builder, case: Case, purchases: Purchases, x: Index) -> None:
    for y in range(case.settings.years):
        add_year_rules(builder, case, purchases, x, add_orders(builder, purchases, x, y, np.inf), y)


def add_orders(builder: Builder, purchases: Purchases, x: Index, y: int, money: float) -> Index:
    """The switches of the year's offers that have a Fixed investment, with their costs in units of `money`."""
    offers = np.flatnonzero((purchases.y == y) & (purchases.order_price > 0))
    switches = [add_switch(builder, x[j], purchases.most[j], purchases.order_cost[j] / money)[0] for j in offers]
    return np.array(switches, np.intp)


def add_year_rules(builder: Builder, case: Case, purchases: Purchases, x: Index, ordered: Index, y: int) -> list[Rule]:
    """`ordered` are the year's switches from `add_orders`."""
    rules = []
    _one_of_each_measure(builder, case, purchases, x, y)
    for limit in case.limits:
        if limit.from_year <= case.settings.first_year + y <= limit.to_year:
            rules += _size_limit(builder, purchases, x, limit, y)
    if case.settings.budget[y] < np.inf:
        rules.append(_budget(builder, case, purchases, x, ordered, y))
    for carrier, peak in zip(case.carriers, peak_demand_kw(case)[:, y], strict=True):
        if carrier.reserve is not None and peak > 0:
            rules.append(_reserve(builder, case, purchases, x, carrier, float(peak), y))
    return rules


def with_steady_reserves(program: Program, rules: Sequence[Rule]) -> Program:
    """A restriction that is far easier to solve: N-1 allows for the same largest unit year after year."""
    builder, first = Builder(program), dict[Hashable, int]()
    for switch in (switch for rule in rules for switch in rule.switches):
        if first.setdefault(switch.kind, switch.column) != switch.column:
            builder.add(builder.rows(1, 0.0, 0.0), [switch.column, first[switch.kind]], [1.0, -1.0])
    return builder.build()


def keeps_rules(case: Case, purchases: Purchases, units: Array) -> bool:
    """Whether these units (by offer) and the fixed plant meet them."""
    builder = Builder()
    add_rules(builder, case, purchases, builder.columns(len(purchases), lower=units, upper=units))
    builder.columns(1)
    return solve_milp(builder.build(), Effort("scip", 0.0, 1000, 60.0)).x is not None


def _size_limit(builder: Builder, purchases: Purchases, x: Index, limit: Limit, y: int) -> list[Rule]:
    """(27): minimum <= Σ size × units in service <= maximum."""
    offers = purchases.serving(y) & (purchases.technology == limit.technology)
    lines = [line for line in purchases.fixed_in_service(y) if line.variant.technology == limit.technology]
    fixed, rules = sum(line.units * line.variant.size for line in lines), []
    if limit.minimum > 0:
        rules.append(Rule("minimum", limit, y, builder.rows(1, lower=limit.minimum - fixed)[0], limit.minimum))
    if limit.maximum < np.inf:
        rules.append(Rule("maximum", limit, y, builder.rows(1, upper=limit.maximum - fixed)[0], limit.maximum))
    for row in [rule.row for rule in rules if rule.row is not None]:
        builder.add(row, x[offers], purchases.size[offers])
    return rules


def _one_of_each_measure(builder: Builder, case: Case, purchases: Purchases, x: Index, y: int) -> None:
    """Σ units of a measure in service <= 1."""
    for measure in case.measures:
        if (offers := purchases.serving(y) & (purchases.variant == measure.name)).any():
            present = any(line.variant is measure for line in purchases.fixed_in_service(y))
            builder.add(builder.rows(1, upper=1.0 - present), x[offers], 1.0)


def _budget(builder: Builder, case: Case, purchases: Purchases, x: Index, ordered: Index, y: int) -> Rule:
    """Σ price × units bought + Σ fixed investment <= budget, after grants, with committed purchases and renewals."""
    budget, offers = float(case.settings.budget[y]), purchases.y == y
    row = builder.rows(1, upper=budget - spending(case, purchases.fixed)[y])[0]
    builder.add(row, x[offers], purchases.price[offers])
    builder.add(row, ordered, purchases.order_price[offers & (purchases.order_price > 0)])
    return Rule("budget", None, y, row, budget)


def rated_output_kw(case: Case, variant: Variant, carrier: str) -> float:
    """What one converter can make of a carrier, as its main, second or alternative output."""
    if not isinstance(variant, Device) or variant.efficiency is None:
        return 0.0
    best = variant.efficiency.over(0, case.series, 1).max()
    together = variant.size * (
        (variant.output == carrier) + (variant.second_output == carrier) * variant.second_efficiency / best
    )
    return float(max(together, variant.alternative_size * (variant.alternative_output == carrier)))


def _saving(variant: Variant, carrier: Carrier) -> float:
    return variant.saving if isinstance(variant, Measure) and variant.carrier == carrier.name else 0.0


def _reserve(
    builder: Builder, case: Case, purchases: Purchases, x: Index, carrier: Carrier, peak: float, y: int
) -> Rule:
    """Σ rated output × units >= peak × (1 + share), or >= peak + the largest unit; the peak is what measures leave.

    For N-1 only some units need be counted, since adding a unit never breaks the rule. That gives each count a
    natural bound, and a switch for each rating tells whether the largest counted unit is at least that big.
    """
    ratings = {variant.name: rated_output_kw(case, variant, carrier.name) for variant in case.devices}
    rating = np.array([ratings.get(name, 0.0) for name in purchases.variant]) * purchases.serving(y)
    fixed = [(ratings.get(line.variant.name, 0.0), line.units) for line in purchases.fixed_in_service(y)]
    saving = np.array([_saving(variant, carrier) for variant, _ in purchases.offers]) * purchases.serving(y)
    left = 1.0 - sum(_saving(line.variant, carrier) for line in purchases.fixed_in_service(y))
    if isinstance(carrier.reserve, float | int):
        needed = peak * (1.0 + carrier.reserve)
        row = builder.rows(1, lower=needed * left - sum(kw * units for kw, units in fixed))[0]
        builder.add(row, x, rating + needed * saving)
        return Rule("reserve", carrier.name, y, row, needed)

    row, largest = builder.rows(1, lower=peak * left)[0], builder.columns(1)
    builder.add(row, largest, -1.0)
    builder.add(row, x, peak * saving)
    # Σ units × rating / (peak + rating) >= 1 follows from the rule, and binds fractions better than its switches.
    if (least := peak * least_demand_share(case, carrier)) > 0:
        short = 1.0 - sum(units * kw / (least + kw) for kw, units in fixed)
        builder.add(builder.rows(1, lower=short), x, rating / (least + rating))
    switches = []
    for kw in sorted({*rating.tolist(), *(kw for kw, _ in fixed)} - {0.0}):
        enough = np.ceil(peak / kw) + 1.0
        counted, present = builder.columns(1, upper=enough), builder.columns(1, upper=1.0, integer=True)
        owned = builder.rows(1, upper=sum(units for other, units in fixed if other == kw))
        builder.add(owned, counted, 1.0)
        builder.add(owned, x[rating == kw], -1.0)
        builder.add(row, counted, kw)
        builder.at_most(counted, present, enough)
        builder.at_most(present, largest, 1.0 / kw)
        switches.append(Switch(int(present[0]), (carrier.name, kw, tuple(fixed))))
    return Rule("reserve", carrier.name, y, row, peak, tuple(switches))

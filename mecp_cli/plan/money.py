"""What a plan costs whichever way its plant is run."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mecp_cli.case.costs import (
    fixed_present_cost,
    fixed_price,
    one_off_factors,
    retiring_costs,
    unit_present_cost,
    unit_price,
)
from mecp_cli.case.inputs import Case, Device, Settings, Store, Variant, Yearly
from mecp_cli.plan.plant import Line, Plan, disconnections, new_connections, orders, purchases

REMOVAL, CONNECTION, DISCONNECTION = ONE_OFFS = "removal cost", "connection cost", "disconnection cost"


class OneOff(NamedTuple):
    """A sum at the start of plan year `y` that is no investment. A removal has the `carrier` that was supplied."""

    kind: str
    y: int
    amount: float
    carrier: str


def plant_present_cost(case: Case, plan: Plan) -> float:
    """The paper's Γ, (12), with the fixed investment of each order, and what retirements and connections change."""
    factors = one_off_factors(case.settings)
    connecting = sum(each.amount * factors[each.y] for each in one_offs(case, plan) if each.kind != REMOVAL)
    return lines_present_cost(case.settings, plan.lines) + float(connecting)


def lines_present_cost(settings: Settings, lines: tuple[Line, ...]) -> float:
    cost = 0.0
    for line in lines:
        terms = settings, line.variant, line.installed, line.end_of_life, line.price
        cost += line.units * unit_present_cost(*terms)
        if line.years_cut:
            cost += line.units * retiring_costs(*terms)[line.last_year + 1 - settings.first_year]
    for variant, year in orders(lines):
        cost += fixed_present_cost(settings, variant, year, retired_share(lines, variant, year))
    return float(cost)


def retired_share(plan: Iterable[Line], variant: Variant, year: int) -> float:
    """Of the units of an order, those that retire early."""
    own = [line for line in plan if (line.variant.name, line.installed, line.price) == (variant.name, year, None)]
    return sum(line.units for line in own if line.years_cut) / sum(line.units for line in own)


def one_offs(case: Case, plan: Plan) -> Iterator[OneOff]:
    first = case.settings.first_year
    for line in plan:
        variant = line.variant
        if line.years_cut and isinstance(variant, Device | Store) and variant.removal_cost is not None:
            y = line.last_year + 1 - first
            supplied = variant.output if isinstance(variant, Device) else variant.carrier
            yield OneOff(REMOVAL, y, line.units * float(variant.removal_cost[y]), supplied)
    for year, carrier in new_connections(case, plan):
        assert carrier.connection_cost is not None
        yield OneOff(CONNECTION, year - first, float(carrier.connection_cost[year - first]), carrier.name)
    for year, carrier in disconnections(case, plan):
        if carrier.disconnection_cost is not None:
            yield OneOff(DISCONNECTION, year - first, float(carrier.disconnection_cost[year - first]), carrier.name)


def spending(case: Case, plan: Iterable[Line]) -> Yearly:
    """What the Budget limits in each year: the price after grants of all that is bought, fixed investment included."""
    first = case.settings.first_year
    lines = purchases(plan)
    spent = np.zeros(case.settings.years)
    for line in lines:
        spent[line.installed - first] += line.units * unit_price(line.variant, line.price)[line.installed - first]
    for variant, year in orders(lines):
        spent[year - first] += fixed_price(variant)[year - first]
    return spent

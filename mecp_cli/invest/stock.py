"""The choices, and the units in service: the columns that both methods' investment models begin with.

    in service = in service the year before + bought − worn out − newly retired, for each variant

A purchase pays its price, less its residual value and allowances. A unit in service pays that year's maintenance.
"""

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.costs import running_factors, unit_maintenance
from mecp_cli.case.inputs import Array, Measure, Variant
from mecp_cli.invest.choices import Choices
from mecp_cli.plan.money import lines_present_cost
from mecp_cli.solvers.program import Builder, Index

_SAFE_MULTIPLE = 1e4
"""Beyond this, a switch within a solver's tolerance of off would let a unit through."""


class Stock:
    """The choices are the builder's first columns: `bought`, `retired`, and `unconnected` by carrier.

    `choice_rows` tie those together. `in_service` is [variant, y], with the fixed plant. `switch` is the column that
    pays each offer's Fixed investment, or -1. `constant` is the rest of the present cost with no choice made.
    """

    def __init__(self, builder: Builder, choices: Choices) -> None:
        offers = choices.offers
        retirements = choices.retirements
        connections = choices.connections
        case = offers.case
        years = range(case.settings.years)
        self.offers = offers
        self.variants: list[Variant] = list(
            dict.fromkeys([*(v for v, _ in offers.pairs), *(line.variant for line in offers.fixed)])
        )
        self.variant_of = np.array([self.variants.index(variant) for variant, _ in offers.pairs], np.intp)
        self.serves = np.array([offers.serving(y) for y in years])
        self.fixed_units = np.zeros((len(self.variants), len(years)))
        for y in years:
            for line in offers.fixed_in_service(y):
                self.fixed_units[self.variants.index(line.variant), y] += line.units
        upkeep = np.array([unit_maintenance(each) for each in self.variants]).reshape(self.fixed_units.shape)
        upkeep *= running_factors(case.settings)
        self.constant = lines_present_cost(case.settings, offers.fixed) + connections.constant
        self.constant -= float((upkeep * self.fixed_units).sum())

        capital = offers.cost - (upkeep[self.variant_of] * self.serves.T).sum(axis=1)
        self.bought = builder.columns(len(offers), capital, upper=offers.most, integer=True)
        self.variant_retired = np.array(
            [self.variants.index(each.lines[0].variant) for each in retirements.cohort], int
        )
        beyond_upkeep = retirements.cost + upkeep[self.variant_retired, retirements.y]
        self.retired = builder.columns(len(retirements), beyond_upkeep, upper=retirements.most, integer=True)
        least = connections.least.ravel()
        most = connections.most.ravel()
        switches = builder.columns(len(connections), connections.cost.ravel(), least, most, integer=True)
        names = (carrier.name for carrier in connections.carriers)
        self.unconnected = dict(zip(names, switches.reshape(connections.cost.shape), strict=True))
        retirements.add_rows(builder, self.bought, self.retired)
        connections.add_rows(builder, switches)
        self.choice_rows = list(range(builder.height))
        most = np.repeat([1.0 if isinstance(each, Measure) else np.inf for each in self.variants], len(years))
        self.in_service = builder.columns(upkeep.size, upkeep.ravel(), upper=most).reshape(upkeep.shape)
        self._carry_over(builder, retirements.y)
        self.switch = np.full(len(offers), -1)
        for j in np.flatnonzero(offers.order_price > 0):
            self.switch[j] = add_switch(builder, self.bought[j], offers.most[j], offers.order_cost[j])

    def units_in_service(self, units: Array) -> Array:
        """[variant, y], for these units by offer, if none retires early."""
        in_service = self.fixed_units.copy()
        np.add.at(in_service, self.variant_of, self.serves.T * units[:, None])
        return in_service

    def _carry_over(self, builder: Builder, retired_y: Index) -> None:
        offers = self.offers
        change = np.diff(self.fixed_units, axis=1, prepend=0.0).ravel()
        rows = builder.rows(len(change), change, change).reshape(self.in_service.shape)
        builder.add(rows.ravel(), self.in_service.ravel(), 1.0)
        builder.add(rows[:, 1:].ravel(), self.in_service[:, :-1].ravel(), -1.0)
        builder.add(rows[self.variant_of, offers.y], self.bought, -1.0)
        ends = offers.y + offers.life < rows.shape[1]
        builder.add(rows[self.variant_of[ends], (offers.y + offers.life)[ends]], self.bought[ends], 1.0)
        builder.add(rows[self.variant_retired, retired_y], self.retired, 1.0)
        goes_on = retired_y + 1 < rows.shape[1]
        builder.add(rows[self.variant_retired[goes_on], retired_y[goes_on] + 1], self.retired[goes_on], -1.0)


def add_switch(builder: Builder, units: ArrayLike, most: float, cost: float = 0.0) -> int:
    """Σ units <= most × switch. A large `most` is reached in two steps: Σ units = few + step × many."""
    switch = builder.columns(1, cost, upper=1.0, integer=True)
    step = min(max(most, 1.0), _SAFE_MULTIPLE)
    few = builder.columns(1)
    row = builder.rows(1, 0.0, 0.0)
    builder.add(row, units, 1.0)
    builder.add(row, few, -1.0)
    builder.at_most(few, switch, step)
    if most > step:
        many = builder.columns(1, upper=np.ceil(most / step), integer=True)
        builder.add(row, many, -step)
        builder.at_most(many, switch, np.ceil(most / step))
    return int(switch[0])

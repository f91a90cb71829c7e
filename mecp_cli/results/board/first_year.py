"""The first year's money and CO2, which a client holds against today's."""

from collections.abc import Mapping
from dataclasses import dataclass

from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import AT_THE_START, GROSS_BILL, SALES
from mecp_cli.results.scenario import Scenario


@dataclass(frozen=True, eq=False)
class FirstYear:
    """`items` are costs before tax and one-off sums: each carrier's bill, its sales (negative), and the rest."""

    items: Mapping[Key, float]
    co2_t: float

    @property
    def bills(self) -> float:
        return sum(cost for key, cost in self.items.items() if key.kind == GROSS_BILL)

    @property
    def income(self) -> float:
        return -sum(cost for key, cost in self.items.items() if key.kind == SALES)

    @property
    def total(self) -> float:
        return sum(self.items.values())


def first_year(scenario: Scenario) -> FirstYear:
    cash, yearly = scenario.ledger.cash.items, scenario.ledger.yearly
    running = (key for key in cash if key not in AT_THE_START and (key in yearly or key.kind == GROSS_BILL))
    return FirstYear({key: float(cash[key][1]) for key in running}, float(scenario.energy.co2_t[0]))

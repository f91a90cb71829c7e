"""All that a plan decides, as one vector of whole numbers: units bought, units retired, and years unconnected."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.invest.connections import Connections
from mecp_cli.invest.offers import Offers
from mecp_cli.invest.retirements import Retirements
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.plant import Line, Plan


class Choices:
    """`bought`, `retired` and `unconnected` are the parts of the vector. Zeros are the fixed plant, left as it is."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.offers = Offers(Catalogue(case))
        self.retirements = Retirements(self.offers)
        self.connections = Connections(case)
        self.bought = slice(0, len(self.offers))
        self.retired = slice(self.bought.stop, self.bought.stop + len(self.retirements))
        self.unconnected = slice(self.retired.stop, self.retired.stop + len(self.connections))

    def __len__(self) -> int:
        return self.unconnected.stop

    def plan(self, units: Array) -> Plan:
        lines = [*self.offers.fixed, *self.offers.lines(units[self.bought])]
        lines = self.retirements.applied(lines, units[self.retired])
        connections = self.connections.of(units[self.unconnected])
        return Plan(tuple(sorted(lines, key=lambda line: line.installed)), connections)

    def units(self, plan: Plan) -> Array:
        """Of a plan for these or other inputs. What cannot be chosen here is left out."""
        bought = self.offers.units(plan)
        retired = np.minimum(self.retirements.counts(plan), self.retirements.possible(bought))
        return np.concatenate([bought, retired, self.connections.counts(plan.connections)])

    def adopted(self, plan: Plan) -> Array | None:
        """Another scenario's plan, with all that is not given here as chosen. None if that is not all on offer."""
        given = list(self.offers.fixed)
        lines: list[Line] = []
        for line in sorted(plan, key=lambda line: line.origin == "chosen"):
            left = line.units
            for k, fixed in enumerate(given):
                if (fixed.variant.name, fixed.installed) == (line.variant.name, line.installed):
                    count = min(left, fixed.units)
                    given[k] = replace(fixed, units=fixed.units - count)
                    lines += [fixed.retired(line.last_year + 1, count)] if line.years_cut else []
                    left -= count
            if line.origin != "existing":
                lines.append(replace(line, units=left, origin="chosen", price=None, keep=False))
        units = self.units(Plan(tuple(lines), plan.connections))
        chosen = sum(line.units for line in lines if line.origin == "chosen")
        return units if units[self.bought].sum() == chosen else None

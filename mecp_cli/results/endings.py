"""What a plan retires early and disconnects, and what that saves."""

from dataclasses import dataclass, replace

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Carrier, Case
from mecp_cli.plan.money import plant_present_cost
from mecp_cli.plan.plant import Line, Plan, disconnections


@dataclass(frozen=True, eq=False)
class Ending:
    """Of a `line` or else of a `carrier`'s connection, at the start of the `year`.

    `saving` is a present value: the upkeep or Fixed charge, less what ending it costs. It leaves out operation.
    """

    year: int
    saving: float
    line: Line | None = None
    carrier: Carrier | None = None


def endings(case: Case, plan: Plan) -> list[Ending]:
    """By year."""
    settings = case.settings
    cost = plant_present_cost(case, plan)
    found = []
    for line in (line for line in plan if line.years_cut):
        whole = replace(line, last_year=line.end_of_life, years_cut=0)
        kept = replace(plan, lines=tuple(whole if each is line else each for each in plan))
        found.append(Ending(line.last_year + 1, plant_present_cost(case, kept) - cost, line=line))
    for year, carrier in disconnections(case, plan):
        own = (replace(c, last_year=settings.last_year) if c.carrier == carrier.name else c for c in plan.connections)
        charges = (carrier.fixed_charge * running_factors(settings))[year - settings.first_year :].sum()
        saving = charges + plant_present_cost(case, replace(plan, connections=tuple(own))) - cost
        found.append(Ending(year, float(saving), carrier=carrier))
    return sorted(found, key=lambda each: each.year)

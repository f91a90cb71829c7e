"""What a plan has in a year: units, measures and connections."""

from collections import Counter

from mecp_cli.case.inputs import Carrier, Case, Measure, Variant
from mecp_cli.plan.plant import Plan


def serving(plan: Plan, year: int) -> Counter[tuple[Variant, int]]:
    """Units in service, by variant and year of installation."""
    units: Counter[tuple[Variant, int]] = Counter()
    for line in plan:
        if line.installed <= year <= line.last_year:
            units[line.variant, line.installed] += line.units
    return units


def measured(case: Case, plan: Plan, y: int, carrier: Carrier) -> tuple[float, float]:
    """The share of the carrier's demand that the year's measures save, and the kW that they add to its import limit."""
    variants = {variant for variant, _ in serving(plan, case.settings.first_year + y)}
    measures = [each for each in variants if isinstance(each, Measure) and each.carrier == carrier.name]
    return min(sum(each.saving for each in measures), 1.0), sum(each.import_limit_kw for each in measures)


def is_connected(case: Case, plan: Plan, y: int, carrier: Carrier) -> bool:
    own = (each for each in plan.connections if each.carrier == carrier.name)
    return all(each.first_year <= case.settings.first_year + y <= each.last_year for each in own)

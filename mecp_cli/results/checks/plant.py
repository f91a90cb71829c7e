"""Checks on the plan itself: what may be bought, limits, reserve and budget."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from mecp_cli.case.inputs import Carrier, Case, Device, Measure, Rate, Variant
from mecp_cli.plan.plant import Plan
from mecp_cli.results.checks.findings import Finding, noise, shown
from mecp_cli.results.checks.payments import invested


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


def check_plan(case: Case, plan: Plan) -> Iterator[Finding]:
    yield from _choices(case, plan)
    yield from _given_plant(case, plan)
    for y in range(case.settings.years):
        yield from _budget(case, plan, y)
        yield from _limits(case, plan, y)
        yield from _reserve(case, plan, y)
        yield from _one_of_each_measure(case, plan, y)


def _choices(case: Case, plan: Plan) -> Iterator[Finding]:
    """Whole units, chosen from what is on offer in that year, serving for their lifetime."""
    for number, line in enumerate(plan):
        variant = line.variant
        if line.units < 1 or line.units != int(line.units):
            yield Finding(f"{line.units} is not a whole number of units of {variant.name}.", line=number)
        if line.origin != "chosen":
            continue
        first = max(case.settings.first_year, variant.available_from or case.settings.first_year)
        last = min(case.settings.last_year, variant.available_to or case.settings.last_year)
        if not (variant.for_sale and variant.technology in case.technologies and first <= line.installed <= last):
            yield Finding(f"{variant.name} cannot be bought in {line.installed} in this scenario.", line=number)
        if line.last_year != line.installed + variant.lifetime - 1:
            message = f"{variant.name} lasts {variant.lifetime} years, not from {line.installed} to {line.last_year}."
            yield Finding(message, line=number)


def _given_plant(case: Case, plan: Plan) -> Iterator[Finding]:
    """The lines that were not chosen are the Existing rows and their renewals, no more and no fewer."""
    due: Counter[tuple[str, int, int]] = Counter()
    for row in case.existing:
        start, end = row.installed, row.last_year
        while start <= case.settings.last_year:
            due[row.variant.name, start, end] += row.units
            if not case.like_for_like:
                break
            start, end = end + 1, end + row.variant.lifetime
    listed: Counter[tuple[str, int, int]] = Counter()
    numbers = {}
    for number, line in enumerate(plan):
        if line.origin != "chosen":
            listed[line.variant.name, line.installed, line.last_year] += line.units
            numbers[line.variant.name, line.installed, line.last_year] = number
    for key in sorted(due.keys() | listed.keys()):
        if due[key] != listed[key]:
            name, start, end = key
            message = f"The inputs give {due[key]} of {name} from {start} to {end}; the plan has {listed[key]}."
            yield Finding(message, line=numbers.get(key))


def _budget(case: Case, plan: Plan, y: int) -> Iterator[Finding]:
    budget = case.settings.budget[y]
    numbers = [number for number, line in enumerate(plan) if line.installed == case.settings.first_year + y]
    spent = invested(case, plan, y)
    if numbers and spent > budget + noise(budget):
        yield Finding(f"Investment of {shown(spent)} is over the budget of {shown(budget)}.", y, line=numbers[0])


def _limits(case: Case, plan: Plan, y: int) -> Iterator[Finding]:
    year = case.settings.first_year + y
    for limit in case.limits:
        if not limit.from_year <= year <= limit.to_year:
            continue
        units = serving(plan, year).items()
        size = sum(count * variant.size for (variant, _), count in units if variant.technology == limit.technology)
        if not limit.minimum - noise(size) <= size <= limit.maximum + noise(size):
            yield Finding(f"{limit.technology} in service, {shown(size)}, breaks the limit in {limit.place}.", y)


def _one_of_each_measure(case: Case, plan: Plan, y: int) -> Iterator[Finding]:
    units = serving(plan, case.settings.first_year + y).items()
    for measure in case.measures:
        if (count := sum(count for (variant, _), count in units if variant.name == measure.name)) > 1:
            yield Finding(f"{measure.name} is a measure, and is in service {count} times.", y)


def _reserve(case: Case, plan: Plan, y: int) -> Iterator[Finding]:
    """Converters' rated output covers the true peak plus a share, or the peak without the largest unit."""
    for carrier in case.carriers:
        if carrier.reserve is None or carrier.demand_kw is None:
            continue
        ratings = [
            (_rated_kw(case, variant, carrier.name), count)
            for (variant, _), count in serving(plan, case.settings.first_year + y).items()
            if isinstance(variant, Device) and variant.input is not None
        ]
        have, need = sum(kw * count for kw, count in ratings), _highest(case, carrier.demand_kw, y)
        need *= 1.0 - measured(case, plan, y, carrier)[0]
        if isinstance(carrier.reserve, str):
            have -= max((kw for kw, _ in ratings), default=0.0)
        else:
            need *= 1.0 + carrier.reserve
        if have < need - noise(need):
            yield Finding(f"The reserve of {carrier.name} needs {shown(need)} kW; the plant has {shown(have)}.", y)


def _rated_kw(case: Case, device: Device, carrier: str) -> float:
    together = device.size if device.output == carrier else 0.0
    if device.second_output == carrier and device.efficiency is not None:
        together += device.size * device.second_efficiency / _highest(case, device.efficiency, 0)
    return max(together, device.alternative_size if device.alternative_output == carrier else 0.0)


def _highest(case: Case, rate: Rate, y: int) -> float:
    return float(np.max(rate.by_year[y] * (1.0 if rate.series is None else case.series[rate.series])))

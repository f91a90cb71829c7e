"""A plan: which units serve in which years."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mecp_cli.case.costs import fixed_present_cost, fixed_price, unit_present_cost, unit_price
from mecp_cli.case.inputs import Carrier, Case, Device, Measure, Store, Variant, Yearly
from mecp_cli.case.physics import kept

Origin = Literal["existing", "committed", "renewal", "chosen"]


@dataclass(frozen=True, eq=False)
class Line:
    """Units of one variant installed together. All but `existing` ones are purchases."""

    variant: Variant
    installed: int
    last_year: int
    units: int
    origin: Origin


Plan = tuple[Line, ...]


@dataclass(frozen=True, eq=False)
class DeviceGroup:
    """The units of one variant and vintage in service in one year. `health` is what ageing has left."""

    device: Device
    installed: int
    units: int
    health: float


@dataclass(frozen=True, eq=False)
class StoreGroup:
    store: Store
    installed: int
    units: int
    health: float

    @property
    def capacity_kwh(self) -> float:
        return self.units * self.store.size * self.health


@dataclass(frozen=True, eq=False)
class Plant:
    """What is in service in one year, in catalogue order and then oldest first."""

    devices: tuple[DeviceGroup, ...]
    stores: tuple[StoreGroup, ...]
    measures: tuple[Measure, ...] = ()

    def demand_share(self, carrier: Carrier) -> float:
        """What its measures leave of the carrier's demand in every hour: 1 - Σ saving."""
        return max(1.0 - sum(each.saving for each in self.measures if each.carrier == carrier.name), 0.0)

    def import_limit_kw(self, carrier: Carrier, y: int) -> float:
        """The carrier's own limit in plan year `y`, plus what its measures add."""
        added = sum(each.import_limit_kw for each in self.measures if each.carrier == carrier.name)
        return float(carrier.import_limit_kw[y]) + added


def fixed_lines(case: Case) -> Plan:
    """What no method chooses: existing plant, committed purchases and like-for-like renewals."""
    settings = case.settings
    lines = []
    for row in case.existing:
        if row.installed > settings.last_year or row.units == 0:
            continue
        origin: Origin = "existing" if row.installed < settings.first_year else "committed"
        lines.append(Line(row.variant, row.installed, row.last_year, row.units, origin))
        if case.like_for_like:
            life = row.variant.lifetime
            for year in range(row.last_year + 1, settings.last_year + 1, life):
                lines.append(Line(row.variant, year, year + life - 1, row.units, "renewal"))
    return tuple(lines)


def in_service(case: Case, plan: Iterable[Line], y: int) -> Plant:
    """The paper's (3), by vintage."""
    year = case.settings.first_year + y
    units: dict[str, Counter[int]] = {}
    for line in plan:
        if line.installed <= year <= line.last_year:
            units.setdefault(line.variant.name, Counter())[line.installed] += line.units

    def vintages(variant: Variant) -> list[tuple[int, int, float]]:
        counts = sorted(units.get(variant.name, {}).items())
        return [(installed, count, kept(variant, year - installed)) for installed, count in counts]

    return Plant(
        tuple(DeviceGroup(device, *vintage) for device in case.devices for vintage in vintages(device)),
        tuple(StoreGroup(store, *vintage) for store in case.stores for vintage in vintages(store)),
        tuple(measure for measure in case.measures if any(units.get(measure.name, {}).values())),
    )


def orders(plan: Iterable[Line]) -> tuple[tuple[Variant, int], ...]:
    """Each variant and calendar year in which any units are bought, once: what a Fixed investment is paid for.

    Committed purchases and renewals count, so that more units in their year pay no second time.
    """
    bought = (line for line in plan if line.units and line.origin != "existing")
    return tuple({(line.variant.name, line.installed): (line.variant, line.installed) for line in bought}.values())


def technologies_of(plan: Iterable[Line]) -> list[str]:
    """Those of which anything is bought, in the plan's order."""
    return list(dict.fromkeys(variant.technology for variant, _ in orders(plan)))


def dates_of(plan: Iterable[Line]) -> list[int]:
    """The calendar years in which anything is bought."""
    return sorted({year for _, year in orders(plan)})


def plant_present_cost(case: Case, plan: Iterable[Line]) -> float:
    """The paper's Γ, (12), and the fixed investment of each order."""
    settings, lines = case.settings, tuple(plan)
    units = sum(
        line.units * unit_present_cost(settings, line.variant, line.installed, line.last_year) for line in lines
    )
    return units + sum(fixed_present_cost(settings, variant, year) for variant, year in orders(lines))


def spending(case: Case, plan: Iterable[Line]) -> Yearly:
    """What the Budget limits in each year: the price after grants of all that is bought, fixed investment included."""
    first, lines, spent = case.settings.first_year, tuple(plan), np.zeros(case.settings.years)
    for line in lines:
        if line.origin != "existing":
            spent[line.installed - first] += line.units * unit_price(line.variant)[line.installed - first]
    for variant, year in orders(lines):
        spent[year - first] += fixed_price(variant)[year - first]
    return spent

"""A plan: which units serve in which years."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from mecp_cli.case.costs import unit_present_cost
from mecp_cli.case.inputs import Case, Device, Store, Variant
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
    )


def plant_present_cost(case: Case, plan: Iterable[Line]) -> float:
    """The paper's Γ, (12)."""
    return sum(
        line.units * unit_present_cost(case.settings, line.variant, line.installed, line.last_year) for line in plan
    )

"""A plan: which units serve, and which carriers are connected, in which years."""

import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

from mecp_cli.case.inputs import Carrier, Case, Connection, Device, Load, Measure, Outage, Rate, Store, Variant, added
from mecp_cli.case.physics import kept

Origin = Literal["existing", "committed", "renewal", "chosen"]


@dataclass(frozen=True, eq=False)
class Line:
    """Units of one variant that are installed together and retire together. All but `existing` ones are purchases.

    They retire `years_cut` before the end of their life. `price` is quoted for one of them, and `keep` is that of
    their row on Existing.
    """

    variant: Variant
    installed: int
    last_year: int
    units: int
    origin: Origin
    years_cut: int = 0
    price: float | None = None
    keep: bool = False

    @property
    def end_of_life(self) -> int:
        return self.last_year + self.years_cut

    def retired(self, year: int, units: int) -> "Line":
        """So many of its units, out of service from the start of that year."""
        return replace(self, last_year=year - 1, years_cut=self.end_of_life - year + 1, units=units)


@dataclass(frozen=True, eq=False)
class Plan:
    """It iterates over its lines. A carrier without one of the `connections` is connected in all years."""

    lines: tuple[Line, ...] = ()
    connections: tuple[Connection, ...] = ()

    def __iter__(self) -> Iterator[Line]:
        return iter(self.lines)

    def in_case(self, case: Case) -> "Plan":
        """With that case's variants of the same names."""
        variants = {variant.name: variant for variant in case.variants}
        return replace(self, lines=tuple(replace(line, variant=variants[line.variant.name]) for line in self))

    def cut_off(self, year: int) -> frozenset[str]:
        return frozenset(each.carrier for each in self.connections if not each.first_year <= year <= each.last_year)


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
    """What is in service in one year, in catalogue order and then oldest first; and what is not connected."""

    devices: tuple[DeviceGroup, ...]
    stores: tuple[StoreGroup, ...]
    measures: tuple[Measure, ...] = ()
    cut_off: frozenset[str] = frozenset()

    def demand_kw(self, carrier: Carrier) -> Rate | None:
        """What its measures leave of the carrier's demand."""
        return added(load.demand_kw and load.demand_kw.times(self._left(carrier, load)) for load in carrier.loads)

    def swing_kw(self, carrier: Carrier) -> Rate | None:
        return added(load.swing_kw and load.swing_kw.times(self._left(carrier, load)) for load in carrier.loads)

    def left_by(self, outage: Outage) -> "Plant":
        """What is out of service keeps its place, with no units."""
        devices = (replace(group, units=0) if outage.stops(group.device) else group for group in self.devices)
        stores = (replace(group, units=0) if outage.stops(group.store) else group for group in self.stores)
        return replace(self, devices=tuple(devices), stores=tuple(stores))

    def _left(self, carrier: Carrier, load: Load) -> float:
        own = (each for each in self.measures if (each.carrier, each.site) == (carrier.name, load.site))
        return max(1.0 - sum(each.saving for each in own), 0.0)

    def import_limit_kw(self, carrier: Carrier, y: int) -> float:
        """The carrier's own limit in plan year `y`, plus what its measures add."""
        upgrades = sum(each.import_limit_kw for each in self.measures if each.carrier == carrier.name)
        return float(carrier.import_limit_kw[y]) + upgrades


def fixed_lines(case: Case) -> tuple[Line, ...]:
    """What no method chooses: existing plant, committed purchases and like-for-like renewals."""
    settings = case.settings
    lines = []
    for row in case.existing:
        if row.installed > settings.last_year or row.units == 0:
            continue
        origin: Origin = "existing" if row.installed < settings.first_year else "committed"
        price = None if row.price is None else row.price / row.units
        line = Line(row.variant, row.installed, row.last_year, row.units, origin, 0, price, row.keep)
        lines.append(line if row.retired is None else line.retired(row.retired, row.units))
        life = row.variant.lifetime
        for year in range(row.last_year + 1, settings.last_year + 1, life):
            if case.like_for_like or year < case.first_choice:
                lines.append(Line(row.variant, year, year + life - 1, row.units, "renewal", keep=row.keep))
    return tuple(lines)


def in_service(case: Case, plan: Plan, y: int) -> Plant:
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
        plan.cut_off(year),
    )


def disconnections(case: Case, plan: Plan) -> list[tuple[int, Carrier]]:
    """Each with its first year without the connection."""
    ended = [each for each in plan.connections if each.last_year < case.settings.last_year]
    return sorted(((each.last_year + 1, case.carrier(each.carrier)) for each in ended), key=lambda each: each[0])


def new_connections(case: Case, plan: Plan) -> list[tuple[int, Carrier]]:
    """Of the carriers that are not connected already, each with its first year."""
    first_years = {each.carrier: each.first_year for each in plan.connections}
    new = [each for each in case.carriers if each.connection_cost is not None]
    dated = [(first_years.get(each.name, case.settings.first_year), each) for each in new]
    return [(year, carrier) for year, carrier in dated if year <= case.settings.last_year]


def orders(plan: Iterable[Line]) -> tuple[tuple[Variant, int], ...]:
    """Each variant and calendar year in which any units are bought, once: what a Fixed investment is paid for.

    Committed purchases and renewals count, so that more units in their year pay no second time. A quote has its own.
    """
    bought = (line for line in purchases(plan) if line.price is None)
    return tuple({(line.variant.name, line.installed): (line.variant, line.installed) for line in bought}.values())


def purchases(plan: Iterable[Line]) -> list[Line]:
    return [line for line in plan if line.units and line.origin != "existing"]


def technologies_of(plan: Iterable[Line]) -> list[str]:
    """Those of which anything is bought, in the plan's order."""
    return list(dict.fromkeys(line.variant.technology for line in purchases(plan)))


def dates_of(plan: Iterable[Line]) -> list[int]:
    """The calendar years in which anything is bought."""
    return sorted({line.installed for line in purchases(plan)})


def shared_purchases(plans: Sequence[Plan]) -> Plan:
    """The units that all of them buy in the same year, as lines of the first."""
    bought = [Counter[tuple[str, int]]() for _ in plans]
    for counts, plan in zip(bought, plans, strict=True):
        for line in purchases(plan):
            counts[line.variant.name, line.installed] += line.units
    left = reduce(operator.and_, bought)
    lines = []
    for line in purchases(plans[0]):
        units = min(line.units, left[line.variant.name, line.installed])
        left[line.variant.name, line.installed] -= units
        lines += [replace(line, units=units)] * (units > 0)
    return Plan(tuple(lines))

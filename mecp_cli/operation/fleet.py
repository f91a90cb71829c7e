"""Plant as the dispatch model sees it: units that run alike are one block, and counts may be fractions."""

from collections.abc import Hashable
from dataclasses import dataclass

from mecp_cli.case.inputs import Carrier, Case, Device, Measure, Rate, Store, Variant
from mecp_cli.case.physics import outputs
from mecp_cli.plan.plant import Plant


@dataclass(frozen=True, eq=False)
class Units:
    device: Device
    health: float
    count: float


@dataclass(frozen=True, eq=False)
class Bank:
    """Stores that behave alike, which charge and discharge together."""

    store: Store
    capacity_kwh: float


@dataclass(frozen=True, eq=False)
class Fleet:
    devices: tuple[Units, ...]
    banks: tuple[Bank, ...]
    measures: tuple[tuple[Measure, float], ...] = ()

    def demand_share(self, carrier: Carrier) -> float:
        """What the measures leave of the carrier's demand."""
        return max(1.0 - sum(each.saving * count for each, count in self.measures if each.carrier == carrier.name), 0.0)

    def added_import_kw(self, carrier: Carrier) -> float:
        return sum(each.import_limit_kw * count for each, count in self.measures if each.carrier == carrier.name)

    @property
    def keys(self) -> list[Hashable]:
        """A name for each block that fits other years and plans too: its technology, and its rank by size."""
        blocks = [(u.device.technology, -u.count * u.device.size, -u.health, d) for d, u in enumerate(self.devices)]
        return [(block[0], sum(other[0] == block[0] and other < block for other in blocks)) for block in blocks]


@dataclass(frozen=True, eq=False)
class Pooled:
    """A plant's fleet, and for each of the plant's groups its block and its share of that block."""

    fleet: Fleet
    devices: tuple[tuple[int, float], ...]
    stores: tuple[tuple[int, float], ...]


def behaviour(variant: Variant) -> Hashable:
    """Equal for variants that run alike a kW or kWh when new, minimum load and start cost apart."""
    if isinstance(variant, Measure):
        return variant.name
    if isinstance(variant, Store):
        return variant.carrier, variant.round_trip, variant.hourly_loss, variant.power_per_kwh
    assert isinstance(variant, Device)
    return (
        (variant.input, variant.output, _rate(variant.efficiency), _rate(variant.profile)),
        (variant.second_output, variant.second_efficiency, variant.second_input, variant.second_input_use),
        (variant.alternative_output, _rate(variant.alternative_efficiency), variant.alternative_size / variant.size),
        (variant.co2_kg_per_kwh, variant.running_cost.tobytes()),
    )


def _rate(rate: Rate | None) -> Hashable:
    return rate and (float(rate.by_year[0]), rate.series)


def pool(plant: Plant) -> Pooled:
    """Sources and stores that behave alike share their work in proportion, which loses nothing."""
    keys = [g if group.device.input else behaviour(group.device) for g, group in enumerate(plant.devices)]
    sizes = [group.units * group.device.size * (1.0 if group.device.input else group.health) for group in plant.devices]
    device_blocks, device_places = _blocks(keys, sizes)
    store_blocks, store_places = _blocks(
        [behaviour(group.store) for group in plant.stores], [group.capacity_kwh for group in plant.stores]
    )
    devices = []
    for first, size in device_blocks:
        group = plant.devices[first]
        whole = Units(group.device, group.health, group.units)
        devices.append(whole if group.device.input else Units(group.device, 1.0, size / group.device.size))
    stores = tuple(Bank(plant.stores[first].store, size) for first, size in store_blocks)
    return Pooled(
        Fleet(tuple(devices), stores, tuple((measure, 1.0) for measure in plant.measures)), device_places, store_places
    )


def _blocks(keys: list[Hashable], sizes: list[float]) -> tuple[list[tuple[int, float]], tuple[tuple[int, float], ...]]:
    """Each block's first member and total size; each member's block and share."""
    order = list(dict.fromkeys(keys))
    totals = [sum(size for key, size in zip(keys, sizes, strict=True) if key == wanted) for wanted in order]
    blocks = [order.index(key) for key in keys]
    places = tuple((b, size / totals[b] if totals[b] else 0.0) for b, size in zip(blocks, sizes, strict=True))
    return [(keys.index(key), total) for key, total in zip(order, totals, strict=True)], places


def inputs(device: Device) -> set[str]:
    return {name for name in (device.input, device.second_input) if name}


def made_on_site(case: Case) -> set[str]:
    """The carriers that something in the scenario's catalogue can make or store."""
    return {name for device in case.devices for name in outputs(device)} | {store.carrier for store in case.stores}

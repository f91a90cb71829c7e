"""A larger, synthetic catalogue: seeded variations on the real one."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Case, Device, Rate, Store, Variant

_SEED = 0
_SIZE_RANGE = 2.0
_QUALITY_RANGE = 0.06
_PRICE_NOISE = 0.05


def with_larger_catalogue(case: Case, times: int) -> Case:
    """Every variant stays, and gains `times` - 1 relatives."""
    random = np.random.default_rng(_SEED)
    devices = [_device(device, copy, random) for device in case.devices for copy in range(1, times)]
    stores = [_store(store, copy, random) for store in case.stores for copy in range(1, times)]
    return replace(case, devices=(*case.devices, *devices), stores=(*case.stores, *stores))


def _relative(variant: Variant, copy: int, random: np.random.Generator) -> tuple[Variant, float]:
    """A relative, and the factor on its efficiency. Larger ones cost less a kW and better ones more."""
    scale = _SIZE_RANGE ** random.uniform(-1, 1)
    quality = 1 + _QUALITY_RANGE * random.uniform(-1, 1)
    price = scale**-0.1 * quality**2 * (1 + _PRICE_NOISE * random.uniform(-1, 1))
    name, size = f"{variant.name} synthetic {copy}", float(round(variant.size * scale))
    return replace(variant, name=name, size=size, investment=variant.investment * price), quality


def _device(device: Device, copy: int, random: np.random.Generator) -> Device:
    relative, quality = _relative(device, copy, random)
    return replace(
        relative,
        alternative_size=device.alternative_size / device.size * relative.size,
        efficiency=_times(device.efficiency, quality),
        alternative_efficiency=_times(device.alternative_efficiency, quality),
        profile=device.profile if device.input else _times(device.profile, quality),
    )


def _store(store: Store, copy: int, random: np.random.Generator) -> Store:
    relative, quality = _relative(store, copy, random)
    return replace(relative, round_trip=min(store.round_trip * quality, 1.0))


def _times(rate: Rate | None, factor: float) -> Rate | None:
    return rate and replace(rate, by_year=rate.by_year * factor)

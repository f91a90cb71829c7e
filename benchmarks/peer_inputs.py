"""A case as plain data for `peer_model`: one plant of continuous sizes, run through one year that stands for all.

Each hour has the discounted mean of the years' values. Left out are minimum loads, ageing, existing plant, reserves,
peak charges and caps.
"""

from collections.abc import Callable, Hashable

import numpy as np

from benchmarks.records import Record
from mecp_cli.case.costs import running_factors, unit_present_cost
from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Carrier, Case, Device, Rate, Store, Variant
from mecp_cli.case.physics import store_law
from mecp_cli.model.catalogue import Catalogue


def peer_inputs(case: Case) -> Record:
    catalogue = Catalogue(case)
    cheapest: dict[Hashable, Variant] = {}
    for variant in sorted(case.variants, key=lambda variant: _cost(case, variant)):
        if case.may_buy(variant, case.settings.last_year):
            cheapest.setdefault((variant.technology, catalogue.asset(variant)), variant)
    return {
        "weight": float(running_factors(case.settings).sum()),
        "carriers": [_carrier(case, carrier) for carrier in case.carriers],
        "assets": [_asset(case, variant) for variant in cheapest.values()],
        "limits": [{"technology": r.technology, "maximum": r.maximum} for r in case.limits if r.maximum < np.inf],
    }


def _mean(case: Case, of_year: Callable[[int], Array]) -> list[float]:
    years = [np.broadcast_to(of_year(y), HOURS_A_YEAR) for y in range(case.settings.years)]
    return np.average(years, axis=0, weights=running_factors(case.settings)).tolist()


def _hourly(case: Case, rate: Rate | None) -> list[float] | None:
    return rate and _mean(case, lambda y: rate.over(y, case.series, HOURS_A_YEAR))


def _carrier(case: Case, carrier: Carrier) -> Record:
    def with_co2(y: int) -> Array:
        price, co2 = (rate.over(y, case.series, HOURS_A_YEAR) for rate in (carrier.price, carrier.co2_kg))
        return price + co2 * case.settings.co2_price_per_t[y] / 1000

    return {
        "name": carrier.name,
        "demand": _hourly(case, carrier.demand_kw),
        "price": carrier.price and _mean(case, with_co2),
        "export_price": _hourly(case, carrier.export_price),
        "import_limit": float(carrier.import_limit_kw.min()),
        "export_limit": carrier.export_limit_kw,
        "dump": bool(carrier.dump),
    }


def _cost(case: Case, variant: Variant) -> float:
    """The present cost of a kW or kWh that is bought at the start and renewed as it retires."""
    settings = case.settings
    years = range(settings.first_year, settings.last_year + 1, variant.lifetime)
    return sum(unit_present_cost(settings, variant, year, year + variant.lifetime - 1) for year in years) / variant.size


def _asset(case: Case, variant: Variant) -> Record:
    asset = {"name": variant.name, "technology": variant.technology, "cost": _cost(case, variant)}
    if isinstance(variant, Store):
        law = store_law(variant, case.settings)
        return asset | {"kind": "store", "carrier": variant.carrier, **vars(law)}
    return asset | _device(case, variant)


def _device(case: Case, device: Device) -> Record:
    if device.second_input:
        raise ValueError(f"{device.name} has a second input, which the comparison leaves out.")
    return {
        "kind": "converter" if device.input else "source",
        "input": device.input,
        "output": device.output,
        "profile": _hourly(case, device.profile),
        "running_cost": _mean(case, device.running_cost.__getitem__)[0],
        "efficiency": _hourly(case, device.efficiency),
        "second_output": device.second_output,
        "second_efficiency": device.second_efficiency,
        "alternative_output": device.alternative_output,
        "alternative_efficiency": _hourly(case, device.alternative_efficiency),
        "alternative_share": device.alternative_size / device.size,
    }

"""The least and the most of a carrier that any plant of a scenario can buy in each hour."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Case, Device, Store
from mecp_cli.case.physics import kept, modes
from mecp_cli.plan.plant import fixed_lines


@dataclass(frozen=True, eq=False)
class _Way:
    """A mode of a variant with as much of it in service as can be: the most kW by carrier, and what it takes a kWh."""

    makes: dict[str, Array]
    takes: dict[str, Array]
    intensity: dict[tuple[str, str], Array]


def least_demand_share(case: Case, carrier: Carrier) -> float:
    """What all measures together would leave."""
    return max(1.0 - sum(each.saving for each in case.measures if each.carrier == carrier.name), 0.0)


def purchase_range(case: Case, y: int, carrier: Carrier, series: Mapping[str, Array], hours: int) -> Array:
    """[least or most, hour], in kW. The site buys for its own use, and at least what it cannot make."""
    ways, name = list(_ways(case, y, series, hours)), carrier.name

    def demand(of: Carrier) -> Array:
        return of.demand_kw.over(y, series, hours) if of.demand_kw else np.zeros(hours)

    def due(of: Carrier) -> Array:
        return demand(of) * least_demand_share(case, of) * (of.unserved_cost is None)

    def limit(of: Carrier) -> float:
        added = sum(each.import_limit_kw for each in case.measures if each.carrier == of.name)
        return 0.0 if of.price is None else float(of.import_limit_kw[y]) + added

    taken = np.zeros(hours)
    for other in (other for other in case.carriers if other is not carrier):
        rates = [way.intensity[name, other.name] for way in ways if (name, other.name) in way.intensity]
        without = _total([way for way in ways if (name, other.name) not in way.intensity], other.name, made=True)
        if rates:
            taken = np.maximum(taken, (due(other) - limit(other) - without).clip(0.0) * np.min(rates, axis=0))
    most = np.minimum(demand(carrier) + _total(ways, name, made=False), limit(carrier))
    return np.array([(due(carrier) + taken - _total(ways, name, made=True)).clip(0.0, most), most])


def _total(ways: list[_Way], carrier: str, *, made: bool) -> Array | float:
    return sum((way.makes if made else way.takes).get(carrier, 0.0) for way in ways)


def _ways(case: Case, y: int, series: Mapping[str, Array], hours: int) -> Iterator[_Way]:
    year, lines = case.settings.first_year + y, fixed_lines(case)
    for variant in case.variants:
        own = [line for line in lines if line.variant is variant and line.installed <= year <= line.last_year]
        ages, size = [year - line.installed for line in own], sum(line.units for line in own) * variant.size
        if bought := [age for age in range(min(variant.lifetime, y + 1)) if case.may_buy(variant, year - age)]:
            held = (each for each in case.limits if each.from_year <= year <= each.to_year)
            size = min((each.maximum for each in held if each.technology == variant.technology), default=np.inf)
        if size and isinstance(variant, Store):
            power = {variant.carrier: np.full(hours, size * variant.power_per_kwh)}
            yield _Way(power, power, {})
        elif size and isinstance(variant, Device):
            worst = kept(variant, max(ages + bought))
            for mode in modes(variant, 1.0, series, hours):
                most = np.multiply(mode.available_kw, size / variant.size, np.zeros(hours), where=mode.available_kw > 0)
                makes, takes = (_by_carrier(flows, most) for flows in (mode.makes, mode.takes))
                made = _by_carrier(mode.makes, np.ones(hours))
                intensity = {(a, b): rate / np.maximum(made[b], 1e-12) for a, rate in mode.takes for b in made}
                yield _Way(makes, {name: kw / worst for name, kw in takes.items()}, intensity)


def _by_carrier(flows: tuple[tuple[str, Array], ...], output_kw: Array) -> dict[str, Array]:
    total: dict[str, Array] = {}
    for name, rate in flows:
        total[name] = total.get(name, 0.0) + np.multiply(rate, output_kw, np.zeros(len(rate)), where=rate > 0)
    return total

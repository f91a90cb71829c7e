"""Plant in service as a vector: the size at each age of each kind of unit. Cuts are written over these slots."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Case, Device, Store, Variant
from mecp_cli.case.physics import kept
from mecp_cli.models.fleet import Fleet, Stock, Units, behaviour
from mecp_cli.plan.plant import Line, fixed_lines

_MOST_AGES = 3
_TRACE = 1e-6


@dataclass(frozen=True, eq=False)
class Kind:
    """Variants that run and age alike a kW or kWh. `example` is one of them; `slots` go by age."""

    example: Variant
    slots: slice
    health: Array


class Slots:
    def __init__(self, case: Case) -> None:
        settings = case.settings
        ages = {variant.name: min(variant.lifetime, settings.years) for variant in case.variants}
        for line in fixed_lines(case):
            served = min(line.last_year, settings.last_year) - line.installed + 1
            ages[line.variant.name] = max(ages[line.variant.name], served)
        families: dict[Hashable, list[Variant]] = {}
        for variant in case.variants:
            families.setdefault((behaviour(variant), variant.degradation), []).append(variant)
        self.kinds: list[Kind] = []
        self.first: dict[str, int] = {}
        self.count = 0
        for family in families.values():
            health = np.array([kept(family[0], age) for age in range(max(ages[variant.name] for variant in family))])
            self.kinds.append(Kind(family[0], slice(self.count, self.count + len(health)), health))
            self.first |= {variant.name: self.count for variant in family}
            self.count += len(health)
        self._first_year = settings.first_year
        self._trace = _TRACE * site_scale_kw(case)

    def sizes(self, lines: Iterable[Line], y: int) -> Array:
        sizes, year = np.zeros(self.count), self._first_year + y
        for line in lines:
            if line.installed <= year <= line.last_year:
                sizes[self.first[line.variant.name] + year - line.installed] += line.units * line.variant.size
        return sizes

    def fleet(self, sizes: Array, *, traces: bool) -> Fleet:
        """A fleet close to `sizes`, with few blocks. With `traces` each absent technology has a sliver of a unit.

        The slivers give meaning to the values of carriers and stores that the plant does not use yet.
        """
        present = {kind.example.technology for kind in self.kinds if sizes[kind.slots].sum() > self._trace}
        devices, stocks = [], dict[Hashable, Stock]()
        for kind in self.kinds:
            variant, by_age = kind.example, sizes[kind.slots]
            if by_age.sum() <= self._trace * traces:
                if not traces or variant.technology in present:
                    continue
                present.add(variant.technology)
                by_age = self._trace * (np.arange(len(by_age)) == 0)
            if isinstance(variant, Store):
                other = stocks.get(behaviour(variant), Stock(variant, 0.0))
                stocks[behaviour(variant)] = Stock(variant, other.capacity_kwh + float(by_age @ kind.health))
            elif isinstance(variant, Device) and variant.input is None:
                devices.append(Units(variant, 1.0, float(by_age @ kind.health) / variant.size))
            elif isinstance(variant, Device):
                devices += [Units(variant, health, size / variant.size) for health, size in _few_ages(by_age, kind)]
        return Fleet(tuple(devices), tuple(stocks.values()))


def _few_ages(by_age: Array, kind: Kind) -> list[tuple[float, float]]:
    """(health, size) of a few groups, merging first the neighbours whose merger changes least."""
    groups = [(float(kind.health[age]), float(by_age[age])) for age in np.flatnonzero(by_age > 0)]
    while len(groups) > 1:
        pairs = zip(groups, groups[1:], strict=False)
        changes = [(newer[0] - older[0]) * min(newer[1], older[1]) for newer, older in pairs]
        i = int(np.argmin(changes))
        if len(groups) <= _MOST_AGES and changes[i] > 1e-6 * by_age.sum():
            break
        (health, size), (other_health, other_size) = groups[i : i + 2]
        groups[i : i + 2] = [((health * size + other_health * other_size) / (size + other_size), size + other_size)]
    return groups


def peak_demand_kw(case: Case) -> Array:
    """[carrier, y]: the highest hour of the whole year."""
    peaks = np.zeros((len(case.carriers), case.settings.years))
    for k, carrier in enumerate(case.carriers):
        if rate := carrier.demand_kw:
            peaks[k] = rate.by_year * (case.series[rate.series].max() if rate.series else 1.0)
    return peaks


def site_scale_kw(case: Case) -> float:
    return max(float(peak_demand_kw(case).max()), 1.0)

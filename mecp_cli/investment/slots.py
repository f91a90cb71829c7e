"""Plant in service as a vector. Cuts are written over these slots."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Case, Device, Measure, Store, Variant
from mecp_cli.case.physics import kept
from mecp_cli.case.uses import is_paid
from mecp_cli.operation.fleet import Bank, Fleet, Units, behaviour
from mecp_cli.plan.plant import Line, fixed_lines

_MOST_VINTAGES = 4
_LIKE_VINTAGES = 1e-3  # of the plant's intake: ages are merged where that moves less of it
_TRACE = 1e-5  # of the site's peak


@dataclass(frozen=True, eq=False)
class Kind:
    """Variants that run alike a kW or kWh; `example` is one of them.

    A converter that ages has a slot for each age, with that age's `health`. All else has one, for its aged size.
    """

    example: Variant
    slots: slice
    health: Array


class Slots:
    """Only for the variants that the scenario has or may buy."""

    def __init__(self, case: Case) -> None:
        settings, years = case.settings, range(case.settings.first_year, case.settings.last_year + 1)
        for_sale = [variant for variant in case.variants if any(case.may_buy(variant, year) for year in years)]
        ages = {variant: min(variant.lifetime, settings.years) for variant in for_sale}
        for line in fixed_lines(case):
            served = min(line.last_year, settings.last_year) - line.installed + 1
            ages[line.variant] = max(ages.get(line.variant, 0), served)
        families: dict[Hashable, list[Variant]] = {}
        for variant in ages:
            families.setdefault(_likeness(case, variant), []).append(variant)
        self.kinds: list[Kind] = []
        self._first: dict[str, int] = {}
        self.count = 0
        for family in families.values():
            span = max(ages[variant] for variant in family) if _ages(family[0]) else 1
            health = np.array([kept(family[0], age) for age in range(span)])
            self.kinds.append(Kind(family[0], slice(self.count, self.count + span), health))
            self._first |= {variant.name: self.count for variant in family}
            self.count += span
        self._measure_size = site_scale_kw(case)  # so that it earns about as much as a kW
        self._first_year, self._for_sale = settings.first_year, {variant.technology for variant in for_sale}
        prices = {kind: max(float(kind.example.investment.mean()), 1e-9) for kind in self.kinds}
        dearest = max((price for kind, price in prices.items() if not isinstance(kind.example, Measure)), default=0.0)
        trace = _TRACE * site_scale_kw(case)
        # A store that is small beside the traces around it would seem to earn far more than it can.
        self._trace = {
            kind: trace * (min(dearest / price, 100.0) if isinstance(kind.example, Store) else 1.0)
            for kind, price in prices.items()
        }

    def place(self, variant: Variant, age: int) -> tuple[int, float]:
        """The slot of one unit, and the size that it adds there."""
        first = self._first[variant.name]
        if isinstance(variant, Measure):
            return first, self._measure_size
        return (first + age, variant.size) if _ages(variant) else (first, variant.size * kept(variant, age))

    def sizes(self, lines: Iterable[Line], y: int) -> Array:
        sizes, year = np.zeros(self.count), self._first_year + y
        for line in lines:
            if line.installed <= year <= line.last_year:
                slot, size = self.place(line.variant, year - line.installed)
                sizes[slot] += line.units * size
        return sizes

    def fleet(self, sizes: Array, without: Collection[str] = (), *, rough: bool = False) -> Fleet:
        """A fleet close to `sizes`, with few blocks, and with a trace of each absent technology that is for sale.

        The traces give meaning to the values of carriers and stores that the plant does not use yet. A `rough` fleet
        has all ages of a kind in one block, which halves the pivots.
        """
        present = {kind.example.technology for kind in self.kinds if sizes[kind.slots].sum() > self._trace[kind]}
        devices, measures, banks = [], [], dict[Hashable, Bank]()
        intake = sum(sizes[kind.slots].sum() / _efficiency(kind.example) for kind in self.kinds if _ages(kind.example))
        for kind in self.kinds:
            variant, by_age = kind.example, sizes[kind.slots]
            if isinstance(variant, Measure):
                measures.append((variant, min(float(by_age[0]) / self._measure_size, 1.0)))
            if isinstance(variant, Measure) or variant.technology in without:
                continue
            if variant.technology in self._for_sale - present:
                present.add(variant.technology)
                by_age = np.maximum(by_age, self._trace[kind] * (np.arange(len(by_age)) == 0))
            least = np.inf if rough else _LIKE_VINTAGES * intake * _efficiency(variant)
            for health, size in _vintages(by_age, kind.health, least):
                if isinstance(variant, Store):
                    like = banks.get(behaviour(variant), Bank(variant, 0.0))
                    banks[behaviour(variant)] = Bank(like.store, like.capacity_kwh + size)
                elif isinstance(variant, Device):
                    devices.append(Units(variant, health, size / variant.size))
        return Fleet(tuple(devices), tuple(banks.values()), tuple(measures))


def _likeness(case: Case, variant: Variant) -> Hashable:
    """Equal for variants that may share their slots."""
    least, starts = 0.0, None
    if isinstance(variant, Device):
        least = variant.minimum_load * variant.size
        starts = variant.name if least and is_paid(variant.start_cost) else None
    out = tuple(variant.technology in outage.technologies for outage in case.outages)
    return behaviour(variant), _ages(variant) and variant.degradation, least, starts, out


def _ages(variant: Variant) -> bool:
    """Whether age changes how a kW of it runs."""
    return isinstance(variant, Device) and variant.input is not None and variant.degradation > 0


def _efficiency(variant: Variant) -> float:
    """1 where it goes by the hour."""
    return float(variant.efficiency.by_year[0]) if isinstance(variant, Device) and variant.efficiency else 1.0


def _vintages(by_age: Array, health: Array, least: float) -> list[tuple[float, float]]:
    """(health, size) of a few groups, merging first the neighbours whose merger changes least."""
    groups = [(float(health[age]), float(by_age[age])) for age in np.flatnonzero(by_age > 1e-7)]
    while len(groups) > 1:
        pairs = zip(groups, groups[1:], strict=False)
        changes = [(newer[0] - older[0]) * min(newer[1], older[1]) for newer, older in pairs]
        i = int(np.argmin(changes))
        if len(groups) <= _MOST_VINTAGES and changes[i] > least:
            break
        (first, size), (second, other_size) = groups[i : i + 2]
        groups[i : i + 2] = [((first * size + second * other_size) / (size + other_size), size + other_size)]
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

"""The hours that one dispatch model covers: a whole year, or the paper's weeks laid end to end."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Case, Device, Rate, Store
from mecp_cli.case.physics import StoreLaw, store_law
from mecp_cli.solvers.program import Index, Mask
from mecp_cli.weeks.week import MONTH_OF_HOUR, Week


@dataclass(frozen=True, eq=False)
class Timeline:
    """Periods of plan year `y`. Each is a cycle: its last hour leads into its first.

    Where they are the months of a `year`, they stand alone, and each bears its share of a carrier's yearly peak charge.
    """

    case: Case
    y: int
    periods: tuple[Week, ...]
    year: "Timeline | None" = None
    shares: Mapping[str, Array] = field(default_factory=dict)

    @cached_property
    def spans(self) -> list[slice]:
        ends = np.cumsum([period.hours for period in self.periods]).tolist()
        return [slice(end - period.hours, end) for period, end in zip(self.periods, ends, strict=True)]

    @property
    def hours(self) -> int:
        return self.spans[-1].stop

    @property
    def weights(self) -> Array:
        """How often each hour counts in the year."""
        return np.concatenate([np.full(period.hours, period.weight) for period in self.periods])

    @property
    def previous(self) -> Index:
        """The hour that leads into each hour."""
        return np.concatenate([np.roll(np.arange(span.start, span.stop), 1) for span in self.spans])

    @property
    def months(self) -> Mask:
        """[month, hour]: whether a purchase counts towards the month's peak."""
        return np.concatenate([period.months for period in self.periods], axis=1)

    @cached_property
    def series(self) -> dict[str, Array]:
        first = self.periods[0]
        if len(self.periods) == 1 or self.year:
            return self.year.series if self.year else dict(first.series)
        return {name: np.concatenate([period.series[name] for period in self.periods]) for name in first.series}

    def by_month(self, shares: Mapping[str, Array]) -> "Timeline":
        """The whole year, with each month as a cycle."""
        (year,), ends = self.periods, np.searchsorted(MONTH_OF_HOUR, np.arange(13))
        spans = [slice(first, end) for first, end in zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True)]
        series = [{name: values[span] for name, values in year.series.items()} for span in spans]
        months = (
            replace(year, hours=span.stop - span.start, series=own, months=year.months[:, span])
            for span, own in zip(spans, series, strict=True)
        )
        return Timeline(self.case, self.y, tuple(months), self, shares)

    def peak_shares(self, carrier: str) -> Array:
        return self.shares.get(carrier, np.full(12, 1 / 12))

    @property
    def co2_cap_kg(self) -> float:
        return 1000.0 * float(self.case.settings.co2_cap_t[self.y])

    @property
    def co2_price_per_kg(self) -> float:
        return float(self.case.settings.co2_price_per_t[self.y]) / 1000.0

    def values(self, rate: Rate | None) -> Array:
        return np.zeros(self.hours) if rate is None else rate.over(self.y, self.series, self.hours)

    def buying_cost(self, carrier: Carrier) -> Array:
        """The price with its CO2."""
        price = self.values(carrier.price)
        return price + co2 * self.values(carrier.co2_kg) if (co2 := self.co2_price_per_kg) else price

    def running_cost(self, device: Device) -> float:
        """A kWh of output, with its CO2."""
        return float(device.running_cost[self.y]) + self.co2_price_per_kg * device.co2_kg_per_kwh

    @cached_property
    def dearest_kwh(self) -> float:
        """The size of the prices, at least 0.01."""
        energy = [carrier for carrier in self.case.carriers if carrier.unit == "kWh"]
        prices = [np.abs(p).max() for c in energy for p in (self.buying_cost(c), self.values(c.export_price))]
        return float(max([0.01, *prices, *(abs(self.running_cost(device)) for device in self.case.devices)]))

    def law(self, store: Store) -> StoreLaw:
        """In a sample of days, a store that takes over a day to fill moves as far as in all the days it stands for."""
        law, period = store_law(store, self.case.settings), self.periods[0]
        if period.role != "sample" or store.power_per_kwh > 1 / 24:
            return law
        return StoreLaw(law.keeps**period.weight, law.gain * period.weight, law.drain * period.weight, law.power)

    def outlet_price(self, carrier: Carrier) -> Array:
        """The most that selling or dumping a kWh earns."""
        outlet = np.full(self.hours, 0.0 if carrier.dump else -np.inf)
        return outlet if carrier.export_price is None else np.maximum(outlet, self.values(carrier.export_price))

    def inverted_hours(self, carrier: Carrier) -> Mask:
        """Hours in which it would pay to buy only to sell or dump."""
        return (self.buying_cost(carrier) < self.outlet_price(carrier)) & (carrier.price is not None)

    def has_peak_charge(self, carrier: Carrier) -> bool:
        charged = carrier.monthly_peak_charge[self.y] > 0 or carrier.yearly_peak_charge[self.y] > 0
        return bool(charged) and carrier.price is not None

    @cached_property
    def key(self) -> Hashable:
        """Equal for years in which a plant runs alike."""
        case = self.case
        yearly = [case.settings.co2_price_per_t, case.settings.co2_cap_t, *(d.running_cost for d in case.devices)]
        for c in case.carriers:
            yearly += [rate.by_year for rate in (c.demand_kw, c.price, c.export_price, c.co2_kg) if rate]
            yearly += [c.import_limit_kw, c.monthly_peak_charge, c.yearly_peak_charge, c.fixed_charge]
        return tuple(float(values[self.y]) for values in yearly)

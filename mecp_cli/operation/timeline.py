"""The hours that one dispatch model covers: a whole year, or the paper's weeks laid end to end."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mecp_cli.case.bills import all_peak_charges
from mecp_cli.case.inputs import DAYS_A_MONTH, Array, Carrier, Case, Device, Outage, Rate, Store
from mecp_cli.case.physics import StoreLaw, store_law
from mecp_cli.operation.reach import least_demand_share, purchase_range
from mecp_cli.operation.tariff import Shares, Tariff, tariff_of
from mecp_cli.solvers.program import Index, Mask
from mecp_cli.weeks.week import MONTH_OF_HOUR, Week


@dataclass(frozen=True)
class Cap:
    """The most of a `carrier` bought in a year or, with None, the most kg of CO2.

    The LP counts it times `scale`, so that a unit is worth about as much as a kWh.
    """

    carrier: str | None
    most: float
    scale: float = 1.0


@dataclass(frozen=True, eq=False)
class Timeline:
    """Periods of plan year `y`. Each is a cycle: its last hour leads into its first.

    Where they are the months of a `year`, they stand alone, and each bears its `shares` of the ratchets.
    The hours of an `outage` are no cycle.
    """

    case: Case
    y: int
    periods: tuple[Week, ...]
    year: "Timeline | None" = None
    shares: Shares = field(default_factory=dict)
    outage: Outage | None = None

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
    def carry_over(self) -> tuple[Array | float, Array | float]:
        """What a store starts each hour with: a share of its previous level, and a share of its capacity."""
        if self.outage is None:
            return 1.0, 0.0
        first = 1.0 * (np.arange(self.hours) == 0)
        return 1.0 - first, self.outage.starting_charge * first

    @property
    def months(self) -> Mask:
        """[month, hour]: whether a purchase counts towards the month's peak."""
        return np.concatenate([period.months for period in self.periods], axis=1)

    @property
    def month_hours(self) -> Array:
        """[month, hour]: how often the hour counts in the month. One that stands for several is shared by days."""
        days = self.months * np.array(DAYS_A_MONTH, float)[:, None]
        return np.asarray(days / days.sum(axis=0) * self.weights)

    def window_hours(self, window: str | None) -> Mask:
        """`months`, in the days and hours of a peak charge."""
        return self.months if window is None else self.months & (self.series[window] > 0)

    @cached_property
    def series(self) -> dict[str, Array]:
        first = self.periods[0]
        if len(self.periods) == 1 or self.year:
            return self.year.series if self.year else dict(first.series)
        return {name: np.concatenate([period.series[name] for period in self.periods]) for name in first.series}

    def by_month(self, shares: Shares) -> "Timeline":
        """The whole year, with each month as a cycle."""
        (year,), ends = self.periods, np.searchsorted(MONTH_OF_HOUR, np.arange(13))
        spans = [slice(first, end) for first, end in zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True)]
        series = [{name: values[span] for name, values in year.series.items()} for span in spans]
        months = (
            replace(year, hours=span.stop - span.start, series=own, months=year.months[:, span])
            for span, own in zip(spans, series, strict=True)
        )
        return Timeline(self.case, self.y, tuple(months), self, shares)

    @cached_property
    def caps(self) -> tuple[Cap, ...]:
        """The CO2 cap, and then the yearly limits."""
        caps = [Cap(None, 1000.0 * float(self.case.settings.co2_cap_t[self.y]))]
        for carrier in self.case.carriers:
            if carrier.yearly_limit is not None and carrier.price is not None:
                scale = max(float(self.buying_cost(carrier).mean()) / self.dearest_kwh, 1.0)
                caps.append(Cap(carrier.name, float(carrier.yearly_limit[self.y]), scale))
        return tuple(cap for cap in caps if cap.most < np.inf and self.outage is None)

    def counted(self, cap: Cap, carrier: Carrier) -> Array:
        """What a unit bought counts towards a cap, by hour."""
        if cap.carrier is None:
            return self.values(carrier.co2_kg)
        return np.full(self.hours, float(cap.carrier == carrier.name))

    @cached_property
    def tariffs(self) -> dict[str, Tariff]:
        return self.year.tariffs if self.year else {c.name: self._tariff(c) for c in self.case.carriers}

    @property
    def tariff_constant(self) -> float:
        """What the tariffs' curves come to with nothing bought."""
        curves = [curve for t in self.tariffs.values() for curve in (t.steps, *(m.curve for m in t.meters)) if curve]
        return float(sum(curve.constant.sum() for curve in curves))

    def _tariff(self, carrier: Carrier) -> Tariff:
        def reach(within: Mask) -> Array:
            kw = purchase_range(self.case, self.y, carrier, self.series, self.hours)
            return np.where(within, kw[:, None], 0.0)

        def amounts() -> Array:
            return np.asarray((reach(self.months) * self.month_hours).sum(axis=2))

        return tariff_of(carrier, self.y, amounts, lambda window: reach(self.window_hours(window)).max(axis=2))

    @cached_property
    def _step_prices(self) -> dict[str, Array]:
        if self.year:
            return self.year._step_prices
        stepped = {name: tariff.steps for name, tariff in self.tariffs.items() if tariff.steps}
        return {name: steps.slope @ self.month_hours / self.weights for name, steps in stepped.items()}

    @property
    def co2_price_per_kg(self) -> float:
        return float(self.case.settings.co2_price_per_t[self.y]) / 1000.0

    def values(self, rate: Rate | None) -> Array:
        return np.zeros(self.hours) if rate is None else rate.over(self.y, self.series, self.hours)

    def buying_cost(self, carrier: Carrier) -> Array:
        """The price with its CO2, and with the first slope of its steps."""
        price = self.values(carrier.price) + self._step_prices.get(carrier.name, 0.0)
        return price + co2 * self.values(carrier.co2_kg) if (co2 := self.co2_price_per_kg) else price

    def least_demand(self, carrier: Carrier) -> Array:
        """With all measures."""
        return self.values(carrier.demand_kw) * least_demand_share(self.case, carrier)

    def sheddable(self, carrier: Carrier) -> float:
        """The share of the demand that may go unserved."""
        if carrier.demand_kw is None:
            return 0.0
        return 1.0 - carrier.critical_share if self.outage else float(carrier.unserved_cost is not None)

    def unserved_cost(self, carrier: Carrier) -> float:
        return 0.0 if carrier.unserved_cost is None or self.outage else float(carrier.unserved_cost[self.y])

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

    @cached_property
    def key(self) -> Hashable:
        """Equal for years in which a plant runs alike."""
        case = self.case
        yearly = [case.settings.co2_price_per_t, case.settings.co2_cap_t, *(d.running_cost for d in case.devices)]
        for c in case.carriers:
            yearly += [rate.by_year for rate in (c.demand_kw, c.price, c.export_price, c.co2_kg) if rate]
            yearly += [c.import_limit_kw, c.fixed_charge, *(row.charge for row in all_peak_charges(c))]
            yearly += [step.extra_price for step in c.price_steps]
            yearly += [values for values in (c.yearly_limit, c.unserved_cost) if values is not None]
        yearly += [device.start_cost for device in case.devices if device.start_cost is not None]
        return tuple(float(values[self.y]) for values in yearly), tuple(each.key for each in self.tariffs.values())

"""The hours that one weekly model covers: a week, or all of a year's weeks where something ties them together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Case, Device, Rate
from mecp_cli.models.program import Index
from mecp_cli.weeks.week import Week


@dataclass(frozen=True, eq=False)
class Period:
    """Weeks of year `y`, laid end to end. Each stays a cycle of its own.

    A calendar week of the replay is run alone, and stands in for the rest of its year through `co2_surcharge`
    (money a kg) and `paid_kw` ([carrier, month]: peaks that cost nothing further).
    """

    case: Case
    y: int
    weeks: tuple[Week, ...]
    co2_cap_kg: float = np.inf
    co2_surcharge: float = 0.0
    paid_kw: Array | None = None

    @cached_property
    def spans(self) -> list[slice]:
        ends = np.cumsum([week.hours for week in self.weeks]).tolist()
        return [slice(end - week.hours, end) for week, end in zip(self.weeks, ends, strict=True)]

    @property
    def hours(self) -> int:
        return self.spans[-1].stop

    @cached_property
    def weights(self) -> Array:
        return np.concatenate([np.full(week.hours, week.weight) for week in self.weeks])

    @cached_property
    def previous(self) -> Index:
        """The hour before each hour; the paper's (18) makes a week's last hour lead into its first."""
        return np.concatenate([np.roll(np.arange(span.start, span.stop), 1) for span in self.spans])

    @cached_property
    def series(self) -> dict[str, Array]:
        return {name: np.concatenate([week.series[name] for week in self.weeks]) for name in self.weeks[0].series}

    @property
    def co2_price_per_kg(self) -> float:
        return float(self.case.settings.co2_price_per_t[self.y]) / 1000.0 + self.co2_surcharge

    def values(self, rate: Rate | None) -> Array:
        return np.zeros(self.hours) if rate is None else rate.over(self.y, self.series, self.hours)

    def buying_cost(self, carrier: Carrier) -> Array:
        """The price with its CO2."""
        price = self.values(carrier.price)
        return price + co2 * self.values(carrier.co2_kg) if (co2 := self.co2_price_per_kg) else price

    @cached_property
    def dearest_kwh(self) -> float:
        """The size of the prices, at least 0.01."""
        energy = [carrier for carrier in self.case.carriers if carrier.unit == "kWh"]
        prices = [np.abs(p).max() for c in energy for p in (self.buying_cost(c), self.values(c.export_price))]
        return float(max([0.01, *prices, *(abs(device.running_cost[self.y]) for device in self.case.devices)]))

    def running_cost(self, device: Device) -> float:
        """A kWh of output, with its CO2."""
        return float(device.running_cost[self.y]) + self.co2_price_per_kg * device.co2_kg_per_kwh

    def inverted_hours(self, carrier: Carrier) -> Index:
        """Hours in which it would pay to buy only to sell or dump."""
        outlet = np.full(self.hours, 0.0 if carrier.dump else -np.inf)
        if carrier.export_price is not None:
            outlet = np.maximum(outlet, self.values(carrier.export_price))
        return np.flatnonzero((self.buying_cost(carrier) < outlet) & (carrier.price is not None))


def has_peak_charge(carrier: Carrier, y: int) -> bool:
    return bool(carrier.monthly_peak_charge[y] > 0 or carrier.yearly_peak_charge[y] > 0)


def is_tied(case: Case, y: int) -> bool:
    """Whether a peak charge or a CO2 cap spans the weeks of this year."""
    return bool(case.settings.co2_cap_t[y] < np.inf) or any(has_peak_charge(carrier, y) for carrier in case.carriers)


def periods(case: Case, y: int, weeks: Sequence[Week]) -> list[Period]:
    if is_tied(case, y):
        return [Period(case, y, tuple(weeks), 1000.0 * float(case.settings.co2_cap_t[y]))]
    return [Period(case, y, (week,)) for week in weeks]


def billing_spans(week: Week) -> list[tuple[slice, Index]]:
    """The week's hours by the months they count towards: one span, or two where a measured week crosses a month."""
    turn = int((week.months == week.months[:, :1]).all(axis=0).sum())
    spans = [slice(0, turn), slice(turn, week.hours)][: 1 if turn == week.hours else 2]
    return [(span, np.flatnonzero(week.months[:, span.start])) for span in spans]

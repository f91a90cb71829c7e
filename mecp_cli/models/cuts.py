"""Benders cuts: from any hourly values, a lower bound on a week's cost that holds for every plant.

Let every balance be broken at a price. Demand is then bought at its value, and each unit, store and grid connection
trades on its own for the most it can earn. No real schedule is cheaper:

    week's cost >= Σ value × demand − Σ size × earnings − CO2 value × week's CO2 − Σ rent × highest purchase.

With values from the least-shortfall model and no costs, the left side is 0 for every plant that serves the week.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Case, Device, Store
from mecp_cli.case.physics import StoreLaw, modes, store_law
from mecp_cli.models.fleet import behaviour, made_on_site
from mecp_cli.models.period import Period, billing_spans, has_peak_charge
from mecp_cli.models.slots import Kind, Slots
from mecp_cli.models.values import Values, price_level
from mecp_cli.weeks.week import Week


@dataclass(frozen=True, eq=False)
class Cut:
    """For one run of the week, unweighted. `earnings` is by slot and `rents` by [metered carrier, billing span]."""

    for_cost: bool
    constant: float
    earnings: Array
    co2: float
    rents: Array


def metered_carriers(case: Case) -> list[int]:
    """The carriers whose highest purchase is limited or charged for."""
    years = range(case.settings.years)
    return [
        k
        for k, carrier in enumerate(case.carriers)
        if carrier.price is not None
        and (np.isfinite(carrier.import_limit_kw).any() or any(has_peak_charge(carrier, y) for y in years))
    ]


class Cutter:
    def __init__(self, case: Case, slots: Slots) -> None:
        self._case, self._slots = case, slots
        self._metered, self._on_site = metered_carriers(case), made_on_site(case)

    def cut(self, values: Values, week: Week, y: int) -> Cut:
        return self.cuts(values, week, [y])[0]

    def cuts(self, values: Values, week: Week, years: Iterable[int]) -> list[Cut]:
        """The cut that the values give in each of the years. Years with the same prices share their earnings."""
        cuts, known = [], dict[bytes, Array]()
        for y in years:
            period = Period(self._case, y, (week,))
            scale = self._price_change(values, period)
            co2 = values.co2 if self._case.settings.co2_cap_t[y] < np.inf else 0.0
            made, used = values.made * scale[:, None], values.used * scale[:, None]
            constant, rents = self._trade_with_grid(period, values.for_cost, co2, made, used)
            devices = (kind.example for kind in self._slots.kinds if isinstance(kind.example, Device))
            running = {d.name: values.for_cost * period.running_cost(d) + co2 * d.co2_kg_per_kwh for d in devices}
            key = np.concatenate([made.ravel(), used.ravel(), scale, list(running.values())]).tobytes()
            if key not in known:
                known[key] = self._earnings(period, values, scale, running, made, used)
            cuts.append(Cut(values.for_cost, constant, known[key], co2, rents))
        return cuts

    def _earnings(
        self, period: Period, values: Values, scale: Array, running: dict[str, float], made: Array, used: Array
    ) -> Array:
        earnings = np.empty(self._slots.count)
        for kind in self._slots.kinds:
            variant = kind.example
            if isinstance(variant, Store):
                k, own = self._case.carrier_index[variant.carrier], values.stored.get(behaviour(variant))
                law = store_law(variant, self._case.settings)
                stored = _steadiest(law, made[k], used[k]) if own is None else own * scale[k]
                earnings[kind.slots] = kind.health * _store_earnings(law, stored, made[k], used[k])
            elif isinstance(variant, Device):
                earnings[kind.slots] = _device_earnings(variant, kind, period, running[variant.name], made, used)
        return earnings

    def _price_change(self, values: Values, period: Period) -> Array:
        """By carrier, how prices here compare with those where the values were found."""
        now, then = price_level(period), values.price_level
        priced = (then > 0) & (now > 0)
        if not values.for_cost or not priced.any():
            return np.ones(len(now))
        ratios = np.divide(now, then, out=np.ones(len(now)), where=priced)
        energy = priced & np.array([carrier.unit == "kWh" for carrier in self._case.carriers])
        return np.where(priced, ratios, ratios[energy].mean() if energy.any() else 1.0)

    def _trade_with_grid(
        self, period: Period, for_cost: bool, co2: float, made: Array, used: Array
    ) -> tuple[float, Array]:
        """Clip the values, in place, so that no unlimited flow earns anything. Returns the constant and the rents."""
        constant, rents = 0.0, np.zeros((len(self._metered), 2))
        for k, carrier in enumerate(self._case.carriers):
            if carrier.price is not None:
                price = period.buying_cost(carrier) * for_cost + co2 * period.values(carrier.co2_kg)
                if k not in self._metered:
                    used[k] = np.minimum(used[k], price) if carrier.name in self._on_site else price
            made[k] = np.maximum(made[k], used[k])
            if carrier.dump:
                made[k] = np.maximum(made[k], 0.0)
            if carrier.export_price is not None:
                income = period.values(carrier.export_price) * for_cost
                if carrier.export_limit_kw == np.inf:
                    made[k] = np.maximum(made[k], income)
                else:
                    constant -= carrier.export_limit_kw * np.maximum(income - made[k], 0.0).sum()
            if k in self._metered:
                for s, (span, _) in enumerate(billing_spans(period.weeks[0])):
                    rents[self._metered.index(k), s] = np.maximum(used[k] - price, 0.0)[span].sum()
            constant += used[k] @ period.values(carrier.demand_kw)
        return float(constant), rents


def _device_earnings(device: Device, kind: Kind, period: Period, cost: float, made: Array, used: Array) -> Array:
    """A kW of size, by age: in each hour the better mode at full output, or nothing."""
    index, best = period.case.carrier_index, np.zeros((len(kind.health), period.hours))
    for mode in modes(device, kind.health[:, None], period.series, period.hours):
        margin = sum(flow * made[index[name]] for name, flow in mode.makes) - cost
        margin = margin - sum(flow * used[index[name]] for name, flow in mode.takes)
        np.maximum(best, margin * mode.available_kw, out=best)
    return best.sum(axis=1) / device.size


def _store_earnings(law: StoreLaw, stored: Array, made: Array, used: Array) -> float:
    """A kWh of capacity. For any value of stored energy this is at least the store's best arbitrage, by duality."""
    holding = law.keeps * np.roll(stored, -1) - stored
    trading = np.maximum(law.one_way * stored - used, made - stored / law.one_way)
    return float(np.maximum(holding, 0.0).sum() + law.power * np.maximum(trading, 0.0).sum())


def _steadiest(law: StoreLaw, made: Array, used: Array) -> Array:
    """A value of stored energy, for a store that was not in the week: it moves only when trading would pay."""
    floors, ceilings = (made * law.one_way).tolist(), (used / law.one_way).tolist()
    value, path = floors[0], []
    for floor, ceiling in 2 * list(zip(floors, ceilings, strict=True)):
        value = min(max(value / law.keeps, floor), ceiling)
        path.append(value)
    return np.array(path[len(floors) :])

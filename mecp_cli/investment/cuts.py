"""Benders cuts: from any hourly values, a lower bound on a year's cost that holds for every plant.

Let every row that joins the units be broken at a price. Demand is then bought at its value, and each unit, store and
grid connection trades on its own for the most that it can earn. No real schedule is cheaper:

    year's cost >= Σ value × demand − Σ size × earnings − CO2 value × cap − Σ rent × import limit.

With a ray nothing costs anything, so the left side is 0 for every plant that serves the year.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Device, Store
from mecp_cli.case.physics import StoreLaw, modes
from mecp_cli.investment.slots import Kind, Slots
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.fleet import behaviour, made_on_site
from mecp_cli.operation.model import cover_share
from mecp_cli.operation.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Cut:
    """For plan year `y`. `earnings` is by slot. `constant` would fall by `co2` for each kg more under the cap, and by
    `rents`, by carrier, for each kW more of import limit. A `feasibility` cut has 0 in place of the year's cost."""

    y: int
    feasibility: bool
    constant: float
    earnings: Array
    co2: float
    rents: Array

    def at(self, sizes: Array) -> float:
        return self.constant - float(self.earnings @ sizes)


@dataclass(frozen=True, eq=False)
class _Values:
    """What a kWh of one carrier earns when made and costs when used, by hour; `cover` is earned in part."""

    made: Array
    used: Array
    cover: Array
    demand: Array


class Cutter:
    def __init__(self, timelines: Sequence[Timeline], slots: Slots) -> None:
        """The timelines are the plan years, on one period."""
        case, (period,) = timelines[0].case, timelines[0].periods
        self._case, self._slots, self._on_site, self.timelines = case, slots, made_on_site(case), timelines
        self._weight, self._months = period.weight, period.months

    def cuts(self, duals: Duals, years: Iterable[int]) -> list[Cut]:
        """The cut that the duals give in each of the years. Years with the same values share their earnings."""
        cuts, known = [], dict[Hashable, Array]()
        devices = [kind.example for kind in self._slots.kinds if isinstance(kind.example, Device)]
        for y in years:
            timeline = self.timelines[y]
            co2 = duals.co2 if timeline.co2_cap_kg < np.inf else 0.0
            found = [self._carrier(duals, co2, timeline, k) for k in range(len(self._case.carriers))]
            values, constants, rents = zip(*found, strict=True)
            running = {d.name: timeline.running_cost(d) * (not duals.ray) + co2 * d.co2_kg_per_kwh for d in devices}
            key = (*running.values(), *((v.made.sum(), v.used.sum(), v.cover @ v.demand) for v in values))
            if key not in known:
                known[key] = self._weight * self._earnings(duals, timeline, values, running)
            constant = sum(constants) - (co2 * timeline.co2_cap_kg if co2 else 0.0)
            cuts.append(Cut(y, duals.ray, constant, known[key], co2, np.array(rents)))
        return cuts

    def _carrier(self, duals: Duals, co2: float, timeline: Timeline, k: int) -> tuple[_Values, float, float]:
        """The values, moved as far as needed for no unlimited flow to earn anything; the constant; and the rent."""
        carrier = self._case.carriers[k]
        demand, own_use = timeline.values(carrier.demand_kw), duals.own_use[k]
        charging = (row for key, row in duals.charging.items() if isinstance(key, tuple) and key[0] == carrier.name)
        extra, income = sum(charging, duals.cover[k]), timeline.values(carrier.export_price) * (not duals.ray)
        floor = np.full(timeline.hours, 0.0 if carrier.dump else -np.inf)
        if carrier.export_price is not None and carrier.export_limit_kw == np.inf:
            floor = np.maximum(floor, income)
        value, constant, rent = np.maximum(duals.balance[k], floor), 0.0, 0.0
        if carrier.price is not None:
            price = timeline.buying_cost(carrier) * (not duals.ray) + co2 * timeline.values(carrier.co2_kg)
            if carrier.name not in self._on_site:
                value = np.maximum(value, price)
            excess = self._unpaid_rent(carrier, timeline.y, (value + extra - own_use - price).clip(0.0), duals.ray)
            if carrier.import_limit_kw[timeline.y] < np.inf:
                rent = self._weight * float(excess.sum())
                constant -= rent * carrier.import_limit_kw[timeline.y]
            else:
                lowered = np.minimum(excess, value - floor)
                value, own_use = value - lowered, own_use + excess - lowered
        if carrier.export_price is not None and 0 < carrier.export_limit_kw < np.inf:
            sales = (income - value) * carrier.export_limit_kw - own_use * demand
            constant -= self._weight * float(sales.clip(0.0).sum())
        constant += self._weight * float(demand @ (value + duals.cover[k] - own_use))
        return _Values(value + extra - duals.cover[k], value - own_use, duals.cover[k], demand), constant, rent

    def _unpaid_rent(self, carrier: Carrier, y: int, rent: Array, ray: bool) -> Array:
        """By hour, what buying a kW more would earn beyond what the peak charges take."""
        if ray or not (carrier.monthly_peak_charge[y] or carrier.yearly_peak_charge[y]):
            return rent
        shares = self._months / self._months.sum(axis=0)
        by_month = self._weight * (shares @ rent)
        over = (by_month - carrier.monthly_peak_charge[y]).clip(0.0)
        over *= max(1.0 - carrier.yearly_peak_charge[y] / max(over.sum(), 1e-300), 0.0)
        return rent * (over / np.maximum(by_month, 1e-300) @ shares)

    def _earnings(
        self, duals: Duals, timeline: Timeline, values: Sequence[_Values], running: dict[str, float]
    ) -> Array:
        earnings = np.empty(self._slots.count)
        for kind in self._slots.kinds:
            variant = kind.example
            if isinstance(variant, Store):
                key, own = behaviour(variant), values[self._case.carrier_index[variant.carrier]]
                law, charging = timeline.law(variant), duals.charging.get(key, 0.0)
                made, used = own.made + own.cover - charging, own.used + charging
                level = duals.level[key] if key in duals.level else _steadiest(law, made, used)
                earnings[kind.slots] = _store_earnings(law, level, made, used)
            elif isinstance(variant, Device):
                earnings[kind.slots] = _device_earnings(variant, kind, timeline, running[variant.name], values)
        return earnings


def _device_earnings(device: Device, kind: Kind, timeline: Timeline, cost: float, values: Sequence[_Values]) -> Array:
    """A kW of size, by age: in each hour the better mode at full output, or nothing."""
    index, best = timeline.case.carrier_index, np.zeros((len(kind.health), timeline.hours))
    for mode in modes(device, 1.0, timeline.series, timeline.hours):
        least, margin = device.minimum_load * mode.rated_kw, np.full(timeline.hours, -cost)
        for name, rate in mode.makes:
            own = values[index[name]]
            margin += rate * (own.made + own.cover * cover_share(own.demand, least * rate))
        fuel, *others = [rate * values[index[name]].used for name, rate in mode.takes] or [np.zeros(1)]
        available = mode.available_kw * (mode.available_kw >= least)
        by_age = np.outer(-1.0 / kind.health, fuel * available)
        by_age += (margin - sum(others)) * available
        np.maximum(best, by_age, out=best)
    return best.sum(axis=1) / device.size


def _store_earnings(law: StoreLaw, level: Array, made: Array, used: Array) -> float:
    """A kWh of capacity. For any value of stored energy this is at least the store's best arbitrage, by duality."""
    holding = law.keeps * np.roll(level, -1) - level
    trading = np.maximum(law.gain * level - used, made - law.drain * level)
    return float(holding.clip(0.0).sum() + law.power * trading.clip(0.0).sum())


def _steadiest(law: StoreLaw, made: Array, used: Array) -> Array:
    """A value of stored energy, for a store that was not in the year: it moves only when trading would pay."""
    floors, ceilings = (made / law.drain).tolist(), (used / law.gain).tolist()
    value, path = floors[0], []
    for floor, ceiling in 2 * list(zip(floors, ceilings, strict=True)):
        value = min(max(value / law.keeps, floor), ceiling)
        path.append(value)
    return np.array(path[len(floors) :])

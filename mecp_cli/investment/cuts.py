"""Benders cuts: from any hourly values, a lower bound on a year's cost that holds for every plant.

Let every row that joins the units be broken at a price. Demand is then bought at its value, and each unit, store and
grid connection trades on its own for the most that it can earn. No real schedule is cheaper:

    year's cost >= Σ value × demand − Σ size × earnings − Σ cap value × cap − Σ rent × import limit.

A measure earns the value of the demand that it removes, and the rent of the import limit that it adds.
With a ray nothing costs anything, so the left side is 0 for every plant that serves the year.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Device, Measure, Store
from mecp_cli.investment.bill_values import BillValues
from mecp_cli.investment.earnings import Trader, Values, steadiest_value, store_earnings
from mecp_cli.investment.slots import Slots
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.fleet import behaviour, made_on_site
from mecp_cli.operation.starts import start_cost
from mecp_cli.operation.timeline import Cap, Timeline


@dataclass(frozen=True, eq=False)
class Cut:
    """For plan year `y`, or for an `outage` in it. `earnings` is by slot.

    `constant` would fall by `caps`, by `Cap.carrier`, for each unit more under a cap, and by `rents`, by carrier, for
    each kW more of import limit. A `feasibility` cut has 0 in place of the year's cost.
    """

    y: int
    feasibility: bool
    constant: float
    earnings: Array
    caps: Mapping[str | None, float]
    rents: Array
    outage: str | None = None

    def at(self, sizes: Array) -> float:
        return self.constant - float(self.earnings @ sizes)


@dataclass(frozen=True, eq=False)
class _Traded:
    """One carrier in a cut: the worth of its demand before measures, the rent of a kW of import, and the rest."""

    values: Values
    demand: float
    rent: float
    constant: float


class Cutter:
    def __init__(self, timelines: Sequence[Timeline], slots: Slots) -> None:
        """The timelines are the plan years, on one period."""
        case, (period,), self.outage = timelines[0].case, timelines[0].periods, timelines[0].outage
        self._case, self._slots, self._on_site, self.timelines = case, slots, made_on_site(case), timelines
        self._weight, out = period.weight, self.outage.technologies if self.outage else ()
        self._kinds = [kind for kind in slots.kinds if kind.example.technology not in out]
        self._traders = {
            kind: Trader(kind.example, kind.health, timelines[0])
            for kind in self._kinds
            if isinstance(kind.example, Device)
        }

    def cuts(self, duals: Duals, years: Iterable[int]) -> list[Cut]:
        """The cut that the duals give in each of the years. Years with the same values share their earnings."""
        cuts, known = [], dict[Hashable, Array]()
        devices = [kind.example for kind in self._kinds if isinstance(kind.example, Device)]
        bills = [BillValues(duals, carrier, self.timelines[0]) for carrier in self._case.carriers]
        for y in years:
            timeline, paid = self.timelines[y], not duals.ray
            caps = {cap: duals.caps[cap.carrier] for cap in timeline.caps if cap.carrier in duals.caps}
            by_name = {cap.carrier: value for cap, value in caps.items()}
            traded = [self._carrier(duals, caps, bill, timeline, k) for k, bill in enumerate(bills)]
            values, co2 = [each.values for each in traded], by_name.get(None, 0.0)
            running = {
                d.name: (timeline.running_cost(d) * paid + co2 * d.co2_kg_per_kwh, start_cost(d, timeline) * paid)
                for d in devices
            }
            key = (*running.values(), *((v.made.sum(), v.used.sum(), float(v.cover @ v.demand)) for v in values))
            if key not in known:
                known[key] = self._weight * self._earnings(duals, timeline, values, running)
            constant = sum(each.demand + each.constant for each in traded)
            constant -= sum(value * cap.most for cap, value in caps.items())
            earnings, rents = self._with_measures(known[key], traded), np.array([each.rent for each in traded])
            cuts.append(
                Cut(y, duals.ray, constant, earnings, by_name, rents, self.outage.name if self.outage else None)
            )
        return cuts

    def _carrier(
        self, duals: Duals, caps: Mapping[Cap, float], bill: BillValues, timeline: Timeline, k: int
    ) -> _Traded:
        """With the values moved as far as needed for no unlimited flow to earn anything."""
        carrier, paid = self._case.carriers[k], not duals.ray
        demand, own_use = timeline.values(carrier.demand_kw), duals.own_use[k]
        charging = (row for key, row in duals.charging.items() if isinstance(key, tuple) and key[0] == carrier.name)
        extra, income = sum(charging, duals.cover[k]), timeline.values(carrier.export_price) * paid
        floor = np.full(timeline.hours, 0.0 if carrier.dump else -np.inf)
        if carrier.export_price is not None and carrier.export_limit_kw == np.inf:
            floor = np.maximum(floor, income)
        value, constant, rent = np.maximum(duals.balance[k], floor), 0.0, 0.0
        if carrier.price is not None:
            steps, constant = bill.steps(timeline)
            price = timeline.buying_cost(carrier) * paid + steps
            price += sum(worth * timeline.counted(cap, carrier) for cap, worth in caps.items())
            if carrier.name not in self._on_site:
                value = np.maximum(value, price)
            excess, peaks = bill.peaks(timeline, (value + extra - own_use - price).clip(0.0))
            constant += peaks
            if carrier.import_limit_kw[timeline.y] < np.inf:
                rent = self._weight * float(excess.sum())
                constant -= rent * carrier.import_limit_kw[timeline.y]
            else:
                lowered = np.minimum(excess, value - floor)
                value, own_use = value - lowered, own_use + excess - lowered
        if carrier.export_price is not None and 0 < carrier.export_limit_kw < np.inf:
            sales = (income - value) * carrier.export_limit_kw - own_use * timeline.least_demand(carrier)
            constant -= self._weight * float(sales.clip(0.0).sum())
        worth = value + duals.cover[k] - own_use
        if share := timeline.sheddable(carrier):
            worth -= share * (value + extra - timeline.unserved_cost(carrier) * paid).clip(0.0)
        values = Values(value + extra - duals.cover[k], value - own_use, duals.cover[k], demand)
        return _Traded(values, self._weight * float(demand @ worth), rent, constant)

    def _earnings(
        self, duals: Duals, timeline: Timeline, values: Sequence[Values], running: dict[str, tuple[float, float]]
    ) -> Array:
        earnings = np.zeros(self._slots.count)
        for kind in self._kinds:
            variant = kind.example
            if isinstance(variant, Store):
                own = values[self._case.carrier_index[variant.carrier]]
                earnings[kind.slots] = _store_earnings(variant, duals, timeline, own)
            elif isinstance(variant, Device):
                earnings[kind.slots] = self._traders[kind].earnings(*running[variant.name], values)
        return earnings

    def _with_measures(self, earnings: Array, traded: Sequence[_Traded]) -> Array:
        """saving × the worth of the demand + added kW × rent."""
        earnings = earnings.copy() if self._case.measures else earnings
        for measure in (kind.example for kind in self._slots.kinds if isinstance(kind.example, Measure)):
            own, (slot, size) = traded[self._case.carrier_index[measure.carrier]], self._slots.place(measure, 0)
            earnings[slot] = (measure.saving * own.demand + measure.import_limit_kw * own.rent) / size
        return earnings


def _store_earnings(store: Store, duals: Duals, timeline: Timeline, values: Values) -> float:
    """At its own value of stored energy. One that was not in the year takes the best guess: steady, or another's."""
    key, law = behaviour(store), timeline.law(store)
    charging = duals.charging.get(key, 0.0)
    made, used = values.made + values.cover - charging, values.used + charging
    if key in duals.level:
        return store_earnings(law, timeline, duals.level[key], made, used)
    others = [level for other, level in duals.level.items() if isinstance(other, tuple) and other[0] == store.carrier]
    return min(
        store_earnings(law, timeline, level, made, used) for level in (steadiest_value(law, made, used), *others)
    )

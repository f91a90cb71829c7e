"""The dispatch LP of one fleet in one year: the paper's (13)-(22), with the on/off decisions relaxed.

Beside the balances it has three families of rows that every real schedule keeps, and that bring the LP close to
whole units: `_cover`, `_own_use` and `_one_direction`. `commitment.py` adds the decisions themselves.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.case.physics import Mode, modes
from mecp_cli.operation.fleet import Bank, Fleet, Units, behaviour, inputs, outputs
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.program import Builder, Index, Mask

NONE: Index = np.empty(0, np.intp)
_THRIFT = 2e-6  # of the dearest price: too small to matter, and large enough for the solver to see


@dataclass(frozen=True, eq=False)
class Block:
    """Columns or rows of one meaning. `places` are their hours or, where they are not `hourly`, their numbers."""

    index: Index
    places: Index
    hourly: bool = True


@dataclass(frozen=True, eq=False)
class Flow:
    """kW of a carrier for each unit of `columns`, by hour. `least_kw` is what one running unit gives at least."""

    columns: Index
    rate: Array | float
    most_kw: Array | float
    least_kw: Array | float = 0.0


@dataclass(eq=False)
class Bus:
    """One carrier's flows on site, and its trade. Blocks that the carrier does not have are empty."""

    carrier: Carrier
    demand: Array
    supplies: list[Flow] = field(default_factory=list)
    uses: list[Flow] = field(default_factory=list)
    bought: Index = field(default_factory=lambda: NONE)
    sold: Index = field(default_factory=lambda: NONE)
    dumped: Index = field(default_factory=lambda: NONE)
    unserved: Index = field(default_factory=lambda: NONE)
    surplus: Index = field(default_factory=lambda: NONE)

    @property
    def most_used_kw(self) -> Array:
        return self.demand + sum(flow.most_kw for flow in self.uses)

    @property
    def most_supplied_kw(self) -> Array:
        return np.zeros(len(self.demand)) + sum(flow.most_kw for flow in self.supplies)

    @property
    def inflows(self) -> list[Flow]:
        return [
            *self.supplies,
            *(Flow(columns, 1.0, np.inf) for columns in (self.bought, self.unserved) if len(columns)),
        ]


@dataclass(frozen=True, eq=False)
class DeviceColumns:
    key: Hashable
    units: Units
    modes: tuple[Mode, ...]
    output: tuple[Index, ...]


@dataclass(frozen=True, eq=False)
class BankColumns:
    key: Hashable
    bank: Bank
    power_kw: float
    charge: Index
    discharge: Index
    level: Index


def shortfall_penalty(timeline: Timeline) -> float:
    """A price on unmet demand well above what serving it usually costs. Callers raise it where it proves too low."""
    charges = [c.monthly_peak_charge[timeline.y] + c.yearly_peak_charge[timeline.y] for c in timeline.case.carriers]
    return float(200.0 * timeline.dearest_kwh + 4.0 * max(charges))


def cover_share(demand: Array, least_kw: Array | float) -> Array:
    """The most of a unit's output that demand can take directly: min(1, demand / least output)."""
    return np.divide(demand, least_kw, out=np.ones(len(demand)), where=demand < least_kw)


class Operation:
    """The program's cost is the year's, less `constant`; `co2_kg` gives its CO2, less `constant_co2_kg`.

    Unmet demand and surplus with no outlet are slacks, so there is always a solution. `slack_cost`
    weighs them; callers add it to the cost at a penalty. So with `thrift`, which keeps units from running for nothing.
    Only the banks in `one_way` get the rows against charging and discharging at once, which few need.
    """

    def __init__(self, timeline: Timeline, fleet: Fleet, one_way: Collection[Hashable] = (), *, whole: bool) -> None:
        self.timeline, self.fleet, self.case = timeline, fleet, timeline.case
        self.columns: dict[Hashable, Block] = {}
        self.rows: dict[Hashable, Block] = {}
        self._builder, self._weights, self._whole = Builder(), timeline.weights, whole
        self._every_hour = np.arange(timeline.hours)
        self._emissions: list[tuple[Index, Array | float]] = []
        self._slacks: list[tuple[Index, Array | float]] = []
        self.constant = self.constant_co2_kg = 0.0

        self.buses = {c.name: Bus(c, timeline.values(c.demand_kw)) for c in self.case.carriers if self._needs_bus(c)}
        self.devices = [self._device(units, key) for units, key in zip(fleet.devices, fleet.keys, strict=True)]
        self.banks = [self._bank(bank) for bank in fleet.banks]
        for carrier in self.case.carriers:
            if bus := self.buses.get(carrier.name):
                self._trade(bus)
                self._balance(bus)
                self._cover(bus)
                self._own_use(bus)
                self._peak_charges(bus)
            else:
                self._bought_demand(carrier)
        for bank in self.banks:
            if bank.key in one_way:
                self._one_direction(bank)

        self.program = self._builder.build()
        self.slack_cost, self.thrift, self.co2_kg = np.zeros((3, self._builder.width))
        for columns, kg in self._emissions:
            self.co2_kg[columns] = self._weights * kg
        for columns, weight in self._slacks:
            self.slack_cost[columns] = weight
        converting = [columns for device in self.devices if device.units.device.input for columns in device.output]
        for columns in [*converting, *(bank.charge for bank in self.banks)]:
            self.thrift[columns] = self._weights * _THRIFT * timeline.dearest_kwh
        del self._builder

    @cached_property
    def hour_of_column(self) -> Index:
        """-1 for the peaks, which belong to no one hour."""
        hours = np.full(len(self.program.cost), -1)
        for block in self.columns.values():
            hours[block.index] = block.places if block.hourly else -1
        return hours

    def _hourly(self, key: Hashable, cost: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> Index:
        index = self._builder.columns(self.timeline.hours, self._weights * np.asarray(cost), upper=upper)
        self.columns[key] = Block(index, self._every_hour)
        return index

    def _rule(
        self, key: Hashable, flows: Sequence[tuple[Index, ArrayLike]], lower: ArrayLike, when: Mask | None
    ) -> None:
        """Σ rate × column >= lower in the hours `when`; with None, equal to it in every hour."""
        hours = self._every_hour if when is None else np.flatnonzero(when)

        def then(values: ArrayLike) -> ArrayLike:
            return np.asarray(values)[hours] if np.ndim(values) else values

        rows = self._builder.rows(len(hours), then(lower), then(lower) if when is None else np.inf)
        self.rows[key] = Block(rows, hours)
        for columns, rate in flows:
            if len(columns):
                self._builder.add(rows, columns[hours], then(rate))

    def _needs_bus(self, carrier: Carrier) -> bool:
        """A carrier that is only bought, with no limit and no peak charge, is just a cost of what uses it."""
        devices = [units.device for units in self.fleet.devices]
        stored = any(bank.store.carrier == carrier.name for bank in self.fleet.banks)
        if stored or any(carrier.name in outputs(device) for device in devices):
            return True
        used = carrier.demand_kw is not None or any(carrier.name in inputs(device) for device in devices)
        limited = carrier.import_limit_kw[self.timeline.y] < np.inf or self.timeline.has_peak_charge(carrier)
        return used and (carrier.price is None or limited)

    def _bought_demand(self, carrier: Carrier) -> None:
        timeline = self.timeline
        energy = self._weights * timeline.values(carrier.demand_kw)
        self.constant += float(energy @ timeline.buying_cost(carrier))
        self.constant_co2_kg += float(energy @ timeline.values(carrier.co2_kg))

    def _device(self, units: Units, key: Hashable) -> DeviceColumns:
        """(15), (16), (29): 0 <= output <= units × available; a reversible unit's modes share its hour."""
        timeline, device = self.timeline, units.device
        ways, blocks = modes(device, units.health, timeline.series, timeline.hours), []
        for m, mode in enumerate(ways):
            most, least = units.count * mode.available_kw, device.minimum_load * mode.rated_kw
            bought = [(self.case.carrier(name), rate) for name, rate in mode.takes if name not in self.buses]
            cost = timeline.running_cost(device) + sum(rate * timeline.buying_cost(c) for c, rate in bought)
            output = self._hourly(("output", key, m), cost, most * (mode.available_kw >= least))
            for name, rate in mode.makes:
                self.buses[name].supplies.append(Flow(output, rate, rate * most, rate * least))
            for name, rate in mode.takes:
                if name in self.buses:
                    self.buses[name].uses.append(Flow(output, rate, rate * most))
            kg = device.co2_kg_per_kwh + sum(rate * timeline.values(c.co2_kg) for c, rate in bought)
            self._emissions.append((output, kg))
            blocks.append(output)
        if len(ways) == 2:
            shares = [(blocks[0], -1.0), (blocks[1], -ways[0].rated_kw / ways[1].rated_kw)]
            self._rule(("modes", key), shares, -units.count * ways[0].available_kw, ways[0].available_kw > 0)
        return DeviceColumns(key, units, ways, tuple(blocks))

    def _bank(self, bank: Bank) -> BankColumns:
        """(17), (18): level = keeps × previous level + gain × charge − drain × discharge, within the capacity."""
        key, law = behaviour(bank.store), self.timeline.law(bank.store)
        power = law.power * bank.capacity_kwh
        charge, discharge = (self._hourly((name, key), upper=power) for name in ("charge", "discharge"))
        level = self._hourly(("level", key), upper=bank.capacity_kwh)
        terms = [(level, -1.0), (level[self.timeline.previous], law.keeps), (charge, law.gain)]
        self._rule(("level", key), [*terms, (discharge, -law.drain)], 0.0, None)
        self.buses[bank.store.carrier].uses.append(Flow(charge, 1.0, power))
        self.buses[bank.store.carrier].supplies.append(Flow(discharge, 1.0, power))
        return BankColumns(key, bank, power, charge, discharge, level)

    def _trade(self, bus: Bus) -> None:
        """(19), and the slacks. Committing units can close an hour's purchase or outlet, or force an output."""
        timeline, carrier, name = self.timeline, bus.carrier, bus.carrier.name
        limit = carrier.import_limit_kw[timeline.y]
        if carrier.price is not None:
            bus.bought = self._hourly(("bought", name), timeline.buying_cost(carrier), limit)
            self._emissions.append((bus.bought, timeline.values(carrier.co2_kg)))
        if carrier.export_price is not None and bus.supplies:
            bus.sold = self._hourly(("sold", name), -timeline.values(carrier.export_price), carrier.export_limit_kw)
        if carrier.dump and bus.supplies:
            bus.dumped = self._hourly(("dumped", name))
        two_way = self._whole and len(bus.bought) > 0 and len(bus.sold) + len(bus.dumped) > 0
        if (carrier.demand_kw or self._whole) and (carrier.price is None or limit < np.inf or two_way):
            bus.unserved = self._hourly(("unserved", name))
            # A tiny demand may take a unit's whole minimum load, and must still be dearer to leave than to serve.
            least = max((np.max(flow.least_kw) for flow in bus.supplies), default=0.0)
            tiny = np.divide(0.05 * least, bus.demand, out=np.zeros(timeline.hours), where=bus.demand > 0).clip(
                1.0, 1e4
            )
            self._slacks.append((bus.unserved, self._weights * (tiny if carrier.demand_kw else 20.0)))
        if self._whole and any(np.any(flow.least_kw) for flow in bus.supplies) and (two_way or not carrier.dump):
            bus.surplus = self._hourly(("surplus", name))
            self._slacks.append((bus.surplus, self._weights * 20.0))

    def _balance(self, bus: Bus) -> None:
        """(14): bought + made + discharged = demand + taken + charged + sold + dumped."""
        terms: list[tuple[Index, ArrayLike]] = [(flow.columns, flow.rate) for flow in bus.inflows]
        terms += [(flow.columns, -flow.rate) for flow in bus.uses]
        terms += [(columns, -1.0) for columns in (bus.sold, bus.dumped, bus.surplus)]
        self._rule(("balance", bus.carrier.name), terms, bus.demand, None)

    def _cover(self, bus: Bus) -> None:
        """bought + discharged + Σ made × min(1, demand / least output) >= demand.

        A unit whose minimum load is above the demand makes a surplus whenever it runs.
        """
        shares = [cover_share(bus.demand, flow.least_kw) for flow in bus.inflows]
        when = (bus.demand > 0) & (np.min([np.ones(len(bus.demand)), *shares], axis=0) < 1)
        terms = [(flow.columns, flow.rate * share) for flow, share in zip(bus.inflows, shares, strict=True)]
        self._rule(("cover", bus.carrier.name), terms, bus.demand, when)

    def _own_use(self, bus: Bus) -> None:
        """bought + sold × demand / export limit <= demand + taken + charged, where buying to sell or dump would pay.

        An hour either buys, for the site's own use, or sells after meeting its demand from the site.
        """
        if len(bus.bought) and len(bus.sold) + len(bus.dumped):
            terms: list[tuple[Index, ArrayLike]] = [(flow.columns, flow.rate) for flow in bus.uses]
            terms += [(bus.bought, -1.0), (bus.sold, -bus.demand / (bus.carrier.export_limit_kw or np.inf))]
            self._rule(("own use", bus.carrier.name), terms, -bus.demand, self.timeline.inverted_hours(bus.carrier))

    def _one_direction(self, bank: BankColumns) -> None:
        """charge + discharge <= power, and charge <= the carrier's supply from everything else."""
        always = np.ones(self.timeline.hours, bool)
        self._rule(("power", bank.key), [(bank.charge, -1.0), (bank.discharge, -1.0)], -bank.power_kw, always)
        others = [flow for flow in self.buses[bank.bank.store.carrier].inflows if flow.columns is not bank.discharge]
        self._rule(("charging", bank.key), [*((f.columns, f.rate) for f in others), (bank.charge, -1.0)], 0.0, always)

    def _peak_charges(self, bus: Bus) -> None:
        """bought <= the peak of the hour's month <= the year's peak."""
        builder, carrier, y = self._builder, bus.carrier, self.timeline.y
        if not self.timeline.has_peak_charge(carrier):
            return
        shares = np.r_[self.timeline.peak_shares(carrier.name), 0.0] if self.timeline.year else np.arange(13) == 12
        peaks = builder.columns(
            13, carrier.monthly_peak_charge[y] * (np.arange(13) < 12) + carrier.yearly_peak_charge[y] * shares
        )
        self.columns["peaks", carrier.name] = Block(peaks, np.arange(13), hourly=False)
        self.rows["year's peak", carrier.name] = Block(builder.at_most(peaks[:12], peaks[12:]), np.arange(12), False)
        for month, within in enumerate(self.timeline.months):
            terms = [(np.full(len(within), peaks[month]), 1.0), (bus.bought, -1.0)]
            self._rule(("peak", carrier.name, month), terms, 0.0, within)

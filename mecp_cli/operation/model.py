"""The dispatch LP of one fleet in one year: the paper's (13)-(22), with the on/off decisions relaxed.

`charges.py`, `starts.py` and `tightening.py` hold further rows. `commitment/` adds the decisions themselves.
"""

from collections.abc import Collection, Hashable
from functools import cached_property

import numpy as np

from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.case.physics import modes
from mecp_cli.operation.charges import Charges
from mecp_cli.operation.fleet import Bank, Fleet, Units, behaviour, inputs, outputs
from mecp_cli.operation.layout import BankColumns, Block, Bus, DeviceColumns, Flow, Layout
from mecp_cli.operation.starts import add_starts, start_cost
from mecp_cli.operation.tightening import cover, one_direction, own_use
from mecp_cli.operation.timeline import Cap, Timeline
from mecp_cli.solvers.program import Index

_THRIFT = 2e-6  # of the dearest price: too small to matter, and large enough for the solver to see
_SEASONAL_H = 48  # of the site's peak
CAP_WEIGHT = 0.1
"""Of the penalty on a kWh unserved, for a unit over a cap."""


def shortfall_penalty(timeline: Timeline) -> float:
    """A price on unmet demand well above what serving it usually costs. Callers raise it where it proves too low."""
    case, tariffs = timeline.case, timeline.tariffs.values()
    peaks = [
        sum(m.curve.steepest.max() + 11.0 * m.ratchet * m.curve.steepest.mean() for m in t.meters) for t in tariffs
    ]
    steps = [tariff.steps.rise.sum(axis=0).max() for tariff in tariffs if tariff.steps]
    unserved = [timeline.unserved_cost(carrier) for carrier in case.carriers]
    starts = [start_cost(device, timeline) / device.size for device in case.devices]
    return float(200.0 * timeline.dearest_kwh + 4.0 * max(peaks + steps + unserved + starts))


def is_seasonal(timeline: Timeline, fleet: Fleet) -> bool:
    """Whether a store is large enough to carry energy from month to month."""
    peak = max(timeline.values(carrier.demand_kw).max() for carrier in timeline.case.carriers)
    return any(bank.capacity_kwh > _SEASONAL_H * peak for bank in fleet.banks)


def _priced_cap(timeline: Timeline, fleet: Fleet) -> Cap | None:
    """The first. But beside a seasonal store a limited fuel is burnt in all hours or none, by the least change of its
    price, and a row for it makes pivots no dearer."""
    cap = next(iter(timeline.caps), None)
    return None if cap and cap.carrier and is_seasonal(timeline, fleet) else cap


class Operation:
    """The program's cost is the year's, less `constant`.

    Unmet demand and surplus with no outlet are slacks, so there is always a solution. `slack_cost`
    weighs them; callers add it to the cost at a penalty. So with `thrift`, which keeps units from running for nothing.
    Rows that make the LP much slower are only for what `tightened` names: for banks, by key, those against charging
    and discharging at once; and for variants, by name, those of their starts.
    The `priced_cap` is left to the caller, and reads `capped` · x <= `room`. Any others are rows, with slacks.
    Where months stand alone, the program prices the rows that would join them; `bill` is its cost without those prices.
    """

    def __init__(self, timeline: Timeline, fleet: Fleet, tightened: Collection[Hashable] = (), *, whole: bool) -> None:
        self.timeline, self.fleet, self.case = timeline, fleet, timeline.case
        layout = self._layout = Layout(timeline)
        self.columns, self.rows, self._weights, self._whole = layout.columns, layout.rows, layout.weights, whole
        self._counted: dict[Cap, list[tuple[Index, Array | float]]] = {cap: [] for cap in timeline.caps}
        self._room = {cap: cap.scale * cap.most for cap in timeline.caps}
        self.priced_cap = _priced_cap(timeline, fleet)
        self._slacks: list[tuple[Index, Array | float]] = []
        self.constant = timeline.tariff_constant

        self.buses = {c.name: Bus(c, self._demand(c)) for c in self.case.carriers if self._needs_bus(c)}
        self.devices = [self._device(units, key) for units, key in zip(fleet.devices, fleet.keys, strict=True)]
        self.banks = [self._bank(bank) for bank in fleet.banks]
        self.starts = add_starts(layout, [each for each in self.devices if each.units.device.name in tightened])
        self.charges: dict[str, Charges] = {}
        for carrier in self.case.carriers:
            if bus := self.buses.get(carrier.name):
                self._shedding(bus)
                self._trade(bus)
                self._balance(bus)
                cover(layout, bus)
                own_use(layout, bus)
                if not timeline.tariffs[carrier.name].is_linear:
                    self.charges[carrier.name] = Charges(layout, bus)
            else:
                self._bought_demand(carrier)
        self.over_caps = {cap: self._cap(cap) for cap in timeline.caps if cap != self.priced_cap}
        for bank in self.banks:
            if bank.key in tightened:
                one_direction(layout, self.buses[bank.bank.store.carrier], bank)
        self.program = layout.builder.build()
        self._weigh()
        del self._layout

    def _weigh(self) -> None:
        """The vectors beside the program's cost."""
        timeline, self.bill, self.room = self.timeline, self.program.cost.copy(), np.inf
        self.slack_cost, self.thrift, self.capped = np.zeros((3, len(self.bill)))
        for charges in self.charges.values() if timeline.year else ():
            charges.break_links(self.program.cost)
        if cap := self.priced_cap:
            self.room = self._room[cap]
            for columns, rate in self._counted[cap]:
                self.capped[columns] = self._weights * rate
        for columns, weight in self._slacks:
            self.slack_cost[columns] = weight
        converting = [columns for device in self.devices if device.units.device.input for columns in device.output]
        for columns in [*converting, *(bank.charge for bank in self.banks)]:
            self.thrift[columns] = self._weights * _THRIFT * timeline.dearest_kwh

    @cached_property
    def hour_of_column(self) -> Index:
        """-1 for those that belong to no one hour."""
        hours = np.full(len(self.program.cost), -1)
        for block in self.columns.values():
            hours[block.index] = block.places if block.hourly else -1
        return hours

    def _demand(self, carrier: Carrier) -> Array:
        """demand × (1 − Σ saving)."""
        return self.timeline.values(carrier.demand_kw) * self.fleet.demand_share(carrier)

    def _needs_bus(self, carrier: Carrier) -> bool:
        """A carrier that is only bought, with no import limit and at hourly prices, is just a cost of what uses it."""
        timeline, devices = self.timeline, [units.device for units in self.fleet.devices]
        stored = any(bank.store.carrier == carrier.name for bank in self.fleet.banks)
        if stored or timeline.sheddable(carrier) or any(carrier.name in outputs(device) for device in devices):
            return True
        used = carrier.demand_kw is not None or any(carrier.name in inputs(device) for device in devices)
        limited = carrier.import_limit_kw[timeline.y] < np.inf or not timeline.tariffs[carrier.name].is_linear
        return used and (carrier.price is None or limited)

    def _bought_demand(self, carrier: Carrier) -> None:
        timeline, energy = self.timeline, self._weights * self._demand(carrier)
        self.constant += float(energy @ timeline.buying_cost(carrier))
        for cap in self._room:
            self._room[cap] -= cap.scale * float(energy @ timeline.counted(cap, carrier))

    def _device(self, units: Units, key: Hashable) -> DeviceColumns:
        """(15), (16), (29): 0 <= output <= units × available; a reversible unit's modes share its hour."""
        timeline, device = self.timeline, units.device
        ways, blocks = modes(device, units.health, timeline.series, timeline.hours), []
        for m, mode in enumerate(ways):
            most, least = units.count * mode.available_kw, device.minimum_load * mode.rated_kw
            bought = [(self.case.carrier(name), rate) for name, rate in mode.takes if name not in self.buses]
            cost = timeline.running_cost(device) + sum(rate * timeline.buying_cost(c) for c, rate in bought)
            output = self._layout.hourly(("output", key, m), cost, most * (mode.available_kw >= least))
            for name, rate in mode.makes:
                self.buses[name].supplies.append(Flow(output, rate, rate * most, rate * least))
            for name, rate in mode.takes:
                if name in self.buses:
                    self.buses[name].uses.append(Flow(output, rate, rate * most))
            for cap, terms in self._counted.items():
                own = device.co2_kg_per_kwh * (cap.carrier is None)
                terms.append((output, cap.scale * (own + sum(rate * timeline.counted(cap, c) for c, rate in bought))))
            blocks.append(output)
        if len(ways) == 2:
            shares = [(blocks[0], -1.0), (blocks[1], -ways[0].rated_kw / ways[1].rated_kw)]
            self._layout.rule(("modes", key), shares, -units.count * ways[0].available_kw, ways[0].available_kw > 0)
        return DeviceColumns(key, units, ways, tuple(blocks))

    def _bank(self, bank: Bank) -> BankColumns:
        """(17), (18): level = keeps × previous level + gain × charge − drain × discharge, within the capacity.

        An outage's first hour follows on its starting charge.
        """
        layout, timeline = self._layout, self.timeline
        key, law = behaviour(bank.store), timeline.law(bank.store)
        power = law.power * bank.capacity_kwh
        charge, discharge = (layout.hourly((name, key), upper=power) for name in ("charge", "discharge"))
        level, (carried, given) = layout.hourly(("level", key), upper=bank.capacity_kwh), timeline.carry_over
        terms: list[tuple[Index, Array | float]] = [(level, -1.0), (level[timeline.previous], law.keeps * carried)]
        terms += [(charge, law.gain), (discharge, -law.drain)]
        layout.rule(("level", key), terms, 0.0 - law.keeps * given * bank.capacity_kwh, None)
        self.buses[bank.store.carrier].uses.append(Flow(charge, 1.0, power))
        self.buses[bank.store.carrier].supplies.append(Flow(discharge, 1.0, power))
        return BankColumns(key, bank, power, charge, discharge, level)

    def _shedding(self, bus: Bus) -> None:
        """shed <= demand, at the Unserved cost; in an outage, shed <= (1 − critical share) × demand."""
        if share := self.timeline.sheddable(bus.carrier):
            most = share * bus.demand
            bus.shed = self._layout.hourly(("shed", bus.carrier.name), self.timeline.unserved_cost(bus.carrier), most)
            bus.supplies.append(Flow(bus.shed, 1.0, most))

    def _trade(self, bus: Bus) -> None:
        """(19), and the slacks. Committing units can close an hour's purchase or outlet, or force an output."""
        timeline, carrier, name, hourly = self.timeline, bus.carrier, bus.carrier.name, self._layout.hourly
        limit = carrier.import_limit_kw[timeline.y] + self.fleet.added_import_kw(carrier)
        if carrier.price is not None:
            bus.bought = hourly(("bought", name), timeline.buying_cost(carrier), limit)
            for cap, terms in self._counted.items():
                terms.append((bus.bought, cap.scale * timeline.counted(cap, carrier)))
        if carrier.export_price is not None and bus.supplies:
            bus.sold = hourly(("sold", name), -timeline.values(carrier.export_price), carrier.export_limit_kw)
        if carrier.dump and bus.supplies:
            bus.dumped = hourly(("dumped", name))
        two_way = self._whole and len(bus.bought) > 0 and len(bus.sold) + len(bus.dumped) > 0
        if (carrier.demand_kw or self._whole) and (carrier.price is None or limit < np.inf or two_way):
            bus.unserved = hourly(("unserved", name))
            # A tiny demand may take a unit's whole minimum load, and must still be dearer to leave than to serve.
            least = max((np.max(flow.least_kw) for flow in bus.supplies), default=0.0)
            tiny = np.divide(0.05 * least, bus.demand, out=np.zeros(timeline.hours), where=bus.demand > 0)
            self._slacks.append((bus.unserved, self._weights * (tiny.clip(1.0, 1e4) if carrier.demand_kw else 20.0)))
        if self._whole and any(np.any(flow.least_kw) for flow in bus.supplies) and (two_way or not carrier.dump):
            bus.surplus = hourly(("surplus", name))
            self._slacks.append((bus.surplus, self._weights * 20.0))

    def _balance(self, bus: Bus) -> None:
        """(14): bought + made + discharged + shed = demand + taken + charged + sold + dumped."""
        self._layout.rule(("balance", bus.carrier.name), bus.flows, bus.demand, None)

    def _cap(self, cap: Cap) -> Index:
        """Σ bought <= yearly limit, with a slack, which is returned."""
        layout, key = self._layout, ("cap", (cap.carrier,))
        row, over = layout.builder.rows(1, lower=-self._room[cap]), layout.yearly(key)
        layout.rows[key] = Block(row, np.arange(1), "year")
        layout.builder.add(row, over, 1.0)
        for columns, rate in self._counted[cap]:
            layout.builder.add(row, columns, -self._weights * rate)
        self._slacks.append((over, CAP_WEIGHT))
        return over

"""The weekly model (13)-(22) with its on/off decisions relaxed. `commitment.py` adds them."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.case.physics import Mode, modes, store_law
from mecp_cli.models.fleet import Fleet, Stock, Units, outputs
from mecp_cli.models.period import Period, billing_spans, has_peak_charge
from mecp_cli.models.program import Builder, Index

NONE: Index = np.empty(0, np.intp)
_PENALTY_OVER_PRICE = 50.0
_THRIFT = 2e-6


@dataclass(frozen=True, eq=False)
class DeviceColumns:
    units: Units
    modes: tuple[Mode, ...]
    output: tuple[Index, ...]
    shared_rows: Index


@dataclass(frozen=True, eq=False)
class StoreColumns:
    stock: Stock
    charge: Index
    discharge: Index
    level: Index
    law_rows: Index


@dataclass(eq=False)
class CarrierColumns:
    """Blocks that a carrier does not have are empty."""

    demand: Array
    balance: Index
    inverted: Index
    own_use_rows: Index
    most_taken: Array
    most_made: Array
    bought: Index
    sold: Index
    dumped: Index
    unserved: Index
    surplus: Index


def shortfall_penalty(period: Period) -> float:
    """A price on unmet demand well above what serving it usually costs. Callers raise it where it proves too low."""
    charges = [c.monthly_peak_charge[period.y] + c.yearly_peak_charge[period.y] for c in period.case.carriers]
    return float(_PENALTY_OVER_PRICE * period.dearest_kwh + 4.0 * max(charges))


class Operation:
    """The program for one fleet in one period.

    Unmet demand, surplus that cannot be dumped and CO2 over the cap are slacks at `penalty`, so the program always
    has a solution. With `penalty=None` nothing else costs anything: the optimum is then the least shortfall.
    `thrifty` adds the costs `thrift`, far too small to matter, so that of equally cheap schedules the one is chosen in
    which no converter or store runs for nothing.
    """

    def __init__(self, period: Period, fleet: Fleet, penalty: float | None, *, thrifty: bool = False) -> None:
        self.period, self.fleet, self.case = period, fleet, period.case
        self.builder = Builder()
        self.for_cost = penalty is not None
        self._money = period.weights * self.for_cost
        self._penalty = 1.0 if penalty is None else penalty
        self.cap_row = self.over_cap = NONE
        self._emitting: list[tuple[Index, Array]] = []
        self._co2_cap()
        self.carriers = {
            k: self._balance(carrier) for k, carrier in enumerate(self.case.carriers) if self._uses(carrier)
        }
        self.devices = [self._device(units) for units in fleet.devices]
        self.stores = [self._store(stock) for stock in fleet.stores]
        for k, columns in self.carriers.items():
            if has_peak_charge(self.case.carriers[k], period.y) and self.for_cost:
                self._peak_charges(k, columns.bought)
        self.program = self.builder.build()
        self.thrift = self._thrift() * thrifty
        self.program.cost[:] += self.thrift
        self.slacks = np.concatenate([self.over_cap, *(np.r_[c.unserved, c.surplus] for c in self.carriers.values())])

    def co2_kg(self, x: Array) -> float:
        return float(sum(x[columns] @ kg for columns, kg in self._emitting))

    def _thrift(self) -> Array:
        thrift = np.zeros(self.builder.width)
        converting = [columns for device in self.devices if device.units.device.input for columns in device.output]
        for columns in [*converting, *(store.charge for store in self.stores)]:
            thrift[columns] = self._money * _THRIFT * self.period.dearest_kwh
        return thrift

    def _uses(self, carrier: Carrier) -> bool:
        devices = (units.device for units in self.fleet.devices)
        return (
            carrier.demand_kw is not None
            or any(stock.store.carrier == carrier.name for stock in self.fleet.stores)
            or any(carrier.name in (device.input, device.second_input, *outputs(device)) for device in devices)
        )

    def _co2_cap(self) -> None:
        """Σ weight × CO2 of purchases and devices <= cap."""
        if self.period.co2_cap_kg < np.inf:
            self.cap_row = self.builder.rows(1, upper=self.period.co2_cap_kg)
            self.over_cap = self.builder.columns(1, cost=self._penalty * (1.0 if self.for_cost else 0.1))
            self.builder.add(self.cap_row, self.over_cap, -1.0)

    def _emits(self, columns: Index, kg: Array | float) -> None:
        self._emitting.append((columns, self.period.weights * kg))
        if len(self.cap_row):
            self.builder.add(self.cap_row, columns, self.period.weights * kg)

    def _balance(self, carrier: Carrier) -> CarrierColumns:
        """(14), (19): bought + made + discharged = demand + taken + charged + sold + dumped.

        Where buying to sell or dump would pay, also bought <= demand + taken + charged.
        """
        period, builder, hours = self.period, self.builder, self.period.hours
        demand, inverted = period.values(carrier.demand_kw), period.inverted_hours(carrier)
        balance, own_use = builder.rows(hours, demand, demand), builder.rows(len(inverted), upper=demand[inverted])

        def flow(present: bool, sign: float, cost: Array | float, upper: Array | float = np.inf) -> Index:
            if not present:
                return NONE
            columns = builder.columns(hours, cost, upper=upper)
            builder.add(balance, columns, sign)
            return columns

        limit, slack = carrier.import_limit_kw[period.y], self._penalty * period.weights
        bought = flow(carrier.price is not None, 1.0, self._money * period.buying_cost(carrier), limit)
        income = -self._money * period.values(carrier.export_price)
        sold = flow(carrier.export_price is not None, -1.0, income, carrier.export_limit_kw)
        dumped = flow(carrier.dump, -1.0, 0.0)
        # Rounding can close the purchase or the outlet of an hour, and force an output with nowhere to go.
        two_way = len(bought) > 0 and len(sold) + len(dumped) > 0
        unserved = flow(not len(bought) or limit < np.inf or two_way, 1.0, slack * (1.0 if carrier.demand_kw else 20.0))
        forced = any(carrier.name in outputs(u.device) and u.device.minimum_load > 0 for u in self.fleet.devices)
        surplus = flow(forced and (two_way or not carrier.dump), -1.0, 20.0 * slack)
        if len(bought):
            self._emits(bought, period.values(carrier.co2_kg))
            builder.add(own_use, bought[inverted], 1.0)
        most_taken, most_made = np.zeros((2, hours))
        return CarrierColumns(
            demand, balance, inverted, own_use, most_taken, most_made, bought, sold, dumped, unserved, surplus
        )

    def _supplies(self, name: str, columns: Index, flow: Array, most: Array | float) -> None:
        carrier = self.carriers[self.case.carrier_index[name]]
        self.builder.add(carrier.balance, columns, flow)
        carrier.most_made += flow * most

    def _draws(self, name: str, columns: Index, flow: Array, most: Array | float) -> None:
        carrier = self.carriers[self.case.carrier_index[name]]
        self.builder.add(carrier.balance, columns, -flow)
        if len(carrier.inverted):
            self.builder.add(carrier.own_use_rows, columns[carrier.inverted], -flow[carrier.inverted])
        carrier.most_taken += flow * most

    def _device(self, units: Units) -> DeviceColumns:
        """(15), (16), (29): 0 <= output <= units × available; a reversible unit's modes share its hour."""
        period, device = self.period, units.device
        ways = modes(device, units.health, period.series, period.hours)
        cost = self._money * period.running_cost(device)
        blocks = []
        for mode in ways:
            most = units.count * mode.available_kw
            output = self.builder.columns(period.hours, cost, upper=most)
            for name, flow in mode.makes:
                self._supplies(name, output, flow, most)
            for name, flow in mode.takes:
                self._draws(name, output, flow, most)
            self._emits(output, device.co2_kg_per_kwh)
            blocks.append(output)
        shared = NONE
        if len(ways) == 2:
            shared = self.builder.rows(period.hours, upper=units.count * ways[0].available_kw)
            self.builder.add(shared, blocks[0], 1.0)
            self.builder.add(shared, blocks[1], ways[0].rated_kw / ways[1].rated_kw)
        return DeviceColumns(units, ways, tuple(blocks), shared)

    def _store(self, stock: Stock) -> StoreColumns:
        """(17), (18): level = keeps × previous level + one_way × charge − discharge / one_way, within the capacity."""
        builder, hours, law = self.builder, self.period.hours, store_law(stock.store, self.case.settings)
        power = law.power * stock.capacity_kwh
        charge, discharge = builder.columns(hours, upper=power), builder.columns(hours, upper=power)
        level, rows = builder.columns(hours, upper=stock.capacity_kwh), builder.rows(hours, 0.0, 0.0)
        builder.add(rows, level, 1.0)
        builder.add(rows, level[self.period.previous], -law.keeps)
        builder.add(rows, charge, -law.one_way)
        builder.add(rows, discharge, 1.0 / law.one_way)
        self._draws(stock.store.carrier, charge, np.ones(hours), power)
        self._supplies(stock.store.carrier, discharge, np.ones(hours), power)
        return StoreColumns(stock, charge, discharge, level, rows)

    def _peak_charges(self, k: int, bought: Index) -> None:
        """bought <= the peak of each month that the hour stands for <= the year's peak."""
        period, builder, carrier = self.period, self.builder, self.case.carriers[k]
        paid = np.zeros(12) if period.paid_kw is None else period.paid_kw[k]
        monthly = builder.columns(12, carrier.monthly_peak_charge[period.y], lower=paid)
        at_most(builder, monthly, builder.columns(1, carrier.yearly_peak_charge[period.y]))
        for week, hours in zip(period.weeks, period.spans, strict=True):
            for span, months in billing_spans(week):
                draw = builder.columns(1)
                at_most(builder, bought[hours][span], draw)
                at_most(builder, draw, monthly[months])


def at_most(builder: Builder, smaller: Index, larger: Index, times: Array | float = 1.0) -> None:
    """smaller <= times × larger, column by column; a single column is repeated."""
    rows = builder.rows(max(len(smaller), len(larger)), upper=0.0)
    builder.add(rows, smaller, 1.0)
    builder.add(rows, larger, -times)

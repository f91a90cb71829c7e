"""Whether to start or stop a unit whose relaxed output is below its minimum load.

The hours are swept in order. Starting makes a surplus, which goes into store or pushes back the dearest other supply.
Stopping leaves a deficit, which comes from what earlier starts have stored, or from the cheapest other supply.
"""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.layout import Bus
from mecp_cli.operation.model import Operation
from mecp_cli.solvers.program import Index, Mask


@dataclass(frozen=True, eq=False)
class Choices:
    """Columns of one carrier's suppliers, in the order of their hours, with the kW to the next load up and down."""

    hours: Index
    columns: Index
    surplus_kw: Array
    deficit_kw: Array


def worth_starting(
    model: Operation, bus: Bus, choices: Choices, x: Array, lower: Array, upper: Array, prices: Array
) -> Mask:
    """`prices` is each column's cost with all flows but this carrier's at their values."""
    hours = choices.hours
    banks = [bank for bank in model.banks if bank.bank.store.carrier == bus.carrier.name]
    of_banks = {id(columns) for bank in banks for columns in (bank.charge, bank.discharge)}
    flows = [(columns, rate) for columns, rate in bus.flows if id(columns) not in of_banks]
    columns = np.array([columns[hours] for columns, _ in flows]).T
    rates = np.array([np.broadcast_to(rate, len(bus.demand))[hours] for _, rate in flows]).T
    price, own = prices[columns] / rates, columns == choices.columns[:, None]
    ends = (lower[columns] - x[columns]) * rates, (upper[columns] - x[columns]) * rates
    more, less = np.where(own, 0.0, np.maximum(*ends)), np.where(own, 0.0, -np.minimum(*ends))
    extra = price - (price * own).sum(axis=1, keepdims=True)
    # What other plant takes is priced at the margin only. It may be all that serves another demand, so it moves last.
    last_resort = np.isin(columns[0], [flow.columns[hours[0]] for flow in bus.uses]) * 3.0 * model.timeline.dearest_kwh
    last_resort = last_resort * model.timeline.weights[hours, None]
    filling, absorbing = Offers(extra + last_resort, more), Offers(last_resort - extra, less)
    if not banks:
        return absorbing.cost(choices.surplus_kw) <= filling.cost(choices.deficit_kw)

    headroom = np.sum([bank.bank.capacity_kwh - x[bank.level] for bank in banks], axis=0)
    net, power = (
        np.sum([x[bank.charge] - x[bank.discharge] for bank in banks], axis=0),
        sum(bank.power_kw for bank in banks),
    )
    round_trip = max(banks, key=lambda bank: bank.power_kw).bank.store.round_trip
    keeps = max(model.timeline.law(bank.bank.store).keeps for bank in banks)
    # Where the LP already sends this hour's surplus through the store, the loss is in its output.
    cycling = np.sum([np.minimum(x[bank.charge], x[bank.discharge]) for bank in banks], axis=0)[hours] > 0
    worth = np.abs((price * own).sum(axis=1))
    since = np.minimum.reduceat(headroom, np.r_[0, hours])[:-1]
    start, credit, last = np.zeros(len(hours), bool), 0.0, 0
    for i, hour in enumerate(hours.tolist()):
        credit, last = min(credit * keeps ** (hour - last), since[i]), hour
        drawn = min(choices.deficit_kw[i], credit, power + net[hour])
        stored = max(min(choices.surplus_kw[i], headroom[hour] - credit, power - net[hour]), 0.0)
        kept = stored * (1.0 if cycling[i] else round_trip)
        storing = (stored - kept) * worth[i] + absorbing.cost_at(i, choices.surplus_kw[i] - stored)
        at_once = absorbing.cost_at(i, choices.surplus_kw[i])
        start[i] = min(storing, at_once) < filling.cost_at(i, choices.deficit_kw[i] - drawn)
        credit += kept * (storing <= at_once) if start[i] else -drawn
    return start


class Offers:
    """By choice, what the other flows ask for a kW, and how many they have; the cheapest first."""

    def __init__(self, price: Array, kw: Array) -> None:
        order = np.argsort(price, axis=1, kind="stable")
        self._price, self._kw = (
            np.take_along_axis(each, order, 1) for each in (price.clip(0.0) + 1e-12, kw.clip(0.0, 1e12))
        )

    def cost(self, kw: Array) -> Array:
        """Infinite where there is too little."""
        taken = (kw[:, None] - (self._kw.cumsum(axis=1) - self._kw)).clip(0.0, self._kw)
        return np.where(taken.sum(axis=1) < kw * (1 - 1e-6), np.inf, (taken * self._price).sum(axis=1))

    def cost_at(self, i: int, kw: float) -> float:
        cost = 0.0
        for price, most in zip(self._price[i].tolist(), self._kw[i].tolist(), strict=True):
            cost, kw = cost + price * min(kw, most), kw - most
            if kw <= 1e-9:
                return cost
        return np.inf

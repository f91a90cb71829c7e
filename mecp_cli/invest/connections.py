"""When a carrier's connection begins and ends. Two series of columns, each 0 or 1, tell that the site is without it:

    waiting <= waiting the year before, where it is not connected already
    ended >= ended the year before
    ended + waiting the year before <= 1

A column saves that year's Fixed charge, and moves the Connection or Disconnection cost by a year.
"""

from collections.abc import Iterable

import numpy as np

from mecp_cli.case.bills import all_peak_charges
from mecp_cli.case.costs import one_off_factors, running_factors
from mecp_cli.case.inputs import Array, Carrier, Case, Connection, Device
from mecp_cli.case.physics import outputs
from mecp_cli.case.uses import may_end
from mecp_cli.plan.plant import Line
from mecp_cli.solvers.program import Builder, Index


class Connections:
    """The arrays are [carrier, waiting or ended, y]. `constant` is the cost of being connected throughout."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._years = np.arange(case.settings.first_year, case.settings.last_year + 1)
        self.carriers = connections_in_question(case)
        shape = len(self.carriers), 2, len(self._years)
        self.cost = np.array([self._costs(each) for each in self.carriers]).reshape(shape)
        self.most = np.array([_most(case, each) for each in self.carriers], float).reshape(shape)
        self.least = np.zeros(shape)
        if case.connections is not None:
            self.most = np.ones(shape)
            self.least = self.most = self.counts(case.connections).reshape(shape)
        charges = sum(each.fixed_charge for each in case.carriers) @ running_factors(case.settings)
        connecting = sum(each.connection_cost[0] for each in case.carriers if each.connection_cost is not None)
        self.constant = float(charges + connecting * one_off_factors(case.settings)[0])

    def __len__(self) -> int:
        return self.cost.size

    def add_rows(self, builder: Builder, columns: Index) -> None:
        for waiting, ended in columns.reshape(self.cost.shape):
            builder.at_most(waiting[1:], waiting[:-1])
            builder.at_most(ended[:-1], ended[1:])
            rows = builder.rows(len(ended) - 1, upper=1.0)
            builder.add(rows, ended[1:], 1.0)
            builder.add(rows, waiting[:-1], 1.0)

    def of(self, counts: Array) -> tuple[Connection, ...]:
        first, last = self._years[[0, -1]].tolist()
        years = counts.reshape(self.cost.shape).round().sum(axis=2).astype(int).tolist()
        pairs = zip(self.carriers, years, strict=True)
        return tuple(
            Connection(each.name, first + late, last - early) for each, (late, early) in pairs if late or early
        )

    def counts(self, connections: Iterable[Connection]) -> Array:
        """By column. What is not allowed here is left out."""
        counts = np.zeros(self.cost.shape)
        names = [carrier.name for carrier in self.carriers]
        for each in connections:
            if each.carrier in names:
                counts[names.index(each.carrier)] = self._years < each.first_year, self._years > each.last_year
        return counts.clip(self.least, self.most).ravel()

    def _costs(self, carrier: Carrier) -> Array:
        settings = self._case.settings

        def put_off(cost: Array | None) -> Array:
            """What it saves to pay a year later, or after the last year not at all."""
            present = np.zeros(settings.years) if cost is None else np.nan_to_num(cost, posinf=0.0)
            return -np.diff(present * one_off_factors(settings), append=0.0)

        saved = carrier.fixed_charge * running_factors(settings)
        return np.array([-put_off(carrier.connection_cost) - saved, put_off(carrier.disconnection_cost) - saved])


def connections_in_question(case: Case) -> list[Carrier]:
    """The carriers that a plan may be without in some year."""
    if case.connections is not None:
        return [case.carrier(each.carrier) for each in case.connections]
    return [each for each in case.carriers if _most(case, each).any() and case.settings.method != "paper"]


def first_needed(case: Case, lines: Iterable[Line]) -> tuple[Connection, ...]:
    """For a plant that is given: a new connection begins with the first demand or device that has use for it."""
    settings = case.settings
    devices = [(line.installed, line.variant) for line in lines if isinstance(line.variant, Device)]
    connections = []
    for carrier in (each for each in case.carriers if each.connection_cost is not None):
        years = [year for year, each in devices if carrier.name in (each.input, each.second_input, *outputs(each))]
        years += (settings.first_year + np.flatnonzero(_has_demand(case, carrier))).tolist()
        first = max(min(years, default=settings.last_year + 1), settings.first_year)
        connections.append(Connection(carrier.name, first, settings.last_year))
    return tuple(connections) if case.connections is None else case.connections


def costs_by_itself(carrier: Carrier) -> bool:
    """Whether its connection does, with nothing bought."""
    return bool(carrier.fixed_charge.any() or (carrier.swing_kw is not None and all_peak_charges(carrier)))


def _most(case: Case, carrier: Carrier) -> Array:
    """[waiting or ended, y]: 0 where that is barred, or could gain nothing."""
    settings = case.settings
    years = np.arange(settings.first_year, settings.last_year + 1)
    is_traded = carrier.price is not None or carrier.export_price is not None
    is_spared = is_traded & (~_has_demand(case, carrier) | _has_other_supply(case, carrier))
    is_worth_it = costs_by_itself(carrier) or (case.peers is not None and carrier.name in case.peers.endable)
    is_new = carrier.connection_cost is not None
    ended = (years >= max(case.first_choice, settings.first_year + is_new)) & is_worth_it & may_end(carrier)
    waiting = np.logical_and.accumulate(is_spared) & is_new
    return np.array([waiting, np.logical_and.accumulate(is_spared[::-1])[::-1] & ended], float)


def _has_demand(case: Case, carrier: Carrier) -> np.ndarray:
    demands = (load.demand_kw.by_year > 0 for load in carrier.loads if load.demand_kw)
    return np.asarray(np.any([np.zeros(case.settings.years, bool), *demands], axis=0))


def _has_other_supply(case: Case, carrier: Carrier) -> bool:
    is_saved = sum(each.saving for each in case.measures if each.carrier == carrier.name) >= 1.0
    return is_saved or carrier.unserved_cost is not None or any(carrier.name in outputs(each) for each in case.devices)

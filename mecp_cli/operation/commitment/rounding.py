"""Unit commitment by rounding: the dispatch LP's bounds are tightened until whole units can run its solution."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.basis import Commitment
from mecp_cli.operation.commitment.cycling import decisions_around
from mecp_cli.operation.commitment.decisions import (
    NOISE,
    Opposites,
    is_committed,
    opposites,
    unbroken_range,
    units_needed,
)
from mecp_cli.operation.commitment.merit_order import Choices, worth_starting
from mecp_cli.operation.commitment.runs import output_ranges, units_to_run
from mecp_cli.operation.layout import BankColumns, Bus, DeviceColumns
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.operation.starts import StartColumns
from mecp_cli.solvers.program import Index, Mask

_BY_MERIT, _SAFE, _CONTRARY = 0, 1, 2  # how an hour is rounded at its first, second and third try
_PATIENT_PASSES = 1


@dataclass(frozen=True, eq=False)
class _Underload:
    """Hours in which a block runs below its minimum load, with its nearest allowed outputs."""

    hours: Index
    columns: Index
    up: Array
    down: Array


class Rounding:
    """Each pass mends every breach of the last solution. Hours whose decisions cause a shortfall are tried again."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._model = relaxation, relaxation.model
        self.lower, self.upper = relaxation.model.program.lower.copy(), relaxation.model.program.upper.copy()
        self._try = np.zeros(self._model.timeline.hours, int)
        self._pairs, self.passes = list(opposites(self._model)), 0

    def finish(self) -> Array:
        """A solution without breaches. It may use the slacks."""
        relaxation = self._relaxation
        while self._mend(relaxation.vertex.x) or self._reopen():
            self.passes += 1
            self._solve()
        return relaxation.vertex.x

    def commitment(self, plant: Hashable, loss: float) -> Commitment:
        program = self._model.program
        lower = np.where(self.lower > program.lower, self.lower, -np.inf)
        upper = np.where(self.upper < program.upper, self.upper, np.inf)
        return Commitment(plant, lower, upper, self._relaxation.basis(), loss)

    def resume(self, before: Commitment, most: float) -> bool:
        """Start from another year's decisions. False where they fail, or cost more than `most` with no shortfall."""
        relaxation = self._relaxation
        self.lower, self.upper = (each.clip(self.lower, self.upper) for each in (before.lower, before.upper))
        relaxation.lp.set_bounds(self.lower, self.upper)
        relaxation.lp.start_from(*before.basis.statuses(self._model))
        if (vertex := relaxation.lp.solve(relaxation.clock)) is None:
            return False
        relaxation.vertex = vertex
        return vertex.cost - relaxation.penalty * relaxation.shortfall(vertex.x) <= most

    def cycle_stores(self) -> bool:
        """Decide first what the largest store of each carrier couples. False where there is nothing of the kind."""
        relaxation, model, decided = self._relaxation, self._model, False
        for starts in model.starts:
            if self._whole_runs(starts, relaxation.vertex.x):
                self._solve()
        largest = {bank.bank.store.carrier: bank for bank in sorted(model.banks, key=lambda bank: bank.power_kw)}
        for name in sorted(largest, key=lambda name: (model.buses[name].carrier.price is not None, name)):
            bus, x, bank = model.buses[name], relaxation.vertex.x, largest[name]
            prices, values = self._prices(bus, bank), relaxation.vertex.duals[model.rows["balance", name].index]
            options = list(decisions_around(model, bank, x, self.lower, self._buyable(x), prices, values))
            for option in options:
                closed = option.upper < self._buyable(x)[option.columns]
                self.lower[option.columns] = option.lower
                self._at_most(option.columns[closed], option.upper[closed])
            if options:
                decided = True
                self._solve()
        return decided

    def _solve(self) -> None:
        self._relaxation.lp.set_bounds(self.lower, self.upper)
        self._relaxation.vertex = self._relaxation.lp.optimum(self._relaxation.clock)

    def finish_if_possible(self) -> Array | None:
        """The same after a row without a slack was added. None where the decisions cannot meet it."""
        relaxation = self._relaxation
        while (vertex := relaxation.lp.solve(relaxation.clock)) is not None:
            if not self._mend(vertex.x):
                return vertex.x
            self.passes += 1
            relaxation.lp.set_bounds(self.lower, self.upper)
        return None

    def _mend(self, x: Array) -> bool:
        """False if nothing is wrong. Opposite flows often go once an hour's units are settled, so they wait."""
        if any(self._whole_runs(starts, x) for starts in self._model.starts):
            return True
        unsettled = np.zeros(len(self._try), bool)
        for device in self._model.devices:
            if len(device.modes) == 2:
                unsettled[self._one_mode(device, x)] = True
        for bus in self._model.buses.values():
            unsettled[self._minimum_loads(bus, x, ~unsettled if self.passes < _PATIENT_PASSES else None)] = True
        for pair in self._pairs:
            unsettled[self._one_direction(pair, x, ~unsettled)] = True
        if self.passes >= _PATIENT_PASSES and unsettled.any():
            self._freeze(x, np.flatnonzero(~unsettled & (self._try == _BY_MERIT)))
        return bool(unsettled.any())

    def _whole_runs(self, starts: StartColumns, x: Array) -> bool:
        """Decide in all open hours how many units of a variant with start costs are on. False if none is open."""
        is_open = self.lower[starts.on] < self.upper[starts.on]
        if not is_open.any():
            return False
        on = x[starts.on] / starts.device.size
        fewer, more = np.floor(on + NOISE), np.ceil(on - NOISE)
        choices = np.array([np.where(self._try == _SAFE, more, fewer), np.where(self._try == _CONTRARY, fewer, more)])
        count = units_to_run(self._model, starts, choices, x, (self.lower, self._buyable(x)), self._prices(None))
        for columns, least, most in output_ranges(starts, count, x):
            self.lower[columns[is_open]], self.upper[columns[is_open]] = least[is_open], most[is_open]
        return True

    def _freeze(self, x: Array, hours: Index) -> None:
        """Keep the units running in these hours, so that the last breaches do not just move from hour to hour."""
        for device in filter(is_committed, self._model.devices):
            for mode, output in zip(device.modes, device.output, strict=True):
                columns = output[hours]
                least, most = unbroken_range(device, mode, units_needed(x[output], mode.available_kw))
                self._at_most(columns, np.maximum(most[hours], x[columns]))
                self.lower[columns] = np.maximum(self.lower[columns], np.minimum(least[hours], self.upper[columns]))

    def _reopen(self) -> bool:
        """Free the hours whose bounds hold back what would lessen a shortfall."""
        relaxation, program = self._relaxation, self._model.program
        if not relaxation.shortfall(relaxation.vertex.x):
            return False
        reduced = relaxation.lp.reduced_costs() / (relaxation.penalty * self._model.timeline.weights.min())
        held = (self.upper < program.upper) & (reduced < -0.05) | (self.lower > program.lower) & (reduced > 0.05)
        hours = np.unique(self._model.hour_of_column[held])
        hours = hours[self._try[hours] < _CONTRARY]
        self._try[hours] += 1
        freed = np.isin(self._model.hour_of_column, hours)
        self.lower[freed], self.upper[freed] = program.lower[freed], program.upper[freed]
        return bool(len(hours))

    def _at_most(self, columns: Index, values: Array | float) -> None:
        self.upper[columns] = np.minimum(self.upper[columns], values)
        self.lower[columns] = np.minimum(self.lower[columns], self.upper[columns])

    def _one_mode(self, device: DeviceColumns, x: Array) -> Index:
        """(29). A unit that both modes use goes to each in turn, in proportion to what they use of it."""
        (main, other), (main_kw, other_kw) = device.output, (mode.available_kw for mode in device.modes)
        in_main, in_other = units_needed(x[main], main_kw), units_needed(x[other], other_kw)
        hours = np.flatnonzero(in_main + in_other > device.units.count + 0.5)
        main_use = x[main[hours]] / main_kw[hours] - in_main[hours] + 1.0
        other_use = x[other[hours]] / other_kw[hours] - in_other[hours] + 1.0
        to_main = np.where(self._try[hours] == _CONTRARY, _in_turn(main_use, other_use), main_use >= other_use)
        for_main = in_main[hours] - (to_main == (self._try[hours] == _SAFE))
        self._at_most(main[hours], for_main * main_kw[hours])
        self._at_most(other[hours], (device.units.count - for_main) * other_kw[hours])
        return hours

    def _underloads(self, bus: Bus, x: Array, among: Mask | None) -> Iterator[_Underload]:
        for device in self._model.devices:
            for mode, columns in zip(device.modes, device.output, strict=True):
                if (least := device.units.device.minimum_load * mode.rated_kw) and mode.makes[0][0] == bus.carrier.name:
                    running = units_needed(x[columns], mode.available_kw)
                    short = x[columns] < running * least - NOISE * mode.rated_kw
                    hours = np.flatnonzero(short if among is None else short & among)
                    down = (running - 1)[hours] * mode.available_kw[hours]
                    yield _Underload(hours, columns[hours], running[hours] * least, down)

    def _minimum_loads(self, bus: Bus, x: Array, among: Mask | None) -> Index:
        """(16), for the units whose main output this carrier is."""
        found = [each for each in self._underloads(bus, x, among) if len(each.hours)]
        if not found:
            return np.empty(0, np.intp)
        order = np.argsort(np.concatenate([each.hours for each in found]), kind="stable")
        hours, columns, up, down = (
            np.concatenate([getattr(each, name) for each in found])[order]
            for name in ("hours", "columns", "up", "down")
        )
        choices = Choices(hours, columns, up - x[columns], x[columns] - down)
        start = worth_starting(self._model, bus, choices, x, self.lower, self._buyable(x), self._prices(bus))
        start = np.where(self._try[hours] == _BY_MERIT, start, self._try[hours] == _SAFE)
        start = (start | (self.lower[columns] > down)) & (self.upper[columns] >= up)
        self.lower[columns[start]] = up[start]
        self._at_most(columns[~start], down[~start])
        return hours

    def _buyable(self, x: Array) -> Array:
        """The upper bounds, with purchases held to the peaks that are paid for."""
        upper = self.upper.copy()
        for name, charges in self._model.charges.items():
            bought = self._model.buses[name].bought
            upper[bought] = np.minimum(upper[bought], charges.paid_kw(x))
        return upper

    def _prices(self, bus: Bus | None, free: BankColumns | None = None) -> Array:
        """Each column's cost, with what it makes and takes of the other carriers at their values.

        So too with stored energy, except in the bank `free`.
        """
        model, duals = self._model, self._relaxation.vertex.duals
        values = np.zeros(len(model.program.row_lower))
        for name in model.buses.keys() - {bus and bus.carrier.name}:
            balance, cover = model.rows["balance", name].index, model.rows["cover", name]
            values[balance] = duals[balance]
            values[balance[cover.places]] += duals[cover.index]
        for rows in (model.rows["cap", (cap.carrier,)].index for cap in model.over_caps):
            values[rows] = duals[rows]
        for rows in (rows for charges in model.charges.values() for rows in charges.steps):
            values[rows] = duals[rows]
        for rows in (model.rows["level", bank.key].index for bank in model.banks if bank is not free):
            values[rows] = duals[rows]
        return self._relaxation.lp.cost - model.program.matrix.T @ values

    def _one_direction(self, pair: Opposites, x: Array, among: Mask) -> Index:
        """Hours that have both flows go to each in turn, in proportion. Closing the second is the safe choice."""
        first, second, hours = pair.first, pair.second, np.flatnonzero(pair.both(x) & among)
        keep_first = _in_turn(x[first[hours]], x[second[hours]])
        keep_first = np.where(self._try[hours] == _BY_MERIT, keep_first, self._try[hours] == _SAFE)
        self._at_most(np.where(keep_first, second[hours], first[hours]), 0.0)
        return hours


def _in_turn(first: Array, second: Array) -> Mask:
    """Sum-up rounding: true so often that the count keeps up with the first's running share."""
    return np.diff(np.floor(np.cumsum(first / (first + second)) + 0.5), prepend=0.0) > 0

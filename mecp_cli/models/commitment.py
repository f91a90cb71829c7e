"""The on/off decisions of the weekly model, (16), (20) and (29), and the rules against opposite flows in one hour.

They appear twice over the same columns: as integer rows for the solver, and as breaches of a relaxed solution,
each with two sets of bounds that would mend it, for the much faster rounding in `rounding.py`.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.operation import DeviceColumns, Operation, at_most
from mecp_cli.models.program import Builder, Index, Program

NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: Array
    upper: Array

    def copy(self) -> "Bounds":
        return Bounds(self.lower.copy(), self.upper.copy())

    def at_most(self, columns: Index, values: Array | float) -> None:
        self.upper[columns] = np.minimum(self.upper[columns], values)
        self.lower[columns] = np.minimum(self.lower[columns], self.upper[columns])

    def at_least(self, columns: Index, values: Array | float) -> None:
        self.lower[columns] = np.minimum(np.maximum(self.lower[columns], values), self.upper[columns])


def units_needed(output: Array, available_kw: Array) -> Array:
    """The fewest units that can give this output."""
    return np.maximum(np.ceil(output / np.maximum(available_kw, 1e-12) - NOISE), 0.0) * (available_kw > 0)


def opposite_flows(model: Operation) -> Iterator[tuple[str, Index, Index]]:
    """Pairs of which only one may flow in an hour."""
    for store in model.stores:
        yield store.stock.store.carrier, store.charge, store.discharge
    for k, carrier in model.carriers.items():
        for outlet in (carrier.sold, carrier.dumped):
            if len(carrier.bought) and len(outlet):
                yield model.case.carriers[k].name, carrier.bought, outlet


def mend(
    model: Operation, x: Array, bounds: Bounds, *, minimum_loads: bool, contrary: Collection[str] = ()
) -> set[str]:
    """Tighten `bounds` against every breach in `x`. Returns the carriers that the breaches concern.

    The usual choice starts one more unit, gives a contested reversible unit to the mode that uses more of it, and keeps
    the larger of two opposite flows. For the carriers in `contrary` the other choice is made.
    """
    found = set()
    for device in model.devices:
        main = device.units.device.output
        if len(device.modes) == 2 and _one_mode(device, x, bounds, main in contrary):
            found.add(main)
        for m, mode in enumerate(device.modes if minimum_loads and device.units.device.minimum_load else ()):
            if _minimum_load(model, device, m, x, bounds, mode.makes[0][0] in contrary):
                found.add(mode.makes[0][0])
    for carrier, first, second in opposite_flows(model):
        both = np.minimum(x[first], x[second]) > NOISE
        if both.any():
            keep_first = (x[first] >= x[second]) != (carrier in contrary)
            bounds.at_most(np.where(keep_first, second, first)[both], 0.0)
            found.add(carrier)
    return found


def _minimum_load(model: Operation, device: DeviceColumns, m: int, x: Array, bounds: Bounds, contrary: bool) -> bool:
    mode, columns = device.modes[m], device.output[m]
    least = device.units.device.minimum_load * mode.rated_kw
    running = units_needed(x[columns], mode.available_kw)
    short = x[columns] < running * least - NOISE * mode.rated_kw
    if not short.any():
        return False
    fewer = np.where(mode.available_kw < least, 0.0, (running - 1) * mode.available_kw)
    cannot_start = (bounds.upper[columns] < running * least) | (mode.available_kw < least)
    stop = short & (cannot_start | (contrary & (bounds.lower[columns] <= fewer)))
    bounds.at_most(columns[stop], fewer[stop])
    bounds.at_least(columns[short & ~stop], (running * least)[short & ~stop])
    for twin in model.devices:  # an idle unit of another vintage would only take the stopped one's place
        if twin.units.device is device.units.device and twin is not device:
            bounds.at_most(twin.output[m][stop & ~cannot_start & (x[twin.output[m]] == 0)], 0.0)
    return True


def _one_mode(device: DeviceColumns, x: Array, bounds: Bounds, contrary: bool) -> bool:
    (main, other), (main_kw, other_kw) = device.output, (mode.available_kw for mode in device.modes)
    in_main, in_other = units_needed(x[main], main_kw), units_needed(x[other], other_kw)
    clash = np.flatnonzero(in_main + in_other > device.units.count + 0.5)
    if not len(clash):
        return False
    main_uses = (x[main] / np.maximum(main_kw, 1e-12) - in_main)[clash]
    other_uses = (x[other] / np.maximum(other_kw, 1e-12) - in_other)[clash]
    for_main = in_main[clash] - ((main_uses >= other_uses) == contrary)
    bounds.at_most(main[clash], for_main * main_kw[clash])
    bounds.at_most(other[clash], (device.units.count - for_main) * other_kw[clash])
    return True


class Commitment:
    """The weekly MILP: one integer for the units running of each variant, vintage and mode."""

    def __init__(self, model: Operation, *, minimum_loads: bool) -> None:
        self._model, self._builder = model, Builder(model.program)
        self._running: list[tuple[Index, Index, float, Array]] = []
        self._switches: list[tuple[Index, Index, Index]] = []
        for device in model.devices:
            share = device.units.device.minimum_load * minimum_loads
            if share > 0 or len(device.modes) == 2:
                self._units_running(device, share)
        for store in model.stores:
            power = model.program.upper[store.charge]
            self._one_direction(store.charge, store.discharge, power, power)
        for carrier in model.carriers.values():
            hours = carrier.inverted
            for outlet in (carrier.sold, carrier.dumped):
                if len(hours) and len(outlet):
                    most_in, most_out = carrier.demand + carrier.most_taken, carrier.most_made - carrier.demand
                    self._one_direction(carrier.bought[hours], outlet[hours], most_in[hours], most_out[hours].clip(0))
        self.program = self._bounded(self._builder.build())

    def _units_running(self, device: DeviceColumns, minimum_load: float) -> None:
        """(16): running × least <= output <= running × available. (29): the modes' units add up to at most all."""
        builder, hours = self._builder, self._model.period.hours
        in_all = builder.rows(hours, upper=device.units.count)
        for mode, output in zip(device.modes, device.output, strict=True):
            running = builder.columns(hours, upper=device.units.count, integer=True)
            least = minimum_load * mode.rated_kw
            builder.add(in_all, running, 1.0)
            at_most(builder, output, running, mode.available_kw)
            if least > 0:
                at_most(builder, running, output, 1.0 / least)
            self._running.append((running, output, least, mode.available_kw))

    def _one_direction(self, first: Index, second: Index, first_most: Array, second_most: Array) -> None:
        """first <= its most × on; second <= its most × (1 − on)."""
        on = self._builder.columns(len(first), upper=1.0, integer=True)
        at_most(self._builder, first, on, first_most)
        rows = self._builder.rows(len(first), upper=second_most)
        self._builder.add(rows, second, 1.0)
        self._builder.add(rows, on, second_most)
        self._switches.append((on, first, second))

    def _bounded(self, program: Program) -> Program:
        """Give each carrier's flows the bounds that the plant implies; CP-SAT needs them."""
        for carrier in self._model.carriers.values():
            most_in = carrier.demand + carrier.most_taken
            inflows = [(columns, most_in) for columns in (carrier.bought, carrier.unserved)]
            outflows = [(columns, carrier.most_made) for columns in (carrier.sold, carrier.dumped, carrier.surplus)]
            for columns, most in inflows + outflows:
                if len(columns):
                    program.upper[columns] = np.minimum(program.upper[columns], most)
        return program

    def point(self, x: Array) -> Array:
        """A solution without breaches, with its integers filled in."""
        full = np.concatenate([x, np.zeros(len(self.program.cost) - len(x))])
        for running, output, _, available in self._running:
            full[running] = units_needed(x[output], available)
        for on, first, second in self._switches:
            full[on] = x[first] > x[second]
        return full

    def bounds(self, x: Array) -> Bounds:
        """The bounds on the relaxed model that the integers of `x` stand for."""
        bounds = Bounds(self._model.program.lower, self._model.program.upper).copy()
        for running, output, least, available in self._running:
            bounds.at_most(output, np.round(x[running]) * available)
            bounds.at_least(output, np.round(x[running]) * least)
        for on, first, second in self._switches:
            bounds.at_most(np.where(x[on] > 0.5, second, first), 0.0)
        return bounds

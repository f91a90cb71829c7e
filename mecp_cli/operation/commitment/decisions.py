"""The on/off decisions as integer rows: the paper's (16), (20) and (29), and no opposite flows in an hour."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.case.physics import Mode
from mecp_cli.operation.model import DeviceColumns, Operation
from mecp_cli.solvers.program import Builder, Index, Mask, Program

NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Opposites:
    """Two flows of which only one may run in an hour, and the most that each can be."""

    first: Index
    second: Index
    first_kw: Array
    second_kw: Array

    def both(self, x: Array) -> Mask:
        return np.minimum(x[self.first], x[self.second]) > NOISE


def opposites(model: Operation) -> Iterator[Opposites]:
    zeros = np.zeros(model.timeline.hours)
    for bus in model.buses.values():
        most_in = bus.most_used_kw
        most_out = (bus.most_supplied_kw - bus.demand).clip(0.0)
        for outlet in (bus.sold, bus.dumped):
            if len(bus.bought) and len(outlet):
                upper = model.program.upper
                yield Opposites(
                    bus.bought, outlet, np.minimum(most_in, upper[bus.bought]), np.minimum(most_out, upper[outlet])
                )
    for bank in model.banks:
        yield Opposites(bank.discharge, bank.charge, zeros + bank.power_kw, zeros + bank.power_kw)


def units_needed(output: Array, available_kw: Array) -> Array:
    """The fewest units that can give this output."""
    return np.maximum(np.ceil(output / np.maximum(available_kw, 1e-12) - NOISE), 0.0) * (available_kw > 0)


def unbroken_range(device: DeviceColumns, mode: Mode, running: Array) -> tuple[Array, Array]:
    """The outputs, by hour, that whole units can reach from `running` of them without passing a gap."""
    least, available = device.units.device.minimum_load * mode.rated_kw, mode.available_kw
    gapless = np.ceil(least / np.maximum(available - least, 1e-12) - NOISE)  # from this many units on
    free = (running >= gapless) & (len(device.modes) == 1)
    return np.where(free, gapless, running) * least, np.where(free, device.units.count, running) * available


def is_committed(device: DeviceColumns) -> bool:
    """Whether it matters how many of its units run."""
    return device.units.device.minimum_load > 0 or len(device.modes) == 2


def with_decisions(
    model: Operation, program: Program, columns: Index, hours: Index, pairs: Iterable[Opposites], x: Array
) -> tuple[Program, Array]:
    """`program` has the model's `columns`, which are sorted and cover `hours`. Also gives `x` as a point of it."""
    builder, point = Builder(program), [x[columns]]

    def within(block: Index) -> Index:
        return np.searchsorted(columns, block[hours])

    for device in filter(is_committed, model.devices):
        in_all = builder.rows(len(hours), upper=device.units.count)
        for mode, output in zip(device.modes, device.output, strict=True):
            # running × least <= output <= running × available, and the modes share the units.
            running = builder.columns(len(hours), upper=device.units.count, integer=True)
            builder.add(in_all, running, 1.0)
            builder.at_most(within(output), running, mode.available_kw[hours])
            if least := device.units.device.minimum_load * mode.rated_kw:
                builder.at_most(running, within(output), 1.0 / least)
            point.append(units_needed(x[output[hours]], mode.available_kw[hours]))
    for pair in pairs:
        # first <= its most × on, and second <= its most × (1 − on).
        on = builder.columns(len(hours), upper=1.0, integer=True)
        builder.at_most(within(pair.first), on, pair.first_kw[hours])
        rows = builder.rows(len(hours), upper=pair.second_kw[hours])
        builder.add(rows, within(pair.second), 1.0)
        builder.add(rows, on, pair.second_kw[hours])
        point.append((x[pair.first[hours]] > x[pair.second[hours]]).astype(float))
    return builder.build(), np.concatenate(point)


def implied_upper(model: Operation) -> Array:
    """The columns' upper bounds, with those that the plant implies for trade and slacks. CP-SAT needs them."""
    upper = model.program.upper.copy()
    for bus in model.buses.values():
        most_in = bus.most_used_kw
        most_out = bus.most_supplied_kw
        inflows = [(columns, most_in) for columns in (bus.bought, bus.unserved)]
        for columns, most in inflows + [(columns, most_out) for columns in (bus.sold, bus.dumped, bus.surplus)]:
            if len(columns):
                upper[columns] = np.minimum(upper[columns], most)
        if peaks := model.columns.get(("peaks", bus.carrier.name)):
            upper[peaks.index] = most_in.max()
    return upper

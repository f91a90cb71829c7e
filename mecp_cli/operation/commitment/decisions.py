"""The on/off decisions as integer rows: the paper's (16), (20) and (29), and no opposite flows in an hour."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.case.physics import Mode
from mecp_cli.operation.layout import DeviceColumns
from mecp_cli.operation.model import Operation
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
    builder, point, counts = Builder(program), [x[columns]], _running(model, x, hours)

    def within(block: Index) -> Index:
        return np.searchsorted(columns, block[hours])

    on = {each.device: builder.rows(len(hours), 0.0, 0.0) for each in model.starts}
    for each in model.starts:
        builder.add(on[each.device], within(each.on), -1.0 / each.device.size)
    for device in filter(is_committed, model.devices):
        in_all = builder.rows(len(hours), upper=device.units.count)
        for m, (mode, output) in enumerate(zip(device.modes, device.output, strict=True)):
            # running × least <= output <= running × available, and the modes share the units.
            running = builder.columns(len(hours), upper=device.units.count, integer=True)
            builder.add(in_all, running, 1.0)
            if device.units.device in on:
                builder.add(on[device.units.device], running, 1.0)
            builder.at_most(within(output), running, mode.available_kw[hours])
            if least := device.units.device.minimum_load * mode.rated_kw:
                builder.at_most(running, within(output), 1.0 / least)
            point.append(counts[device, m])
    for pair in pairs:
        # first <= its most × on, and second <= its most × (1 − on).
        first = builder.columns(len(hours), upper=1.0, integer=True)
        builder.at_most(within(pair.first), first, pair.first_kw[hours])
        rows = builder.rows(len(hours), upper=pair.second_kw[hours])
        builder.add(rows, within(pair.second), 1.0)
        builder.add(rows, first, pair.second_kw[hours])
        point.append((x[pair.first[hours]] > x[pair.second[hours]]).astype(float))
    return builder.build(), np.concatenate(point)


def _running(model: Operation, x: Array, hours: Index) -> dict[tuple[DeviceColumns, int], Array]:
    """By block and mode, the units that run at `x`: the fewest, or as many as are on where starts are paid for."""
    counts = {
        (device, m): units_needed(x[device.output[m][hours]], mode.available_kw[hours])
        for device in filter(is_committed, model.devices)
        for m, mode in enumerate(device.modes)
    }
    for each in model.starts:
        own = [(block, m) for block in each.blocks for m in range(len(block.modes))]
        more = (x[each.on[hours]] / each.device.size).round() - sum(counts[place] for place in own)
        for block, m in own:
            most = np.floor(x[block.output[m][hours]] / (each.device.minimum_load * block.modes[m].rated_kw) + NOISE)
            idle = block.units.count - sum(counts[block, other] for other in range(len(block.modes)))
            added = np.minimum(np.minimum(most - counts[block, m], idle), more).clip(0.0)
            counts[block, m], more = counts[block, m] + added, more - added
    return counts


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
        if charges := model.charges.get(bus.carrier.name):
            upper[charges.columns] = most_in.max()
    for starts in model.starts:
        upper[starts.started] = upper[starts.on]
    return upper

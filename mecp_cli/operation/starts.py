"""Start costs: the units of a variant that are on, relaxed, and the fewest starts that a schedule's outputs allow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Device
from mecp_cli.operation.layout import DeviceColumns, Layout
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.program import Index


@dataclass(frozen=True, eq=False)
class StartColumns:
    """`on` and `started` are rated kW of all `blocks`, which are the ages of one variant, newest first."""

    device: Device
    blocks: tuple[DeviceColumns, ...]
    on: Index
    started: Index

    @property
    def count(self) -> float:
        return sum(block.units.count for block in self.blocks)

    def settle(self, x: Array, previous: Index) -> None:
        """Set, in place, the starts that follow from `x`."""
        x[self.started] = (x[self.on] - x[self.on[previous]]).clip(0.0)


def start_cost(device: Device, timeline: Timeline) -> float:
    """Nothing in an outage, or for a unit without a minimum load, which idles through the year."""
    if device.start_cost is None or not device.minimum_load or timeline.outage:
        return 0.0
    return float(device.start_cost[timeline.y])


def add_starts(layout: Layout, devices: Sequence[DeviceColumns]) -> list[StartColumns]:
    return [_starts(layout, device, blocks) for device, blocks in _by_variant(devices, layout.timeline).items()]


def cost_of_starts(devices: Sequence[DeviceColumns], timeline: Timeline, x: Array) -> dict[str, float]:
    """By variant, what the fewest starts would cost that the outputs in `x` allow, in fractional units."""
    costs = {}
    for device, blocks in _by_variant(devices, timeline).items():
        outputs = [(mode, x[output]) for each in blocks for mode, output in zip(each.modes, each.output, strict=True)]
        least = np.sum([kw / np.maximum(mode.available_kw, 1e-12) for mode, kw in outputs], axis=0)
        most = np.sum([kw / (device.minimum_load * mode.rated_kw) for mode, kw in outputs], axis=0)
        on = steadiest(least, np.minimum(most, sum(each.units.count for each in blocks)))
        costs[device.name] = start_cost(device, timeline) * float(timeline.weights @ (on - np.roll(on, 1)).clip(0.0))
    return costs


def _by_variant(devices: Sequence[DeviceColumns], timeline: Timeline) -> dict[Device, list[DeviceColumns]]:
    variants = dict.fromkeys(each.units.device for each in devices if start_cost(each.units.device, timeline))
    return {device: [each for each in devices if each.units.device is device] for device in variants}


def _starts(layout: Layout, device: Device, blocks: list[DeviceColumns]) -> StartColumns:
    """Σ output / available <= on <= Σ output / minimum load, on <= units, and started >= on − previous on."""
    timeline, name, always = layout.timeline, device.name, np.ones(layout.timeline.hours, bool)
    on = layout.hourly(("on", name), upper=device.size * sum(block.units.count for block in blocks))
    started = layout.hourly(("started", name), start_cost(device, timeline) / device.size)
    outputs = [(mode, output) for block in blocks for mode, output in zip(block.modes, block.output, strict=True)]
    least = [(output, device.size / (device.minimum_load * mode.rated_kw)) for mode, output in outputs]
    most = [
        (output, -device.size / np.maximum(mode.available_kw, device.minimum_load * mode.rated_kw))
        for mode, output in outputs
    ]
    layout.rule(("least on", name), [(on, 1.0), *most], 0.0, always)
    layout.rule(("most on", name), [(on, -1.0), *least], 0.0, always)
    layout.rule(("started", name), [(started, 1.0), (on, -1.0), (on[timeline.previous], 1.0)], 0.0, always)
    return StartColumns(device, tuple(sorted(blocks, key=lambda block: -block.units.health)), on, started)


def steadiest(least: Array, most: Array) -> Array:
    """A count between these, round the cycle, that changes only when it must. None has fewer starts."""
    count, path = float(least.max()), []
    for low, high in 2 * list(zip(least.tolist(), most.tolist(), strict=True)):
        count = min(max(count, low), high)
        path.append(count)
    return np.array(path[len(least) :])

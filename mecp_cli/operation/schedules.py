"""From the dispatch model's columns to the schedules of a plant's groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array, Device
from mecp_cli.case.uses import is_paid
from mecp_cli.operation.commitment.decisions import NOISE, units_needed
from mecp_cli.operation.fleet import pool
from mecp_cli.operation.model import Operation
from mecp_cli.operation.relaxation import SLACK_NOISE
from mecp_cli.operation.starts import steadiest
from mecp_cli.plan.plant import Plant
from mecp_cli.plan.schedule import Schedule


def schedules_of(model: Operation, plant: Plant, x: Array) -> tuple[Schedule, ...]:
    """One for each period. Pooled groups share their block's flows in proportion."""
    timeline, pooled, index = model.timeline, pool(plant), model.case.carrier_index
    x = np.where(x > 1e-9, x, 0.0)
    output = np.zeros((len(plant.devices), 2, timeline.hours))
    running, flows = np.zeros(output.shape, np.int32), np.zeros((4, len(index), timeline.hours))
    for g, (group, (block, share)) in enumerate(zip(plant.devices, pooled.devices, strict=True)):
        device = model.devices[block]
        for m, (mode, columns) in enumerate(zip(device.modes, device.output, strict=True)):
            needed = (
                units_needed(x[columns], mode.available_kw) if group.device.input else group.units * (x[columns] > 0)
            )
            running[g, m] = np.minimum(needed, group.units)
            output[g, m] = share * x[columns] * (running[g, m] > 0)
            for name, rate in mode.takes:
                flows[0, index[name]] += rate * output[g, m]
    for variant in dict.fromkeys(group.device for group in plant.devices if is_paid(group.device.start_cost)):
        _keep_running(plant, variant, output, running)
    stores = np.zeros((3, len(plant.stores), timeline.hours))
    for s, (block, share) in enumerate(pooled.stores):
        bank = model.banks[block]
        stores[:, s] = share * x[np.array([bank.charge, bank.discharge, bank.level])]
    for k, carrier in enumerate(model.case.carriers):
        if bus := model.buses.get(carrier.name):
            for flow, columns in zip(flows, (bus.bought, bus.sold, bus.dumped, bus.unserved), strict=True):
                flow[k] = x[columns] if len(columns) else 0.0
            flows[3, k] = flows[3, k] * (flows[3, k] > SLACK_NOISE) + (x[bus.shed] if len(bus.shed) else 0.0)
        else:  # it is bought as it is used
            flows[0, k] += timeline.values(carrier.demand_kw) * plant.demand_share(carrier)
    hourly: list[Any] = [output, running, *stores, *flows]
    return tuple(Schedule(*(array[..., span] for array in hourly)) for span in (timeline.year or timeline).spans)


def _keep_running(plant: Plant, device: Device, output: Array, running: NDArray[np.int32]) -> None:
    """Share a variant's outputs among more units, in place, wherever that saves a start."""
    groups = {g: group.units for g, group in enumerate(plant.devices) if group.device is device}
    sizes = (device.size, device.alternative_size) if device.alternative_output else (device.size,)
    room = {}
    for g, units in groups.items():
        idle = units - running[g].sum(axis=0)
        for m, size in enumerate(sizes):
            most = np.floor(output[g, m] / (device.minimum_load * size) + NOISE) if device.minimum_load else units
            room[g, m] = np.minimum(most - running[g, m], idle).clip(0).astype(np.int32)
            idle = idle - room[g, m]
    least = running[list(groups)].sum(axis=(0, 1)).astype(float)
    more = (steadiest(least, least + sum(room.values())) - least).astype(np.int32)
    for (g, m), free in room.items():
        running[g, m] += np.minimum(more, free)
        more -= np.minimum(more, free)

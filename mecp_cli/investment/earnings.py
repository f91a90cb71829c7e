"""The most that a kW of a device or a kWh of a store earns by trading on its own at given hourly values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Device
from mecp_cli.case.physics import StoreLaw, modes
from mecp_cli.operation.tightening import cover_share
from mecp_cli.operation.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Values:
    """What a kWh of one carrier earns when made and costs when used, by hour; `cover` is earned in part."""

    made: Array
    used: Array
    cover: Array
    demand: Array


def device_earnings(
    device: Device, health: Array, timeline: Timeline, cost: float, start: float, values: Sequence[Values]
) -> Array:
    """A kW of size, by age: in each hour the better mode at full output, or nothing.

    Where a `start` costs anything, a unit may do better to stay on at its minimum load. Units of a variant take over
    from one another without a start, so where input has a negative value each counts as the oldest.
    """
    index, best = timeline.case.carrier_index, np.full((len(health), timeline.hours), -start)
    for mode in modes(device, 1.0, timeline.series, timeline.hours):
        least, margin = device.minimum_load * mode.rated_kw, np.full(timeline.hours, -cost)
        for name, rate in mode.makes:
            own = values[index[name]]
            margin += rate * (own.made + own.cover * cover_share(own.demand, least * rate))
        fuel, *others = [rate * values[index[name]].used for name, rate in mode.takes] or [np.zeros(1)]
        available = mode.available_kw * (mode.available_kw >= least)
        if start:
            by_age = np.outer(-1.0 / health, fuel.clip(0.0))
            by_age += margin - sum(others) + (-fuel).clip(0.0) / health.min()
            by_age *= np.where(by_age > 0, available, least)
            by_age[:, available == 0] = -start
        else:
            by_age = np.outer(-1.0 / health, fuel * available)
            by_age += (margin - sum(others)) * available
        np.maximum(best, by_age, out=best)
    return (_best_runs(best, start) if start else best.sum(axis=1)) / device.size


def _best_runs(margins: Array, start: float) -> Array:
    """max Σ on × margin − start × starts round the cycle, for [age, hour].

    A unit never switches between two hours that both gain or both lose, so these are summed first. Spans of hours are
    then joined in pairs, each with its best sum for a unit that is off or on before it and at its end.
    """
    turns = np.flatnonzero(np.diff(margins > 0, axis=1).any(axis=0)) + 1
    margins = np.add.reduceat(margins, np.r_[0, turns], axis=1)
    idle = np.zeros_like(margins)
    spans = np.array([[idle, margins - start], [idle, margins]])
    while (count := spans.shape[-1]) > 1:
        first, second, odd = spans[..., : count - 1 : 2], spans[..., 1::2], spans[..., count // 2 * 2 :]
        joined = np.maximum(first[:, :1] + second[:1], first[:, 1:] + second[1:])
        spans = np.concatenate([joined, odd], axis=-1) if count % 2 else joined
    return np.asarray(np.maximum(spans[0, 0], spans[1, 1])[:, 0])


def store_earnings(law: StoreLaw, timeline: Timeline, level: Array, made: Array, used: Array) -> float:
    """A kWh of capacity. For any value of stored energy this is at least the store's best arbitrage, by duality."""
    carried, given = timeline.carry_over
    holding = law.keeps * np.roll(carried * level, -1) - level
    trading = np.maximum(law.gain * level - used, made - law.drain * level)
    return float(holding.clip(0.0).sum() + law.power * trading.clip(0.0).sum() + law.keeps * np.sum(given * level))


def steadiest_value(law: StoreLaw, made: Array, used: Array) -> Array:
    """A value of stored energy, for a store that was not in the year: it moves only when trading would pay."""
    floors, ceilings = (made / law.drain).tolist(), (used / law.gain).tolist()
    value, path = floors[0], []
    for floor, ceiling in 2 * list(zip(floors, ceilings, strict=True)):
        value = min(max(value / law.keeps, floor), ceiling)
        path.append(value)
    return np.array(path[len(floors) :])

"""Whole runs for a variant with start costs: in each hour the relaxation's count is rounded down or up.

A shortest path weighs the starts against what the other flows ask for making up the difference.
"""

from collections.abc import Iterator

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.merit_order import Offers
from mecp_cli.operation.layout import Bus
from mecp_cli.operation.model import Operation
from mecp_cli.operation.starts import StartColumns, start_cost
from mecp_cli.solvers.program import Index

_STORE_H = 4.0  # a store offers what it could keep up for this long
_LOYALTY_H = 48.0  # straying from the relaxation for this long weighs as much as a start


def units_to_run(
    model: Operation, starts: StartColumns, choices: Array, x: Array, bounds: tuple[Array, Array], prices: Array
) -> Array:
    """By hour, one of the two `choices`. `prices` is each column's cost with all its flows at their values."""
    on, start = x[starts.on] / starts.device.size, start_cost(starts.device, model.timeline) * model.timeline.weights
    if (choices[0] == choices[1]).all():
        return np.asarray(choices[0])
    costs = np.array([_moving_cost(model, starts, count, x, bounds, prices) for count in choices])
    return _cheapest_counts(choices, costs + start / _LOYALTY_H * np.abs(choices - on), start)


def output_ranges(starts: StartColumns, count: Array, x: Array) -> Iterator[tuple[Index, Array, Array]]:
    """Bounds on the variant's columns with `count` units on: the newest first, in the modes that `x` wants most."""
    device, modes = starts.device, starts.blocks[0].modes
    yield starts.on, count * device.size, count * device.size
    used = [_output(starts, m, x) / mode.rated_kw for m, mode in enumerate(modes)]
    left = [count]
    if len(modes) == 2:
        main = np.round(count * (used[0] + 1e-9) / (used[0] + used[1] + 1e-9))
        main = np.where(count >= 2, main.clip(used[0] > 1e-7, count - (used[1] > 1e-7)), main)
        left = [main, count - main]
    for block in starts.blocks:
        idle = np.full(len(count), float(block.units.count))
        for m, mode in enumerate(block.modes):
            running = np.minimum(left[m], idle)
            left[m], idle = left[m] - running, idle - running
            yield block.output[m], running * device.minimum_load * mode.rated_kw, running * mode.available_kw


def _output(starts: StartColumns, m: int, x: Array) -> Array:
    return np.asarray(np.sum([x[block.output[m]] for block in starts.blocks], axis=0))


def _moving_cost(
    model: Operation, starts: StartColumns, count: Array, x: Array, bounds: tuple[Array, Array], prices: Array
) -> Array:
    """By hour, of bringing the variant's outputs within the range of `count` units."""
    ranges = list(output_ranges(starts, count, x))[1:]
    newest, cost, changes = starts.blocks[0], np.zeros(len(count)), dict[str, Array]()
    for m, mode in enumerate(newest.modes):
        least, most = np.sum([ends for _, *ends in ranges[m :: len(newest.modes)]], axis=0)
        output = _output(starts, m, x)
        move = output.clip(least, most) - output
        cost += move * prices[newest.output[m]]
        for sign, flows in ((1.0, mode.makes), (-1.0, mode.takes)):
            for name, rate in flows:
                changes[name] = changes.get(name, 0.0) + sign * rate * move
    own = {id(columns) for block in starts.blocks for columns in block.output}
    for name in changes.keys() & model.buses.keys():
        filling, absorbing = _offers(model, model.buses[name], own, x, bounds, prices)
        cost += filling.cost((-changes[name]).clip(0.0)) + absorbing.cost(changes[name].clip(0.0))
    return np.minimum(cost, 1e15)


def _offers(
    model: Operation, bus: Bus, own: set[int], x: Array, bounds: tuple[Array, Array], prices: Array
) -> tuple[Offers, Offers]:
    """What the carrier's other flows ask, beyond its value, for giving more and for taking more."""
    flows = [(columns, rate) for columns, rate in bus.flows if id(columns) not in own]
    columns = np.array([columns for columns, _ in flows], np.intp).reshape(-1, len(bus.demand)).T
    rates = np.array([np.broadcast_to(rate, len(bus.demand)) for _, rate in flows]).reshape(columns.T.shape).T
    ends = [(end[columns] - x[columns]) * rates for end in bounds]
    more, less = np.maximum(*ends), -np.minimum(*ends)
    for bank in model.banks:
        stored = np.isin(columns[0], [bank.charge[0], bank.discharge[0]])
        more[:, stored] = np.minimum(more[:, stored], x[bank.level, None] / _STORE_H)
        less[:, stored] = np.minimum(less[:, stored], (bank.bank.capacity_kwh - x[bank.level, None]) / _STORE_H)
    return Offers(prices[columns] / rates, more), Offers(-prices[columns] / rates, less)


def _cheapest_counts(choices: Array, costs: Array, start: Array) -> Array:
    """`choices` and `costs` are [choice, hour]. The cycle is run twice, so that its start does not matter."""
    rises = (choices[None] - np.roll(choices, 1, axis=1)[:, None]).clip(0.0) * start + (costs - costs.min(axis=0))
    lead, turns = 0.0, []  # what the second choice has cost more than the first
    for stay_first, to_second, to_first, stay_second in 2 * rises.reshape(4, -1).T.tolist():
        turns.append((lead + to_first < stay_first, lead + stay_second < to_second))
        lead = min(to_second, lead + stay_second) - min(stay_first, lead + to_first)
    choice, path = lead < 0, []
    for turn in reversed(turns):
        path.append(choice)
        choice = turn[choice]
    hours = choices.shape[1]
    middle = np.roll(path[::-1][hours // 2 :][:hours], hours // 2)
    return np.where(middle, choices[1], choices[0])

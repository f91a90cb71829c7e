"""Unit commitment around one store, by dynamic programming over its level.

Where a store lets a large unit cycle, or lets the site sell in one hour what it bought in another, decisions depend on
one another from hour to hour. The state is the level's distance from that of the relaxation, on a grid. All else is
seen at the relaxation's prices.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.decisions import NOISE, unbroken_range, units_needed
from mecp_cli.operation.layout import BankColumns, Bus
from mecp_cli.operation.model import Operation
from mecp_cli.solvers.program import Index

_STEPS = 16  # of the grid, on either side of the relaxation's level
_MOST_BLOCKS = 2


@dataclass(frozen=True, eq=False)
class Option:
    """One way to decide something in each hour: bounds on some hourly columns, as [block, hour]."""

    columns: Index
    lower: Array
    upper: Array


def decisions_around(
    model: Operation, bank: BankColumns, x: Array, lower: Array, upper: Array, prices: Array, values: Array
) -> Iterator[Option]:
    """Bounds for the store's carrier. `prices` are as for `worth_starting`, and `values` the carrier's, by hour."""
    bus, law = model.buses[bank.bank.store.carrier], model.timeline.law(bank.bank.store)
    choices = [*_commitments(model, bus, x, lower, upper), *_trade_direction(model, bus, x, upper)]
    both = np.minimum(x[bank.charge], x[bank.discharge]) > NOISE
    if not choices and not both.any():
        return
    jump = max((jump for jump, _ in choices), default=bank.power_kw)
    step = min(bank.bank.capacity_kwh, 3.0 * jump) / _STEPS
    stored = (law.gain * x[bank.charge] - law.drain * x[bank.discharge])[:, None] + step * np.arange(
        -2 * _STEPS, 2 * _STEPS + 1
    )
    taken = np.where(stored > 0, stored / law.gain, stored / law.drain)
    supply = _Supply(bus, bank, x, lower, upper, prices, values, step / 2)
    modes = list(product(*(options for _, options in choices)))
    costs = np.array([supply.cost(mode, taken) for mode in modes])
    cheapest = costs.min(axis=0) + supply.dearest * (np.abs(taken) - bank.power_kw - step / 2).clip(0.0)
    levels = x[bank.level][:, None] + step * np.arange(-_STEPS, _STEPS + 1)
    barred = (levels < lower[bank.level, None] - step / 2) | (levels > upper[bank.level, None] + step / 2)
    barred[[span.stop - 1 for span in model.timeline.spans]] = np.arange(2 * _STEPS + 1) != _STEPS
    moves = _cheapest_path(cheapest, np.where(barred, np.inf, 0.0))
    hours = np.arange(len(moves))
    best = costs[:, hours, moves].argmin(axis=0)
    for options in zip(*modes, strict=True):
        least, most = (
            np.array([getattr(option, end) for option in options])[best, :, hours].T for end in ("lower", "upper")
        )
        yield Option(options[0].columns, least, most)
    net = taken[hours, moves]
    closed, columns = np.array([both & (net < -step), both & (net > step)]), np.array([bank.charge, bank.discharge])
    yield Option(columns, lower[columns], np.where(closed, 0.0, upper[columns]))


def _commitments(model: Operation, bus: Bus, x: Array, lower: Array, upper: Array) -> list[tuple[float, list[Option]]]:
    """For the suppliers that are most below their minimum load: that load, and one unit less or not."""
    found = []
    for device in model.devices:
        for mode, output in zip(device.modes, device.output, strict=True):
            least, rate = device.units.device.minimum_load * mode.rated_kw, dict(mode.makes).get(bus.carrier.name)
            running = units_needed(x[output], mode.available_kw)
            if rate is None or (breach := float((running * least - x[output]).clip(0.0) @ rate)) <= NOISE:
                continue
            options = []
            for count in (np.maximum(running, 1.0) - 1.0, np.maximum(running, 1.0)):
                floor, most = unbroken_range(device, mode, count)
                most = np.minimum(most, upper[output])
                most = np.maximum(most * (floor <= most + NOISE), lower[output])
                options.append(Option(output[None], np.clip(floor, lower[output], most)[None], most[None]))
            found.append((breach, mode.rated_kw * float(rate.max()), options))
    return [(jump, options) for _, jump, options in sorted(found, key=lambda each: -each[0])[:_MOST_BLOCKS]]


def _trade_direction(model: Operation, bus: Bus, x: Array, upper: Array) -> Iterator[tuple[float, list[Option]]]:
    """Buying, or selling and dumping, in the hours in which both at once would pay."""
    outlets = [columns for columns in (bus.sold, bus.dumped) if len(columns)]
    if (
        len(bus.bought)
        and outlets
        and (both := np.minimum(x[bus.bought], sum(x[each] for each in outlets))).max() > NOISE
    ):
        columns, inverted = np.array([bus.bought, *outlets]), model.timeline.inverted_hours(bus.carrier)
        buying = np.arange(len(columns))[:, None] == 0
        options = [
            Option(columns, 0.0 * x[columns], np.where(shut & inverted, 0.0, upper[columns]))
            for shut in (~buying, buying)
        ]
        yield 2.0 * float(both.max()), options


class _Supply:
    """The merit order of a carrier, by hour. What other plant takes of it stays as in the relaxation.

    Up to `play` kW come or go at the carrier's value, since the grid of levels cannot meet a demand exactly.
    """

    def __init__(
        self,
        bus: Bus,
        bank: BankColumns,
        x: Array,
        lower: Array,
        upper: Array,
        prices: Array,
        values: Array,
        play: float,
    ) -> None:
        flows = [(flow.columns, flow.rate) for flow in bus.inflows if flow.columns is not bank.discharge]
        flows += [(columns, -1.0) for columns in (bus.sold, bus.dumped, bus.surplus) if len(columns)]
        self._columns = np.array([columns for columns, _ in flows])
        self._rates = np.array([np.broadcast_to(rate, len(values)) for _, rate in flows])
        self._needed = sum((f.rate * x[f.columns] for f in bus.uses if f.columns is not bank.charge), bus.demand)
        self._lower, self._play = lower[self._columns], play
        most = 2.0 * (self._needed.max() + bank.power_kw + sum(np.max(flow.most_kw) for flow in bus.supplies))
        self._upper = np.minimum(upper[self._columns], most / np.abs(self._rates))
        self._prices = np.vstack([prices[self._columns] / self._rates, values])
        self._order = np.argsort(self._prices, axis=0, kind="stable")
        self.dearest = 10.0 * float(np.abs(self._prices).max())

    def cost(self, mode: tuple[Option, ...], taken: Array) -> Array:
        """[hour, move]: with these decisions, of meeting the demand and what the store takes."""
        lower, upper, play = self._lower.copy(), self._upper.copy(), np.full(len(taken), self._play)
        for option in mode:
            for columns, least, most in zip(option.columns, option.lower, option.upper, strict=True):
                own = self._columns[:, 0] == columns[0]
                lower[own], upper[own] = least, np.minimum(upper[own], most)
        ends = lower * self._rates, upper * self._rates
        floor, span = np.vstack([np.minimum(*ends), -play]), np.vstack([np.abs(ends[1] - ends[0]), 2.0 * play])
        rest = taken + (self._needed - floor.sum(axis=0))[:, None]
        cost = (floor * self._prices).sum(axis=0)[:, None] + self.dearest * (-rest).clip(0.0)
        for price, kw in zip(*(np.take_along_axis(each, self._order, 0) for each in (self._prices, span)), strict=True):
            cost += price[:, None] * rest.clip(0.0, kw[:, None])
            rest -= kw[:, None]
        return np.asarray(cost + self.dearest * rest.clip(0.0))


def _cheapest_path(costs: Array, barred: Array) -> Index:
    """The move in each hour, from and back to the middle state. `costs` is [hour, move], and `barred` [hour, state]."""
    states = barred.shape[1]
    into = sliding_window_view(costs, states, axis=1)[:, ::-1]  # [hour, from, to]
    reached = np.empty((len(costs) + 1, states))
    reached[0] = np.where(np.arange(states) == _STEPS, 0.0, np.inf)
    for hour in range(len(costs)):
        reached[hour + 1] = (into[hour] + reached[hour][:, None]).min(axis=0) + barred[hour]
    moves, state = np.empty(len(costs), np.intp), _STEPS
    for hour in reversed(range(len(costs))):
        before = int((into[hour, :, state] + reached[hour]).argmin())
        moves[hour], state = state - before + states - 1, before
    return moves

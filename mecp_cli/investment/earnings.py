"""The most that a kW of a device or a kWh of a store earns by trading on its own at given hourly values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mecp_cli.case.inputs import Array, Device
from mecp_cli.case.physics import Mode, StoreLaw, modes
from mecp_cli.operation.tightening import cover_share
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.program import Index

_STRAIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Values:
    """What a kWh of one carrier earns when made and costs when used, by hour; `cover` is earned in part."""

    made: Array
    used: Array
    cover: Array
    demand: Array

    @cached_property
    def covered(self) -> Index:
        return np.flatnonzero(self.cover)

    def of_output(self, rate: Array, least_kw: float) -> Array:
        """By hour, for a unit that makes `rate` kWh of this carrier with each of its own, and `least_kw` or more."""
        earned = rate * self.made
        if len(hours := self.covered):
            earned[hours] += rate[hours] * self.cover[hours] * cover_share(self.demand[hours], least_kw * rate[hours])
        return earned


class Trader:
    """A device of each `health`, on the hours of a timeline."""

    def __init__(self, device: Device, health: Array, timeline: Timeline) -> None:
        self._device, self._intake, self._index = device, 1.0 / health, timeline.case.carrier_index
        self._modes = modes(device, 1.0, timeline.series, timeline.hours)
        self._least = [device.minimum_load * mode.rated_kw for mode in self._modes]
        self._available = [
            mode.available_kw * (mode.available_kw >= least)
            for mode, least in zip(self._modes, self._least, strict=True)
        ]

    def earnings(self, cost: float, start: float, values: Sequence[Values]) -> Array:
        """A kW of size, by age: in each hour the better mode at full output, or nothing."""
        margins = [
            self._margin(mode, least, cost, values) for mode, least in zip(self._modes, self._least, strict=True)
        ]
        if start:
            return self._with_starts(margins, start) / self._device.size
        lines = [(margin * kw, fuel * kw) for (margin, fuel), kw in zip(margins, self._available, strict=True)]
        return _summed_best(lines, self._intake) / self._device.size

    def _margin(self, mode: Mode, least: float, cost: float, values: Sequence[Values]) -> tuple[Array, Array]:
        """Of a kWh of output, by hour: the margin before its fuel, and that fuel when the unit is new."""
        margin = sum((values[self._index[name]].of_output(rate, least) for name, rate in mode.makes), np.array(-cost))
        fuel, *others = [rate * values[self._index[name]].used for name, rate in mode.takes] or [np.zeros(len(margin))]
        return margin - others[0] if others else margin, fuel

    def _with_starts(self, margins: Sequence[tuple[Array, Array]], start: float) -> Array:
        """A unit may do better to stay on at its minimum load. Units of a variant take over from one another without
        a start, so where input has a negative value each counts as the oldest."""
        best = np.full((len(self._intake), len(self._available[0])), -start)
        for (margin, fuel), least, available in zip(margins, self._least, self._available, strict=True):
            by_age = np.outer(-self._intake, fuel.clip(0.0))
            by_age += margin + (-fuel).clip(0.0) * self._intake.max()
            by_age *= np.where(by_age > 0, available, least)
            by_age[:, available == 0] = -start
            np.maximum(best, by_age, out=best)
        return _best_runs(best, start)


def _summed_best(lines: Sequence[tuple[Array, Array]], intake: Array) -> Array:
    """For each of the rising `intake`s, Σ over the hours of max(0, margin − intake × fuel of any line).

    That is convex in the intake, and in most hours straight. Only the others are worked out for every age.
    """

    def best(intakes: Array, hours: Index | slice = slice(None)) -> Array:
        most: Array | float = 0.0
        for margin, fuel in lines:
            earned = np.multiply.outer(-intakes, fuel[hours])
            earned += margin[hours]
            most = np.maximum(earned, most, out=earned)
        return np.asarray(most)

    if len(intake) <= 3:
        return np.asarray(best(intake).sum(axis=1))
    new, middle, old = best(np.linspace(intake[0], intake[-1], 3))
    bent = np.flatnonzero(new + old > (2.0 + _STRAIGHT) * middle)
    straight = [hourly.sum() - hourly[bent].sum() for hourly in (new, old)]
    return np.asarray(np.interp(intake, intake[[0, -1]], straight) + best(intake, bent).sum(axis=1))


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
    """A value of stored energy, for a store that was not in the year: it moves only when trading would pay.

    Each hour clips the value of the hour before, and so does a span of hours. Spans are doubled till the past is lost.
    """
    high, growth, span = used / law.gain, 1.0 / law.keeps, 1
    low = np.minimum(made / law.drain, high)
    while span < len(low) and (low < high).any():
        low, high = np.minimum(np.maximum(growth * np.roll([low, high], span, axis=1), low), high)
        growth, span = min(growth**2, 1e100), 2 * span
    return low

"""A carrier's peak charges and price steps in one year, as convex curves by month.

Rising steps are convex as they are. A falling step is replaced by the convex envelope over what the plant can buy,
which is never above the bill. Schedules are billed exactly, so the difference stays in the gap.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mecp_cli.case.bills import all_peak_charges
from mecp_cli.case.inputs import Array, Carrier, PeakCharge
from mecp_cli.model.timeline import Timeline
from mecp_cli.solvers.program import Mask


class EndlessRebate(Exception):
    """A higher peak of this carrier lowers its bill without end."""


class Step(NamedTuple):
    """In these months, rate × max(0, amount − above)."""

    rate: float
    above: float
    months: tuple[int, ...]


class _Piece(NamedTuple):
    start: float
    cost: float
    slope: float


@dataclass(frozen=True, eq=False)
class Curve:
    """constant + slope × amount + Σ rise × max(0, amount − above). `above` and `rise` are [kink, month]."""

    constant: Array
    slope: Array
    above: Array
    rise: Array


@dataclass(frozen=True, eq=False)
class Meter:
    """The peak charges that bill the same kW."""

    window: str | None
    ratchet: float
    ratchet_months: tuple[int, ...]
    curve: Curve

    @property
    def key(self) -> Hashable:
        return self.window, self.ratchet, self.ratchet_months


@dataclass(frozen=True, eq=False)
class Tariff:
    """`steps` are over the units bought in a month, by their window."""

    meters: tuple[Meter, ...]
    steps: dict[str | None, Curve]


def tariff_of(timeline: Timeline, carrier: Carrier, reach: Callable[[], Array]) -> Tariff:
    """`reach` gives the kW that the plant can buy, as [least or most, hour]. Only a falling step asks for it."""
    meters = []
    swing = np.outer([0.0, 1.0], timeline.by_hour(timeline.values(carrier.swing_kw)))
    for (window, ratchet, months), steps in _peak_steps(carrier, timeline.y).items():
        peaks = None
        if _falls(steps):
            peaks = np.where(timeline.window_hours(window), (reach() + swing)[:, None], 0.0).max(axis=2)
        if peaks is not None and ratchet:
            peaks = np.maximum(peaks, ratchet * peaks[:, list(months)].max(axis=1, keepdims=True))
        meters.append(Meter(window, ratchet, months, _envelope(steps, peaks, rising=True)))
        if meters[-1].curve.slope.min() < 0:
            raise EndlessRebate(carrier.name)

    curves = {}
    for window, steps in _price_steps(carrier, timeline.y).items():
        amounts = None
        if _falls(steps):
            hourly = np.where(timeline.window_hours(window), reach()[:, None], 0.0)
            amounts = (hourly * timeline.month_hours).sum(axis=2)
        curves[window] = _envelope(steps, amounts, rising=False)
    return Tariff(tuple(meters), curves)


def metered_months(carrier: Carrier) -> dict[str | None, Mask]:
    """By window, the months whose peak matters."""
    months: dict[str | None, Mask] = {}
    for row in all_peak_charges(carrier):
        counted = np.isin(np.arange(12), row.months + row.ratchet_months * (row.ratchet > 0))
        months[row.window] = months.get(row.window, counted) | counted
    return months


def _peak_steps(carrier: Carrier, y: int) -> dict[tuple[str | None, float, tuple[int, ...]], list[Step]]:
    """By the kW that they bill."""
    rows = [row for row in all_peak_charges(carrier) if row.charge[y]]
    charges = [row for row in rows if row.charge[y] > 0]
    steps: dict[tuple[str | None, float, tuple[int, ...]], list[Step]] = {}
    for row in rows:
        billed = row if row in charges else _falls_from(row, charges)
        steps.setdefault(_billing(billed), []).append(Step(float(row.charge[y]), row.above_kw, row.months))
    return steps


def _price_steps(carrier: Carrier, y: int) -> dict[str | None, list[Step]]:
    """By window."""
    steps: dict[str | None, list[Step]] = {}
    for row in carrier.price_steps:
        if row.extra_price[y]:
            steps.setdefault(row.window, []).append(Step(float(row.extra_price[y]), row.above, row.months))
    return steps


def _falls(steps: Sequence[Step]) -> bool:
    return any(step.rate < 0 for step in steps)


def _billing(row: PeakCharge) -> tuple[str | None, float, tuple[int, ...]]:
    if row.ratchet and row.ratchet_months:
        return row.window, row.ratchet, row.ratchet_months
    return row.window, 0.0, ()


def _falls_from(row: PeakCharge, charges: Sequence[PeakCharge]) -> PeakCharge:
    """A charge that never bills fewer kW than this falling step. On its kW the step takes no less off the bill."""
    window, ratchet, months = _billing(row)
    higher = [each for each in charges if each.window in (None, window) and set(row.months) & set(each.months)]
    higher = [each for each in higher if each.ratchet >= ratchet and set(months) <= set(each.ratchet_months)]
    return min(higher, key=lambda each: (each.window != window, each.ratchet), default=row)


def _envelope(steps: Sequence[Step], reach: Array | None, *, rising: bool) -> Curve:
    """The highest convex curve under the steps' sum within `reach`; with `rising`, the highest that never falls."""
    months = []
    for month in range(12):
        least, most = (0.0, np.inf) if reach is None else reach[:, month].tolist()
        own = [step for step in steps if month in step.months]
        pieces = _lower_hull(own, least, max(most, least + 1e-3))
        has_lowest_point = pieces[-1].slope >= 0 or most < np.inf
        if rising and has_lowest_point and pieces[0].slope < 0:
            pieces = [piece for piece in pieces if piece.slope >= 0] or [_Piece(most, _bill(own, most), 0.0)]
            pieces = [_Piece(0.0, pieces[0].cost, 0.0), *pieces]
        months.append(pieces)
    above, rise = np.zeros((2, max(map(len, months)) - 1, 12))
    for month, pieces in enumerate(months):
        starts, _, slopes = np.array(pieces).T
        above[: len(pieces) - 1, month] = starts[1:]
        rise[: len(pieces) - 1, month] = np.diff(slopes).clip(0.0)
    start, cost, slope = np.array([pieces[0] for pieces in months]).T
    return Curve(cost - slope * start, slope, above, rise)


def _bill(steps: Sequence[Step], amount: float) -> float:
    return sum(step.rate * max(amount - step.above, 0.0) for step in steps)


def _lower_hull(steps: Sequence[Step], least: float, most: float) -> list[_Piece]:
    corners = sorted({step.above for step in steps if least < step.above < most} | {most})
    last_slope = round(sum(step.rate for step in steps), 12)
    start = least
    pieces = []
    while start < most:
        cost = _bill(steps, start)
        ends = [end for end in reversed(corners) if end > start]
        slopes = [(_bill(steps, end) - cost) / (end - start) if end < np.inf else last_slope for end in ends]
        pieces.append(_Piece(start, cost, min(slopes)))
        start = ends[int(np.argmin(slopes))]
    return pieces

"""A carrier's peak charges and price steps in one year, as convex curves by month.

Rising steps are convex as they are. A falling step is replaced by the convex envelope over what any plant can buy,
which is never above the bill. Schedules are billed exactly, so the difference stays in the gap.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mecp_cli.case.bills import all_peak_charges
from mecp_cli.case.inputs import Array, Carrier, PeakCharge
from mecp_cli.solvers.program import Mask

Step = tuple[float, float, tuple[int, ...]]
"""In these months, rate × max(0, amount − above): (rate, above, months)."""
Shares = Mapping[Hashable, Array]
"""By `Meter.key`, [2, month]: the share of each month's charge that the ratchet sets, and who pays for that."""


class EndlessRebate(Exception):
    """A higher peak of this carrier lowers its bill without end."""


@dataclass(frozen=True, eq=False)
class Curve:
    """constant + slope × amount + Σ rise × max(0, amount − above). `above` and `rise` are [kink, month]."""

    constant: Array
    slope: Array
    above: Array
    rise: Array

    @property
    def steepest(self) -> Array:
        return np.asarray(self.slope + self.rise.sum(axis=0))

    @property
    def key(self) -> Hashable:
        return tuple(part.tobytes() for part in (self.constant, self.slope, self.above, self.rise))

    def at(self, amounts: Array) -> Array:
        """For [point, month]."""
        beyond = (amounts[:, None] - self.above).clip(0.0)
        return np.asarray(self.constant + self.slope * amounts + (self.rise * beyond).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Meter:
    """The peak charges that bill the same kW."""

    carrier: str
    window: str | None
    ratchet: float
    ratchet_months: tuple[int, ...]
    curve: Curve

    @property
    def key(self) -> Hashable:
        return self.carrier, self.window, self.ratchet, self.ratchet_months

    def shares(self, known: Shares) -> Array:
        """Without better knowledge, only a ratchet of 100% is taken to bind, and its months pay alike."""
        payers = month_mask(self.ratchet_months) / max(len(self.ratchet_months), 1)
        return known.get(self.key, np.array([np.full(12, float(self.ratchet >= 1.0)), payers]))

    def link_prices(self, known: Shares) -> tuple[Array, Array]:
        """By month, the prices τ and σ at which billed >= ratchet × highest and highest >= peak may be broken.

        Σ σ = ratchet × Σ τ, so the highest peak drops out, and the months stand alone.
        """
        bound, payers = self.shares(known)
        relief = bound * self.curve.steepest * (self.ratchet > 0)
        return relief, payers * self.ratchet * relief.sum()


@dataclass(frozen=True, eq=False)
class Tariff:
    """`steps` is over the units bought in a month, and None without price steps."""

    meters: tuple[Meter, ...]
    steps: Curve | None

    @property
    def is_linear(self) -> bool:
        return not self.meters and (self.steps is None or not len(self.steps.rise))

    @cached_property
    def windows(self) -> dict[str | None, list[Meter]]:
        return {each.window: [meter for meter in self.meters if meter.window == each.window] for each in self.meters}

    @property
    def key(self) -> Hashable:
        return tuple((meter.key, meter.curve.key) for meter in self.meters), self.steps and self.steps.key


def month_mask(months: Sequence[int]) -> Mask:
    return np.bincount(np.array(months, np.intp), minlength=12) > 0


def metered_months(carrier: Carrier) -> dict[str | None, Mask]:
    """By window, the months whose peak matters."""
    months: dict[str | None, Mask] = {}
    for row in all_peak_charges(carrier):
        counted = month_mask(row.months + row.ratchet_months * (row.ratchet > 0))
        months[row.window] = months.get(row.window, counted) | counted
    return months


def tariff_of(carrier: Carrier, y: int, amounts: Callable[[], Array], peaks: Callable[[str | None], Array]) -> Tariff:
    """`amounts` and, for a window, `peaks` give [least or most, month] of what any plant buys."""
    rows = [row for row in all_peak_charges(carrier) if row.charge[y] and carrier.price is not None]
    groups: dict[tuple[str | None, float, tuple[int, ...]], list[Step]] = {}
    for row in rows:
        billed = row if row.charge[y] > 0 else _falls_from(row, [other for other in rows if other.charge[y] > 0])
        groups.setdefault(_billing(billed), []).append((float(row.charge[y]), row.above_kw, row.months))
    meters = []
    for (window, ratchet, months), steps in groups.items():
        reach = peaks(window) if _falls(steps) else None
        if reach is not None and ratchet:
            reach = np.maximum(reach, ratchet * reach[:, list(months)].max(axis=1, keepdims=True))
        meters.append(Meter(carrier.name, window, ratchet, months, _envelope(steps, reach, rising=True)))
        if meters[-1].curve.slope.min() < 0:
            raise EndlessRebate(carrier.name)
    steps = [(float(s.extra_price[y]), s.above, s.months) for s in carrier.price_steps if s.extra_price[y]]
    if not steps or carrier.price is None:
        return Tariff(tuple(meters), None)
    return Tariff(tuple(meters), _envelope(steps, amounts() if _falls(steps) else None, rising=False))


def _falls(steps: Sequence[Step]) -> bool:
    return any(rate < 0 for rate, _, _ in steps)


def _billing(row: PeakCharge) -> tuple[str | None, float, tuple[int, ...]]:
    return (
        (row.window, row.ratchet, row.ratchet_months) if row.ratchet and row.ratchet_months else (row.window, 0.0, ())
    )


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
        own = [(rate, above) for rate, above, when in steps if month in when]
        pieces = _lower_hull(own, least, max(most, least + 1e-3))
        if rising and (pieces[-1][2] >= 0 or most < np.inf) and pieces[0][2] < 0:
            pieces = [piece for piece in pieces if piece[2] >= 0] or [(most, _bill(own, most), 0.0)]
            pieces = [(0.0, pieces[0][1], 0.0), *pieces]
        months.append(pieces)
    above, rise = np.zeros((2, max(map(len, months)) - 1, 12))
    for month, pieces in enumerate(months):
        starts, _, slopes = np.array(pieces).T
        above[: len(pieces) - 1, month], rise[: len(pieces) - 1, month] = starts[1:], np.diff(slopes).clip(0.0)
    start, cost, slope = np.array([pieces[0] for pieces in months]).T
    return Curve(cost - slope * start, slope, above, rise)


def _bill(steps: Sequence[tuple[float, float]], amount: float) -> float:
    return sum(rate * max(amount - above, 0.0) for rate, above in steps)


def _lower_hull(steps: Sequence[tuple[float, float]], least: float, most: float) -> list[tuple[float, float, float]]:
    """Its pieces: where each starts, the cost there, and its slope."""
    corners = sorted({above for _, above in steps if least < above < most} | {most})
    start, pieces = least, []
    while start < most:
        cost, last = _bill(steps, start), round(sum(rate for rate, _ in steps), 12)
        ways = [
            ((_bill(steps, end) - cost) / (end - start) if end < np.inf else last, -end)
            for end in corners
            if end > start
        ]
        slope, end = min(ways)
        pieces.append((start, cost, slope))
        start = -end
    return pieces

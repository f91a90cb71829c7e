"""The Reserve: in each hour of a carrier's peak, with the peak that the measures leave,

    Σ available output × units >= peak × (1 + share), or >= peak + the largest unit

A reversible unit counts in one mode, and a link does not count. Nor does a unit whose fuel cannot be had, so the rule
is stated again for each set of fuels that a plan may be without.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Carrier, Case, Device, Link, Measure, Rate, Variant
from mecp_cli.case.physics import outputs
from mecp_cli.case.weather import weathers
from mecp_cli.invest.offers import peak_demand_kw
from mecp_cli.invest.stock import Stock
from mecp_cli.solvers.program import Builder, Index


@dataclass(frozen=True, eq=False)
class Spare:
    """The columns of an N-1 rule, by each distinct rating in `levels`."""

    levels: Array
    counted: Index
    present: Index
    largest: int


@dataclass(frozen=True, eq=False)
class Cover:
    """One `row`: Σ ratings × units − any largest unit + Σ weights × others >= lower. It asks for `needed` kW."""

    carrier: Carrier
    row: int
    needed: float
    lower: float
    ratings: Array
    others: Index
    weights: Array
    spare: Spare | None

    def margins(self, x: Array, counts: Array) -> Array:
        """For [way to count the units, unit]."""
        largest = (self.ratings * (counts > 0.5)).max(axis=1, initial=0.0) if self.spare else 0.0
        return np.asarray(counts @ self.ratings - largest + self.weights @ x[self.others] - self.lower)


@dataclass(frozen=True, eq=False)
class Peak:
    """An hour of plan year `y`. `units` are the columns that its covers count.

    The last of them are two for each `torn` column of units in service, which they share between its modes.
    """

    y: int
    units: Index
    torn: Index
    covers: list[Cover]

    def fill(self, x: Array) -> None:
        """Set, in place, the columns that follow from the units in service."""
        if len(self.torn):
            ranges = [np.arange(round(count) + 1.0) for count in x[self.torn]]
            turned = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges))
            plain = np.tile(x[self.units[: -2 * len(ranges)]], (len(turned), 1))
            counts = np.hstack([plain, x[self.torn] - turned, turned])
            x[self.units] = counts[np.min([cover.margins(x, counts) for cover in self.covers], axis=0).argmax()]
        for cover in self.covers:
            if spare := cover.spare:
                x[spare.counted] = (spare.levels[:, None] == cover.ratings) @ x[self.units]
                x[spare.largest] = spare.levels.max(initial=0.0, where=x[spare.counted] > 0.5)


def add_reserves(builder: Builder, stock: Stock) -> Iterator[Peak]:
    for weather in weathers(stock.offers.case):
        yield from _add_reserves(builder, stock, weather.case)


def _add_reserves(builder: Builder, stock: Stock, case: Case) -> Iterator[Peak]:
    peaks_kw = peak_demand_kw(case)
    for hour, carriers in _peak_hours(case):
        by_mode = np.array([[available_kw(case, v, each.name, hour) for each in carriers] for v in stock.variants])
        by_mode = by_mode.reshape(len(stock.variants), len(carriers), 2)
        is_torn = (by_mode[..., 0] > by_mode[..., 1]).any(axis=1) & (by_mode[..., 0] < by_mode[..., 1]).any(axis=1)
        ratings = np.vstack([by_mode[~is_torn].max(axis=2), by_mode[is_torn, :, 0], by_mode[is_torn, :, 1]])
        variants = [stock.variants[v] for v in np.r_[np.flatnonzero(~is_torn), np.tile(np.flatnonzero(is_torn), 2)]]
        for y in range(case.settings.years):
            torn = stock.in_service[is_torn, y]
            modes = builder.columns(2 * len(torn), integer=True)
            builder.add(builder.at_most(modes[: len(torn)], torn), modes[len(torn) :], -1.0)
            peak = Peak(y, np.r_[stock.in_service[~is_torn, y], modes], torn, [])
            for carrier, own in zip(carriers, ratings.T, strict=True):
                if kw := float(peaks_kw[case.carrier_index[carrier.name], y]):
                    peak.covers.extend(_covers(builder, stock, peak, carrier, kw, variants, own))
            if peak.covers:
                yield peak


def add_spare_hulls(builder: Builder, case: Case, peaks: Sequence[Peak]) -> None:
    """Σ units × rating / (peak + rating) >= 1 follows from N-1, and binds fractions better than its switches."""
    for peak in peaks:
        for cover in peak.covers:
            least = cover.lower * (1.0 - sum(_saving(each, cover.carrier) for each in case.measures))
            if cover.spare is not None and least > 0:
                builder.add(builder.rows(1, lower=1.0), peak.units, cover.ratings / (least + cover.ratings))


def available_kw(case: Case, variant: Variant, carrier: str, hour: int) -> Array:
    """By mode: what one converter can make of a carrier in this hour."""
    if not isinstance(variant, Device) or isinstance(variant, Link) or variant.efficiency is None:
        return np.zeros(2)
    best = variant.efficiency.over(0, case.series, 1).max()
    main = (variant.output == carrier) + (variant.second_output == carrier) * variant.second_efficiency / best
    share = variant.profile.over(0, case.series, HOURS_A_YEAR)[hour] if variant.profile else 1.0
    return share * np.array([variant.size * main, variant.alternative_size * (variant.alternative_output == carrier)])


def _peak_hours(case: Case) -> Iterator[tuple[int, list[Carrier]]]:
    """Each with the carriers that peak in it. Of tied hours, those are left out in which no device can do less."""
    carriers = [each for each in case.carriers if each.reserve is not None and each.demand_kw is not None]
    demands = [_shape(case, each.demand_kw) for each in carriers if each.demand_kw]
    is_peak = np.array([kw == kw.max() for kw in demands]).reshape(len(carriers), HOURS_A_YEAR)
    for together in np.unique(is_peak[:, is_peak.any(axis=0)], axis=1).T if carriers else ():
        own = [carrier for carrier, peaks in zip(carriers, together, strict=True) if peaks]
        makers = [each for each in case.devices if each.input and outputs(each) & {carrier.name for carrier in own}]
        shares = [each.profile.over(0, case.series, HOURS_A_YEAR) for each in makers if each.profile]
        profiles = np.array(shares).reshape(len(shares), HOURS_A_YEAR)
        hours = np.flatnonzero((together == is_peak.T).all(axis=1))
        while len(hours):
            worst = hours[profiles[:, hours].sum(axis=0).argmin()]
            yield int(worst), own
            hours = hours[(profiles[:, hours] < profiles[:, [worst]]).any(axis=0)]


def _shape(case: Case, demand: Rate) -> Array:
    """A demand with a Reserve peaks in the same hours in every year."""
    return demand.over(int(demand.by_year.argmax()), case.series, HOURS_A_YEAR)


def _covers(
    builder: Builder, stock: Stock, peak: Peak, carrier: Carrier, kw: float, variants: list[Variant], ratings: Array
) -> Iterator[Cover]:
    case = stock.offers.case
    y = peak.y
    needed = kw if isinstance(carrier.reserve, str) else kw * (1.0 + (carrier.reserve or 0.0))
    fuels = [_fuels(case, variant) for variant in variants]
    ratings = ratings * [all(_may_be_bought(case, case.carrier(name), y) for name in own) for own in fuels]
    used = {name for own, rating in zip(fuels, ratings, strict=True) if rating for name in own}
    doubtful = sorted(used & stock.unconnected.keys())
    savings = needed * np.array([_saving(variant, carrier) for variant in stock.variants])
    for lacking in (each for count in range(len(doubtful) + 1) for each in combinations(doubtful, count)):
        left = ratings * [own.isdisjoint(lacking) for own in fuels]
        switches = [column for name in lacking for column in stock.unconnected[name][:, y]]
        others = np.r_[stock.in_service[:, y], switches].astype(np.intp)
        weights = np.r_[savings, np.full(len(switches), -needed)]
        lower = needed * (1 - len(lacking))
        (row,) = builder.rows(1, lower=lower)
        builder.add(row, others, weights)
        spare = _spare(builder, row, peak.units, left, kw) if carrier.reserve == "N-1" else None
        if spare is None:
            builder.add(row, peak.units, left)
        yield Cover(carrier, row, needed, lower, left, others, weights, spare)


def _spare(builder: Builder, row: int, units: Index, ratings: Array, peak_kw: float) -> Spare:
    """Only some units need be counted, since adding a unit never breaks the rule. That bounds each count.

    A switch for each rating tells whether the largest counted unit is at least that big.
    """
    levels = np.unique(ratings[ratings > 0])
    enough = np.ceil(peak_kw / levels) + 1.0
    counted = builder.columns(len(levels), upper=enough)
    present = builder.columns(len(levels), upper=1.0, integer=True)
    largest = builder.columns(1)
    builder.add(row, counted, levels)
    builder.add(row, largest, -1.0)
    owned = builder.rows(len(levels), upper=0.0)
    builder.add(owned, counted, 1.0)
    builder.add(owned[np.searchsorted(levels, ratings[ratings > 0])], units[ratings > 0], -1.0)
    builder.at_most(counted, present, enough)
    builder.at_most(present, largest, 1.0 / levels)
    return Spare(levels, counted, present, int(largest[0]))


def _fuels(case: Case, variant: Variant) -> set[str]:
    """What it takes in that no device makes."""
    taken = {variant.input, variant.second_input} if isinstance(variant, Device) else set()
    return {name for name in taken if name and not any(name in outputs(each) for each in case.devices)}


def _may_be_bought(case: Case, fuel: Carrier, y: int) -> bool:
    limit = fuel.import_limit_kw[y] + sum(each.import_limit_kw for each in case.measures if each.carrier == fuel.name)
    return fuel.price is not None and limit > 0 and (fuel.yearly_limit is None or fuel.yearly_limit[y] > 0)


def _saving(variant: Variant, carrier: Carrier) -> float:
    return variant.saving if isinstance(variant, Measure) and variant.carrier == carrier.name else 0.0

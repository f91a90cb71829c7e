"""A plant as a vector of sizes, with one slot for each asset and degree of wear. Cuts are written over it."""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mecp_cli.case.inputs import Array, Case, Measure, Variant
from mecp_cli.case.physics import kept
from mecp_cli.case.weather import weathers
from mecp_cli.model.fingerprint import fingerprint
from mecp_cli.model.statement import Allowance, Asset, Statement
from mecp_cli.model.timeline import Timeline, excerpt
from mecp_cli.model.year import add_asset
from mecp_cli.plan.plant import Line, fixed_lines
from mecp_cli.weeks.week import Week, whole_year


class Place(NamedTuple):
    """Where one unit counts, and the size that it adds there."""

    slot: int
    size: float


class Catalogue:
    """The assets of a scenario: its limits' allowances, and the variants that it has, may buy or is given."""

    def __init__(self, case: Case, given: Iterable[Line] = ()) -> None:
        self.case = case
        self.assets: list[Asset] = []
        self.slots = 0
        self._asset: dict[Variant, Asset] = {}
        self._places: dict[Variant, list[Place]] = {}
        ages = _ages(case, (*fixed_lines(case), *given))
        alike: dict[Hashable, list[Variant]] = {}
        for variant in ages:
            alike.setdefault(_likeness(case, variant), []).append(variant)
        for variants in alike.values():
            self._add_variants({variant: ages[variant] for variant in variants})
        self.allowances = {each: self._add(each, np.ones(1)).slots.start for each in _allowances(case)}

    def asset(self, variant: Variant) -> Asset:
        return self._asset[variant]

    def place(self, variant: Variant, age: int) -> Place:
        return self._places[variant][age]

    def sizes(self, lines: Iterable[Line], y: int) -> Array:
        sizes = np.zeros(self.slots)
        year = self.case.settings.first_year + y
        for line in lines:
            if line.installed <= year <= line.last_year:
                slot, size = self.place(line.variant, year - line.installed)
                sizes[slot] += line.units * size
        return sizes

    def largest(self, y: int) -> dict[Asset, float]:
        """The most of each asset that any plan has in this year."""
        case = self.case
        year = case.settings.first_year + y
        fixed = self.sizes(fixed_lines(case), y)
        largest = {asset: float(fixed[asset.slots].sum()) for asset in self.assets}
        for variant, asset in self._asset.items():
            if any(case.may_buy(variant, year - age) for age in range(min(variant.lifetime, y + 1))):
                limits = [each for each in case.limits if each.from_year <= year <= each.to_year]
                most = min((each.maximum for each in limits if each.counts(variant)), default=np.inf)
                largest[asset] = 1.0 if isinstance(variant, Measure) else largest[asset] + most
        return largest

    def _add_variants(self, ages: dict[Variant, int]) -> None:
        """Age raises the wear of an asset with worn flows, and shrinks the size of any other."""
        example = next(iter(ages))
        wears = any(column.is_worn for column in _alone(self.case, example, 0, _one_hour(self.case)).columns.values())
        health = {variant: np.array([kept(variant, age) for age in range(count)]) for variant, count in ages.items()}
        wear = np.unique(1.0 / np.concatenate(list(health.values()))) if wears else np.ones(1)
        asset = self._add(example, wear)
        for variant, by_age in health.items():
            slots = np.searchsorted(wear, 1.0 / by_age) if wears else np.zeros(len(by_age), int)
            sizes = variant.size * (np.ones(len(by_age)) if wears else by_age)
            self._places[variant] = list(map(Place, (asset.slots.start + slots).tolist(), sizes.tolist()))
            self._asset[variant] = asset

    def _add(self, example: Variant | Allowance, wear: Array) -> Asset:
        self.assets.append(Asset(example, wear, slice(self.slots, self.slots + len(wear))))
        self.slots += len(wear)
        return self.assets[-1]


def _ages(case: Case, lines: Iterable[Line]) -> dict[Variant, int]:
    """How many ages each variant can have, in the catalogue's order."""
    settings = case.settings
    years = range(settings.first_year, settings.last_year + 1)
    ages = dict.fromkeys(case.variants, 0)
    for variant in case.variants:
        if any(case.may_buy(variant, year) for year in years):
            ages[variant] = min(variant.lifetime, settings.years)
    for line in lines:
        ages[line.variant] = max(ages[line.variant], min(line.last_year, settings.last_year) - line.installed + 1)
    return {variant: count for variant, count in ages.items() if count}


def _likeness(case: Case, variant: Variant) -> Hashable:
    """Equal for variants that are stated alike in every year. Series are the same in all, so one year shows them."""
    if isinstance(variant, Measure):
        return variant
    hour = _one_hour(case)
    models = [_alone(case, variant, 0, whole_year(each.case)) for each in weathers(case)]
    models += [_alone(case, variant, y, hour) for y in range(1, case.settings.years)]
    return variant.site, *map(fingerprint, models)


def _alone(case: Case, variant: Variant, y: int, period: Week) -> Statement:
    model = Statement(Timeline(case, y, (period,)))
    add_asset(model, Asset(variant))
    return model


def _one_hour(case: Case) -> Week:
    hour = excerpt(case, np.zeros(1, np.intp))
    return Week("year", None, (), 1.0, 1, hour.series, hour.months)


def _allowances(case: Case) -> Iterator[Allowance]:
    if np.isfinite(case.settings.co2_cap_t).any():
        yield Allowance("co2 cap")
    for carrier in case.carriers:
        if carrier.price is not None and np.isfinite(carrier.import_limit_kw).any():
            yield Allowance("import limit", carrier.name)
        if carrier.price is not None and carrier.yearly_limit is not None:
            yield Allowance("yearly limit", carrier.name)

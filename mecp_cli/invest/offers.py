"""What may be bought and when."""

from collections.abc import Hashable, Iterable

import numpy as np

from mecp_cli.case.costs import fixed_present_cost, fixed_price, retiring_costs, unit_present_cost, unit_price
from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Case, Measure
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.plant import Line, fixed_lines, orders
from mecp_cli.solvers.program import Index, Mask

_ABSURD_SIZE = 1e4
"""Times the site's peak."""


class Offers:
    """One for each variant and year in which it may be bought. The arrays go by offer.

    `cost` is a unit's present cost over its life. `most` keeps the models bounded. It lies far beyond the site's peak
    and every limit in the workbook, and a plan that reaches it is refused as unbounded, so it never shapes an answer.
    `order_price` and `order_cost` are those of the Fixed investment, unless a fixed line of that year has paid it.
    `retiring` is [offer, y]: what a unit costs more if it retires in that year.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        case = self.case = catalogue.case
        settings = case.settings
        self.catalogue = catalogue
        self.fixed = fixed_lines(case)
        years = range(settings.first_year, settings.last_year + 1)
        self.pairs = [(variant, year) for variant in case.variants for year in years if case.may_buy(variant, year)]
        self._at = {(variant.name, year): j for j, (variant, year) in enumerate(self.pairs)}
        variants = [variant for variant, _ in self.pairs]
        self.y = np.array([year - settings.first_year for _, year in self.pairs], np.intp)
        self.size = np.array([variant.size for variant in variants], float)
        self.life = np.array([variant.lifetime for variant in variants], np.intp)
        self.variant = np.array([variant.name for variant in variants], object)
        self.family = np.array([variant.family for variant in variants], object)
        self.is_measure = np.array([isinstance(variant, Measure) for variant in variants], bool)
        self.price = np.array([unit_price(variant)[y] for variant, y in zip(variants, self.y, strict=True)], float)
        self.cost = np.array([unit_present_cost(settings, v, year, year + v.lifetime - 1) for v, year in self.pairs])
        paid = set(orders(self.fixed))
        is_due = np.array([pair not in paid for pair in self.pairs])
        self.order_price = is_due * np.array([fixed_price(v)[y] for v, y in zip(variants, self.y, strict=True)])
        self.order_cost = is_due * np.array([fixed_present_cost(settings, v, year) for v, year in self.pairs])
        retiring = [retiring_costs(settings, v, year, year + v.lifetime - 1) for v, year in self.pairs]
        self.retiring = np.array(retiring).reshape(len(self), settings.years)
        self.most = self._most(case)
        is_for_peers = (case.peers is not None) & (settings.first_year + self.y < settings.branching_year)
        self.needed = self._not_multiples() | is_for_peers

    def __len__(self) -> int:
        return len(self.pairs)

    def serving(self, y: int) -> Mask:
        """The paper's (3): the offers whose units are in service in year `y`."""
        return (self.y <= y) & (y < self.y + self.life)

    def fixed_in_service(self, y: int) -> list[Line]:
        year = self.case.settings.first_year + y
        return [line for line in self.fixed if line.installed <= year <= line.last_year]

    def lines(self, units: Array) -> list[Line]:
        counts = np.round(units).astype(int).tolist()
        return [
            Line(variant, year, year + variant.lifetime - 1, count, "chosen")
            for (variant, year), count in zip(self.pairs, counts, strict=True)
            if count > 0
        ]

    def units(self, plan: Iterable[Line]) -> Array:
        """The chosen lines of a plan, by offer. Lines that are not on offer here are left out."""
        units = np.zeros(len(self))
        for line in plan:
            if line.origin == "chosen" and (line.variant.name, line.installed) in self._at:
                units[self._at[line.variant.name, line.installed]] += line.units
        return units

    def alike(self) -> list[Index]:
        """Offers of one family and year that differ only in size and price, smallest first."""
        groups: dict[Hashable, list[int]] = {}
        for j in np.argsort(self.size, kind="stable").tolist():
            variant, year = self.pairs[j]
            key = self.catalogue.asset(variant), variant.family, variant.degradation, variant.lifetime, year
            groups.setdefault(key, []).append(j)
        return [np.array(group) for group in groups.values()]

    def _most(self, case: Case) -> Array:
        stated = [carrier.export_limit_kw for carrier in case.carriers]
        stated += [size for limit in case.limits for size in (limit.minimum, limit.maximum)]
        stated += [size for carrier in case.carriers for size in carrier.import_limit_kw.tolist()]
        largest = max([_ABSURD_SIZE * site_scale_kw(case), *(100.0 * size for size in stated if size < np.inf)])
        budget = case.settings.budget[self.y]
        affordable = np.divide(budget, self.price, out=np.zeros(len(self)), where=(self.price > 0) & (budget < np.inf))
        return np.ceil(np.maximum(largest / self.size, 2.0 * affordable)) + 1000.0

    def _not_multiples(self) -> Mask:
        """False for an offer that some number of smaller units matches in every way, at no higher cost."""
        needed = np.ones(len(self), bool)
        for group in self.alike():
            for k, large in enumerate(group):
                needed[large] = not any(needed[small] and self._replaces(small, large) for small in group[:k])
        return needed

    def _replaces(self, small: int, large: int) -> bool:
        times = self.size[large] / self.size[small]
        costs = self.cost[[small, large], None] + self.retiring[[small, large]]
        return bool(
            abs(times - round(times)) < 1e-9
            and np.all(times * costs[0] <= costs[1] + 1e-12 * np.abs(costs[1]))
            and times * self.price[small] <= self.price[large] * (1 + 1e-12)
            and self.order_cost[small] <= self.order_cost[large]
            and self.order_price[small] <= self.order_price[large]
        )


def peak_demand_kw(case: Case) -> Array:
    """[carrier, y]: the highest hour of the whole year."""
    peaks = np.zeros((len(case.carriers), case.settings.years))
    for k, carrier in enumerate(case.carriers):
        rate = carrier.demand_kw
        if rate is not None and rate.plus:
            peaks[k] = [rate.over(y, case.series, HOURS_A_YEAR).max() for y in range(case.settings.years)]
        elif rate is not None:
            peaks[k] = rate.by_year * (case.series[rate.series].max() if rate.series else 1.0)
    return peaks


def site_scale_kw(case: Case) -> float:
    return max(float(peak_demand_kw(case).max()), 1.0)

"""What may be bought and when: the columns that both investment models share."""

from collections.abc import Iterable

import numpy as np

from mecp_cli.case.costs import fixed_present_cost, fixed_price, unit_present_cost, unit_price
from mecp_cli.case.inputs import Array, Case, Device, Measure, Variant
from mecp_cli.investment.slots import site_scale_kw
from mecp_cli.operation.fleet import behaviour
from mecp_cli.plan.plant import Line, Plan, fixed_lines, orders, plant_present_cost
from mecp_cli.solvers.program import Index, Mask

_ABSURD_SIZE = 1e4


class Purchases:
    """One offer for each variant and year in which it may be bought; the arrays go by offer.

    `most` keeps the models bounded. It lies far beyond the site's peak and beyond every limit in the workbook, and a
    plan that it holds back is refused as unbounded, so it never shapes an answer.
    `order_price` and `order_cost` are those of the Fixed investment, unless a fixed line of that year has paid it.
    """

    def __init__(self, case: Case) -> None:
        settings = self.settings = case.settings
        self.fixed = fixed_lines(case)
        self.fixed_cost = plant_present_cost(case, self.fixed)
        years = range(settings.first_year, settings.last_year + 1)
        self.offers = [(variant, year) for variant in case.variants for year in years if case.may_buy(variant, year)]
        self.y = np.array([year - settings.first_year for _, year in self.offers], np.intp)
        self.size = np.array([variant.size for variant, _ in self.offers], float)
        self.life = np.array([variant.lifetime for variant, _ in self.offers], np.intp)
        self.variant = np.array([variant.name for variant, _ in self.offers], object)
        self.technology = np.array([variant.technology for variant, _ in self.offers], object)
        self.price = np.array([unit_price(v)[year - settings.first_year] for v, year in self.offers], float)
        self.cost = np.array([unit_present_cost(settings, v, year, year + v.lifetime - 1) for v, year in self.offers])
        paid = set(orders(self.fixed))
        due = np.array([offer not in paid for offer in self.offers])
        self.order_price = due * np.array([fixed_price(v)[year - settings.first_year] for v, year in self.offers])
        self.order_cost = due * np.array([fixed_present_cost(settings, v, year) for v, year in self.offers])
        self.is_measure = np.array([isinstance(variant, Measure) for variant, _ in self.offers], bool)
        self._at = {(variant.name, year): j for j, (variant, year) in enumerate(self.offers)}
        self.most = self._most(case)
        self.needed = self._not_multiples()

    def __len__(self) -> int:
        return len(self.offers)

    def serving(self, y: int) -> Mask:
        """(3): the offers whose units are in service in year `y`."""
        return (self.y <= y) & (y < self.y + self.life)

    def fixed_in_service(self, y: int) -> list[Line]:
        return [line for line in self.fixed if line.installed <= self.settings.first_year + y <= line.last_year]

    def plan(self, units: Array) -> Plan:
        counts = np.round(units[: len(self)]).astype(int)
        chosen = [
            Line(variant, year, year + variant.lifetime - 1, int(count), "chosen")
            for (variant, year), count in zip(self.offers, counts, strict=True)
            if count > 0
        ]
        return tuple(sorted([*self.fixed, *chosen], key=lambda line: line.installed))

    def units(self, plan: Iterable[Line]) -> Array:
        """The chosen lines of a plan, by offer. Lines that are not on offer here are left out."""
        units = np.zeros(len(self))
        for line in plan:
            if line.origin == "chosen" and (line.variant.name, line.installed) in self._at:
                units[self._at[line.variant.name, line.installed]] += line.units
        return units

    def _most(self, case: Case) -> Array:
        stated = [carrier.export_limit_kw for carrier in case.carriers]
        stated += [size for limit in case.limits for size in (limit.minimum, limit.maximum)]
        stated += [size for carrier in case.carriers for size in carrier.import_limit_kw.tolist()]
        scale = site_scale_kw(case)
        most = max([_ABSURD_SIZE * scale, *(100.0 * size for size in stated if size < np.inf)]) / self.size
        budget = self.settings.budget[self.y]
        affordable = np.divide(budget, self.price, out=np.zeros(len(self)), where=(self.price > 0) & (budget < np.inf))
        return np.ceil(np.maximum(most, 2.0 * affordable)) + 1000.0

    def ceiling(self, case: Case) -> Array:
        """`most`, lowered to what the size limits and the budget allow."""
        left = (self.settings.budget[self.y] - self.order_price).clip(0.0)
        affordable = np.divide(left, self.price, out=np.full(len(self), np.inf), where=self.price > 0)
        ceiling = np.where(self.is_measure, 1.0, np.minimum(self.most, affordable))
        first = self.y + self.settings.first_year
        for limit in case.limits:
            meets = (self.technology == limit.technology) & (first + self.life > limit.from_year)
            meets &= (first <= limit.to_year) & (limit.from_year <= self.settings.last_year)
            ceiling[meets] = np.minimum(ceiling, limit.maximum / self.size)[meets]
        return np.floor(ceiling + 1e-9)

    def _not_multiples(self) -> Mask:
        """False for an offer that some number of smaller units matches in every way, at no higher cost."""
        needed = np.ones(len(self), bool)
        for family in self.families():
            for i, large in enumerate(family):
                needed[large] = not any(needed[small] and self._replaces(small, large) for small in family[:i])
        return needed

    def families(self) -> list[Index]:
        """Offers of one technology and year that differ only in size, price and minimum load, smallest first."""
        families: dict[object, list[int]] = {}
        keys = {v.name: (v.technology, behaviour(v), v.degradation, v.lifetime) for v, _ in self.offers}
        for j in np.argsort(self.size, kind="stable").tolist():
            families.setdefault((keys[self.variant[j]], self.y[j]), []).append(j)
        return [np.array(family) for family in families.values()]

    def _replaces(self, small: int, large: int) -> bool:
        times = self.size[large] / self.size[small]
        return bool(
            abs(times - round(times)) < 1e-9
            and times * self.cost[small] <= self.cost[large] * (1 + 1e-12)
            and times * self.price[small] <= self.price[large] * (1 + 1e-12)
            and self.order_cost[small] <= self.order_cost[large]
            and self.order_price[small] <= self.order_price[large]
            and np.all(times * _start_cost(self.offers[small][0]) <= _start_cost(self.offers[large][0]))
            and minimum_load(self.offers[small][0]) <= minimum_load(self.offers[large][0])
        )


def _start_cost(variant: Variant) -> Array | float:
    if isinstance(variant, Device) and variant.minimum_load and variant.start_cost is not None:
        return variant.start_cost
    return 0.0


def minimum_load(variant: Variant) -> float:
    return variant.minimum_load if isinstance(variant, Device) else 0.0

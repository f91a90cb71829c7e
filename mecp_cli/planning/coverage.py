"""The plants that were solved: which are like a new one, and which years are furthest from all of them.

Cuts are tight at a solved plant, and flatter others by about the square of their distance from it.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from mecp_cli.case.inputs import Array, Store
from mecp_cli.investment.master import Master
from mecp_cli.investment.slots import site_scale_kw
from mecp_cli.operation.repricing import Sensitivity
from mecp_cli.solvers.program import Index

_SMALL_PLANT = 0.1  # of the site's peak: changes in a smaller plant count as changes in this much
_DRIFT = 0.008  # a year's ageing, growth and prices count as this share of each size
_MIXED_AGES = 5.0  # so does this many times the spread of a technology's intake
_UNKNOWN = 1.0
_KEPT = 40


class Coverage:
    """Plants are by slot. A doubt is the mean square of the shares by which technologies differ, weighted by cost."""

    def __init__(self, master: Master) -> None:
        self._discount, kinds = master.discount, master.slots.kinds
        names = sorted({kind.example.technology for kind in kinds})
        self._by_technology = np.zeros((len(names), master.slots.count))
        self._intake = np.concatenate([np.empty(0), *(1.0 / kind.health for kind in kinds)])
        self._rent, self._small = np.zeros((2, len(names)))
        for kind in kinds:
            variant, t = kind.example, names.index(kind.example.technology)
            hours = max(2.0, 1 / variant.power_per_kwh) if isinstance(variant, Store) else 1.0
            self._by_technology[t, kind.slots] = 1.0
            price = float(variant.investment.mean()) * variant.size / master.slots.place(variant, 0)[1]
            self._rent[t] = max(price / variant.lifetime, 1e-9)
            self._small[t] = _SMALL_PLANT * hours * site_scale_kw(master.case)
        caps = np.nan_to_num(master.case.settings.co2_cap_t, posinf=0.0)
        caps = np.where(master.case.settings.co2_cap_t < np.inf, caps / max(caps.max(), 1e-9), 1.0)
        self._drift = (_DRIFT * np.subtract.outer(master.years, master.years)) ** 2 + np.subtract.outer(caps, caps) ** 2
        self._years, self._sizes = np.empty(0, np.intp), np.empty((0, 2, len(names)))
        self._values: dict[int, Sensitivity] = {}

    def __len__(self) -> int:
        return len(self._years)

    def add(self, plants: Mapping[int, Array], values: Mapping[int, Sensitivity]) -> None:
        """Only the latest values are kept: each takes some megabytes."""
        kept = {len(self) + number: values[y] for number, y in enumerate(plants) if y in values}
        self._values = dict([*self._values.items(), *kept.items()][-_KEPT:])
        self._years, self._sizes = (
            np.r_[self._years, list(plants)].astype(np.intp),
            np.vstack([self._sizes, self._sized(plants)]),
        )

    def nearest(self, y: int, sizes: Array, count: int) -> list[Sensitivity]:
        """The values of the most similar plants."""
        known = list(self._values)[::-1]
        (apart,) = self._apart({y: sizes}, self._years[known], self._sizes[known])
        return [self._values[known[number]] for number in np.argsort(apart, kind="stable")[:count]]

    def doubts(self, plants: Mapping[int, Array]) -> Array:
        """For each of the years, in their order."""
        return np.asarray(self._apart(plants, self._years, self._sizes).min(axis=1, initial=_UNKNOWN))

    def least_known(self, plants: Mapping[int, Array], count: int, given: Sequence[int] = ()) -> list[int]:
        """The years `given`, and up to `count` in all that together remove most doubt from all."""
        years, doubts = list(plants), self.doubts(plants)
        apart, chosen = self._apart(plants, np.array(years), self._sized(plants)), [years.index(y) for y in given]
        while len(chosen) < min(count, len(years)):
            doubts = np.minimum(doubts, apart[:, chosen].min(axis=1, initial=_UNKNOWN))
            gains = self._discount[years] @ (doubts[:, None] - apart).clip(0.0)
            gains[chosen] = -1.0
            chosen.append(int(gains.argmax()))
        return sorted(years[number] for number in chosen)

    def _sized(self, plants: Mapping[int, Array]) -> Array:
        """[plant, size or spread of intake, technology]."""
        by_slot = np.array(list(plants.values())).reshape(len(plants), len(self._intake))
        size, first, second = (by_slot * self._intake**power @ self._by_technology.T for power in range(3))
        variance = second / np.maximum(size, 1e-9) - (first / np.maximum(size, 1e-9)) ** 2
        return np.stack([size, np.sqrt(variance.clip(0.0))], axis=1)

    def _apart(self, plants: Mapping[int, Array], years: Index, sized: Array) -> Array:
        """[plant, other]."""
        own = self._sized(plants)[:, None]
        change, mean = own - sized, (own + sized)[:, :, 0] / 2 + self._small
        squares, weights = (change[:, :, 0] / mean) ** 2 + (_MIXED_AGES * change[:, :, 1]) ** 2, self._rent * mean
        shares = (weights * squares).sum(axis=2) / np.maximum(weights.sum(axis=2), 1e-300)
        return np.asarray(shares + self._drift[np.array(list(plants))[:, None], years])

"""How unlike two plants in their years are. A cut's error grows with its distance from the plant that was solved."""

from collections.abc import Hashable, Sequence

import numpy as np

from mecp_cli.case.inputs import Array, Variant
from mecp_cli.invest.investment import small_size
from mecp_cli.invest.offers import site_scale_kw
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.statement import Statement

_WITHIN_FAMILY = 0.1
"""What a change between the assets of one family counts, against one in the family's size."""
_PRICES = 0.1
"""What a change of a price counts. Repricing takes up most of it."""


class Distance:
    """The mean square of the shares by which the sizes differ, weighted by cost; plus that of the years' inputs."""

    def __init__(self, catalogue: Catalogue, models: Sequence[Statement]) -> None:
        peak_kw = site_scale_kw(catalogue.case)
        gauges: dict[Hashable, tuple[Array, float, float]] = {}
        for asset in catalogue.assets:
            variant = asset.example
            if isinstance(variant, Variant):
                rent = max(float(variant.investment.mean()) / variant.lifetime, 1e-9)
                for key, weight in ((asset.family, 1.0), (asset, _WITHIN_FAMILY)):
                    gauge = np.zeros(catalogue.slots), weight * rent, small_size(variant, peak_kw)
                    gauges.setdefault(key, gauge)[0][asset.slots] = 1.0
        self._gauges = np.array([slots for slots, _, _ in gauges.values()]).reshape(len(gauges), catalogue.slots)
        self._rent = np.array([rent for _, rent, _ in gauges.values()])
        self._small = np.array([small for _, _, small in gauges.values()])
        self._allowances = list(catalogue.allowances.values())
        limits = [{name: float(np.mean(row.right.constant)) for name, row in each.rows.items()} for each in models]
        prices = [{name: float(np.mean(column.cost)) for name, column in each.columns.items()} for each in models]
        self._drift = _largest_change(limits) + _PRICES * _largest_change(prices)

    def between(self, years: Sequence[int], plants: Array, other_years: Sequence[int], others: Array) -> Array:
        """[plant, other], for plants by slot."""
        sizes = (plants @ self._gauges.T)[:, None]
        other_sizes = others @ self._gauges.T
        mean = (sizes + other_sizes) / 2 + self._small
        weights = self._rent * mean
        squares = (weights * ((sizes - other_sizes) / mean) ** 2).sum(axis=2) / np.maximum(weights.sum(axis=2), 1e-300)
        allowed = np.any(plants[:, None, self._allowances] != others[:, self._allowances], axis=2)
        return np.asarray(squares + allowed + self._drift[np.ix_(years, other_years)])


def _largest_change(by_year: Sequence[dict]) -> Array:
    """[year, year]: the square of the largest share by which any value differs."""
    names = list(dict.fromkeys(name for values in by_year for name in values))
    table = np.array([[values.get(name, 0.0) for name in names] for values in by_year])
    scale = np.abs(table).max(axis=0, initial=1e-300)
    return np.asarray((((table[:, None] - table) / scale) ** 2).max(axis=2, initial=0.0))

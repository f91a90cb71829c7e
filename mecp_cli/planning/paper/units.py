"""The same plant in fewer units. M_Y sees no difference between a large source or store and many small ones."""

import numpy as np

from mecp_cli.case.inputs import Array, Device
from mecp_cli.invest.offers import Offers

_UNITS_A_LINE = 10
_MOST_EXCHANGED = 30


def in_fewer_units(offers: Offers, units: Array) -> Array:
    """Wherever that changes neither the plant's cost nor how it can run."""
    units = np.round(units[: len(offers)])
    for group in offers.alike():
        cost = offers.cost[group] / offers.size[group]
        price = offers.price[group] / offers.size[group]
        is_cheapest = np.isclose(cost, cost.min(), rtol=1e-12) & np.isclose(price, price.min(), rtol=1e-12)
        same = group[is_cheapest & (offers.order_price[group] == 0)]
        variant, _ = offers.pairs[group[0]]
        if len(same) > 1 and units[same].any() and not (isinstance(variant, Device) and variant.input):
            units[same] = _fewest(offers.size[same], units[same])
    return units


def _fewest(sizes: Array, units: Array) -> Array:
    """The same total from one or two sizes."""
    total = float(sizes @ units)
    tries = [units]
    for large in range(len(sizes)):
        most = int(total / sizes[large] + 1e-9)
        for count in range(most, max(most - _MOST_EXCHANGED, 0), -1):
            rest = (total - count * sizes[large]) / sizes[: large + 1]
            for small in np.flatnonzero(np.abs(rest - rest.round()) < 1e-9):
                tries.append(np.zeros(len(sizes)))
                tries[-1][large] = count
                tries[-1][small] += round(rest[small])
    return min(tries, key=lambda counts: _UNITS_A_LINE * np.count_nonzero(counts) + counts.sum())

"""The few dear units, such as a campus's CHP plant, that are made whole before the rest of a plan is sized.

The fractional plan buys a sliver of them every year and runs the newest first. No whole plan resembles that, so its
cuts misjudge them all, and the other plant is best sized on cuts drawn with these units in place.
"""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.master import Master, Point
from mecp_cli.models.program import Index, Program
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.tidy import Fuss

_DEAR_IN_LINES = 100.0
_FEW_UNITS = 5.0
_ROUND_UP_FROM = (0.3, 0.5, 0.15)


def with_whole_lumps(
    master: Master, base: Program, point: Point, fuss: Fuss, like: Array | None
) -> tuple[Program, Point]:
    """`base` with the purchases of those variants fixed, and its optimum. `base` itself where there are none.

    They are bought as in `like` if that is whole. Otherwise the fractional number in service is rounded, in the
    cheapest of a few ways.
    """
    purchases, dear = master.purchases, _DEAR_IN_LINES * fuss.line
    for variant in lumpy(purchases, point.x, fuss):
        own = np.flatnonzero(purchases.variant == variant)
        given = [like[own].round()] if like is not None and np.allclose(like[own], like[own].round()) else []
        rounded = [_covering(purchases, own, _in_service(purchases, own, point.x), share) for share in _ROUND_UP_FROM]
        for choices in (given, list({units.tobytes(): units for units in rounded}.values())):
            tries = []
            for units in choices:
                fixed = base.fixed(own, units)
                if (found := master.relax(2 * fuss.line, fixed, point.x)) and found.cost <= point.cost + dear:
                    tries.append((fixed, found))
            if tries:
                base, point = min(tries, key=lambda found: found[1].cost)
                break
    return base, point


def lumpy(purchases: Purchases, x: Array, fuss: Fuss) -> list[str]:
    """The dear variants of which the fractional plan `x` has only a few units in service, the dearest first."""
    prices = {purchases.variant[j]: purchases.price[j] for j in np.flatnonzero(purchases.needed)[::-1]}
    return [
        variant
        for variant in sorted(prices, key=lambda variant: -prices[variant])
        if prices[variant] > _DEAR_IN_LINES * fuss.line
        and 0.5 < _in_service(purchases, np.flatnonzero(purchases.variant == variant), x).max() < _FEW_UNITS
    ]


def _in_service(purchases: Purchases, own: Index, x: Array) -> Array:
    return np.array([x[own] @ purchases.serving(y)[own] for y in range(purchases.settings.years)])


def _covering(purchases: Purchases, own: Index, wanted: Array, share: float) -> Array:
    """Buy whenever fewer units are in service than `wanted`, rounded up from `share`."""
    units = np.zeros(len(own))
    for k, y in enumerate(purchases.y[own]):
        units[k] = max(np.floor(wanted[y] + 1.0 - share) - units @ purchases.serving(y)[own], 0.0)
    return units

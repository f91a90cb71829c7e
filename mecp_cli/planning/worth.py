"""What one more unit of each variant would earn at a plan's hourly values."""

import numpy as np

from mecp_cli.models.master import Master
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots
from mecp_cli.plan.outcome import Solution
from mecp_cli.planning.probing import probe
from mecp_cli.planning.run import Run

_STRIDE = 3


def unit_earnings(run: Run, solution: Solution) -> dict[str, dict[int, float]]:
    """By variant and year of purchase, discounted. Every third year is solved, and stands for its neighbours."""
    purchases, slots = Purchases(run.case), Slots(run.case)
    if not len(purchases):
        return {}
    master, years = Master(run.case, solution.weeks, purchases, slots), run.case.settings.years
    solved = range(years) if years <= 2 * _STRIDE else sorted({*range(1, years, _STRIDE), years - 1})
    probe(run, master, purchases.units(solution.plan), solved, reach=int(years > 2 * _STRIDE), traces=True)
    by_slot = np.zeros((years, slots.count))
    for y in master.years:
        latest = {entry.w: entry.cut for entry in master.pool.entries[y] if entry.cut.for_cost}
        by_slot[y] = master.discount[y] * sum(master.weights[w] * cut.earnings for w, cut in latest.items())
    earnings: dict[str, dict[int, float]] = {}
    for (variant, year), y in zip(purchases.offers, purchases.y, strict=True):
        ages = np.arange(min(variant.lifetime, years - y))
        earned = variant.size * by_slot[y + ages, slots.first[variant.name] + ages].sum()
        earnings.setdefault(variant.name, {})[year] = float(earned)
    return earnings

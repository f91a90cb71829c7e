"""What one more unit of each variant would earn at a plan's hourly values."""

import numpy as np

from mecp_cli.case.inputs import Case, Device
from mecp_cli.models.fleet import outputs
from mecp_cli.models.master import Master
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan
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
    usable = _usable_alone(run.case, solution.plan)
    for (variant, year), y in zip(purchases.offers, purchases.y, strict=True):
        ages = np.arange(min(variant.lifetime, years - y))
        earned = variant.size * by_slot[y + ages, slots.first[variant.name] + ages].sum()
        earnings.setdefault(variant.name, {})[year] = float(earned) * (variant.name in usable)
    return earnings


def _usable_alone(case: Case, plan: Plan) -> set[str]:
    """The variants whose inputs this plan can supply and whose output it can use.

    The hourly values of a carrier that the plan does not have, such as hydrogen, credit a whole chain to one link.
    """
    devices = [line.variant for line in plan if isinstance(line.variant, Device)]
    supplied = {c.name for c in case.carriers if c.price} | {name for device in devices for name in outputs(device)}
    wanted = {c.name for c in case.carriers if c.demand_kw or c.export_price}
    wanted |= {name for device in devices for name in (device.input, device.second_input) if name}
    stores = {store.name for store in case.stores if store.carrier in supplied & wanted}
    fed = [d for d in case.devices if all(name in supplied for name in (d.input, d.second_input) if name)]
    return stores | {device.name for device in fed if outputs(device) & wanted}

"""What one more unit of each variant would save in a plan's operation."""

import numpy as np

from mecp_cli.case.inputs import Case, Device
from mecp_cli.investment.master import Master
from mecp_cli.operation.fleet import outputs
from mecp_cli.plan.plant import Plan


def unit_earnings(master: Master, plan: Plan) -> dict[str, dict[int, float]]:
    """By variant and year of purchase, discounted. It goes by the cuts, so a unit saves no more than this."""
    purchases, usable, earnings = master.purchases, _usable_alone(master.case, plan), dict[str, dict[int, float]]()
    for (variant, year), saved in zip(purchases.offers, master.savings(purchases.units(plan)), strict=True):
        earnings.setdefault(variant.name, {})[year] = float(np.maximum(saved, 0.0)) * (variant.name in usable)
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
    return (
        stores
        | {measure.name for measure in case.measures}
        | {device.name for device in fed if outputs(device) & wanted}
    )

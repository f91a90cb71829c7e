"""What one more unit of each variant would save in a plan's operation."""

import numpy as np

from mecp_cli.investment.master import Master
from mecp_cli.plan.plant import Plan


def unit_earnings(master: Master, plan: Plan) -> dict[str, dict[int, float]]:
    """By variant and year of purchase, discounted. It goes by the cuts, so a unit saves no more than this."""
    purchases, earnings = master.purchases, dict[str, dict[int, float]]()
    for (variant, year), saved in zip(purchases.offers, master.savings(purchases.units(plan)), strict=True):
        earnings.setdefault(variant.name, {})[year] = float(np.maximum(saved, 0.0))
    return earnings

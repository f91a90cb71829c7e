"""What one more unit of each variant would save in a plan's operation."""

from contextlib import suppress

import numpy as np

from mecp_cli.benders.master import Master
from mecp_cli.invest.investment import Investment
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.oracle import PlantOracle
from mecp_cli.solvers.clock import OutOfTime


def unit_earnings(
    investment: Investment, oracle: PlantOracle, master: Master, plan: Plan
) -> dict[str, dict[int, float]]:
    """By variant and year of purchase, discounted. It goes by the cuts, and is empty where time left none."""
    offers = investment.offers
    x = investment.point(offers.units(plan))
    with suppress(OutOfTime):
        master.add(oracle.cuts(master.problem.states(x), master.recourse(x)) if len(offers) else ())
    earnings: dict[str, dict[int, float]] = {}
    if len(offers) and master.value(x) > -np.inf:
        for (variant, year), saved in zip(offers.pairs, master.savings(x, investment.follows.tocsc()), strict=True):
            earnings.setdefault(variant.name, {})[year] = max(float(saved), 0.0)
    return earnings

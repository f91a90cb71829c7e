"""The master problem held near a plan.

Cuts are tight only near the plants that were tried, so a free optimum jumps to wherever they flatter. Such plants
teach little, and their years take ten times the pivots.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array, Store
from mecp_cli.investment.master import Master
from mecp_cli.investment.slots import site_scale_kw
from mecp_cli.solvers.program import Builder, Program

_SMALL_PLANT = 0.25  # of the site's peak: the box of a technology that is absent is as wide as that of this much


class TrustRegion:
    """A box around each technology's size in service in each year. All its programs have the same rows."""

    def __init__(self, master: Master) -> None:
        purchases, builder = master.purchases, Builder(master.base)
        groups = [(purchases.technology == name, y) for name in sorted(set(purchases.technology)) for y in master.years]
        members = np.array([own & purchases.serving(y) for own, y in groups]).reshape(len(groups), len(purchases))
        hours = np.array([max(2.0, 1 / v.power_per_kwh) if isinstance(v, Store) else 1.0 for v, _ in purchases.offers])
        shares = purchases.size / (hours * site_scale_kw(master.case))
        shares[purchases.is_measure] = _SMALL_PLANT / 4
        served = np.minimum(purchases.life, len(master.years) - purchases.y)
        self._sizes = sp.csr_matrix(members * shares)
        self._yearly = (members * (purchases.cost / served / shares)).max(axis=1, initial=0.0) / master.money
        rows, entries = builder.rows(len(groups), 0.0, 0.0), self._sizes.tocoo()
        builder.add(rows[entries.row], entries.col, entries.data)
        self._inside, self._below, self._above = (builder.columns(len(groups)) for _ in range(3))
        for columns, sign in ((self._inside, -1.0), (self._below, 1.0), (self._above, -1.0)):
            builder.add(rows, columns, sign)
        self.program = builder.build()

    def around(self, centre: Array, radius: float, toll: float) -> Program:
        """Sizes within the share `radius` of those at `centre`. Size outside pays `toll` times its yearly cost."""
        program, sizes = self.program, self._sizes @ centre[: self._sizes.shape[1]]
        cost, lower, upper = program.cost.copy(), program.lower.copy(), program.upper.copy()
        reach = radius * np.maximum(sizes, _SMALL_PLANT)
        lower[self._inside], upper[self._inside] = (sizes - reach).clip(0.0), sizes + reach
        cost[self._below] = cost[self._above] = toll * (np.maximum(self._yearly, 1.0) if toll > 1 else self._yearly)
        return replace(program, cost=cost, lower=lower, upper=upper)

"""Prices for years and plants that were not solved, from the basis of one that was.

At a basis B the prices y solve Bᵀy = c: each basic column has the reduced cost 0. Another year has other costs, and
another plant other wear. There the basic columns have some reduced costs d, and y + B⁻ᵀd brings them back towards 0.
Any prices give a true cut. These give a tight one as long as the same columns are marginal in each hour.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.relaxation import Relaxation
from mecp_cli.model.duality import Prices, reduced_cost
from mecp_cli.model.statement import Asset, Name, Statement
from mecp_cli.model.timeline import Values, hours_before
from mecp_cli.solvers.program import Index, Mask
from mecp_cli.tuning import TUNING

_STEPS = 2
"""The first is exact for other costs, and right to first order for other wear."""

_SCARCITY = 10.0
"""Times the usual price."""

Target = tuple[Statement, Array]
"""A year, and the sizes of its plant."""


@dataclass(frozen=True, eq=False)
class _Basic:
    """The basic columns of one block: their places within it, and in the basis."""

    name: Name
    within: Index
    in_basis: Index


class Sensitivity:
    """For the relaxation of a fleet with one vintage an asset."""

    def __init__(self, relaxation: Relaxation) -> None:
        plant = relaxation.plant
        optimum = relaxation.solved.optimum
        matrix, self._rows, columns = relaxation.windows.basis_matrix(optimum)
        self._matrix = matrix
        merged = relaxation.windows.merged
        each = np.arange(len(merged.into))
        self._by_row = sp.csc_matrix((merged.weight, (each, merged.into)), (len(each), len(each)))[:, self._rows]
        self._before = hours_before(relaxation.windows.edges if not relaxation.is_whole else plant.model.timeline.edges)
        self._places = {row.name: places[0] for row, places in plant.rows.items()}
        self._duals = optimum.duals
        self._shortfall = plant.shortfall[columns]
        self._scarcity = _SCARCITY * plant.usual_price
        self._over_caps = {
            cap.row: plant.shortfall[cap.slack]
            for cap in relaxation.windows.caps
            if optimum.duals[cap.row] >= relaxation.cost[cap.slack]
        }
        self._worst_slacks = self._slack_groups(relaxation, columns) if relaxation.falls_short else []
        self._basics = []
        for column, (place,) in plant.columns.items():
            in_basis = np.flatnonzero((columns >= place.start) & (columns < place.stop))
            if len(in_basis):
                self._basics.append(_Basic(column.name, columns[in_basis] - place.start, in_basis))
        self._in_use: dict[Asset, Array] = {}
        for column, (place,) in plant.columns.items():
            if column.owner is not None and column.is_worn:
                used = plant.sizes[column.owner] * optimum.x[place] / np.maximum(plant.upper[place], 1e-300)
                self._in_use[column.owner] = used + self._in_use.get(column.owner, 0.0)
        self._largest: dict[Hashable, Asset] = {
            asset.family: asset for asset in sorted(plant.sizes, key=lambda asset: plant.sizes[asset])
        }

    def prices(self, targets: Iterable[Target]) -> Iterator[Prices]:
        """An hour that falls short gets a moderate price. The penalty would make the cut useless for plants that serve."""
        factors = self._factorised()
        for target in targets:
            yield self._settled(factors, target, self._duals.copy(), self._scarcity * self._shortfall, with_costs=True)

    def rays(self, targets: Iterable[Target], count: int) -> Iterator[list[Prices]]:
        """Prices at which only some slacks cost anything. The cut of each measures their shortfall.

        A cap has its own. So have the worst `count` of the other slacks, which says more than their sum.
        """
        factors = self._factorised()
        each = np.arange(len(self._duals))
        starts = [(weight * (each == row), self._shortfall) for row, weight in self._over_caps.items()]
        starts += [(0.0 * each, self._shortfall * group) for group in self._worst_slacks[:count]]
        for target in targets:
            yield [self._settled(factors, target, duals.copy(), cost, with_costs=False) for duals, cost in starts]

    def _factorised(self) -> SuperLU:
        """Never kept: SciPy frees the factors' memory only in the thread that made them."""
        return splu(self._matrix, relax=1, panel_size=1)

    def _slack_groups(self, relaxation: Relaxation, basic: Index) -> list[Mask]:
        """The basic slacks that hang together through the rows that they price, those most short a row first."""
        plant = relaxation.plant
        priced = plant.matrix[np.abs(self._by_row @ self._factorised().solve(self._shortfall, "T")) > 1e-9]
        _, of_row = connected_components(abs(priced) @ abs(priced).T, directed=False)
        entries = priced[:, basic].tocoo()
        of_column = np.full(len(basic), -1)
        of_column[entries.col] = of_row[entries.row]
        short = relaxation.solved.optimum.x[basic] * (self._shortfall > 0)
        depth = np.bincount(of_column + 1, short, of_row.max(initial=-1) + 2)[1:] / np.bincount(of_row)
        worst = np.argsort(-depth, kind="stable")[: TUNING.rays_a_year]
        return [of_column == group for group in worst if depth[group] > 0]

    def _settled(
        self, factors: SuperLU, target: Target, duals: Array, slack_cost: Array, *, with_costs: bool
    ) -> Prices:
        model, sizes = target
        shared = [name for name in self._places if name in model.rows]
        prices = {name: duals[self._places[name]] for name in shared}
        wear = {asset: _marginal_wear(asset, sizes[asset.slots], used) for asset, used in self._in_use.items()}
        for _ in range(_STEPS if len(self._rows) else 0):
            reduced = slack_cost.copy()
            for basic in self._basics:
                column = model.columns.get(basic.name)
                if column is not None:
                    plain, worn = reduced_cost(model, column, prices, self._before, with_costs)
                    own = plain + worn * wear[column.owner] if column.owner in wear else plain
                    reduced[basic.in_basis] += own[basic.within]
            duals += self._by_row @ factors.solve(reduced, "T")
        return self._with_relatives(model, prices)

    def _with_relatives(self, model: Statement, prices: dict[Name, Array]) -> Prices:
        """The rows of an asset that was not in the fleet take the prices of its family's largest."""
        for name, row in model.rows.items():
            if row.owner is not None and name not in prices:
                relative = self._largest.get(row.owner.family)
                like = tuple(relative if part is row.owner else part for part in name)
                if like in prices:
                    prices[name] = prices[like]
        return prices


def _marginal_wear(asset: Asset, sizes: Array, in_use: Array) -> Values:
    """By hour, the wear of the units that would give the next kW. The least worn run first."""
    present = np.flatnonzero(sizes > 1e-9 * sizes.sum())
    if len(present) < 2:
        return float(asset.wear[present[0] if len(present) else 0])
    return asset.wear[present][np.searchsorted(np.cumsum(sizes[present])[:-1], in_use, "right")]

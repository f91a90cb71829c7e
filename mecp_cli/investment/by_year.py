"""The master problem a year at a time, with plant rented in whole units.

Branching on whole units gets nowhere across many years, as a fraction just moves to the next one. But for any rents,

    year's cost + Σ rent × units in service >= the least that this comes to for a whole plant in that year,

and that is a small MILP. With rents that add up to each purchase's cost, these rows bound the whole plan closely.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master, Point
from mecp_cli.solvers.milp import Effort, solve_milp
from mecp_cli.solvers.program import Builder, Program


@dataclass(frozen=True, eq=False)
class Rented:
    """The row `costs` · x >= `least` of the master, and the best plant found, by offer."""

    costs: sp.csr_matrix
    least: float
    units: Array | None


def rents(master: Master, optimum: Point) -> Array:
    """[year, offer], in the master's money: the user cost of capital, less what age takes from earnings."""
    purchases, earnings = master.purchases, master.mean_earnings(optimum)
    serving, rent = (
        np.array([purchases.serving(y) for y in master.years]),
        np.zeros((len(master.years), len(purchases))),
    )
    for variant in set(purchases.variant):
        own = purchases.variant == variant
        within, earned = serving[:, own], earnings[:, own] * master.discount[:, None]
        ageing = (earned - (earned * within).max(axis=1, keepdims=True)) * within
        to_cover = purchases.cost[own] - ageing.sum(axis=0)
        annuity = master.discount * np.mean(to_cover / (master.discount @ within))
        yearly = annuity + np.linalg.lstsq(1.0 * within.T, to_cover - annuity @ within)[0]
        rent[:, own] = (
            np.maximum(np.maximum(yearly, 0.2 * annuity)[:, None] + ageing, np.minimum(annuity, 0.0)[:, None]) * within
        )
    return rent / master.money


def rent_plant(master: Master, y: int, rent: Array, effort: Effort) -> Rented:
    """The cheapest whole plant for year `y`, by its rules and cuts."""
    purchases, base, rows = master.purchases, master.base, master.rows_of[y]
    offers, costs = np.flatnonzero(purchases.serving(y) & purchases.needed), np.zeros(len(base.cost))
    costs[: len(rent)], costs[master.year_cost[y]] = rent, master.discount[y]
    switches = base.integer & (np.arange(len(costs)) >= len(rent))
    year = Program(
        costs, base.lower, base.upper, switches, base.row_lower[rows], base.row_upper[rows], base.matrix[rows]
    )
    year = year.with_rows(*master.rows(np.flatnonzero(master.y == y), len(costs)))
    builder = Builder(year.only(np.r_[offers, master.columns_of[y]]))
    for variant in sorted(set(purchases.variant[offers])):
        row = builder.rows(1, 0.0, 0.0)
        builder.add(row, np.flatnonzero(purchases.variant[offers] == variant), 1.0)
        builder.add(row, builder.columns(1, integer=True), -1.0)
    answer, units = solve_milp(builder.build(), effort), np.zeros(len(rent))
    if answer.x is not None:
        units[offers] = answer.x[: len(offers)]
    return Rented(sp.csr_matrix(costs), answer.bound, None if answer.x is None else units)

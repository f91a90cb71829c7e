"""The master problem a year at a time, with plant rented in whole units.

Branching on whole units gets nowhere across many years, as a fraction just moves to the next one. But for any rents,

    year's cost + Σ rent × units in service >= the least that this comes to for a whole plant in that year,

and that is a small MILP. With rents that add up to each purchase's cost, these rows bound the whole plan closely.
A Fixed investment is rented too: once for a variant with any units in service, which no plan pays less often.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master, Point
from mecp_cli.investment.orders import add_switch
from mecp_cli.solvers.milp import Effort, solve_milp
from mecp_cli.solvers.program import Builder, Mask, Program


@dataclass(frozen=True, eq=False)
class Rented:
    """The row `costs` · x >= `least` of the master, and the best plant found, by offer."""

    costs: sp.csr_matrix
    least: float
    units: Array | None


def rents(master: Master, optimum: Point) -> Array:
    """[year, unit or order, offer], in the master's money: the user cost of capital, less the earnings lost to age."""
    purchases, earnings = master.purchases, master.mean_earnings(optimum)
    serving = np.array([purchases.serving(y) for y in master.years])
    rent = np.zeros((len(master.years), 2, len(purchases)))
    for variant in set(purchases.variant):
        own = purchases.variant == variant
        within, earned = serving[:, own], earnings[:, own] * master.discount[:, None]
        ageing = (earned - (earned * within).max(axis=1, keepdims=True)) * within
        yearly, annuity = _spread(master, within, purchases.cost[own] - ageing.sum(axis=0))
        rent[:, 0, own] = np.maximum(yearly[:, None] + ageing, np.minimum(annuity, 0.0)[:, None]) * within
        if (ordered := own & (purchases.order_cost > 0)).any():
            yearly, _ = _spread(master, serving[:, ordered], purchases.order_cost[ordered])
            rent[:, 1, ordered] = yearly[:, None] * serving[:, ordered]
    return rent / master.money


def _spread(master: Master, within: Mask, costs: Array) -> tuple[Array, Array]:
    """By year, a rent that adds up to each of these costs over the years `within`; and their mean annuity."""
    annuity = master.discount * np.mean(costs / (master.discount @ within))
    yearly = annuity + np.linalg.lstsq(1.0 * within.T, costs - annuity @ within)[0]
    return np.maximum(yearly, 0.2 * annuity), annuity


def rent_plant(master: Master, y: int, rents: Array, effort: Effort) -> Rented:
    """The cheapest whole plant for year `y`, by its rules and cuts."""
    purchases, base, rows, (rent, order_rent) = master.purchases, master.base, master.rows_of[y], rents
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
        if len(own := np.flatnonzero((purchases.variant[offers] == variant) & (order_rent[offers] > 0))):
            add_switch(builder, own, master.ceiling[offers[own]].sum(), order_rent[offers[own[0]]])
    costs[master.switch[master.ordered]] = order_rent[master.ordered]
    answer, units = solve_milp(builder.build(), effort), np.zeros(len(rent))
    if answer.x is not None:
        units[offers] = answer.x[: len(offers)]
    return Rented(sp.csr_matrix(costs), answer.bound, None if answer.x is None else units)

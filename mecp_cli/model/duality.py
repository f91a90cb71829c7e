"""The cut that any prices give, derived from the statement.

Put a price y on each row, at least 0 on an inequality. A column's reduced cost is d = cost − Σ y × coefficient, and

    the year's cost >= Σ y × right side + Σ min(0, d) × upper bound

for every schedule of every plant. Right sides and upper bounds are linear in the plant's sizes, and so is the cut.
Without costs the left side is 0 for every plant that can serve the year: that is a feasibility cut.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.model.statement import Amount, Asset, Column, Name, Row, Statement, Term
from mecp_cli.model.timeline import Values, hours_before
from mecp_cli.solvers.program import Index

Prices = Mapping[Name, Array]
"""By block of rows. One that is missing has the price 0."""


@dataclass(frozen=True, eq=False)
class Plane:
    """constant + slopes · sizes."""

    constant: float
    slopes: Array

    def at(self, sizes: Array) -> float:
        return self.constant + float(self.slopes @ sizes)


class Terms:
    """A cut, summed apart over the runs of hours that begin at `starts`. `constants` and `slopes` go by run.

    `carried` is [column with a lagged term, run]: what the run's first prices take off the reduced cost before it.
    """

    def __init__(self, model: Statement, slots: int, starts: Index) -> None:
        self._starts = starts
        self._every_hour = model.hours("hour")
        self.cap_price = 0.0
        self.constants = np.zeros(len(starts))
        self.slopes = np.zeros((len(starts), slots))
        self.carried = np.zeros((len(model.lagged_columns), len(starts)))

    @property
    def plane(self) -> Plane:
        return Plane(float(self.constants.sum()), self.slopes.sum(axis=0))

    def add(self, hours: Index, weights: Array, amount: Amount) -> None:
        """Σ weights × amount."""
        if np.any(amount.constant):
            self.constants += self.by_run(hours, weights * amount.constant)
        for asset, rate in amount.rates:
            self.slopes[:, asset.slots] += self.by_run(hours, weights * rate)[:, None]

    def by_run(self, hours: Index, values: Array) -> Array:
        if hours is self._every_hour:
            return np.add.reduceat(values, self._starts)
        runs = np.searchsorted(self._starts, hours, "right") - 1
        return np.bincount(runs, values, len(self._starts)).astype(float)

    def earnings(self, owner: Asset, columns: Sequence[Column], reduced_costs: Sequence[tuple[Array, Values]]) -> Array:
        """[run, degree of wear]: Σ over the hours of the most that a unit of size earns with any one of the columns."""
        hours = columns[0].hours
        most = [column.upper.at({owner: 1.0}) for column in columns]
        pairs = list(zip(most, reduced_costs, strict=True))
        new = [-kw * (plain + owner.wear[0] * worn) for kw, (plain, worn) in pairs]
        first = _best(new)
        if len(owner.wear) == 1 or not any(np.any(worn) for _, worn in reduced_costs):
            return self.by_run(hours, first)[:, None]
        # Earnings are convex in the wear. Where they lie on their chord halfway, they do so everywhere.
        span = owner.wear[-1] - owner.wear[0]
        changes = [np.broadcast_to(-kw * span * worn, len(hours)) for kw, (_, worn) in pairs]
        middle = _best([margin + 0.5 * change for margin, change in zip(new, changes, strict=True)])
        last = _best([margin + change for margin, change in zip(new, changes, strict=True)])
        bent = np.flatnonzero(first + last - 2.0 * middle > 1e-12 * (first + last))
        first[bent] = last[bent] = 0.0
        shares = (owner.wear - owner.wear[0]) / span
        earnings = np.outer(self.by_run(hours, first), 1.0 - shares) + np.outer(self.by_run(hours, last), shares)
        if len(bent):
            by_wear = [
                margin[bent] + shares[:, None] * change[bent] for margin, change in zip(new, changes, strict=True)
            ]
            runs, starts = np.unique(np.searchsorted(self._starts, hours[bent], "right") - 1, return_index=True)
            earnings[runs] += np.add.reduceat(_best(by_wear), starts, axis=1).T
        return earnings


def cut_of(model: Statement, prices: Prices, slots: int, *, with_costs: bool = True) -> Plane:
    return terms_of(model, prices, slots, np.zeros(1, np.intp), with_costs=with_costs).plane


def terms_of(model: Statement, prices: Prices, slots: int, starts: Index, *, with_costs: bool = True) -> Terms:
    before = hours_before(model.timeline.edges)
    prices = _admissible(model, prices, before, with_costs)
    terms = Terms(model, slots, starts)
    terms.constants[0] = model.constant * with_costs
    for name, price in prices.items():
        terms.add(model.rows[name].hours, price, model.rows[name].right)
    shares: dict[Row | Column, list[Column]] = {}
    for column in model.columns.values():
        if column.upper.is_unlimited or not (with_costs or any(term.row.name in prices for term in column.terms)):
            continue
        if column.owner is None:
            reduced, _ = reduced_cost(model, column, prices, before, with_costs)
            terms.add(column.hours, np.minimum(reduced, 0.0), column.upper)
        else:
            share = next((term.row for term in column.terms if term.row.is_share), column)
            shares.setdefault(share, []).append(column)
    for columns in shares.values():
        owner = columns[0].owner
        assert owner is not None
        reduced_costs = [reduced_cost(model, column, prices, before, with_costs) for column in columns]
        terms.slopes[:, owner.slots] -= terms.earnings(owner, columns, reduced_costs)
    for carried, column in zip(terms.carried, model.lagged_columns, strict=True):
        for term in column.terms:
            if term.is_lagged and term.row.name in prices:
                carried += (prices[term.row.name] * term.rate)[starts]
    return terms


def reduced_cost(
    model: Statement, column: Column, prices: Prices, before: Index, with_costs: bool
) -> tuple[Array, Values]:
    """In two parts, of which the second is to be multiplied by the wear."""
    weights = model.timeline.weights if column.span == "hour" else 1.0
    plain = np.full(len(column.hours), column.cost * weights if with_costs else 0.0)
    worn: Values = 0.0
    for term in column.terms:
        price = prices.get(term.row.name)
        if price is not None and term.is_worn:
            worn = worn - _worth(term, price, len(plain), before)
        elif price is not None:
            plain -= _worth(term, price, len(plain), before)
    return plain, worn


def _worth(term: Term, price: Array, count: int, before: Index) -> Array:
    """Σ price × coefficient, by column."""
    if term.places is not None:
        rows, columns = term.places
        return np.asarray(np.bincount(columns, price[rows] * term.rate, count), float)
    if not term.is_lagged:
        return price * term.rate
    worth = np.empty(count)
    worth[before] = price * term.rate
    return worth


def _admissible(model: Statement, given: Prices, before: Index, with_costs: bool) -> dict[Name, Array]:
    """The prices, moved as far as needed for no unlimited column to earn anything.

    A column's relief only concerns columns that were stated before it, so the last comes first.
    """
    rows = [row for row in model.rows.values() if row.name in given and not row.is_share and given[row.name].any()]
    prices = {row.name: given[row.name] if row.is_equation else np.maximum(given[row.name], 0.0) for row in rows}
    for column in reversed(model.columns.values()):
        if not column.upper.is_unlimited or column.shortfall is not None:
            continue
        reduced, _ = reduced_cost(model, column, prices, before, with_costs)
        excess = -reduced if column.is_free else np.maximum(-reduced, 0.0)
        if not excess.any():
            continue
        term = next(term for term in column.terms if term.row is column.relief)
        price = prices.get(term.row.name, np.zeros(len(term.row.hours)))
        if term.row.is_equation or np.all(term.rate < 0):
            prices[term.row.name] = price - excess / term.rate
        else:
            worth = _worth(term, price, len(excess), before)
            left = 1.0 - excess / np.maximum(worth, np.maximum(excess, 1e-300))
            prices[term.row.name] = price * (left if term.places is None else left[term.places[1]])
    return prices


def _best(margins: Sequence[Array]) -> Array:
    best = np.maximum(margins[0], 0.0)
    for other in margins[1:]:
        np.maximum(best, other, out=best)
    return best

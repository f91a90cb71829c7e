"""The LP of one plant, from the statement of its year."""

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.model.statement import Asset, Column, Name, Row, Statement
from mecp_cli.model.timeline import hours_before
from mecp_cli.solvers.program import Index, Mask, Program
from mecp_cli.tuning import TUNING

SLACK_NOISE = 1e-5
"""The kW in a slack that are only a solver's rounding."""
_THRIFT = 5e-5
"""Of the usual price: too small to matter, and large enough for the solver to see."""
_PENALTY = 200.0
"""Times the usual price. Callers raise it where it proves too low."""


class Vintage(NamedTuple):
    """The units of an asset that are equally worn."""

    size: float
    wear: float = 1.0


class Cap(NamedTuple):
    """The places of a row over the whole year, and of its slack."""

    name: Name
    row: int
    slack: int


Fleet = Mapping[Asset, tuple[Vintage, ...]]
"""The least worn come first."""


def pooled_by_wear(sizes: Array, wear: Array) -> tuple[Vintage, ...]:
    """The vintage whose wear varies most is split at its mean, a few times."""

    def mean(pool: Index) -> float:
        return float(np.average(wear[pool], weights=sizes[pool]))

    def spread(pool: Index) -> float:
        return float(np.sqrt(sizes[pool] @ (wear[pool] - mean(pool)) ** 2 / sizes.sum()))

    pools = [np.flatnonzero(sizes > 0)]
    while len(pools) < TUNING.vintages and max(map(spread, pools)) > TUNING.wear_spread:
        k = int(np.argmax([spread(pool) for pool in pools]))
        is_newer = wear[pools[k]] < mean(pools[k])
        pools[k : k + 1] = pools[k][is_newer], pools[k][~is_newer]
    return tuple(Vintage(float(sizes[pool].sum()), mean(pool)) for pool in pools)


class PlantProgram:
    """Minimise cost·x with lower <= x <= upper, and matrix x >= right or, in equations, equal to it.

    A worn column is there once for each vintage, and so is the row in which it shares the hour. `columns` and `rows`
    give each block's places, by vintage. Rows that are not `needed` are empty, unless it has `every_row`, or
    they are laws and it `is_real`.
    `shortfall` weighs the slacks. `thrift` is a trace of cost that keeps units from running for nothing.
    """

    def __init__(self, model: Statement, fleet: Fleet, *, every_row: bool = False, is_real: bool = False) -> None:
        self._is_real = is_real
        self._every_row = every_row
        self.model = model
        self.fleet = fleet
        self.sizes = {asset: sum(vintage.size for vintage in vintages) for asset, vintages in fleet.items()}
        columns = [each for each in model.columns.values() if each.owner is None or each.owner in fleet]
        rows = [each for each in model.rows.values() if each.owner is None or each.owner in fleet]
        self.columns = _places({column: self.vintages(column) for column in columns})
        worn = {column.owner for column in columns if column.is_worn}
        by_vintage = [row for row in rows if row.is_share and row.owner in worn]
        self.rows = _places({row: fleet[row.owner] if row in by_vintage and row.owner else [None] for row in rows})
        self._fill_columns()
        self._fill_rows()
        self._fill_matrix()

    def vintages(self, column: Column) -> tuple[Vintage, ...]:
        if column.owner is None:
            return (Vintage(0.0),)
        return self.fleet[column.owner] if column.is_worn else (Vintage(self.sizes[column.owner]),)

    @cached_property
    def matrix(self) -> sp.csr_matrix:
        return self.entries.tocsr()

    @cached_property
    def caps(self) -> list[Cap]:
        caps = self.model.caps.items()
        return [Cap(row.name, self.rows[row][0].start, self.columns[slack][0].start) for row, slack in caps]

    @cached_property
    def usual_price(self) -> float:
        """Of a kWh that is served: the scale of the costs."""
        flows = [each for each in self.columns if each.flows and each.name[0] != "shed"]
        priced = [np.abs(each.cost).max() for each in flows if np.any(each.cost)]
        return max(float(np.median(priced or [0.0])), 0.01)

    @cached_property
    def usual_cost(self) -> float:
        """The scale of the year's cost: all demand at the usual price."""
        weight = float(np.mean(self.model.timeline.weights))
        return self.usual_price * max(weight * float(self.right[self.is_equation].sum()), HOURS_A_YEAR)

    @property
    def money(self) -> float:
        """The unit in which a solver is given costs, since its tolerances are absolute."""
        return self.usual_price * float(np.mean(self.model.timeline.weights))

    @cached_property
    def amount(self) -> float:
        """The same for kW."""
        return max(float(self.right[self.is_equation].max(initial=0.0)) / 1000.0, 1.0)

    @cached_property
    def penalty(self) -> float:
        """A price on the slacks well above what serving a kWh usually costs."""
        return _PENALTY * self.usual_price + 4.0 * max(float(np.max(each.cost)) for each in self.columns)

    @cached_property
    def thrift(self) -> Array:
        """Less for larger units: of two that cost the same, the larger runs first and is seldom underloaded."""
        thrift = np.zeros(len(self.cost))
        for column, places in self.columns.items():
            if column.owner is not None and any(np.any(flow.rate < 0) for flow in column.flows):
                least_kw = max(float(np.max(flow.least_kw)) for flow in column.flows)
                for place in places:
                    thrift[place] = (
                        _THRIFT / (1.0 + np.log1p(least_kw) / 4.0) * self.usual_price * self.model.timeline.weights
                    )
        return thrift

    def program(self, cost: Array, lower: Array, upper: Array) -> Program:
        row_lower = np.where(self.needed, self.right, -np.inf)
        row_upper = np.where(self.is_equation, self.right, np.inf)
        return Program(cost, lower, upper, np.zeros(len(cost), bool), row_lower, row_upper, self.matrix)

    def falls_short(self, x: Array) -> Mask:
        """By column: the slacks that are in use."""
        return (self.shortfall > 0) & (x > SLACK_NOISE)

    def largest(self, column: Column) -> float:
        """The highest upper bound of a block that has one vintage."""
        return float(self.upper[self.columns[column][0]].max())

    def total(self, x: Array, name: Name) -> Array:
        """A block of columns, summed over its vintages; zeros if the plant has no such block."""
        places = self.columns.get(self.model.columns[name], []) if name in self.model.columns else []
        return sum((x[place] for place in places), np.zeros(self.model.timeline.hours))

    def labels(
        self, blocks: Mapping[Column, list[slice]] | Mapping[Row, list[slice]]
    ) -> Iterator[tuple[Hashable, slice]]:
        """A name for each block that fits other plants too: an asset goes by its family, and its rank by size."""
        for block, places in blocks.items():
            for v, place in enumerate(places):
                name = tuple(self._ranks[part, v] if isinstance(part, Asset) else part for part in block.name)
                yield name, place

    @cached_property
    def _ranks(self) -> dict[tuple[Asset, int], Hashable]:
        by_size = sorted(
            ((asset, v) for asset, vintages in self.fleet.items() for v in range(len(vintages))),
            key=lambda each: -self.fleet[each[0]][each[1]].size,
        )
        families = [asset.family for asset, _ in by_size]
        return {each: (families[k], families[:k].count(families[k])) for k, each in enumerate(by_size)}

    def _fill_columns(self) -> None:
        count = _length(self.columns)
        self.cost, self.lower, self.upper, self.shortfall = np.zeros((4, count))
        self.column_hour = np.zeros(count, np.intp)
        for column, places in self.columns.items():
            weights = self.model.timeline.weights if column.span == "hour" else 1.0
            for vintage, place in zip(self.vintages(column), places, strict=True):
                self.cost[place] = column.cost * weights
                self.lower[place] = -np.inf if column.is_free else 0.0
                self.upper[place] = column.upper.at({column.owner: vintage.size} if column.owner else self.sizes)
                self.shortfall[place] = 0.0 if column.shortfall is None else column.shortfall * weights
                self.column_hour[place] = -1 if column.span == "year" else column.hours
        self.upper = self.upper.clip(0.0)

    def _fill_rows(self) -> None:
        count = _length(self.rows)
        self.right = np.zeros(count)
        self.is_equation, self.needed = np.zeros((2, count), bool)
        self.row_hour = np.zeros(count, np.intp)
        for row, places in self.rows.items():
            for v, place in enumerate(places):
                sizes = {row.owner: self.fleet[row.owner][v].size} if row.owner and len(places) > 1 else self.sizes
                self.right[place] = row.right.at(sizes)
                self.is_equation[place] = row.is_equation
                self.needed[place] = self._every_row or (self._is_real and row.is_law) or row.needed
                self.row_hour[place] = -1 if row.span == "year" else row.hours

    def _fill_matrix(self) -> None:
        """An inequality that nothing can break is not needed either."""
        none = np.empty(0, np.intp)
        parts = [(none, none, np.empty(0)), *self._coefficients()]
        rows, columns, values = (np.concatenate(each) for each in zip(*parts, strict=True))
        can_fall = np.zeros(len(self.right), bool)
        can_fall[rows[(values < 0) & (self.upper[columns] > 0)]] = True
        self.needed &= self.is_equation | can_fall | (self.right > 0)
        kept = self.needed[rows] & (values != 0)
        self.entries = sp.coo_matrix((values[kept], (rows[kept], columns[kept])), (len(self.right), len(self.cost)))

    def _coefficients(self) -> Iterator[tuple[Index, Index, Array]]:
        before = hours_before(self.model.timeline.edges)
        for column, places in self.columns.items():
            each = np.arange(len(column.hours))
            for term in column.terms:
                if term.row not in self.rows or not self.needed[self.rows[term.row][0]].any():
                    continue
                rows, columns = term.places or (each, before if term.is_lagged else each)
                row_places = self.rows[term.row]
                for v, (vintage, place) in enumerate(zip(self.vintages(column), places, strict=True)):
                    first_row = row_places[v if len(row_places) > 1 else 0].start
                    rate = term.rate * vintage.wear if term.is_worn else term.rate
                    yield first_row + rows, place.start + columns, np.broadcast_to(rate, len(rows))


def _places(copies: Mapping) -> dict:
    places = {}
    start = 0
    for block, vintages in copies.items():
        length = len(block.hours)
        places[block] = [slice(start + v * length, start + (v + 1) * length) for v in range(len(vintages))]
        start += length * len(vintages)
    return places


def _length(blocks: Mapping) -> int:
    return max((places[-1].stop for places in blocks.values()), default=0)

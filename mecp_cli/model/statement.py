"""The terms in which a component states itself.

A statement knows no sizes. Bounds and right-hand sides are `Amount`s, linear in the sizes of the assets, and nothing
else depends on a size. So one statement gives both the LP of any plant and the cut of any prices.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from mecp_cli.case.inputs import Array, Node, Variant
from mecp_cli.model.timeline import Timeline, Values
from mecp_cli.solvers.program import Index, Mask

Name = tuple[Hashable, ...]
"""Of a block: what it means, and whose it is. It is the same in every year."""
Span = Literal["hour", "month", "year"]


@dataclass(frozen=True)
class Allowance:
    """More of a limit than the workbook gives. It is 0 in every plan, and tells what a higher limit would allow."""

    limit: Literal["co2 cap", "import limit", "yearly limit"]
    carrier: str | None = None


@dataclass(frozen=True, eq=False)
class Asset:
    """Whatever has a size: all variants that run alike a kW or kWh, of which `example` is one.

    It takes up the `slots` of a plant's vector of sizes, one for each of its degrees of `wear`, the least first.
    """

    example: Variant | Allowance
    wear: Array = field(default_factory=lambda: np.ones(1))
    slots: slice = field(default_factory=lambda: slice(0, 1))

    @property
    def family(self) -> Hashable:
        """Assets of one family run much alike, so what is known of one is a good guess for another."""
        return self.example.family if isinstance(self.example, Variant) else self.example


Sizes = Mapping[Asset, float]


@dataclass(frozen=True, eq=False)
class Amount:
    """constant + Σ rate × the asset's size."""

    constant: Values = 0.0
    rates: tuple[tuple[Asset, Values], ...] = ()

    @classmethod
    def of(cls, asset: Asset, rate: Values = 1.0) -> "Amount":
        return cls(0.0, ((asset, rate),))

    @property
    def is_unlimited(self) -> bool:
        return not isinstance(self.constant, np.ndarray) and self.constant == np.inf

    def times(self, factor: Values) -> "Amount":
        return Amount(self.constant * factor, tuple((asset, rate * factor) for asset, rate in self.rates))

    def at_hours(self, hours: Index) -> "Amount":
        def then(values: Values) -> Values:
            return values[hours] if isinstance(values, np.ndarray) and values.ndim else values

        return Amount(then(self.constant), tuple((asset, then(rate)) for asset, rate in self.rates))

    def at(self, sizes: Sizes) -> Values:
        return sum((rate * sizes[asset] for asset, rate in self.rates if asset in sizes), self.constant)

    def least(self, largest: Sizes) -> Values:
        """With each size between 0 and its largest."""
        return -self.times(-1.0).most(largest)

    def most(self, largest: Sizes) -> Values:
        gains = (np.where(rate > 0, largest.get(asset, 0.0), 0.0) * rate for asset, rate in self.rates)
        return sum(gains, self.constant)


UNLIMITED = Amount(np.inf)


@dataclass(frozen=True, eq=False)
class Row:
    """A block of rows: Σ terms >= `right`, or equal to it. `hours` has an hour within the `span` of each.

    Every real schedule keeps all of them. An LP is only given those that are `needed`. A schedule's LP is
    given all that are `is_law`, which no on/off decision stands in for.
    A row that `is_share` lets some columns of its `owner` share the hour: Σ column / its upper bound <= 1.
    """

    name: Name
    hours: Index
    span: Span
    right: Amount
    is_equation: bool = False
    owner: Asset | None = None
    needed: Mask | bool = True
    is_share: bool = False
    is_law: bool = False


@dataclass(frozen=True, eq=False)
class Term:
    """A column's coefficients in a block of rows.

    They go hour by hour, unless `places` lists the row and the column of each. With `is_lagged`, a row takes the
    column of the hour before. With `is_worn`, they are multiplied by the wear of the column's owner.
    """

    row: Row
    rate: Values
    places: tuple[Index, Index] | None = None
    is_lagged: bool = False
    is_worn: bool = False


@dataclass(frozen=True, eq=False)
class Flow:
    """What a unit of a column brings to a node or, if negative, takes from it.

    `least_kw` is what arrives at least while the column is not 0.
    """

    node: Node
    rate: Values
    least_kw: Values = 0.0
    is_worn: bool = False


@dataclass(eq=False)
class Column:
    """A block of columns, from 0 to `upper`. `cost` and `co2_kg` are its effects, for a unit in one hour.

    A column without an upper bound names the row whose price gives way where the column would earn without end.
    A slack has a `shortfall` weight. It keeps an LP feasible, and is 0 in every real schedule.
    A free column may be negative, which nothing else lets it be: that only pins down a price.
    """

    name: Name
    hours: Index
    span: Span
    upper: Amount
    owner: Asset | None = None
    cost: Values = 0.0
    co2_kg: Values = 0.0
    flows: tuple[Flow, ...] = ()
    terms: list[Term] = field(default_factory=list)
    relief: Row | None = None
    shortfall: Values | None = None
    is_free: bool = False

    @property
    def is_worn(self) -> bool:
        return any(flow.is_worn for flow in self.flows)


@dataclass(frozen=True, eq=False)
class Status:
    """Whole units of `unit_size`. Each is off, or gives one of the `outputs`, from its `least_kw` to its `most_kw`.

    Where it is costly to start a unit, `on` is the size that runs, and `started` its rise from the hour before.
    """

    asset: Asset
    unit_size: float
    outputs: tuple[Column, ...]
    least_kw: tuple[float, ...]
    most_kw: tuple[Values, ...]
    on: Column | None = None
    started: Column | None = None


@dataclass(frozen=True, eq=False)
class Either:
    """Two kinds of flow at a node, of which an hour has only one. In the hours `tempting`, both at once may pay."""

    node: Node
    inflow: Column
    outflows: tuple[Column, ...]
    tempting: Mask


@dataclass(frozen=True, eq=False)
class Spill:
    """A `column` that eases a `row`, by at most the minimum loads of the units that run for the `outputs`."""

    column: Column
    row: Row
    outputs: tuple[Column, ...]


@dataclass(frozen=True, eq=False)
class Buffer:
    """level = keeps × the level before + gain × charge − drain × discharge. A slow one takes over a day to fill."""

    node: Node
    charge: Column
    discharge: Column
    level: Column
    keeps: float
    gain: float
    drain: float
    is_slow: bool


class Statement:
    """What the components have stated for a timeline. `constant` is the part of the cost that no column carries.

    `caps` are the rows over the whole year, each with its slack. `pools` are hourly rows that put a price on the trade
    of several nodes.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.columns: dict[Name, Column] = {}
        self.rows: dict[Name, Row] = {}
        self.statuses: list[Status] = []
        self.eithers: list[Either] = []
        self.spills: list[Spill] = []
        self.buffers: list[Buffer] = []
        self.caps: dict[Row, Column] = {}
        self.pools: list[Row] = []
        self._flows: dict[Node, list[tuple[Column, Flow]]] = {}
        self.constant = 0.0
        self._every_hour = np.arange(timeline.hours)

    def hours(self, span: Span) -> Index:
        if span == "hour":
            return self._every_hour
        return self.timeline.months.argmax(axis=1) if span == "month" else np.zeros(1, np.intp)

    def column(
        self,
        name: Name,
        upper: Amount = UNLIMITED,
        *,
        owner: Asset | None = None,
        cost: Values = 0.0,
        co2_kg: Values = 0.0,
        flows: tuple[Flow, ...] = (),
        span: Span = "hour",
    ) -> Column:
        column = self.columns[name] = Column(name, self.hours(span), span, upper, owner, cost, co2_kg, flows)
        for flow in flows:
            self._flows.setdefault(flow.node, []).append((column, flow))
        return column

    def row(
        self,
        name: Name,
        right: Amount | None = None,
        *,
        is_equation: bool = False,
        owner: Asset | None = None,
        needed: Mask | bool = True,
        span: Span = "hour",
        hours: Index | None = None,
        is_law: bool = False,
    ) -> Row:
        hours = self.hours(span) if hours is None else hours
        self.rows[name] = Row(name, hours, span, right or Amount(), is_equation, owner, needed, is_law=is_law)
        return self.rows[name]

    def slack(
        self,
        name: Name,
        weight: Values,
        *,
        owner: Asset | None = None,
        flows: tuple[Flow, ...] = (),
        span: Span = "hour",
    ) -> Column:
        column = self.column(name, owner=owner, flows=flows, span=span)
        column.shortfall = weight
        return column

    def rule(self, name: Name, owner: Asset, right: Amount | None = None) -> Row:
        """Hourly rows of one asset: Σ terms >= right. Their slack lets on/off decisions be tried that break them."""
        row = self.row(name, right, owner=owner, is_law=True)
        self.slack((f"breach of {name[0]}", *name[1:]), 1.0, owner=owner).terms.append(Term(row, 1.0))
        return row

    def share(self, owner: Asset, columns: tuple[Column, ...], needed: Mask | bool = True) -> None:
        """Σ column / its upper bound <= 1, for columns that are bounded by the owner's size alone."""
        row = Row(("share", owner), self._every_hour, "hour", Amount.of(owner, -1.0), False, owner, needed, True)
        self.rows[row.name] = row
        for column in columns:
            most = np.asarray(column.upper.at({owner: 1.0}))
            column.terms.append(Term(row, np.divide(-1.0, most, out=np.zeros(most.shape), where=most > 0)))

    @cached_property
    def lagged_columns(self) -> list[Column]:
        """Once all is stated."""
        return [column for column in self.columns.values() if any(term.is_lagged for term in column.terms)]

    def flows_at(self, node: Node) -> list[tuple[Column, Flow]]:
        return list(self._flows.get(node, ()))

"""The columns and rows of a dispatch LP, named so that a basis fits other years and plants."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.case.physics import Mode
from mecp_cli.operation.fleet import Bank, Units
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.program import Builder, Index, Mask

NONE: Index = np.empty(0, np.intp)
Span = Literal["hour", "month", "year"]


@dataclass(frozen=True, eq=False)
class Block:
    """Columns or rows of one meaning. Each lies within one `span`. `places` are their hours, or else below 12."""

    index: Index
    places: Index
    span: Span = "hour"

    @property
    def hourly(self) -> bool:
        return self.span == "hour"


@dataclass(frozen=True, eq=False)
class Flow:
    """kW of a carrier for each unit of `columns`, by hour. `least_kw` is what one running unit gives at least."""

    columns: Index
    rate: Array | float
    most_kw: Array | float
    least_kw: Array | float = 0.0


@dataclass(eq=False)
class Bus:
    """One carrier's flows on site, and its trade. Blocks that the carrier does not have are empty.

    `demand` is what the measures leave. `shed` is the part of it that may go unserved, and counts among the `supplies`;
    `unserved` and `surplus` are slacks.
    """

    carrier: Carrier
    demand: Array
    supplies: list[Flow] = field(default_factory=list)
    uses: list[Flow] = field(default_factory=list)
    bought: Index = field(default_factory=lambda: NONE)
    sold: Index = field(default_factory=lambda: NONE)
    dumped: Index = field(default_factory=lambda: NONE)
    shed: Index = field(default_factory=lambda: NONE)
    unserved: Index = field(default_factory=lambda: NONE)
    surplus: Index = field(default_factory=lambda: NONE)

    @property
    def most_used_kw(self) -> Array:
        return self.demand + sum(flow.most_kw for flow in self.uses)

    @property
    def most_supplied_kw(self) -> Array:
        return np.zeros(len(self.demand)) + sum(flow.most_kw for flow in self.supplies)

    @property
    def inflows(self) -> list[Flow]:
        return [
            *self.supplies,
            *(Flow(columns, 1.0, np.inf) for columns in (self.bought, self.unserved) if len(columns)),
        ]

    @property
    def flows(self) -> list[tuple[Index, Array | float]]:
        """The terms of its balance: what each column adds to the carrier."""
        terms = [(flow.columns, flow.rate) for flow in self.inflows] + [(f.columns, -f.rate) for f in self.uses]
        return terms + [(columns, -1.0) for columns in (self.sold, self.dumped, self.surplus) if len(columns)]


@dataclass(frozen=True, eq=False)
class DeviceColumns:
    key: Hashable
    units: Units
    modes: tuple[Mode, ...]
    output: tuple[Index, ...]


@dataclass(frozen=True, eq=False)
class BankColumns:
    key: Hashable
    bank: Bank
    power_kw: float
    charge: Index
    discharge: Index
    level: Index


class Layout:
    """A program under construction, with its blocks by name."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.builder, self.weights = timeline, Builder(), timeline.weights
        self.columns: dict[Hashable, Block] = {}
        self.rows: dict[Hashable, Block] = {}
        self._every_hour = np.arange(timeline.hours)

    def hourly(self, key: Hashable, cost: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> Index:
        """A column for each hour."""
        index = self.builder.columns(self.timeline.hours, self.weights * np.asarray(cost), upper=upper)
        self.columns[key] = Block(index, self._every_hour)
        return index

    def monthly(self, key: Hashable, cost: ArrayLike = 0.0) -> Index:
        """A column for each month."""
        self.columns[key] = Block(self.builder.columns(12, cost), np.arange(12), "month")
        return self.columns[key].index

    def yearly(self, key: Hashable) -> Index:
        """One column."""
        self.columns[key] = Block(self.builder.columns(1), np.arange(1), "year")
        return self.columns[key].index

    def rule(
        self, key: Hashable, flows: Sequence[tuple[Index, ArrayLike]], lower: ArrayLike, when: Mask | None
    ) -> None:
        """Σ rate × column >= lower in the hours `when`; with None, equal to it in every hour."""
        hours = self._every_hour if when is None else np.flatnonzero(when)

        def then(values: ArrayLike) -> ArrayLike:
            return np.asarray(values)[hours] if np.ndim(values) else values

        rows = self.builder.rows(len(hours), then(lower), then(lower) if when is None else np.inf)
        self.rows[key] = Block(rows, hours)
        for columns, rate in flows:
            if len(columns):
                self.builder.add(rows, columns[hours], then(rate))

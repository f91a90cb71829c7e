"""All cuts found so far, by year, and which of them the investment model is working with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.cuts import Cut
from mecp_cli.models.program import Index, Mask
from mecp_cli.models.values import Values


@dataclass(eq=False)
class Entry:
    """`used` is the number of the last solve in which the cut was wanted, or None if it never was."""

    w: int
    values: Values
    cut: Cut
    used: int | None = None


class YearCuts:
    """One year's entries as arrays. `links` are the coefficients on the week's CO2 and its highest purchases."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.w: Index = np.array([entry.w for entry in entries])
        self.for_cost: Mask = np.array([entry.cut.for_cost for entry in entries])
        self.constant: Array = np.array([entry.cut.constant for entry in entries])
        self.earnings: Array = np.array([entry.cut.earnings for entry in entries])
        self.links: Array = np.array([[entry.cut.co2, *entry.cut.rents.ravel()] for entry in entries])

    @cached_property
    def scale(self) -> Array:
        """Feasibility cuts have no natural unit; dividing by this puts them in about kW."""
        largest = np.maximum(self.earnings.max(axis=1, initial=0.0), self.links.max(axis=1))
        return np.where(self.for_cost | (largest < 1e-9), 1.0, largest)

    def strongest(self, values: Array, among: Mask, count: int = 1) -> Index:
        """For each week and each kind of cut, the `count` entries with the highest values."""
        rows = np.flatnonzero(among)
        groups = 2 * self.w[rows] + self.for_cost[rows]
        order = np.lexsort((-values[rows], groups))
        rank = np.arange(len(rows)) - np.searchsorted(groups[order], groups[order])
        return rows[order[rank < count]]


class CutPool:
    def __init__(self, years: int) -> None:
        self.entries: list[list[Entry]] = [[] for _ in range(years)]
        self._arrays: dict[int, YearCuts] = {}

    def add(self, y: int, entry: Entry) -> None:
        self.entries[y].append(entry)
        self._arrays.pop(y, None)

    def __getitem__(self, y: int) -> YearCuts:
        if y not in self._arrays:
            self._arrays[y] = YearCuts(self.entries[y])
        return self._arrays[y]

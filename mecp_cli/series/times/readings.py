"""The records that pass between the steps of reading a series. Times are whole minutes since 1970."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import Findings
from mecp_cli.series.times.dates import Ints

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Times:
    """The stamps as `written`, and their minutes east of UTC if known. `local` is that of a local time beside them."""

    written: Ints
    offset: Ints | None = None
    local: Ints | None = None
    marks: Literal["start", "end"] | None = None
    has_year: bool = True
    column: int = 0


@dataclass(frozen=True, eq=False)
class Readings:
    """Each reading lasts `minutes` from `start`, on a clock `offset` minutes east of UTC if that is known.

    `values` has a column for each series, with NaN for no reading, and `columns` has the same shape: with `rows`
    and `source`, which indexes `sources`, it says where each value stood. A `failed` series had unreadable cells.
    """

    start: Ints
    minutes: Ints
    offset: Ints | None
    values: Array
    rows: Ints
    columns: Ints
    source: Ints
    sources: Sequence[Findings]
    failed: Sequence[bool]
    has_year: bool
    stamped_at_end: bool

    @property
    def has_value(self) -> Flags:
        return np.asarray(~np.isnan(self.values).all(axis=1))

    def take(self, which: Ints | Flags) -> "Readings":
        return replace(
            self,
            start=self.start[which],
            minutes=self.minutes[which],
            offset=None if self.offset is None else self.offset[which],
            values=self.values[which],
            rows=self.rows[which],
            columns=self.columns[which],
            source=self.source[which],
        )

    def where(self, reading: int, series: int = 0) -> tuple[Findings, int, int]:
        return self.sources[self.source[reading]], int(self.rows[reading]), int(self.columns[reading, series])

    def place(self, reading: int, series: int = 0) -> str:
        """The cell or line, with its file if there are several."""
        findings, row, column = self.where(reading, series)
        return f"{findings.source} " * (len(self.sources) > 1) + findings.place(row, column)

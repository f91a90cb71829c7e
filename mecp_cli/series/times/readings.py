"""The records that pass between the steps of reading a series. Times are whole minutes since 1970."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import Findings
from mecp_cli.series.times.clocks import Flags, Ints
from mecp_cli.series.times.zones import NamedZone


@dataclass(frozen=True, eq=False)
class Times:
    """The stamps as `written`, and their minutes east of UTC if known. `local` is that of a local time beside them.

    Stamps with no offset may have a `zone`. `counted` times come from the number of rows, not from stamps.
    """

    written: Ints
    offset: Ints | None = None
    local: Ints | None = None
    marks: Literal["start", "end"] | None = None
    has_year: bool = True
    column: int = 0
    zone: NamedZone | None = None
    counted: bool = False


@dataclass(frozen=True, eq=False)
class Readings:
    """Each reading lasts `minutes` from `start`, on a clock `offset` minutes east of UTC if that is known.

    `values` has a column for each series, with NaN for no reading, and `columns` has the same shape: with `rows`
    and `source`, which indexes `sources`, it says where each value stood. A `failed` series had unreadable cells.
    `amounts` tells which series were given as an amount a step. In an `uneven` log, `minutes` is the usual step, or 0.
    `clock` is a zone whose clock changes the stamps showed.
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
    amounts: Sequence[bool]
    zone: NamedZone | None = None
    uneven: bool = False
    clock: ZoneInfo | None = None
    counted: bool = False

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

    def as_written(self) -> Ints:
        """The readings in the order of their files' rows, oldest first."""
        order = np.lexsort((self.rows, self.source))
        moves = np.diff(self.start[order])
        return order[::-1] if (moves < 0).sum() > (moves > 0).sum() else order

    def where(self, reading: int, series: int = 0) -> tuple[Findings, int, int]:
        return self.sources[self.source[reading]], int(self.rows[reading]), int(self.columns[reading, series])

    def place(self, reading: int, series: int = 0) -> str:
        """The cell or line, with its file if there are several."""
        findings, row, column = self.where(reading, series)
        return f"{findings.source} " * (len(self.sources) > 1) + findings.place(row, column)

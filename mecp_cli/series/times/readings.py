"""The record that passes between the steps of reading a series. Times are whole minutes since 1970."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NoReturn
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import Level
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.times.clocks import Flags, Ints
from mecp_cli.series.times.zones import NamedZone
from mecp_cli.series.uses import Scale

_FOR_EACH_READING = ("start", "minutes", "values", "rows", "columns", "source", "offset", "local")


@dataclass(frozen=True, eq=False)
class Readings:
    """Each reading lasts `minutes` from `start`. Until its steps are known, `start` is the stamp as written."""

    start: Ints
    minutes: Ints  # in a log, the usual step or 0
    values: Array  # a column for each series, with NaN for no reading
    rows: Ints  # where each value stood: in this row,
    columns: Ints  # this column,
    source: Ints  # and this one of `sources`
    sources: Sequence[Findings]
    scales: Sequence[Scale] = ()
    failed: Sequence[bool] = ()  # a series with unreadable cells
    time_column: int = 0
    offset: Ints | None = None  # minutes east of UTC
    local: Ints | None = None  # the same, of a local time beside stamps in UTC
    zone: NamedZone | None = None  # of stamps with no offset
    clock: ZoneInfo | None = None  # a zone whose clock changes the stamps showed
    marks: Literal["start", "end"] | None = None  # as the file or the user says
    stamped_at_end: bool = False
    has_year: bool = True
    is_log: bool = False  # its rows come at uneven times
    counted: bool = False  # the times come from the number of rows

    @classmethod
    def stamped(cls, start: Ints, rows: Sequence[int] | Ints, findings: Findings, **known: Any) -> "Readings":
        zeros = np.zeros_like(start)
        return replace(cls(start, zeros, np.zeros((len(start), 0)), np.array(rows), zeros, zeros, [findings]), **known)

    @property
    def instant(self) -> Ints:
        return self.start if self.offset is None else self.start - self.offset

    @property
    def stamp(self) -> Ints:
        return self.start + self.minutes * self.stamped_at_end

    @property
    def has_value(self) -> Flags:
        return np.asarray(~np.isnan(self.values).all(axis=1))

    @property
    def amounts(self) -> list[bool]:
        """Which series were given as an amount a step."""
        return [scale.a_step for scale in self.scales]

    def take(self, which: Ints | Flags) -> "Readings":
        return replace(self, **{name: array[which] for name, array in self._arrays().items()})

    def followed_by(self, others: Sequence["Readings"]) -> "Readings":
        parts = [part._arrays() for part in (self, *others)]
        joined: dict[str, Any] = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return replace(self, **joined)

    def _arrays(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FOR_EACH_READING if getattr(self, name) is not None}

    def as_written(self) -> Ints:
        """The readings in the order of their files' rows, oldest first."""
        order = np.lexsort((self.rows, self.source))
        moves = np.diff(self.start[order])
        return order[::-1] if (moves < 0).sum() > (moves > 0).sum() else order

    def add(self, level: Level, message: str, reading: int | np.intp = 0, series: int | None = None) -> None:
        """Tell it at a value's cell or, with no `series`, at the reading's time."""
        column = self.time_column if series is None else self.columns[reading, series]
        self.sources[self.source[reading]].add(level, message, self.rows[reading], column)

    def refuse(self, message: str, reading: int | np.intp = 0, series: int | None = None) -> NoReturn:
        self.add("error", message, reading, series)
        raise Refused(self.sources[0].problems)

    def place(self, reading: int, series: int = 0) -> str:
        """The cell or line, with its file if there are several."""
        findings = self.sources[self.source[reading]]
        file = f"{findings.source} " if len(self.sources) > 1 else ""
        return file + findings.place(self.rows[reading], self.columns[reading, series])

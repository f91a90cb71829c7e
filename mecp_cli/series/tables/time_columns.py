"""Which columns of a table tell the time, and in what way."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from mecp_cli.series import words
from mecp_cli.series.cells import Cell, Row, cell_at, clean
from mecp_cli.series.numbers import is_number, read_number
from mecp_cli.series.times.clocks import DAY
from mecp_cli.series.times.stamps import Stamp, date_stamp, read_stamp
from mecp_cli.series.times.zones import NamedZone, offset_in, zone_in

Kind = Literal["date", "clock", "number", "text"]

_ZONE_NOTE = re.compile(
    r"(?:time ?zone|zeitzone|fuso orario|fuseau horaire|zona horaria|tijdzone"
    r"|(?:times?(?:stamps?)?|zeiten|zeitangaben) (?:are |is )?(?:given |shown )?in)\W*(.{2,30})",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class TimeColumns:
    """Column numbers by their job. With none of `date` and `month`, the rows have no dates.

    `date` may hold the time of day too; if not, `clock` holds it, as a time or as the number of the period, or each
    of the `slots` columns holds one period of the day. `local` is local time beside a `date` in UTC. `zone` is the
    one that a header, a column or a note names. `columns` is all of these and any that repeat them.
    """

    date: int | None = None
    clock: int | None = None
    year: int | None = None
    month: int | None = None
    day: int | None = None
    minute: int | None = None
    local: int | None = None
    counter: int | None = None
    slots: tuple[int, ...] = ()
    marks: Literal["start", "end"] | None = None
    zone: NamedZone | None = None
    unreadable: int | None = None
    columns: frozenset[int] = frozenset()

    @property
    def key(self) -> int | None:
        """A column that every reading fills."""
        return next((c for c in (self.clock, self.date, self.month, self.counter) if c is not None), None)


def kind_of(cell: Cell) -> Kind | None:
    """None for a blank or a missing reading."""
    if words.is_missing(cell):
        return None
    if stamp := read_stamp(cell):
        return "date" if stamp.date else "clock"
    return "number" if is_number(cell) else "text"


def find_time_columns(
    sample: Sequence[Row],
    kinds: Mapping[int, Kind],
    headers: Mapping[int, str],
    is_name: Callable[[str], bool],
    preamble: Sequence[Row],
) -> TimeColumns:
    """Decide from some rows, most of them in a run. Columns that `is_name` knows are never taken for time."""
    free = {c: kind for c, kind in kinds.items() if c not in headers or not is_name(headers[c])}
    shape = _Shape(sample, free, headers, {c: words.words_of(text) for c, text in headers.items()})
    dates = [c for c in free if free[c] == "date" or shape.holds_numeric_dates(c)]
    time = _dated(shape, dates, preamble) if dates else _in_parts(shape) or _undated(shape)
    if time.key is not None and time.local is None:
        time = replace(time, zone=_stated_zone(shape, time, preamble))
    counters = {c for c in free if c not in headers and c == min(kinds) and len(kinds) > 1 and shape.counts(c, 0.95)}
    empty = {c for c in headers if c not in kinds and shape.words[c] & (words.DATE | words.CLOCK)}
    return replace(time, columns=time.columns | counters | {c for c in empty if not is_name(headers[c])})


@dataclass(frozen=True)
class _Shape:
    sample: Sequence[Row]
    kinds: Mapping[int, Kind]
    headers: Mapping[int, str]
    words: Mapping[int | None, frozenset[str]]

    def says(self, column: int | None, vocabulary: frozenset[str]) -> bool:
        return bool(self.words.get(column, frozenset()) & vocabulary)

    def marks(self, column: int | None) -> Literal["start", "end"] | None:
        return "start" if self.says(column, words.START) else "end" if self.says(column, words.END) else None

    def named(self, vocabulary: frozenset[str]) -> int | None:
        """The first column of numbers whose header is such a word, and not `kWh per hour`."""
        allowed = words.TIME | words.MINUTE | words.START | words.END | {"of", "the", "settlement", "utc", "local", "h"}
        found = (c for c, kind in self.kinds.items() if kind == "number" and self.says(c, vocabulary))
        return next((c for c in found if self.words[c] <= allowed or self.counts(c, 0.6)), None)

    def numbers(self, column: int) -> list[float]:
        cells = (cell_at(row, column) for row in self.sample)
        return [read_number(cell, ".") for cell in cells if is_number(cell)]

    def stamps(self, column: int) -> list[Stamp | None]:
        return [date_stamp(cell_at(row, column)) for row in self.sample]

    def counts(self, column: int, share: float) -> bool:
        """Whether the column goes up or down by one from row to row, in the run at the sample's start."""
        steps = [abs(b - a) == 1 for a, b in pairwise(self.numbers(column)[:100])]
        return len(steps) > 2 and sum(steps) >= share * len(steps)

    def holds_numeric_dates(self, column: int) -> bool:
        if self.kinds[column] != "number":
            return False
        numbers = self.numbers(column)
        said = self.says(column, words.DATE | words.CLOCK | words.DAY)
        compact = not self.headers and column == min(self.kinds) and len(self.kinds) > 1 and min(numbers) > 1.9e7
        return (said or compact) and sum(date_stamp(n) is not None for n in numbers) > 0.8 * len(numbers)


def _dated(shape: _Shape, dates: list[int], preamble: Sequence[Row]) -> TimeColumns:
    timed = [c for c in dates if len({stamp.minute for stamp in shape.stamps(c) if stamp}) > 1]
    clocks = [c for c, kind in shape.kinds.items() if kind == "clock"]
    if timed:
        return _stamped(shape, timed, dates, clocks)
    if clocks:
        clock = next((c for c in clocks if shape.says(c, words.START)), clocks[0])
        marks = "start" if len(clocks) > 1 else shape.marks(clock)
        return TimeColumns(date=dates[0], clock=clock, marks=marks, columns=frozenset(dates[:2] + clocks))
    numbers = [c for c, kind in shape.kinds.items() if kind == "number" and c not in dates]
    one_a_day = len({stamp.date for stamp in shape.stamps(dates[0]) if stamp}) > len(shape.sample) / 8
    if one_a_day and len(numbers) >= 23:
        return TimeColumns(date=dates[0], slots=_slots(shape, numbers), columns=frozenset(dates[:1]))
    period = shape.named(words.HOUR | words.CLOCK)
    if period is None:
        period = next((c for c in numbers if shape.counts(c, 0.8) and max(shape.numbers(c)) <= 300), None)
    minute = shape.named(words.MINUTE)
    used = frozenset(c for c in (dates[0], period, minute) if c is not None)
    return TimeColumns(date=dates[0], clock=period, minute=minute, marks=shape.marks(period), columns=used)


def _stamped(shape: _Shape, timed: list[int], dates: list[int], clocks: list[int]) -> TimeColumns:
    """Whole stamps. A second column of them is the end of the step, local time, or no concern of ours."""
    lags = {c: lag for c in timed if (lag := _lag(shape, timed[0], c)) is not None} or {timed[0]: 0}
    utc = [c for c in lags if _is_utc(shape, c)]
    local = [c for c in lags if c not in utc]
    same_clock = utc or local
    date = min(same_clock, key=lambda c: lags[c]) if len(same_clock) == 2 else same_clock[0]
    has_end = any(0 < lags[c] - lags[date] <= 60 for c in same_clock)
    return TimeColumns(
        date=date,
        local=min(local, key=lambda c: lags[c]) if utc and local else None,
        marks="start" if has_end else shape.marks(date),
        columns=frozenset([*lags, *clocks, *(c for c in dates if c not in timed)]),
    )


def _lag(shape: _Shape, first: int, other: int) -> int | None:
    """By how many minutes `other` is mostly later than `first`, or None if they do not run side by side."""
    pairs = [(a, b) for a, b in zip(shape.stamps(first), shape.stamps(other), strict=True) if a and b and a.date]
    lags = sorted(
        (b.minute or 0) - (a.minute or 0) for a, b in pairs if a.date and b.date and a.date.days == b.date.days
    )
    return lags[len(lags) // 2] if 3 * len(lags) > len(pairs) and abs(lags[len(lags) // 2]) < DAY else None


def _is_utc(shape: _Shape, column: int) -> bool:
    """By its header, or, in a file with a `local_time` beside it, by being the other one."""
    beside_local = any("local" in said for said in shape.words.values()) and "local" not in shape.words.get(column, ())
    is_zulu = {stamp.offset for stamp in shape.stamps(column) if stamp} == {0}
    return is_zulu or beside_local or offset_in(shape.headers.get(column, "")) == 0


def _slots(shape: _Shape, numbers: list[int]) -> tuple[int, ...]:
    """The columns of a day a row: those whose header is a time or has a number, which a total's has not."""
    if not shape.headers:
        return tuple(range(numbers[0], numbers[-1] + 1))
    labelled = {c: re.sub(r"[\d:.]+", "#", text).casefold() for c, text in shape.headers.items()}
    forms = [labelled[c] for c in numbers if c in labelled]
    usual = max(forms, key=forms.count, default="")
    like = [c for c, form in labelled.items() if form == usual or read_stamp(shape.headers[c])]
    # Excel stores a header of 24:00 as a day and not as a time, so it is unlike the rest.
    after = max(like, default=0) + 1
    return (*like, after) if shape.headers.get(after, "").startswith(("1 day", "1900-01-01")) else tuple(like)


def _in_parts(shape: _Shape) -> TimeColumns | None:
    year, month, day = (shape.named(vocabulary) for vocabulary in (words.YEAR, words.MONTH, words.DAY))
    clock = next((c for c, kind in shape.kinds.items() if kind == "clock"), shape.named(words.HOUR | words.CLOCK))
    if month is None or day is None or clock is None:
        return None
    minute = shape.named(words.MINUTE)
    used = frozenset(c for c in (year, month, day, clock, minute) if c is not None)
    return TimeColumns(clock=clock, year=year, month=month, day=day, minute=minute, columns=used)


def _undated(shape: _Shape) -> TimeColumns:
    """Rows may still be numbered. A Time column that is not a count holds dates that we cannot read."""
    timelike = [c for c in shape.kinds if shape.says(c, words.DATE | words.CLOCK | words.HOUR)]
    counter = next((c for c in timelike if shape.counts(c, 0.9)), None)
    if counter is not None:
        return TimeColumns(counter=counter, columns=frozenset([counter]))
    for c, kind in shape.kinds.items():
        has_stamps = any(re.search(r"\d[:/.-]\d+[:/.-]\d|\d:\d\d", clean(cell_at(row, c))) for row in shape.sample)
        is_named = shape.says(c, words.DATE | words.CLOCK) and (kind == "text" or shape.words[c] <= words.TIME)
        if (kind == "clock" or (kind == "text" and has_stamps) or is_named) and not shape.says(c, words.FREE_TEXT):
            return TimeColumns(unreadable=c)
    return TimeColumns()


def _stated_zone(shape: _Shape, time: TimeColumns, preamble: Sequence[Row]) -> NamedZone | None:
    """From the header of a time column, a column of zones, or a note on the time zone. PVGIS's stamps are in UTC."""
    if time.date is not None and re.fullmatch(r"\d{8}:\d{4}", clean(cell_at(shape.sample[0], time.date))):
        return NamedZone("UTC")
    said = [shape.headers.get(c, "") for c in (time.date, time.clock) if c is not None]
    for c, kind in shape.kinds.items():
        if kind == "text" and shape.says(c, words.ZONE):
            said.append("/".join(sorted({clean(cell_at(row, c)) for row in shape.sample} - {""})))
    notes = (" ".join(map(clean, row))[:2000] for row in preamble[:300])
    said += [match[1] for note in notes if (match := _ZONE_NOTE.search(note))]
    return next((zone for text in said if (zone := zone_in(text))), None)

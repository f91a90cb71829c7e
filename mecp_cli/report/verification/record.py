"""The hidden sheet that lets a report be checked alone: the inputs as used, where things are, and the seals.

It is JSON, packed and cut into cells. Field names are part of the report's format, those of `Case` and `Week` too:
give a new field a default, or raise `FORMAT_VERSION` and keep reading the old ones.

Format 2 holds each long array once, however many scenarios share it.
Format 3 holds the readings of every year, claims every figure that follows from them, and counts the others.
"""

import base64
import json
import zlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import (
    HOURS_A_YEAR,
    Array,
    Carrier,
    Case,
    Connection,
    Device,
    Existing,
    Limit,
    Link,
    Load,
    Measure,
    Outage,
    PeakCharge,
    PriceStep,
    Rate,
    Settings,
    Sharing,
    Site,
    Store,
)
from mecp_cli.problems import InputError
from mecp_cli.report.kit.book import Book, Formula, Value
from mecp_cli.report.kit.style import Look
from mecp_cli.report.verification.claims import Claim, Sum
from mecp_cli.report.verification.seals import Seal
from mecp_cli.results.audit import waived
from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.checks.readings import Totals
from mecp_cli.results.hourly import Key
from mecp_cli.weeks.week import Week

FORMAT_VERSION = 3
SHEET, MARK = "Record", "mecp report, format version"
NOTE = "What `mecp verify` needs to check this report. Leave this sheet as it is."
CHOSEN = "Chosen"  # marks the plan's lines that the inputs do not dictate
FREELY_SIZED = "Sized freely"  # stands for the units of such a line, which its size gives
ALREADY, NEVER = "Before the plan", "Never"  # stand for the year in which a connection begins or ends
CELL_LENGTH = 8000
LARGEST_UNPACKED = 2**30
LONG_ARRAY = 1000


@dataclass(frozen=True)
class Printed:
    """The claims of one sheet, each as the fields of a `Showing`."""

    sheet: str
    claims: tuple[tuple[Any, ...], ...]


@dataclass(frozen=True)
class ScheduleColumn:
    """One quantity. A column of plant is used by its `vintages` in turn, each from its first year to its last."""

    kind: str
    name: str
    vintages: tuple[tuple[int, int], ...]
    decimals: int

    def key(self, year: int) -> Key | None:
        """What the column holds in a calendar year; None while it is empty."""
        if not self.vintages:
            return Key(self.kind, self.name)
        return next((Key(self.kind, self.name, first) for first, last in self.vintages if first <= year <= last), None)


@dataclass(frozen=True)
class ScheduleSheet:
    """Plan years `ys`, one after the other from `first_row`. `columns` start at `first_column`.

    The sheet of an `outage` holds its hours, which are `period`, in place of the year's.
    """

    sheet: str
    first_row: int
    first_column: int
    ys: tuple[int, ...]
    columns: tuple[ScheduleColumn, ...]
    outage: Outage | None = None
    period: Week | None = None


@dataclass(frozen=True, eq=False)
class ScenarioRecord:
    """`weeks` are the whole year or the representative weeks. `readings` has each one's values by plan year.

    A plant that is given may be reported as one that `falls_short` of the demand, or `breaks_rules`.
    Its case has one weather, which has the `share` that the `other_weather` leaves.
    """

    case: Case
    weeks: tuple[Week, ...]
    schedules: tuple[ScheduleSheet, ...]
    readings: tuple[tuple[Key, Array], ...] | None = None
    lower_bound: float | None = None
    falls_short: bool = False
    breaks_rules: bool = False
    alone_costs: Mapping[str, float | None] = field(default_factory=dict)
    share: float = 1.0
    other_weather: tuple["ScenarioRecord", ...] = ()

    @property
    def checked_case(self) -> Case:
        return waived(self.case, demand=self.falls_short, rules=self.breaks_rules)

    @property
    def in_other_weather(self) -> Iterator["ScenarioRecord"]:
        """With the very variants of its own case, which its plan has."""
        for other in self.other_weather:
            own = other.case
            case = replace(self.case, settings=own.settings, carriers=own.carriers, series=own.series)
            yield replace(other, case=replace(case, weather=own.weather))

    def readings_of(self, y: int) -> Totals:
        return {key: Amount(float(by_year[y])) for key, by_year in self.readings or () if by_year[y]}


@dataclass(frozen=True, eq=False)
class FuturesRecord:
    """A scenario whose `branches` are recorded as scenarios, by future. The bound is on their objective."""

    branches: Mapping[str, str]
    probabilities: tuple[float, ...]
    lower_bound: float | None


@dataclass(frozen=True, eq=False)
class Record:
    """`unclaimed` counts, by sheet, the numbers that are in no `printed` claim."""

    baseline: str
    scenarios: tuple[ScenarioRecord, ...]
    printed: tuple[Printed, ...]
    seals: tuple[Seal, ...]
    formulas: tuple[Formula, ...] = ()
    unclaimed: Mapping[str, int] | None = None
    futures: tuple[FuturesRecord, ...] = ()


_KINDS = (Record, ScenarioRecord, ScheduleSheet, ScheduleColumn, Printed, Seal, Formula, Claim, Sum, Key, Week)
_CASE_KINDS = (Case, Settings, Carrier, PeakCharge, PriceStep, Device, Store, Measure, Existing, Limit, Outage, Rate)
_OTHER_KINDS = (Connection, Site, Load, Link, Sharing, FuturesRecord)
_BY_NAME: Mapping[str, Any] = {kind.__name__: kind for kind in (*_KINDS, *_CASE_KINDS, *_OTHER_KINDS)}


def without_the_year(case: Case) -> Case:
    """The checks on the plan need only the hours of the extremes and of a Reserve's peak. The others read `weeks`."""
    hours = {int(extreme(each)) for each in case.series.values() for extreme in (np.argmin, np.argmax)}
    for demand in (each.demand_kw for each in case.carriers if each.reserve is not None):
        if demand is not None:
            kw = demand.over(int(demand.by_year.argmax()), case.series, HOURS_A_YEAR)
            hours.update(np.flatnonzero(kw == kw.max()).tolist())
    return replace(case, series={name: each[sorted(hours)] for name, each in case.series.items()})


def by_reading(years: Sequence[Totals]) -> tuple[tuple[Key, Array], ...]:
    keys = dict.fromkeys(key for readings in years for key in readings)
    return tuple((key, np.array([readings.get(key, Amount()).value for readings in years])) for key in keys)


def write_record(book: Book, record: Record) -> None:
    sheet, look = book.add_sheet(SHEET), Look(wrap=False)
    sheet.hidden = True
    packed = base64.b64encode(zlib.compress(json.dumps(_plain(record, {}), separators=(",", ":")).encode())).decode()
    first_row: list[Value] = [MARK, FORMAT_VERSION, NOTE]
    for column, value in enumerate(first_row, 1):
        sheet.put(1, column, value, look)
    for row, start in enumerate(range(0, len(packed), CELL_LENGTH), 2):
        sheet.put(row, 1, packed[start : start + CELL_LENGTH], look)


def read_record(rows: Sequence[Sequence[object]], file_name: str) -> Record | None:
    """None where the record is damaged. Raises `InputError` for what is no report, or one of a later format."""
    mark, version = [*rows[0], None, None][:2] if rows else (None, None)
    if mark != MARK or not isinstance(version, int | float):
        raise InputError(
            f"{file_name} is not a report of mecp solve, or its hidden sheet {SHEET} was removed. "
            "Give the report as it was written."
        )
    if version > FORMAT_VERSION:
        raise InputError(f"{file_name} is a report of format {version:g}, newer than this mecp reads. Update mecp.")
    try:
        unpacker = zlib.decompressobj()
        text = unpacker.decompress(base64.b64decode("".join(str(row[0]) for row in rows[1:])), LARGEST_UNPACKED)
        record = json.loads(text, object_hook=partial(_restored, [])) if unpacker.eof else None
    except (ValueError, TypeError, LookupError, zlib.error):
        return None
    return record if isinstance(record, Record) else None


def _plain(value: Any, seen: dict[Hashable, int]) -> Any:
    """Every JSON object has one key, which names what it stands for. `seen` numbers the long arrays so far."""
    if is_dataclass(value):
        return {type(value).__name__: [[each.name, _plain(getattr(value, each.name), seen)] for each in fields(value)]}
    if isinstance(value, Claim | Sum | Key):
        return {type(value).__name__: [_plain(each, seen) for each in value]}
    if isinstance(value, np.ndarray):
        return _plain_array(value, seen)
    if isinstance(value, Mapping):
        return {"mapping": [[key, _plain(each, seen)] for key, each in value.items()]}
    if isinstance(value, frozenset):
        return {"set": sorted(value)}
    if isinstance(value, tuple | list):
        return {"tuple": [_plain(each, seen) for each in value]}
    return value.item() if isinstance(value, np.generic) else value


def _plain_array(array: NDArray[Any], seen: dict[Hashable, int]) -> dict[str, Any]:
    if array.size >= LONG_ARRAY:
        key = array.dtype.str, array.shape, array.tobytes()
        if key in seen:
            return {"again": seen[key]}
        seen[key] = len(seen)
    return {"flags": array.astype(int).tolist()} if array.dtype == bool else {"numbers": array.tolist()}


def _restored(seen: list[NDArray[Any]], entry: dict[str, Any]) -> Any:
    ((name, content),) = entry.items()
    if name == "again":
        return seen[content]
    if name in ("flags", "numbers"):
        array = np.array(content, bool if name == "flags" else float)
        if array.size >= LONG_ARRAY:
            seen.append(array)
        return array
    if name not in _BY_NAME:
        return {"mapping": dict, "set": frozenset, "tuple": tuple}[name](content)
    kind = _BY_NAME[name]
    if not is_dataclass(kind):
        return kind(*content)
    known = {each.name for each in fields(kind)}
    return _BY_NAME[name](**{key: value for key, value in content if key in known})

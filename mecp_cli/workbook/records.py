"""The workbook between its cells and the cases: parsed values that remember where they stand."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import Level, Problem
from mecp_cli.series.cells import name_key
from mecp_cli.series.numbers import NumberError
from mecp_cli.series.units import ENERGY, UnitError, heating_value_in, split_header
from mecp_cli.series.uses import Use
from mecp_cli.workbook.schema import CARRIERS, CHANGES, DEVICES, LINKS, MEASURES, SETTINGS, STORAGE, Sheet


class Quantity(str):
    """A number with its own unit. It stays text until it is settled, since a trajectory may be called `2030 prices`."""

    number: float
    unit: str


@dataclass(frozen=True)
class GivenUnit:
    """The unit in a header, and that header's cell."""

    text: str
    cell: str | None


@dataclass(frozen=True, slots=True)
class Entry:
    """One input. `value` is a number, a name, a tuple of names, or None.

    `given` is false for a blank cell, and `faulty` marks one already refused. `factor` multiplies the value, or the
    trajectory, profile or tariff that it names. Settling (`settle.py`) takes `unit` and `factor` into a number.
    A changed input stands in its cell on `Changes`: `lead` is then its address, and `replaced` what stood there.
    A cell that says `none` is not given, and `is_cleared`.
    """

    value: Any
    sheet: str | None
    cell: str | None
    given: bool = True
    faulty: bool = False
    factor: float = 1.0
    unit: GivenUnit | None = None
    replaced: "Entry | None" = None
    lead: str = ""
    is_cleared: bool = False

    @property
    def column_unit(self) -> str | None:
        """That of the column which a changed input goes into."""
        if self.replaced is None:
            return None
        return self.replaced.unit.text if self.replaced.unit else self.replaced.column_unit

    def source(self, sources: Mapping[str, "Source"]) -> "Source | None":
        """The series that it names. A drop-down gives the whole header, unit and all."""
        if not isinstance(self.value, str):
            return None
        return sources.get(name_key(self.value)) or sources.get(name_key(split_header(self.value)[0]))


@dataclass(frozen=True, eq=False)
class Row:
    """One row of a table, with an entry for every field. `Settings` is a single row."""

    sheet: Sheet
    number: int
    entries: Mapping[str, Entry]

    def __getitem__(self, header: str) -> Any:
        return self.entries[header].value

    def has(self, header: str) -> bool:
        """Whether the user filled the cell, rightly or not."""
        return self.entries[header].given

    def lacks(self, *headers: str) -> bool:
        """Whether all these cells are blank, and not because a change has cleared one."""
        return not any(self.entries[header].given or self.entries[header].lead for header in headers)

    def sound(self, *headers: str) -> bool:
        return not any(self.entries[header].faulty for header in headers or self.entries)

    def with_entry(self, header: str, entry: Entry) -> "Row":
        return Row(self.sheet, self.number, {**self.entries, header: entry})

    @property
    def key(self) -> Any:
        """What stands in the column that names a row; None where that is blank or faulty."""
        return self.sheet.key and self[self.sheet.key]

    @property
    def name(self) -> str:
        """What a message calls this row."""
        return str(self.key or f"row {self.number}")


def counted_in(carrier: Row) -> str:
    """A carrier's Unit, without the heating value of `kWh HHV`."""
    unit = carrier["Unit"] or ENERGY
    is_kwh = name_key(unit) == "kwh" or (name_key(unit).startswith("kwh") and heating_value_in(unit))
    return ENERGY if is_kwh else unit


@dataclass(frozen=True)
class Tables:
    """The rows of every sheet but the series. `unread` names the sheets that could not be read at all."""

    rows: Mapping[str, tuple[Row, ...]]
    unread: frozenset[str] = frozenset()
    _positions: dict[tuple[Sheet, str], dict[str, list[int]]] = field(default_factory=dict, init=False)

    def __getitem__(self, sheet: Sheet) -> tuple[Row, ...]:
        return self.rows.get(sheet.name, ())

    def positions(self, sheet: Sheet, header: str) -> Mapping[str, list[int]]:
        """Of the rows, by the `name_key` of what stands in one column."""
        if (sheet, header) not in self._positions:
            found = self._positions[sheet, header] = {}
            for k, row in enumerate(self[sheet]):
                found.setdefault(name_key(row[header] or ""), []).append(k)
        return self._positions[sheet, header]

    @property
    def settings(self) -> Row:
        return self[SETTINGS][0]

    @cached_property
    def variants(self) -> tuple[Row, ...]:
        return (*self[DEVICES], *self[STORAGE], *self[MEASURES])

    @cached_property
    def plant(self) -> tuple[Row, ...]:
        """The variants and the links."""
        return (*self.variants, *self[LINKS])


def carrier_units(tables: Tables) -> dict[str, str]:
    """By the first spelling of each name. In a community any of a carrier's rows may give its Unit."""
    rows: dict[str, list[Row]] = {}
    for row in (row for row in tables[CARRIERS] if row.key):
        rows.setdefault(name_key(row.key), []).append(row)
    return {own[0].key: counted_in(max(own, key=lambda row: row.has("Unit"))) for own in rows.values()}


@dataclass(frozen=True, eq=False)
class Source:
    """A named column or tariff, with the unit in its header. `values` is None where it could not be read.

    A series has a value an hour, a trajectory one for each of `years` (`inf` for `none`). `place` gives the cell of
    each value. `header_unit` is that of a series whose values have since been converted to `unit`.
    `problems` are those of a column that nothing named when it was read, told if something does.
    """

    name: str
    sheet: str
    cell: str | None
    unit: str | None
    values: Array | None
    years: tuple[int, ...] = ()
    place: Callable[[int], Entry] = lambda index: Entry(None, None, None)
    problems: tuple[Problem, ...] = ()
    unit_in_cells: bool = False
    header_unit: str | None = None
    use: Use | None = None

    @property
    def typed_unit(self) -> str:
        return self.header_unit or self.unit or ""

    @cached_property
    def is_zero(self) -> bool:
        return self.values is not None and not self.values.any()

    @cached_property
    def extremes(self) -> set[int]:
        """Where its lowest and its highest number stand."""
        if self.values is None or not np.isfinite(self.values).any():
            return set()
        return {int(self.values.argmin()), int(np.where(np.isfinite(self.values), self.values, -np.inf).argmax())}


@dataclass
class Findings:
    """Problems in the order found, each once however many scenarios meet it."""

    seen: dict[Problem, None] = field(default_factory=dict)
    errors: int = 0

    def add(self, *problems: Problem) -> None:
        self.errors += sum(problem.level == "error" for problem in problems)
        self.seen.update(dict.fromkeys(problems))

    def tell(self, sheet: str | None, cell: str | None, message: str, level: Level = "error") -> None:
        self.add(Problem(level, sheet, cell, message))

    def at(self, place: Entry | Source, message: str, level: Level = "error") -> None:
        lead = place.lead if isinstance(place, Entry) else ""
        self.tell(place.sheet, place.cell, f"{lead}: {message}" if lead else message, level)

    def error(self, row: Row, header: str, message: str) -> None:
        self.at(row.entries[header], message)

    def warn(self, row: Row, header: str, message: str) -> None:
        self.at(row.entries[header], message, "warning")

    @contextmanager
    def telling(self, place: Entry | Source) -> Iterator[None]:
        """Ends the block at a refusal, and tells it at this place."""
        try:
            yield
        except (Refusal, NumberError, UnitError) as refusal:
            self.at(place, str(refusal))
        except Unknowable:
            pass

    @contextmanager
    def led_by(self, lead: str, known: Collection[Problem] | None = None) -> Iterator["Findings"]:
        """Findings for one version of the inputs. Those that are not `known` here are told with this lead."""
        own = Findings()
        yield own
        for problem in own.problems:
            if problem not in (self.seen if known is None else known):
                is_plain = problem.sheet == CHANGES.name
                self.add(problem if is_plain else replace(problem, message=lead + problem.message))

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(self.seen)


class Refusal(Exception):
    """One cell cannot be used. The text says why and gives the cure; the catcher knows the place."""


class Unknowable(Exception):
    """The entry depends on something that has already been refused."""

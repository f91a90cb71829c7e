"""The workbook between its cells and the cases: parsed values that remember where they stand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mecp_cli.case.inputs import Array
from mecp_cli.problems import Level, Problem
from mecp_cli.workbook.schema import DEVICES, MEASURES, SETTINGS, STORAGE, Field, Sheet


@dataclass(frozen=True)
class GivenUnit:
    """The unit in a header, and that header's cell."""

    text: str
    cell: str | None


@dataclass(frozen=True)
class Entry:
    """One input. `value` is a number, a name, a tuple of names, or None.

    `given` is false for a blank cell, and `faulty` marks one already refused. `factor` multiplies the value, or the
    trajectory, profile or tariff that it names. Settling (`settle.py`) takes `unit` and `factor` into a number.
    A changed input stands in its cell on `Changes`: `lead` is then its address, and `column_unit` the unit of the
    column that it goes into.
    """

    value: Any
    sheet: str | None
    cell: str | None
    given: bool = True
    faulty: bool = False
    factor: float = 1.0
    unit: GivenUnit | None = None
    column_unit: str | None = None
    lead: str = ""


@dataclass(frozen=True)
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

    def sound(self, *headers: str) -> bool:
        return not any(self.entries[header].faulty for header in headers or self.entries)

    def items(self) -> Iterator[tuple[Field, Entry]]:
        return ((column, self.entries[column.header]) for column in self.sheet.fields)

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


@dataclass(frozen=True)
class Tables:
    """The rows of every sheet but the series. `unread` names the sheets that could not be read at all."""

    rows: Mapping[str, tuple[Row, ...]]
    unread: frozenset[str] = frozenset()

    def __getitem__(self, sheet: Sheet) -> tuple[Row, ...]:
        return self.rows.get(sheet.name, ())

    @property
    def settings(self) -> Row:
        return self[SETTINGS][0]

    @property
    def variants(self) -> tuple[Row, ...]:
        return (*self[DEVICES], *self[STORAGE], *self[MEASURES])


@dataclass(frozen=True, eq=False)
class Source:
    """A named column or tariff, with the unit in its header. `values` is None where it could not be read.

    A series has a value an hour, a trajectory one for each of `years` (`inf` for `none`). `cells` has the cell of
    each value. `problems` are those of a column that nothing named when it was read, told if something does.
    """

    name: str
    sheet: str
    cell: str | None
    unit: str | None
    values: Array | None
    years: tuple[int, ...] = ()
    cells: Sequence[str] = ()
    problems: tuple[Problem, ...] = ()
    unit_in_cells: bool = False

    def place(self, index: int) -> Entry:
        return Entry(None, self.sheet, self.cells[index] if self.cells else self.cell)


@dataclass
class Findings:
    """Problems in the order found, each once however many scenarios meet it."""

    seen: dict[Problem, None] = field(default_factory=dict)
    errors: int = 0

    def add(self, *problems: Problem) -> None:
        self.errors += sum(problem.level == "error" for problem in problems)
        self.seen.update(dict.fromkeys(problems))

    def at(self, place: Entry | Source, message: str, level: Level = "error") -> None:
        lead = place.lead if isinstance(place, Entry) else ""
        self.add(Problem(level, place.sheet, place.cell, f"{lead}: {message}" if lead else message))

    def error(self, row: Row, header: str, message: str) -> None:
        self.at(row.entries[header], message)

    def warn(self, row: Row, header: str, message: str) -> None:
        self.at(row.entries[header], message, "warning")

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(self.seen)


class Refusal(Exception):
    """One cell cannot be used. The text says why and gives the cure; the catcher knows the place."""

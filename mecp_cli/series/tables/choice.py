"""Which column of a loose file is wanted, and what unit it is in."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass

from mecp_cli.series import words
from mecp_cli.series.cells import cell_at, clean, column_letters, name_key, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.numbers import is_number
from mecp_cli.series.tables.table import Table
from mecp_cli.series.units import split_header, unit_in
from mecp_cli.series.uses import use_of
from mecp_cli.words import listing

_UNIT_WORDS = "|".join(sorted(words.UNIT))
_IN_TITLE = r"(?:\bin |[(\[])([^\s,;:()\[\]]++)(?![)\]]?[\s:=]*[\d.,' ]*\d$)"  # but not `Contract (kW): 500`


@dataclass(frozen=True)
class Choice:
    """A column of values. `unit` is None unless the file gives one that we know."""

    column: int
    header: str
    name: str
    unit: str | None
    unit_from_notes: bool = False

    def __str__(self) -> str:
        return quoted(self.name or self.header) if self.header else f"column {column_letters(self.column)}"


def choices(table: Table) -> list[Choice]:
    """Every column of numbers that is not a time. A day a row counts as one column."""
    if table.time.slots:
        unit = _unit_column(table) or _slot_unit(table)
        noted = None if unit else _margin_unit(table, "", alone=True)
        return [Choice(table.time.slots[0], "", "", unit or noted, noted is not None)]
    columns = sorted(c for c in {*table.headers, *table.unnamed} - table.time.columns if _has_numbers(table, c))
    return [_choice(table, column, alone=len(columns) == 1) for column in columns]


def matches(found: Sequence[Choice], wanted: str) -> list[Choice]:
    """By whole header, else by name, else by letter or number, else by part of the header."""
    key = name_key(wanted)
    tests = (
        lambda choice: name_key(choice.header) == key,
        lambda choice: name_key(choice.name) == key,
        lambda choice: key in (column_letters(choice.column).lower(), str(choice.column + 1)),
        lambda choice: len(key) > 1 and key in name_key(choice.header),
    )
    return next((fitting for test in tests if (fitting := list(filter(test, found)))), [])


def choose(table: Table, wanted: str | None, findings: Findings) -> Choice:
    """Without `wanted`: the only column, or the only one in a unit of load, yield or price."""
    _check_width(table, findings)
    found = choices(table)
    if not found:
        cells = [
            quoted(cell) for c, cell in enumerate(table.grid[table.rows[0]]) if c not in table.time.columns and cell
        ]
        cure = (
            f"This row has {listing(cells)}: give numbers alone, with the unit in the header."
            if cells
            else "Export them again."
        )
        findings.refuse(f"There are times but no column of numbers. {cure}", table.rows[0])
    names = listing(list(map(str, found)), 30)
    if wanted is not None:
        fitting = matches(found, wanted)
        if len(fitting) > 1:
            which = listing([f"{column_letters(c.column)} {quoted(c.header)}" for c in fitting], 30)
            findings.refuse(f"{quoted(wanted)} fits several columns: {which}. Give --column a whole name or a letter.")
        if not fitting and table.time.slots:
            findings.refuse("The file has a day a row, so there is no column to choose. Leave out --column.")
        if not fitting:
            near = difflib.get_close_matches(wanted[:100], [choice.name[:100] for choice in found], n=1)
            hint = f"Did you mean {quoted(near[0])}? " if near else ""
            findings.refuse(f"There is no column of numbers called {quoted(wanted)}. {hint}The columns are {names}.")
        return fitting[0]
    likely = found if len(found) == 1 else [choice for choice in found if _is_energy(choice)]
    if len(likely) != 1:
        findings.refuse(f"There are several columns of numbers: {names}. Choose one with --column.", table.header_row)
    if len(found) > 1:
        others = listing([str(choice) for choice in found if choice != likely[0]], 12)
        message = f"Took {likely[0]}, the only column in a unit of power, energy or price. --column picks another"
        findings.add("note", f"{message}: {others}.", table.header_row, likely[0].column)
    return likely[0]


def _is_energy(choice: Choice) -> bool:
    use = use_of(choice.unit) if choice.unit else None
    return use is not None and use.kind != "efficiency"


def _check_width(table: Table, findings: Findings) -> None:
    """Numbers past the last header of a text file mean that a separator stands inside a value."""
    if not findings.by_line or table.header_row is None or table.time.slots:
        return
    for column in table.unnamed:
        if column > max(table.headers) and (findings.separator == "," or column >= len(table.grid[table.header_row])):
            row = next(row for row in table.rows if is_number(cell_at(table.grid[row], column)))
            findings.refuse(
                "This line has more values than the header has names, as when commas both separate the values and "
                "mark decimals or thousands. Export the file with semicolons, or name every column.",
                row,
            )


def _has_numbers(table: Table, column: int) -> bool:
    if column in table.kinds:
        return table.kinds[column] == "number"
    return any(is_number(cell_at(table.grid[row], column)) for row in table.rows)


def _choice(table: Table, column: int, alone: bool) -> Choice:
    header = table.headers.get(column, "")
    name, unit = unit_in(header)
    if unit is None and not split_header(header)[1]:
        unit = _unit_column(table, column, alone)
        if unit is None and (noted := _margin_unit(table, name, alone)):
            return Choice(column, header, name, noted, unit_from_notes=True)
    return Choice(column, header, name, unit)


def _unit_column(table: Table, values: int = 0, alone: bool = True) -> str | None:
    """A column that repeats the unit on every row. Units that differ are given together, and so refused."""
    for column, kind in table.kinds.items():
        if kind == "text" and (alone or column == values + 1):
            is_named = bool(words.words_of(table.headers.get(column)) & words.UNIT)
            if is_named or use_of(clean(cell_at(table.grid[table.rows[0]], column))):
                units = {name_key(clean(cell)): clean(cell) for cell in set(table.column(column)) if clean(cell)}
                return " and ".join(sorted(units.values()))
    return None


def _slot_unit(table: Table) -> str | None:
    units = {unit_in(text)[1] for text in table.headers.values()} - {None}
    return units.pop() if len(units) == 1 else None


def _margin_unit(table: Table, name: str, alone: bool) -> str | None:
    """From the notes around the table: `P: PV system power (W)`, `electricity in kW`, `Unit: kWh`, `Load in kW`."""
    own = re.escape(name)
    patterns = [rf"^{own}: .*\(([^()]+)\)$", rf"(?<!\w){own} in ([^\s,;]+)"] if name else []
    if alone:
        patterns += [rf"(?<!\w)(?:{_UNIT_WORDS})\b[^:=]{{0,20}}?[\s:=]+([^\s,;]+)", _IN_TITLE]
    for pattern in patterns:
        said = (unit.rstrip(".") for line in table.margin for unit in re.findall(pattern, line, re.IGNORECASE))
        units = {name_key(unit): unit for unit in said if len(unit) > 1 or unit == "W" if use_of(unit)}
        if units:
            return next(iter(units.values())) if len(units) == 1 else None
    return None

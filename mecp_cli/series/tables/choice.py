"""Which columns of a loose file are wanted."""

import difflib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mecp_cli.series import words
from mecp_cli.series.cells import cell_at, column_letters, name_key, quoted
from mecp_cli.series.numbers import is_number
from mecp_cli.series.tables.stated_units import unit_in_column, unit_in_header, unit_in_notes
from mecp_cli.series.tables.table import Table
from mecp_cli.series.units import is_symbol, split_header, unit_in
from mecp_cli.series.uses import use_of
from mecp_cli.words import listing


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

    @property
    def option(self) -> str:
        """What picks this column on the command line."""
        is_plain = self.header.isprintable() and 0 < len(self.header) < 60 and not set(self.header) & set('"$%`')
        text = self.header if is_plain else column_letters(self.column)
        return f"--column {text}" if text.replace("_", "").isalnum() else f'--column "{text}"'


def choices(table: Table) -> list[Choice]:
    """Every column of numbers that is not a time. A day a row counts as one column."""
    if table.time.slots:
        in_headers = {unit_in(text)[1] for text in table.headers.values()} - {None}
        unit = unit_in_column(table) or (in_headers.pop() if len(in_headers) == 1 else None)
        noted = None if unit else unit_in_notes(table, "", alone=True)
        return [Choice(table.time.slots[0], "", "", unit or noted, noted is not None)]
    named = sorted({*table.headers, *table.unnamed} - table.time.columns)
    seldom_filled = [c for c in named if c not in table.kinds and any(map(is_number, table.column(c)))]
    columns = [c for c in named if table.kinds.get(c) == "number" or c in seldom_filled]
    measured = columns if len(columns) == 1 else [column for column in columns if _is_measured(table, column)]
    return [_choice(table, column, measured) for column in columns]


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


def choose(table: Table, found: Sequence[Choice], wanted: Sequence[str], advice: Callable[[], str]) -> list[Choice]:
    """With none `wanted`: the only column, or the only one in a unit of load, yield or price.

    `advice` gives what else to say if the user must choose.
    """
    _check_width(table)
    if not found:
        cells = [cell for c, cell in enumerate(table.grid[table.rows[0]]) if c not in table.time.columns and cell]
        cure = f"This row has {listing(list(map(quoted, cells)))}: give numbers alone, with the unit in the header."
        message = f"There are times but no column of numbers. {cure if cells else 'Export them again.'}"
        table.refuse(message, table.rows[0])
    if wanted:
        chosen = [_named(table, found, name) for name in wanted]
        if twice := [choice for choice in chosen if chosen.count(choice) > 1]:
            table.refuse(f"{twice[0]} is asked for twice, and would count double. Give each --column once.")
        return chosen
    uses = {choice: use_of(choice.unit) for choice in found if choice.unit}
    likely = found if len(found) == 1 else [choice for choice, use in uses.items() if use and use.kind != "efficiency"]
    if len(likely) != 1:
        message = f"There are several columns of numbers: {_listed(found)}."
        table.refuse(f"{message} Choose one with --column, or several to add up.{advice()}", table.header_row)
    if len(found) > 1:
        others = listing([str(choice) for choice in found if choice != likely[0]], 12)
        message = f"Took {likely[0]}, the only column in a unit of power, energy or price. --column picks another"
        table.add("note", f"{message}: {others}.", table.header_row, likely[0].column)
    return [likely[0]]


def _named(table: Table, found: Sequence[Choice], wanted: str) -> Choice:
    fitting = matches(found, wanted)
    if len(fitting) > 1:
        table.refuse(f"{quoted(wanted)} fits several columns: {_listed(fitting)}. Give a whole name or a letter.")
    if not fitting and table.time.slots:
        table.refuse("The file has a day a row, so there is no column to choose. Leave out --column.")
    if not fitting:
        near = difflib.get_close_matches(wanted[:100], [choice.name[:100] for choice in found], n=1)
        hint = f"Did you mean {quoted(near[0])}? " if near else ""
        table.refuse(f"No column of numbers is called {quoted(wanted)}. {hint}The columns are {_listed(found)}.")
    return fitting[0]


def _listed(found: Sequence[Choice]) -> str:
    """With their letters, if some have one name."""
    names = list(map(str, found))
    lettered = [f"{column_letters(choice.column)} {quoted(choice.header)}" for choice in found]
    return listing(names if len(set(names)) == len(names) else lettered, 30)


def _check_width(table: Table) -> None:
    """Numbers past the last header of a text file mean that a separator stands inside a value."""
    separator = table.findings.separator
    if not separator or table.header_row is None or table.time.slots:
        return
    for column in table.unnamed:
        if column > max(table.headers) and (separator == "," or column >= len(table.grid[table.header_row])):
            row = next(row for row in table.rows if is_number(cell_at(table.grid[row], column)))
            table.refuse(
                "This line has more values than the header has names, as when commas both separate the values and "
                "mark decimals or thousands. Export the file with semicolons, or name every column.",
                row,
            )


def _is_measured(table: Table, column: int) -> bool:
    """A meter's number or a status code is not what a unit stated elsewhere is for."""
    is_identifier = table.says(column, words.IDENTIFIER) and len(set(table.column(column))) <= 3
    return not is_identifier and not table.says(column, words.STATUS)


def _choice(table: Table, column: int, measured: Sequence[int]) -> Choice:
    header = table.headers.get(column, "")
    name, unit = unit_in_header(header)
    if unit is None and column in measured and (is_symbol(header) or not split_header(header)[1]):
        rows = [table.grid[row] for row in table.rows[:: len(table.rows) // 200 + 1]]
        varying = [c for c in measured if len({cell_at(row, c) for row in rows}) > 1]
        alone = [column] in (measured, varying)
        unit = unit_in_column(table, column, alone)
        noted = None if unit else unit_in_notes(table, name, alone)
        return Choice(column, header, name, unit or noted, noted is not None)
    return Choice(column, header, name, unit)

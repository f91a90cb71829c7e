"""The sheets that hold one thing a row, and `Settings`, as rows of parsed entries."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Cell, Grid, Percent, cell_at, cell_name, clean, is_blank, name_key, quoted
from mecp_cli.series.numbers import AmbiguousNumber, Mark, NumberError, is_number, read_number
from mecp_cli.series.units import parse_unit, split_header
from mecp_cli.workbook import schema
from mecp_cli.workbook.names import by_key, hint, nearest
from mecp_cli.workbook.parsing.conversions import is_per_cent, scale_or_none
from mecp_cli.workbook.parsing.layout import Column, Layout, find_layout
from mecp_cli.workbook.parsing.quantities import mark_among, without_unit
from mecp_cli.workbook.parsing.values import read_value
from mecp_cli.workbook.records import Entry, Findings, GivenUnit, Quantity, Refusal, Row, Tables
from mecp_cli.workbook.schema import SETTINGS, Field, Sheet

_NOT_ROWS = (SETTINGS, schema.DEMANDS, schema.PROFILES, schema.TRAJECTORIES)
_KEPT_AS_TYPED = (schema.CHANGES["Value"], schema.SWEEP["Values"])


def read_tables(grids: Mapping[str, Grid], unread: set[str], findings: Findings) -> Tables:
    rows: dict[str, tuple[Row, ...]] = {SETTINGS.name: (_read_settings(grids.get(SETTINGS.name), findings),)}
    unread = set(unread)
    for sheet in schema.SHEETS:
        if sheet in _NOT_ROWS or sheet.name not in grids:
            continue
        layout = find_layout(sheet, grids[sheet.name], findings)
        if layout is None or _is_too_long(sheet, len(layout.rows), rows, findings):
            unread.add(sheet.name)
            continue
        rows[sheet.name] = tuple(_read_rows(sheet, layout, findings))
        if layout.misspelt & {sheet.key, "Technology"}:
            unread.add(sheet.name)
    return Tables(rows, frozenset(unread))


def read_entry(field: Field, cell: Cell, place: Entry, mark: Mark | None, findings: Findings) -> Entry:
    """`place` with the cell's value in it, or marked faulty once the user has been told why."""
    try:
        if is_blank(cell):
            if field.required:
                raise Refusal(f"{field.header} is required. Type {field.takes}.")
            return replace(place, value=field.default, given=False)
        value = cell if field in _KEPT_AS_TYPED else read_value(field, cell, mark)
    except Refusal as refusal:
        findings.at(place, str(refusal))
        return replace(place, value=None, faulty=True)
    number = value.number if isinstance(value, Quantity) else value
    if isinstance(number, float) and _reads_two_ways(without_unit(cell)):
        findings.at(place, f"The text {quoted(cell)} was read as {number:g}, like the other numbers here.", "note")
    return replace(place, value=value, given=value is not None)


def _reads_two_ways(cell: Cell) -> bool:
    try:
        read_number(cell)
    except NumberError as error:
        return isinstance(error, AmbiguousNumber)
    return False


def _is_too_long(sheet: Sheet, count: int, rows: Mapping[str, tuple[Row, ...]], findings: Findings) -> bool:
    if sheet in (schema.STORAGE, schema.MEASURES):
        count += sum(len(rows.get(earlier.name, ())) for earlier in (schema.DEVICES, schema.STORAGE))
    most, things = {
        schema.DEVICES: (schema.MOST_VARIANTS, "variants"),
        schema.STORAGE: (schema.MOST_VARIANTS, "variants with those on Devices"),
        schema.MEASURES: (schema.MOST_VARIANTS, "variants with those on Devices and Storage"),
        schema.SCENARIOS: (schema.MOST_SCENARIOS, "scenarios"),
        schema.CARRIERS: (schema.MOST_CARRIERS, "carriers"),
    }.get(sheet, (count, ""))
    if count > most:
        message = f"There are {count:,} {things}, and the limit is {most:,}. Keep those that this study needs."
        findings.tell(sheet.name, None, message)
    return count > most


def _read_rows(sheet: Sheet, layout: Layout, findings: Findings) -> Iterable[Row]:
    numeric = {f.header: layout.columns[f.header] for f in sheet.fields if f.is_numeric and f.header in layout.columns}
    sheet_mark = mark_among(cell for column in numeric.values() for cell in layout.cells(column))
    marks = {header: mark_among(layout.cells(column)) or sheet_mark for header, column in numeric.items()}
    for numbers in numeric.values():
        question_fractions(sheet.name, numbers.unit, layout.cells(numbers), findings)
    for r in layout.rows:
        if message := _not_an_input(layout, r):
            findings.tell(sheet.name, cell_name(r, 0), message)
            continue
        entries = {}
        for field in sheet.fields:
            if column := layout.columns.get(field.header):
                place = Entry(None, sheet.name, cell_name(r, column.index), unit=column.unit)
                cell = cell_at(layout.grid[r], column.index)
                entries[field.header] = read_entry(field, cell, place, marks.get(field.header), findings)
            else:
                faulty = field.header in layout.misspelt
                first = cell_name(r, min((column.index for column in layout.columns.values()), default=0))
                entries[field.header] = Entry(field.default, sheet.name, first, given=faulty, faulty=faulty)
        if sheet is schema.MEASURES and not entries["Technology"].given:
            entries["Technology"] = replace(entries["Technology"], value=entries["Measure"].value)
        yield Row(sheet, r + 1, entries)


def _not_an_input(layout: Layout, r: int) -> str | None:
    """Rows that would otherwise be refused cell by cell, without the cause being named."""
    cells = {header: cell_at(layout.grid[r], column.index) for header, column in layout.columns.items()}
    filled = {header: clean(cell) for header, cell in cells.items() if not is_blank(cell)}
    words = [text for text in filled.values() if not is_number(text)]
    if len(filled) > 1 and all(name_key(split_header(text)[0]) == name_key(header) for header, text in filled.items()):
        return "This row repeats the header. Delete it."
    if len(words) == 1 < len(filled) and name_key(words[0]).rstrip(":") in ("total", "sum"):
        return "This row is a total, not an input. Delete it."
    is_units = len(words) == len(filled) > 1 and all(parse_unit(text.strip("()[]")) for text in words)
    if r == layout.rows[0] and is_units:
        return "This is a row of units. Put each in its header instead, such as Size (kW), and delete the row."
    return None


def question_fractions(sheet: str, unit: GivenUnit | None, cells: Iterable[Cell], findings: Findings) -> None:
    """Under `(%)`, 0.05 is a twentieth of one per cent. Where no value reaches 1, the user may have meant fractions."""
    if unit is None or not is_per_cent(unit.text):
        return
    numbers = [number for number in map(_plain_number, cells) if number]
    if numbers and max(map(abs, numbers)) < 1:
        message = (
            f"The header says per cent, so {numbers[0]:g} is read as {numbers[0]:g}%. "
            f"If {100 * numbers[0]:g}% is meant, take ({unit.text}) out of the header."
        )
        findings.tell(sheet, unit.cell, message, "warning")


def _plain_number(cell: Cell) -> float | None:
    try:
        number = read_number(cell, ".")
    except NumberError:
        return None
    return None if isinstance(number, Percent) else number


def _read_settings(grid: Grid | None, findings: Findings) -> Row:
    layout = None if grid is None else find_layout(schema.SETTINGS_COLUMNS, grid, findings)
    readable = layout is not None and not layout.misspelt & {"Setting", "Value"}
    entries = _filled_settings(layout, findings) if layout and readable and layout.rows else {}
    for field in SETTINGS.fields:
        if field.header not in entries:
            entries[field.header] = Entry(field.default, SETTINGS.name, None, given=False, faulty=field.required)
            if field.required and readable and layout:
                cell = cell_name(len(layout.grid), 0)
                message = f"The setting {field.header} is missing. Add a row for it, with {field.takes}."
                findings.tell(SETTINGS.name, cell, message)
    _refuse_newer_format(entries["Format version"])
    return Row(SETTINGS, 0, entries)


def _filled_settings(layout: Layout, findings: Findings) -> dict[str, Entry]:
    names, values = layout.columns["Setting"], layout.columns["Value"]
    known, mark = by_key(field.header for field in SETTINGS.fields), mark_among(layout.cells(values))
    entries: dict[str, Entry] = {}
    misspelt = {}
    if values.unit:
        message = "One unit cannot hold for all settings. Take it out of the header."
        findings.tell(SETTINGS.name, values.cell, message)
    for r, typed, cell in zip(layout.rows, layout.cells(names), layout.cells(values), strict=True):
        label = Entry(None, SETTINGS.name, cell_name(r, names.index))
        name, unit = split_header(clean(typed))
        header = known.get(name_key(name))
        if header is None:
            cure = hint(name, list(known.values()), "Remove the row, or put remarks in a column headed Notes.")
            findings.at(label, f"{quoted(typed)} is not a setting. {cure}" if name else "Name the setting here.")
            misspelt[nearest(name, known.values()) or ""] = replace(label, faulty=True)
        elif header in entries:
            findings.at(label, f"{header} is also set in {entries[header].cell}. Remove one of the two rows.")
        else:
            given_unit = GivenUnit(unit, label.cell) if unit else None
            place = Entry(None, SETTINGS.name, cell_name(r, values.index), unit=given_unit)
            entries[header] = read_entry(SETTINGS[header], cell, place, mark, findings)
            question_fractions(SETTINGS.name, given_unit, [cell], findings)
            _question_unit_note(SETTINGS[header], entries[header], layout.columns.get("Unit"), layout.grid[r], findings)
    return {header: entry for header, entry in misspelt.items() if header} | entries


def _question_unit_note(
    field: Field, entry: Entry, column: Column | None, row: Iterable[Cell], findings: Findings
) -> None:
    """The `Unit` column is free text, so a unit there converts nothing."""
    note = clean(cell_at(tuple(row), column.index)) if column else ""
    if (
        note
        and field.unit
        and entry.given
        and entry.unit is None
        and not isinstance(entry.value, Quantity)
        and scale_or_none(note, field) not in (None, 1.0)
    ):
        message = (
            f"The Unit column is only a remark: {field.header} is read in {field.unit}, not in {quoted(note)}. "
            f"Convert the value, or write the setting as {field.header} ({note})."
        )
        findings.at(entry, message, "warning")


def _refuse_newer_format(entry: Entry) -> None:
    """Alone, since the other problems of a newer workbook would mislead."""
    if isinstance(entry.value, float) and entry.value > schema.FORMAT_VERSION:
        message = (
            f"The workbook has Format version {entry.value:g}, and this mecp reads up to version "
            f"{schema.FORMAT_VERSION}. Install a newer mecp."
        )
        raise InputError([Problem("error", entry.sheet, entry.cell, message)])

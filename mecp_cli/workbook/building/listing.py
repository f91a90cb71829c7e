"""The inputs as the report lists them: settled values under headers with units, defaults marked."""

from collections.abc import Iterable, Mapping

from mecp_cli.case.study import InputTable, InputValue
from mecp_cli.series.cells import Percent
from mecp_cli.workbook import schema
from mecp_cli.workbook.building.futures import has_futures
from mecp_cli.workbook.names import is_natural_gas
from mecp_cli.workbook.parsing.tariffs import header_unit
from mecp_cli.workbook.parsing.trajectories import PER_CENT_CELLS
from mecp_cli.workbook.records import Entry, Row, Source, Tables
from mecp_cli.workbook.schema import Field, Sheet


def list_inputs(tables: Tables, sources: Mapping[str, Source], calendar_year: int) -> tuple[InputTable, ...]:
    listed = [_settings(tables.settings, calendar_year)]
    for sheet in schema.SHEETS:
        if sheet is schema.TRAJECTORIES:
            listed.append(_trajectories([source for source in sources.values() if source.sheet == sheet.name]))
        elif sheet not in (schema.SETTINGS, schema.SWEEP):
            listed.append(_table(sheet, _in_use(sheet, tables)))
    return tuple(table for table in listed if table.rows)


def _in_use(sheet: Sheet, tables: Tables) -> tuple[Row, ...]:
    if has_futures(tables) or sheet not in (schema.FUTURES, schema.CHANGES):
        return tables[sheet]
    return tuple(row for row in tables[sheet] if sheet is schema.CHANGES and not row["Future"])


def shown(field: Field, entry: Entry) -> InputValue:
    value = entry.value
    if not entry.given and field.kind != "yes/no" and (value is None or field.kind == "names"):
        return InputValue(field.default_words if field.blank or value else None, is_default=True)
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, tuple):
        value = ", ".join(value) or "none"
    elif isinstance(value, int | float):
        is_share = field.kind == "share" or (isinstance(value, Percent) and field.kind == "text")
        return InputValue(value if isinstance(value, int) else value * entry.factor, not entry.given, is_share)
    elif value is not None:
        value = str(value) if entry.factor == 1.0 else f"{value} x{entry.factor:.6g}"
    return InputValue(value, not entry.given)


def _settings(row: Row, calendar_year: int) -> InputTable:
    rows = []
    for field, value in zip(row.sheet.fields, _row(row), strict=True):
        if field.header == "Calendar year":
            value = InputValue(calendar_year, value.is_default)
        rows.append((InputValue(field.title), value))
    return InputTable(row.sheet.name, ("Setting", "Value"), tuple(rows))


def _table(sheet: Sheet, rows: tuple[Row, ...]) -> InputTable:
    headers = [field.title for field in _in_order(sheet)]
    unit = next(filter(None, map(header_unit, rows)), None) if sheet is schema.TARIFFS else None
    if unit:
        headers[-1] = f"Price ({unit})"
    return InputTable(sheet.name, tuple(headers), tuple(tuple(_row(row)) for row in rows))


def _in_order(sheet: Sheet) -> list[schema.Field]:
    """Sites follows the name, since it tells rows of one name apart."""
    return [sheet.fields[0], *sorted(sheet.fields[1:], key=lambda field: field.header != "Sites")]


def _row(row: Row) -> Iterable[InputValue]:
    for field in _in_order(row.sheet):
        entry = row.entries[field.header]
        if row.sheet is schema.CARRIERS and row["Sites"] and not entry.given:
            yield InputValue("none" if entry.is_cleared else None, is_default=True)
        elif field.header == "Dump" and entry.value is None:
            yield InputValue("only the unavoidable" if row["Price"] is None else "no", is_default=True)
        elif field.header == "Net to gross" and not entry.given and not is_natural_gas(row.key):
            yield InputValue(None, is_default=True)
        else:
            yield shown(field, entry)


def _trajectories(sources: list[Source]) -> InputTable:
    columns = [dict(zip(s.years, () if s.values is None else s.values.tolist(), strict=True)) for s in sources]
    headers = [s.name if s.unit in (None, PER_CENT_CELLS) else f"{s.name} ({s.unit})" for s in sources]
    rows = [
        (InputValue(year), *(_point(column.get(year), source) for column, source in zip(columns, sources, strict=True)))
        for year in sorted({year for column in columns for year in column})
    ]
    return InputTable(schema.TRAJECTORIES.name, ("Year", *headers), tuple(rows))


def _point(value: float | None, source: Source) -> InputValue:
    return InputValue("none" if value == float("inf") else value, is_share=source.unit == PER_CENT_CELLS)

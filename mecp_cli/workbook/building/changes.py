"""Inputs by address: the `Changes` and `Sweep` sheets, and a sweep's own changes."""

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from mecp_cli.series.cells import Cell, ErrorCell, UnsavedFormula, clean, name_key, quoted
from mecp_cli.series.numbers import NumberError, is_number, read_number
from mecp_cli.series.units import split_header
from mecp_cli.workbook import schema
from mecp_cli.workbook.names import by_key, hint
from mecp_cli.workbook.parsing.quantities import without_unit
from mecp_cli.workbook.parsing.tables import read_entry
from mecp_cli.workbook.records import Entry, Findings, GivenUnit, Refusal, Tables, Unknowable
from mecp_cli.workbook.schema import SETTINGS, Field, Sheet

_ADDRESSED = {name_key(each.name): each for each in schema.SHEETS if each is SETTINGS or each.key and not each.columns}
_SERIES = {name_key(sheet.name): sheet for sheet in schema.SHEETS if sheet.columns}
_WHOLE_COLUMN = Field("Column", "text", "")
EVERY = "*"
_LETTERHEAD = {"Project", "Client", "Author", "Logo"}
_FIXED = {*_LETTERHEAD, "Format version", "Currency", "Calendar year", "Time zone", "Unit", "Baseline", "Use futures"}
_GROUPS = {  # what else addresses rows, several at once
    **dict.fromkeys((schema.DEVICES, schema.STORAGE, schema.MEASURES, schema.LINKS), ("Technology",)),
    **dict.fromkeys((schema.PEAK_CHARGES, schema.PRICE_STEPS), ("Carrier",)),
}
_FORM = "Write it like Settings/Discount rate, Carriers/Gas/Price or Devices/CHP/Investment."


@dataclass(frozen=True)
class Target:
    """A field in some rows of a sheet, by position. `unit` is one given at the end of the address.

    With a `site`, the rows change there alone. On Trajectories and Profiles it is a whole `column`, and has no rows.
    """

    sheet: Sheet
    rows: tuple[int, ...]
    field: Field
    unit: str | None
    site: str | None = None
    column: str | None = None


@dataclass(frozen=True)
class Change:
    """`place` is where the value was typed. Without `futures` it holds in all."""

    target: Target
    value: Cell
    place: Entry
    futures: tuple[str, ...] | None = None


def find_target(address: str, tables: Tables) -> Target:
    """Only the first and last `/` separate, and one after a site's name. One in a closing unit does not.

    Raises Refusal.
    """
    text, unit = split_header(address)
    first, _, rest = text.partition("/")
    name, _, header = rest.rpartition("/")
    if name_key(first) in _SERIES:
        return _find_column(_SERIES[name_key(first)], rest.strip())
    sheet = _ADDRESSED.get(name_key(first))
    if sheet is None:
        cure = hint(first, [sheet.name for sheet in _ADDRESSED.values()], _FORM)
        raise Refusal(f"{quoted(address)} does not start with a sheet whose inputs can be changed. {cure}")
    if not header.strip() or (sheet is SETTINGS) != (not name.strip()):
        raise Refusal(f"{quoted(address)} is not an input's address. {_FORM}")
    lead, _, after = name.partition("/")
    site = by_key(row.name for row in tables[schema.SITES]).get(name_key(lead)) if sheet.is_by_site and after else None
    rows = (0,) if sheet is SETTINGS else _find_rows(sheet, after if site else name, tables)
    field = _find_field(sheet, header)
    if field.header == "Sites" and (site or sheet is schema.CARRIERS):
        raise Refusal(f"Sites cannot be changed by this address. Edit it on {sheet.name}.")
    return Target(sheet, rows, field, unit, site)


def _find_column(sheet: Sheet, name: str) -> Target:
    if sheet is schema.DEMANDS:
        raise Refusal("A column of Demands has no address. Change its factor, such as Carriers/Heat/Demand factor.")
    if not name:
        raise Refusal(f"Name a column of {sheet.name}, as in {sheet.name}/NAME.")
    return Target(sheet, (), _WHOLE_COLUMN, None, column=name)


def _find_field(sheet: Sheet, header: str) -> Field:
    known = by_key(field.header for field in sheet.fields)
    found = known.get(name_key(header))
    if found is None:
        cure = hint(header, list(known.values()), "Use a header of that sheet.")
        raise Refusal(f"{quoted(header)} is not an input of {sheet.name}. {cure}")
    if found in _FIXED or found == sheet.key:
        raise Refusal(f"{found} cannot be changed by address. Edit it on {sheet.name}.")
    return sheet[found]


def _find_rows(sheet: Sheet, name: str, tables: Tables) -> tuple[int, ...]:
    headers = [sheet.key or "", *_GROUPS.get(sheet, ())]
    matches = {tuple(tables.positions(sheet, header).get(name_key(name), ())) for header in headers}
    matches.discard(())
    if len(matches) > 1:
        if sheet.key == "Name":
            raise Refusal(f"{quoted(name)} is both a row's Name and a carrier with other rows. Rename that row.")
        raise Refusal(f"{quoted(name)} is both a variant and a technology with other variants. Rename that variant.")
    if matches:
        return matches.pop()
    if sheet.name in tables.unread:
        raise Unknowable
    if name.strip() == EVERY and tables[sheet]:
        return tuple(range(len(tables[sheet])))
    names = [*dict.fromkeys(row[header] for header in headers for row in tables[sheet] if row[header])]
    cure = hint(name, names, f"Rows go by their {' or '.join(headers)}.")
    raise Refusal(f"{sheet.name} has no row called {quoted(name)}. {cure}")


def read_change(address: Entry, value: Entry, tables: Tables, findings: Findings) -> Change | None:
    if address.faulty or value.faulty:
        return None
    with findings.telling(address):
        target = find_target(address.value, tables)
        unit = GivenUnit(target.unit, address.cell) if target.unit else value.unit
        place = Entry(None, value.sheet, value.cell, unit=unit, lead=quoted(address.value)[1:-1])
        return Change(target, value.value, place)
    return None


def outside_changes(changes: Mapping[str, object], tables: Tables, findings: Findings) -> list[Change]:
    """Changes that come from the command line or a script, and so have no cell."""
    found = []
    for address, value in changes.items():
        cell: Cell = "none" if value is None else value if isinstance(value, str | int | float) else str(value)
        if isinstance(value, numbers.Real) and not isinstance(value, int | float):
            cell = float(value)
        found.append(read_change(Entry(address, None, None), Entry(cell, None, None), tables, findings))
    return [change for change in found if change]


def apply_changes(tables: Tables, changes: Iterable[Change], findings: Findings) -> Tables:
    """A technology's change comes before that of one of its variants, whatever their order on the sheet."""
    rows = dict(tables.rows)
    seen: dict[tuple[Sheet, tuple[int, ...], Field], Change] = {}
    for change in sorted((each for each in changes if each.target.rows), key=lambda each: -len(each.target.rows)):
        target = change.target
        first = seen.setdefault((target.sheet, target.rows, target.field), change)
        if first is not change:
            where = f" in {first.place.cell}" if first.place.cell else ""
            findings.at(change.place, f"This input is also changed{where}. Keep one of the two.")
            continue
        edited = list(rows[target.sheet.name])
        header = target.field.header
        entries = _new_entries(change, [edited[k].entries[header] for k in target.rows], findings)
        for k, entry in zip(target.rows, entries, strict=True):
            edited[k] = edited[k].with_entry(header, entry)
        rows[target.sheet.name] = tuple(edited)
    return Tables(rows, tables.unread) if seen else tables


def _new_entries(change: Change, old: list[Entry], findings: Findings) -> list[Entry]:
    field = change.target.field
    place = change.place
    with findings.telling(place):
        factor = multiplier(change.value)
        if factor is not None and (field.is_numeric or field.names == "profile"):
            return _multiplied(field, old, factor, place, findings)
        new = read_entry(field, change.value, place, None, findings)
        return [replace(new, replaced=entry) for entry in old]
    return old


def multiplier(cell: Cell) -> float | None:
    """Nobody multiplies by a thousand and something, so x1.025 is not ambiguous."""
    typed = re.fullmatch(r"[x×*](.+)", clean(cell), re.IGNORECASE) if isinstance(cell, str) else None
    return read_number(typed[1], "." if "." in typed[1] else None) if typed and is_number(typed[1]) else None


def _multiplied(field: Field, old: list[Entry], factor: float, place: Entry, findings: Findings) -> list[Entry]:
    if any(entry.faulty for entry in old):
        return old
    if all(entry.value is None or entry.value in field.choices for entry in old):
        raise Refusal(f"{field.header} has no number there to multiply. Type the new value itself.")
    if all(not entry.value for entry in old):
        findings.at(place, f"{field.header} is 0 there, so multiplying changes nothing. Type the value.", "warning")
    return [entry if entry.value is None else _times(entry, factor, place) for entry in old]


def _times(entry: Entry, factor: float, place: Entry) -> Entry:
    """A default is in the field's own unit, whatever its header says."""
    unit = GivenUnit(entry.unit.text, None) if entry.unit and entry.given else None
    return replace(place, value=entry.value, factor=entry.factor * factor, unit=unit, replaced=entry.replaced)


def split_values(cell: Cell) -> tuple[float | str, ...]:
    """The values in a `Sweep` cell. With a semicolon in it, commas are decimal marks. Raises Refusal."""
    if isinstance(cell, ErrorCell | UnsavedFormula):
        raise Refusal(cell.message)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return (cell,)
    if not isinstance(cell, str):
        raise Refusal(f"Excel has made the list {quoted(cell)}. Format the cell as Text and type it again.")
    text = clean(cell)
    separator = ";" if ";" in text else ", " if ", " in text else ","
    if separator == "," and (is_number(without_unit(text.lstrip("xX×*"))) and "," in text or re.search(r",0\d", text)):
        raise Refusal(
            f"{quoted(text)} may hold decimal commas. Put semicolons between the values, or after a lone one."
        )
    values = [part.strip() for part in text.split(separator) if part.strip()]
    if not values:
        raise Refusal("There is no value here. Type some, such as x0.7; x1.3.")
    return tuple(_number_or_text(value) for value in values)


def _number_or_text(text: str) -> float | str:
    try:
        return read_number(text)
    except NumberError:
        return text

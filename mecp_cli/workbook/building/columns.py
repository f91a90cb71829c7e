"""Changes to whole columns of `Trajectories` and `Profiles`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.series.cells import ErrorCell, UnsavedFormula, clean, name_key, quoted
from mecp_cli.series.numbers import is_number, read_number
from mecp_cli.workbook.building.changes import EVERY, Change, multiplier
from mecp_cli.workbook.names import hint
from mecp_cli.workbook.records import Entry, Findings, Refusal, Source, Tables, Unknowable
from mecp_cli.workbook.schema import SITES


def change_columns(
    columns: Sequence[Source], changes: Iterable[Change], tables: Tables, findings: Findings
) -> Sequence[Source]:
    """A change to many columns comes before one to fewer."""
    reached: dict[tuple[int, ...], Change] = {}
    for change in (each for each in changes if each.target.column):
        with findings.telling(change.place):
            first = reached.setdefault(_reached(columns, change, tables), change)
            if first is not change:
                raise Refusal(f"This column is also changed in {first.place.cell or 'another change'}. Keep one.")
    changed = list(columns)
    for places, change in sorted(reached.items(), key=lambda each: -len(each[0])):
        with findings.telling(change.place):
            for k in places:
                changed[k] = _changed(changed[k], change, columns)
    return changed if reached else columns


def _reached(columns: Sequence[Source], change: Change, tables: Tables) -> tuple[int, ...]:
    """A profile's name reaches the sites' own columns for it too."""
    sheet = change.target.sheet.name
    name = str(change.target.column)
    keys = {name_key(name), *(name_key(f"{row.key}/{name}") for row in tables[SITES])}
    own = {k: each.name for k, each in enumerate(columns) if each.sheet == sheet}
    places = tuple(k for k in own if name == EVERY or name_key(own[k]) in keys)
    if places:
        return places
    if sheet in tables.unread:
        raise Unknowable
    raise Refusal(f"{sheet} has no column {quoted(name)}. {hint(name, list(own.values()), 'Add it there.')}")


def _changed(column: Source, change: Change, columns: Sequence[Source]) -> Source:
    """What is wrong with the new values is told at the change."""
    if isinstance(change.value, ErrorCell | UnsavedFormula):
        raise Refusal(change.value.message)
    others = [each for each in columns if each.sheet == column.sheet]
    other = Entry(clean(change.value), None, None).source({name_key(each.name): each for each in others})
    if other is not None:
        return replace(other, name=column.name)
    if column.values is None:
        return column
    factor = multiplier(change.value)
    if factor is not None:
        values = np.multiply(column.values, factor, out=column.values.copy(), where=np.isfinite(column.values))
    elif not is_number(change.value):
        cure = hint(clean(change.value), [each.name for each in others], "Or type a factor, such as x0.7.")
        raise Refusal(f"{quoted(change.value)} is no number, and no column of {column.sheet}. {cure}")
    elif column.typed_unit != (column.unit or ""):
        raise Refusal(f"That column is in {column.typed_unit}. Multiply it, or name another one.")
    else:
        values = np.full(len(column.values), read_number(change.value))
    return replace(column, values=values, place=lambda _: change.place)

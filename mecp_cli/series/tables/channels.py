"""Tables with several rows for each time: import and export, kWh and m3, or one meter below another."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise, product
from typing import NoReturn

import numpy as np

from mecp_cli.series import words
from mecp_cli.series.cells import cell_at, clean, name_key, quoted
from mecp_cli.series.tables.table import HEADINGS, Table
from mecp_cli.series.times.clocks import Flags
from mecp_cli.series.units import unit_in
from mecp_cli.words import counted, listing

_MOST_LABELS = 500


def pick_channels(table: Table, wanted: Sequence[str]) -> list[Table]:
    """The rows that `--rows` asks for, as a table for each channel. Rows of unasked channels are never mixed.

    Texts that one row has together narrow the choice. Other texts from one column are channels to be added up.
    """
    telling = label_columns(table)
    wanted = wanted or _import_blocks(table, telling)
    hits: dict[int | None, list[Flags]] = {}
    for text in wanted:
        column, mask = _hits(table, text, telling)
        hits.setdefault(column, []).append(mask)
    channels = [np.ones(len(table.rows), dtype=bool)]
    for masks in hits.values():
        together = np.logical_and.reduce(masks)
        apart = [together] if together.any() else masks
        channels = [channel & mask for channel in channels for mask in apart if (channel & mask).any()]
    if not channels:
        table.refuse(f"No row has all of {listing([quoted(text) for text in wanted])}. Give fewer --rows.")
    kept = np.logical_or.reduce(channels)
    if len(channels) > 1 and not _repeats(stamp_keys(table.only(kept))):
        channels = [kept]
    if np.sum(channels, axis=0).max() > 1:
        table.refuse("Some rows fit more than one --rows, and would count twice. Give each text in full.")
    tables = [table.only(channel) for channel in channels]
    for channel in tables:
        for column in label_columns(channel) if wanted else telling:
            _refuse_mixed(channel, column, "Each time has several rows")
        _refuse_other_header(channel)
    if wanted:
        message = f"Kept {kept.sum():,} of {counted(len(kept), 'row')}, with {listing(list(map(quoted, wanted)), 12)}."
        table.add("note", message, tables[0].rows[0])
    return tables


def label_columns(table: Table) -> list[int]:
    """The columns that tell apart rows with the same time, the most telling first. Failing those, the headings."""
    keys = stamp_keys(table)
    repeats = _repeats(keys)
    if not repeats:
        return []
    most = max(Counter(keys).values())
    ranked = []
    for column in (*table.kinds, *HEADINGS):
        is_text = table.kinds.get(column, "text") == "text"
        header = table.headers.get(column, "")
        is_value = column in table.time.slots or (not is_text and unit_in(header)[1])
        if column in table.time.columns or is_value or table.says(column, words.ZONE):
            continue
        labels = table.labels(column)
        left = len(keys) - len(set(zip(keys, labels, strict=True)))
        if len(set(labels)) <= (_MOST_LABELS if is_text else most) and left <= 0.75 * repeats:
            ranked.append((not is_text, left, column in HEADINGS, abs(column), column))
    return [column for *_, column in sorted(ranked)]


def refuse_mixed_logs(table: Table) -> None:
    """Logs of several points share no stamps. They show by a label that keeps changing from row to row."""
    for column, kind in table.kinds.items():
        if kind == "text" and not table.says(column, words.STATUS | words.FREE_TEXT):
            cells = table.column(column)
            if len(set(cells)) <= _MOST_LABELS and sum(a != b for a, b in pairwise(cells)) > len(cells) / 10:
                _refuse_mixed(table, column, "The log has rows of several kinds")


def rows_option(label: str) -> str:
    return f'--rows "{quoted(label)[1:-1].removesuffix("...")}"'


def stamp_keys(table: Table) -> list[Hashable]:
    """What the rows of one time share. Rows with no time share nothing."""
    time = table.time
    columns = [c for c in (time.date, time.clock, time.year, time.month, time.day, time.minute) if c is not None]
    columns = columns or ([] if time.counter is None else [time.counter])
    return list(zip(*map(table.column, columns), strict=True)) if columns else list(table.rows)


def _import_blocks(table: Table, telling: Sequence[int]) -> list[str]:
    """Of blocks for both directions of one meter, the load is in those that are not the export."""
    labels = dict.fromkeys(table.labels(telling[0])) if telling and telling[0] in HEADINGS else {}
    bought = [label for label in labels if not words.is_export(label)]
    sold = [label for label in labels if words.is_export(label)]
    if len(bought) != 1 or not bought[0] or not sold:
        return []
    message = f"The blocks under {quoted(sold[0])} were left out as export; {rows_option(sold[0])} takes them."
    table.add("warning", f"{message} If the site makes power, add what it used of its own to get its demand.")
    return bought


def _refuse_other_header(table: Table) -> None:
    """A later block of the same channel must not have its columns in other units."""
    later = (row for first in set(table.rows[1:]) & set(table.headings) for row in table.headings[first])
    distinct = {tuple(table.grid[row]): row for row in sorted(later, reverse=True)}
    for row, column in product(distinct.values(), table.headers):
        unit = unit_in(table.headers[column])[1]
        other = unit and unit_in(clean(cell_at(table.grid[row], column)))[1]
        if unit and other and name_key(other) != name_key(unit):
            table.refuse(f"The header changes here, from {unit} to {other}. Save each part as a file.", row)


def _refuse_mixed(table: Table, column: int, what: str) -> NoReturn:
    options = listing([rows_option(label) for label in dict.fromkeys(table.labels(column)) if label], 12)
    under = f" under {quoted(table.headers[column])}" if column in table.headers else ""
    message = f"{what}, told apart{under}. Choose from {options}. Several are added up."
    table.refuse(message, table.rows[0], max(column, 0))


def _repeats(keys: Sequence[Hashable]) -> int:
    """How many rows repeat a time, if that is more than a clock change or a slip explains."""
    repeats = len(keys) - len(set(keys))
    return repeats if repeats >= max(len(keys) / 100, 13) else 0


def _hits(table: Table, text: str, telling: Sequence[int]) -> tuple[int | None, Flags]:
    """The rows that contain `text`, and in which telling column. `Meter 1` does not bring `Meter 10` with it."""
    key = name_key(text)
    if not key:
        table.refuse("--rows needs a text to look for. Give one, or leave it out.")
    found = {column: _keys(table, column) for column in telling}
    for column in sorted(found, key=lambda column: key not in found[column]):
        part = np.char.find(found[column], key) >= 0
        if part.any():
            is_whole = key in found[column] and _repeats(stamp_keys(table.only(part)))
            return column, found[column] == key if is_whole else part
    columns = set(range(max(len(table.grid[row]) for row in table.rows)))
    for among in (columns - table.time.columns, table.time.columns):  # the rate T1 is not that of 2023-01-01T10:00
        anywhere = np.logical_or.reduce([np.char.find(_keys(table, column), key) >= 0 for column in among])
        if anywhere.any():
            break
    else:
        texts = (table.labels(column)[0] for column, kind in table.kinds.items() if kind == "text")
        shown = listing(list(map(quoted, dict.fromkeys(table.labels(telling[0]) if telling else texts))), 12)
        cure = f"The rows have {shown}: give --rows a part of one." if shown else "Leave out --rows."
        table.refuse(f"No row contains {quoted(text)}. {cure}")
    return None, anywhere


def _keys(table: Table, column: int) -> np.ndarray:
    labels = table.labels(column)
    keys = {label: name_key(label)[:200] for label in set(labels)}
    return np.array([keys[label] for label in labels])

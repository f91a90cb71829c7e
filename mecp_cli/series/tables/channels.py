"""Tables with several rows for each time: import and export, kWh and m3, or one meter below another."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.series import words
from mecp_cli.series.cells import cell_at, clean, name_key, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.tables.table import Table
from mecp_cli.series.times.clocks import Flags
from mecp_cli.series.units import unit_in
from mecp_cli.words import counted, listing

_MOST_LABELS = 500


def pick_channels(table: Table, wanted: Sequence[str], findings: Findings) -> list[Table]:
    """The rows that `--rows` asks for, as a table for each channel. Rows of unasked channels are never mixed.

    Texts that one row has together narrow the choice. Other texts from one column are channels to be added up.
    """
    telling = label_columns(table)
    hits = [_hits(table, text, telling, findings) for text in wanted]
    kept, apart = np.ones(len(table.rows), dtype=bool), []
    for column in dict.fromkeys(column for column, _ in hits):
        masks = [mask for found, mask in hits if found == column]
        together = np.logical_and.reduce(masks)
        kept &= together if together.any() else np.logical_or.reduce(masks)
        apart += [] if together.any() else [masks]
    if not kept.any():
        findings.refuse(f"No row has all of {listing([quoted(text) for text in wanted])}. Give fewer --rows.")
    channels = [kept]
    for masks in apart if _repeats(stamp_keys(_only(table, kept))) else ():
        channels = [both for channel in channels for mask in masks if (both := channel & mask).any()]
    if np.sum(channels, axis=0).max() > 1:
        findings.refuse("Some rows fit more than one --rows, and would count twice. Give each text in full.")
    tables = [_only(table, channel) for channel in channels]
    for channel in tables:
        if columns := label_columns(channel) if wanted else telling:
            refuse_mixed(channel, columns[0], "Each time has several rows", findings)
    if wanted:
        message = f"Kept {kept.sum():,} of {counted(len(kept), 'row')}, with {listing(list(map(quoted, wanted)), 12)}."
        findings.add("note", message, tables[0].rows[0])
    return tables


def label_columns(table: Table) -> list[int]:
    """The columns that tell apart rows with the same time, the most telling first."""
    keys = stamp_keys(table)
    repeats = _repeats(keys)
    if not repeats:
        return []
    most = max(Counter(keys).values())
    ranked = []
    for column, kind in table.kinds.items():
        header = table.headers.get(column, "")
        is_value = column in table.time.slots or (kind == "number" and unit_in(header)[1])
        if column in table.time.columns or is_value or words.words_of(header) & words.ZONE:
            continue
        cells = table.column(column)
        left = len(keys) - len(set(zip(keys, cells, strict=True)))
        if len(set(cells)) <= (_MOST_LABELS if kind == "text" else most) and left <= 0.75 * repeats:
            ranked.append((kind != "text", left, column))
    return [column for _, _, column in sorted(ranked)]


def refuse_mixed_logs(table: Table, findings: Findings) -> None:
    """Logs of several points share no stamps. They show by a label that keeps changing from row to row."""
    for column, kind in table.kinds.items():
        if kind == "text" and not words.words_of(table.headers.get(column)) & (words.STATUS | words.FREE_TEXT):
            cells = table.column(column)
            changes = sum(a != b for a, b in zip(cells, cells[1:], strict=False))
            if len(set(cells)) <= _MOST_LABELS and changes > len(cells) / 10:
                refuse_mixed(table, column, "The log has rows of several kinds", findings)


def refuse_mixed(table: Table, column: int, what: str, findings: Findings) -> None:
    options = listing([rows_option(label) for label in dict.fromkeys(labels(table, column)) if label], 12)
    under = f" under {quoted(table.headers[column])}" if column in table.headers else ""
    message = f"{what}, told apart{under}. Choose from {options}. Several are added up."
    findings.refuse(message, table.rows[0], column)


def rows_option(label: str) -> str:
    return f'--rows "{quoted(label)[1:-1].removesuffix("...")}"'


def labels(table: Table, column: int) -> list[str]:
    cells = table.column(column)
    known = {cell: clean(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in set(cells)}
    return [known[cell] for cell in cells]


def stamp_keys(table: Table) -> list[Hashable]:
    """What the rows of one time share. Rows with no time share nothing."""
    time = table.time
    columns = [c for c in (time.date, time.clock, time.year, time.month, time.day, time.minute) if c is not None]
    columns = columns or ([] if time.counter is None else [time.counter])
    return list(zip(*map(table.column, columns), strict=True)) if columns else list(table.rows)


def _repeats(keys: Sequence[Hashable]) -> int:
    """How many rows repeat a time, if that is more than a clock change or a slip explains."""
    repeats = len(keys) - len(set(keys))
    return repeats if repeats >= max(len(keys) / 100, 13) else 0


def _hits(table: Table, text: str, telling: Sequence[int], findings: Findings) -> tuple[int | None, Flags]:
    """The rows that contain `text`, and in which telling column. `Meter 1` does not bring `Meter 10` with it."""
    key = name_key(text)
    if not key:
        findings.refuse("--rows needs a text to look for. Give one, or leave it out.")
    found = [(column, *_containing(table, column, key)) for column in telling]
    for column, part, whole in sorted(found, key=lambda each: not each[2].any()):
        if part.any():
            return column, whole if whole.any() and _repeats(stamp_keys(_only(table, part))) else part
    columns = set(range(max(len(table.grid[row]) for row in table.rows)))
    for among in (columns - table.time.columns, table.time.columns):  # the rate T1 is not that of 2023-01-01T10:00
        anywhere = np.logical_or.reduce([_containing(table, column, key)[0] for column in among])
        if anywhere.any():
            break
    else:
        texts = (cell_at(table.grid[table.rows[0]], c) for c, kind in table.kinds.items() if kind == "text")
        shown = listing(list(map(quoted, dict.fromkeys(labels(table, telling[0]) if telling else texts))), 12)
        cure = f"The rows have {shown}: give --rows a part of one." if shown else "Leave out --rows."
        findings.refuse(f"No row contains {quoted(text)}. {cure}")
    return None, anywhere


def _containing(table: Table, column: int, key: str) -> tuple[Flags, Flags]:
    """The rows whose cell contains `key`, and those whose cell is just that."""
    texts = labels(table, column)
    keys = {text: name_key(text) for text in set(texts)}
    return np.array([key in keys[text] for text in texts]), np.array([key == keys[text] for text in texts])


def _only(table: Table, kept: Flags) -> Table:
    return replace(table, rows=np.array(table.rows)[kept].tolist())

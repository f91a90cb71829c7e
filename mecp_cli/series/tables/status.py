"""Status columns. A value that is flagged as invalid is no reading, whatever number stands in its place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.series import words
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.tables.choice import Choice
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import busy_cells, filled_rows
from mecp_cli.series.times.clocks import Flags
from mecp_cli.words import counted, listing

_MOST_FLAGS = 50
_NOT = frozenset(["no", "not", "non", "nicht", "kein", "keine", "niet"])
_GOOD = frozenset(["ok", "valid", "good", "actual", "measured", "gultig", "data", "value", "reading", "wert", "daten"])
_PLANT_STATES = frozenset(["on", "off", "idle", "standby", "stopped", "running", "aus", "ein"])


def without_invalid(table: Table, choice: Choice, found: Sequence[Choice]) -> Table:
    """The table with the flagged values of `choice` made gaps. Every other unusual flag is told."""
    columns = table.time.slots or (choice.column,)
    taken_as = dict(table.taken_as)
    for status in _status_columns(table, choice, found):
        flags = np.array(table.labels(status), dtype=object)
        filled = filled_rows(table, columns)
        busy = np.asarray(busy_cells(table, columns).any(axis=1))
        kinds = dict.fromkeys(flags[filled].tolist())
        usual = max(kinds, key=lambda flag: ((flags == flag) & busy).sum(), default="")
        unknown = []
        for flag in kinds:
            marked = (flags == flag) & filled
            rows = np.array(table.rows)[marked].tolist()
            said = words.words_of(flag)
            told = f"{counted(len(rows), 'row')} of {choice} with the status {quoted(flag)}"
            if _is_invalid(flag, table.headers.get(status, "")) or (flag != usual and _marks_zeros(said, marked, busy)):
                taken_as |= {(row, column): None for row in rows for column in columns}
                table.add("warning", f"Took {told} as a gap, not as readings.", rows[0], status)
            elif said & words.ESTIMATED:
                table.add("warning", f"Kept {told}. These are the supplier's estimates.", rows[0], status)
            elif flag != usual and not said & (_GOOD | _PLANT_STATES):
                unknown.append((f"{quoted(flag)} ({counted(len(rows), 'row')})", rows[0]))
        if unknown:
            message = (
                f"Most rows have the status {quoted(usual)}, but some have {listing([text for text, _ in unknown])}. "
                "They were kept. Look up what that means, and clear the values that are no readings."
            )
            table.add("warning", message, unknown[0][1], status)
    return replace(table, taken_as=taken_as)


def _status_columns(table: Table, choice: Choice, found: Sequence[Choice]) -> Iterator[int]:
    """One that names a column of values, or is one of several that each follow theirs, is for that column alone."""
    others = {*table.headers, *table.kinds} - table.time.columns - {*table.time.slots, choice.column}
    status = [column for column in sorted(others) if _is_status(table, column)]
    values = [each for each in found if each.column not in status]
    for column in status:
        header = name_key(table.headers.get(column, ""))
        owners = [each.column for each in values if len(each.name) > 1 and name_key(each.name) in header]
        if not owners and len(status) > 1:
            owners = [each.column for each in values if each.column == column - 1]
        if not owners or choice.column in owners or table.time.slots:
            yield column


def _is_status(table: Table, column: int) -> bool:
    is_named = table.says(column, words.STATUS)
    if table.says(column, words.FREE_TEXT) or (not is_named and table.kinds.get(column) == "number"):
        return False
    flags = set(table.column(column))
    plainly_invalid = [{word} for word in words.INVALID - {"down", "null"}]
    return len(flags) <= _MOST_FLAGS and (is_named or any(words.words_of(flag) in plainly_invalid for flag in flags))


def _is_invalid(flag: str, header: str) -> bool:
    said = words.words_of(flag)
    if "valid" in words.words_of(header) and flag.casefold() in ("false", "no", "0"):
        return True
    return bool(said & _GOOD if said & _NOT else said & words.INVALID)


def _marks_zeros(said: frozenset[str], marked: Flags, busy: Flags) -> bool:
    """A code that we do not know, but which stands beside every zero and nothing else."""
    is_known = said & (_GOOD | _PLANT_STATES | words.ESTIMATED)
    return not is_known and not busy[marked].any() and busy[~marked].mean() > 0.95

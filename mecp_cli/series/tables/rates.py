"""One load split over several columns or channels that take turns, as under a day rate and a night rate."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import TypeVar

import numpy as np

from mecp_cli.series import words
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.tables.channels import label_columns, rows_option, stamp_keys
from mecp_cli.series.tables.choice import Choice
from mecp_cli.series.tables.table import Table
from mecp_cli.series.tables.values import busy_cells, filled_rows
from mecp_cli.series.times.clocks import Flags
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing

Name = TypeVar("Name")

_OVERLAP = 0.2
_COVER = 0.8
"""Rates overlap in the step in which they change, and both are idle when the site is."""
_PART = "If they are rates of one meter, this is only part of the load."
_NET = "The site makes power of its own, so this is what it bought. Add what it used of its own to get its demand."


def advice_on_rates(table: Table, found: Sequence[Choice]) -> str:
    """For a user who must choose among `found`: the options that add up the columns that take turns, if any do."""
    for choice in found[:12]:
        rates = [choice, *_partner_columns(table, [choice], found)]
        if len(rates) > 1 and not any(words.is_export(each.header) for each in rates):
            names = listing(list(map(str, rates)))
            return f" {names} take turns, as the rates of one meter do. To add them up: {_options(rates)}"
    return ""


def check_columns(table: Table, chosen: Sequence[Choice], found: Sequence[Choice]) -> Table:
    """Tell if the chosen columns are idle just when others are busy. Blanks beside an export become zeros."""
    partners = [] if table.time.slots else _partner_columns(table, chosen, found)
    if not partners:
        return table
    columns = [choice.column for choice in chosen]
    blank = ~filled_rows(table, columns) & filled_rows(table, [each.column for each in partners])
    place = table.header_row, chosen[0].column
    idle = f"{listing(list(map(str, chosen)))} is idle just when {listing(list(map(str, partners)))} is busy."
    if all(words.is_export(each.header) for each in partners):
        zeros = {(row, column): 0.0 for row in np.array(table.rows)[blank].tolist() for column in columns}
        table.add("warning", f"{idle} {'Its blanks there are read as zero. ' * bool(zeros)}{_NET}", *place)
        return table if table.options.cumulative else replace(table, taken_as=zeros | dict(table.taken_as))
    cure = f"{_PART} Add them up: {_options([*chosen, *partners])}"
    if blank.mean() > 0.01:
        table.refuse(f"{idle} Its blanks are not gaps. {cure}", *place)
    if not any(words.is_export(each.header) for each in chosen):
        table.add("warning", f"{idle} {cure}", *place)
    return table


def check_channels(table: Table, kept: Sequence[int], column: int) -> None:
    """The same for the rows `kept` of a table with several channels."""
    telling = label_columns(table) if len(kept) < len(table.rows) else []
    if not telling:
        return
    times: dict[object, int] = {}
    time = np.array([times.setdefault(key, len(times)) for key in stamp_keys(table)])
    busy = busy_cells(table, table.time.slots or [column])
    label = np.array(table.labels(telling[0]), dtype=object)
    is_kept = np.isin(table.rows, kept)

    def by_time(rows: Flags) -> Flags:
        found = np.zeros((len(times), busy.shape[1]), dtype=bool)
        np.logical_or.at(found, time[rows], busy[rows])
        return found.ravel()

    others = {name: by_time(label == name) for name in dict.fromkeys(label[~is_kept].tolist())}
    if partners := _taking_turns(by_time(is_kept), others):
        more = " ".join(map(rows_option, partners))
        cure = _NET if all(map(words.is_export, partners)) else f"{_PART} To add them up, also give {more}"
        message = f"The chosen rows are idle just when those with {listing(list(map(quoted, partners)))} are busy."
        table.add("warning", f"{message} {cure}", kept[0], column)


def with_idle_as_zero(readings: Readings) -> Readings:
    """Among series to be added up, one is not missing while another that it takes turns with has the load."""
    blank = np.isnan(readings.values)
    busy = np.nan_to_num(readings.values) != 0
    idle = np.zeros_like(blank)
    for one, other in permutations(range(blank.shape[1]), 2):
        both = (busy[:, one] & busy[:, other]).sum()
        if busy[:, other].any() and both <= _OVERLAP * min(busy[:, one].sum(), busy[:, other].sum()):
            writes_no_zeros = blank[busy[:, other], one].mean() > 0.5
            idle[:, one] |= blank[:, one] & (~blank[:, other] if writes_no_zeros else busy[:, other])
    if idle.any():
        readings.add("note", f"The rates take turns, so {counted(idle.sum(), 'blank')} beside a reading count as zero.")
    return replace(readings, values=np.where(idle, 0.0, readings.values))


def _partner_columns(table: Table, chosen: Sequence[Choice], found: Sequence[Choice]) -> list[Choice]:
    def busy(columns: Sequence[int]) -> Flags:
        return np.asarray(busy_cells(table, columns, rising=table.options.cumulative).any(axis=1))

    unit = name_key(chosen[0].unit or "")
    alike = [each for each in found if each not in chosen and name_key(each.unit or "") == unit]
    if not alike:
        return []
    loads = [each for each in alike if not table.says(each.column, words.STATUS)]
    loads = [each for each in loads if set(table.labels(each.column)) - {"", "0", "1"}]
    return _taking_turns(busy([each.column for each in chosen]), {each: busy([each.column]) for each in loads})


def _taking_turns(busy: Flags, others: Mapping[Name, Flags]) -> list[Name]:
    """Those of `others` that rest while `busy`, if together they work through most of the rest."""
    if not busy.any() or (~busy).sum() < max(len(busy) / 200, 6):
        return []
    resting = [name for name, other in others.items() if other[~busy].any() and other[busy].mean() <= _OVERLAP]
    covered = np.logical_or.reduce([others[name] for name in resting]) if resting else busy
    return resting if covered[~busy].mean() >= _COVER else []


def _options(choices: Sequence[Choice]) -> str:
    return " ".join(choice.option for choice in choices)

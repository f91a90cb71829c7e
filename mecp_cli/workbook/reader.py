"""Reading an input workbook: `read_workbook` in one step, or `parse_book` and `Book.study` for many runs.

The stages: `files` (grids), `layout` and `tables` (entries as typed), `hourly`, `trajectories` and `tariffs` (named
series), `changes`, `settle` (units, ranges, names), `rules`, `build` (cases), and `doubts` (warnings).
Each goes on past a fault, so that the user is told of all at once.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from os import PathLike
from pathlib import Path

from mecp_cli.case.study import Study
from mecp_cli.problems import Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.limits import read_bytes
from mecp_cli.workbook import schema
from mecp_cli.workbook.book import Book
from mecp_cli.workbook.building.changes import Change, apply_changes, read_change, split_values
from mecp_cli.workbook.building.futures import check_may_differ, has_futures
from mecp_cli.workbook.building.known import Known
from mecp_cli.workbook.building.settle import Settler
from mecp_cli.workbook.exchange.report_notes import is_notes_sheet, read_notes
from mecp_cli.workbook.exchange.series_facts import is_fact
from mecp_cli.workbook.parsing.files import read_sheets
from mecp_cli.workbook.parsing.hourly import read_hourly
from mecp_cli.workbook.parsing.layout import is_ours, sort_sheets
from mecp_cli.workbook.parsing.sizes import check_reach
from mecp_cli.workbook.parsing.tables import read_tables
from mecp_cli.workbook.parsing.telling import tell_notes
from mecp_cli.workbook.parsing.trajectories import read_trajectories
from mecp_cli.workbook.parsing.weather import may_be_weather, read_weather_years, weather_sheets
from mecp_cli.workbook.records import Findings, Row, Tables


def read_workbook(path: str | PathLike[str], changes: Mapping[str, object] | None = None) -> Study:
    """Every scenario of the workbook. Raises InputError with all its problems. For `changes`, see `Book.study`."""
    return parse_book(path).study(changes)


def parse_book(path: str | PathLike[str]) -> Book:
    """Raises InputError only where nothing can be read; `Book.study` raises the rest."""
    path = Path(path)
    findings = Findings()
    content = read_bytes(path)
    sheets = read_sheets(path, lambda name: is_ours(name) or is_notes_sheet(name), content)
    on_notes: list[Problem] = []
    notes = [
        note for each in sheets if is_notes_sheet(each.name) for note in read_notes(each.grid, each.name, on_notes)
    ]
    plain = (each for each in sheets if not is_notes_sheet(each.name) and not may_be_weather(each.name))
    grids, unread = sort_sheets(plain, findings)
    tables = read_tables(grids, unread, findings)
    trajectories = read_trajectories(grids.get(schema.TRAJECTORIES.name, ()), tables.settings["Currency"], findings)
    changes = _scenario_changes(tables, findings)
    variations, trials = _sweep(tables, findings)
    all_changes = [*chain(*changes.values()), *trials]
    check_reach(sum(len(change.target.rows) for change in all_changes))
    hourly = read_hourly(grids, tables, _changed_rows(tables, all_changes), notes, findings)
    wanted = weather_sheets(tables)
    sheets = read_sheets(path, lambda name: name_key(name) in wanted, content) if wanted else sheets
    weather = read_weather_years(sheets, tables, hourly, findings)
    unread = {*tables.unread, *hourly.unread}
    if trajectories is None:
        unread.add(schema.TRAJECTORIES.name)
    book = Book(
        path=path,
        sha256=hashlib.sha256(content).hexdigest(),
        variations=variations,
        tables=replace(tables, unread=frozenset(unread)),
        changes=changes,
        trials=trials,
        hourly=hourly,
        weather=weather,
        trajectories=tuple(trajectories or ()),
        problems=findings.problems,
    )
    remarks = [note for note in notes if not is_fact(note)]
    told = tell_notes(remarks, [*hourly.demands.values(), *hourly.profiles], book.value_at)
    return replace(book, problems=(*book.problems, *on_notes, *told))


def _changed_rows(tables: Tables, changes: Iterable[Change]) -> Iterator[Row]:
    """Those in which a change may name a profile."""
    for change in changes:
        target = change.target
        if target.field.hourly or target.field.names == "profile":
            rows = apply_changes(tables, [change], Findings())[target.sheet]
            yield from (
                rows[k] for k in target.rows if target.sheet in (schema.CARRIERS, schema.DEVICES, schema.SHARING)
            )


def _scenario_changes(tables: Tables, findings: Findings) -> dict[str, list[Change]]:
    settler = Settler(tables, Known(tables), {}, findings)
    changes: dict[str, list[Change]] = {name: [] for name in settler.known.names["scenario"].values()}
    for typed in tables[schema.CHANGES]:
        is_of_some = typed.has("Future") and name_key(typed["Future"] or "") != "all"
        if is_of_some and tables[schema.FUTURES] and not has_futures(tables):
            continue
        row = settler.row(typed)
        change = read_change(row.entries["Input"], row.entries["Value"], tables, findings)
        if change is None:
            continue
        if is_of_some:
            change = replace(change, futures=row["Future"] or ())
            check_may_differ(change, findings)
        target = change.target
        if target.field in (schema.SETTINGS["First year"], schema.SETTINGS["Years"]):
            cure = "Vary this with mecp sweep, or in a copy of the workbook."
            findings.at(change.place, f"Scenarios and futures are compared over the same years. {cure}")
            continue
        for name in row["Scenario"] or ():
            changes[name].append(change)
            if target.sheet is schema.SCENARIOS and any(tables[target.sheet][k].name != name for k in target.rows):
                findings.error(row, "Input", f"This has no effect in {quoted(name)}. Edit the row on Scenarios.")
    return changes


def _sweep(tables: Tables, findings: Findings) -> tuple[dict[str, tuple[float | str, ...]], list[Change]]:
    variations: dict[str, tuple[float | str, ...]] = {}
    trials: list[Change] = []
    targets = set()
    for row in tables[schema.SWEEP]:
        change = read_change(row.entries["Input"], row.entries["Values"], tables, findings)
        if change is None:
            continue
        if change.target in targets:
            findings.error(row, "Input", "This input is already on a row above. Put all its values in one cell.")
            continue
        targets.add(change.target)
        with findings.telling(row.entries["Values"]):
            variations[row["Input"]] = split_values(change.value)
            trials += [replace(change, value=value) for value in variations[row["Input"]]]
    return variations, trials

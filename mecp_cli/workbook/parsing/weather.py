"""The sheets of the weather years, such as `Demands Cold`: the columns that differ from those of the usual weather."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from mecp_cli.series.cells import clean, name_key, quoted
from mecp_cli.series.loose import peak_name
from mecp_cli.workbook.checks.series_checks import check_demand, check_peaks
from mecp_cli.workbook.names import hint
from mecp_cli.workbook.parsing import files
from mecp_cli.workbook.parsing.hourly import Hourly, read_like
from mecp_cli.workbook.records import Findings, Row, Source, Tables
from mecp_cli.workbook.schema import DEMANDS, PROFILES, WEATHER_YEARS


def may_be_weather(sheet_name: str) -> bool:
    return bool(re.match(r"(demands|profiles)\s+\S", clean(sheet_name), re.IGNORECASE))


def weather_sheets(tables: Tables) -> dict[str, tuple[Row, str]]:
    """By the key of each name that such a sheet may have: its weather year, and the sheet that it differs from."""
    rows = (row for row in tables[WEATHER_YEARS] if row.key)
    return {name_key(f"{each.name} {row.key}"): (row, each.name) for row in rows for each in (DEMANDS, PROFILES)}


def read_weather_years(
    sheets: Iterable[files.Sheet], tables: Tables, usual: Hourly, findings: Findings
) -> dict[str, Hourly]:
    """By name, for those whose sheets can be read."""
    wanted = weather_sheets(tables)
    found: dict[str, Hourly] = {}
    for sheet in sheets:
        if name_key(sheet.name) in wanted:
            row, like = wanted[name_key(sheet.name)]
            change = _with_demands if like == DEMANDS.name else _with_profiles
            found[row.key] = change(found.get(row.key, usual), sheet, tables, findings)
        elif may_be_weather(sheet.name):
            message = f"This sheet is not read, since no row of {WEATHER_YEARS.name} names it."
            findings.tell(sheet.name, None, message, "warning" if wanted else "note")
    for row in (row for row in tables[WEATHER_YEARS] if row.key and row.key not in found):
        names = " or ".join(quoted(f"{each.name} {row.key}") for each in (DEMANDS, PROFILES))
        findings.error(row, "Weather year", f"There is no sheet {names}. Add one, with the columns that differ.")
    return found


def _with_demands(usual: Hourly, sheet: files.Sheet, tables: Tables, findings: Findings) -> Hourly:
    """A demand without peaks of its own keeps its usual swing within each hour."""
    known = {**usual.demands, **{peak_name(name): each for name, each in usual.peaks.items()}}
    own = _differing(sheet, DEMANDS.name, known, usual, tables, findings)
    demands = {name: own.get(name, each) for name, each in usual.demands.items()}
    peaks = dict(usual.peaks)
    for name, demand in demands.items():
        before = usual.demands[name]
        if demand is not before and demand.is_zero != before.is_zero:
            message = f"{quoted(name)} is 0 all year on only one of this sheet and Demands. Give both some demand."
            findings.at(demand, message)
        elif demand is not before:
            check_demand(demand, findings)
        if name in peaks and peak_name(name) in own:
            peaks[name] = own[peak_name(name)]
            check_peaks(peaks[name], demand, findings)
        elif name in peaks:
            peaks[name] = _moved(peaks[name], before, demand)
    return replace(usual, demands=demands, peaks=peaks)


def _moved(peaks: Source, before: Source, after: Source) -> Source:
    if after is before or peaks.values is None or before.values is None or after.values is None:
        return peaks
    return replace(peaks, values=after.values + np.maximum(peaks.values - before.values, 0.0))


def _with_profiles(usual: Hourly, sheet: files.Sheet, tables: Tables, findings: Findings) -> Hourly:
    own = _differing(sheet, PROFILES.name, {each.name: each for each in usual.profiles}, usual, tables, findings)
    own = {name: replace(each, sheet=PROFILES.name, cell=None) for name, each in own.items()}
    return replace(usual, profiles=tuple(own.get(each.name, each) for each in usual.profiles))


def _differing(
    sheet: files.Sheet, like: str, known: Mapping[str, Source], usual: Hourly, tables: Tables, findings: Findings
) -> dict[str, Source]:
    """Its columns, by the names of those that they stand in for."""
    errors = findings.errors
    own, others = read_like(sheet.name, sheet.grid, known, usual, tables, findings)
    names = [each.name for each in known.values()]
    for header in others if like not in usual.faulty else ():
        cure = hint(header.name, names, f"Or add it to {like} too.")
        findings.tell(sheet.name, header.cell, f"{quoted(header.name)} is not a column of {like}. {cure}")
    if not own and findings.errors == errors and like not in usual.faulty:
        findings.tell(sheet.name, "A1", f"There is no series here. Head a column as on {like}, and paste a year below.")
    for name, source in own.items():
        findings.add(*source.problems)
        if known[name].header_unit != known[name].unit and source.header_unit is None:
            message = f"On {like} this column is in {known[name].header_unit}. End its header here with its unit too."
            findings.at(source, message)
    return own

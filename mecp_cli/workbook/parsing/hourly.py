"""`Demands` and `Profiles`: telling the series reader what each column is for, and keeping what it finds."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from zoneinfo import ZoneInfo

from mecp_cli.case.inputs import at_site
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Grid, cell_name, clean, name_key, quoted
from mecp_cli.series.loose import peak_name
from mecp_cli.series.sheet import Column, Header, SeriesSet, SeriesSheet, read_series
from mecp_cli.series.times.zones import find_zone
from mecp_cli.series.units import ENERGY, UnitError, split_header
from mecp_cli.series.uses import Kind, Use, is_kept_as_given, use_of
from mecp_cli.workbook.checks.series_checks import check_demand, check_peaks
from mecp_cli.workbook.exchange.report_notes import SHEET, Noted
from mecp_cli.workbook.exchange.series_facts import CLOCK, ZONE
from mecp_cli.workbook.names import by_key, hint
from mecp_cli.workbook.parsing.efficiencies import as_efficiency
from mecp_cli.workbook.parsing.tariffs import Clock, make_clock
from mecp_cli.workbook.records import Entry, Findings, Refusal, Row, Source, Tables, carrier_units, counted_in
from mecp_cli.workbook.schema import (
    CARRIERS,
    DEMANDS,
    DEVICES,
    PEAK_CHARGES,
    PRICE_STEPS,
    PROFILES,
    SETTINGS,
    SHARING,
    SITES,
    TARIFFS,
)

_KINDS: dict[str, Kind] = {
    "Price": "price",
    "Export price": "price",
    "Incentive": "price",
    "CO2": "co2",
    "Efficiency": "efficiency",
    "Alternative efficiency": "efficiency",
    "Profile": "yield",
}


@dataclass(frozen=True, eq=False)
class Hourly:
    """`demands` and their quarter-hour `peaks` go by their carrier's name, which in a community is like School/Heat.

    `faulty` sheets have errors, and `unread` ones no known column.
    """

    clock: Clock
    demands: Mapping[str, Source]
    peaks: Mapping[str, Source]
    profiles: tuple[Source, ...]
    faulty: frozenset[str | None]
    unread: frozenset[str]

    def at(self, site: str | None) -> "Hourly":
        """With one site's demands, under their carriers' names."""
        lead = at_site(site, "")

        def own(series: Mapping[str, Source]) -> dict[str, Source]:
            return {name.removeprefix(lead): each for name, each in series.items() if name.startswith(lead)}

        return replace(self, demands=own(self.demands), peaks=own(self.peaks))


def read_hourly(
    grids: Mapping[str, Grid], tables: Tables, changed: Iterable[Row], notes: Sequence[Noted], findings: Findings
) -> Hourly:
    """`changed` are rows as the scenarios and the sweep have them, for the profiles that only they name."""
    settings = tables.settings
    zone = _zone(settings.entries["Time zone"], findings)
    sites = list(dict.fromkeys(row.key for row in tables[SITES] if row.key))
    plain = {name: Use("load", unit) for name, unit in carrier_units(tables).items()}
    loads = {at_site(site, name): use for site in sites for name, use in plain.items()} | (
        plain if len(sites) < 2 else {}
    )
    named = _profile_uses(chain(tables[CARRIERS], tables[DEVICES], tables[SHARING], changed), settings["Currency"])
    named = {at_site(site, name): use for site in sites for name, use in named.items()} | named
    peak_names = {name: peak_name(name) for name in loads if name_key(peak_name(name)) not in by_key(loads)}
    columns = loads | {peak: loads[name] for name, peak in peak_names.items()}
    uses = {DEMANDS.name: columns, PROFILES.name: named}
    sheets = [SeriesSheet(name, grids[name], uses[name]) for name in uses if name in grids]
    found = read_series(sheets, _year(settings, "First year") or 2001, _year(settings, "Calendar year"), zone)
    findings.add(*found.problems)
    demands = _sources(DEMANDS.name, found, columns)
    peaks = {name: demands.pop(peak) for name, peak in peak_names.items() if peak in demands}
    profiles = list(_sources(PROFILES.name, found, named).values())
    spare = found.others.get(PROFILES.name)
    if spare:
        profiles += _read_spare(grids[PROFILES.name], spare, found.calendar_year, zone, settings["Currency"])
    if not profiles:
        profiles = _still_to_paste(grids.get(PROFILES.name, ()), named)
    if CARRIERS.name not in tables.unread:
        for header in found.others.get(DEMANDS.name, ()):
            findings.tell(DEMANDS.name, header.cell, _no_demand(header.name, list(loads), sites))
    if len(sites) == 1:
        demands = _of_the_only_site(sites[0], demands, findings)
        peaks = _of_the_only_site(sites[0], peaks, findings)
    failed = {problem.sheet for problem in findings.problems if problem.level == "error"}
    unread = {name for name in uses if name in failed and not found.columns.get(name) and not found.others.get(name)}
    if not demands and DEMANDS.name not in failed and not tables.unread & {DEMANDS.name, CARRIERS.name}:
        message = "There is no demand. Head a column with a carrier's name, and paste a year of hourly kW below it."
        findings.tell(DEMANDS.name, "B1", message)
    for demand in demands.values():
        check_demand(demand, findings)
    for name, highest in peaks.items():
        check_peaks(highest, demands.get(name), findings)
    faulty = frozenset(problem.sheet for problem in findings.problems if problem.level == "error")
    clock = make_clock(found.calendar_year, zone or _implied_zone(tables, notes, found.clock, findings))
    return Hourly(clock, demands, peaks, tuple(profiles), faulty, frozenset(unread))


def read_like(
    sheet: str, grid: Grid, known: Mapping[str, Source], usual: Hourly, tables: Tables, findings: Findings
) -> tuple[dict[str, Source], Sequence[Header]]:
    """Another sheet with some of the `known` columns, by their names there; and its other headers."""
    names = {header: name for name, each in known.items() for header in (name, each.name)}
    uses = {header: use for header, name in names.items() if (use := known[name].use)}
    zone = _zone(tables.settings.entries["Time zone"], findings)
    found = read_series([SeriesSheet(sheet, grid, uses)], usual.clock.year, None, zone)
    findings.add(*found.problems)
    sources = {names[header]: each for header, each in _sources(sheet, found, uses).items()}
    return {name: replace(each, name=known[name].name) for name, each in sources.items()}, found.others[sheet]


def _no_demand(header: str, loads: list[str], sites: list[str]) -> str:
    if not sites:
        return f"{quoted(header)} is not a carrier. {hint(header, loads, 'Or add it to Carriers.')}"
    cure = hint(header, loads, "Or add what is missing to Sites or Carriers.") if "/" in header else ""
    example = quoted(loads[0] if loads else "A/Heat")
    return f"{quoted(header)} is not a site and a carrier, such as {example}. {cure}".strip()


def _of_the_only_site(site: str, series: Mapping[str, Source], findings: Findings) -> dict[str, Source]:
    """Its headers need not name it."""
    own: dict[str, Source] = {}
    for name, source in series.items():
        first = own.setdefault(at_site(site, name.removeprefix(f"{site}/")), source)
        if first is not source:
            findings.at(source, f"This demand also heads column {first.cell}. Add the two up, or remove one.")
    return own


def _year(settings: Row, header: str) -> int | None:
    """Only a usable year: the settings have not been checked yet."""
    year = settings[header]
    return int(year) if year is not None and SETTINGS[header].valid.holds(year) else None


def _zone(entry: Entry, findings: Findings) -> ZoneInfo | None:
    try:
        return find_zone(entry.value) if entry.value else None
    except InputError as error:
        findings.at(entry, str(error))
        return None


def _implied_zone(
    tables: Tables, notes: Sequence[Noted], stamped: ZoneInfo | None, findings: Findings
) -> ZoneInfo | None:
    """Without a Time zone: one whose clocks change as those of the series do."""
    rows = [row for about in (ZONE, CLOCK) for row in notes if row.about == about]
    zone = _zone(Entry(rows[0].note.text, SHEET, rows[0].cell), findings) if rows else stamped
    priced = (*tables[TARIFFS], *tables[PEAK_CHARGES], *tables[PRICE_STEPS])
    timed = [row for row in priced if row.has("From hour") or row.has("To hour")]
    if zone and timed:
        message = f"Tariff hours follow summer time as in {zone.key}, by {SHEET if rows else 'the stamps of Demands'}."
        findings.at(tables.settings.entries["Time zone"], message, "note")
    return zone


def _profile_uses(rows: Iterable[Row], currency: str | None) -> dict[str, Use]:
    uses: dict[str, tuple[str, Use]] = {}
    for row in rows:
        for header, kind in _KINDS.items():
            if header in row.entries and isinstance(row[header], str):
                name = split_header(row[header])[0]  # a drop-down gives the whole header, unit and all
                unit = counted_in(row) if row.sheet is CARRIERS else ENERGY
                uses.setdefault(name_key(name), (name, Use(kind, unit, currency)))
    return dict(uses.values())


def _read_spare(
    grid: Grid, headers: Iterable[Header], year: int, zone: ZoneInfo | None, currency: str | None
) -> list[Source]:
    """Columns that nothing names. A sweep may, so they are read, and their faults kept until then."""
    uses = {}
    for header in headers:
        use = use_of(header.unit) if header.unit else None
        uses[header.name] = use if use and not use.rating else Use("efficiency", currency=currency)
    found = read_series([SeriesSheet(PROFILES.name, grid, uses)], year, year, zone)
    sources = _sources(PROFILES.name, found, uses).values()
    return [replace(source, problems=source.problems + _concerning(source, found.problems)) for source in sources]


def _still_to_paste(grid: Grid, uses: Mapping[str, Use]) -> list[Source]:
    """The named columns of a sheet that has only its header, as the template has: told once, not by each device."""
    wanted = by_key(uses)
    sources = []
    for c, header in enumerate(grid[0] if len(grid) == 1 else ()):
        name = wanted.get(name_key(split_header(clean(header))[0]))
        if name:
            message = f"{quoted(name)} has no values. Paste a year of them here, or remove the rows that name it."
            problem = Problem("error", PROFILES.name, cell_name(1, c), message)
            sources.append(Source(name, PROFILES.name, cell_name(0, c), None, None, problems=(problem,)))
    return sources


def _concerning(source: Source, problems: tuple[Problem, ...]) -> tuple[Problem, ...]:
    letters = (source.cell or "").rstrip("0123456789")
    own = tuple(problem for problem in problems if (problem.cell or "").rstrip("0123456789") == letters)
    return problems if source.values is None and all(problem.level != "error" for problem in own) else own


def _sources(sheet: str, found: SeriesSet, uses: Mapping[str, Use]) -> dict[str, Source]:
    return {name: _source(sheet, column, uses[name]) for name, column in found.columns.get(sheet, {}).items()}


def _source(sheet: str, column: Column, use: Use) -> Source:
    header = column.header
    unit = use.unit if header.unit else None
    source = Source(header.name, sheet, header.cell, unit, None, header_unit=header.unit, use=use)
    if not column.ok:
        return source
    values = column.values
    if use.kind == "efficiency" and header.unit and is_kept_as_given(header.unit):
        try:
            values = as_efficiency(values, header.unit, use.currency)
        except (Refusal, UnitError) as refusal:
            return replace(source, problems=(Problem("error", sheet, header.cell, str(refusal)),))
        message = f"From {header.unit}, this was read as a mean output over input of {values.mean():.4g}."
        source = replace(source, problems=(Problem("note", sheet, header.cell, message),))
    values.flags.writeable = False
    return replace(source, values=values, place=lambda hour: Entry(None, sheet, column.cell_of(hour)))

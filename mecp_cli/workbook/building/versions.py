"""One version of the tables, settled and checked: the workbook's own, or a scenario's after its changes.

A scenario differs in few rows, so it takes over the others from the workbook's own version, with all that was found.
"""

from collections.abc import Mapping, Sequence, Set

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook.building.known import Known
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.building.settle import Settler
from mecp_cli.workbook.checks.bill_rules import check_charges
from mecp_cli.workbook.checks.rules import check_rules
from mecp_cli.workbook.checks.series_checks import check_yield
from mecp_cli.workbook.checks.site_rules import check_site_rows
from mecp_cli.workbook.parsing.hourly import Hourly
from mecp_cli.workbook.parsing.tariffs import tariff_series
from mecp_cli.workbook.records import Findings, Row, Source, Tables
from mecp_cli.workbook.schema import DEMANDS, DEVICES, EXISTING, HOLIDAYS, LIMITS, PROFILES, TARIFFS


def settle_version(
    typed: Tables,
    columns: Sequence[Source],
    hourly: Hourly,
    findings: Findings,
    base: Scenario | None = None,
    known: Known | None = None,
    site: str | None = None,
) -> Scenario:
    """Of a workbook without sites, or else of one `site`, with the names that are `known` to all."""
    known = known or _known(typed, base)
    if base and typed[TARIFFS] == base.typed[TARIFFS] and columns is base.columns:
        sources = base.sources
    else:
        sources = _sources(typed, known, columns, hourly, findings)
        sources |= _own_profiles(sources, [site])
    settler = Settler(typed, known, sources, findings)
    kept = _take_over(base, settler) if base else {}
    settled = {row: kept.get(row) or settler.row(row) for rows in typed.rows.values() for row in rows}
    tables = Tables({name: tuple(map(settled.__getitem__, rows)) for name, rows in typed.rows.items()}, typed.unread)
    new = Tables({name: tuple(settled[row] for row in rows if row not in kept) for name, rows in typed.rows.items()})
    factors = {name: settler.heating_values.for_demand(name, demand) for name, demand in hourly.demands.items()}

    demands = hourly.demands if hourly.demands and DEMANDS.name not in hourly.faulty else None
    check_rules(tables, new, demands, findings)
    check_site_rows(tables, demands, hourly.clock.year, findings)
    check_charges(tables, sources, findings)
    yields = {(row["Profile"], row.entries["Profile"].factor) for row in new[DEVICES] if row["Profile"]}
    for profile, factor in sorted(yields):
        check_yield(sources[name_key(profile)], factor, findings)
    return Scenario("", typed, tables, settled, settler, sources, factors, site=site, columns=columns)


def settle_whole(
    typed: Tables, columns: Sequence[Source], hourly: Hourly, findings: Findings, base: Scenario | None = None
) -> Scenario:
    """All rows of a community. What is wrong with those that hold at sites is for each site to tell."""
    known = _known(typed, base)
    sites = list(known.names["site"].values())
    sources = _sources(typed, known, columns, hourly, findings)
    settler = Settler(typed, known, sources, findings)
    settler.used = base.settler.used if base else settler.used
    quiet = Settler(typed, known, _own_profiles(sources, sites) | sources, Findings())

    def settled(row: Row) -> Row:
        if not row.sheet.is_by_site or (row.sheet in (EXISTING, LIMITS) and row.lacks("Sites")):
            return settler.row(row)
        return quiet.row(row).with_entry("Sites", settler.entry(row, row.sheet["Sites"]))

    tables = Tables({name: tuple(map(settled, rows)) for name, rows in typed.rows.items()}, typed.unread)
    demanded = {name_key(name) for site in sites for name, each in hourly.at(site).demands.items() if not each.is_zero}
    return Scenario("", typed, tables, {}, settler, sources, {}, demanded=demanded)


def _known(typed: Tables, base: Scenario | None) -> Known:
    """The base's own, unless a change has brought other names."""
    known = Known(typed)
    return base.settler.known if base and known.names == base.settler.known.names else known


def _own_profiles(sources: Mapping[str, Source], sites: Sequence[str | None]) -> dict[str, Source]:
    """Those that are headed like School/Sun, under the key of Sun."""
    leads = [name_key(f"{site}/") for site in sites if site]
    own = ((key, each) for key, each in sources.items() if each.sheet == PROFILES.name)
    return {key.removeprefix(lead): each for key, each in own for lead in leads if key.startswith(lead)}


def _sources(
    typed: Tables, known: Known, columns: Sequence[Source], hourly: Hourly, findings: Findings
) -> dict[str, Source]:
    """The columns and the tariffs, by `name_key`."""
    settler = Settler(typed, known, {}, findings)
    rows = {sheet.name: tuple(map(settler.row, typed[sheet])) for sheet in (TARIFFS, HOLIDAYS)}
    named: dict[str, Source] = {}
    for source in (*columns, *tariff_series(Tables({**typed.rows, **rows}), hourly.clock, findings)):
        first = named.setdefault(name_key(source.name), source)
        if first is not source:
            message = f"The name {quoted(source.name)} is also in {first.sheet}!{first.cell}. Rename one of the two."
            findings.at(source, message)
    return named


def _take_over(base: Scenario, settler: Settler) -> Mapping[Row, Row]:
    """The settled rows that still hold for this settler, which goes on from what the base's has met."""
    settler.used = base.settler.used
    if settler.known is not base.settler.known or not settler.heating_values.go_on_from(base.settler.heating_values):
        return {}
    if settler.sources is base.sources:
        return base.settled
    changed = {key for key, source in base.sources.items() if settler.sources.get(key) is not source}
    return {typed: row for typed, row in base.settled.items() if not _names_any(row, changed)}


def _names_any(row: Row, keys: Set[str]) -> bool:
    names = (row[each.header] for each in row.sheet.fields if each.yearly or each.hourly or each.names == "profile")
    return any(name_key(name) in keys for name in names if isinstance(name, str))

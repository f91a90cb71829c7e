"""A community's tables as each site sees them. A site is then settled, checked and built like a workbook of its own."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from mecp_cli.problems import Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook.building.changes import Change, apply_changes
from mecp_cli.workbook.building.columns import change_columns
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.building.versions import settle_version, settle_whole
from mecp_cli.workbook.checks.community import check_community
from mecp_cli.workbook.names import listed
from mecp_cli.workbook.parsing.hourly import Hourly
from mecp_cli.workbook.records import Entry, Findings, Row, Source, Tables
from mecp_cli.workbook.schema import CARRIERS, LINKS, MEASURES, PEAK_CHARGES, PRICE_STEPS, SHARING, SHEETS, SITES

_OF_A_DEMAND = ("Reserve", "Demand growth", "Demand factor", "Unserved cost", "Critical share")


@dataclass(frozen=True, eq=False)
class Version:
    """The `whole` workbook, and each of its `sites`. Without the sheet Sites, the one site is None and is the whole."""

    whole: Scenario
    sites: Mapping[str | None, Scenario]

    def of_scenario(self, name: str, also: frozenset[str]) -> "Version":
        """`also` names variants of a kept plan, each with its site."""
        whole = replace(self.whole, name=name, also=also)
        if None in self.sites:
            return Version(whole, {None: whole})
        own = {site: frozenset(each.removeprefix(f"{site}/") for each in also) - also for site in self.sites}
        return Version(whole, {site: replace(each, name=name, also=own[site]) for site, each in self.sites.items()})


def settle(
    tables: Tables,
    stages: Sequence[Sequence[Change]],
    columns: Sequence[Source],
    hourly: Hourly,
    findings: Findings,
    base: Version | None = None,
) -> Version:
    """With the changes of each of the `stages` in turn. A change to one site comes after those to all."""
    changed = tables
    for changes in stages:
        columns = change_columns(columns, changes, tables, findings)
        changed = apply_changes(changed, [each for each in changes if each.target.site is None], findings)
    if not tables[SITES]:
        whole = settle_version(changed, columns, hourly, findings, base.whole if base else None)
        return Version(whole, {None: whole})
    whole = settle_whole(changed, columns, hourly, findings, base.whole if base else None)
    check_community(whole.tables, findings)
    sites: dict[str | None, Scenario] = {}
    with by_site(list(whole.settler.known.names["site"].values()), findings) as told:
        for site, own in told.items():
            typed = _seen_from(str(site), tables, stages, whole, hourly, own)
            earlier = base.sites[site] if base else None
            sites[site] = settle_version(typed, columns, hourly.at(site), own, earlier, whole.settler.known, site)
            whole.settler.used |= sites[site].settler.used
    return Version(whole, sites)


@contextmanager
def by_site(sites: Sequence[str | None], findings: Findings) -> Iterator[dict[str | None, Findings]]:
    """Findings for each site. One that does not hold for all is told with the names of those that it does."""
    own = {site: Findings() for site in sites}
    yield own
    where: dict[Problem, list[str]] = {}
    for site, found in own.items():
        for problem in found.problems:
            where.setdefault(problem, []).append(str(site))
    for problem, names in where.items():
        lead = "" if len(names) == len(own) or problem in findings.seen else f"At {listed(names, 4)}: "
        findings.add(replace(problem, message=lead + problem.message))


def _seen_from(
    site: str, tables: Tables, stages: Sequence[Sequence[Change]], whole: Scenario, hourly: Hourly, findings: Findings
) -> Tables:
    """The rows that hold at a site, with one for each carrier."""
    carriers = list(zip(tables[CARRIERS], whole.tables[CARRIERS], strict=True))
    merged = {name: _carrier_at(site, name, carriers, findings) for name in {name_key(row.name) for row, _ in carriers}}
    typed = Tables(
        {**tables.rows, CARRIERS.name: tuple(merged[name_key(row.name)] for row, _ in carriers)}, tables.unread
    )
    for changes in stages:
        typed = apply_changes(typed, [each for each in changes if each.target.site is None], Findings())
        own = [each for each in changes if each.target.site == site and _reaches(each, whole, findings)]
        typed = apply_changes(typed, own, findings)

    one_each = {name_key(row.name): row for row in typed[CARRIERS]}
    needed = {name_key(name) for name, demand in hourly.at(site).demands.items() if not demand.is_zero}
    priced = {name for name, row in one_each.items() if row.has("Price")}
    rows = {name: own for name, own in typed.rows.items() if name not in (LINKS.name, SHARING.name)}
    for sheet in (each for each in SHEETS if each.is_by_site and each.name in rows):
        pairs = zip(typed[sheet], whole.tables[sheet], strict=True)
        rows[sheet.name] = tuple(
            row
            for row, settled in pairs
            if whole.holds_at(settled, site) and not _is_idle(settled, needed, priced, whole)
        )
    rows[CARRIERS.name] = tuple(
        _without(row, _OF_A_DEMAND) if name in whole.demanded - needed else row for name, row in one_each.items()
    )
    return Tables(rows, tables.unread)


def _carrier_at(site: str, name: str, carriers: Sequence[tuple[Row, Row]], findings: Findings) -> Row:
    """The row without Sites, under the filled cells of those that name this site."""
    own = [(row, settled["Sites"]) for row, settled in carriers if name_key(row.name) == name]
    general = next((row for row, sites in own if sites is None), None)
    unit = next((row.entries["Unit"] for row, _ in own if row.has("Unit")), own[0][0].entries["Unit"])
    merged = general or _without(own[0][0], [each.header for each in CARRIERS.fields if not each.required])
    entries = {**merged.entries, "Unit": unit}
    filled: dict[str, Entry] = {}
    for row in (row for row, sites in own if site in (sites or ())):
        for header, entry in row.entries.items():
            is_filled = header not in ("Carrier", "Sites", "Unit") and (entry.given or entry.is_cleared)
            if is_filled and filled.setdefault(header, entry) is not entry:
                findings.at(entry, f"{header} is also given for this site in {filled[header].cell}. Keep one.")
    return Row(CARRIERS, merged.number, entries | filled)


def _without(row: Row, headers: Sequence[str]) -> Row:
    blanks = {each: Entry(row.sheet[each].default, row.sheet.name, row.entries[each].cell, False) for each in headers}
    return Row(row.sheet, row.number, {**row.entries, **blanks})


def _is_idle(row: Row, needed: set[str], priced: set[str], whole: Scenario) -> bool:
    """Whether a row for several sites is about a demand or a meter that this one lacks."""
    if row.sheet not in (MEASURES, PEAK_CHARGES, PRICE_STEPS) or len(row["Sites"] or whole.tables[SITES]) == 1:
        return False
    carrier = name_key(row["Carrier"] or "")
    if row.sheet is MEASURES and row["Saving"]:
        return carrier not in needed and carrier in whole.demanded
    is_priced_anywhere = any(name_key(each.name) == carrier and each.has("Price") for each in whole.tables[CARRIERS])
    return carrier not in priced and is_priced_anywhere


def _reaches(change: Change, whole: Scenario, findings: Findings) -> bool:
    target = change.target
    rows = (whole.tables[target.sheet][k] for k in target.rows)
    if target.sheet is CARRIERS or any(whole.holds_at(row, str(target.site)) for row in rows):
        return True
    cure = f"Name the site under its Sites on {target.sheet.name}, or leave it out of the address."
    findings.at(change.place, f"That row does not hold at {quoted(target.site)} on its own. {cure}")
    return False

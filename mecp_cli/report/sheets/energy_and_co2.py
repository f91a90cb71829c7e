"""Energy and CO2 by year."""

from collections.abc import Iterator

import numpy as np

from mecp_cli.report.context import Report, label, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.sheets.money_tables import keys_in_use
from mecp_cli.report.verification.claims import Claim, of_year
from mecp_cli.results.full_year import full_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario

TONNES = style.number_format(1)
FULL_YEAR = (Column("CO2, full year (t)", TONNES), Column("Unserved, full year (kWh)", '#,##0.0;-#,##0.0;"–"'))


def write_energy_and_co2(report: Report) -> None:
    scenarios, checked = report.results.scenarios, bool(report.results.on_weeks)
    lead = "Dumped energy was made and not needed. Curtailed energy is what plant without fuel could have "
    lead += "yielded, and did not."
    flows = keys_in_use(scenario.energy.flows for scenario in scenarios)
    if any(key.kind == "saved" for key in flows):
        lead += " Demand is what is left after what measures have saved."
    if any(key.kind == "unserved" for key in flows):
        lead += " Unserved demand is a part of the demand, and is paid for at its Unserved cost."
    if checked:
        lead += " For the paper's method, the last two columns come from the full-year check."
    page = report.page("Energy and CO2", "bought, sold and emitted, by year", lead)
    capped = any(np.isfinite(scenario.case.settings.co2_cap_t).any() for scenario in scenarios)
    columns = [
        Column("Scenario"),
        Column("Year", style.YEAR),
        *(Column(f"{label(key)} ({report.units[key.name]})", style.DASHED) for key in flows),
        Column("Curtailed (kWh)", style.DASHED),
        Column("CO2 (t)", TONNES),
        *([Column("CO2 cap (t)", TONNES)] if capped else []),
        *(FULL_YEAR if checked else ()),
    ]
    report.long_table(page, columns, [list(_rows(each, flows, capped, checked)) for each in scenarios], frozen=2)
    page.finish()


def _rows(scenario: Scenario, flows: list[Key], capped: bool, checked: bool) -> Iterator[Row]:
    name, energy, replay = scenario.name, scenario.energy, full_year(scenario.solution) if checked else None
    short = {shortfall.year for shortfall in replay.shortfalls} if replay else set()
    for y, year in enumerate(years_of(scenario.case)):
        cells: list[Value | Entry] = [name, year]
        cells += (
            Entry(energy.flows[k][y], tag=Claim(name, "year", y, k)) if k in energy.flows else None for k in flows
        )
        cells += [
            Entry(energy.curtailed[y], tag=of_year(name, y, "curtailed")),
            Entry(energy.co2_t[y], look=style.TOTAL, tag=of_year(name, y, "co2 t")),
        ]
        cells += [Entry(scenario.case.settings.co2_cap_t[y], tag=of_year(name, y, "co2 cap t"))] if capped else []
        if replay is not None:
            full = replay.years[y]
            cells.append(Entry(full.co2_kg / 1000, look=style.SERIOUS if year in replay.years_over_cap else None))
            cells.append(Entry(round(full.unserved.sum(), 3), look=style.SERIOUS if year in short else None))
        yield Row(cells)

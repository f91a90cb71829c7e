"""Measures, outages and unserved demand that cannot be planned with, or are probably not meant."""

from collections.abc import Mapping, Sequence

import numpy as np

from mecp_cli.case.inputs import Carrier, Case, Measure
from mecp_cli.plan.plant import fixed_lines
from mecp_cli.series.cells import quoted
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.names import listed
from mecp_cli.workbook.records import Findings, Row, Source, Tables
from mecp_cli.workbook.schema import CARRIERS, DEVICES, MEASURES, OUTAGES, STORAGE


def check_site_rows(tables: Tables, demands: Mapping[str, Source] | None, year: int, findings: Findings) -> None:
    """For settled tables. `demands` is None where that sheet has faults, and `year` is the Calendar year."""
    carriers = {row["Carrier"]: row for row in tables[CARRIERS] if row["Carrier"]}
    for row in tables[MEASURES]:
        if row.lacks("Saving", "Import limit"):
            message = f"{quoted(row.name)} has neither a Saving nor an Import limit. Type one, or remove the row."
            findings.error(row, "Saving", message)
        if row["Carrier"] in carriers:
            _check_measure(row, carriers[row["Carrier"]], demands, findings)
    plant = {row["Technology"] for row in (*tables[DEVICES], *tables[STORAGE])}
    measures = {row["Technology"] for row in tables[MEASURES]} - plant
    for row in tables[OUTAGES]:
        _check_what_is_out(row, measures, carriers, findings)
        _check_start(row, year, findings)


def _check_measure(row: Row, carrier: Row, demands: Mapping[str, Source] | None, findings: Findings) -> None:
    name = quoted(carrier.name)
    has_demand = demands is None or (carrier.name in demands and not demands[carrier.name].is_zero)
    if row["Saving"] and not has_demand:
        cure = "Name the carrier that is needed, such as heat, and not the fuel that it is made from."
        findings.error(row, "Saving", f"{name} has no demand on Demands to save from. {cure}")
    if row["Import limit"] and not carrier.has("Price"):
        findings.error(row, "Import limit", f"{name} cannot be bought. Give it a Price on Carriers, or clear this.")
    elif row["Import limit"] and not carrier.has("Import limit"):
        message = f"This adds nothing, as {name} has no Import limit. Type today's limit on Carriers; it may be 0."
        findings.warn(row, "Import limit", message)


def _check_what_is_out(row: Row, measures: set[str], carriers: Mapping[str, Row], findings: Findings) -> None:
    if row.lacks("Carriers", "Technologies"):
        message = f"Nothing is out in {quoted(row.name)}. Name its Carriers or Technologies, or remove the row."
        findings.error(row, "Carriers", message)
    named = row["Carriers"] or ()
    untraded = [name for name in named if not (carriers[name].has("Price") or carriers[name].has("Export price"))]
    if untraded and (len(named) < len(carriers) or len(untraded) == len(named)):
        message = f"Naming {listed(untraded)} has no effect: what is made on site is neither bought nor sold anyway."
        findings.warn(row, "Carriers", f"{message} To stop the plant that makes it, name that under Technologies.")
    named_measures = [name for name in row["Technologies"] or () if name in measures]
    if named_measures:
        message = f"A measure cannot be out of service. Remove {listed(named_measures)}, or name its carrier instead."
        findings.error(row, "Technologies", message)


def _check_start(row: Row, year: int, findings: Findings) -> None:
    if row["Start"] and not row["Start"].is_in(year):
        message = (
            f"{row['Start']} is not in the Calendar year, {year}. Its day, month and hour are tested in every year "
            "of the plan. Type them as text, without the year."
        )
        findings.warn(row, "Start", message)


def check_site(case: Case, scenario: Scenario, findings: Findings) -> None:
    rows = {row.key: row for row in scenario.tables[MEASURES]}
    for carrier, row in zip(case.carriers, scenario.tables[CARRIERS], strict=True):
        savers = [each for each in case.measures if each.carrier == carrier.name and each.saving]
        total = sum(each.saving for each in savers)
        if total > 1.0 + 1e-9:
            message = f"The savings on {quoted(carrier.name)} add up to {100 * total:.4g}%."
            findings.error(rows[savers[-1].name], "Saving", f"{message} Lower them, or drop a measure.")
        _question_unserved_cost(case, carrier, row, findings)
    owned = {row["Variant"] for row in scenario.existing}
    for measure in (each for each in case.measures if each.name in owned):
        _check_existing_measure(case, measure, [r for r in scenario.existing if r["Variant"] == measure.name], findings)


def _question_unserved_cost(case: Case, carrier: Carrier, row: Row, findings: Findings) -> None:
    if carrier.unserved_cost is None or carrier.demand_kw is None:
        return
    price = carrier.price
    prices = price.by_year * (case.series[price.series].mean() if price.series else 1.0) if price else 0.0
    cheap = np.flatnonzero(carrier.unserved_cost <= prices)
    if cheap.size:
        message = (
            f"In {case.settings.first_year + cheap[0]} it costs no more to leave {quoted(carrier.name)} unserved than "
            "to supply it, so the plan may serve none. Type the damage that a missing unit does, or clear the cell."
        )
        findings.warn(row, "Unserved cost", message)


def _check_existing_measure(case: Case, measure: Measure, rows: Sequence[Row], findings: Findings) -> None:
    lines = [line for line in fixed_lines(case) if line.variant is measure]
    name = quoted(measure.name)
    starts = (line.installed for line in lines)
    if any(sum(each.units for each in lines if each.installed <= year <= each.last_year) > 1 for year in starts):
        findings.error(rows[-1], "Units", f"{name} is a measure, so only one can be in service at a time. Keep one.")
    for row in rows:
        if measure.saving and row["Installed"] < case.settings.first_year:
            message = f"The Saving of {name} is taken off Demands. If those were measured with it, remove this row."
            findings.warn(row, "Installed", message)


def question_critical_shares(scenarios: Sequence[Scenario], findings: Findings) -> None:
    """It has its effect if any scenario has an outage."""
    if any(scenario.outages for scenario in scenarios):
        return
    for row in (row for scenario in scenarios for row in scenario.tables[CARRIERS] if row["Critical share"] != 1):
        findings.warn(row, "Critical share", "Critical share has no effect without an outage. Add one on Outages.")

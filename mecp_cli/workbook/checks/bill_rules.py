"""Rows of `Peak charges` and `Price steps` that cannot be billed, or are probably not what was meant."""

from collections.abc import Mapping

import numpy as np

from mecp_cli.case.bills import all_peak_charges
from mecp_cli.case.inputs import HOURS_A_YEAR, Carrier, Case, PeakCharge, PriceStep
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.weeks.week import MONTH_OF_HOUR
from mecp_cli.words import MONTHS
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.parsing.tariffs import has_hours
from mecp_cli.workbook.records import Findings, Row, Source, Tables
from mecp_cli.workbook.schema import CARRIERS, PEAK_CHARGES, PRICE_STEPS


def check_charges(tables: Tables, sources: Mapping[str, Source], findings: Findings) -> None:
    """For settled tables."""
    unpriced = {row["Carrier"] for row in tables[CARRIERS] if not row.has("Price")}
    for row in (*tables[PEAK_CHARGES], *tables[PRICE_STEPS]):
        if row["Carrier"] and row["Carrier"] in unpriced:
            message = f"{quoted(row['Carrier'])} cannot be bought. Give it a Price on Carriers, or remove this row."
            findings.error(row, "Carrier", message)
        has_hours(row, findings)
        window = sources[name_key(row["Window"])].values if row["Window"] else None
        if window is not None and not np.isin(window * row.entries["Window"].factor, (0, 1)).all():
            cure = "Type 1 where purchases count, and else 0."
            findings.error(row, "Window", f"{quoted(row['Window'])} holds other values than 0 and 1. {cure}")
    for row in tables[PEAK_CHARGES]:
        if row["Ratchet months"] and row["Ratchet months"].members and row["Ratchet"] == 0:
            findings.warn(row, "Ratchet months", "Ratchet months has no effect alone. Type a Ratchet, or clear it.")


def question_charges(case: Case, scenario: Scenario, findings: Findings) -> None:
    for carrier in case.carriers:
        for charge, row in zip(carrier.peak_charges, scenario.charges(PEAK_CHARGES, carrier.name), strict=True):
            _question_peak_charge(case, carrier, charge, row, findings)
        for step, row in zip(carrier.price_steps, scenario.charges(PRICE_STEPS, carrier.name), strict=True):
            _question_window(case, step.window, row, findings)
            month = step.extra_price.min() < 0 and _paid_to_buy(case, carrier, step)
            if month:
                cure = "Extra price is the change in price: check it."
                findings.warn(row, "Extra price", f"Past this step the price is below zero in {month}. {cure}")


def _question_window(case: Case, window: str | None, row: Row, findings: Findings) -> None:
    if window and not case.series[window].any():
        cure = "Check its Window." if row["Window"] else "List the days on Holidays."
        findings.warn(
            row, "Window" if row["Window"] else "Days", f"This row never applies, as no hour counts for it. {cure}"
        )


def _question_peak_charge(case: Case, carrier: Carrier, charge: PeakCharge, row: Row, findings: Findings) -> None:
    _question_window(case, charge.window, row, findings)
    if charge.charge.min() >= 0:
        return
    if charge.above_kw == 0:
        message = "A negative Charge is a falling step, and needs the kW where it starts. Type them under Above."
        findings.error(row, "Charge", message)
        return
    below = [each for each in all_peak_charges(carrier) if each.above_kw <= charge.above_kw]
    for month in charge.months:
        if np.sum([each.charge for each in below if month in each.months], axis=0).min() < -1e-9:
            cure = "Add the charge that it falls from."
            findings.warn(row, "Charge", f"Past this step a higher peak lowers the bill of {MONTHS[month]}. {cure}")
            return


def _paid_to_buy(case: Case, carrier: Carrier, step: PriceStep) -> str | None:
    """The first of its months in which the mean price of a unit past this step is negative in some year."""
    assert carrier.price is not None
    hourly = case.series[carrier.price.series] if carrier.price.series else np.ones(HOURS_A_YEAR)
    counts = case.series[step.window] > 0 if step.window else True
    below = [each for each in carrier.price_steps if each.above <= step.above and each.window in (None, step.window)]
    for month in step.months:
        prices = hourly[(month == MONTH_OF_HOUR) & counts]
        steps = (each.extra_price for each in below if month in each.months)
        if len(prices) and sum(steps, carrier.price.by_year * prices.mean()).min() < -1e-12:
            return MONTHS[month]
    return None

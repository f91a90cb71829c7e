"""Warnings for inputs that are legal and probably wrong, judged on a scenario's finished case."""

from collections.abc import Iterable

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Carrier, Case, Device, Rate
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook.building.changes import Change
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.names import listed
from mecp_cli.workbook.records import Findings, Row
from mecp_cli.workbook.schema import CARRIERS, DEVICES, EXISTING, LIMITS, MEASURES, OUTAGES, STORAGE

# Only in these is it known what a kWh, or a kW of plant, can cost. In others, prices are compared with each other.
_EURO_LIKE = {"eur", "€", "euro", "usd", "$", "gbp", "£", "chf", "cad", "aud", "nzd", "sgd"}
_DEAREST_KWH, _CHEAPEST_KWH, _DEAREST_KW, _PRICE_RATIO, _DIRTIEST_KWH = 3.0, 0.001, 30_000.0, 100.0, 3.0
_CONDENSING = 1.12
_SWITCHES = (
    "Scenarios",
    "Units",
    "Installed",
    "From",
    "To",
    "Technology",
    "For sale",
    "Available from",
    "Available to",
)


def question_case(case: Case, scenario: Scenario, findings: Findings) -> None:
    euro_like = name_key(scenario.tables.settings["Currency"]) in _EURO_LIKE
    for carrier, row in zip(case.carriers, scenario.tables[CARRIERS], strict=True):
        if carrier.unit == "kWh":
            _question_prices(case, carrier, row, euro_like, findings)
            _question_co2(case, carrier, row, findings)
        _question_trade(case, carrier, row, findings)
    rows = {row.key: row for row in scenario.tables.variants}
    for variant in (*case.devices, *case.stores):
        if euro_like and variant.investment.max() > _DEAREST_KW:
            each = "kW" if isinstance(variant, Device) else "kWh"
            message = (
                f"Investment is {variant.investment.max():,.0f} for each {each}. "
                "If that is the price of a whole unit, divide it by the unit's size."
            )
            findings.warn(rows[variant.name], "Investment", message)
    for device in case.devices:
        _question_device(case, device, rows[device.name], findings)
    _question_double_co2(case, scenario, findings)
    _question_policy(case, scenario, findings)


def _mean(case: Case, rate: Rate, change: float = 0.0) -> float:
    """The mean size of a rate in the year in which it is highest, leaving aside a yearly rise by `change`."""
    highest = (np.abs(rate.by_year) / (1 + max(change, 0.0)) ** np.arange(len(rate.by_year))).max()
    return float(highest * (np.abs(case.series[rate.series]).mean() if rate.series else 1.0))


def _question_prices(case: Case, carrier: Carrier, row: Row, euro_like: bool, findings: Findings) -> None:
    others = [_mean(case, c.price) for c in case.carriers if c.price and c.unit == "kWh" and c is not carrier]
    dearest = _DEAREST_KWH if euro_like else _PRICE_RATIO * max(others, default=0.0) or np.inf
    for header, rate in (("Price", carrier.price), ("Export price", carrier.export_price)):
        mean = _mean(case, rate, row["Price change"]) if rate else 0.0
        if mean > dearest:
            cure = "If it is a price a MWh, divide it by 1,000; if it is in cents, by 100."
        elif euro_like and 0 < mean < _CHEAPEST_KWH:
            cure = "Check whether it was divided by 1,000 twice."
        else:
            continue
        findings.warn(row, header, f"The {header} of {quoted(carrier.name)} reaches about {mean:.4g} a kWh. {cure}")


def _question_co2(case: Case, carrier: Carrier, row: Row, findings: Findings) -> None:
    if (mean := _mean(case, carrier.co2_kg)) > _DIRTIEST_KWH:
        findings.warn(row, "CO2", f"CO2 is about {mean:.4g} kg a kWh. If that is in grams, divide it by 1,000.")
    if row.has("CO2 factor") and row["CO2 factor"] != 1 and not row["CO2"] and carrier.price:
        message = "CO2 factor only multiplies CO2, which is 0 here. Type the kg for a unit bought under CO2."
        findings.warn(row, "CO2 factor", message)


def _question_trade(case: Case, carrier: Carrier, row: Row, findings: Findings) -> None:
    if carrier.price is None or carrier.export_price is None:
        return
    for y in range(case.settings.years):
        price, export = (rate.over(y, case.series, HOURS_A_YEAR) for rate in (carrier.price, carrier.export_price))
        if hours := int((export > price + 1e-12).sum()):
            message = (
                f"{quoted(carrier.name)} sells for more than it costs in {hours:,} hours of "
                f"{case.settings.first_year + y}. It is never bought and sold in one hour. Check both prices."
            )
            findings.warn(row, "Export price", message)
            return


def _question_device(case: Case, device: Device, row: Row, findings: Findings) -> None:
    if device.input is None or device.efficiency is None:
        return
    flows = (device.input, device.output, device.second_output or device.output)
    fuel_unit, *output_units = (case.carriers[case.carrier_index[name]].unit for name in flows)
    if set(output_units) != {"kWh"}:
        return
    first = _mean(case, device.efficiency)
    total = first + device.second_efficiency
    if fuel_unit != "kWh" and total <= _CONDENSING:
        message = (
            f"{quoted(device.input)} is counted in {fuel_unit}, so Efficiency says {first:g} kWh from one {fuel_unit}. "
            f"Multiply it by the kWh in a {fuel_unit}, or count and price the fuel in kWh."
        )
        findings.warn(row, "Efficiency", message)
    elif fuel_unit == "kWh" and device.second_output and first < 1 and total > _CONDENSING:
        message = (
            f"The two outputs of {quoted(device.name)} add up to {total:.0%} of its input. Second efficiency is "
            "for a unit of input, not of main output: check it."
        )
        findings.warn(row, "Second efficiency", message)


def _question_double_co2(case: Case, scenario: Scenario, findings: Findings) -> None:
    for carrier in case.carriers:
        rows = [row for row in scenario.tables[DEVICES] if row["Input"] == carrier.name and row["CO2"]]
        if rows and carrier.price and _mean(case, carrier.co2_kg):
            message = (
                f"CO2 is set both on {quoted(carrier.name)} and on {listed(row.name for row in rows)}, which run on "
                "it. The two are added: if both stand for the same fuel, clear one."
            )
            findings.warn(rows[0], "CO2", message)


def _question_policy(case: Case, scenario: Scenario, findings: Findings) -> None:
    settings = scenario.tables.settings
    emits = any(row["CO2"] for row in (*scenario.tables[CARRIERS], *scenario.tables[DEVICES]))
    for header in ("CO2 price", "CO2 cap"):
        if settings[header] and not emits:
            findings.warn(settings, header, f"{header} has no effect, as nothing emits. Fill in CO2 on Carriers.")
    if scenario.row and case.like_for_like and not case.existing:
        message = f"Like for like has no effect, as no row of Existing holds in {quoted(case.name)}. Check that sheet."
        findings.warn(scenario.row, "Like for like", message)


def question_changes(changes: Iterable[Change], scenario: Scenario, findings: Findings) -> None:
    """A change to rows that its scenario does not hold, unless it is what takes them out."""
    held = {
        (row.sheet, row.number) for row in (*scenario.variants, *scenario.existing, *scenario.limits, *scenario.outages)
    }
    for change in changes:
        sheet, header = change.target.sheet, change.target.field.header
        if sheet not in (DEVICES, STORAGE, MEASURES, EXISTING, LIMITS, OUTAGES) or header in _SWITCHES:
            continue
        if not any((sheet, scenario.tables[sheet][k].number) in held for k in change.target.rows):
            message = f"This has no effect in {quoted(scenario.name)}, which does not use that row of {sheet.name}."
            findings.at(change.place, f"{message} Check the scenario's name and its Technologies.", "warning")

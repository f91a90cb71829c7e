"""Measured years, reduced to monthly bills and rebuilt: `python -m benchmarks.from_bills [--shared DIR] [--no-plans]`.

Prints the tables of docs/bills.md: the errors of the hours, and what a plan made on them costs on the measured ones.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

import mecp_cli
from benchmarks.markdown import excess, section
from benchmarks.options import ROOT, present
from mecp_cli.case.inputs import Array
from mecp_cli.series.bills.peaks import HEAT_ALLOWANCE
from mecp_cli.series.bills.reader import Demand, Kind
from mecp_cli.series.bills.shapes import BUILDINGS
from mecp_cli.series.bills.synthesis import from_bills
from mecp_cli.series.files.sources import Source
from mecp_cli.series.loose import Series
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.summary import hour_starts
from mecp_cli.workbook.exchange.series_input import open_files, read_opened
from mecp_cli.workbook.template.content import template
from mecp_cli.workbook.template.site import Site, read_site
from mecp_cli.workbook.writing.writer import Content, Record, write_input_workbook

GAP = 0.002
PEAK_CHARGE = 10.0
"""EUR a kW a month, so that the shape of the electric load matters."""
EMERGENCY_PRICE = 1.0
"""EUR for a kWh of heat that a plan's plant cannot make."""
_NEW_YORK = Options(zone=ZoneInfo("America/New_York"), clock="wall")
_MONTH = np.array([hour.month - 1 for hour in hour_starts(2023)])


@dataclass(frozen=True)
class Meter:
    name: str
    file: str
    column: str
    kind: Kind
    country: str
    has_air: bool = False
    is_planned: bool = False
    options: Options = Options()


METERS = (
    Meter("Cornell, heat", "cornell_heat.csv", "Heat", "heat", "US", has_air=True, is_planned=True, options=_NEW_YORK),
    Meter("German meter, electricity", "lastgang_15min.csv", "kW", "electricity", "DE", is_planned=True),
    Meter("Stanford, electricity", "stanford_loads.csv", "CampusElec", "electricity", "US"),
    Meter("Stanford, heat", "stanford_loads.csv", "HW", "heat", "US"),
    Meter("Stanford, cooling", "stanford_loads.csv", "CW", "cooling", "US"),
)


def rebuilt(
    meter: Meter, measured: Series, air: Source | None, building: str | None = None, peaks: bool = False
) -> Array:
    months = (measured.values[month == _MONTH] for month in range(12))
    rows = [(f"{measured.year}-{m:02}", float(kw.sum()), float(kw.max())) for m, kw in enumerate(months, 1)]
    bills = Source("bills", [("Month", "Use (kWh)", "Peak (kW)"), *rows])
    demand = Demand(meter.kind, building, country=meter.country, peak_column="Peak" if peaks else None)
    return from_bills([bills], demand, air, Request(), Options(), []).values


def flat(measured: Array) -> Array:
    return (np.bincount(_MONTH, measured) / np.bincount(_MONTH))[_MONTH]


def errors(made: Array, measured: Array) -> tuple[float, float, float]:
    """The root mean square error of hours and of days, as shares of their means, and the error of the peak."""
    hours, days = (np.sqrt(np.mean((made - measured).reshape(-1, n).mean(axis=1) ** 2)) for n in (1, 24))
    return hours / measured.mean(), days / measured.mean(), made.max() / measured.max() - 1


def error_rows(meter: Meter, measured: Series, air: Source | None) -> Iterator[Record]:
    def row(how: str, *versions: Array) -> Record:
        figures = np.array([errors(made, measured.values) for made in versions]).T
        forms = {"Hours": ".0%", "Days": ".0%", "Peak": "+.0%"}
        spans = (
            " to ".join(dict.fromkeys(format(end, form) for end in (each.min(), each.max())))
            for each, form in zip(figures, forms.values(), strict=True)
        )
        return {"Meter": meter.name, "Rebuilt from": how} | dict(zip(forms, spans, strict=True))

    yield row("Bills and temperatures" if air else "Bills", rebuilt(meter, measured, air))
    if air or meter.kind == "electricity":
        yield row("The same, with each `--building`", *(rebuilt(meter, measured, air, each) for each in BUILDINGS))
    if meter.kind == "electricity":
        yield row("Bills, with `--building mixed`", rebuilt(meter, measured, air, "mixed"))
        yield row("Bills with their peaks", rebuilt(meter, measured, air, peaks=True))
    if air:
        yield row("Bills", rebuilt(meter, measured, None))
    yield row("Flat months", flat(measured.values))


def plan_rows(meter: Meter, measured: Series, air: Source | None, sun: Path, folder: Path) -> Iterator[Record]:
    """All plans choose from the template's catalogue for the measured peak, with no limit on PV."""
    is_heat = meter.kind == "heat"
    profiles = {} if is_heat else {"PV yield": read_site([], sun, []).profiles["PV yield"]}
    content = template(Site({measured.name: measured}, profiles, measured.year))
    content = replace(content, rows={**content.rows, "Limits": []}, notes=())
    charges: Record = {} if is_heat else {"Carriers/Electricity/Monthly peak charge": PEAK_CHARGE}
    made = rebuilt(meter, measured, air)
    versions: dict[str, tuple[Array, Record]] = {"The measured hours": (measured.values, {}), "Bills": (made, {})}
    if is_heat:
        versions["Bills, with the template's Reserve"] = made, {"Carriers/Heat/Reserve": HEAT_ALLOWANCE}
    else:
        versions["Bills with their peaks"] = rebuilt(meter, measured, air, peaks=True), {}
    versions["Flat months"] = flat(measured.values), {}
    emergency: Record = {"Carriers/Heat/Price": EMERGENCY_PRICE} if is_heat else {}
    best = None
    for how, (values, changes) in versions.items():
        demands = {**content.series["Demands"], measured.header: values.tolist()}
        plan = _solve(replace(content, series={**content.series, "Demands": demands}), charges | changes, folder)
        run = _solve(_built(content, plan["purchases"]), charges | emergency, folder)
        best = best or run["present_cost"]
        short_mwh = max(year["bought"].get("Heat", 0.0) for year in run["years"]) / 1000
        yield {
            "Meter": meter.name,
            "Planned on": how,
            "Extra cost on the measured hours": excess(run["present_cost"], best, "+.1%"),
            "Heat short, MWh a year": f"{short_mwh:,.0f}" if is_heat else "–",
            "Its own cost, against that": excess(plan["present_cost"], run["present_cost"], "+.1%"),
            "Gap": f"{max(plan['gap'], run['gap']):.2%}",
        }


def _built(content: Content, purchases: Sequence[dict[str, Any]]) -> Content:
    """The workbook in which these purchases are made, and no others."""
    existing = [{"Variant": each["variant"], "Units": each["units"], "Installed": each["year"]} for each in purchases]
    scenarios = [{"Scenario": "Best plan", "Technologies": "none"}]
    return replace(content, rows={**content.rows, "Existing": existing, "Scenarios": scenarios})


def _solve(content: Content, changes: Record, folder: Path) -> dict[str, Any]:
    write_input_workbook(folder / "site.xlsx", content)
    study = mecp_cli.read_workbook(folder / "site.xlsx", changes)
    results = mecp_cli.solve(study, scenarios=["Best plan"], gap=GAP, time_limit=120, jobs=1)
    return mecp_cli.result_json(results)["scenarios"][0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="The folder that holds raw/.")
    parser.add_argument("--no-plans", action="store_true", help="Only the errors of the hours, with no solve.")
    asked = parser.parse_args()
    hours, plans = list[Record](), list[Record]()
    for meter in METERS:
        if path := present(asked.shared / "raw" / meter.file):
            opened = open_files([path], [])
            measured = read_opened(opened, Request([meter.column], name=meter.kind.capitalize()), meter.options, [])
            air = opened.sources[0] if meter.has_air else None
            hours += error_rows(meter, measured, air)
            if meter.is_planned and not asked.no_plans and (sun := present(path.with_name("ancona.epw"))):
                with tempfile.TemporaryDirectory() as folder:
                    plans += plan_rows(meter, measured, air, sun, Path(folder))
    print(section("Hours", hours), section("Plans", plans), sep="\n\n")


if __name__ == "__main__":
    main()

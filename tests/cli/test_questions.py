"""A client's questions, from the workbook to the report: a quote, waiting, leaving gas, and a signed plan.

Heat costs 43,800 a year from the old boiler, and 14,016 from a heat pump.
"""

import io
import json
from contextlib import redirect_stderr
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

from mecp_cli.cli.main import main
from mecp_cli.report.verification.verify import verify_report
from tests.books import BOILER, TANK, site, write_book
from tests.report.cells import load_cells, text_of

OLD = BOILER | {"Variant": "Old", "Technology": "Old", "For sale": "no", "Fixed maintenance": 5, "Removal cost": 100}
PUMP = {"Variant": "HP", "Size": 100, "Input": "Power", "Output": "Heat", "Efficiency": 3, "Lifetime": 20}
WIND = {"Variant": "Wind", "Size": 10, "Output": "Power", "Profile": "Gale", "Lifetime": 20, "Investment": 1000}
GAS = {"Carrier": "Gas", "Price": 0.05, "CO2": 0.2, "Fixed charge": 1000, "Disconnection cost": 200}
SHEETS = site(
    Settings={"First year": 2021, "Years": 3, "Discount rate": 0, "Residual value": "no", "Target gap": 0.0001},
    Carriers=[GAS, {"Carrier": "Power", "Price": 0.06, "CO2": 0.3}, {"Carrier": "Heat"}],
    Devices=[OLD, PUMP | {"Technology": "HP", "Investment": 200}, WIND | {"Technology": "Wind"}],
    Existing=[
        {"Variant": "Old", "Units": 1, "Installed": 2015},
        {"Variant": "HP", "Units": 2, "Installed": 2021, "Price": 47_000, "Scenarios": "Quote"},
    ],
    Profiles={"Gale": 1},
    Limits=[{"Technology": "Wind", "Maximum": 10}],
    Scenarios=[
        {"Scenario": "Today", "Technologies": "none", "Like for like": "yes", "Baseline": "yes"},
        {"Scenario": "Best", "Technologies": "all"},
        {"Scenario": "Quote", "Technologies": "none"},
        {"Scenario": "Wait", "Technologies": "HP", "Buy from": 2022},
    ],
)
TODAY = 3 * (43_800 + 1500)
BEST = 30_000 + 300 + 3 * (14_016 - 5256)


def run(command, folder, *options, status=0, **sheets):
    book = write_book(folder / "in.xlsx", **SHEETS | sheets)
    more = ["--schedule-years", "none"] * (command == "solve")
    arguments = ["mecp", command, book, "--json", folder / "out.json", *more, *options]
    said = io.StringIO()
    with patch("sys.argv", list(map(str, arguments))), redirect_stderr(said), pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == status, said.getvalue()
    if status == 2:
        return " ".join(said.getvalue().split())
    found = json.loads((folder / "out.json").read_text("utf-8"))
    return {each["name"]: each for each in found.get("base", found)["scenarios"]}


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    return run("solve", folder), folder / "in_report.xlsx"


def test_each_question_has_its_cost(signed):
    found, report = signed
    costs = {"Today": TODAY, "Best": BEST, "Quote": 47_300 + 3 * 14_016, "Wait": 45_300 + 20_300 + 2 * 14_016}
    assert {name: each["present_cost"] for name, each in found.items()} == approx(costs)
    assert found["Wait"]["retirements"] == [
        {"year": 2022, "variant": "Old", "installed": 2015, "units": 1, "site": None}
    ]
    assert found["Best"]["disconnections"] == [{"year": 2021, "carrier": "Gas", "site": None}]
    versus = found["Best"]["versus_baseline"]
    assert versus["npv_low"] <= versus["npv"] <= versus["npv_high"] <= versus["npv"] + 1e-4 * BEST
    assert verify_report(report).holds


def test_a_quote_is_dearer_by_its_price_its_size_and_what_it_leaves_out(signed):
    quote = signed[0]["Quote"]["quote"]
    assert quote.pop("against") == "Best"
    assert quote == approx({"price": 7000, "size": 20_000, "left_out": 3 * 5256 - 10_000})


def test_a_quote_that_renews_an_old_boiler_is_held_against_the_boilers_on_sale(tmp_path):
    """The quote renews the old boiler for 9,000, and the catalogue has one for 4,000. Wind is what it leaves out."""
    old = BOILER | {"Variant": "Old", "Technology": "Old", "For sale": "no"}
    sheets = {
        "Carriers": [{"Carrier": "Gas", "Price": 0.05}, {"Carrier": "Power", "Price": 0.06}, {"Carrier": "Heat"}],
        "Demands": {"Heat": 80, "Power": 10},
        "Devices": [old, BOILER | {"Investment": 40}, WIND | {"Technology": "Wind"}],
        "Storage": [TANK],
        "Existing": [
            {"Variant": "Old", "Units": 1, "Installed": 2015, "Last year": 2021},
            {"Variant": "Tank 500", "Units": 1, "Installed": 2021, "Price": 21_000, "Scenarios": "Quote"},
        ],
        "Scenarios": [{"Scenario": "Best"}, {"Scenario": "Quote", "Technologies": "none", "Like for like": "yes"}],
    }
    quote = run("solve", tmp_path, **sheets)["Quote"]["quote"]
    assert quote.pop("against") == "Best"
    assert quote == approx({"price": 1000, "size": 20_000 + 5000, "left_out": 3 * 5256 - 10_000})
    assert "It has no Wind." in text_of(load_cells(tmp_path / "in_report.xlsx")["Options"])


def test_the_client_reads_what_to_scrap_what_was_given_and_what_each_scenario_buys(signed):
    book = load_cells(signed[1])
    for page in ("Summary", "Roadmap"):
        assert "Scrap Old (100 kW) in 2021." in text_of(book[page])
        assert "End the gas connection in 2021." in text_of(book[page])
    assert "An ordinary controller would run this plant as cheaply in 2021." in text_of(book["Summary"])
    assert "In 2022: Add HP (100 kW)." in text_of(book["Options"]) and "It has no Wind." in text_of(book["Options"])
    assert "Quote: Its plant is given, and not chosen from the catalogue." in text_of(book["For the consultant"])


def test_a_signed_plan_costs_the_same_on_the_same_inputs(signed, tmp_path):
    kept = run("solve", tmp_path, "--keep", signed[1])
    for name, before in signed[0].items():
        assert kept[name]["present_cost"] == approx(before["present_cost"])
        assert all(kept[name][key] == before[key] for key in ("purchases", "retirements", "disconnections"))
        assert kept[name]["warnings"] == before["warnings"] == []
    assert verify_report(tmp_path / "in_kept.xlsx").holds


def test_a_signed_plan_is_not_chosen_again_when_prices_change(signed, tmp_path):
    carriers = [GAS, {"Carrier": "Power", "Price": 0.6}, {"Carrier": "Heat"}]
    scenarios = [{"Scenario": "Best", "Technologies": "none"}, {"Scenario": "Quote"}]
    kept = run("solve", tmp_path, "--keep", signed[1], "--scenario", "Best", Carriers=carriers, Scenarios=scenarios)
    assert kept["Best"]["present_cost"] == approx(30_300 + 30 * (14_016 - 5256))


def test_a_signed_plan_that_falls_short_in_a_cold_winter_is_a_result(signed, tmp_path):
    cold = {"Heat": np.where(np.arange(8760) < 5, 110, 80)}
    kept = run("solve", tmp_path, "--keep", signed[1], "--scenario", "Best", status=3, Demands=cold)["Best"]
    assert (kept["status"], kept["full_year"]["unserved_kwh"]) == ("shortfall", approx(150))
    assert len(kept["retirements"]) == 1 and verify_report(tmp_path / "in_kept.xlsx").holds


def test_what_cannot_be_kept_is_named_and_the_signed_report_is_never_written_over(signed, tmp_path):
    def refused(*options, **sheets):
        return run("solve", tmp_path, "--keep", signed[1], *options, status=2, **sheets)

    assert "has no plan for Other" in refused(Scenarios=[*SHEETS["Scenarios"], {"Scenario": "Other"}])
    assert "buys Wind, which the workbook lacks" in refused(Devices=SHEETS["Devices"][:2], Limits=[])
    assert "is never" in refused(Carriers=[GAS | {"Disconnection cost": "never"}, *SHEETS["Carriers"][1:]])
    before = signed[1].read_bytes()
    assert "-o" in refused("-o", signed[1]) and signed[1].read_bytes() == before


def test_abatement_steps_go_from_the_baseline_to_the_plan_and_take_out_what_they_allow(tmp_path):
    """Wind has no use before the heat pump, which also lets the boiler and the gas go."""
    found = run("sweep", tmp_path, "--abatement", "--scenario", "Best", "--jobs", 1)
    pump, wind = found["Best"]["abatement"]
    assert (found["Today"]["abatement"], pump.pop("technology"), wind.pop("technology")) == ([], "HP", "Wind")
    assert pump == approx({"cost": 20_300 + 3 * 14_016 - TODAY, "co2_kg": 3 * 8760 * (8 - 20)})
    assert wind == approx({"cost": 10_000 - 3 * 5256, "co2_kg": -3 * 8760 * 3})
    assert "From Today to Best" in text_of(load_cells(tmp_path / "in_sweep.xlsx")["Abatement"])

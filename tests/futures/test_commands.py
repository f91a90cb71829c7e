"""The site of `test_on_paper.py` as a workbook, with a baseline and a cold year: its JSON, report and sweep."""

import json

import openpyxl
import pytest
from pytest import approx

from mecp_cli.report.verification.verify import verify_report
from tests.books import BOILER
from tests.report.cells import load_cells, text_of
from tests.sweep.sites import SETTINGS, boilers, run

PUMP = BOILER | {"Variant": "Pump", "Technology": "Pump", "Input": "Power", "Efficiency": 4, "Investment": 600}
SHEETS = {
    "Settings": SETTINGS | {"Known from": 2022, "Target gap": 0},
    "Carriers": [
        {"Carrier": "Gas", "Price": "Gas path", "CO2": 0.2},
        {"Carrier": "Power", "Price": 0.1},
        {"Carrier": "Heat"},
    ],
    "Demands": {"Heat": 100},
    "Devices": [BOILER | {"Investment": 100}, PUMP],
    "Trajectories": {"Year": [2021, 2022], "Gas path": [0.04, 0.04], "Glut": [0.04, 0.008], "Crisis": [0.04, 0.16]},
    "Futures": [{"Future": "Cheap"}, {"Future": "=Dear"}],
    "Changes": [
        {"Future": "Cheap", "Input": "Trajectories/Gas path", "Value": "Glut"},
        {"Future": "=Dear", "Input": "Trajectories/Gas path", "Value": "Crisis"},
    ],
    "Scenarios": [{"Scenario": "Boiler", "Technologies": "GB"}, {"Scenario": "Best"}],
}
MILD = {"Weather years": [{"Weather year": "Mild", "Probability": 0.5}], "Demands Mild": {"Heat": 80}}
EXPECTED = (62_560 + 135_700) / 2


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    book = boilers(tmp_path_factory.mktemp("futures"), **SHEETS)
    result, found = run(book, "--schedule-years", "2021", command="solve")
    assert result.exit_code == 0, result.output
    return book, found["scenarios"][1]


def test_the_json_has_expected_values_shared_purchases_and_each_future(solved):
    _, best = solved
    assert (best["status"], best["known_from"]) == ("solved", 2022)
    assert (best["present_cost"], best["objective"], best["lower_bound"]) == approx((EXPECTED,) * 3)
    assert best["purchases"] == [{"year": 2021, "variant": "GB 100", "units": 1, "site": None}]
    assert best["years"][1]["bought"] == approx({"Gas": 1_095_000 / 2, "Power": 219_000 / 2})
    assert best["co2_kg"] == approx(1.5 * 219_000)
    assert best["carriers"]["Heat"]["lcoe"] == approx(EXPECTED / 1_752_000)
    assert best["versus_baseline"]["npv"] == approx((229_000 - 135_700) / 2)
    cheap, dear = best["futures"]
    assert (dear["name"], dear["probability"], len(dear["purchases"]), len(cheap["purchases"])) == ("=Dear", 0.5, 2, 1)
    assert [dear[key] for key in ("regret", "regret_low", "regret_high")] == approx([31_900] * 3, abs=1)


def test_the_report_tells_a_board_what_to_do_and_verifies(solved):
    report = solved[0].with_name("in_report.xlsx")
    book = load_cells(report)
    summary = text_of(book["Summary"])
    assert "Invest 10,000 EUR in 2021" in summary and "expected to cost 99,100 EUR" in summary
    assert "mean of the futures would cost 3,100 EUR more" in summary and "In 2022: Add Pump" in summary
    assert "From 2022, if the future is =Dear (50%)" in text_of(book["Roadmap"])
    rows = [[cell for cell in row if cell is not None] for row in book["Futures"].values]
    assert ["That for =Dear", 38_100, 0, 19_000] in rows or ["That for =Dear", 38_100, 0, 19_100] in rows
    checked = verify_report(report)
    assert checked.holds and checked.scenarios == 4, checked.broken


def test_verify_refuses_a_branch_that_buys_too_soon(solved, tmp_path):
    book = openpyxl.load_workbook(solved[0].with_name("in_report.xlsx"))
    (row,) = (row for row in book["Investment plan"].iter_rows() if row[3].value == "Pump")
    row[1].value -= 1
    row[6].value -= 1
    book.save(tmp_path / "edited.xlsx")
    assert any(
        "before it is known which holds" in each.message for each in verify_report(tmp_path / "edited.xlsx").broken
    )


def test_each_future_keeps_its_own_branch_in_other_weather(solved, tmp_path):
    # Half the years need a fifth less heat, so all bills are a tenth lower.
    book = boilers(tmp_path, **SHEETS | MILD)
    result, found = run(
        book, "--keep", solved[0].with_name("in_report.xlsx"), "--schedule-years", "none", command="solve"
    )
    best = found["scenarios"][1]
    assert result.exit_code == 0, result.output
    assert best["present_cost"] == approx(40_000 + 0.9 * (EXPECTED - 40_000))
    assert [(each["name"], each["probability"]) for each in best["weather_years"]] == [("Usual", 0.5), ("Mild", 0.5)]
    checked = verify_report(book.with_name("in_kept.xlsx"))
    assert checked.holds, checked.broken
    assert "If every year had this weather" in text_of(load_cells(book.with_name("in_kept.xlsx"))["Weather"])


def test_a_sweep_varies_the_probabilities(tmp_path):
    result, found = run(boilers(tmp_path, **SHEETS), "--scenario", "Best", "--vary", "Futures/Cheap/Probability=0.1")
    assert result.exit_code == 0, result.output
    (varied,) = found["runs"][0]["scenarios"]
    assert varied["present_cost"] == approx(0.1 * 100_660 + 0.9 * 103_800)
    assert json.dumps(varied["purchases"]).count("Pump") == 1

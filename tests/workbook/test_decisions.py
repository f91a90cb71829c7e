"""The inputs for retirements, connections, quotes, waiting and quarter-hours, as they are typed."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

import mecp_cli
from mecp_cli.cli.series import series
from mecp_cli.cli.template import template
from mecp_cli.problems import InputError
from tests.books import BOILER, site, write_book

GAS = {"Carrier": "Gas", "Price": 0.05}
HEAT = {"Carrier": "Heat"}
GRID = {"Carrier": "Power", "Price": 0.1, "Monthly peak charge": 10}


def study(tmp_path, changes=None, **sheets):
    return mecp_cli.read_workbook(write_book(tmp_path / "in.xlsx", **site(**sheets)), changes)


def test_each_reaches_the_case_and_can_be_addressed(tmp_path):
    (case,) = study(
        tmp_path,
        {"Devices/GB/Removal cost": "x2", "Existing/Offer/Price": "x0.5", "Carriers/Gas/Connection cost": 900},
        Carriers=[GAS | {"Disconnection cost": "never"}, HEAT],
        Devices=[BOILER | {"Removal cost": 300}],
        Existing=[{"Name": "Offer", "Variant": "GB 100", "Units": 2, "Installed": 2022, "Price": 9000, "Keep": "yes"}],
        Scenarios=[{"Scenario": "Wait", "Buy from": 2023}],
    ).cases
    gas, (row,) = case.carrier("Gas"), case.existing
    assert (gas.connection_cost[0], gas.disconnection_cost[0], case.devices[0].removal_cost[0]) == (900, np.inf, 600)
    assert (row.price, row.keep, case.first_choice) == (4500, True, 2023)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Existing": [{"Variant": "GB 100", "Units": 1, "Installed": 2015, "Price": 9}]}, "Existing!D2: Plant from"),
        ({"Carriers": [GAS, HEAT | {"Connection cost": 5}]}, "Carriers!C3: 'Heat' is neither bought nor sold"),
        ({"Demands": {"Heat": 80, "Heat peak": 70}}, "Demands!B2: 'Heat peak' is below 'Heat' in 8,760 hours"),
    ],
)
def test_what_makes_no_sense_is_refused_at_its_cell(tmp_path, sheets, words):
    with pytest.raises(InputError, match=words):
        study(tmp_path, **sheets)


def test_the_papers_method_refuses_what_it_cannot_weigh(tmp_path):
    with pytest.raises(InputError, match="Removal cost"):
        mecp_cli.solve(study(tmp_path, Devices=[BOILER | {"Removal cost": 300}]), method="paper")


def test_a_quarter_hour_peak_grows_with_its_demand(tmp_path):
    sheets = {"Carriers": [GRID | {"Demand factor": 2}], "Demands": {"Power": 50, "Power peak": 60}, "Devices": None}
    (entry,) = mecp_cli.result_json(mecp_cli.solve(study(tmp_path, **sheets), jobs=1))["scenarios"]
    assert entry["years"][0]["bill_parts"]["Power"]["peak_charges"] == approx(12 * 10 * 120)


def test_a_carriers_own_name_wins_over_a_peak(tmp_path):
    carriers = [GRID, {"Carrier": "Power peak", "Price": 1}]
    (case,) = study(tmp_path, Carriers=carriers, Demands={"Power": 50, "Power peak": 5}, Devices=None).cases
    assert case.carrier("Power").swing_kw is None and case.carrier("Power peak").demand_kw is not None


def test_quarter_hours_go_from_the_meter_through_the_template(tmp_path):
    stamps = (dt.datetime(2023, 1, 1) + dt.timedelta(minutes=15 * k) for k in range(35_040))
    rows = (f"{stamp:%Y-%m-%d %H:%M},{80 if stamp.minute == 30 else 40}" for stamp in stamps)
    (tmp_path / "meter.csv").write_text("Time,Load (kW)\n" + "\n".join(rows))
    series(tmp_path / "load.xlsx", [tmp_path / "meter.csv"])
    template(tmp_path / "site.xlsx", series=[f"Electricity={tmp_path / 'load.xlsx'}"])
    case = mecp_cli.read_workbook(tmp_path / "site.xlsx").cases[0]
    grid = case.carrier("Electricity")
    assert [each.over(0, case.series, 8760).max() for each in (grid.demand_kw, grid.swing_kw)] == approx([50, 30])

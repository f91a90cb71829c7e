"""What keeps a large study cheap: shared rows, and the joint limits."""

import pytest

from mecp_cli.workbook.parsing import sizes
from tests.books import BOILER

SCENARIOS = [{"Scenario": name} for name in "ABC"]
OTHER = BOILER | {"Variant": "Other", "Technology": "Other"}


def change(address, value, scenario="B"):
    return {"Scenario": scenario, "Input": address, "Value": value}


def test_scenarios_share_the_variants_that_they_do_not_change(read):
    a, b, c = read(Devices=[BOILER, OTHER], Scenarios=SCENARIOS, Changes=[change("Devices/GB/Size", 50)]).cases
    assert [case.devices[0].size for case in (a, b, c)] == [100, 50, 100]
    assert a.devices[1] is b.devices[1] is c.devices[1]


def test_a_change_reaches_the_unchanged_rows_that_depend_on_it(read, told):
    sheets = {"Scenarios": SCENARIOS, "Tariffs": [{"Tariff": "T", "Price": 0.8}]}
    devices = [BOILER | {"Efficiency": "T"}, OTHER]
    a, b, _ = read(**sheets, Devices=devices, Changes=[change("Tariffs/T/Price", 0.5)]).cases
    assert (a.series["T"][0], b.series["T"][0]) == (0.8, 0.5)
    assert "above 0" in told(**sheets, Devices=devices, Changes=[change("Tariffs/T/Price", -1)])["Changes!C2"]
    old = [{"Variant": "GB 100", "Units": 1, "Installed": 2010}]
    assert "ends in 2014" in told(**sheets, Existing=old, Changes=[change("Devices/GB/Lifetime", 5)])["Existing!A2"]
    _, b, _ = read(**sheets, Devices=devices, Changes=[change("Devices/Other/Technology", "New")]).cases
    assert b.technologies == {"GB", "New"}


@pytest.mark.parametrize(
    ("limit", "count", "sheets", "place"),
    [
        ("MOST_ROWS_IN_ALL_SCENARIOS", 3 * (2 + 1 + 3), {}, "Scenarios"),
        ("MOST_CHARGES_IN_ALL_SCENARIOS", 3, {"Peak charges": [{"Carrier": "Gas", "Charge": 5}]}, "Scenarios"),
        ("MOST_CHANGED_ROWS", 3, {"Changes": [change("Devices/GB/Size", 50, "all")]}, "Changes"),
    ],
)
def test_a_joint_limit_counts_rows_once_for_each_scenario(told, monkeypatch, limit, count, sheets, place):
    monkeypatch.setattr(sizes, limit, count)
    assert told(Scenarios=SCENARIOS, **sheets) == {}
    monkeypatch.setattr(sizes, limit, count - 1)
    assert f"There are {count} rows" in told(Scenarios=SCENARIOS, **sheets)[place]

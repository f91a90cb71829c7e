"""What is legal and probably wrong gets a warning at its cell; what is ordinary gets none."""

import numpy as np
import pytest

from tests.books import BOILER, TANK

HOUR = np.arange(8760)
DAY, OF_DAY = HOUR // 24, HOUR % 24
LOAD = 60.0 + OF_DAY
SUN = np.maximum(0, 0.8 - np.abs(OF_DAY - 12) / 8)
COLLECTORS = SUN * np.where(abs(DAY - 182) < 120, 1, 0.3) * ~np.isin(DAY, (3, 9, 10, *range(20, 28), 340, 351))
GAS, HEAT = {"Carrier": "Gas", "Price": 0.05}, {"Carrier": "Heat"}
PLAN = {"First year": 2021, "Years": 3}
SOLAR = BOILER | {"Variant": "Solar", "Input": None, "Efficiency": None, "Profile": "Sun"}
CHP = BOILER | {"Efficiency": 0.4, "Second output": "Power", "Second efficiency": 1.1}


def gas(**cells):
    return {"Carriers": [GAS | {header.replace("_", " "): cell for header, cell in cells.items()}, HEAT]}


def solar(values):
    return {"Devices": [BOILER, SOLAR], "Profiles": {"Sun": values}}


@pytest.mark.parametrize(
    ("sheets", "place", "words"),
    [
        ({"Demands": {"Heat": np.where(HOUR == 30, 9999, LOAD)}}, "Demands!A32", "9,999 on 2 January at 6:00"),
        ({"Demands": {"Heat": LOAD * ~np.isin(DAY, (40, 41))}}, "Demands!A962", "48 hours from 10 February"),
        ({"Demands": {"Heat": LOAD * (DAY < 300)}}, "Demands!A7202", "zero for 1,560 hours"),
        (solar(np.roll(SUN, 9)), "Profiles!A25", "at night"),
        (solar(SUN * 1000), "Profiles!A14", "W/kWp"),
        (solar(SUN * (DAY // 10 != 5)), "Profiles!A1197", "zero for"),
        (solar(COLLECTORS * (DAY // 10 != 18)), "Profiles!A4317", "zero for"),
        (gas(Price=69.5), "Carriers!B2", "divide it by 1,000"),
        (gas(Price=0.00007), "Carriers!B2", "twice"),
        (gas(Price="P") | {"Trajectories": {"Year": [2021, 2023], "P": [0.05, 60]}}, "Carriers!B2", "about 60 a kWh"),
        (gas(Unit="m3"), "Devices!F2", "0.8 kWh from one m3"),
        ({"Scenarios": [{"Scenario": "A"}, {"Scenario": "Note: ask the client"}]}, "Scenarios!A3", "a remark"),
        (
            {
                "Storage": [TANK],
                "Scenarios": [{"Scenario": "A", "Technologies": "GB"}],
                "Changes": [{"Scenario": "A", "Input": "Storage/Tank/Grant", "Value": 0.5}],
            },
            "Changes!C2",
            "no effect in 'A'",
        ),
        (gas(CO2=202), "Carriers!C2", "grams"),
        (gas(CO2_factor=0.202), "Carriers!C2", "only multiplies"),
        (gas(Export_price=0.06), "Carriers!C2", "sells for more than it costs in 8,760 hours of 2021"),
        (gas(Demand_growth=0.01), "Carriers!C2", "no effect"),
        (gas(Price_change=0.5), "Carriers!C2", "For 0.5%"),
        (gas(CO2=0.2) | {"Devices": [BOILER | {"CO2": 0.23}]}, "Devices!I2", "set both"),
        ({"Devices": [BOILER | {"Investment": 90_000}]}, "Devices!H2", "whole unit"),
        ({"Devices": [BOILER | {"Maintenance (%)": 0.02}]}, "Devices!I1", "read as 0.02%"),
        ({"Devices": [CHP], "Carriers": [GAS, HEAT, {"Carrier": "Power"}]}, "Devices!J2", "150% of its input"),
        ({"Settings": PLAN | {"CO2 price": 80}}, "Settings!B4", "nothing emits"),
        ({"Limits": [{"Technology": "GB", "Maximum": 5, "From": 2040}]}, "Limits!C2", "no effect"),
        ({"Limits": [["GB", 5], ["Technology", "Maximum"]]}, "Limits!A1", "above the header"),
        ({"Scenarios": [{"Scenario": "A", "Like for like": "yes"}]}, "Scenarios!B2", "no effect"),
        ({"Scenarios": [{"Scenario": "A"}, {"Scenario": "B", "Technologies": "none"}]}, "Demands!A1", "'Heat' in B"),
        (
            {"Settings": [["Setting", "Value", "Unit"], ["First year", 2021], ["Time limit", 10, "minutes"]]},
            "Settings!B3",
            "read in seconds",
        ),
    ],
)
def test_warning(read, sheets, place, words):
    (warning,) = (problem for problem in read(**sheets).problems if problem.level == "warning")
    assert str(warning).startswith(f"{place}: ") and words in warning.message


@pytest.mark.parametrize(
    "sheets",
    [
        {"Demands": {"Heat": LOAD * (DAY % 7 < 5) * (OF_DAY > 6)}},
        {"Demands": {"Heat": LOAD * np.maximum(0, np.cos(DAY / 58))}},
        solar(SUN),
        solar(COLLECTORS),
        solar(0.3 + 0.2 * np.sin(HOUR / 50)),
        gas(Price=25) | {"Settings": PLAN | {"Currency": "JPY"}},
    ],
    ids=["closed at night and weekends", "heating season", "sun", "collectors in a dull winter", "wind", "yen"],
)
def test_ordinary_inputs_get_no_warning(read, sheets):
    assert read(**sheets).problems == ()


def test_what_is_not_used_is_listed(told):
    notes = told("note", Calculations=[[1]], Profiles={"Spare": 1}, Trajectories={"Year": [2021], "Old": [1]})
    assert "Calculations" in notes[""]
    assert "'Spare' is not used" in notes["Profiles!A1"] and "'Old' is not used" in notes["Trajectories!B1"]

"""What cannot be used is refused once, at its own cell, with a cure."""

import datetime as dt

import numpy as np
import pytest

from mecp_cli.series.cells import ErrorCell, Percent, UnsavedFormula, column_letters
from mecp_cli.workbook.schema import MOST_VARIANTS
from tests.books import BOILER, TANK

GAS, HEAT, POWER = {"Carrier": "Gas", "Price": 0.05}, {"Carrier": "Heat"}, {"Carrier": "Power"}
PLAN = {"First year": 2021, "Years": 3}
SOURCE = BOILER | {"Input": None, "Efficiency": None, "Profile": "Sun"}
OLD = {"Variant": "GB 100", "Units": 1, "Installed": 2015}


def assert_only(errors, place, words):
    assert list(errors) == [place], errors
    assert words in errors[place]


def place_of(sheet, row, header, number=2):
    return f"{sheet}!{column_letters(list(row).index(header))}{number}"


def dip(value, usual=1.0):
    """A year with one odd hour, in row 102."""
    return np.where(np.arange(8760) == 100, value, usual)


def test_all_problems_come_at_once(told):
    errors = told(
        Settings=PLAN | {"Discount rate": 5},
        Carriers=[GAS, HEAT, POWER],
        Demands={"Heat": dip(-3), "Power": 5},
        Devices=[BOILER | {"Size": -1, "Efficiency": 91, "Lifetime": None}],
        Limits=[{"Technology": "GBB", "Maximum": "lots"}],
    )
    assert list(errors) == [
        "Settings!B4", "Demands!B1", "Demands!A102", "Devices!G2", "Devices!C2", "Devices!F2", "Limits!B2", "Limits!A2",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("setting", "value", "cell", "words"),
    [
        ("Discount rate", 5, "B4", "Did you mean 5%"),
        ("Discount rate", 1, "B4", "Did you mean 1%"),
        ("Discount rate", Percent(5), "B4", "500%"),
        ("Discount rat", 0.05, "A4", "Did you mean 'Discount rate'"),
        ("years", 4, "A4", "also in A3"),
        ("Method", "bender", "B4", "Did you mean 'benders'"),
        ("Peak weeks", "maybe", "B4", "yes or no"),
        ("Representative weeks", 2.5, "B4", "whole number"),
        ("Format version", 2, "B4", "newer mecp"),
        ("Time zone", "Europe/Roma", "B4", "Europe/Rome"),
        ("Time limit (kW)", 5, "A4", "cannot be converted"),
        ("CO2 price (USD/t)", 5, "A4", "currency"),
        ("Budget", "Nothing", "B4", "neither a number nor a name on Trajectories"),
    ],
)
def test_settings(told, setting, value, cell, words):
    assert_only(told(Settings=PLAN | {setting: value}), f"Settings!{cell}", words)


@pytest.mark.parametrize(
    ("cells", "header", "words"),
    [
        ({"Efficiency": 91}, "Efficiency", "Did you mean 91%"),
        ({"Efficiency": 0}, "Efficiency", "above 0"),
        ({"Efficiency": None}, "Efficiency", "needs an Efficiency"),
        ({"Input": "Gass"}, "Input", "Did you mean 'Gas'"),
        ({"Size": "1.000"}, "Size", "ambiguous"),
        ({"Size": "about 100"}, "Size", "not a number"),
        ({"Size": True}, "Size", "not a number"),
        ({"Size": 1e300}, "Size", "too large"),
        ({"Size": dt.datetime(2021, 5, 1)}, "Size", "date"),
        ({"Size": ErrorCell("#REF!")}, "Size", "#REF!"),
        ({"Maintenance": UnsavedFormula()}, "Maintenance", "no stored value"),
        ({"Maintenance": 2}, "Maintenance", "Did you mean 2%"),
        ({"Fixed maintenance": "2%"}, "Fixed maintenance", "not a share"),
        ({"Grant": "100%"}, "Grant", "below 100%"),
        ({"Investment": "Sun"}, "Investment", "is on Profiles"),
        ({"Available from": 2023, "Available to": 2022}, "Available to", "less than"),
        ({"Second output": "Power", "Second efficiency": None}, "Second efficiency", "Give both"),
        ({"Second output": "Heat", "Second efficiency": 0.1}, "Second output", "both the Output"),
        ({"Alternative size": 50}, "Alternative size", "no Alternative output"),
        (SOURCE | {"Minimum load": 0.3}, "Minimum load", "only to a device with an Input"),
        (SOURCE | {"Efficiency": 0.17}, "Efficiency", "whole yield"),
        (SOURCE | {"Second input": "Gas"}, "Second input", "only to a device with an Input"),
        (SOURCE | {"Alternative output": "Power"}, "Alternative output", "only to a device with an Input"),
        (SOURCE | {"Profile": None}, "Input", "neither an Input nor a Profile"),
    ],
)
def test_devices(told, cells, header, words):
    row = BOILER | cells
    errors = told(Carriers=[GAS, HEAT, POWER], Devices=[row], Profiles={"Sun": 0.2} if "Sun" in row.values() else None)
    assert_only(errors, place_of("Devices", row, header), words)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Import limit": 10}, "cannot be bought"),
        ({"Monthly peak charge": 10}, "cannot be bought"),
        ({"Yearly peak charge": 10}, "cannot be bought"),
        ({"Export limit": 10}, "cannot be sold"),
        ({"Reserve": "N-1"}, "no demand"),
        ({"Unit": "MWh"}, "counted in kWh"),
    ],
)
def test_carriers(told, cells, words):
    assert_only(told(Carriers=[GAS, HEAT, POWER | cells]), "Carriers!C4", words)


@pytest.mark.parametrize(
    ("sheets", "place", "words"),
    [
        ({"Settings": {"Years": 3}}, "Settings!A3", "First year is missing"),
        ({"Carriers": None}, "Carriers", "no sheet Carriers"),
        ({"Carriers": [["Gas", 0.05]]}, "Carriers!A1", "No header row"),
        ({"Carriers": [GAS, HEAT, {"Carrier": "gas "}]}, "Carriers!A4", "also in Carriers!A2"),
        ({"Devices": None, "Device": [BOILER]}, "Device", "Did you mean the sheet 'Devices'"),
        ({"Devices": [BOILER | {"Maintainance": 0.02}]}, "Devices!I1", "Did you mean 'Maintenance'"),
        ({"Devices": [BOILER | {"size [kW]": 5}]}, "Devices!I1", "also in C1"),
        ({"Devices": [BOILER | {None: 5}]}, "Devices!I2", "under no header"),
        ({"Devices": [BOILER | {"Installation (EUR/kW)": 5}]}, "Devices!I1", "cannot be converted"),
        ({"Devices": [dict(list(BOILER.items())[:-1])]}, "Devices!H1", "Investment is missing"),
        ({"Devices": [BOILER | {"Variant": k} for k in range(MOST_VARIANTS + 1)]}, "Devices", "limit is 2,000"),
        ({"Devices": [BOILER, {"Variant": "Total", "Size": 100}]}, "Devices!A3", "a total"),
        ({"Devices": [{"Size": "MW", "Lifetime": "[years]"}, BOILER]}, "Devices!A2", "row of units"),
        ({"Devices": [BOILER, {header: header for header in BOILER}]}, "Devices!A3", "repeats the header"),
        ({"Devices": None}, "Demands!A1", "Nothing can supply 'Heat'"),
        ({"Carriers": [{"Carrier": "Gas"}, HEAT]}, "Demands!A1", "Nothing can supply 'Heat'"),
        ({"Demands": {"Heet": 80}}, "Demands!A1", "Did you mean 'Heat'"),
        ({"Demands": [["Heat"]]}, "Demands!B1", "no demand"),
        ({"Demands": {"Heat": 0}}, "Demands!A1", "Every demand is 0"),
        ({"Storage": [TANK | {"Efficiency": 90}]}, "Storage!E2", "Did you mean 90%"),
        ({"Storage": [TANK | {"Variant": "gb100"}]}, "Storage!A2", "also in Devices!A2"),
        ({"Existing": [OLD | {"Installed": 2001, "Last year": None}]}, "Existing!D2", "ends in 2020"),
        ({"Existing": [OLD | {"Scenarios": "BAU"}]}, "Existing!D2", "not a scenario"),
        ({"Limits": [{"Technology": "GB", "Minimum": 5, "Maximum": 1}]}, "Limits!C2", "less than Minimum"),
        ({"Limits": [{"Technology": "GB", "Maximum": None}]}, "Limits!B2", "neither"),
        ({"Limits": [{"Technology": "GB", "Maximum (MWh)": 1}]}, "Limits!B1", "cannot be converted to kW"),
        ({"Scenarios": [{"Scenario": "A", "Technologies": "GB, GBX"}]}, "Scenarios!B2", "'GBX' is not a technology"),
        ({"Scenarios": [{"Scenario": name, "Baseline": 1} for name in "AB"]}, "Scenarios!B3", "baseline already"),
        ({"Trajectories": {"Year": [2021, 2021], "A": [1, 2]}}, "Trajectories!A3", "also in A2"),
        ({"Trajectories": {"Year": [1], "A": [1]}}, "Trajectories!A2", "calendar year"),
        ({"Trajectories": {"Year": [2021], "A": [1]}, "Profiles": {"a": 1}}, "Profiles!A1", "also in Trajectories!B1"),
    ],
)
def test_sheets(told, sheets, place, words):
    assert_only(told(**sheets), place, words)


@pytest.mark.parametrize(
    ("cells", "sheets", "place", "words"),
    [
        ({"Efficiency": "X"}, {"Profiles": {"X": dip(0)}}, "Profiles!A102", "above 0"),
        ({"Efficiency": "X"}, {"Profiles": {"X": dip(91, 90)}}, "Profiles!A2", "Did you mean 90%"),
        ({"Profile": "X"}, {"Profiles": {"X": dip(-0.1)}}, "Profiles!A102", "0 or more"),
        ({"Grant": "X"}, {"Trajectories": {"Year": [2021], "X": ["100%"]}}, "Trajectories!B2", "below 100%"),
        ({"Grant": "X"}, {"Trajectories": {"Year": [2021], "X": ["none"]}}, "Trajectories!B2", "Only a cap"),
        ({"Grant": "X"}, {"Trajectories": {"Year": [2021], "X": [None]}}, "Devices!I2", "has no value"),
        ({"Grant (%)": "X"}, {"Trajectories": {"Year": [2021], "X": [0.3]}}, "Devices!I2", "has no unit"),
        ({"Investment": "X"}, {"Trajectories": {"Year": [2021], "X (EUR/kWh)": [3]}}, "Devices!H2", "does not suit"),
    ],
)
def test_a_named_column_must_suit_its_use(told, cells, sheets, place, words):
    assert_only(told(Devices=[BOILER | cells], **sheets), place, words)


@pytest.mark.parametrize(("back", "second", "free"), [(0.3, None, False), (0.4, None, True), (0.3, 0.3, True)])
def test_a_loop_that_makes_energy_from_nothing(told, back, second, free):
    """Power gives 3 heat. That gives 0.9 power, or 1.2, or 0.9 and 0.9 gas, which gives 0.72 more heat."""
    pump = BOILER | {"Variant": "Pump", "Input": "Power", "Efficiency": 3}
    engine = BOILER | {"Variant": "Engine", "Input": "Heat", "Output": "Power", "Efficiency": back}
    engine |= {"Second output": second and "Gas", "Second efficiency": second}
    errors = told(Carriers=[GAS, HEAT, POWER], Devices=[pump, engine, BOILER])
    assert ["Pump, Engine" in message and "from nothing" in message for message in errors.values()] == [True] * free

"""Reading fixed investment, start costs, yearly limits, unserved cost, measures and outages."""

import datetime as dt

import pytest
from pytest import approx

from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Outage
from mecp_cli.problems import InputError
from mecp_cli.workbook.parsing.periods import read_moment
from mecp_cli.workbook.records import Refusal
from tests.books import BOILER, TANK

GAS, HEAT = {"Carrier": "Gas", "Price": 0.05}, {"Carrier": "Heat"}
WALLS = {"Measure": "Walls", "Carrier": "Heat", "Saving": "20%", "Investment": 90_000, "Lifetime": 30}
MAIN = {"Measure": "Main", "Carrier": "Gas", "Import limit": 50, "Investment": 9000, "Lifetime": 40}
STORM = {"Outage": "Storm", "Carriers": "Gas", "Start": "2 Jan 06:00", "Hours": 48}
ENGINE = BOILER | {"Minimum load": 0.5}
ALL = {
    "Carriers": [
        GAS | {"Yearly limit": "900 MWh/year", "Import limit": 100},
        HEAT | {"Unserved cost": "2000 EUR/MWh", "Critical share": 0.4},
    ],
    "Devices": [ENGINE | {"Start cost": "30 EUR/start", "Fixed investment": "Works"}],
    "Storage": [TANK | {"Fixed investment (kEUR)": 2}],
    "Trajectories": {"Year": [2021, 2023], "Works": [1000, 3000]},
    "Measures": [WALLS | {"Grant": 0.3}, MAIN | {"Technology": "Grid", "Import limit": "0.05 MW"}],
    "Outages": [STORM | {"Technologies": "gb", "Hours": "48 h", "Starting charge": 1}],
}


def test_each_input_reaches_the_case_in_the_models_units(read):
    study = read(**ALL)
    (case,) = study.cases
    (gas, heat), (walls, main) = case.carriers, case.measures
    assert gas.yearly_limit == approx([900_000] * 3) and (gas.unserved_cost, gas.critical_share) == (None, 1)
    assert heat.unserved_cost == approx([2] * 3) and (heat.yearly_limit, heat.critical_share) == (None, 0.4)
    assert case.devices[0].start_cost == approx([30] * 3)
    assert case.devices[0].fixed_investment == approx([1000, 2000, 3000])
    assert case.stores[0].fixed_investment == approx([2000] * 3)
    assert (walls.technology, walls.size, walls.saving, walls.grant_share[0]) == ("Walls", 1, 0.2, 0.3)
    assert (main.technology, main.import_limit_kw, main.investment[0]) == ("Grid", 50, 9000)
    assert case.outages == (Outage("Storm", frozenset({"Gas"}), frozenset({"GB"}), 30, 48, 1.0),)
    assert not [problem for problem in study.problems if problem.level == "warning"]
    assert {"Measures", "Outages"} <= {table.sheet for table in study.tables}


def test_each_input_can_be_changed_by_address(read):
    changes = {
        "Carriers/Gas/Yearly limit": "none",
        "Carriers/Heat/Unserved cost": "x2",
        "Carriers/Heat/Critical share": "75%",
        "Devices/GB/Start cost": 0,
        "Storage/Tank/Fixed investment": "x0.5",
        "Measures/Walls/Saving": 0.1,
        "Measures/Grid/Investment": "x2",
        "Outages/Storm/Start": "1 Feb",
        "Outages/Storm/Hours": "x0.5",
    }
    rows = [{"Scenario": "B", "Input": address, "Value": value} for address, value in changes.items()]
    sweep = [{"Input": "Outages/Storm/Start", "Values": "1 Jul 12:00; 1 Dec 06:00"}]
    scenarios = [{"Scenario": "A", "Technologies": "GB, walls"}, {"Scenario": "B"}]
    first, case = read(**ALL, Scenarios=scenarios, Changes=rows, Sweep=sweep).cases
    assert [measure.name for measure in first.measures] == ["Walls"] and first.outages[0].hours == 48
    gas, heat = case.carriers
    assert (gas.yearly_limit, heat.unserved_cost[0], heat.critical_share) == (None, 4, 0.75)
    assert (case.devices[0].start_cost, case.stores[0].fixed_investment[0]) == (None, 1000)
    assert (case.measures[0].saving, case.measures[1].investment[0]) == (0.1, 18_000)
    assert (case.outages[0].first_hour, case.outages[0].hours) == (31 * 24, 24)


def test_an_outage_holds_only_in_its_scenarios(read):
    cases = read(Outages=[STORM | {"Scenarios": "B"}], Scenarios=[{"Scenario": "A"}, {"Scenario": "B"}]).cases
    assert [len(case.outages) for case in cases] == [0, 1]


def test_the_papers_method_refuses_each_by_name(read):
    with pytest.raises(InputError) as caught:
        chosen_cases(read(**ALL), method="paper")
    names = ("Fixed investment", "Start cost", "Yearly limit", "Unserved cost", "Critical share", "Measures", "Outages")
    assert all(f"cannot plan with {name}" in str(caught.value) for name in names)


@pytest.mark.parametrize(
    "typed",
    ["1 Mar 18:00", "1 March, 18", "Mar 1 6 pm", "1 Mar at 18h", "1.3.2021 18:00", "2021-03-01T18:00:00",
     "1 Mar 2021 18:00", dt.datetime(2024, 3, 1, 17, 59, 59, 999_000)],
)  # fmt: skip
def test_a_start_is_a_day_and_an_hour(typed):
    assert read_moment(typed).hour_of_year == 59 * 24 + 18


@pytest.mark.parametrize("typed", ["Mar 1", "1 Mar", "1 Mar 2021", "2021-03-01", "1 Mar 12 am", dt.date(2021, 3, 1)])
def test_a_day_alone_starts_at_midnight(typed):
    assert read_moment(typed).hour_of_year == 59 * 24


@pytest.mark.parametrize("typed", ["1 Mar 18:30", "1 Mar 24:00", "1 Mar 25", "29 Feb", "01/03 18:00", "winter", 1434])
def test_a_start_in_doubt_is_refused(typed):
    with pytest.raises(Refusal):
        read_moment(typed)


PV = {"Variant": "Sun", "Technology": "Sun", "Size": 1, "Output": "Heat", "Profile": "Yield", "Lifetime": 9}
OLD_WALLS = {"Variant": "Walls", "Units": 1, "Installed": 2019}


@pytest.mark.parametrize(
    ("level", "sheets", "place", "words"),
    [
        ("error", {"Carriers": [GAS, HEAT | {"Yearly limit": 5}]}, "Carriers!C3", "cannot be bought"),
        ("error", {"Carriers": [GAS | {"Yearly limit": "2 MW"}, HEAT]}, "Carriers!C2", "MW"),
        ("error", {"Devices": [PV | {"Investment": 1, "Start cost": 5}]}, "Devices!H2", "with an Input"),
        ("error", {"Measures": [WALLS | {"Saving": None}]}, "Measures!C2", "neither a Saving"),
        ("error", {"Measures": [WALLS | {"Saving": 20}]}, "Measures!C2", "Did you mean 20%?"),
        ("error", {"Measures": [WALLS | {"Carrier": "Gas"}]}, "Measures!C2", "no demand"),
        ("error", {"Measures": [MAIN | {"Carrier": "Heat"}]}, "Measures!C2", "cannot be bought"),
        ("error", {"Measures": [WALLS | {"Measure": "gb 100"}]}, "Measures!A2", "also in Devices!A2"),
        ("error", {"Measures": [WALLS, WALLS | {"Measure": "Roof", "Saving": 0.9}]}, "Measures!C3", "110%"),
        ("error", {"Measures": [WALLS], "Existing": [OLD_WALLS | {"Units": 2}]}, "Existing!B2", "only one"),
        ("error", {"Outages": [STORM | {"Carriers": None}]}, "Outages!B2", "Nothing is out"),
        ("error", {"Outages": [STORM | {"Carriers": "Gaz, Heat"}]}, "Outages!B2", "not a carrier"),
        ("error", {"Outages": [STORM, STORM]}, "Outages!A3", "Rename"),
        ("error", {"Measures": [WALLS], "Outages": [STORM | {"Technologies": "Walls"}]}, "Outages!E2", "A measure"),
        ("error", {"Outage": [STORM]}, "Outage", "Did you mean the sheet 'Outages'?"),
        ("warning", {"Measurements": [STORM]}, "Measurements", "Did you mean"),
        ("warning", {"Measures": [MAIN]}, "Measures!C2", "adds nothing"),
        ("warning", {"Measures": [WALLS], "Existing": [OLD_WALLS]}, "Existing!C2", "taken off Demands"),
        ("warning", {"Devices": [BOILER | {"Start cost": 5}]}, "Devices!I2", "Minimum load"),
        ("warning", {"Carriers": [GAS, HEAT | {"Critical share": 0.5}]}, "Carriers!C3", "without an outage"),
        ("warning", {"Carriers": [GAS | {"Unserved cost": 1}, HEAT]}, "Carriers!C2", "no demand"),
        ("warning", {"Carriers": [GAS, HEAT | {"Price": 0.2, "Unserved cost": 0.1}]}, "Carriers!C3", "serve none"),
        ("warning", {"Carriers": [GAS, HEAT | {"Unserved cost": 1}], "Devices": None}, "Demands!A1", "goes unserved"),
        ("warning", {"Outages": [STORM | {"Carriers": "Heat"}]}, "Outages!B2", "under Technologies"),
        ("warning", {"Outages": [STORM | {"Start": "2030-01-02"}]}, "Outages!C2", "Calendar year, 2021"),
    ],
)
def test_what_cannot_hold_or_has_no_effect_is_told_at_its_cell(told, level, sheets, place, words):
    assert words in told(level, **sheets)[place]


def test_a_measure_can_connect_a_carrier_that_has_no_import_yet(told):
    carriers = [GAS | {"Import limit": 0}, HEAT]
    assert told(Carriers=carriers) and not told(Carriers=carriers, Measures=[MAIN])

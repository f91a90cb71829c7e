"""Efficiencies as catalogues state them, and inputs on the gross and on the net heating value."""

import pytest
from pytest import approx

from mecp_cli.series.cells import Percent
from tests.books import BOILER

BTU_WH = 0.29307107
THERM_KWH = 29.307107
TON_KW = 3.5168528
US = {"First year": 2021, "Years": 1, "Currency": "USD"}
EUROPE = US | {"Currency": "EUR"}
HEAT = {"Carrier": "Heat"}


def device(header, value, **cells):
    return {key: cell for key, cell in BOILER.items() if key != "Efficiency"} | {header: value, **cells}


def plant(fuel, header, value, settings=US, **fuel_cells):
    carrier = {"Carrier": fuel} | (fuel_cells or {"Price": 0.05})
    return {"Settings": settings, "Carriers": [carrier, HEAT], "Devices": [device(header, value, Input=fuel)]}


def efficiency(case, k=0):
    return case.devices[k].efficiency.over(0, case.series, 8760)[0]


@pytest.mark.parametrize(
    ("fuel", "unit", "value", "settings", "right"),
    [
        ("Electricity", "EER", 12, US, 12 * BTU_WH),
        ("Electricity", "EER", 12, EUROPE, 12 * BTU_WH),
        ("Electricity", "EER", 3.2, US, 3.2),
        ("Electricity", "EER", 6, EUROPE, 6),
        ("Electricity", "EER, Btu/Wh", 6, EUROPE, 6 * BTU_WH),
        ("Electricity", "EER W/W", 9, US, 9),
        ("Electricity", "SEER2", 16, US, 16 * BTU_WH),
        ("Electricity", "SEER", 8.5, EUROPE, 8.5),
        ("Electricity", "HSPF", 8.2, US, 8.2 * BTU_WH),
        ("Electricity", "kW/ton", 0.6, US, TON_KW / 0.6),
        ("Electricity", "kWh/ton-hr", 0.6, US, TON_KW / 0.6),
        ("Gas", "Btu/kWh", 9000, US, 1 / (9 * BTU_WH)),
        ("Electricity", "IPLV, kW/ton", 0.5, US, TON_KW / 0.5),
        ("Gas", "MMBtu/MWh", 9, US, 1 / (9 * BTU_WH)),
        ("Gas", "kJ/kWh", 9000, EUROPE, 0.4),
    ],
)
def test_a_rating_is_read_in_a_header_and_in_a_cell(read, fuel, unit, value, settings, right):
    for header, cell in ((f"Efficiency ({unit})", value), ("Efficiency", f"{value} {unit}")):
        assert efficiency(read(**plant(fuel, header, cell, settings)).cases[0]) == approx(right)


@pytest.mark.parametrize(("unit", "value", "right"), [("EER", 12, 12 * BTU_WH), ("kW/ton", 0.6, TON_KW / 0.6)])
def test_a_profile_may_be_a_rating_whether_a_row_or_a_sweep_names_it(read, unit, value, right):
    profiles = {f"Curve ({unit})": value}
    named = read(**plant("Electricity", "Efficiency", "Curve"), Profiles=profiles)
    swept = read({"Devices/GB/Efficiency": "Curve"}, **plant("Electricity", "Efficiency", 3), Profiles=profiles)
    assert [efficiency(study.cases[0]) for study in (named, swept)] == approx([right, right])


@pytest.mark.parametrize(
    ("sheets", "place", "words"),
    [
        (plant("Electricity", "Efficiency (EER)", 7), "Devices!H2", "such as 7 Btu/Wh"),
        (plant("Electricity", "Efficiency", "10 SEER"), "Devices!H2", "plain ratio"),
        (plant("Electricity", "Efficiency", "12000 Btu/kWh"), "Devices!H2", "runs on 'Electricity'"),
        (plant("Electricity", "Efficiency", "0 kW/ton"), "Devices!H2", "above 0"),
        (plant("Gas", "Efficiency (kW/ton)", 0.9), "Devices!H2", "runs on 'Gas'"),
        (plant("Gas", "Efficiency (Btu/kWh)", 0.9), "Devices!H2", "more than the fuel holds"),
        (plant("Electricity", "Efficiency (EER)", "C") | {"Profiles": {"C": 12}}, "Devices!H2", "has no unit"),
        (plant("Electricity", "Efficiency", "C") | {"Profiles": {"C (EER)": 7}}, "Profiles!A1", "plain ratio"),
        (plant("Gas", "Efficiency", "9 Btu/Wh"), "Devices!H2", "runs on 'Gas'"),
        (plant("Electricity", "Efficiency (kWel/kWth)", 0.3), "Devices!H2", "runs on 'Electricity'"),
        (plant("Gas", "Efficiency (LHV)", 105, Price="1 USD/therm"), "Devices!H2", "Did you mean 105%?"),
        (plant("Gas", "Efficiency", "92% net"), "Devices!H2", "write LHV or HHV"),
        (plant("Gas", "Efficiency", 0.9, Price="40 USD/MWh gross"), "Carriers!B2", "write LHV or HHV"),
        (plant("Oil", "Efficiency", "92% LHV", Price="20 USD/MMBtu"), "Devices!H2", "type its Net to gross"),
        (plant("Oil", "Efficiency", "92% LHV", Price=0.05, CO2="0.18 kg/kWh HHV"), "Devices!H2", "kWh HHV under"),
    ],
)
def test_what_is_ambiguous_is_refused_at_its_cell(told, sheets, place, words):
    assert words in told(**sheets)[place]


def test_a_change_in_a_column_of_ratings_needs_its_unit(read, told):
    sheets = plant("Electricity", "Efficiency (EER)", 12)
    assert "End the address with the unit" in told(**sheets, changes={"Devices/GB/Efficiency": 14})[""]
    assert efficiency(read({"Devices/GB/Efficiency (EER)": 14}, **sheets).cases[0]) == approx(14 * BTU_WH)


@pytest.mark.parametrize(
    ("fuel", "header", "value", "cost_of_heat"),
    [
        ({"Price": "1.2 USD/therm"}, "Efficiency (% of LHV)", 105, 1.2 / THERM_KWH / 0.945),
        ({"Price (USD/MMBtu)": 12}, "Efficiency (LHV)", Percent(1.05), 1.2 / THERM_KWH / 0.945),
        ({"Price": "1.2 USD/therm"}, "Efficiency", "95% AFUE", 1.2 / THERM_KWH / 0.95),
        ({"Price": "1.2 USD/therm"}, "Efficiency", 0.95, 1.2 / THERM_KWH / 0.95),
        ({"Price (USD/MWh HHV)": "4 ct/kWh"}, "Efficiency", "1.05 (LHV)", 0.04 / 0.945),
        ({"Price": "4 ct/kWh Hi"}, "Efficiency (% of gross calorific value)", 90, 0.04),
        ({"Price": 0.04, "Unit": "kWh GCV"}, "Efficiency", "100% NCV", 0.04 / 0.9),
        ({"Price": "40 USD/MWh LHV", "Unit": "kWh HHV"}, "Efficiency", 0.9, 0.04),
        ({"Price": "40 USD/MWh HHV", "Net to gross (%)": 94}, "Efficiency", "100% LHV", 0.04 / 0.94),
        ({"Price": "40 USD/MWh HHV"}, "Efficiency", "9000 kJ/kWh LHV", 0.04 / 0.36),
    ],
)
def test_price_and_efficiency_meet_on_one_heating_value(read, fuel, header, value, cost_of_heat):
    study = read(**plant("Gas", header, value, **fuel))
    (case,) = study.cases
    assert case.carriers[0].unit == "kWh"
    assert case.carriers[0].price.by_year[0] / efficiency(case) == approx(cost_of_heat)
    assert not [problem for problem in study.problems if problem.level == "warning"]


def test_series_co2_and_demands_are_put_on_the_carriers_heating_value(read):
    (case,) = read(
        **plant("Gas", "Efficiency", "Curve", Price="Path", CO2="0.2 kg/kWh LHV"),
        Trajectories={"Year": [2021], "Path (USD/MWh HHV)": [40]},
        Profiles={"Curve (% of LHV)": 100},
        Demands={"Heat": 80, "Gas (kW LHV)": 9},
    ).cases
    gas = case.carriers[0]
    assert (gas.price.by_year[0], gas.co2_kg.by_year[0], efficiency(case)) == approx((0.04, 0.18, 0.9))
    assert gas.demand_kw.over(0, case.series, 8760)[0] == approx(10)


def test_a_header_leaves_a_heat_pump_alone_and_reaches_an_electrolysers_output(read):
    header = "Efficiency (% of LHV)"
    (case,) = read(
        Settings=US,
        Carriers=[
            {"Carrier": "Electricity", "Price": "30 USD/MMBtu"},
            {"Carrier": "Hydrogen", "Unit": "kWh HHV", "Net to gross": 0.85},
            HEAT,
        ],
        Devices=[
            device(header, 300, Input="Electricity"),
            device(header, 68, Variant="Stack", Input="Electricity", Output="Hydrogen"),
        ],
    ).cases
    assert (efficiency(case, 0), efficiency(case, 1)) == approx((3, 0.8))


def test_a_changed_value_keeps_the_heating_value_of_the_one_it_replaces(read):
    sheets = plant("Gas", "Efficiency", "105% LHV", Price="1.2 USD/therm")
    changes = {
        "A": ("Carriers/Gas/Price", 0.05),
        "B": ("Devices/GB/Efficiency", 1),
        "C": ("Carriers/Gas/Net to gross", 0.8),
    }
    rows = [{"Scenario": name, "Input": address, "Value": value} for name, (address, value) in changes.items()]
    cases = read(**sheets, Scenarios=[{"Scenario": name} for name in changes], Changes=rows).cases
    assert [efficiency(case) for case in cases] == approx([0.945, 0.9, 0.84])


def test_natural_gas_whose_price_names_no_heating_value_is_billed_gross(read, told):
    sheets = plant("Gas", "Efficiency (% of LHV)", 105)
    assert efficiency(read(**sheets).cases[0]) == approx(1.05 * 0.9)
    assert "taken as gross" in told("warning", **sheets)["Carriers!B2"]
    assert efficiency(read(**plant("Gas", "Efficiency (% of LHV)", 105, Price=0.05, Unit="kWh LHV")).cases[0]) == 1.05


def test_an_unstated_heating_value_that_matters_is_questioned(told):
    assert "taken as net" in told("warning", **plant("Wood", "Efficiency (% of LHV)", 90))["Carriers!B2"]
    assert "105% LHV" in told("warning", **plant("Gas", "Efficiency", 1.05, Price="1 USD/therm"))["Devices!H2"]

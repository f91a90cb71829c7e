"""Inputs by address: `Changes`, `Sweep`, and changes from outside."""

from math import inf

import numpy as np
import pytest
from pytest import approx

from mecp_cli.problems import InputError
from mecp_cli.workbook.reader import parse_book
from tests.books import BOILER, site, write_book

TWO = [{"Scenario": "Base"}, {"Scenario": "Other"}]
BOILERS = [BOILER, BOILER | {"Variant": "GB 1/2", "Investment": 200}]


def changed(*rows, **sheets):
    return {"Scenarios": TWO, "Changes": [["Scenario", "Input", "Value"], *(["Other", *row] for row in rows)], **sheets}


def test_a_change_holds_in_its_scenario_only(read):
    base, other = read(**changed(("settings / discount rate", "8%"), ("Carriers/gas/Price", 0.09))).cases
    assert (base.settings.discount_rate, base.carriers[0].price.by_year[0]) == (0.05, 0.05)
    assert (other.settings.discount_rate, other.carriers[0].price.by_year[0]) == (0.08, 0.09)


def test_a_variant_is_changed_after_its_technology(read):
    rows = ("Devices/GB 1/2/Investment", 50), ("Devices/GB/Investment", "x0.7"), ("Devices/GB/Grant", 0.2)
    devices = read(**changed(*rows, Devices=BOILERS)).cases[1].devices
    assert [(device.investment[0], device.grant_share[0]) for device in devices] == [(63, 0.2), (50, 0.2)]


def test_trajectories_and_profiles_are_multiplied_or_swapped(read):
    sheets = changed(
        ("Carriers/Gas/Price", "Spot"),
        ("Devices/GB/Investment", "×0,5"),
        ("Devices/GB/Efficiency", "x0.9"),
        Devices=[BOILER | {"Investment": "Falling", "Efficiency": "COP"}],
        Trajectories={"Year": [2021, 2023], "Falling": [100, 60]},
        Profiles={"COP": 3, "Spot": 0.2},
    )
    base, other = read(**sheets).cases
    assert list(other.devices[0].investment) == [50, 40, 30] and list(base.devices[0].investment) == [100, 80, 60]
    assert other.devices[0].efficiency.over(0, other.series, 8760)[0] == approx(2.7)
    assert other.series["Spot"][0] == 0.2 and "Spot" not in base.series


def test_limits_and_existing_go_by_name_and_none_lifts_a_cap(read):
    sheets = changed(
        ("Limits/Room/Maximum", "x2"),
        ("Existing/Old/Units", 0),
        ("Settings/CO2 cap", "none"),
        Settings={"First year": 2021, "Years": 1, "CO2 cap": 10},
        Limits=[{"Technology": "GB", "Maximum (MW)": 0.3, "Name": "Room"}],
        Existing=[{"Variant": "GB 100", "Units": 1, "Installed": 2015, "Name": "Old"}],
    )
    found = [(case.limits[0].maximum, len(case.existing), case.settings.co2_cap_t[0]) for case in read(**sheets).cases]
    assert found == [(300, 1, 10), (600, 0, inf)]


def test_a_column_in_another_unit_needs_the_unit_in_the_address(read, told):
    carriers = [{"Carrier": "Gas", "Price (EUR/MWh)": 50}, {"Carrier": "Heat"}]
    assert "unit of 90 is unclear" in told(**changed(("Carriers/Gas/Price", 90), Carriers=carriers))["Changes!C2"]
    other = read(**changed(("Carriers/Gas/Price (EUR/MWh)", 90), Carriers=carriers)).cases[1]
    assert other.carriers[0].price.by_year[0] == 0.09


def test_multiplying_a_default_ignores_the_headers_unit(read):
    carriers = [{"Carrier": "Gas", "Price": 0.05, "Price factor (%)": None}, {"Carrier": "Heat"}]
    study = read({"Carriers/Gas/Price factor": "x2"}, Carriers=carriers)
    assert study.cases[0].carriers[0].price.by_year[0] == approx(0.1)


@pytest.mark.parametrize(
    ("address", "value", "cell", "words"),
    [
        ("Carrier/Gas/Price", 1, "B2", "Did you mean 'Carriers'"),
        ("Carriers/Gass/Price", 1, "B2", "Did you mean 'Gas'"),
        ("Carriers/Gas/Prise", 1, "B2", "Did you mean 'Price'"),
        ("Carriers/Price", 1, "B2", "not an input's address"),
        ("Demands/Heat", "x2", "B2", "Demand factor"),
        ("Settings/Currency", "USD", "B2", "cannot be changed"),
        ("Scenarios/Base/Technologies", "none", "B2", "no effect"),
        ("Settings/Years", 5, "C2", "same years"),
        ("Settings/Discount rate", 8, "C2", "Did you mean 8%"),
        ("Carriers/Gas/Price", None, "C2", "required"),
        ("Carriers/Gas/Price (kg)", 1, "B2", "cannot be converted"),
        ("Carriers/Gas/Export price", "x2", "C2", "no number there"),
        ("Devices/GB/Lifetime", "x0.33", "C2", "whole number"),
        ("Devices/GB/Efficiency", "x0", "C2", "above 0"),
        ("Devices/GB/Output", "Gas", "C2", "both the Input and the Output"),
    ],
)
def test_a_faulty_change_is_told_at_its_cell(told, address, value, cell, words):
    errors = told(**changed((address, value)))
    assert list(errors) == [f"Changes!{cell}"] and words in errors[f"Changes!{cell}"]


def test_one_input_changed_twice_is_refused(told):
    assert "also changed in C2" in told(**changed(("Carriers/Gas/Price", 1), ("carriers/gas/price", 2)))["Changes!C3"]


def test_a_fault_that_a_change_causes_elsewhere_names_the_scenario(told):
    carriers = [{"Carrier": "Gas", "Price": 0.05, "Import limit": 500}, {"Carrier": "Heat"}]
    errors = told(**changed(("Carriers/Gas/Price", "none"), Carriers=carriers))
    assert errors["Carriers!C2"].startswith("With the Changes of 'Other': 'Gas' cannot be bought")


def test_a_book_is_parsed_once_and_outside_changes_come_last(tmp_path):
    sheets = changed(("Carriers/Gas/Price", 0.1), Devices=BOILERS, Profiles={"Spot (EUR/MWh)": 70})
    path = write_book(tmp_path / "in.xlsx", **site(**sheets))
    book = parse_book(path)
    path.unlink()
    cases = book.study({"Carriers/Gas/Price": "x1.5", "Settings/Years": np.int64(2)}).cases
    assert [list(case.carriers[0].price.by_year) for case in cases] == [[0.075] * 2, [0.15] * 2]
    case = book.study({"Carriers/Gas/Price": "Spot"}).cases[0]
    assert case.carriers[0].price.over(0, case.series, 8760)[0] == approx(0.07)
    assert book.study().cases[0].carriers[0].price.by_year[0] == book.value_at("Carriers/Gas/Price") == 0.05
    assert (book.value_at("Devices/GB/Investment"), book.value_at("Settings/Budget")) == ("90 / 200", None)
    with pytest.raises(InputError, match="Settings/Years: Years is 99, and must be 1 to 60"):
        book.study({"Settings/Years": 99})
    with pytest.raises(InputError, match="Did you mean 'Gas'"):
        book.value_at("Carriers/Gass/Price")


@pytest.mark.parametrize(
    ("typed", "values"),
    [("x0.7,x1.3", ("x0.7", "x1.3")), ("0.04, 0.09", (0.04, 0.09)), ("0,04; 0,09", (0.04, 0.09)), (0.04, (0.04,))],
)
def test_the_sweep_sheet(parse, typed, values):
    book = parse(site(Sweep=[{"Input": "Carriers/Gas/Price", "Values": typed}]))
    assert book.variations == {"Carriers/Gas/Price": values}
    assert book.study().cases[0].carriers[0].price.by_year[0] == 0.05


@pytest.mark.parametrize(
    ("address", "values", "cell"),
    [
        ("Carriers/Oil/Price", "1; 2", "A2"),
        ("Carriers/Gas/Price", "0,04,0,09", "B2"),
        ("Settings/Years", "9; 99", "B2"),
    ],
)
def test_faults_on_the_sweep_sheet(told, address, values, cell):
    assert list(told(Sweep=[{"Input": address, "Values": values}])) == [f"Sweep!{cell}"]

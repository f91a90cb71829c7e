"""A unit in a number's own cell."""

import pytest
from pytest import approx

from tests.books import BOILER

THERM_KWH, TON_KW = 29.30711, 3.516853
US = {"First year": 2021, "Years": 3, "Currency": "USD"}
HEAT = {"Carrier": "Heat"}


def gas(**cells):
    return [{"Carrier": "Gas", "Price": 0.05, **cells}, HEAT]


@pytest.mark.parametrize(
    ("unit", "typed", "price"),
    [
        ("kWh", "1.20 USD/therm", 1.2 / THERM_KWH),
        ("kWh", "$12/MMBtu", 1.2 / THERM_KWH),
        ("kWh", "12 $ per Dth", 1.2 / THERM_KWH),
        ("kWh", "-3,5 ct/kWh", -0.035),
        ("kWh", "0.18 USD/ton-hr", 0.18 / TON_KW),
        ("m3", "6 USD/kgal", 6 / 3.785412),
        ("gal", "3 USD/ccf", 3 / 748.052),
        ("Dth", "1.20 USD/therm", 12),
        ("bale", "40 USD/bale", 40),
    ],
)
def test_a_price_is_converted_to_the_carriers_unit(read, unit, typed, price):
    (case,) = read(Settings=US, Carriers=gas(Unit=unit, Price=typed)).cases
    assert case.carriers[0].price.by_year[0] == approx(price)


def test_a_cells_unit_wins_over_the_headers_and_is_noted(read):
    row = {key: value for key, value in BOILER.items() if key != "Size"} | {"Lifetime": "240 months"}
    sizes = [2, "300 kW", "100 tons", "1 MMBtu/h", "500 MBH"]
    study = read(Devices=[row | {"Variant": str(k), "Size (MW)": size} for k, size in enumerate(sizes)])
    devices = study.cases[0].devices
    assert [each.size for each in devices] == approx([2000, 300, 100 * TON_KW, 10 * THERM_KWH, 5 * THERM_KWH])
    assert devices[0].lifetime == 20
    assert "Devices!H4: '100 tons' was converted to 351.685 kW." in map(str, study.problems)


def test_settings_charges_and_changes_take_units_too(read):
    cells = {"Fixed charge": "50 EUR/month", "Monthly peak charge": "4 EUR/kW-month", "CO2": "11.7 lb/therm"}
    (case,) = read(
        {"Carriers/Gas/Price": "35 EUR/MWh", "Carriers/Gas/Fixed charge": "x2"},
        Settings={"First year": 2021, "Years": "3 years", "Time limit": "5 min", "Budget": "2 MEUR"},
        Carriers=gas(**cells),
        Sweep=[{"Input": "Devices/GB/Size", "Values": "1,5 MW; 2 MW"}],
    ).cases
    settings, fuel = case.settings, case.carriers[0]
    assert (settings.years, settings.time_limit_s, settings.budget[0]) == (3, 300, 2e6)
    assert (fuel.price.by_year[0], fuel.fixed_charge[0], fuel.monthly_peak_charge[0]) == (0.035, 1200, 4)
    assert fuel.co2_kg.by_year[0] == approx(11.7 * 0.45359237 / THERM_KWH)


def test_bands_and_years_may_each_have_their_own_unit_and_a_name_stays_a_name(read):
    (case,) = read(
        Carriers=gas(**{"Price": "Bands", "Export price": "30 EUR/MWh"}),
        Tariffs=[{"Tariff": "Bands", "To hour": 1, "Price": "80 EUR/MWh"}, {"Tariff": "Bands", "Price": 0.05}],
        Trajectories={"Year": [2021, 2023], "30 EUR/MWh": ["10 EUR/MWh", "3 ct/kWh"]},
    ).cases
    assert case.carriers[0].price.over(0, case.series, 8760)[:2] == approx([0.08, 0.05])
    assert case.carriers[0].export_price.by_year == approx([0.01, 0.02, 0.03])


@pytest.mark.parametrize(
    ("sheets", "cell", "words"),
    [
        ({"Carriers": gas(Price="1.20 USD/therm")}, "Carriers!B2", "project's currency"),
        ({"Carriers": gas(Price="1.20 EUR/ccf")}, "Carriers!B2", "cannot be converted"),
        ({"Carriers": gas(Price="1.20 EUR/kWh", Unit="m3")}, "Carriers!B2", "cannot be converted"),
        ({"Carriers": gas(Price="80 EUR/ton")}, "Carriers!B2", "cannot be converted"),
        ({"Carriers": gas(Price="80 EUR/m3", Unit="bale")}, "Carriers!B2", "cannot be converted"),
        ({"Devices": [BOILER | {"Size": "2 MWh"}]}, "Devices!C2", "cannot be converted"),
        ({"Devices": [BOILER | {"Size": "1.200 MW"}]}, "Devices!C2", "ambiguous"),
        ({"Devices": [BOILER | {"Size": "-2 MW"}]}, "Devices!C2", "above 0"),
        ({"Settings": US | {"CO2 price": "50 USD/ton"}}, "Settings!B5", "cannot be converted"),
        ({"Sweep": [{"Input": "Devices/GB/Size", "Values": "1,5 MW"}]}, "Sweep!B2", "decimal commas"),
        ({"Trajectories": {"Year": [2021, 2023], "T": ["10 EUR/MWh", 30]}}, "Trajectories!B3", "have a unit"),
        ({"Tariffs": [{"Tariff": "T", "Price": 1}, {"Tariff": "T", "Price": "2 MW"}]}, "Tariffs!B3", "kind"),
    ],
)
def test_a_unit_that_is_wrong_or_in_doubt_is_refused_at_its_cell(told, sheets, cell, words):
    assert words in told(**sheets)[cell]

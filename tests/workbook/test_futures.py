"""The sheets Futures and Weather years, and changes to whole columns."""

import pytest
from pytest import approx

from tests.books import BOILER

FUTURES = [{"Future": "Low"}, {"Future": "High"}]
COLD = {"Weather years": [{"Weather year": "Cold", "Probability": 0.2}], "Demands Cold": {"Heat": 100}}
PATH = {
    "Carriers": [{"Carrier": "Gas", "Price": "Path"}, {"Carrier": "Heat"}],
    "Trajectories": {"Year": [2021, 2023], "Path": [0.04, 0.06], "Other": [0.1, 0.1]},
}
PUMP = {"Devices": [BOILER | {"Efficiency": "COP"}], "Profiles": {"COP": 3}}


def change(address, value, future="High", scenario=None):
    return {"Scenario": scenario, "Future": future, "Input": address, "Value": value}


def gas_prices(case):
    return [each.case.carrier("Gas").price.by_year[0] for each in case.futures]


def test_a_futures_change_comes_on_top_of_a_scenarios(read):
    changes = [change("Carriers/Gas/Price", "x2"), change("Carriers/Gas/Price", "x3", None, "B")]
    a, b = read(Futures=FUTURES, Changes=changes, Scenarios=[{"Scenario": "A"}, {"Scenario": "B"}]).cases
    assert (gas_prices(a), gas_prices(b)) == (approx([0.05, 0.1]), approx([0.15, 0.3]))
    assert [(each.case.name, each.probability) for each in b.futures] == [("B, Low", 0.5), ("B, High", 0.5)]


@pytest.mark.parametrize("value, prices", [("x2", [0.08, 0.1, 0.12]), ("other", [0.1] * 3), (0.07, [0.07] * 3)])
@pytest.mark.parametrize("address", ["Trajectories/Path", "trajectories / PATH"])
def test_a_whole_trajectory_is_multiplied_or_replaced(read, address, value, prices):
    low, high = read(Futures=FUTURES, Changes=[change(address, value)], **PATH).cases[0].futures
    assert high.case.carrier("Gas").price.by_year == approx(prices)
    assert low.case.carrier("Gas").price.by_year == approx([0.04, 0.05, 0.06])


def test_a_changed_profile_is_changed_in_each_weather_year(read):
    sheets = {"Futures": FUTURES, "Changes": [change("Profiles/COP", "x0.5")], "Profiles Cold": {"COP": 2}}
    _, high = read(**sheets, **PUMP, **COLD).cases[0].futures
    (cold,) = high.case.weather_years
    assert (high.case.series["COP"][0], cold.series["COP"][0], cold.series["Heat demand"][0]) == (1.5, 1, 100)


def test_a_star_reaches_every_row_before_a_change_to_one(read):
    devices = [BOILER, BOILER | {"Variant": "Other", "Technology": "Other"}]
    (case,) = read({"Devices/Other/Investment": 7, "Devices/*/Investment": "x2"}, Devices=devices).cases
    assert [each.investment[0] for each in case.devices] == [180, 7]


@pytest.mark.parametrize("given, shares", [((0.5, None, None), (0.5, 0.25, 0.25)), ((0.33,) * 3, (1 / 3,) * 3)])
def test_blank_probabilities_share_the_rest_and_rounded_ones_are_made_whole(read, given, shares):
    (case,) = read(Futures=[{"Future": name, "Probability": p} for name, p in zip("ABC", given, strict=True)]).cases
    assert [each.probability for each in case.futures] == approx(shares)


def test_one_cell_switches_the_futures_off_with_their_changes(read):
    settings = {"First year": 2021, "Years": 3, "Use futures": "no"}
    (case,) = read(Settings=settings, Futures=FUTURES, Changes=[change("Carriers/Oil/Price", "x2")]).cases
    assert not case.futures


def test_sheets_without_the_bold_columns_stay_the_users_own(read):
    own = {
        "Futures": [["Contract", "Price"], ["Cal 27", 31]],
        "Weather years": [["Year"], [2010]],
        "Profiles old": [[1]],
    }
    (case,) = read(**own).cases
    assert not case.futures and not case.weather_years


def test_weather_years_that_have_all_the_years_leave_the_usual_one_to_be_served(read):
    (case,) = read(**COLD | {"Weather years": [{"Weather year": "Cold", "Probability": "100%"}]}).cases
    (usual,) = case.weather_years
    assert (case.series["Heat demand"][0], usual.series["Heat demand"][0], usual.probability) == (100, 80, 0)


@pytest.mark.parametrize(
    "sheets, place, words",
    [
        ({"Futures": [{"Future": name, "Probability": 0.6} for name in "AB"]}, "Futures!B3", "add up to 120%"),
        ({"Futures": FUTURES * 2}, "Futures!A4", "Low"),
        ({"Futures": [{"Future": k} for k in range(21)]}, "Futures", "limit is 20"),
        ({"Futures": FUTURES, "Changes": [change("Carriers/Gas/Price", 1, "Hihg")]}, "Changes!B2", "High"),
        ({"Changes": [change("Carriers/Gas/Price", 1)]}, "Changes!B2", "not a future"),
        ({"Futures": FUTURES, "Changes": [change("Settings/Known from", 2022)]}, "Changes!D2", "same in all futures"),
        ({"Futures": FUTURES, "Changes": [change("Trajectories/Pat", "x2")], **PATH}, "Changes!D2", "Path"),
        ({"Futures": FUTURES, "Changes": [change("Devices/GB/Efficiency", -1)]}, "Changes!D2", "Efficiency"),
        ({"Futures": FUTURES, "Changes": [change("Profiles/COP", "x-1")], **PUMP}, "Changes!D2", "Efficiency"),
        ({"Weather years": COLD["Weather years"]}, "Weather years!A2", "Demands Cold"),
        (COLD | {"Demands Cold": {"Haet": 100}}, "Demands Cold!A1", "Heat"),
        (COLD | {"Demands Cold": {"Heat": -1}}, "Demands Cold!A2", "negative"),
        (COLD | {"Demands": {"Heat (MW)": 0.08}}, "Demands Cold!A1", "is in MW"),
        (COLD | PUMP | {"Profiles Cold": {"COP": -2}}, "Profiles Cold!A2", "Efficiency"),
    ],
)
def test_a_fault_is_told_at_its_cell(told, sheets, place, words):
    assert words in told(**sheets)[place]

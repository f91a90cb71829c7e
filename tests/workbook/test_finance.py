"""Reading tax and loan inputs."""

from pytest import approx

from tests.books import BOILER

PLAN = {"First year": 2021, "Years": 3}


def test_tax_terms_are_read_and_can_be_changed_by_address(read):
    study = read(
        Settings=PLAN | {"Tax rate": "21%", "Inflation": 0.02, "Loan share": "100%", "Loan rate": "6%"},
        Devices=[BOILER | {"Depreciation": "macrs-7", "Tax credit": "ITC"}],
        Trajectories={"Year": [2021, 2023], "ITC": [0.3, 0.1]},
        Scenarios=[{"Scenario": "A"}, {"Scenario": "B"}],
        Changes=[
            {"Scenario": "B", "Input": "Devices/GB/Depreciation", "Value": 10},
            {"Scenario": "B", "Input": "Settings/Loan rate", "Value": "x0.5"},
        ],
        Sweep=[{"Input": "Devices/GB/Depreciation", "Values": "5; MACRS 15; Lifetime"}],
    )
    first, second = study.cases
    assert (first.settings.tax_rate, first.settings.inflation, first.settings.loan_share) == (0.21, 0.02, 1.0)
    assert (first.settings.loan_rate, second.settings.loan_rate, first.settings.loan_years) == (0.06, 0.03, 15)
    assert (first.devices[0].depreciation, second.devices[0].depreciation) == ("MACRS 7", 10)
    assert first.devices[0].tax_credit_share == approx([0.3, 0.2, 0.1])


def test_terms_that_cannot_hold_are_refused_at_their_cell(told):
    assert "Loan rate" in told(Settings=PLAN | {"Loan share": 0.5})["Settings!B4"]
    assert "Did you mean 21%?" in told(Settings=PLAN | {"Tax rate": 21})["Settings!B4"]
    assert "MACRS 15" in told(Devices=[BOILER | {"Depreciation": "MACRS 10"}])["Devices!I2"]
    errors = told(Settings=PLAN | {"Tax rate": 0.4}, Devices=[BOILER | {"Tax credit": 0.6}])
    assert "whole price" in errors["Devices!I2"]


def test_terms_without_effect_get_a_warning(told):
    warnings = told("warning", Settings=PLAN | {"Loan rate": 0.05}, Devices=[BOILER | {"Depreciation": 5}])
    assert "Loan share" in warnings["Settings!B4"] and "Tax rate" in warnings["Devices!I2"]

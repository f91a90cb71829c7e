"""Tax, depreciation, credits, inflation and loans, on cases solved on paper."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli.case.costs import MACRS, unit_present_cost
from mecp_cli.results.hourly import Key
from mecp_cli.results.json_result import result_json
from tests.cases import boiler, carrier, device, make_case
from tests.reference.monolith import cycle
from tests.results.by_hand import grid_only, heated, results_of, solar, solved
from tests.solving import bought, power, solve

GAS_BILL = 87_600  # of `heated`, whose boiler costs 10,000


def items(outcome):
    return results_of(outcome).scenarios[0].ledger.cash.items


@pytest.mark.parametrize(("years", "speed"), [(5, 2), (7, 2), (15, 1.5)])
def test_macrs_is_declining_balance_from_mid_year_until_straight_line_gives_more(years, speed):
    left, shares = 100.0, []
    for year in range(years + 1):
        share = (
            left * speed / years / 2 if year == 0 else min(left, left * max(speed / years, 1 / (years + 0.5 - year)))
        )
        shares.append(share)
        left -= share
    assert MACRS[f"MACRS {years}"] == approx(shares, abs=0.0075)  # the IRS rounds so that they add up
    assert sum(MACRS[f"MACRS {years}"]) == approx(100)


def test_costs_are_deducted_at_once_and_the_price_after_grants_over_the_lifetime():
    outcome = heated([boiler(lifetime=2, grant_share=0.2)], years=2, discount_rate=0.1, tax_rate=0.25)
    relief, annuity = 0.25 * (GAS_BILL + 8000 / 2), 1 / 1.1 + 1 / 1.21
    assert items(outcome)[Key("tax")] == approx([0, -relief, -relief, 0])
    assert outcome.solution.present_cost == approx(8000 + (GAS_BILL - relief) * annuity)
    heat = results_of(outcome).scenarios[0].carriers["Heat"]
    assert heat.present_demand == approx(80 * 8760 * annuity)
    assert heat.lcoe * heat.present_demand == approx(outcome.solution.present_cost)


def test_a_credit_halves_into_the_macrs_base_and_inflation_erodes_both():
    variant = boiler(lifetime=6, depreciation="MACRS 5", tax_credit_share=0.3)
    found = items(heated([variant], years=6, tax_rate=0.2, inflation=0.1))
    written_off = 8500 * np.array([0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576]) / 1.1 ** np.arange(1, 7)
    assert found[Key("tax")][1:-1] == approx(-0.2 * (GAS_BILL + written_off))
    assert found[Key("tax credit")] == approx([0, -3000 / 1.1, 0, 0, 0, 0, 0, 0])


def test_straight_line_keeps_its_whole_base_and_ends_with_the_plan():
    found = items(heated([boiler(depreciation=4, tax_credit_share=0.3)], years=2, tax_rate=0.2))
    assert found[Key("tax")] == approx([0, -0.2 * (GAS_BILL + 2500), -0.2 * (GAS_BILL + 2500), 0])


def test_residual_value_is_a_sale_so_a_last_year_purchase_makes_no_profit():
    variant = boiler(lifetime=10, depreciation=2, tax_credit_share=0.3)
    outcome = heated([variant], tax_rate=0.2, residual_value=True)
    # Sold for 9,000 at a book value of 5,000; nine tenths of the credit go back.
    assert items(outcome)[Key("tax")][-1] == approx(0.2 * (9000 - 5000))
    assert items(outcome)[Key("tax credit")] == approx([0, -3000, 2700])
    case = outcome.case
    assert unit_present_cost(case.settings, case.devices[0], 2021, 2030) == approx(1000 * (1 - 0.3 - 0.2))


@pytest.mark.parametrize("inflation", [0, 0.03, 0.2])
def test_the_credit_that_goes_back_is_a_share_of_the_sum_received_whatever_the_inflation(inflation):
    """Seven of ten years are left, so 2,100 of 3,000 go back, in the money of the day."""
    outcome = heated([boiler(lifetime=10, tax_credit_share=0.3)], years=3, inflation=inflation, residual_value=True)
    assert results_of(outcome).scenarios[0].pro_forma.accounts.tax_credit == approx([0, 3000, 0, 0, -2100])
    real_credits = 3000 / (1 + inflation) - 2100 / (1 + inflation) ** 4
    assert outcome.solution.present_cost == approx(3 * GAS_BILL + 10_000 - 7000 - real_credits)


@pytest.mark.parametrize("method", ["benders", "paper"])
@pytest.mark.parametrize(("terms", "units"), [({"depreciation": 20}, 0), ({"depreciation": 1}, 1)])
def test_tax_changes_the_plan(method, terms, units):
    """A source for 8,000 saves 8,760, or 6,570 after tax. It costs 7,900 after a twentieth is deducted, or 6,000."""
    source = device("Wind", 10, "Power", profile=1.0, investment=800, **terms)
    case = make_case([power(10, 0.1)], [source], tax_rate=0.25, method=method, gamma=0.0)
    outcome = solve(case, cycle(case, 24) if method == "benders" else None)
    assert bought(outcome) == [(2021, "Wind", 1)] * units
    assert outcome.solution.present_cost == approx(6000 if units else 6570)


def test_scenarios_under_different_tax_rates_are_not_compared():
    assert "tax rate" in results_of(grid_only(), solar(tax_rate=0.3)).versus_baseline["Solar"]


def financed(years=2, buy_in=2021, **settings):
    """A source for 10,000 that ends a bill of 8,760 a year."""
    source = device("Wind", 10, "Power", profile=1.0, investment=1000, lifetime=2)
    carriers, settings = [carrier("Power", demand_kw=10, price=0.1)], {"years": years, "method": "paper", **settings}
    grid = solved(make_case(carriers, [source], name="Grid", **settings), run={("bought", "Power"): 10})

    def run(y):
        return {("output", "Wind") if 0 <= 2021 + y - buy_in < 2 else ("bought", "Power"): 10}

    return results_of(grid, solved(make_case(carriers, [source], name="Wind", **settings), [("Wind", buy_in, 1)], run))


def test_a_loan_is_an_annuity_whose_interest_is_deducted():
    terms = {"inflation": 0.05, "tax_rate": 0.2}
    results = financed(loan_share=0.6, loan_rate=0.1, loan_years=2, **terms)
    payment = 6000 * 0.1 / (1 - 1.1**-2)
    savings, interest = [8760 * 1.05, 8760 * 1.05**2], [600, 0.1 * (6600 - payment)]
    flows = [-4000, *(s - payment - 0.2 * (s - 5000 - i) for s, i in zip(savings, interest, strict=True)), 0]
    assert results.financing("Wind").to_equity == approx(flows)
    grid, wind = result_json(results)["scenarios"]
    assert grid["financing"] is None
    assert wind["financing"]["lowest_debt_cover"] == approx(savings[0] / payment)
    assert np.polyval(flows, 1 + wind["financing"]["equity_irr"]) == approx(0, abs=1e-6)
    assert wind["present_cost"] == financed(**terms).scenarios[1].solution.present_cost


def test_a_later_purchase_borrows_its_nominal_price_and_the_last_date_repays_the_rest():
    own = financed(3, 2022, inflation=0.1, loan_share=1.0, loan_years=4).scenarios[1].pro_forma
    assert own.drawn == approx([0, 11_000, 0, 0, 0])
    assert own.debt_service == approx([0, 0, 2750, 2750, 5500])
    assert own.debt == approx([0, 11_000, 8250, 5500, 0])


def test_without_a_loan_the_equity_irr_is_the_real_one_with_inflation():
    wind = result_json(financed(inflation=0.03))["scenarios"][1]
    assert 1 + wind["financing"]["equity_irr"] == approx((1 + wind["versus_baseline"]["irr"]) * 1.03)
    assert wind["financing"]["lowest_debt_cover"] is None

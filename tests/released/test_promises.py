"""Programs written against a release keep working, and its workbooks and reports still open.

The files beside this one were written by the release of their number, and are never written again. Their sites are
synthetic.
"""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from mecp_cli import read_workbook
from mecp_cli.report.verification.verify import verify_report
from tests.books import site, write_book
from tests.released.interface import interface

HERE = Path(__file__).parent


def small_site(path):
    scenarios = [{"Scenario": "Before"}, {"Scenario": "After"}]
    carriers = [{"Carrier": "Gas", "Price": 0.05, "CO2": 0.2}, {"Carrier": "Heat", "Critical share": 0}]
    settings = {"First year": 2021, "Years": 1, "Inflation": 0.02}
    outages = [{"Outage": "Repair", "Carriers": "Gas", "Start": "2 Jan 06:00", "Hours": 2}]
    sheets = site(Settings=settings, Scenarios=scenarios, Carriers=carriers, Outages=outages)
    return write_book(path, **sheets)


def test_every_released_name_argument_flag_and_json_key_is_still_there(tmp_path):
    released = {line for path in HERE.glob("interface_*.txt") for line in path.read_text("utf-8").splitlines()}
    assert {line.split()[0] for line in released} == {"python", "command", "json"}
    assert released - set(interface(small_site(tmp_path / "site.xlsx"))) == set()


def test_a_workbook_of_format_1_opens_whole():
    study = read_workbook(HERE / "workbook_1.xlsx")
    assert not study.problems
    usual, low_carbon = study.cases
    power = low_carbon.carrier("Electricity")
    assert (usual.name, low_carbon.name, low_carbon.settings.years) == ("BAU", "Low carbon", 30)
    assert low_carbon.series[power.demand_kw.series].sum() * power.demand_kw.by_year[0] == approx(5e6, rel=1e-4)
    assert np.unique(power.price.over(0, low_carbon.series, 8760)) == approx([0.16, 0.19, 0.21])
    assert (power.monthly_peak_charge[0], low_carbon.settings.co2_cap_t[-1]) == (4, 300)
    assert np.isinf(usual.settings.co2_cap_t).all()


def test_the_second_releases_workbook_opens_with_its_finance_bills_measures_and_outages():
    study = read_workbook(HERE / "workbook_2.xlsx")
    assert [problem for problem in study.problems if problem.level != "note"] == []
    assert (study.letterhead.client, study.letterhead.author) == ("A town", "A consultant")
    today, plan = study.cases
    settings = plan.settings
    assert (settings.inflation, settings.tax_rate) == (0.03, 0.25)
    assert (settings.loan_share, settings.loan_rate, settings.loan_years) == (0.6, 0.06, 5)

    power = plan.carrier("Power")
    always, summer = power.peak_charges
    assert (always.charge[0], always.ratchet) == (6, 0.8)
    assert summer.months == (5, 6, 7, 8)
    assert plan.series[summer.window].sum() == 261 * 6  # the weekdays of 2027
    assert (power.unserved_cost[0], power.critical_share) == (5, 0.4)
    gas = plan.carrier("Gas")
    (step,) = gas.price_steps
    assert (gas.yearly_limit[0], step.above, step.extra_price[0]) == (2e6, 30_000, 0.01)

    boiler, pv = plan.devices
    assert boiler.start_cost[0] == 2
    assert (pv.fixed_investment[0], pv.depreciation, pv.tax_credit_share[0]) == (3000, "MACRS 5", 0.3)
    assert [(each.saving, each.import_limit_kw) for each in plan.measures] == [(0.2, 0), (0, 30)]
    (storm,) = plan.outages
    assert (storm.first_hour, storm.hours, storm.starting_charge) == (24 + 18, 4, 1)
    assert today.outages == ()


@pytest.mark.parametrize("release", [1, 2])
def test_a_released_report_still_verifies(release):
    result = verify_report(HERE / f"report_{release}.xlsx")
    assert result.holds and result.hours > 0 and result.figures > 0


def test_verify_says_that_the_second_releases_report_gave_back_too_much_of_a_credit():
    """The credit is 30% of 0.9 × (150 × 900 + 3,000), and 22 of 25 years are left. It goes back on date 4."""
    given_back = 0.3 * 124_200 * (1 - 1.05**-22) / (1 - 1.05**-25)
    excess = given_back * (1.03**-1 - 1.03**-4) / 1.05**4
    said = [line for line in verify_report(HERE / "report_2.xlsx").coverage if "tax credit" in line]
    assert len(said) == 1 and f"is {excess:,.0f} too high" in said[0]

"""Programs written against a release keep working, and its workbooks and reports still open.

The files beside this one were written by the first release, and are never written again.
"""

from pathlib import Path

import numpy as np
from pytest import approx

from mecp_cli import read_workbook
from mecp_cli.report.verification.verify import verify_report
from tests.books import site, write_book
from tests.released.interface import interface

HERE = Path(__file__).parent


def small_site(path):
    scenarios = [{"Scenario": "Before"}, {"Scenario": "After"}]
    carriers = [{"Carrier": "Gas", "Price": 0.05, "CO2": 0.2}, {"Carrier": "Heat"}]
    return write_book(path, **site(Scenarios=scenarios, Carriers=carriers))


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


def test_a_report_of_format_1_still_verifies():
    result = verify_report(HERE / "report_1.xlsx")
    assert result.holds and result.hours > 0 and result.figures > 0

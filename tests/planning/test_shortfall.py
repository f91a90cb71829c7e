"""A plant that is given and falls short is a result, with all its figures."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli import result_json, write_report
from mecp_cli.report.verification.verify import verify_report
from mecp_cli.results.shortage import worst_hours
from tests.cases import HOUR, boiler, carrier, device, limit, make_case, outage, store
from tests.report.cells import load_cells, text_of
from tests.results.by_hand import results_of
from tests.solving import GAS, heat, power, solve

COLD_HOUR = np.where(HOUR == 100, 107.0, 80.0)


def given(carriers, variants, **more):
    rows = [(each["name"], 1, 2020) for each in variants]
    return solve(make_case(carriers, variants, existing=rows, technologies=[], **more))


def test_seven_kw_short_in_one_hour_has_all_its_figures(method, tmp_path):
    outcome = given([GAS, heat(COLD_HOUR)], [boiler(fixed_maintenance=1)], years=2, method=method)
    results = results_of(outcome)
    (entry,) = result_json(results)["scenarios"]
    assert (entry["status"], entry["lower_bound"], entry["gap"]) == ("shortfall", None, None)
    assert entry["present_cost"] == approx(2 * (100 + (8760 * 80 + 20) * 0.05))
    assert (entry["full_year"]["unserved_kwh"], entry["full_year"]["unserved_hours"]) == (approx(14), 2)
    path = write_report(results, tmp_path / "report.xlsx")
    assert "5 January 2021 at 04:00: the demand is 107 kW, and 7 kW are lacking" in text_of(
        load_cells(path)["Shortfall"]
    )
    assert verify_report(path).holds


def test_it_leaves_the_fewest_kwh_unserved_however_dear_and_tells_what_each_unit_could_give():
    rod = device("Rod", 10, "Heat", input="Power", efficiency=1, profile=np.where(HOUR == 100, 0.3, 1.0))
    outcome = given([GAS, power(None, 5.0), heat(COLD_HOUR)], [boiler(), rod, store("Tank", 2, "Heat")])
    (worst,) = worst_hours(outcome.case, outcome.solution)
    assert (worst.shortfall.hour, worst.shortfall.kw, worst.demand_kw) == (100, approx(2), 107)
    assert [kw for each in worst.suppliers for kw in (each.rated, each.could_give)] == approx([100, 100, 10, 3, 2, 2])


@pytest.mark.parametrize(
    ("site", "more", "words"),
    [
        ([GAS, heat(80, reserve=0.5)], {}, "The Reserve on Heat is broken in 2021"),
        ([carrier("Gas", price=0.04, co2_kg=0.2), heat(80)], {"co2_cap_t": 100}, "The CO2 cap of 100 t is broken"),
        ([carrier("Gas", price=0.04, yearly_limit=1e5), heat(80)], {}, "The Yearly limit"),
        ([GAS, heat(80)], {"limits": [limit("Boiler", minimum=150)]}, "The Minimum of 150 for Boiler"),
        ([GAS, heat(80)], {"outages": [outage(0, 3, ["Gas"], name="Cut")]}, "Cut"),
    ],
)
def test_a_broken_rule_is_named_and_no_demand_is_shed_for_it(site, more, words, tmp_path):
    outcome = given(site, [boiler()], **more)
    assert (outcome.status, outcome.solution.present_cost) == ("shortfall", approx(35_040))
    assert [words in each for each in outcome.warnings] == [True]
    assert verify_report(write_report(results_of(outcome), tmp_path / "report.xlsx", ())).holds

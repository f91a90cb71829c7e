"""100 kW of heat for two years at 0%, which is 876,000 kWh a year. The future is known from the second.

A boiler costs 10,000 and a heat pump 60,000. The pump's heat costs 0.025 a kWh, or 21,900 a year. The boiler's costs
0.05 in the first year, or 43,800. In the second, gas is cheap and it costs 8,760, or gas is dear and it costs 175,200.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.results.audit import AuditError, audit
from mecp_cli.results.prospect import Prospect
from tests.cases import INF, boiler, carrier, device, limit, make_case
from tests.futures.cases import in_futures, in_weather
from tests.reference.monolith import cycle, optimum
from tests.solving import heat, power, solve

PUMP = device("Pump", 100, "Heat", input="Power", efficiency=4, investment=600)


def site(later_gas=0.04, kw=100, variants=None, gas=None, **more):
    carriers = [carrier("Gas", price=([0.04, later_gas], 1.0), co2_kg=0.2, **gas or {}), power(None, 0.1), heat(kw)]
    return make_case(carriers, variants or [boiler(), PUMP], **{"years": 2, "known_from": 2022} | more)


def cheap_or_dear(dear=0.5, **more):
    return in_futures([1 - dear, dear], Cheap=site(0.008, **more), Dear=site(0.16, **more))


def solved(case):
    outcome = solve(case, cycle(case, 2))
    assert outcome.status == "solved", outcome.reason
    assert outcome.objective == approx(optimum(case, cycle(case, 2), gap=0).present_cost)
    return outcome


def chosen(solution):
    return sorted((line.installed, line.variant.name, line.units) for line in solution.plan if line.origin == "chosen")


def test_the_first_step_keeps_both_ways_open_where_the_mean_future_would_not():
    # Cheap gas: 10,000 + 43,800 + 8,760 = 62,560. Dear gas: the pump at once, 103,800, or after a year, 135,700.
    # With the pump first, cheap gas is worth a boiler in the second year: 60,000 + 21,900 + 10,000 + 8,760 = 100,660.
    outcome = solved(cheap_or_dear())
    cheap, dear = outcome.branches
    assert chosen(cheap.solution) == [(2021, "Boiler", 1)]
    assert chosen(dear.solution) == [(2021, "Boiler", 1), (2022, "Pump", 1)]
    assert outcome.present_cost == approx((62_560 + 135_700) / 2)
    assert (cheap.regret, dear.regret, dear.most_regret) == approx((0, 31_900, 31_900), abs=1)
    assert cheap.own.after_own_steps == approx({"Cheap": 62_560, "Dear": 100_660})
    prospect = Prospect(outcome, ())
    assert prospect.gain_on_the_mean == approx((100_660 + 103_800) / 2 - outcome.present_cost)
    assert prospect.worth_of_knowing == approx(31_900 / 2)


def test_risk_aversion_buys_the_plant_that_is_safe():
    outcome = solved(cheap_or_dear(risk_aversion=0.5))
    assert chosen(outcome.branches[1].solution) == [(2021, "Pump", 1)]
    assert outcome.present_cost == approx((100_660 + 103_800) / 2)
    assert outcome.objective == approx((outcome.present_cost + 103_800) / 2)


def test_the_cost_rises_as_the_future_is_known_later():
    costs = [solved(cheap_or_dear(known_from=year)).present_cost for year in (2021, 2022, 2023)]
    assert costs == approx([(62_560 + 103_800) / 2, (62_560 + 135_700) / 2, 103_800])


def test_equal_futures_give_the_plain_plan():
    plain, outcome = solved(site()), solved(in_futures(A=site(), B=site(), C=site()))
    assert outcome.present_cost == approx(plain.present_cost)
    assert [(chosen(each.solution), each.regret) for each in outcome.branches] == [(chosen(plain.solution), 0)] * 3


def test_a_future_without_probability_must_still_be_served():
    outcome = solved(in_futures([1, 0], Usual=site(), Growth=site(kw=150)))
    assert chosen(outcome.branches[0].solution) == [(2021, "Boiler", 2)]
    assert outcome.present_cost == approx(20_000 + 2 * 43_800)


def test_a_connection_is_ended_in_all_futures_though_only_one_charges_for_it():
    # With the pump that stands, gas is of no use. Ending it saves one future 2 × 9,000, and costs both 1,000.
    def future(charge):
        return site(gas={"fixed_charge": charge, "disconnection_cost": 1000}, existing=[("Pump", 1, 2020)])

    outcome = solved(in_futures(Free=future(0), Charged=future(9000)))
    assert [each.solution.plan.cut_off(2021) for each in outcome.branches] == [{"Gas"}] * 2
    assert outcome.present_cost == approx(2 * 21_900 + 1000)


def test_futures_in_conflict_are_named():
    # One future's cap needs the pump from the first year, and in another there is no room for it.
    case = in_futures(
        Plain=site(), Capped=site(co2_cap_t=[0, INF]), Other=site(0.05), Cramped=site(limits=[limit("Pump", maximum=0)])
    )
    outcome = solve(case, cycle(case, 2))
    assert outcome.status == "no_plan" and outcome.reason.startswith("The futures Capped and Cramped conflict.")
    assert solved(case.with_settings(known_from=2021))


def test_a_future_without_a_plan_of_its_own_is_named_with_its_cause():
    case = in_futures(Plain=site(), Poor=site(budget=5000))
    outcome = solve(case, cycle(case, 2))
    assert (
        outcome.status == "no_plan" and outcome.reason.startswith("In the future Poor:") and "Budget" in outcome.reason
    )


def test_a_given_plant_falls_short_in_one_future():
    given = {"existing": [("Boiler", 1, 2020)], "technologies": [], "like_for_like": True}
    outcome = solve(in_futures(Usual=site(**given), Growth=site(kw=110, **given)))
    assert outcome.status == "shortfall" and outcome.warnings[0].startswith("In the future Growth:")
    assert [sum(year.unserved.sum() for year in each.solution.years) for each in outcome.branches] == approx(
        [0, 175_200]
    )


def test_the_audit_refuses_branches_that_differ_too_soon():
    outcome = solved(cheap_or_dear(known_from=2021))
    branches = tuple(replace(each, case=each.case.with_settings(known_from=2022)) for each in outcome.branches)
    with pytest.raises(AuditError, match="differ in the units bought of Boiler in 2021"):
        audit(replace(outcome, branches=branches))


@pytest.mark.parametrize("share", [0, 0.25])
def test_a_cold_year_sizes_the_plant_and_costs_by_its_share(share):
    outcome = solved(in_weather(site(variants=[boiler()]), share, Heat=1.5))
    assert chosen(outcome.solution) == [(2021, "Boiler", 2)]
    assert outcome.present_cost == approx(20_000 + 2 * 43_800 * (1 + 0.5 * share))


@pytest.mark.parametrize("share, pumps", [(0, 0), (0.01, 1)])
def test_a_cap_holds_in_each_weather_year_but_a_design_year(share, pumps):
    # The boiler emits 219 t in a usual year, and 241 in the cold one.
    case = in_weather(site(variants=[boiler(size=110), PUMP], co2_cap_t=230), share, Heat=1.1)
    assert sum(units for _, name, units in chosen(solved(case).solution) if name == "Pump") == pumps


def test_the_reserve_is_on_the_peak_of_the_coldest_year():
    case = make_case([carrier("Gas", price=0.04), heat(np.full(8760, 70.0), reserve=0.25)], [boiler()])
    assert chosen(solved(in_weather(case, 0, Heat=1.2)).solution) == [(2021, "Boiler", 2)]

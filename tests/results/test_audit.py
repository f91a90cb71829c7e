"""The audit accepts plans that hold, and names each way in which one may not."""

from dataclasses import replace

import numpy as np
import pytest

from mecp_cli.plan.plant import Plan
from mecp_cli.results.audit import AuditError, audit
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, limit, make_case, store
from tests.results.by_hand import DAY, SUMMER, SUN, grid_only, heated, results_of, seasonal, solar, solved


def refused(outcome, words):
    with pytest.raises(AuditError) as caught:
        audit(outcome)
    assert any(words in finding for finding in caught.value.findings), caught.value.findings


def with_solution(outcome, **changes):
    return replace(outcome, solution=replace(outcome.solution, **changes))


def test_solver_noise_passes_and_a_real_imbalance_is_placed():
    audit(heated(run={("bought", "Gas"): 100 + 1e-4}))
    refused(
        heated(run={("bought", "Gas"): 100 + 0.01 * (DAY == 6)}), "2021, week 1, day 1, 06:00: Gas does not balance"
    )


def test_results_are_not_built_from_a_plan_that_fails():
    with pytest.raises(AuditError, match="Base failed its audit"):
        results_of(heated(run={("output", "Boiler"): 70}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"run": {("running", "Boiler"): 2}}, "the units in service allow 1"),
        ({"run": {("running", "Boiler"): 0}}, "full load is 0"),
        ({"variants": [boiler(minimum_load=0.9)]}, "minimum load is 90"),
        ({"variants": [boiler(degradation=0.01)], "years": 2}, "2022, week 1, day 1, 00:00: Gas does not balance"),
        ({"gas": {"import_limit_kw": 99}}, "the supply contract allows 99"),
        ({"run": {("bought", "Heat"): 1, ("output", "Boiler"): 79}}, "Heat, bought: 1 where"),
        ({"run": {("output", "Boiler"): 88, ("dumped", "Heat"): 8}, "heat": {"dump": False}}, "Dump setting allows 0"),
        ({"run": {("bought", "Gas"): 105, ("dumped", "Gas"): 5}, "gas": {"dump": True}}, "bought in the same hour"),
        ({"run": {("bought", "Gas"): 105, ("sold", "Gas"): 5}, "gas": {"export_price": 1}}, "bought in the same hour"),
        ({"run": {("output", "Boiler"): 79, ("unserved", "Heat"): 1}}, "a working plan has 0"),
        ({"run": {("bought", "Gas"): np.nan}}, "Gas does not balance"),
        ({"gas": {"co2_kg": 0.2}, "co2_cap_t": 175}, "CO2 of 175.2 t is over the cap of 175 t"),
        ({"limits": [limit("Boiler", maximum=99)]}, "breaks the limit in Limits!A2"),
        ({"limits": [limit("Boiler", minimum=101)]}, "breaks the limit in Limits!A2"),
        ({"variants": [boiler(available_from=2022)]}, "cannot be bought in 2021"),
        ({"variants": [boiler(available_to=2020)]}, "cannot be bought in 2021"),
        ({"variants": [boiler(for_sale=False)]}, "cannot be bought in 2021"),
        ({"technologies": []}, "cannot be bought in 2021"),
        ({"heat": {"reserve": 0.3}}, "needs 104 kW; the plant has 100"),
        ({"heat": {"reserve": "N-1"}}, "needs 80 kW; the plant has 0"),
    ],
)
def test_a_broken_rule_is_named(changes, words):
    refused(heated(**changes), words)


def test_budget_counts_investment_after_grants_and_renewals():
    # (100 kW x 100 + 2,000 to install) less a 25% grant is 9,000.
    variants = [boiler(installation=2000, grant_share=0.25)]
    audit(heated(variants, budget=9000))
    refused(heated(variants, budget=8990), "9,000 is over the budget")
    renewed = heated(variants, buy=(), existing=[("Boiler", 1, 2002)], like_for_like=True, years=2, budget=8990)
    refused(renewed, "2022: Investment of 9,000")


def test_reserve_uses_the_true_peak_and_the_lowest_second_output():
    # The day shown has 40 kW, but the year peaks at 90. The CHP is sure of 100 x 0.4 / 0.5 = 80 kW of heat.
    demand, efficiency = np.full(8760, 40.0), np.full(8760, 0.4)
    demand[5000], efficiency[6000] = 90, 0.5
    chp = device("CHP", 100, "Power", input="Gas", efficiency=efficiency, second_output="Heat", second_efficiency=0.4)
    carriers = [carrier("Gas", price=0.1), carrier("Power"), carrier("Heat", demand_kw=demand, reserve=0.0)]
    run = {("output", "CHP"): 40, ("dumped", "Power"): 40, ("bought", "Gas"): 100}
    refused(
        solved(make_case(carriers, [chp], method="paper"), [("CHP", 2021, 1)], run), "needs 90 kW; the plant has 80"
    )


def test_a_reversible_unit_has_one_mode_an_hour():
    pump = device("HP", 100, "Heat", input="Power", efficiency=3, alternative_output="Cold", alternative_efficiency=2)
    carriers = [carrier("Power", price=0.2), carrier("Heat", demand_kw=30), carrier("Cold", demand_kw=20)]
    run = {("output", "HP"): 30, ("alternative", "HP"): 20, ("bought", "Power"): 20}
    audit(solved(make_case(carriers, [pump]), [("HP", 2021, 2)], run))
    refused(solved(make_case(carriers, [pump]), [("HP", 2021, 1)], run), "the units in service allow 0")


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({("output", "PV 100"): 101 * SUN}, "the yield allows 100"),
        ({("level", "Battery"): 0}, "the hour before, charge and discharge give 20"),
        ({("level", "Battery"): 20 * np.cumsum(SUN), ("discharge", "Battery"): 0}, "00:00: Battery of 2021, level"),
        ({("level", "Battery"): 101}, "the capacity allows 100"),
        ({("charge", "Battery"): 120 * SUN}, "the store's power allows 100"),
        ({("charge", "Battery"): 25, ("discharge", "Battery"): 16}, "discharge in the same hour allows 0"),
    ],
)
def test_sources_and_stores(edits, words):
    refused(solar(edits=edits), words)


def test_a_finding_in_the_whole_year_names_its_day_and_hour():
    wrong = heated(run={("bought", "Gas"): 100 + (HOUR == 59 * 24 + 7)}, method="benders")
    refused(wrong, "2021, 1 March, 07:00: Gas does not balance")


def test_a_level_carries_through_the_year_and_into_its_first_hour():
    audit(seasonal())
    emptied = {("output", "Sun"): 0, ("charge", "Pit"): 0, ("discharge", "Pit"): 25, ("level", "Pit"): 25 * HOUR[::-1]}
    refused(seasonal(emptied), "1 January, 00:00: Pit of 2021, level")


def test_a_large_store_cannot_make_energy_a_little_at_a_time():
    # 2 kW more come out in winter, and 2 kW less go in in summer: within an hour's tolerance on 250,000 kWh.
    leak = {("charge", "Pit"): 48 * SUMMER, ("discharge", "Pit"): 52 * ~SUMMER, ("dumped", "Heat"): 2}
    with pytest.raises(AuditError) as caught:
        audit(seasonal(leak))
    assert "2021: Pit of 2021: over all hours its level is 17,520 off what its flows give." in caught.value.findings


def test_like_stores_never_charge_one_another():
    def swapping(**second):
        tanks = [store("A", 50, "Heat"), store("B", 80, "Heat", **second)]
        there, back = np.array([10, 0]), np.array([0, 10])
        run = {(kind, "A"): there for kind in ("charge", "level")} | {("discharge", "A"): back}
        run |= {(kind, "B"): back for kind in ("charge", "level")} | {("discharge", "B"): there}
        return heated([boiler(), *tanks], [("Boiler", 2021, 1), ("A", 2021, 1), ("B", 2021, 1)], run)

    audit(swapping(power_per_kwh=0.5))
    refused(swapping(), "A of 2021, charge: 10 where a like store's discharge then allows 0")


def test_export_limit():
    sunny = make_case(
        [carrier("Power", export_price=0.1, export_limit_kw=60)],
        [device("PV", 100, "Power", profile=SUN[HOUR_OF_DAY])],
    )
    run = {("output", "PV"): 70 * SUN, ("sold", "Power"): 70 * SUN}
    refused(solved(sunny, [("PV", 2021, 1)], run), "the export contract allows 60")


def test_the_papers_store_loses_its_round_trip_every_hour():
    # Holding 40 kWh in a 75% tank takes 10 kW.
    changes = {
        "variants": [boiler(), store("Tank", 50, "Heat", round_trip=0.75)],
        "buy": [("Boiler", 2021, 1), ("Tank", 2021, 1)],
        "run": {("output", "Boiler"): 90, ("bought", "Gas"): 112.5, ("charge", "Tank"): 10, ("level", "Tank"): 40},
    }
    audit(heated(**changes, storage_model="paper"))
    refused(heated(**changes), "Tank of 2021, level")


def test_stated_costs_are_recounted():
    outcome = grid_only()
    solution = outcome.solution
    refused(with_solution(outcome, present_cost=solution.present_cost + 1), "The present cost is given as")
    no_peaks = replace(solution.years[0], peak_charges=np.zeros(3))
    refused(with_solution(outcome, years=(no_peaks, *solution.years[1:])), "given as 0 and adds up to 1,200")
    short = replace(solution.years[0], unserved=np.ones(3))
    refused(with_solution(outcome, years=(short, *solution.years[1:])), "Heat unserved is given as 1")
    refused(with_solution(outcome, replay=replace(solution.replay, present_cost=1.0)), "The full-year cost")
    refused(replace(outcome, lower_bound=1.01 * solution.present_cost), "lower bound")
    refused(with_solution(outcome, weeks=(replace(solution.weeks[0], weight=364),)), "8,736 hours")


def test_existing_plant_cannot_be_invented():
    outcome = grid_only()
    more = Plan((replace(outcome.solution.plan.lines[0], units=3),))
    refused(with_solution(outcome, plan=more), "The inputs give 2 of Boiler from 2015 to 2034; the plan has 3")

"""What the client's pages draw from a plan, and what they explain."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli.plan.plant import Line
from mecp_cli.results.board.flows import energy_flows
from mecp_cli.results.board.readings import readings
from mecp_cli.results.board.steps import steps_of
from mecp_cli.results.board.year import carrier_years
from mecp_cli.results.hourly import Key
from mecp_cli.results.verdict import judge
from tests.cases import HOUR, boiler, carrier, device, make_case, store
from tests.results.by_hand import coupled, grid_only, heated, results_of, seasonal, solar, solved


def scenario_of(outcome):
    return results_of(outcome).scenarios[0]


def told(outcome):
    return [text for _, text in readings(scenario_of(outcome))]


def test_a_later_purchase_replaces_only_what_has_just_retired():
    case = heated([boiler(lifetime=2)], years=3).case
    plan = [Line(case.devices[0], year, year + 1, units, "chosen") for year, units in ((2021, 1), (2022, 2), (2023, 1))]
    lots = [lot for step in steps_of(case, plan) for lot in step.lots]
    assert [(lot.installed, lot.size, lot.renews) for lot in lots] == [
        (2021, 100, False),
        (2022, 200, False),
        (2023, 100, True),
    ]


def test_each_carrier_balances_in_the_flows():
    flows = energy_flows(scenario_of(coupled()), 0)
    for pool in (Key("carrier", name) for name in ("Electricity", "Gas", "Heat", "Cold")):
        arriving, leaving = (sum(kwh for link, kwh in flows.links.items() if link[side] == pool) for side in (1, 0))
        assert arriving == approx(leaving) and arriving > 0
    assert flows.links[Key("device", "CHP"), Key("carrier", "Heat")] == approx(50 * 8760)
    assert flows.left_out == ("Water",)


def test_a_circle_of_devices_is_cut_at_the_smaller():
    carriers = [carrier("Power", demand_kw=10, price=0.1), carrier("H2")]
    there = device("Electrolyser", 50, "H2", input="Power", efficiency=0.5)
    back = device("Cell", 50, "Power", input="H2", efficiency=0.5)
    run = {("bought", "Power"): 40, ("output", "Electrolyser"): 20, ("output", "Cell"): 10}
    case = make_case(carriers, [there, back], method="paper")
    links = energy_flows(scenario_of(solved(case, [("Electrolyser", 2021, 1), ("Cell", 2021, 1)], run)), 0).links
    assert links[Key("carrier", "H2"), Key("to", "Cell")] == approx(20 * 8760)
    assert links[Key("from", "Cell"), Key("carrier", "Power")] == approx(10 * 8760)


def test_months_and_durations_keep_the_years_energy():
    (heat,) = carrier_years(scenario_of(seasonal()), 0)
    january = {key.name: kwh[0] for key, kwh in heat.monthly.flows.items()}
    assert january == approx({"Sun": 0, "Pit": 50 * 744}) and heat.monthly.demand.sum() == approx(50 * 8760)
    assert 60 * heat.by_duration.flows[Key("supply", "Sun")].sum() == approx(100 * 4380)


def test_the_hardest_week_has_the_most_demand_and_the_price_of_the_input():
    demand, price = np.where((HOUR >= 240) & (HOUR < 408), 80.0, 40.0), 0.1 + HOUR % 2
    run = {("output", "Boiler"): demand, ("bought", "Gas"): demand / 0.8}
    outcome = heated(run=run, heat={"demand_kw": demand}, gas={"price": price}, method="benders")
    (heat,) = carrier_years(scenario_of(outcome), 0)
    assert (heat.hardest.first_hour, heat.hardest.priced.name) == (240, "Gas")
    assert heat.hardest.balance.demand.tolist() == [80] * 168 and heat.hardest.price[:2] == approx([0.1, 1.1])
    assert heat.easiest.first_hour == 0 and heat.easiest.balance.demand.tolist() == [40] * 168
    assert heat.by_duration.demand[:4] == approx([80, 80, (48 * 80 + 12 * 40) / 60, 40])


def test_a_dumped_by_product_is_told_and_bears_no_cost():
    """Gas for 10 an hour gives 40 kW of power and 40 of heat, of which 10 are used: 0.2 for each kWh."""
    carriers = [carrier("Gas", price=0.1), carrier("Power", demand_kw=40), carrier("Heat", demand_kw=10)]
    both = {"input": "Gas", "efficiency": 0.4, "second_output": "Heat", "second_efficiency": 0.4}
    case = make_case(carriers, [device("CHP", 40, "Power", investment=0, **both)], method="paper")
    outcome = solved(case, [("CHP", 2021, 1)], {("bought", "Gas"): 100, ("output", "CHP"): 40, ("dumped", "Heat"): 30})
    (text,) = told(outcome)
    assert "75% of the heat" in text and "CHP makes it" in text
    assert [scenario_of(outcome).carriers[name].lcoe for name in ("Power", "Heat")] == approx([0.2, 0.2])


def test_curtailment_is_told_by_the_sources_own_name_and_a_seasonal_store_is_not_idle():
    assert [text[:24] for text in told(solar())] == ["10% of what PV could yie"]
    assert told(seasonal()) == []


def test_a_store_that_is_hardly_used_is_told():
    (text,) = told(heated([boiler(), store("Tank", 100, "Heat")], [("Boiler", 2021, 1), ("Tank", 2021, 1)]))
    assert text.startswith("Tank is hardly used")


def test_a_jump_in_co2_is_put_down_to_plant_that_overlaps():
    """In 2022 two engines run in place of one and the clean grid: 100 kW more gas at 0.2 kg, or 175 t."""
    carriers = [carrier("Gas", price=0.05, co2_kg=0.2), carrier("Power", demand_kw=100, price=0.3)]
    case = make_case(
        carriers, [device("Engine", 50, "Power", input="Gas", efficiency=0.5, lifetime=2)], years=3, method="paper"
    )

    def run(y):
        kw = 100 if y == 1 else 50
        return {("bought", "Gas"): 2 * kw, ("output", "Engine"): 50, ("bought", "Power"): 100 - kw}

    (text,) = told(solved(case, [("Engine", 2021, 1), ("Engine", 2022, 1)], run))
    assert "from 175 to 350 tonnes in 2022 because plant overlaps" in text and "until 2022" in text


@pytest.mark.parametrize(("target_gap", "best"), [(0.11, "Narrow"), (0.1, "Wide")])
def test_a_scenario_does_not_win_in_the_name_of_plant_that_it_does_not_buy(target_gap, best):
    """A spare boiler for 10,000 makes Narrow 10.2% dearer."""
    variants = [boiler(), store("Tank", 100, "Heat")]
    narrow = heated(variants, [("Boiler", 2021, 2)], name="Narrow", technologies=["Boiler"], target_gap=target_gap)
    verdict = judge(results_of(narrow, heated(variants, name="Wide")))
    assert verdict.best.name == best
    assert "buys none of what sets it apart from Narrow (Tank)" in verdict.cautions[-1].text


def test_scenarios_that_may_buy_the_same_are_no_twins():
    assert judge(results_of(grid_only(), solar())).twins == ()

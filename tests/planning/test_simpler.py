"""The simpler plan beside the cheapest, on a case that is solved on paper."""

from pytest import approx

from mecp_cli.plan.plant import dates_of, technologies_of
from mecp_cli.planning.run import Extras
from mecp_cli.planning.scenario import plan_scenario
from tests.cases import boiler, carrier, device, make_case
from tests.reference.monolith import cycle


def test_a_technology_and_a_date_that_gain_little_are_left_out():
    """Heat costs 0.05 from gas. From 2022 a waste heat tap of 2 kW for 500 saves 2 × 8,760 × 0.05 = 876."""
    tap = device("Tap", 2, "Heat", input="Waste", efficiency=1, investment=250, available_from=2022)
    carriers = [
        carrier("Gas", price=0.04),
        carrier("Waste", price=0.0, import_limit_kw=2),
        carrier("Heat", demand_kw=80),
    ]
    case = make_case(carriers, [boiler(), tap], years=2)
    solution = plan_scenario(case, year=cycle(case, 24), extras=Extras(simpler=True)).solution
    assert (technologies_of(solution.plan), dates_of(solution.plan)) == (["Boiler", "Tap"], [2021, 2022])
    assert (technologies_of(solution.simpler.plan), dates_of(solution.simpler.plan)) == (["Boiler"], [2021])
    assert solution.simpler.present_cost - solution.present_cost == approx(876 - 500, abs=0.01)

"""The paper's M_Y and its linking inequalities, solved on paper."""

import numpy as np
from pytest import approx

from mecp_cli.invest.choices import Choices
from mecp_cli.model.timeline import Timeline
from mecp_cli.model.year import state_year
from mecp_cli.planning.paper.yearly import Links, Yearly
from mecp_cli.solvers.milp import Effort, solve_milp
from mecp_cli.weeks.grouping import group_weeks
from mecp_cli.weeks.shaping import shape_weeks
from tests.cases import HOUR_OF_DAY, boiler, carrier, make_case, store
from tests.solving import GAS, PUMP, heat, power


def solve_yearly(case, theta=0.0, firm=(), own=()):
    shape = len(case.carriers), case.settings.years
    links = Links(
        theta, np.zeros(shape), np.zeros(shape, int), np.zeros(shape), np.zeros(shape, int), np.zeros(shape[1])
    )
    for values, given in ((links.firm_kw, firm), (links.own_kw, own)):
        for name, kw in dict(given).items():
            values[case.carrier_index[name]] = kw
    choices = Choices(case)
    catalogue = choices.offers.catalogue
    weeks = tuple(shape_weeks(case, group_weeks(case)))
    years = [state_year(Timeline(case, y, weeks), catalogue.largest(y)) for y in range(case.settings.years)]
    model = Yearly(years, choices, links)
    answer = solve_milp(model.program, Effort("scip", 0.0, 1000, 60))
    return answer.cost, {line.variant.name: line.units for line in choices.plan(answer.x)}


def test_it_sees_only_yearly_sums():
    cost, units = solve_yearly(make_case([GAS, heat(160.0 * (HOUR_OF_DAY < 12))], [boiler()], discount_rate=0.25))
    assert (cost, units) == (approx(10_000 + 100 * 8760 * 0.04 / 1.25), {"Boiler": 1})


def test_23_weighs_converters_and_stores_by_theta():
    case = make_case([GAS, heat(80)], [boiler(), store("Tank", 100, "Heat", investment=10)])
    assert solve_yearly(case, 0.4, {"Heat": 180})[1] == {"Boiler": 1, "Tank": 3}  # 0.6 × 100 + 0.4 × 300
    assert solve_yearly(case, 0.0, {"Heat": 180})[1] == {"Boiler": 2}


def test_23_counts_a_stores_aged_capacity():
    variants = [boiler(), store("Tank", 100, "Heat", degradation=0.5, for_sale=False)]
    case = make_case([GAS, heat(80)], variants, existing=[("Tank", 4, 2020)])
    assert solve_yearly(case, 0.5, {"Heat": 200})[1]["Boiler"] == 2  # 0.5 × 200 + 0.5 × 200


def test_23_counts_a_reversible_unit_for_one_carrier():
    case = make_case([power(None), heat(10), carrier("Cold", demand_kw=10)], [PUMP])
    assert solve_yearly(case, 0.0, {"Heat": 150, "Cold": 90})[1] == {"HP": 3}


def test_24_asks_for_own_plant_beyond_the_mean_purchase_but_not_for_gas():
    case = make_case([GAS, power(100)], [store("Battery", 25, "Power", investment=1, round_trip=0.5)])
    assert solve_yearly(case, own={"Power": 150, "Gas": 500}) == (approx(50 + 100 * 8760 * 0.2), {"Battery": 2})

"""Where no plan exists, the reason names what to change."""

import numpy as np

from tests.cases import HOUR, boiler, carrier, device, limit, make_case, measure, store
from tests.solving import GAS, heat, power, solve

USELESS = store("Holder", 10, "Gas")
"""With nothing at all to buy, a scenario would end as a shortfall."""


def reason(case):
    outcome = solve(case)
    assert (outcome.status, outcome.solution) == ("no_plan", None)
    return outcome.reason


def test_unserved_demand_gives_carrier_year_hour_and_shortfall(method):
    demand = ([1, 1.5], np.where(HOUR == 24 * 33 + 7, 90.0, 40.0))
    case = make_case(
        [GAS, heat(demand)], [boiler(for_sale=False), USELESS], existing=[("Boiler", 1, 2020)], years=2, method=method
    )
    said = reason(case)
    assert "Heat is 35 kW short in 2022 on 3 February at 07:00" in said
    assert "can give 100 kW" in said


def test_a_carrier_that_nothing_makes(method):
    assert "no device of this scenario makes it" in reason(make_case([GAS, heat(10)], [USELESS], method=method))


def test_a_size_limit_gives_the_nearest_that_works(method):
    said = reason(make_case([GAS, heat(250)], [boiler()], limits=[limit("Boiler", maximum=150)], method=method))
    assert "Heat is 150 kW short in 2021" in said
    assert "The Maximum of 150 for Boiler (Limits!A2) cannot be met in 2021: the nearest that can is 300." in said


def test_a_minimum_for_what_cannot_be_bought(method):
    case = make_case(
        [GAS, heat(50)],
        [boiler(), boiler("Other")],
        limits=[limit("Other", 10)],
        technologies=["Boiler"],
        method=method,
    )
    assert "The Minimum of 10 for Other (Limits!A2) cannot be met in 2021: the nearest that can is 0." in reason(case)


def test_a_budget(method):
    said = reason(make_case([GAS, heat(150)], [boiler()], budget=15_000, method=method))
    assert "The Budget of 15,000 cannot be met in 2021: the nearest that can is 20,000." in said


def test_a_co2_cap(method):
    case = make_case(
        [carrier("Gas", price=0.04, co2_kg=0.2), heat(80)], [boiler()], years=2, co2_cap_t=[200, 100], method=method
    )
    assert reason(case) == "The CO2 cap of 100 t cannot be met in 2022: the nearest that can is 175.2 t."


def test_an_import_limit(method):
    said = reason(
        make_case(
            [power(None, import_limit_kw=15), heat(80)],
            [device("HP", 100, "Heat", input="Power", efficiency=4)],
            method=method,
        )
    )
    assert "The Import limit of 15 kW on Power cannot be met in 2021: the nearest that can is 20 kW." in said


def test_a_reserve(method):
    case = make_case(
        [GAS, heat(80, reserve=0.5)], [boiler(for_sale=False), USELESS], existing=[("Boiler", 1, 2020)], method=method
    )
    assert "The Reserve on Heat cannot be met in 2021: the nearest that can is 25% (100 kW)." in reason(case)


def test_a_minimum_load_with_nowhere_to_go(method):
    case = make_case(
        [GAS, heat(10, dump=False)],
        [boiler(minimum_load=0.3, for_sale=False), USELESS],
        existing=[("Boiler", 1, 2020)],
        method=method,
    )
    said = reason(case)
    assert "Heat is 10 kW short in 2021" in said
    assert "Minimum load" in said


def test_a_yearly_limit():
    case = make_case([carrier("Gas", price=0.04, yearly_limit=[9e5, 8e5]), heat(80)], [boiler()], years=2)
    assert reason(case) == (
        "The Yearly limit of 800,000 kWh on Gas cannot be met in 2022: the nearest that can is 876,000 kWh."
    )


def test_a_budget_that_must_also_pay_a_fixed_investment():
    said = reason(make_case([GAS, heat(80)], [boiler(fixed_investment=3000)], budget=12_000))
    assert "which also pays each Fixed investment, cannot be met in 2021: the nearest that can is 13,000." in said


def test_an_import_limit_that_its_upgrade_leaves_too_low():
    said = reason(make_case([power(50, import_limit_kw=15)], [measure("Cable", "Power", import_limit_kw=20)]))
    assert "its Import limit of 35 kW, Measures included," in said
    assert "The Import limit of 15 kW on Power cannot be met in 2021: the nearest that can is 30 kW." in said

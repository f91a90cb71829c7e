"""What makes the search quick over many years, and that none of it changes what is true."""

import numpy as np
from pytest import approx

from mecp_cli.planning.run import Run
from mecp_cli.planning.scenario import plan_scenario
from mecp_cli.planning.search.method import Benders, Extras
from mecp_cli.planning.search.proving import Prover
from tests.cases import HOUR_OF_DAY, boiler, device, make_case, store
from tests.reference.monolith import cycle, optimum
from tests.solving import GAS, bought, heat, power

LOAD = 30.0 + 100.0 * np.sin(np.pi * HOUR_OF_DAY / 24) ** 2


def lumpy(**settings):
    """Units so large that fractions of them would save several per cent, and that wear out within the horizon."""
    variants = [
        boiler("GB", 90, investment=300, lifetime=4),
        device("HP", 70, "Heat", input="Power", efficiency=3, investment=600, lifetime=3, degradation=0.02),
        store("Tank", 300, "Heat", investment=20, lifetime=4),
    ]
    return make_case([GAS, power(None, price=0.08), heat(LOAD)], variants, years=5, discount_rate=0.05, **settings)


def test_units_in_service_bound_as_whole_purchases_do_and_a_partial_relaxation_lies_below():
    case = lumpy(target_gap=1e-3)
    best = optimum(case, cycle(case, 24)).present_cost
    method = Benders(Run(case), cycle(case, 24), Extras())
    method.solve()
    search = method.search
    search.best = None
    search.integer_cuts = []
    prover = Prover(search, method.decomposition)
    partial = prover.in_some_years()
    whole = prover.in_all_years(5000)
    assert method.decomposition.optimum(search.run.clock).value < partial.bound <= whole.bound <= best * (1 + 1e-6)
    assert (whole.bound, whole.cost) == approx((best, best), rel=2e-3)


def test_the_plan_and_its_bound_are_the_same_on_any_number_of_threads():
    case = lumpy(target_gap=0.002)
    one, two = (plan_scenario(case, jobs, year=cycle(case, 24)) for jobs in (1, 2))
    assert (one.status, bought(one), one.lower_bound) == ("solved", bought(two), two.lower_bound)

"""What makes the search quick over many years, and that none of it changes what is true."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.plan.plant import Line
from mecp_cli.planning.benders import proof, steps
from mecp_cli.planning.benders.loop import Benders
from mecp_cli.planning.benders.proof import WholeUnits
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.run import Run
from mecp_cli.planning.scenario import plan_scenario
from mecp_cli.planning.scheduling import Scheduler
from mecp_cli.planning.years import Years
from mecp_cli.weeks.week import whole_year
from tests.cases import HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.reference.monolith import cycle, optimum
from tests.solving import GAS, PUMP, bought, heat, power

LOAD = 30.0 + 100.0 * np.sin(np.pi * HOUR_OF_DAY / 24) ** 2


@pytest.fixture
def long_catalogue(monkeypatch):
    monkeypatch.setattr(proof, "TUNING", replace(TUNING, few_offers=0))


def lumpy(**settings):
    """Units so large that fractions of them would save several per cent, and that wear out within the horizon."""
    variants = [
        boiler("GB", 90, investment=300, lifetime=4),
        device("HP", 70, "Heat", input="Power", efficiency=3, investment=600, lifetime=3, degradation=0.02),
        store("Tank", 300, "Heat", investment=20, lifetime=4),
    ]
    return make_case([GAS, power(None, price=0.08), heat(LOAD)], variants, years=5, discount_rate=0.05, **settings)


def test_units_in_service_bound_as_whole_purchases_do_and_an_outline_lies_below(long_catalogue):
    case = lumpy(target_gap=1e-3)
    best, method = optimum(case, cycle(case, 24)).present_cost, Benders(Run(case), cycle(case, 24))
    method.solve()
    decomposition = method.decomposition
    whole = WholeUnits(decomposition, replace(method._search, best=None))
    choice, outline = whole.in_all_years(3), whole.in_some_years(3, range(1, 5, 4))
    assert decomposition.relaxed_bound() < outline.bound < choice.bound <= best * (1 + 1e-6)
    assert (choice.bound, choice.cost) == approx((best, best), rel=2e-3)


def test_bounds_beside_proposals_give_the_same_plan_on_any_number_of_threads(long_catalogue):
    case = lumpy(target_gap=0.002)
    one, two = (plan_scenario(case, jobs, year=cycle(case, 24)) for jobs in (1, 2))
    assert (one.status, bought(one), one.lower_bound) == ("solved", bought(two), two.lower_bound)


def test_a_plant_that_only_ages_keeps_its_commitment_at_the_cost_of_a_fresh_one(monkeypatch):
    variants = [boiler("GB", 140, minimum_load=0.5, degradation=0.01), store("Tank", 150, "Heat", hourly_loss=0.01)]
    case = make_case([GAS, heat(LOAD)], variants, years=6)
    plan = [Line(variant, 2021, 2040, 1, "chosen") for variant in case.variants]

    def scheduled():
        run = Run(case)
        evaluation = Scheduler(Years(run, case, [cycle(case, 168)])).evaluate(plan, 5.0)
        assert evaluation.works
        return evaluation.cost, run.work["pivots"]

    cost, pivots = scheduled()
    monkeypatch.setattr("mecp_cli.operation.commitment.quick._plant", lambda model: object())
    fresh_cost, fresh_pivots = scheduled()
    assert cost == approx(fresh_cost, rel=1e-3) and pivots < fresh_pivots


@pytest.mark.parametrize("opening", [steps.sketch, steps.inherit])
def test_years_are_solved_only_as_closely_as_the_cost_of_a_given_plant_needs(opening):
    case = make_case([GAS, heat(LOAD)], [boiler("GB", 140)], existing=[("GB", 1, 2020)], technologies=[], years=15)
    decomposition = Benders(Run(case), whole_year(case)).decomposition
    list(opening(decomposition, Search(np.empty(0)), 0))
    assert decomposition._scale == approx(decomposition.schedule(decomposition.master.purchases.fixed).cost, rel=0.05)


def test_a_cap_broken_in_an_early_year_is_mended_before_the_later_years_are_scheduled(long_catalogue):
    """One heat pump must cool in every hour, so only its divisible self keeps the cap."""
    carriers = [carrier("Gas", price=0.04, co2_kg=0.2), power(None), heat(40), carrier("Cold", demand_kw=10)]
    variants = [PUMP | {"investment": 300, "degradation": 0.001}, boiler()]
    case = make_case(carriers, variants, existing=[("Boiler", 1, 2020)], co2_cap_t=50, years=10, target_gap=0.01)
    decomposition = Benders(Run(case), cycle(case, 24)).decomposition
    one = decomposition.master.purchases.units([Line(case.variants[0], 2021, 2040, 1, "chosen")])
    *_, search = steps.schedule(decomposition, Search(one, allowed=100.0, next=one), 0)
    assert search.best.works and len(search.scheduled) == 1
    assert [(line.installed, line.units) for line in search.best.plan if line.origin == "chosen"] == [(2021, 2)]

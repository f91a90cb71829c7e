"""A cut is not only true, but close to the cost of the plant that it was made for."""

import numpy as np
from pytest import approx

from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.plant import Line
from mecp_cli.planning.run import Run
from mecp_cli.planning.subproblems import Subproblems
from mecp_cli.tuning import TUNING
from tests.cases import HOUR, boiler, device, make_case, store
from tests.reference.monolith import cycle
from tests.solving import GAS, heat, power


def height(case, plan, hours):
    """Of the first year's cut at its own plant."""
    catalogue = Catalogue(case, plan)
    plants = np.array([catalogue.sizes(plan, 0)])
    cuts = Subproblems(Run(case), catalogue, cycle(case, hours)).solved(plants, [0])
    return max(cut.plane.at(plants[0]) for cut in cuts)


def test_with_a_new_and_a_worn_unit_on_either_side_of_another_in_the_merit_order():
    """Heat costs 0.04 from the new boiler, 0.05 from the heater, and 0.04 / 0.95^10 = 0.067 from the old boiler."""
    heater = device("Heater", 100, "Heat", input="Power", efficiency=1)
    case = make_case(
        [GAS, power(0, price=0.05), heat(150)], [boiler("GB", 100, efficiency=1, degradation=0.05), heater]
    )
    gas, electric = case.variants
    plan = [Line(gas, 2011, 2030, 1, "existing"), Line(gas, 2021, 2040, 1, "chosen")]
    plan.append(Line(electric, 2021, 2040, 1, "chosen"))
    assert height(case, plan, 24) == approx(8760 * (100 * 0.04 + 50 * 0.05))


def test_with_a_store_that_carries_energy_from_one_window_to_the_next(monkeypatch):
    """Two cheap days fill the battery for two dear ones, so all of the 10 kW is bought at 0.1."""
    monkeypatch.setattr(TUNING, "days_a_window", 1)
    price = np.where(HOUR % 96 < 48, 0.1, 0.3)
    case = make_case([power(10, price=price)], [store("Battery", 500, "Power", round_trip=1.0, power_per_kwh=0.5)])
    plan = [Line(case.variants[0], 2021, 2040, 1, "chosen")]
    assert height(case, plan, 96) == approx(8760 * 10 * 0.1)

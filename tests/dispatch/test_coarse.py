"""A year with a slow store's level kept once a day has the optimum of the year that keeps it every hour."""

import numpy as np
from pytest import approx

from mecp_cli.dispatch import windows
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.dispatch.relaxation import Request, relax
from mecp_cli.dispatch.schedules import Pooled
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.timeline import Timeline
from mecp_cli.plan.plant import Plan, fixed_lines, in_service
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import Lp
from mecp_cli.weeks.week import whole_year
from tests.cases import HOUR, HOUR_OF_DAY, boiler, device, make_case, store
from tests.solving import GAS, heat


def solar_heat_with_a_pit():
    sun = ((HOUR_OF_DAY >= 8) & (HOUR_OF_DAY < 16)) * (0.55 - 0.45 * np.cos(2 * np.pi * HOUR / 8760))
    pit = store("Pit", 40_000, "Heat", power_per_kwh=0.02, hourly_loss=2e-5)
    plant = [boiler(), device("Collector", 350, "Heat", profile=sun), pit]
    case = make_case([GAS, heat(60)], plant, existing=[(name, 1, 2020) for name in ("Boiler", "Collector", "Pit")])
    pooled = Pooled.of(Catalogue(case), in_service(case, Plan(fixed_lines(case)), 0), 0)
    return PlantProgram(pooled.stated(Timeline(case, 0, (whole_year(case),))), pooled.fleet)


def test_the_levels_between_keep_their_bounds_and_their_rows(monkeypatch):
    plant = solar_heat_with_a_pit()
    found = relax(plant, None, Request(0.0, thrift=False), Clock())
    hourly = Lp(plant.program(found.cost, plant.lower, plant.upper), hourly=True)
    hourly.start_from(*found.start().basis.statuses(plant))
    assert found.windows.merged.cancelled.sum() > 24 * 60
    assert found.year_cost == approx(hourly.optimum().cost, rel=1e-7)
    assert np.all((found.x >= plant.lower - 1e-5) & (found.x <= plant.upper + 1e-5))
    assert (plant.matrix @ found.x)[plant.is_equation] == approx(plant.right[plant.is_equation], abs=1e-5)

    monkeypatch.setattr(windows, "fill_levels", lambda *_: True)
    assert relax(plant, None, Request(0.0, thrift=False), Clock()).year_cost < found.year_cost - 1.0

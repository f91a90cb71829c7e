"""A solved year's values, moved to other prices and ages, are those that a solve would give."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli.investment.slots import Slots
from mecp_cli.plan.plant import Line
from mecp_cli.planning.run import Run
from mecp_cli.planning.subproblems import Subproblems
from mecp_cli.planning.years import Years
from tests.cases import HOUR_OF_DAY, boiler, carrier, make_case
from tests.reference.monolith import cycle
from tests.solving import heat


@pytest.mark.parametrize(("price", "ageing"), [(0.06, 0.0), (0.04, 0.1)])
def test_the_cut_for_an_unsolved_year_is_tight_at_its_prices_or_with_its_vintages(price, ageing):
    gas, demand = carrier("Gas", price=([0.04, 0.04, price], 1.0)), np.where(HOUR_OF_DAY < 12, 60.0, 150.0)
    case = make_case([gas, heat(demand)], [boiler(efficiency=0.8, degradation=ageing)], years=3)
    first, slots = case.settings.first_year, Slots(case)
    plan = [Line(case.devices[0], year, year + 9, 1, "chosen") for year in (first, first + 1)]
    subproblems = Subproblems(Years(Run(case), case, [cycle(case, 24)]), slots)
    solved = subproblems.solve({1: slots.sizes(plan, 1)}, 1.0, "check").values[1]

    sizes = slots.sizes(plan, 2)
    (cut,) = subproblems.cutter.cuts(subproblems.borrowed_values(2, sizes, [solved]), [2])
    newer, older = (
        (60 + 100) / (0.8 * (1 - ageing)),
        50 / (0.8 * (1 - ageing) ** 2),
    )  # kW of gas: the newer boiler runs first
    assert cut.at(sizes) == approx(4380 * price * (newer + older), rel=1e-5)
    assert subproblems.cutter.cuts(solved.duals.as_type(float), [2])[0].at(sizes) < 0.99 * cut.at(sizes)

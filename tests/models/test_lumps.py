"""Dear units are made whole first."""

import numpy as np
import pytest

from mecp_cli.models.lumps import with_whole_lumps
from mecp_cli.models.master import Master
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots
from mecp_cli.models.tidy import Fuss
from mecp_cli.weeks.week import measured_week
from tests.cases import boiler, limit, make_case
from tests.solving import GAS, heat


def fixed_purchases(needed_kw, line_fuss, like=None):
    """Boilers of 100 kW cost 10,000 and last two years. Only a Minimum asks for them, of `needed_kw` in each year."""
    limits = [limit("Boiler", kw, from_year=2021 + y, to_year=2021 + y) for y, kw in enumerate(needed_kw)]
    case = make_case([GAS, heat(1)], [boiler(lifetime=2)], limits=limits, years=len(needed_kw))
    master = Master(case, [measured_week(case, 0)], Purchases(case), Slots(case))
    base, point = with_whole_lumps(master, master.base, master.relax(0.0), Fuss(line_fuss, 0, 0), like)
    return None if base is master.base else point.x[: len(needed_kw)].tolist()


def test_the_number_in_service_is_rounded_and_renewed():
    assert fixed_purchases([180, 180, 290, 290], 90) == [2, 0, 3, 0]


def test_a_given_schedule_is_kept_unless_it_breaks_a_rule():
    assert fixed_purchases([90, 190], 90, like=np.array([2.0, 0])) == [2, 0]
    assert fixed_purchases([90, 190], 90, like=np.array([1.0, 0])) in ([1, 1], [2, 0])


@pytest.mark.parametrize(("needed_kw", "line_fuss"), [([180, 180], 200), ([980, 980], 90), ([105, 105], 90)])
def test_cheap_or_many_units_and_a_rounding_that_breaks_a_rule_are_left_alone(needed_kw, line_fuss):
    assert fixed_purchases(needed_kw, line_fuss) is None

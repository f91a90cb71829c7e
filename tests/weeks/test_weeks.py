import numpy as np
import pytest
from pytest import approx

from mecp_cli.weeks.grouping import group_weeks
from mecp_cli.weeks.shaping import shape_weeks
from tests.cases import HOUR, HOUR_OF_DAY, carrier, device, make_case


def noisy(**settings):
    rng = np.random.default_rng(0)
    heat = (1.1 + np.cos(2 * np.pi * HOUR / 8760)) * rng.uniform(50, 100, 8760)
    heat[8750] = 400
    cold = np.where((HOUR > 4000) & (HOUR < 4400), rng.uniform(0, 80, 8760), 0.0)
    sun = np.clip(np.sin(np.pi * (HOUR_OF_DAY - 6) / 12), 0, 1) * rng.uniform(0, 1, 8760)
    carriers = [carrier("Heat", demand_kw=heat), carrier("Cold", demand_kw=cold), carrier("Power", price=0.2)]
    return make_case(carriers, [device("PV", 1, "Power", profile=sun)], **settings)


@pytest.mark.parametrize("shape", ["real", "mean"])
@pytest.mark.parametrize("count", [1, 6, 52])
@pytest.mark.parametrize("peaks", [True, False])
def test_weeks_keep_the_hours_and_sums_and_never_pass_the_peak(shape, count, peaks):
    case = noisy(week_shape=shape, representative_weeks=count, peak_weeks=peaks)
    weeks = shape_weeks(case, group_weeks(case))
    assert sorted(block for week in weeks for block in week.members) == list(range(52))
    assert sum(week.weight * week.hours for week in weeks) == approx(8760)
    assert np.any([week.months.any(axis=1) for week in weeks], axis=0).all()
    for name, values in case.series.items():
        assert sum(week.weight * week.series[name].sum() for week in weeks) == approx(values.sum())
        assert max(week.series[name].max() for week in weeks) <= values.max()


def test_peak_weeks_stay_as_measured_even_on_the_last_day():
    case = noisy()
    weeks = shape_weeks(case, group_weeks(case))
    assert [week.role for week in weeks] == ["typical"] * 6 + ["peak"] * 2
    assert np.array_equal(weeks[-1].series["Heat demand_kw"], case.series["Heat demand_kw"][-192:])


def test_a_seed_gives_one_answer():
    assert group_weeks(noisy(seed=3)) == group_weeks(noisy(seed=3))


def test_prices_take_part_in_choosing_the_weeks():
    case = make_case([carrier("Power", demand_kw=1, price=np.where(HOUR < 10 * 168, 0.3, 0.1))], representative_weeks=2)
    assert [group.members for group in group_weeks(case)] == [tuple(range(10)), tuple(range(10, 52))]

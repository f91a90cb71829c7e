"""Which years get hourly schedules."""

import pytest

from mecp_cli.results.schedule_years import schedule_years
from tests.cases import boiler
from tests.results.by_hand import heated, results_of


def scenario(spares=(), **settings):
    """Eight years on one boiler. `spares` are the (year, units) of idle ones, which last two years."""
    buy = [("Boiler", 2021, 1), *(("Spare", year, units) for year, units in spares)]
    return results_of(heated([boiler(), boiler("Spare", lifetime=2)], buy, years=8, **settings)).scenarios[0]


@pytest.mark.parametrize(
    ("spares", "ys"),
    [
        ((), [0, 7]),
        ([(2023, 1)], [0, 2, 7]),
        ([(2022, 1), (2024, 10), (2026, 6)], [0, 3, 5, 7]),
    ],
)
def test_by_default_the_ends_and_up_to_two_years_with_other_plant(spares, ys):
    assert schedule_years(scenario(spares, method="benders"), None) == ys


def test_years_that_are_asked_for_and_the_papers_weeks():
    whole = scenario(method="benders")
    assert (schedule_years(whole, {2024, 2022, 2090}), schedule_years(whole, ())) == ([1, 3], [])
    assert schedule_years(scenario(), None) == list(range(8))

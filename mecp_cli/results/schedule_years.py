"""The years whose hourly schedules a report holds."""

from collections.abc import Collection

import numpy as np

from mecp_cli.results.scenario import Scenario

MOST_BETWEEN = 2


def schedule_years(scenario: Scenario, asked: Collection[int] | None) -> list[int]:
    """Plan years, in order: those of the calendar years `asked` for, or by default a few whole ones or all weeks."""
    settings = scenario.case.settings
    if asked is None and scenario.solution.on_whole_year:
        return _telling_years(scenario)
    return [y for y in range(settings.years) if asked is None or settings.first_year + y in asked]


def _telling_years(scenario: Scenario) -> list[int]:
    """The first, the last, and then each time the earliest year whose plant is furthest from all those taken.

    The distance adds up the technologies' differences in size, each as a share of its largest size.
    """
    years = scenario.case.settings.years
    sizes = np.array([each.size / each.largest_size for each in scenario.energy.technologies]).reshape(-1, years)
    taken = {0, years - 1}
    for _ in range(MOST_BETWEEN):
        distance = np.min([np.abs(sizes - sizes[:, [y]]).sum(axis=0) for y in taken], axis=0)
        taken.add(int(distance.round(9).argmax()))  # the first year again, where no plant differs
    return sorted(taken)

"""The full-year check of a plan made on weeks."""

from mecp_cli.plan.outcome import Replay, Shortfall
from mecp_cli.planning.scheduling import Evaluation


def replay_of(evaluation: Evaluation) -> Replay:
    """From the plan's schedules on all hours in their order."""
    years = list(enumerate(evaluation.years, evaluation.case.settings.first_year))
    misses = [(number, miss) for number, year in years for miss in year.misses if not miss.surplus]
    shortfalls = tuple(Shortfall(miss.carrier, number, miss.hour, miss.kw) for number, miss in misses)
    over_cap = tuple(number for number, year in years if year.over_cap_kg)
    return Replay(evaluation.cost, tuple(year.totals for year in evaluation.years), shortfalls, over_cap)

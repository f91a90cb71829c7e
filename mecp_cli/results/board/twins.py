"""Scenarios that buy none of what sets them apart from another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mecp_cli.case.inputs import Case
from mecp_cli.plan.plant import technologies_of
from mecp_cli.results.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Twins:
    """`wider` may buy all that `narrower` may, and the `unused` technologies too, of which it buys none."""

    wider: Scenario
    narrower: Scenario
    unused: tuple[str, ...]


def on_offer(case: Case) -> list[str]:
    """The technologies that the planner may choose in some year."""
    years = range(case.settings.first_year, case.settings.last_year + 1)
    return list(dict.fromkeys(v.technology for v in case.variants if any(case.may_buy(v, year) for year in years)))


def find_twins(scenarios: Sequence[Scenario]) -> Iterator[Twins]:
    """Each scenario at most once as the wider, with the narrowest that allows all that it buys."""
    offered = {scenario: on_offer(scenario.case) for scenario in scenarios}
    for wider in scenarios:
        bought = set(technologies_of(wider.solution.plan)) & set(offered[wider])
        narrower = [each for each in scenarios if bought <= set(offered[each]) < set(offered[wider])]
        if twin := min(narrower, key=lambda each: len(offered[each]), default=None):
            yield Twins(wider, twin, tuple(name for name in offered[wider] if name not in offered[twin]))

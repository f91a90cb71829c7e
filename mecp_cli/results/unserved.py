"""Demand that a plan chooses to leave unserved, at its Unserved cost."""

from collections.abc import Iterator

import numpy as np

from mecp_cli.case.inputs import Case, in_its_future
from mecp_cli.plan.outcome import Outcome, Solution

NOISE = 0.05  # units in a year


def unserved_in_all_futures(outcome: Outcome) -> Iterator[str]:
    if outcome.solution is not None:
        yield from unserved_by_choice(outcome.case, outcome.solution)
    for branch in outcome.branches:
        yield from (in_its_future(branch.future, text) for text in unserved_by_choice(branch.case, branch.solution))


def unserved_by_choice(case: Case, solution: Solution) -> Iterator[str]:
    """A sentence for each carrier of which some is."""
    for k, carrier in enumerate(case.carriers):
        unserved = np.array([year.unserved[k] for year in solution.years])
        if carrier.unserved_cost is not None and unserved.max() > NOISE:
            y, share = int(unserved.argmax()), unserved.sum() / sum(year.demand[k] for year in solution.years)
            yield (
                f"The plan leaves {unserved.sum():,.1f} {carrier.unit} of {carrier.name} unserved "
                f"({100 * share:.3g}% of its demand), most in {case.settings.first_year + y}: {unserved[y]:,.1f} "
                f"{carrier.unit}. It pays the Unserved cost for that, so this is no shortfall."
            )

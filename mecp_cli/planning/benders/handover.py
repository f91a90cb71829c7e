"""What a finished scenario hands to one that may buy all that it may: its plan, schedules, sizes and bases."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.case.likeness import may_buy_all_of
from mecp_cli.plan.plant import in_service
from mecp_cli.plan.schedule import unpack, year_totals
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.decomposition import Decomposition
from mecp_cli.planning.scheduling import Evaluation
from mecp_cli.planning.years import Solved


@dataclass(frozen=True, eq=False)
class Finished:
    """`centre` is the best plan in fractional units, by variant and year."""

    best: Evaluation
    centre: Mapping[tuple[str, int], float]
    bases: Mapping[int, Solved]

    @classmethod
    def of(cls, decomposition: Decomposition, search: Search) -> "Finished":
        assert search.best is not None
        offers = ((variant.name, year) for variant, year in decomposition.master.purchases.offers)
        return cls(search.best, dict(zip(offers, search.centre.tolist(), strict=True)), decomposition.years.bases)


def cheapest_within(case: Case, finished: Iterable[Finished]) -> Finished | None:
    narrower = (each for each in finished if may_buy_all_of(case, each.best.case))
    return min(narrower, key=lambda each: each.best.cost, default=None)


def take_over(narrower: Finished, decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """The plan and its schedules hold here as they are. Their totals go by the catalogue, and the bound is lost."""
    case, offers = decomposition.master.case, decomposition.master.purchases.offers
    variants = {variant.name: variant for variant in case.variants}
    plan = tuple(replace(line, variant=variants[line.variant.name]) for line in narrower.best.plan)
    centre = np.array([narrower.centre.get((variant.name, year), 0.0) for variant, year in offers])
    decomposition.start_near(narrower.best.cost, narrower.bases)
    periods = decomposition.years.periods
    years = [
        replace(year, totals=year_totals(case, y, in_service(case, plan, y), periods, unpack(year.schedules)))
        for y, year in enumerate(narrower.best.years)
    ]
    best = Evaluation(case, plan, periods, years)
    yield replace(search, centre=centre).with_schedules(best)

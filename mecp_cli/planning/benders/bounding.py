"""The step that raises the bound: by what the schedules taught, and by what whole units cost where that matters."""

import operator
from collections.abc import Iterator
from functools import partial

from mecp_cli.case.inputs import Array
from mecp_cli.planning.benders.candidates import tried
from mecp_cli.planning.benders.descent import spliced_bounds
from mecp_cli.planning.benders.proof import WholeUnits, has_few_offers, prospect
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition

_HOLDS = 0.4  # of the allowed gap: a probe that finds no more than this confirms the cuts
_LONG = 3  # levels beyond the pass's own. A solve cannot be resumed, and ends with the proof, so one long one is best


def prove(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    for bound in spliced_bounds(decomposition, search.centre):
        yield (search := search.with_bound(bound))
    for stage in (_exactly,) if has_few_offers(decomposition) else (_by_outlines, _by_branching):
        for search in stage(decomposition, search, effort):  # noqa: B020
            yield search


def _exactly(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Solve the master in whole units and probe its answer, until that holds."""
    for _ in range(TUNING.rounds):
        choice = WholeUnits(decomposition, search).in_all_years(effort)
        yield (search := search.with_choice(choice))
        if choice.x is None or decomposition.run.in_a_hurry:
            return
        if tried(decomposition, choice.x) - choice.cost <= _HOLDS * search.allowed / (1 + effort):
            return


def _by_outlines(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Probe the whole plants of outlines that would refute the proof, until the cuts hold there."""
    years, every = decomposition.master.years, TUNING.outline_every
    for turn in range(effort, effort + TUNING.rounds):
        whole = WholeUnits(decomposition, search)
        spans = [years[(turn + shift) % every :: every] or years for shift in (0, every // 2)]
        plants = dict[int, Array]()
        for span, outline in zip(spans, decomposition.run.map(partial(whole.in_some_years, 0), spans), strict=True):
            search = search.with_outline(outline)
            if outline.x is not None and outline.cost < search.enough:
                plants |= dict.fromkeys(span, outline.x)
        yield search
        if not plants or decomposition.run.in_a_hurry:
            return
        spliced = decomposition.splice_years(plants)
        failing, surprise = decomposition.probe(plants, 2 * TUNING.years_a_round)
        if not failing and spliced + surprise <= _HOLDS * search.allowed / (1 + effort):
            return


def _by_branching(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """A short solve, unless there has been one, and a long one if it has a prospect of proving the plan.

    Beside each runs one that is whole in every other year, which is often the quicker.
    """
    for level in (effort, effort + _LONG):
        is_in_reach = prospect(decomposition, search, _LONG) >= search.enough
        if is_in_reach if level == effort and search.choices else level > effort and not is_in_reach:
            continue
        whole, years = WholeUnits(decomposition, search), decomposition.master.years[effort % 2 :: 2]
        tasks = [partial(whole.in_all_years, level), partial(whole.in_some_years, level, years)]
        choice, outline = decomposition.run.map(operator.call, tasks)
        yield (search := search.with_choice(choice).with_outline(outline))
        if choice.cost < search.enough or decomposition.run.in_a_hurry:
            return

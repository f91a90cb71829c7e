"""The steps that raise the bound: by what the schedules taught, and by what whole units cost where that matters."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from mecp_cli.case.inputs import Array
from mecp_cli.planning.benders.descent import descend, spliced_bounds
from mecp_cli.planning.benders.proof import WholeUnits, has_few_offers, prospect
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.trials import tried
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition

_HOLDS = 0.4  # of the allowed gap: a probe that finds no more than this confirms the cuts
_LONG = 3  # the level of a long solve. It cannot be resumed but ends with the proof, so one beats a series
_REACH = 2.3  # the levels that it is worth, as each gains less than the last


def prove(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    for bound in spliced_bounds(decomposition, search.centre):
        yield (search := search.with_bound(bound))
    for stage in (_exactly,) if has_few_offers(decomposition) else (_by_descent, _by_outlines, _by_branching):
        for reached in stage(decomposition, search, effort):
            yield (search := reached)


def _exactly(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Solve the master in whole units and probe its answer, until that holds."""
    for _ in range(TUNING.rounds):
        choice = WholeUnits(decomposition, search).in_all_years(effort)
        yield (search := search.with_choice(choice))
        if choice.x is None or decomposition.run.in_a_hurry:
            return
        if tried(decomposition, choice.x) - choice.cost <= _HOLDS * search.allowed / (1 + effort):
            return


def _by_descent(decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """Solve more years in fractional units, where what is unproven there is much of what the bound lacks."""
    unproven = decomposition.master.estimate(search.centre) - decomposition.relaxed_bound()
    if unproven > max(0.4 * (search.enough - search.bound), 0.1 * search.allowed):
        pace = replace(TUNING.later, tolerance=0.5 * unproven / search.allowed)
        for centre, bound in descend(decomposition, search.centre, pace):
            yield (search := replace(search, centre=centre).with_bound(bound))


def _by_outlines(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Add cuts at the whole plants of outlines, until they hold. Years are solved where one would refute the proof."""
    master, every = decomposition.master, TUNING.outline_every
    for turn in range(effort, effort + TUNING.rounds):
        whole = WholeUnits(decomposition, search)
        spans = [master.years[(turn + shift) % every :: every] or master.years for shift in (0, every // 2)]
        plants = dict[int, Array]()
        for span, outline in zip(spans, decomposition.run.map(partial(whole.in_some_years, 0), spans), strict=True):
            search = search.with_outline(outline)
            plants |= {} if outline.x is None else dict.fromkeys(span, outline.x)
        yield search
        if decomposition.run.in_a_hurry:
            return
        failing, surprise = list[int](), decomposition.splice_years(plants)
        if refuting := {y: x for y, x in plants.items() if master.estimate(x) < search.enough}:
            failing, more = decomposition.probe(refuting, 2 * TUNING.years_a_round)
            surprise += more
        if not failing and surprise <= _HOLDS * search.allowed / (1 + effort):
            return


def _by_branching(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """A short solve, unless an earlier one has shown that a long one is worth its time."""
    if not _is_within_reach(decomposition, search):
        yield _branched(decomposition, search, effort, effort)


def prove_at_length(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    if not has_few_offers(decomposition) and _is_within_reach(decomposition, search):
        yield _branched(decomposition, search, effort, max(_LONG, effort + 2))


def _is_within_reach(decomposition: Decomposition, search: Search) -> bool:
    """Whether a long solve may prove the plan. None can while the cuts put the last answer below the bound needed."""
    if not search.choices or decomposition.master.estimate(search.choices[-1]) < search.enough:
        return False
    return prospect(decomposition, search, _REACH) >= search.enough


def _branched(decomposition: Decomposition, search: Search, effort: int, level: int) -> Search:
    """Beside the solve runs one that is whole in every other year, which is often the quicker."""
    whole, years = WholeUnits(decomposition, search), decomposition.master.years[effort % 2 :: 2]
    tasks = [partial(whole.in_all_years, level), partial(whole.in_some_years, level, years)]
    choice, outline = decomposition.run.map(operator.call, tasks)
    return search.with_choice(choice).with_outline(outline)

"""Real schedules for a plan, and what they tell the master problem that its relaxation cannot."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from mecp_cli.benders.problem import Cut
from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.polish import Polish
from mecp_cli.dispatch.year import Dispatch, Failure
from mecp_cli.invest.proof import IntegerCut
from mecp_cli.model.duality import Plane
from mecp_cli.model.statement import Statement
from mecp_cli.plan.outcome import allowed_gap
from mecp_cli.planning.evaluation import Care, Evaluation, Evaluator
from mecp_cli.planning.search.state import Search
from mecp_cli.planning.stage import Stage
from mecp_cli.planning.subproblems import YearCut
from mecp_cli.solvers.program import Mask
from mecp_cli.tuning import TUNING, by_round

_MARGIN = 0.003
"""Off the grid many feasibility cuts lie close together, and would be met one at a time."""
_TO_SPARE = 1.2
"""Times what the proof lacks: what a first polish aims to save."""
_PLENTY = 100
"""Units."""


def schedule(search: Search, units: Array, care: Care = Care.USUAL) -> Evaluation:
    search.run.begin("Scheduling a plan")
    evaluation = evaluated(search, units, care)
    search.scheduled.setdefault(units.tobytes(), 0)
    _learn(search, units, evaluation)
    return evaluation


def evaluated(search: Search, units: Array, care: Care = Care.USUAL) -> Evaluation:
    """From the bases of the years that were solved for cuts. The years that come closest to failing go first."""
    x = search.investment.point(units)
    states = search.master.problem.states(x)
    for stage, evaluator in _by_weather(search):
        plants = stage.plants(states)
        for own, years in stage.by_connections(states, stage.untried(states)).items():
            sources = own.subproblems.sources
            if sources.all or sources.sample:
                evaluator.starts |= {y: sources.start(y, plants[y]) for y in np.flatnonzero(years).tolist()}
    breaches = search.master.with_cuts(search.guesses).breaches(x)[search.oracle.stages[0].numbers]
    risks = np.argsort(np.argsort(breaches, kind="stable")).astype(float)
    return search.evaluator.evaluate(search.investment.choices.plan(units), care, risks=risks)


def polish(search: Search, units: Array) -> None:
    """Improve and bound the years that lose most, one step further than this plan has had."""
    search.run.begin("Improving the schedules")
    plan = search.investment.choices.plan(units)
    times = search.scheduled[units.tobytes()] = search.scheduled.get(units.tobytes(), 0) + 1
    evaluation = search.evaluator.evaluate(plan)
    weathers = list(zip(_by_weather(search), evaluation.by_weather, strict=False))
    losses = {stage: _losses(search, stage, units, own) for (stage, _), own in weathers}
    left = _left_to_lose(search, evaluation, losses) if times == 1 else 0.0
    for (stage, evaluator), own in weathers:
        _polish_years(search, evaluator, own, losses[stage], left, times)
    evaluation = search.evaluator.evaluate(plan, Care.HASTY)
    _learn(search, units, evaluation)
    _add_integer_cuts(search, units, evaluation)


def _polish_years(
    search: Search, evaluator: Evaluator, evaluation: Evaluation, losses: Array, left: float, times: int
) -> None:
    """Of one weather. Each may keep the share `left` of its loss."""
    tolerances = {
        y: max(TUNING.polished_to * search.target_gap * abs(year.cost), left * losses[y])
        for y, year in evaluation.years.items()
    }
    years = [y for y, year in evaluation.years.items() if losses[y] > tolerances[y] or not year.works]
    if not left:
        is_dear = {y: losses[y] > TUNING.dear_loss * abs(evaluation.years[y].cost) for y in years}
        evaluator.in_own_weather(evaluation.plan, {y: Care.THOROUGH if is_dear[y] else Care.FRESH for y in years})
    hours = by_round(TUNING.milp_hours, times - 1)
    deadline = search.run.deadline_for(0.5)
    polishes = {y: Polish(tolerances[y], hours, TUNING.milp_nodes * times**2, True, deadline) for y in years}
    evaluator.in_own_weather(evaluation.plan, Care.HASTY, polishes)


def _by_weather(search: Search) -> Iterator[tuple[Stage, Evaluator]]:
    return zip(search.oracle.whole_years, (search.evaluator, *search.evaluator.others), strict=True)


def _left_to_lose(search: Search, evaluation: Evaluation, losses: Mapping[Stage, Array]) -> float:
    """The share of their losses that the years may keep, with the plan proven all the same."""
    if not evaluation.works:
        return 0.0
    loss = sum(float(stage.weights @ own) for stage, own in losses.items())
    lacking = evaluation.cost - search.bound - allowed_gap(search.target_gap, evaluation.cost)
    return 1.0 - _TO_SPARE * lacking / loss if 0.0 < _TO_SPARE * lacking < loss else 0.0


def lift_failures(search: Search, units: Array) -> None:
    """Rule out more than this plan: if it fails with plenty of all that seems of no use, so does all between."""
    offers = search.investment.offers
    own = {np.asarray(cut.of_use).tobytes(): cut for cut in search.failures if np.array_equal(cut.units, units)}
    for cut in own.values():
        more = offers.serving(cut.y) & offers.needed & ~(cut.of_use | offers.is_measure)
        if more.any():
            plenty = units.copy()
            plenty[: len(offers)] += _PLENTY * more
            for stage, y, year in _failures(search, evaluated(search, plenty)):
                if year.bound == np.inf:
                    search.integer_cuts.append(IntegerCut(stage.first + y, y, plenty, np.inf))


def _losses(search: Search, stage: Stage, units: Array, evaluation: Evaluation) -> Array:
    """By year: how much more its schedule costs than the cuts and its own bound allow. A design year loses nothing."""
    known = search.master.recourse(search.investment.point(units))[stage.numbers]
    losses = np.zeros(len(known))
    for y, year in evaluation.years.items() if stage.subproblems.has_costs else ():
        losses[y] = year.cost - max(known[y], year.bound)
    return losses


def with_margin(cuts: list[Cut], states: list[Array]) -> list[Cut]:
    """The cuts that rule these states out, made a little harder."""
    return harder([cut for cut in cuts if cut.rules_out(states)], _MARGIN)


def harder(cuts: list[Cut], margin: float) -> list[Cut]:
    """They ask for a share more plant, and are only guesses."""
    return [replace(cut, slopes=np.maximum(cut.slopes, cut.slopes / (1.0 + margin))) for cut in cuts]


def _learn(search: Search, units: Array, evaluation: Evaluation) -> None:
    states = search.master.problem.states(search.investment.point(units))
    too_small: dict[Stage, list[int]] = {}
    for stage, y, year in _failures(search, evaluation):
        assert year.failure is not None
        cut = IntegerCut(stage.first + y, y, units, np.inf)
        masks = _of_use(search, stage.subproblems.models[y], year.failure)
        search.failures += [replace(cut, of_use=of_use) for of_use in masks]
        if year.failure.is_too_small:
            too_small.setdefault(stage, []).append(y)
            continue
        unknown = [each for each in search.investment.years if each not in evaluation.by_weather[stage.weather].years]
        search.guesses += _guesses(search, stage, y, year.failure, stage.plants(states)[y], unknown)
        if year.bound == np.inf:
            search.integer_cuts.append(cut)
    for is_exact in (False, True) if too_small else ():
        cuts = search.oracle.cuts_for(states, too_small, is_exact=is_exact)
        search.master.add(cuts)
        guesses = with_margin(cuts, states)
        search.guesses += guesses
        if guesses:
            break
    search.take(evaluation)


def _of_use(search: Search, model: Statement, failure: Failure) -> list[Mask]:
    """For each node that misses by on/off decisions, the offers that may mend it: its own, but for the idle."""
    offers = search.investment.offers
    if failure.is_too_small or failure.excess or not failure.misses:
        return [np.ones(len(offers), bool)]
    assets = [offers.catalogue.asset(variant) for variant, _ in offers.pairs]
    at_nodes = [{column.owner for column, _ in model.flows_at(miss.node)} - failure.idle for miss in failure.misses]
    return [np.array([asset in own for asset in assets], bool) for own in at_nodes]


def _failures(search: Search, evaluation: Evaluation) -> Iterator[tuple[Stage, int, Dispatch]]:
    by_weather = evaluation.by_weather
    for stage in (each for each in search.oracle.stages if each.weather < len(by_weather)):
        outage = stage.subproblems.outage
        for y, year in by_weather[stage.weather].years.items() if outage or stage.subproblems.is_whole_year else ():
            own = year.outages[outage.name] if outage else year
            if own.failure is not None:
                yield stage.without(evaluation.plan.cut_off(evaluation.case.settings.first_year + y)), y, own


def _guesses(
    search: Search, stage: Stage, y: int, failure: Failure, plant: Array, years: Iterable[int]
) -> Iterator[Cut]:
    """They ask for what only the on/off decisions lack, and for more of it with each plan that has been tried.

    The other `years` are taken to lose as much by their decisions.
    """
    planes = {each: stage.subproblems.pressure(each, failure.prices) for each in {y, *years}}
    for plane in planes.values():
        for asset in failure.idle:
            plane.slopes[asset.slots] = 0.0
    lost = failure.shortfall * TUNING.overshoot ** min(len(search.scheduled), 8) - planes[y].at(plant)
    for each, plane in planes.items():
        yield from stage.cuts([YearCut(each, Plane(plane.constant + lost, plane.slopes), is_feasibility=True)])


def _add_integer_cuts(search: Search, units: Array, evaluation: Evaluation) -> None:
    """For the years whose proven cost is above what the other cuts say."""
    for stage, own in zip(search.oracle.whole_years, evaluation.by_weather, strict=False):
        known = search.master.recourse(search.investment.point(units))[stage.numbers]
        for y, year in own.years.items() if stage.subproblems.has_costs else ():
            if known[y] + 1e-8 * abs(known[y]) < year.bound < np.inf:
                search.integer_cuts.append(IntegerCut(stage.first + y, y, units, year.bound))

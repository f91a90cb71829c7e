"""A piece of work on one future, in whichever process it is given to. What it learns goes back with its answer."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut, Infeasible, Problem
from mecp_cli.benders.stack import Floor
from mecp_cli.case.inputs import Array, Case
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.proof import IntegerCut
from mecp_cli.plan.outcome import Outcome, allowed_gap
from mecp_cli.planning import reasons
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.run import Run
from mecp_cli.planning.search.method import why_none
from mecp_cli.planning.search.opening import warm_start
from mecp_cli.planning.search.rounds import Rounds
from mecp_cli.planning.search.scheduling import schedule
from mecp_cli.planning.search.state import Search
from mecp_cli.results.audit import audit
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week, with_series_of

_TRIES = 2
"""Rounds in which to find a plan for a first step, without a proof that there is none."""
_PROBES = 3
"""The most points that are solved for one estimate."""


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What holds in a future whatever the first step: as in `Search`."""

    cuts: Sequence[Cut] = ()
    guesses: Sequence[Cut] = ()
    failures: Sequence[IntegerCut] = ()
    integer_cuts: Sequence[IntegerCut] = ()
    scheduled: Mapping[bytes, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Visit:
    """It begins near the choices `start`, and does what it is given, in this order. Steps are as `EarlyChoices.held`.

    - Find the best plan after the step `held`, with so many `rounds` of proof. `best` is that so far.
    - Plan the future `alone`.
    - Estimate the cost after each of the `probes`.
    - Bound the cost at these `prices` on the choices, up to that of `best`.
    """

    case: Case
    year: Week
    threads: int
    knowledge: Knowledge
    start: Array | None
    best: Evaluation | None = None
    rounds: int = 0
    held: Array | None = None
    alone: bool = False
    probes: Sequence[Array] = ()
    prices: Array | None = None


@dataclass(eq=False)
class Found:
    """`plans` are audited. It `is_barred` if no plan can follow the held step, and `has_no_plan` if none exists."""

    problem: Problem
    knowledge: Knowledge
    plans: list[Evaluation] = field(default_factory=list)
    floors: list[Floor] = field(default_factory=list)
    estimates: list[float] = field(default_factory=list)
    own_bound: float | None = None
    is_barred: bool = False
    has_no_plan: bool = False
    reason: str | None = None
    lacked_time: bool = False
    work: Mapping[str, int] = field(default_factory=dict)


def pay(visit: Visit) -> Found:
    run = Run(visit.case, visit.threads)
    try:
        with threadpool_limits(1):
            return _Visitor(run, visit).work()
    finally:
        run.stopped.set()


class _Visitor:
    def __init__(self, run: Run, visit: Visit) -> None:
        self._visit = visit
        known = visit.knowledge
        self._search = replace(
            Search.of(run, Investment(visit.case), with_series_of(visit.case, visit.year)),
            guesses=list(known.guesses),
            failures=list(known.failures),
            integer_cuts=list(known.integer_cuts),
            scheduled=dict(known.scheduled),
        )
        self._search.master.add(known.cuts)
        self._found = Found(self._search.master.problem, known)

    def work(self) -> Found:
        visit = self._visit
        search = self._search
        found = self._found
        steps = {self._hold: visit.held is not None, self._alone: visit.alone}
        steps |= {self._probe: bool(visit.probes), self._price: visit.prices is not None}
        for step in (step for step, is_wanted in steps.items() if is_wanted):
            try:
                step()
            except OutOfTime:
                found.lacked_time = True
        for plan in found.plans:
            audit(Outcome(plan.case, "solved", plan.solution(), None, (), 0.0))
        found.knowledge = Knowledge(
            search.master.cuts, search.guesses, search.failures, search.integer_cuts, search.scheduled
        )
        found.work = dict(search.run.work)
        return found

    def _hold(self) -> None:
        visit = self._visit
        assert visit.held is not None
        investment = self._search.investment.holding(visit.held)
        search = self._within(investment, replace(self._found.problem, program=investment.program))
        units = np.where(np.isnan(visit.held), 0.0 if visit.start is None else visit.start, visit.held)
        lead = units if investment.keeps_rules(units) else None
        if search.best is None:
            search.scheduled = {}
        try:
            with search.run.keeping_back(TUNING.for_a_future_alone * visit.alone):
                if lead is not None and search.best is None and not len(investment.offers):
                    schedule(search, lead)
                rounds = Rounds(search, Decomposition(search.master, search.oracle, investment.point(units)), lead)
                rounds.run(visit.rounds) if visit.rounds else rounds.find(_TRIES)
        except Infeasible:
            self._found.is_barred = True
        finally:
            self._learn(search)

    def _alone(self) -> None:
        search = self._search
        found = self._found
        search.best = next(iter(found.plans), None)
        units = self._visit.start if search.units is None else search.units
        try:
            start = search.investment.point(np.zeros(len(search.investment.choices)) if units is None else units)
            start = warm_start(search, start) if units is None else start
            decomposition = Decomposition(search.master, search.oracle, start)
            search.raise_bound(decomposition.optimum(search.run.clock).value)
            rounds = Rounds(search, decomposition)
            search.target_gap *= TUNING.gap_in_a_future
            rounds.run(1)
            search.target_gap = self._visit.case.settings.target_gap
            rounds.run(TUNING.most_rounds)
            rounds.try_neighbours()
        except Infeasible:
            found.has_no_plan = True
            found.reason = why_none(search)
        finally:
            search.target_gap = self._visit.case.settings.target_gap
            found.own_bound = search.proven_bound
            found.floors += [] if found.own_bound is None else [Floor(np.empty(0), found.own_bound)]
            found.plans += [search.best] if search.best and search.best not in found.plans else []
            if technology := search.unbounded_technology():
                found.has_no_plan = True
                found.reason = reasons.unbounded(search.run.case, technology)
            elif search.best is None and search.failed and not found.has_no_plan:
                found.reason = reasons.unrunnable(search.failed)

    def _probe(self) -> None:
        """With later purchases in fractions, and no on/off decisions."""
        search = self._search
        assert self._visit.start is not None
        search.run.has_plan = True
        decomposition = Decomposition(search.master, search.oracle, search.investment.point(self._visit.start))
        for held in self._visit.probes:
            self._found.estimates.append(self._estimate(decomposition, held))

    def _estimate(self, decomposition: Decomposition, held: Array) -> float:
        search = self._search
        columns = np.flatnonzero(~np.isnan(held))
        program = search.master.program.fixed(columns, held[columns])
        estimate = np.nan
        for attempt in range(_PROBES):
            point = decomposition.lp.solve(search.run.clock, lower=program.lower, upper=program.upper)
            if point is None:
                return np.inf
            accuracy = TUNING.probe_error * allowed_gap(search.target_gap, point.value)
            if attempt or not self._found.estimates or not decomposition.error(point.x) < accuracy:
                decomposition.cut_at(point.x)
            estimate = search.master.value(point.x)
            if estimate - point.value <= accuracy:
                break
        return estimate if estimate < np.inf else np.nan

    def _price(self) -> None:
        """The prices are paid on the difference from the best plan, whose cost stays as it is."""
        prices = self._visit.prices
        investment = self._search.investment
        assert prices is not None and self._visit.best is not None
        units = investment.choices.units(self._visit.best.plan)
        problem = self._found.problem
        cost = problem.program.cost + np.pad(prices, (0, len(problem.program.cost) - len(prices)))
        paid = float(prices @ units)
        priced = replace(problem, program=replace(problem.program, cost=cost), constant=problem.constant - paid)
        search = self._within(investment, priced)
        search.raise_bound(-np.inf)
        try:
            with suppress(Infeasible):
                decomposition = Decomposition(search.master, search.oracle, investment.point(units))
                Rounds(search, decomposition).bound(self._visit.rounds)
        finally:
            self._learn(search)
            self._found.floors += [] if search.proven_bound is None else [Floor(prices, search.proven_bound + paid)]

    def _within(self, investment: Investment, problem: Problem) -> Search:
        """Its bound is its own. It has a closer target, since the futures' gaps add up with that of the first step."""
        master = Master(problem)
        master.add(self._search.master.cuts)
        gap = TUNING.gap_in_a_future * self._search.target_gap
        return replace(self._search, investment=investment, master=master, target_gap=gap, best=self._visit.best)

    def _learn(self, search: Search) -> None:
        self._search.master.add(search.master.cuts[len(self._search.master.cuts) :])
        self._search.scheduled |= search.scheduled
        self._found.plans += [search.best] if search.best and search.best is not self._visit.best else []

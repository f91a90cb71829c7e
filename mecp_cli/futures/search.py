"""The search for the first step, from beginning to end.

1. The mean future is planned. Its first step is the first to be tried in each future.
2. Each future is planned alone. That gives its regret, its cuts, and a floor under its cost.
3. Each future's own first step is probed in the others, which makes cuts where a compromise must lie.
4. In rounds, the futures' master problems together propose a step, and prices on it at which each gets a new floor.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mecp_cli.case.inputs import in_its_future
from mecp_cli.futures.joint import Joint
from mecp_cli.futures.mean import mean_future, plan_for_the_mean
from mecp_cli.futures.outlook import Outlook, best_step
from mecp_cli.futures.visit import Found, Visit, pay
from mecp_cli.invest.first_step import Step
from mecp_cli.plan.outcome import allowed_gap, objective_of
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.evaluation import Care, Evaluator
from mecp_cli.planning.run import Run
from mecp_cli.runners.runner import Runner
from mecp_cli.solvers.bounds import checked_bound
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week, with_series_of

_FOR_FIRST_VISITS = 0.7
_FOR_A_VISIT = 0.5
"""Shares of the time that is left."""


class NoPlan(Exception):
    """Some future has none even alone. The text says why."""


class StepSearch:
    """`best` is the first step whose plans have the lowest `objective`."""

    def __init__(self, run: Run, outlooks: Sequence[Outlook], year: Week, runner: Runner, threads: int) -> None:
        self._run = run
        self._year = year
        self._runner = runner
        self._threads = threads
        self._bound = -np.inf
        self._proofs: dict[Step, int] = {}
        self.outlooks = outlooks
        self.best: Step | None = None
        self.objective = np.inf
        self.mean_step: Step | None = None
        self.lacked_time = False
        self.failures: list[str] = []

    @property
    def is_proven(self) -> bool:
        return self.best is not None and self.objective - self._bound <= self._allowed

    @property
    def proven_bound(self) -> float | None:
        """None as long as it says nothing."""
        if self.best is None:
            return None
        turnover = max(each.plans[self.best].turnover for each in self.outlooks)
        is_telling = self.objective - self._bound <= max(turnover, 1.0)
        return checked_bound(self._bound, self.objective, turnover) if is_telling else None

    def run(self, *, probes_all: bool) -> None:
        """Raises `NoPlan`, `Infeasible` where futures conflict, and `OutOfTime`."""
        self._first_visits(*self._on_the_mean())
        if probes_all or not self.is_proven:
            self._probe()
        gaps: list[float] = []
        for number in range(TUNING.most_rounds):
            known = self._known
            self._choose(number)
            self._prove(number)
            gaps = [*(gaps if known == self._known else []), self.objective - self._bound]
            is_stuck = len(gaps) > TUNING.patience and not gaps[-1] < TUNING.least_progress * gaps[-1 - TUNING.patience]
            if self.is_proven or is_stuck:
                break

    def record(self) -> None:
        self.best, self.objective = best_step(self.outlooks, self._run.case.settings.risk_aversion)
        cost = None if self.best is None else self.objective
        self._run.has_plan = self.best is not None
        self._run.record(cost, cost, self.proven_bound)

    @property
    def _allowed(self) -> float:
        cost = self.objective if self.best is not None else max(abs(self._bound), 1.0)
        return allowed_gap(self._run.case.settings.target_gap, cost)

    @property
    def _has_cuts(self) -> bool:
        """Whether every year of every future has some."""
        return all(each.has_cuts for each in self.outlooks)

    @property
    def _known(self) -> int:
        return sum(len(each.knowledge.integer_cuts) for each in self.outlooks)

    def _on_the_mean(self) -> tuple[Plan | None, Step | None]:
        """A plan that only works is a start too, but no `mean_step` to compare with."""
        self._run.begin("Planning for the mean future")
        mean = mean_future([each.case for each in self.outlooks], [each.probability for each in self.outlooks])
        found = plan_for_the_mean(self._run, mean, self._year, self._try_everywhere)
        if found is None:
            return None, None
        self.mean_step = found.step if found.is_sized else None
        return found.plan, found.step

    def _try_everywhere(self, plan: Plan) -> None:
        """As it is, so that there is a plan early on."""
        found = {}
        for outlook in self.outlooks:
            case = outlook.case
            investment = outlook.investment
            units = investment.choices.units(plan)
            if not investment.keeps_rules(units):
                return
            evaluator = Evaluator(
                self._run.aside(case), investment.offers.catalogue, [with_series_of(case, self._year)]
            )
            found[outlook] = evaluator.evaluate(investment.choices.plan(units), Care.HASTY)
            if not found[outlook].works:
                return
        for outlook, evaluation in found.items():
            outlook.take(evaluation)
        self.record()
        self._run.begin("Planning for the mean future")

    def _first_visits(self, lead: Plan | None, step: Step | None) -> None:
        self._run.begin("Planning each future")
        visits = {}
        for each in self.outlooks:
            start = None if lead is None else each.investment.choices.units(lead)
            held = None if step is None else each.early.held(step)
            visits[each] = {"start": start, "held": held, "alone": True}
        found = self._visit(visits, _FOR_FIRST_VISITS, step)
        said = {each: in_its_future(each.name, own.reason) for each, own in found.items() if own.reason}
        if without := [each for each, own in found.items() if own.has_no_plan]:
            raise NoPlan(" ".join(said.get(each, "") for each in without))
        self.failures += said.values()
        self._raise_bound()

    def _probe(self) -> None:
        """A future's own step comes last, since its cuts there are good already."""
        steps = [step for step in dict.fromkeys(each.own_step for each in self.outlooks) if step is not None]
        asked: dict[Outlook, list[Step]] = {}
        for each in (each for each in self.outlooks if each.own_step is not None):
            others = [step for step in steps if step not in each.costs and each.early.held(step) is not None]
            if others:
                asked[each] = [*others, *(step for step in steps if step == each.own_step)]
        if not asked:
            return
        self._run.begin("Trying each future's first step in the others")
        visits = {
            each: {"start": each.own_units, "probes": list(map(each.early.held, own))} for each, own in asked.items()
        }
        for each, found in self._visit(visits, _FOR_A_VISIT).items():
            each.estimates |= dict(zip(asked[each], found.estimates, strict=False))
        self._raise_bound()

    def _choose(self, number: int) -> None:
        """Among the proposal and the futures' own steps. It is tried if it promises enough."""
        if not (self._has_cuts and any(each.early.decisions for each in self.outlooks)):
            return
        self._run.begin("Choosing the first step")
        joint = Joint(self._run, self.outlooks, self.best, is_guided=True)
        steps = [joint.proposal(self._allowed, number), *(each.own_step for each in self.outlooks)]
        new = [
            step for step in dict.fromkeys(steps) if step is not None and step not in self._proofs and step != self.best
        ]
        *values, to_beat = joint.values([*new, self.best]) if self.best is not None else [*joint.values(new), np.inf]
        gain = (TUNING.step_gain if self.is_proven else TUNING.least_gain) * self._allowed
        is_rough = self.best not in self._proofs
        if new and min(values) < (np.inf if is_rough else to_beat - gain):
            self._hold(new[int(np.argmin(values))], 0)

    def _prove(self, number: int) -> None:
        if number and self.best is not None and not self.is_proven:
            self._hold(self.best, number)
        if self.best is not None and self._has_cuts and not self.is_proven:
            self._price(self.best, number)
        for _ in range(TUNING.enumerated * (number or self.best is None)):
            if self.is_proven or not self._has_cuts:
                return
            self._run.begin("Proving the bound")
            cutoff = self.objective - (1.0 - 1e-6) * self._allowed
            nodes = TUNING.proof_nodes * 2 ** min(number, 12)
            answer, step = Joint(self._run, self.outlooks, self.best).branch(cutoff, self._allowed, nodes)
            self._bound = max(self._bound, min(answer.bound, cutoff) if answer.bound < np.inf else -np.inf)
            self.record()
            is_optimum = self.best is None or answer.cost - answer.bound <= 2 * TUNING.proposal_gap * self._allowed
            if step is None or self.is_proven or not is_optimum or self._proofs.get(step, 0) > number:
                return
            self._hold(step, number + 1)

    def _hold(self, step: Step, rounds: int) -> None:
        self._run.begin("Planning each future after the first step")
        visits = {}
        for each in self.outlooks:
            near = each.plans.get(step) or (None if self.best is None else each.plans[self.best])
            start = each.own_units if near is None else each.investment.choices.units(near.plan)
            held = each.early.held(step)
            if held is not None and (rounds or step not in each.plans):
                visits[each] = {"start": start, "held": held, "best": each.plans.get(step), "rounds": rounds}
        self._visit(visits, _FOR_A_VISIT, step)
        self._proofs[step] = rounds
        self._raise_bound()

    def _price(self, step: Step, number: int) -> None:
        self._run.begin("Proving the bound in each future")
        priced = zip(self.outlooks, Joint(self._run, self.outlooks, self.best).prices(), strict=True)
        visits = {
            each: {"start": None, "prices": prices, "best": each.plans[step], "rounds": number}
            for each, prices in priced
            if prices is not None
        }
        self._visit(visits, _FOR_A_VISIT)
        self._raise_bound()

    def _raise_bound(self) -> None:
        floors = [-np.inf if each.own_bound is None else each.own_bound for each in self.outlooks]
        if np.isfinite(floors).all():
            shares = [each.probability for each in self.outlooks]
            self._bound = max(self._bound, objective_of(floors, shares, self._run.case.settings.risk_aversion))
        self.record()
        if self._has_cuts and not self.is_proven:
            self._run.begin("Proving the bound")
            self._bound = max(self._bound, Joint(self._run, self.outlooks, self.best).bound())
            self.record()

    def _visit(
        self, wanted: Mapping[Outlook, Mapping[str, Any]], share: float, step: Step | None = None
    ) -> dict[Outlook, Found]:
        """`step` is the one that they hold. A visit whose process is lost is paid by this one."""
        waves = math.ceil(len(wanted) / self._runner.width)
        seconds = share * self._run.clock.seconds_left() / max(waves, 1)
        visits = {
            Visit(
                each.case.with_settings(time_limit_s=seconds), self._year, self._threads, each.knowledge, **what
            ): each
            for each, what in wanted.items()
        }
        answers = {}
        for ran in self._runner.run(pay, list(visits)):
            outlook = visits[ran.task]
            found = answers[outlook] = ran.result or pay(ran.task)
            outlook.learn(found)
            self.lacked_time |= found.lacked_time
            self._run.work.update(found.work)
            if step is not None and found.is_barred:
                outlook.costs[step] = np.inf
        if step is not None:
            self._proofs.setdefault(step, 0)
        return {each: answers[each] for each in wanted}

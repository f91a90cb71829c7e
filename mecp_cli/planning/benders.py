"""The default method: the paper's two steps, linked by cuts, with the plan checked on the whole year."""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.lumps import lumpy
from mecp_cli.models.rules import keeps_rules
from mecp_cli.models.tidy import Fuss, in_fewer_units
from mecp_cli.plan.outcome import PROMISED_ERROR, Status
from mecp_cli.planning import reasons
from mecp_cli.planning.calibration import Calibration
from mecp_cli.planning.designer import Designer
from mecp_cli.planning.diagnosis import diagnose
from mecp_cli.planning.evaluation import Evaluator
from mecp_cli.planning.investor import Investor, NoPlan, Unbounded
from mecp_cli.planning.run import Ending, Run
from mecp_cli.planning.trial import Candidate, Trial
from mecp_cli.planning.warm import WarmStart, carried_over
from mecp_cli.weeks.grouping import first_grouping, with_split

_GAP_NOISE = 1e-6
_SKETCH_GAP = 0.05
# Shares of the target gap: left open by the fractional plan, by a proposal, and good enough to stop proposing.
_FRACTIONAL_SHARE, _PROPOSAL_SHARE, _GOOD_SHARE = 0.12, 0.05, 0.7
# Times the target: a gap that a short proof usually closes, and one that another plan is likelier to close.
_WITHIN_REACH, _OUT_OF_REACH = 1.12, 1.3
_PATIENCE_WEEKS, _PATIENCE_ROUNDS = 1500, 30


class Benders:
    """`_best` is the best plan on the present weeks. `_proven` is the last that passed the replay, on any weeks."""

    def __init__(self, run: Run, evaluator: Evaluator, warm: WarmStart | None = None) -> None:
        self._run, self._case, self._evaluator = run, run.case, evaluator
        self._target = max(run.case.settings.target_gap, _GAP_NOISE)
        grouping, kept = (warm.grouping, carried_over(run.case, warm)) if warm else (first_grouping(run.case), [])
        self._investor = Investor(run, grouping, kept)
        self._designer = Designer(run, self._investor)
        self._trial = Trial(run, evaluator, self._investor, self._designer)
        self._best: Candidate | None = None
        self._proven: Candidate | None = None
        self._last_units: Array | None = None
        self._inherited: Array | None = self._investor.purchases.units(warm.plan) if warm else None
        self._proposals = 0
        self._examined: set[bytes] = set()

    def solve(self) -> Ending:
        while True:
            try:
                return self._ending(self._search())
            except Unbounded as error:
                return Ending("no_plan", reason=reasons.unbounded(self._case, error.technology))
            except NoPlan:
                if self._proven is not None:
                    return self._ending("stalled")
                if reason := self._why_no_plan():
                    return Ending("no_plan", reason=reason)

    def interrupted(self) -> Ending:
        best = self._proven or self._best
        return (
            Ending("interrupted", best.solution, best.known_bound)
            if best
            else Ending("not_found", reason=reasons.STOPPED)
        )

    def warm_start(self) -> WarmStart | None:
        investor, best = self._investor, self._proven
        return WarmStart(investor.grouping, best.solution.plan, tuple(investor.kept_values(1))) if best else None

    def _why_no_plan(self) -> str | None:
        """None where the fault lay with scaled weeks that are harder than any real one; they are then split."""
        found, grouping = diagnose(self._run, self._investor.weeks), self._investor.grouping
        for group in grouping if found.only_scaled_weeks else ():
            grouping = with_split(self._case, grouping, group) if len(group.members) > 1 else grouping
        if self._investor.regroup(grouping):
            return None
        return found.reason or (reasons.unrunnable(self._trial.failed) if self._trial.failed else reasons.CONFLICT)

    def _ending(self, status: Status) -> Ending:
        if (best := self._proven) is None:
            why, failed = reasons.OUT_OF_TIME if status == "time_limit" else reasons.NO_PROGRESS, self._trial.failed
            return Ending("not_found", reason=f"{why} {reasons.unrunnable(failed)}" if failed else why)
        if abs(best.week_error) > PROMISED_ERROR:
            self._run.warnings.append(reasons.weeks_off(best.week_error))
        return Ending("solved" if best.gap <= self._target else status, best.solution, best.known_bound)

    @property
    def _allowed(self) -> float:
        """The target gap in money."""
        return self._target * self._scale

    @property
    def _scale(self) -> float:
        point = self._investor.point
        return max(abs(self._best.cost if self._best else point.cost if point else 0.0), 1.0)

    @property
    def _hurried(self) -> bool:
        """Whether only the time to finish one plan is left."""
        weeks = self._case.settings.years * (52 + (0 if self._best else 8 * len(self._investor.weeks)))
        return self._run.seconds_left < min(self._run.seconds_a_week * weeks, 0.7 * self._case.settings.time_limit_s)

    @property
    def _has_lumps(self) -> bool:
        x = self._investor.last_x
        return x is not None and bool(lumpy(self._investor.purchases, x, self._fuss(self._target)))

    def _fuss(self, gap: float) -> Fuss:
        assert self._investor.point is not None
        return Fuss.within(gap, self._investor.purchases, self._investor.point)

    def _record(self, cost: float | None = None) -> None:
        best, bound = self._best, self._investor.bound
        if best and best.evaluation.weeks != self._investor.weeks:
            best = self._best = None
        if best:
            bound = best.bound = min(bound, best.cost)
        self._run.record(cost, best.cost if best else None, bound if np.isfinite(bound) else None)

    def _search(self) -> Status:
        """Each pass finds the best plan for the present weeks and replays it, which may change the weeks."""
        if not self._run.iterations and self._inherited is not None:
            self._investor.start_at(self._inherited)
        elif not self._run.iterations:
            self._choose_weeks()
        for _ in range(2 * 52):
            weeks = self._investor.weeks
            status, best = self._close_gap(), self._best
            if best and self._trial.replay(best):
                self._proven = best
                finished = self._hurried or not self._trial.recalibrate(best)
                self._record()
                if finished:
                    return status
            elif best:
                self._best = None
                self._record()
            elif weeks == self._investor.weeks:
                return status
            if self._run.seconds_left < (0.0 if self._proven else -self._run.grace_s):
                return "time_limit"
        return "stalled"

    def _choose_weeks(self) -> None:
        """Sketch a plan, and fit the weeks to what that plan costs over the whole year."""
        investor = self._investor
        if all(len(group.members) == 1 for group in investor.grouping):
            return
        self._converge(max(_SKETCH_GAP, self._target))
        if self._hurried:
            return
        self._run.begin("Choosing the weeks")
        sketch = self._designer.propose(self._fuss(0.01), 0.005 * self._scale, 0.0, None, check=False)
        if sketch is not None:
            plan = investor.purchases.plan(sketch)
            calibration = Calibration(self._run, self._trial.replayer, plan, investor.grouping, minimum_loads=False)
            investor.regroup(calibration.improved(investor.grouping, self._scale, repick=True))
        self._record()

    def _converge(self, gap: float) -> None:
        self._run.begin("Raising the lower bound")
        for rounds, _ in enumerate(self._investor.converge(gap)):
            self._record()
            if self._run.seconds_left < -self._run.grace_s or (self._hurried and rounds >= 8):
                break
            self._run.begin("Raising the lower bound")

    def _close_gap(self) -> Status:
        """Work on the present weeks until the target is met, nothing moves, time is short, or the weeks change."""
        investor, weeks = self._investor, self._investor.weeks
        if investor.is_rough:
            self._examined.clear()
            self._converge(_FRACTIONAL_SHARE * self._target)
        last_gap, idle_rounds, idle_since = np.inf, 0, 0
        while True:
            moved = self._improve(self._best) if self._best else self._first_plan()
            best = self._best
            if best and best.gap <= self._target:
                return "solved"
            if self._hurried if best else self._run.seconds_left < -self._run.grace_s:
                return "time_limit"
            if best and best.gap - self._target < 0.9 * (last_gap - self._target):
                last_gap, idle_rounds, idle_since = best.gap, 0, self._run.weeks_solved
                continue
            idle_rounds += 1
            tired = best and idle_rounds > 2 and self._run.weeks_solved - idle_since > _PATIENCE_WEEKS
            if weeks != investor.weeks or not moved or tired or idle_rounds > _PATIENCE_ROUNDS:
                return "stalled"

    def _first_plan(self) -> bool:
        """False if there is nothing new to try."""
        designer = self._designer
        if self._inherit():
            return True
        units = self._propose(self._last_units)
        if units is None and (designer.at_least or designer.co2_margin_kg.any()):
            self._trial.tried_variants |= {variant for variant, _ in designer.at_least}
            designer.at_least.clear()
            designer.co2_margin_kg *= 0.5
            return True
        if units is None or units.tobytes() in self._examined:
            units = self._investor.prove(None, np.inf, _PROPOSAL_SHARE * self._allowed)
        return units is not None and self._examine(units)

    def _inherit(self) -> bool:
        """Try the similar run's plan, once, if the cuts give it a chance and it works here."""
        investor, units = self._investor, self._inherited
        if units is None or self._proposals or self._last_units is not None:
            return False
        if investor.estimate(units) > investor.bound + self._allowed:
            return False
        if not keeps_rules(self._case, investor.purchases, units):
            return False
        self._run.begin("Scheduling the weeks")
        return self._evaluator.evaluate(investor.purchases.plan(units), investor.weeks).works and self._examine(units)

    def _propose(self, start: Array | None, like: Array | None = None, rival: Candidate | None = None) -> Array | None:
        self._run.begin("Choosing whole units")
        self._proposals += 1
        fuss = self._fuss(self._target * (0.5 if self._best else 1.0))
        gap = self._allowed * (1.0 if self._hurried else _PROPOSAL_SHARE)
        good = np.inf if self._hurried else self._investor.bound + _GOOD_SHARE * self._allowed
        to_beat = None
        if rival and not self._investor.is_small:
            to_beat = rival.units, rival.cost - rival.evaluation.over_relaxed
        units = self._designer.propose(fuss, gap, good, start, like=like, rival=to_beat)
        self._record()
        return units

    def _improve(self, best: Candidate) -> bool:
        """Better schedules, a higher bound or a better plan, whichever is next. False if none of them moved."""
        investor = self._investor
        if best.gap > self._target and self._wants_another_plan(best):
            if (units := self._propose(None, rival=best)) is not None:
                self._examine(units)
            return True
        before = investor.bound, best.cost, len(self._examined), len(investor.seen) * (not investor.is_small)
        self._run.begin("Closing the gap")
        self._trial.refine(best, (0.1 if investor.is_small else 0.4) * self._allowed)
        suggestion = None
        for _ in range(1 if investor.is_small else 3):
            best.bound = investor.bound
            if best.gap > self._target and not self._hurried:
                enough = best.cost - 0.999 * self._allowed
                suggestion = investor.prove(best.units, enough, _PROPOSAL_SHARE * self._allowed, self._has_lumps)
                self._record()
            if best.gap > _OUT_OF_REACH * self._target and self._proposals <= 1:
                break
        self._record()
        if best.gap > self._target and not self._hurried:
            self._better_plan(best, suggestion)
        after = investor.bound, best.cost, len(self._examined), len(investor.seen) * (not investor.is_small)
        return self._best is not best or before != after

    def _wants_another_plan(self, best: Candidate) -> bool:
        """Whether a new proposal promises more than raising the bound, which pays only where there are lumps."""
        if not self._proposals:  # the plan is inherited
            return best.gap > self._target * (_WITHIN_REACH if self._has_lumps else 1.0)
        return self._proposals == 1 and not self._investor.is_small and not self._has_lumps

    def _better_plan(self, best: Candidate, suggestion: Array | None) -> None:
        investor, designer = self._investor, self._designer
        if investor.is_small and suggestion is not None:
            self._examine(in_fewer_units(investor.purchases, suggestion))
            if self._best is not best:
                return
        steering = dict(designer.at_least)
        if best.evaluation.over_relaxed > 0.5 * self._allowed:
            self._trial.add_missing_unit(best.evaluation)
        steered = {variant for (variant, y), units in designer.at_least.items() if steering.get((variant, y)) != units}
        units = None
        if steered:
            units = self._propose(best.units)
        elif not investor.is_small:
            near = best.gap <= _OUT_OF_REACH * self._target and self._proposals % 2
            units = self._propose(None, best.units if near else suggestion, best)
        if units is not None:
            self._examine(units)
        if self._best is best:
            self._trial.tried_variants |= steered
            designer.at_least = steering

    def _examine(self, units: Array) -> bool:
        """Schedule a plan, and keep it if it is the best. False if it is not new."""
        investor, best = self._investor, self._best
        if units.tobytes() in self._examined:
            return False
        self._examined.add(units.tobytes())
        candidate = self._trial.schedule(units)
        if best is None:
            self._last_units = units
        if candidate is not None:
            few_weeks = candidate.evaluation.has_few_weeks
            if few_weeks or (investor.is_small and best is not None):
                self._trial.refine(candidate, 0.1 * self._allowed)
            if best is None or self._beats(candidate, best):
                self._best, self._last_units = candidate, units
        self._record(candidate.cost if candidate else None)
        return True

    def _beats(self, candidate: Candidate, best: Candidate) -> bool:
        fuss, purchases = self._fuss(0.1 * self._target), self._investor.purchases
        fussier = fuss.of(purchases, candidate.units) - fuss.of(purchases, best.units)
        return candidate.gap <= self._target or best.cost - candidate.cost > max(fussier, 0.0)

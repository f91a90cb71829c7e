"""The default method: the paper's two steps, linked by cuts, with every plan checked on the whole year."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.tidy import FEW_OFFERS, Fuss
from mecp_cli.models.whole_units import Lesson
from mecp_cli.plan.outcome import Solution, Status, relative_gap
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.calibration import PROMISED_ERROR, Calibration, with_failing_weeks
from mecp_cli.planning.diagnosis import diagnose
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.investor import Investor, KeptValues, NoPlan, Unbounded
from mecp_cli.planning.probing import probe
from mecp_cli.planning.repair import missing_unit
from mecp_cli.planning.replay import Replayer, YearReplay, over_cap_kg, summary
from mecp_cli.planning.run import Ending, Run
from mecp_cli.weeks.grouping import Grouping, first_grouping, with_own_week, with_split

GAP_NOISE = 1e-6
_SKETCH_GAP = 0.03
_FRACTIONAL_SHARE, _PLAN_SHARE = 0.15, 0.06
_PROOF_NODES = 300
_PATIENCE_WEEKS, _PATIENCE_ROUNDS = 1200, 30
_GRACE_S = 20.0


@dataclass(frozen=True, eq=False)
class WarmStart:
    """What a finished run can pass to a similar one. All of it is checked again there."""

    grouping: Grouping
    plan: Plan
    values: tuple[KeptValues, ...]


@dataclass(eq=False)
class _Best:
    """A plan that works, with the bound of the weeks it was costed on."""

    units: Array
    evaluation: Evaluation
    solution: Solution
    bound: float

    @property
    def gap(self) -> float:
        return relative_gap(self.solution.present_cost, self.bound)

    @property
    def week_error(self) -> float:
        replay = self.solution.replay
        assert replay is not None
        return (self.solution.present_cost - replay.present_cost) / max(abs(replay.present_cost), 1e-6)


class Benders:
    def __init__(self, run: Run, warm: WarmStart | None = None) -> None:
        self._run, self._case, self._warm = run, run.case, warm
        self._target = max(run.case.settings.target_gap, GAP_NOISE)
        self._evaluator, self._replayer = Evaluator(run), Replayer(run)
        self._best: _Best | None = None
        self._unchecked: _Best | None = None
        self._failed: Evaluation | None = None
        self._examined: set[bytes] = set()
        self._tried_units: set[str] = set()
        self._investor = Investor(run, warm.grouping if warm else first_grouping(run.case), warm.values if warm else ())

    def solve(self) -> Ending:
        while True:
            try:
                return self._ending(self._search())
            except Unbounded as error:
                return Ending("no_plan", reason=reasons.unbounded(self._case, error.technology))
            except NoPlan:
                if self._best is not None:
                    return self._ending("stalled")
                found = diagnose(self._run, self._investor.weeks)
                clusters = [group for group in self._investor.grouping if len(group.members) > 1]
                if not (found.only_scaled_weeks and clusters):
                    failed = reasons.unrunnable(self._failed) if self._failed else reasons.CONFLICT
                    return Ending("no_plan", reason=found.reason or failed)
                grouping = self._investor.grouping
                for group in clusters:
                    grouping = with_split(self._case, grouping, group)
                self._regroup(grouping)

    def interrupted(self) -> Ending:
        best = self._best or self._unchecked
        return Ending("interrupted", best.solution, best.bound) if best else Ending("not_found", reason=reasons.STOPPED)

    def warm_start(self) -> WarmStart | None:
        investor, best = self._investor, self._best
        return WarmStart(investor.grouping, best.solution.plan, tuple(investor.kept_values())) if best else None

    def _ending(self, status: Status) -> Ending:
        if (best := self._best) is None:
            why = reasons.OUT_OF_TIME if status == "time_limit" else reasons.NO_PROGRESS
            return Ending("not_found", reason=f"{why} {reasons.unrunnable(self._failed)}" if self._failed else why)
        if abs(best.week_error) > PROMISED_ERROR:
            self._run.warnings.append(reasons.weeks_off(best.week_error))
        return Ending("solved" if best.gap <= self._target else status, best.solution, best.bound)

    @property
    def _current(self) -> _Best | None:
        """The best plan, if it was costed on the present weeks."""
        return self._best if self._best and self._best.evaluation.weeks == self._investor.weeks else None

    @property
    def _scale(self) -> float:
        return max(abs(self._current.solution.present_cost if self._current else self._investor.bound), 1.0)

    @property
    def _hurried(self) -> bool:
        """Whether only the time to cost and replay one plan is left."""
        weeks = self._case.settings.years * (52 + 6 * len(self._investor.weeks))
        return self._run.seconds_left < min(self._run.seconds_a_week * weeks, 0.6 * self._case.settings.time_limit_s)

    def _record(self, cost: float | None = None) -> None:
        if best := self._current:
            best.bound = min(self._investor.bound, best.solution.present_cost)
        bound = best.bound if best else self._investor.bound
        self._run.record(cost, best.solution.present_cost if best else None, bound if np.isfinite(bound) else None)

    def _search(self) -> Status:
        if self._warm is None and self._investor.point is None:
            self._choose_weeks()
        last_gap, idle_rounds, idle_since = np.inf, 0, 0
        while True:
            if self._investor.point is None or not self._examined:
                self._converge(_FRACTIONAL_SHARE * self._target)
            weeks, moved = self._investor.weeks, self._step()
            best = self._current
            if best and best.gap <= self._target:
                return "solved"
            if self._run.seconds_left < (0.0 if self._best else -_GRACE_S) or (self._best and self._hurried):
                return "time_limit"
            if weeks != self._investor.weeks or (best and best.gap < 0.95 * last_gap):
                last_gap, idle_rounds, idle_since = best.gap if best else np.inf, 0, self._run.weeks_solved
                continue
            idle_rounds += 1
            tired = best and idle_rounds >= 2 and self._run.weeks_solved - idle_since > _PATIENCE_WEEKS
            if not moved or tired or idle_rounds > _PATIENCE_ROUNDS:
                return "stalled"

    def _converge(self, gap: float) -> None:
        self._run.begin("Raising the lower bound")
        for rounds, _ in enumerate(self._investor.converge(gap)):
            self._record()
            if self._hurried and rounds >= 3:
                break
            self._run.begin("Raising the lower bound")

    def _choose_weeks(self) -> None:
        """Sketch a plan, and fit the weeks to what that plan costs over the whole year."""
        investor = self._investor
        if all(len(group.members) == 1 for group in investor.grouping):
            return
        self._converge(max(_SKETCH_GAP, self._target))
        self._run.begin("Choosing the weeks")
        sketch = investor.propose(Fuss.within(0.01, self._scale), 0.005 * self._scale, None, check=False)
        if sketch is not None:
            calibration = Calibration(self._run, self._replayer, investor.purchases.plan(sketch), investor.grouping)
            self._regroup(calibration.improved(investor.grouping, self._scale, repick=True))
        self._record()

    def _regroup(self, grouping: Grouping) -> bool:
        if grouping == self._investor.grouping:
            return False
        self._investor.regroup(grouping)
        self._examined.clear()
        return True

    def _step(self) -> bool:
        """Examine one new plan or raise the bound. False if neither could be done."""
        investor, best = self._investor, self._current
        if best is None:
            return self._first_plan()
        before = investor.bound, best.solution.present_cost, len(self._examined)
        self._run.begin("Closing the gap")
        self._tighten_schedules(best)
        suggestion = None
        if best.gap > self._target:
            enough = best.solution.present_cost - 0.999 * self._target * self._scale
            slack = best.solution.present_cost - enough - best.evaluation.over_relaxed
            nodes = _PROOF_NODES * (1 + len(self._examined))
            suggestion = investor.prove(best.units, enough, max(slack, 0.1 * self._target * self._scale), nodes)
        self._record()
        if best.gap > self._target and not self._hurried:
            self._better_plan(best, suggestion)
        now = self._current
        return now is not best or before != (investor.bound, best.solution.present_cost, len(self._examined))

    def _first_plan(self) -> bool:
        investor = self._investor
        known = self._best or self._unchecked
        start = known.units if known else investor.purchases.units(self._warm.plan) if self._warm else None
        units = self._propose(start)
        if units is None and (investor.at_least or investor.co2_margin_kg.any()):
            self._tried_units |= {variant for variant, _ in investor.at_least}
            investor.at_least.clear()
            investor.co2_margin_kg *= 0.5
            return True
        if units is None or units.tobytes() in self._examined:
            units = investor.prove(None, np.inf, _PLAN_SHARE * self._target * self._scale, _PROOF_NODES)
        return units is not None and self._examine(units)

    def _propose(self, start: Array | None, tidiness: float = 1.0) -> Array | None:
        self._run.begin("Choosing whole units")
        fuss = Fuss.within(tidiness * self._target, self._scale)
        gap = (1.0 if self._hurried else _PLAN_SHARE) * self._target * self._scale
        units = self._investor.propose(fuss, gap, start)
        self._record()
        return units

    def _better_plan(self, best: _Best, suggestion: Array | None) -> None:
        investor = self._investor
        if suggestion is not None:
            if len(investor.purchases) <= FEW_OFFERS:
                if self._examine(investor.tidied(suggestion)) and self._current is not best:
                    return
            else:
                investor.extra_offers |= suggestion > 0
                probe(self._run, investor.master, suggestion, investor.master.years, reach=0, traces=True)
        steering = dict(investor.at_least)
        if best.evaluation.over_relaxed > 0.5 * self._target * self._scale:
            investor.require(missing_unit(self._run, investor.purchases, best.evaluation, self._tried_units))
        units = self._propose(best.units, tidiness=0.5)
        if units is not None:
            self._examine(units)
        if self._current is best and investor.at_least != steering:
            self._tried_units |= {
                variant for (variant, y), n in investor.at_least.items() if steering.get((variant, y)) != n
            }
            investor.at_least = steering

    def _tighten_schedules(self, best: _Best) -> None:
        evaluation = self._refined(best.units, best.evaluation)
        if evaluation.cost < best.evaluation.cost:
            best.solution = replace(evaluation.solution(), replay=best.solution.replay)
        best.evaluation = evaluation
        self._record()

    def _refined(self, units: Array, evaluation: Evaluation) -> Evaluation:
        """Better schedules from the MILP solver, where they matter; what it proves becomes a lesson."""
        investor = self._investor
        few = len(investor.purchases) <= FEW_OFFERS
        evaluation = self._evaluator.refine(evaluation, (0.1 if few else 0.4) * self._target * self._scale)
        for y in investor.master.years if few else ():
            results = evaluation.of_year(y)
            bound, relaxed = sum(r.bound for r in results), sum(r.relaxed_cost for r in results)
            if bound - relaxed > 0.02 * self._target * abs(relaxed) + 1e-6:
                investor.learn(Lesson(y, units, bound))
        return evaluation

    def _examine(self, units: Array) -> bool:
        """Cost a plan on real schedules and replay it. It becomes the best, or teaches why not. False if it is not new."""
        if units.tobytes() in self._examined:
            return False
        self._examined.add(units.tobytes())
        investor, plan = self._investor, self._investor.purchases.plan(units)
        self._run.begin("Checking the hardest years")
        hardest = self._replayer.years(
            [self._replayer.job(plan, investor.weeks, y) for y in investor.hardest_years(units)]
        )
        if self._regroup(with_failing_weeks(self._run, investor.grouping, hardest)):
            self._record()
            return True

        self._run.begin("Scheduling the weeks")
        evaluation = self._evaluator.evaluate(plan, investor.weeks)
        if not evaluation.works:
            self._mend(units, evaluation)
            self._record()
            return True
        if len(investor.purchases) <= FEW_OFFERS:
            probe(self._run, investor.master, units, investor.master.years, reach=0, traces=False)
            evaluation = self._refined(units, evaluation)
        candidate = _Best(units, evaluation, evaluation.solution(), investor.bound)
        self._record(candidate.solution.present_cost)
        if self._is_better(candidate):
            self._unchecked = candidate
            self._replay(candidate)
        return True

    def _is_better(self, candidate: _Best) -> bool:
        if (best := self._current) is None:
            return True
        fuss, purchases = Fuss.within(0.5 * self._target, self._scale), self._investor.purchases
        saving = best.solution.present_cost - candidate.solution.present_cost
        fussier = fuss.of(purchases, candidate.units) - fuss.of(purchases, best.units)
        return candidate.gap <= self._target or saving > max(fussier, 0.0) + 0.02 * self._target * self._scale

    def _mend(self, units: Array, evaluation: Evaluation) -> None:
        investor, self._failed = self._investor, evaluation
        unexplained = False
        for job, result in evaluation.parts:
            y, first = job.period.y, investor.weeks.index(job.period.weeks[0])
            for w, values in enumerate(result.proof or (), first):
                investor.master.add(y, w, values, wanted=True)
            if result.bound == np.inf and (result.proof is None or len(investor.purchases) <= FEW_OFFERS):
                investor.learn(Lesson(y, units, np.inf))
            if result.over_cap_kg:
                investor.widen_margin(y, result.over_cap_kg)
            unexplained |= not result.works and not result.over_cap_kg
        if unexplained and len(investor.purchases):
            investor.require(missing_unit(self._run, investor.purchases, evaluation, self._tried_units))

    def _replay(self, candidate: _Best) -> None:
        investor = self._investor
        self._run.begin("Replaying every hour")
        years = self._replayer.all_years(candidate.evaluation)
        replay = summary(self._case, candidate.solution.plan, years)
        if replay.shortfalls or replay.years_over_cap:
            self._unchecked = None
            self._regroup(self._for_the_cap(with_failing_weeks(self._run, investor.grouping, years), years))
        else:
            candidate.solution = replace(candidate.solution, replay=replay)
            self._best = candidate
            if abs(candidate.week_error) > PROMISED_ERROR and not self._hurried:
                self._recalibrate(candidate, replay.present_cost)
        self._record()

    def _for_the_cap(self, grouping: Grouping, years: dict[int, YearReplay]) -> Grouping:
        """Plan for a little less than a cap that the whole year broke; if it broke it by much, add the block to blame."""
        blame = np.zeros(52)
        for y, year in years.items():
            if (excess := over_cap_kg(self._case, y, year.totals)) and not self._investor.widen_margin(y, excess):
                for group in grouping:
                    blocks = list(group.members)
                    blame[blocks] += (year.co2_kg[blocks] - year.co2_kg[blocks].min() + 1e-9) * (len(blocks) > 1)
        return with_own_week(self._case, grouping, int(blame.argmax())) if blame.any() else grouping

    def _recalibrate(self, best: _Best, replayed_cost: float) -> None:
        grouping = self._investor.grouping
        calibration = Calibration(self._run, self._replayer, best.solution.plan, grouping)
        # Minimum loads are in the weeks and not in the replay. No choice of weeks should hide what they cost.
        error = best.solution.present_cost - best.evaluation.over_relaxed - replayed_cost
        if abs(error) > 0.5 * PROMISED_ERROR * self._scale:
            bias = error - calibration.error(grouping)
            self._regroup(calibration.improved(grouping, self._scale, bias=bias, repick=False))

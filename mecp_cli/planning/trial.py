"""Tests a proposed plan: real schedules, then every hour of the year. A failure teaches the next proposal."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.whole_units import Lesson
from mecp_cli.plan.outcome import PROMISED_ERROR, Solution, relative_gap
from mecp_cli.planning.apart import over_cap_kg
from mecp_cli.planning.calibration import Calibration, with_failing_weeks
from mecp_cli.planning.designer import Designer
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.investor import Investor
from mecp_cli.planning.repair import missing_unit
from mecp_cli.planning.replay import Replayer, YearReplay, minimum_loads_matter, summary
from mecp_cli.planning.run import Run
from mecp_cli.weeks.grouping import Grouping, with_own_week
from mecp_cli.weeks.week import BLOCKS


@dataclass(eq=False)
class Candidate:
    """A plan that works in the representative weeks, with the bound of those weeks."""

    units: Array
    evaluation: Evaluation
    solution: Solution
    bound: float

    @property
    def cost(self) -> float:
        return self.solution.present_cost

    @property
    def known_bound(self) -> float | None:
        return self.bound if np.isfinite(self.bound) else None

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)

    @property
    def week_error(self) -> float:
        return self.solution.week_error or 0.0


class Trial:
    """Any method here may change the investor's weeks. `failed` is the last plan that could not be scheduled."""

    def __init__(self, run: Run, evaluator: Evaluator, investor: Investor, designer: Designer) -> None:
        self._run, self._investor, self._designer = run, investor, designer
        self._evaluator, self.replayer = evaluator, Replayer(run)
        self.failed: Evaluation | None = None
        self.tried_variants: set[str] = set()
        self._week_errors = [np.inf, np.inf]

    def schedule(self, units: Array) -> Candidate | None:
        investor, plan = self._investor, self._investor.purchases.plan(units)
        self._run.begin("Checking the hardest years")
        hardest = self._hardest_years(units)
        if self._evaluator.evaluate(plan, investor.weeks, hardest).works:
            replayed = self.replayer.years([self.replayer.job(plan, investor.weeks, y) for y in hardest])
            if investor.regroup(with_failing_weeks(self._run, investor.grouping, replayed)):
                return None
        self._run.begin("Scheduling the weeks")
        evaluation = self._evaluator.evaluate(plan, investor.weeks)
        if not evaluation.works:
            self._learn_from_failure(units, evaluation)
            return None
        if investor.is_small and not investor.has_probed(units):
            investor.probe_plan(units)
        return Candidate(units, evaluation, evaluation.solution(), investor.bound)

    def refine(self, candidate: Candidate, enough: float) -> None:
        """Better schedules from the MILP solver. In a small problem, what that proves becomes a lesson."""
        investor, evaluation = self._investor, self._evaluator.refine(candidate.evaluation, enough)
        if evaluation.cost < candidate.evaluation.cost:
            candidate.solution = replace(evaluation.solution(), replay=candidate.solution.replay)
        candidate.evaluation = evaluation
        for y in investor.master.years if investor.is_small else ():
            results = evaluation.of_year(y)
            bound, relaxed = sum(result.bound for result in results), sum(result.relaxed_cost for result in results)
            if bound - relaxed > 1e-7 * abs(relaxed) + 1e-6:
                investor.learn(Lesson(y, candidate.units, bound))

    def add_missing_unit(self, evaluation: Evaluation) -> None:
        if len(self._investor.purchases):
            self._designer.require(missing_unit(self._run, self._investor.purchases, evaluation, self.tried_variants))

    def replay(self, candidate: Candidate) -> bool:
        """Whether the plan serves every hour within the caps. If so the replay is added to its solution."""
        self._run.begin("Replaying every hour")
        years = self.replayer.all_years(candidate.evaluation)
        replay = summary(self._run.case, candidate.solution.plan, years)
        if replay.shortfalls or replay.years_over_cap:
            self._investor.regroup(
                self._for_the_cap(with_failing_weeks(self._run, self._investor.grouping, years), years)
            )
            return False
        candidate.solution = replace(candidate.solution, replay=replay)
        return True

    def recalibrate(self, candidate: Candidate) -> bool:
        """Add weeks if they misjudge the replayed plan. False if the weeks stay."""
        grouping, replay = self._investor.grouping, candidate.solution.replay
        assert replay is not None
        # Where minimum loads are in the weeks and not in the replay, no choice of weeks should hide what they cost.
        kept = minimum_loads_matter(candidate.evaluation)
        error = candidate.cost - (0.0 if kept else candidate.evaluation.over_relaxed) - replay.present_cost
        if abs(candidate.week_error) <= PROMISED_ERROR or abs(error) <= PROMISED_ERROR / 3 * abs(candidate.cost):
            return False
        if abs(candidate.week_error) > 0.9 * self._week_errors[-2]:  # two changes of weeks have not helped
            return False
        self._week_errors.append(abs(candidate.week_error))
        self._run.begin("Choosing the weeks")
        calibration = Calibration(self._run, self.replayer, candidate.solution.plan, grouping, kept)
        bias = error - calibration.error(grouping)
        return self._investor.regroup(calibration.improved(grouping, candidate.cost, bias=bias, repick=kept))

    def _hardest_years(self, units: Array) -> list[int]:
        """The last year and the eve of the largest later purchase: plant is then at its oldest."""
        purchases = self._investor.purchases
        spent = np.bincount(purchases.y, units * purchases.price, self._run.case.settings.years)
        return sorted({len(spent) - 1, int(spent[1:].argmax()) if len(spent) > 1 else 0})

    def _learn_from_failure(self, units: Array, evaluation: Evaluation) -> None:
        investor, self.failed = self._investor, evaluation
        lacks_a_unit = False
        for job, result in evaluation.parts:
            y, first = job.period.y, investor.weeks.index(job.period.weeks[0])
            for w, values in enumerate(result.proof or (), first):
                investor.master.add(y, w, values, wanted=True)
            if result.bound == np.inf and (result.proof is None or investor.is_small):
                investor.learn(Lesson(y, units, np.inf))
            if not (result.works or (result.over_cap_kg and self._designer.widen_margin(y, result.over_cap_kg))):
                lacks_a_unit = True
        if lacks_a_unit:
            self.add_missing_unit(evaluation)

    def _for_the_cap(self, grouping: Grouping, years: dict[int, YearReplay]) -> Grouping:
        """Plan a little below a cap that the whole year broke; if it broke it by much, add the block to blame."""
        blame = np.zeros(BLOCKS)
        for y, year in years.items():
            if (excess := over_cap_kg(self._run.case, y, year.totals)) and not self._designer.widen_margin(y, excess):
                for blocks in (list(group.members) for group in grouping if len(group.members) > 1):
                    blame[blocks] += year.co2_kg[blocks] - year.co2_kg[blocks].min() + 1e-9
        return with_own_week(self._run.case, grouping, int(blame.argmax())) if blame.any() else grouping

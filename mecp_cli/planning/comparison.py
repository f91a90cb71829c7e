"""Scenarios that can be compared: each has tried the others' plans, and spare time has gone into their ranking."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from mecp_cli.case.inputs import Case
from mecp_cli.case.likeness import runs_alike, technologies_like, why_not_comparable
from mecp_cli.plan.outcome import Outcome, Yardstick, relative_gap
from mecp_cli.plan.plant import purchases, technologies_of
from mecp_cli.planning.finished import Finished, borrowed, is_cheaper
from mecp_cli.planning.run import Extras, Listener
from mecp_cli.planning.scenario import FOR_REPORT, plan_scenario

_PASSES = 2
_TIE = 0.25
"""Of the target gap: scenarios that are closer are left unranked."""
_TO_SPARE = 0.95
_LEAST_SECONDS = 10.0
"""A scenario that is solved may go on for as long again, and this much more."""


class Comparison:
    """`outcomes` are changed in place. A search's time limit may be passed by what the others leave of theirs."""

    def __init__(
        self, outcomes: dict[Case, Outcome], finished: dict[str, Finished], jobs: int | None, listener: Listener | None
    ) -> None:
        self._outcomes = outcomes
        self._finished = finished
        self._plan = partial(plan_scenario, jobs=jobs, listener=listener, finished=finished)
        self._most_seconds = {case: 2.0 * outcome.seconds + _LEAST_SECONDS for case, outcome in outcomes.items()}

    def settle(self) -> None:
        for _ in range(_PASSES):
            for case in sorted(self._searched, key=self._cost):
                gap = self._gap_to_rank(case)
                if gap is not None or self._may_gain_by_others(self._finished[case.name]):
                    self._go_on(case, gap)

    def measure_quotes(self) -> None:
        """Plan the best scenario again with only the technologies of each quote."""
        for case in self._searched:
            outcome = self._outcomes[case]
            best = _best_beside(case, {each: self._cost(each) for each in self._searched}) if _is_quote(case) else None
            if best is None or outcome.solution is None:
                continue
            quoted = (line.variant for line in purchases(outcome.solution.plan))
            wanted = best.technologies & technologies_like(best, quoted)
            alone: Outcome | None = None
            chosen = (line for line in self._finished[best.name].best.plan if line.origin == "chosen")
            if not wanted.issuperset(technologies_of(chosen)):
                narrowed = replace(best, name=f"{best.name}, with the technologies of {case.name}", technologies=wanted)
                alone = self._plan(narrowed, extras=Extras())
            self._outcomes[case] = replace(outcome, yardstick=Yardstick(best.name, alone))

    @property
    def _searched(self) -> list[Case]:
        return [case for case in self._outcomes if case.name in self._finished]

    def _cost(self, case: Case) -> float:
        return self._finished[case.name].best.cost

    def _may_gain_by_others(self, own: Finished) -> bool:
        others = borrowed(own.investment, (each.best for each in self._finished.values() if each is not own))
        new = (each for each in others if each.evaluation is not None or each.units.tobytes() not in own.scheduled)
        return any(is_cheaper(each.least_cost(own.investment, own.master), own.best.cost) for each in new)

    def _gap_to_rank(self, case: Case) -> float | None:
        """The gap at which its bound would clear the cheaper scenarios. None if it does, or if there is no time."""
        outcome = self._outcomes[case]
        target = case.settings.target_gap
        rivals = [each for each in self._searched if why_not_comparable(each, case) is None]
        apart = [relative_gap(self._cost(case), self._cost(each)) for each in rivals if each is not case]
        overlaps = [gap for gap in apart if gap and (outcome.gap is None or gap < outcome.gap)]
        ranked = [_TO_SPARE * gap for gap in overlaps if gap > _TIE * target]
        is_unfinished = outcome.status == "time_limit" and any(self._overlaps(case, each) for each in rivals)
        if outcome.status == "stalled" or not (ranked or is_unfinished) or self._seconds(case) < 1.0:
            return None
        return min([target, *ranked])

    def _overlaps(self, case: Case, other: Case) -> bool:
        """Whether either may be the cheaper."""
        bounds = ((self._outcomes[one].lower_bound, self._cost(two)) for one, two in ((case, other), (other, case)))
        return other is not case and all(bound is None or bound < cost for bound, cost in bounds)

    def _seconds(self, case: Case) -> float:
        """That it may go on for."""
        spare = sum(each.settings.time_limit_s - outcome.seconds for each, outcome in self._outcomes.items())
        outcome = self._outcomes[case]
        if outcome.status != "solved":
            return spare / max(sum(each.status == "time_limit" for each in self._outcomes.values()), 1)
        return min(spare, self._most_seconds[case] - outcome.seconds)

    def _go_on(self, case: Case, gap: float | None) -> None:
        before = self._outcomes[case]
        seconds = max(self._seconds(case), 0.0)
        again = case.with_settings(target_gap=gap or case.settings.target_gap, time_limit_s=seconds)
        self._outcomes[case] = self._plan(again, extras=FOR_REPORT, earlier=before)


def _is_quote(case: Case) -> bool:
    return any(row.price is not None for row in case.existing)


def _best_beside(quote: Case, costs: Mapping[Case, float]) -> Case | None:
    """The cheapest scenario of the same site that chooses its own purchases."""
    alike = [each for each in costs if runs_alike(each, quote) and why_not_comparable(each, quote) is None]
    free = [each for each in alike if each.technologies and not _is_quote(each)]
    return min(free, key=costs.__getitem__, default=None)

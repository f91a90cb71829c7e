"""All subproblems of a scenario, as the decomposition sees them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.benders.problem import Cut, Problem, Subproblem
from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array
from mecp_cli.case.nodes import futures_of
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.invest.investment import Investment
from mecp_cli.model.timeline import excerpt
from mecp_cli.planning.run import Run
from mecp_cli.planning.sample import peak_periods
from mecp_cli.planning.subproblems import Subproblems, YearCut
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week


@dataclass(frozen=True, eq=False)
class Stage:
    """One future on one set of hours. Its years are the subproblems from `first` on, and count by their `weights`."""

    subproblems: Subproblems
    first: int
    weights: Array

    @property
    def numbers(self) -> slice:
        return slice(self.first, self.first + len(self.weights))

    def cut(self, cut: YearCut) -> Cut:
        return Cut(self.first + cut.y, cut.plane.constant, cut.plane.slopes, cut.is_feasibility)


class PlantOracle:
    """Each future has its years on the `year`'s hours, and then those of its outages and peaks."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = stages

    @classmethod
    def of(cls, run: Run, investment: Investment, year: Week) -> "PlantOracle":
        catalogue = investment.offers.catalogue
        stages: list[Stage] = []
        for future in futures_of(investment.case):
            case = future.case
            tests = [Subproblems(run, catalogue, excerpt(case, each.hours_of_year), each) for each in case.outages]
            tests += [Subproblems(run, catalogue, period) for period in peak_periods(case, year) if TUNING.peak_periods]
            for subproblems in (Subproblems(run, catalogue, year), *tests):
                weights = future.probability * running_factors(case.settings) * subproblems.has_costs
                stages.append(Stage(subproblems, len(stages) * len(weights), weights))
        return cls(stages)

    @property
    def years_solved(self) -> int:
        """For their cuts."""
        return sum(len(stage.subproblems.sources.all) for stage in self.stages if stage.subproblems.has_costs)

    def on_sample(self, run: Run, investment: Investment, sample: Week) -> "PlantOracle":
        """The same subproblems with the sample in place of the year. Only its outages and peaks give true cuts."""
        catalogue = investment.offers.catalogue
        stages = list(self.stages)
        for k, stage in enumerate(self.stages):
            if stage.subproblems.has_costs:
                stages[k] = replace(stage, subproblems=Subproblems(run, catalogue, sample))
                stage.subproblems.sources.sample = stages[k].subproblems.sources
        return PlantOracle(stages)

    def problem(self, investment: Investment) -> Problem:
        subproblems = []
        for stage in self.stages:
            outage = stage.subproblems.outage
            out = outage.technologies if outage else frozenset()
            subproblems += [Subproblem(weight, *investment.plant(y, out)) for y, weight in enumerate(stage.weights)]
        first = self.stages[0]
        money = PlantProgram(first.subproblems.models[0], {}).usual_cost * first.weights.sum() / 1000.0
        return Problem(investment.program, investment.constant, subproblems, money, *investment.gauges())

    def cuts(self, states: Sequence[Array], known: Array) -> list[Cut]:
        cuts: list[Cut] = []
        for stage in self.stages:
            plants = np.array(states[stage.numbers])
            cuts += map(stage.cut, stage.subproblems.refined(plants, known[stage.numbers], stage.weights))
        return cuts

    def quick_cuts(self, states: Sequence[Array], known: Array) -> list[Cut]:
        return [
            stage.cut(cut)
            for stage in self.stages
            for cut in stage.subproblems.spliced(np.array(states[stage.numbers]), known[stage.numbers])
        ]

    def cuts_for(
        self, states: Sequence[Array], years: Mapping[Stage, Sequence[int]], *, is_exact: bool = False
    ) -> list[Cut]:
        """From solving just these years."""
        return [
            stage.cut(cut)
            for stage, own in years.items()
            for cut in stage.subproblems.solved(np.array(states[stage.numbers]), own, is_exact=is_exact)
        ]

    def feasibility_cuts(self, states: Sequence[Array], stages: Sequence[Stage], count: int) -> list[Cut]:
        """From up to `count` years of each stage."""
        years = {}
        for stage in stages:
            plants = np.array(states[stage.numbers])
            years[stage] = stage.subproblems.least_known(plants, count, np.ones(len(plants)))
        return [cut for cut in self.cuts_for(states, years) if cut.is_feasibility]

    def at_risk(self, states: Sequence[Array]) -> dict[Stage, list[int]]:
        """The next few years to solve before a plan is trusted to work."""
        years = {stage: stage.subproblems.at_risk(np.array(states[stage.numbers])) for stage in self.stages}
        return {stage: own[: 2 * TUNING.years_a_batch] for stage, own in years.items() if own}

    def errors(self, states: Sequence[Array]) -> Array:
        errors = np.zeros(len(states))
        for stage in self.stages:
            if stage.subproblems.has_costs:
                errors[stage.numbers] = stage.subproblems.errors(np.array(states[stage.numbers]))
        return errors

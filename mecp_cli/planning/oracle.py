"""All subproblems of a scenario, as the decomposition sees them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mecp_cli.benders.problem import Cut, Problem, Subproblem
from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array
from mecp_cli.case.weather import weathers
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.invest.investment import Investment
from mecp_cli.model.timeline import excerpt
from mecp_cli.planning.run import Run
from mecp_cli.planning.sample import peak_periods, sample_of_days
from mecp_cli.planning.stage import Stage
from mecp_cli.planning.subproblems import Subproblems
from mecp_cli.solvers.program import Mask
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week, with_series_of


class PlantOracle:
    """Each weather has its years on the `year`'s hours, and then those of its outages and peaks."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = stages

    @classmethod
    def of(cls, run: Run, investment: Investment, year: Week) -> "PlantOracle":
        catalogue = investment.offers.catalogue
        stages: list[Stage] = []
        for w, weather in enumerate(weathers(investment.case)):
            case = weather.case
            hours = with_series_of(case, year)
            on = partial(Subproblems, run, catalogue, weather=weather)
            tests = [on(excerpt(case, each.hours_of_year), each) for each in case.outages]
            tests += map(on, peak_periods(case, hours, investment.states.cut_off) if TUNING.peak_periods else ())
            for subproblems in (on(hours), *tests):
                weights = weather.share * running_factors(case.settings) * subproblems.has_costs
                stages.append(Stage(subproblems, len(stages) * len(weights), weights, investment.states, w))
        return cls(stages)

    @property
    def whole_years(self) -> list[Stage]:
        """One for each weather."""
        return [stage for stage in self.stages if stage.subproblems.is_whole_year]

    @property
    def years_solved(self) -> int:
        """For their cuts."""
        stages = (stage for whole in self.stages if whole.subproblems.has_costs for stage in whole.family)
        return sum(len(stage.subproblems.sources.all) for stage in stages)

    def on_sample(self, run: Run, investment: Investment) -> "PlantOracle | None":
        """The same subproblems with a sample of days in place of each year. Only its outages and peaks give true cuts.

        It has no design year. None where the year is hardly longer than a sample.
        """
        stages = [stage for stage in self.stages if stage.subproblems.has_costs or not stage.subproblems.is_whole_year]
        for k, stage in enumerate(stages):
            if stage.subproblems.has_costs:
                sample = sample_of_days(stage.subproblems.models[0].timeline.periods[0])
                if sample is None:
                    return None
                weather = weathers(investment.case)[stage.weather]
                subproblems = Subproblems(run, investment.offers.catalogue, sample, weather=weather)
                stage.subproblems.sources.sample = subproblems.sources
                stages[k] = replace(stage, subproblems=subproblems)
        return PlantOracle(stages)

    def problem(self, investment: Investment) -> Problem:
        subproblems = []
        for stage in self.stages:
            outage = stage.subproblems.outage
            subproblems += [Subproblem(weight, *investment.plant(y, outage)) for y, weight in enumerate(stage.weights)]
        first = self.stages[0]
        years = running_factors(investment.case.settings).sum()
        money = PlantProgram(first.subproblems.models[0], {}).usual_cost * years / 1000.0
        return Problem(investment.program, investment.stock.constant, subproblems, money, *investment.gauges())

    def cuts(self, states: Sequence[Array], known: Array) -> list[Cut]:
        """The short stages go first. A year that they show to fail without a connection is solved with it."""
        cuts: list[Cut] = []
        fails = np.zeros(len(self.stages[0].weights), bool)
        for whole in self._short_first:
            has_costs = whole.subproblems.has_costs
            for stage, years in whole.by_connections(states, fails & has_costs).items():
                weights = np.where(years, stage.weights if has_costs else 1.0, 0.0)
                cuts += stage.cuts(stage.subproblems.refined(stage.plants(states), known[stage.numbers], weights))
            fails = self._failing(cuts, states) & bool(whole.states.cut_off)
        return cuts

    def explored(self, states: Sequence[Array], years: Sequence[int]) -> list[Cut]:
        """Solve these years, whose plants have nothing to do with the others'. Each gives cuts for all years.

        One that fails in a short stage is left at that.
        """
        cuts: list[Cut] = []
        left = np.isin(np.arange(len(self.stages[0].weights)), years)
        for whole in self._short_first:
            for stage, own in whole.by_connections(states, ~left).items():
                cuts += stage.cuts(
                    stage.subproblems.explored(stage.plants(states), np.flatnonzero(own & left).tolist())
                )
            left &= ~self._failing(cuts, states)
        return cuts

    def quick_cuts(self, states: Sequence[Array], known: Array) -> list[Cut]:
        return [
            cut
            for stage, years in _known(self.stages, states)
            for cut in stage.cuts(stage.subproblems.spliced(stage.plants(states), known[stage.numbers], years))
        ]

    def cuts_for(
        self, states: Sequence[Array], years: Mapping[Stage, Sequence[int]], *, is_exact: bool = False
    ) -> list[Cut]:
        """From solving just these years."""
        return [
            cut
            for stage, own in years.items()
            for cut in stage.cuts(stage.subproblems.solved(stage.plants(states), own, is_exact=is_exact))
        ]

    def feasibility_cuts(self, states: Sequence[Array], stages: Sequence[Stage], count: int) -> list[Cut]:
        """From up to `count` years of each stage."""
        years = {
            stage: stage.subproblems.least_known(stage.plants(states), count, own.astype(float))
            for whole in stages
            for stage, own in whole.by_connections(states).items()
        }
        return [cut for cut in self.cuts_for(states, years) if cut.is_feasibility]

    def at_risk(self, states: Sequence[Array]) -> dict[Stage, list[int]]:
        """The next few years to solve before a plan is trusted to work."""
        years = {
            stage: stage.subproblems.at_risk(stage.plants(states), own) for stage, own in _known(self.stages, states)
        }
        return {stage: own[: 2 * TUNING.years_a_batch] for stage, own in years.items() if own}

    def errors(self, states: Sequence[Array]) -> Array:
        errors = np.zeros(len(states))
        for stage, years in _known([each for each in self.stages if each.subproblems.has_costs], states):
            errors[stage.numbers] += years * stage.subproblems.errors(stage.plants(states))
        return errors

    @property
    def _short_first(self) -> list[Stage]:
        return sorted(self.stages, key=lambda stage: stage.subproblems.has_costs)

    def _failing(self, cuts: Sequence[Cut], states: Sequence[Array]) -> Mask:
        """The years that these cuts rule out."""
        count = len(self.stages[0].weights)
        return np.isin(np.arange(count), [cut.subproblem % count for cut in cuts if cut.rules_out(states)])


def _known(stages: Sequence[Stage], states: Sequence[Array]) -> Iterator[tuple[Stage, Mask]]:
    """The stages that these states are in, as far as any of their years has been solved."""
    for stage in stages:
        yield from stage.by_connections(states, stage.untried(states)).items()

"""Which scenario is best, and what the reader must know before trusting that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from mecp_cli.case.likeness import why_not_comparable
from mecp_cli.plan.outcome import PROMISED_ERROR, Outcome, allowed_gap
from mecp_cli.problems import Premise
from mecp_cli.results.board.readings import readings
from mecp_cli.results.board.twins import Twins, find_twins
from mecp_cli.results.full_year import full_year
from mecp_cli.results.results import Results
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.unserved import unserved_in_all_futures
from mecp_cli.words import day_of, joined, listing

Level = Literal["Serious", "Warning", "Explanation", "Note"]
LEVELS: tuple[Level, ...] = ("Serious", "Warning", "Explanation", "Note")
TWINS = "twins"

_STOPPED = {
    "time_limit": "The search stopped at its time limit.",
    "stalled": "The search stopped improving before it reached the target gap.",
    "interrupted": "The run was interrupted; this is the best plan found until then.",
}


@dataclass(frozen=True)
class Caution:
    """`about` is a scenario's name, or the place of an input. `for_client` is its text for a board that must know too.

    Cautions with the same `topic` differ only in their scenario and figures.
    """

    level: Level
    about: str
    text: str
    for_client: str = ""
    topic: str = ""


def _for_all(level: Level, about: str, text: str, topic: str = "") -> Caution:
    return Caution(level, about, text, text, topic)


@dataclass(frozen=True, eq=False)
class Verdict:
    """`best` is the cheapest of the `rivals`, or its narrower twin if that costs about the same.

    `too_close` names the rivals that may in truth be as cheap, twins apart. Cautions come worst first.
    """

    best: Scenario | None
    rivals: tuple[Scenario, ...]
    cautions: tuple[Caution, ...]
    too_close: tuple[str, ...]
    twins: tuple[Twins, ...]

    @property
    def runner_up(self) -> Scenario | None:
        """The cheapest rival that is another option than the best."""
        alike = [each.wider for each in self.twins if each.narrower is self.best]
        return next((each for each in self.rivals[1:] if each not in alike), None)


def judge(whole: Results) -> Verdict:
    """With futures, it is of their branches in the likeliest, ranked by the objective over all."""
    results = whole.in_detail
    twins = () if whole.by_future else tuple(find_twins(results.scenarios))
    rivals = _narrowest_first(_rivals(results), twins)
    cautions = [caution for outcome in whole.outcomes for caution in _about_the_run(outcome)]
    cautions += (_for_all("Explanation", each.wider.name, _about_twins(each), TWINS) for each in twins)
    for scenario in results.scenarios:
        name = scenario.name
        cautions += [*_about_the_full_year(scenario), *_about_the_comparison(results, scenario)]
        outcome = whole.outcomes[results.outcomes.index(scenario.outcome)]
        cautions += (_for_all("Warning", name, text) for text in unserved_in_all_futures(outcome))
        cautions += (_for_all("Explanation", name, text, topic) for topic, text in readings(scenario))
    alike = [each.wider for each in twins if rivals and each.narrower is rivals[0]]
    close = list(_about_the_ranking([each for each in rivals if each not in alike]))
    cautions += close
    for problem in results.study.problems:
        place = "!".join(filter(None, (problem.sheet, problem.cell))) or "Input"
        level: Level = "Note" if problem.level == "note" else "Warning"
        cautions.append(
            Caution(level, place, problem.message, problem.for_client if isinstance(problem, Premise) else "")
        )
    cautions.sort(key=lambda caution: LEVELS.index(caution.level))
    return Verdict(rivals[0] if rivals else None, rivals, tuple(cautions), tuple(each.about for each in close), twins)


def _narrowest_first(rivals: tuple[Scenario, ...], twins: Sequence[Twins]) -> tuple[Scenario, ...]:
    """A scenario must not win in the name of plant that it does not buy, by what two searches happen to differ."""
    for each in twins:
        if rivals and each.wider is rivals[0] and each.narrower in rivals:
            cost = each.wider.solution.present_cost
            if each.narrower.solution.present_cost - cost <= allowed_gap(each.narrower.case.settings.target_gap, cost):
                return (each.narrower, *(other for other in rivals if other is not each.narrower))
    return rivals


def _about_twins(twins: Twins) -> str:
    return (
        f"It buys none of what sets it apart from {twins.narrower.name} ({joined(twins.unused)}), so its result is no "
        "argument for that plant."
    )


def _rivals(results: Results) -> tuple[Scenario, ...]:
    """Cheapest first: those on the baseline's years and rate, leaving out any that fail the full year if some pass."""
    if not results.scenarios:
        return ()
    reference = results.scenario(results.study.baseline) or results.scenarios[0]
    alike = [each for each in results.scenarios if why_not_comparable(each.case, reference.case) is None]
    sound = [each for each in alike if not each.falls_short and not each.years_over_cap]
    return tuple(sorted(sound or alike, key=lambda each: (round(each.outcome.objective, 2), each is not reference)))


def _about_the_run(outcome: Outcome) -> Iterator[Caution]:
    name = outcome.case.name
    if not outcome.has_plan:
        verdict = "No plan can exist." if outcome.status == "no_plan" else "No plan was found."
        yield Caution("Serious", name, f"{verdict} {outcome.reason or ''}".strip())
    elif outcome.status in _STOPPED:
        proof = (
            "A cheaper plan may exist." if outcome.gap is None else f"A plan up to {outcome.gap:.1%} cheaper may exist."
        )
        yield Caution(
            "Serious" if outcome.status == "interrupted" else "Warning", name, f"{_STOPPED[outcome.status]} {proof}"
        )
    level: Level = "Serious" if outcome.has_flaws else "Warning"
    yield from (Caution(level, name, warning) for warning in outcome.warnings)


def _about_the_full_year(scenario: Scenario) -> Iterator[Caution]:
    name, replay = scenario.name, full_year(scenario.solution)
    if replay is None:
        yield Caution("Serious", name, "The plan was not run on the full year: it may leave demand unserved.")
        return
    if scenario.falls_short and not scenario.solution.flaws:
        text = f"On the full year the plan leaves {replay.unserved_kwh:,.1f} kWh of demand unserved"
        if replay.shortfalls:
            worst = max(replay.shortfalls, key=lambda shortfall: shortfall.kw)
            when = f"{day_of(worst.hour, short=True)} {worst.year}, {worst.hour % 24:02}:00"
            text += f" in {listing(sorted({each.year for each in replay.shortfalls}))}."
            text += f" The worst hour lacks {worst.kw:,.1f} kW of {worst.carrier}, on {when}"
        yield Caution("Serious", name, f"{text}.")
    if replay.years_over_cap:
        yield Caution(
            "Serious", name, f"On the full year the plan is over the CO2 cap in {listing(replay.years_over_cap)}."
        )
    error = scenario.solution.week_error or 0.0
    if abs(error) > PROMISED_ERROR:
        side = "above" if error > 0 else "below"
        yield Caution("Warning", name, f"The reported cost is {abs(error):.1%} {side} the cost on the full year.")


def _about_the_comparison(results: Results, scenario: Scenario) -> Iterator[Caution]:
    versus, baseline = results.versus_baseline[scenario.name], results.study.baseline
    if isinstance(versus, str):
        if scenario.name != baseline:
            yield Caution("Warning", scenario.name, f"{versus}, so it has no business case.")
    elif versus.other_inputs:
        text = f"Its inputs differ from those of {baseline} ({listing(versus.other_inputs)}), "
        text += "so the difference in cost or CO2 does not come from the plant alone."
        yield _for_all("Warning", scenario.name, text)


def _about_the_ranking(rivals: Sequence[Scenario]) -> Iterator[Caution]:
    if len(rivals) < 2:
        return
    best, cost = rivals[0], rivals[0].outcome.objective
    for other in rivals[1:]:
        ours, theirs, bound = full_year(best.solution), full_year(other.solution), other.outcome.lower_bound
        is_replayed = best.solution.replay or other.solution.replay
        if (
            is_replayed
            and ours
            and theirs
            and theirs.present_cost < ours.present_cost - 1e-6 * abs(ours.present_cost) - 0.01
        ):
            text = f"On the full year {other.name} costs less than {best.name}: the two are too close to rank."
            yield Caution("Warning", other.name, text)
        elif bound is not None and bound < cost - 1e-6 * abs(cost):
            text = f"Its distance from {best.name} is within its gap: the two are too close to rank."
            yield Caution("Warning", other.name, text)

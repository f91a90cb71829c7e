"""Which scenario is best, and what the reader must know before trusting that."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mecp_cli.plan.outcome import PROMISED_ERROR, Outcome
from mecp_cli.results.business import why_not_comparable
from mecp_cli.results.full_year import full_year
from mecp_cli.results.results import Results
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.unserved import unserved_by_choice
from mecp_cli.words import day_of, listing

Level = Literal["Serious", "Warning", "Note"]
LEVELS: tuple[Level, ...] = ("Serious", "Warning", "Note")

_STOPPED = {
    "time_limit": "The search stopped at its time limit.",
    "stalled": "The search stopped improving before it reached the target gap.",
    "interrupted": "The run was interrupted; this is the best plan found until then.",
}


@dataclass(frozen=True)
class Caution:
    """`about` is a scenario's name, or the place of an input."""

    level: Level
    about: str
    text: str


@dataclass(frozen=True, eq=False)
class Verdict:
    """`best` is the cheapest of the `rivals`; `lead` is what it saves against the next. Cautions come worst first.

    `too_close` names the rivals that may in truth be as cheap.
    """

    best: Scenario | None
    rivals: tuple[Scenario, ...]
    lead: float | None
    cautions: tuple[Caution, ...]
    too_close: tuple[str, ...]


def judge(results: Results) -> Verdict:
    rivals = _rivals(results)
    cautions = [caution for outcome in results.outcomes for caution in _about_the_run(outcome)]
    for scenario in results.scenarios:
        cautions += [*_about_the_full_year(scenario), *_about_the_comparison(results, scenario)]
        cautions += (
            Caution("Warning", scenario.name, text) for text in unserved_by_choice(scenario.case, scenario.solution)
        )
    close = list(_about_the_ranking(rivals))
    cautions += close
    for problem in results.study.problems:
        place = "!".join(filter(None, (problem.sheet, problem.cell)))
        cautions.append(Caution("Note" if problem.level == "note" else "Warning", place or "Input", problem.message))
    cautions.sort(key=lambda caution: LEVELS.index(caution.level))
    lead = rivals[1].solution.present_cost - rivals[0].solution.present_cost if len(rivals) > 1 else None
    return Verdict(rivals[0] if rivals else None, rivals, lead, tuple(cautions), tuple(each.about for each in close))


def _rivals(results: Results) -> tuple[Scenario, ...]:
    """Cheapest first: those on the baseline's years and rate, leaving out any that fail the full year if some pass."""
    if not results.scenarios:
        return ()
    reference = results.scenario(results.study.baseline) or results.scenarios[0]
    alike = [each for each in results.scenarios if why_not_comparable(each.case, reference.case) is None]
    sound = [each for each in alike if not each.falls_short and not each.years_over_cap]
    return tuple(sorted(sound or alike, key=lambda each: (round(each.solution.present_cost, 2), each is not reference)))


def _about_the_run(outcome: Outcome) -> Iterator[Caution]:
    name = outcome.case.name
    if outcome.solution is None:
        verdict = "No plan can exist." if outcome.status == "no_plan" else "No plan was found."
        yield Caution("Serious", name, f"{verdict} {outcome.reason or ''}".strip())
    elif outcome.status in _STOPPED:
        proof = (
            "A cheaper plan may exist." if outcome.gap is None else f"A plan up to {outcome.gap:.1%} cheaper may exist."
        )
        yield Caution(
            "Serious" if outcome.status == "interrupted" else "Warning", name, f"{_STOPPED[outcome.status]} {proof}"
        )
    yield from (Caution("Warning", name, warning) for warning in outcome.warnings)


def _about_the_full_year(scenario: Scenario) -> Iterator[Caution]:
    name, replay = scenario.name, full_year(scenario.solution)
    if replay is None:
        yield Caution("Serious", name, "The plan was not run on the full year: it may leave demand unserved.")
        return
    if scenario.falls_short:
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
        yield Caution("Warning", scenario.name, f"{text}so the difference in cost does not come from the plant alone.")


def _about_the_ranking(rivals: tuple[Scenario, ...]) -> Iterator[Caution]:
    if len(rivals) < 2:
        return
    best, cost = rivals[0], rivals[0].solution.present_cost
    for other in rivals[1:]:
        ours, theirs, bound = full_year(best.solution), full_year(other.solution), other.outcome.lower_bound
        if ours and theirs and theirs.present_cost < ours.present_cost - 1e-6 * abs(ours.present_cost) - 0.01:
            text = f"On the full year {other.name} costs less than {best.name}: the two are too close to rank."
            yield Caution("Warning", other.name, text)
        elif bound is not None and bound < cost - 1e-6 * abs(cost):
            text = f"Its distance from {best.name} is within its gap: the two are too close to rank."
            yield Caution("Warning", other.name, text)

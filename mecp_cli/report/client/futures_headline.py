"""The first page's answer and key figures, for a plan with several futures."""

import math

from mecp_cli.report.client.headline import Tile, first_investment, money_of_plan, outlay_words
from mecp_cli.report.context import Report, as_expected
from mecp_cli.report.kit.amounts import in_words
from mecp_cli.report.verification.claims import of_plan
from mecp_cli.results.board.steps import Step
from mecp_cli.results.prospect import Prospect
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import counted, joined, listing


def answer(report: Report, prospect: Prospect, steps: list[Step]) -> str:
    settings = prospect.case.settings
    text = (
        first_investment(report, prospect.likeliest, steps)
        if steps
        else f"Buy nothing before {settings.branching_year}."
    )
    over = f"over {counted(settings.years, 'year')}" + ", discounted" * bool(settings.discount_rate)
    text += f" The whole plan is expected to cost {_expected_cost(report, prospect)} {over}"
    baseline = report.whole.prospects.get(report.whole.study.baseline)
    versus = prospect.against(baseline)
    if baseline is None or versus is None:
        return f"{text}."
    than = f"the baseline ({baseline.name})"
    if not report.precision.of_plan(versus.npv):
        return f"{text}: about the same as {than}."
    amount = money_of_plan(report, abs(versus.npv), as_expected(baseline, "present cost", less=prospect))
    return f"{text}: {amount} {'less' if versus.npv > 0 else 'more'} than {than}."


def standing(report: Report, prospect: Prospect) -> str:
    settings = prospect.case.settings
    futures = counted(len(prospect.scenarios), "future")
    text = f"The steps before {settings.branching_year} work in all {futures}, and later ones depend on which holds."
    if settings.branching_year > settings.last_year:
        text = f"The plan is the same in all {futures}."
    elif settings.branching_year == settings.first_year:
        text = f"Each of the {futures} is taken to be known from the start, and has its own plan."
    if settings.risk_aversion:
        text += f" The dearest future was given an extra weight of {settings.risk_aversion:.0%}."
    if len(report.verdict.rivals) > 1:
        text += f" This is the scenario {prospect.name}, and no other is clearly cheaper."
    close = [each.name for each in report.whole.prospects.values() if each.likeliest.name in report.verdict.too_close]
    return text + f" {listing(close, 3)} may be as cheap: the difference is too small to rank them." * bool(close)


def tiles(report: Report, prospect: Prospect, steps: list[Step]) -> list[Tile]:
    settings = prospect.case.settings
    branches = dict(zip(prospect.outcome.branches, prospect.scenarios, strict=True))
    outlay = Tile(f"Outlay before {settings.branching_year}", "None", "Nothing is bought")
    if steps:
        rest = outlay_words(report, prospect.likeliest, steps[1:]) if steps[1:] else "nothing"
        note = f"and {rest} more before {settings.branching_year}"
        outlay = Tile(f"Outlay in {steps[0].year}", outlay_words(report, prospect.likeliest, steps[:1]), note)
    cheapest, dearest = (extreme(branches, key=lambda each: each.solution.present_cost) for extreme in (min, max))
    regretted = max(branches, key=lambda each: each.regret)
    regret = _rounded(report, regretted.regret)
    years = counted(settings.years, "year")
    return [
        outlay,
        Tile(f"Expected cost over {years}", _expected_cost(report, prospect), "all told, discounted"),
        Tile(
            f"Expected CO2 over {years}",
            report.about(prospect.outcome.co2_kg / 1000, as_expected(prospect, "co2 t"), "t"),
            "",
        ),
        Tile("In the cheapest future", _cost(report, branches[cheapest]), cheapest.future),
        Tile("In the dearest future", _cost(report, branches[dearest]), dearest.future),
        Tile(
            "Largest regret", regret or "Next to none", f"{regretted.future}: against knowing it today" * bool(regret)
        ),
    ]


def about_the_uncertainty(report: Report, prospect: Prospect) -> str:
    """What is gained against planning on the mean, and what knowing the future would be worth."""
    gain = prospect.gain_on_the_mean
    failing = [each.future for each in prospect.outcome.branches if each.own.after_mean_step == math.inf]
    said = []
    if failing:
        said.append(f"A first step made for the mean of the futures would not work in {joined(failing)}.")
    elif not math.isnan(gain):
        more = _rounded(report, gain)
        said.append(
            f"A first step made for the mean of the futures would cost {f'{more} more' if more else 'about the same'}."
        )
    worth = _rounded(report, prospect.worth_of_knowing) or "next to nothing"
    most = prospect.most_worth_of_knowing
    at_most = "" if most is None else f", and at most {in_words(at_least(report, most), report.currency)}"
    return " ".join([*said, f"To know today which future holds would be worth {worth}{at_most}."])


def at_least(report: Report, money: float) -> float:
    """Rounded up."""
    return report.precision.step * math.ceil(money / report.precision.step - 1e-6) + 0.0


def _rounded(report: Report, money: float) -> str:
    """Empty for next to nothing."""
    amount = report.precision.of_plan(money)
    return in_words(amount, report.currency) if amount else ""


def _expected_cost(report: Report, prospect: Prospect) -> str:
    return money_of_plan(report, prospect.outcome.present_cost, as_expected(prospect, "present cost"))


def _cost(report: Report, scenario: Scenario) -> str:
    return money_of_plan(report, scenario.solution.present_cost, of_plan(scenario.name, "present cost"))

"""A sweep's findings in plain sentences, for the summary and the terminal."""

from mecp_cli.report.kit.text import money_words
from mecp_cli.results.energy import MEASURES
from mecp_cli.sweep.findings import Run, ScenarioSweep, Sweep
from mecp_cli.sweep.frontier import Frontier
from mecp_cli.sweep.variations import described
from mecp_cli.words import counted, joined


def key_messages(sweep: Sweep, scenario: ScenarioSweep) -> list[str]:
    currency, base = sweep.study.currency, scenario.base
    said = [
        f"On the workbook's own inputs the present cost is {money_words(base.cost, currency)}."
        if base.has_plan
        else "There is no plan on the workbook's own inputs, so there is nothing to compare with."
    ]
    if scenario.planned:
        said[0] += f" {_spread(sweep, scenario)}"
        said += [_keeping(scenario, currency)] if base.has_plan else []
        said.append(_early(scenario))
    if scenario.frontier and scenario.frontier.points:
        said.append(cleanest(scenario.frontier, currency))
    if steps := [each for each in scenario.abatement or () if each.cost_per_t is not None]:
        tonnes = joined(f"{each.cost_per_t:,.0f} with {each.technology}" for each in steps)
        said.append(f"Step by step from the baseline, a tonne avoided costs, in {currency}: {tonnes}.")
    return said


def _spread(sweep: Sweep, scenario: ScenarioSweep) -> str:
    if all(run.untouched for run in scenario.runs):
        return "No variation changes this scenario's inputs."
    low, high = (money_words(cost, sweep.study.currency) for cost in scenario.cost_range)
    text = f"Across {counted(len(scenario.planned), 'variation')} it lies between {low} and {high}."
    swings = scenario.swings(sweep.own_values)
    if len(swings) > 1 and swings[0].is_clear:
        text += f" {swings[0].address} moves it most."
    return text


def _keeping(scenario: ScenarioSweep, currency: str) -> str:
    worst, broken = scenario.worst_regret, [run for run in scenario.runs if run.breaks_base_plan]
    said = []
    if broken:
        said.append(f"The base plan does not work in {counted(len(broken), 'variation')}.")
    the, no = ("Elsewhere, the", "Elsewhere, no") if broken else ("The", "No")
    if worst and worst.regret:
        amount = money_words(worst.regret.value, currency)
        said.append(f"{the} largest regret of keeping the base plan is {amount}, with {described(worst.changes)}.")
    elif scenario.base.lower_bound is None:
        said.append("The base run has no lower bound, so regrets cannot be told from the method's own error.")
    elif any(run.regret for run in scenario.runs):
        said.append(f"{no} plan was found that beats the base plan by more than the base run's gap.")
    return " ".join(said) or "The base plan was not costed in any variation."


def _early(scenario: ScenarioSweep) -> str:
    purchases, year = scenario.early_purchases, scenario.last_early_year
    common = [
        each.technology if each.unit == MEASURES else f"{each.least:,.10g} {each.unit} of {each.technology}"
        for each in purchases
        if each.is_common
    ]
    if common:
        return f"Every plan buys by {year} at least: {', '.join(common)}."
    return f"No technology is bought by {year} in {'every' if purchases else 'any'} plan."


def cleanest(frontier: Frontier, currency: str) -> str:
    steps = frontier.steps
    if len(steps) == 1:
        return "The search for a cleaner plan failed." if frontier.failed else "No cleaner plan was found."
    last = steps[-1]
    extra = f"{money_words(abs(last.extra_cost), currency)} {'more' if last.extra_cost >= 0 else 'less'}"
    return f"The cleanest plan found avoids {last.avoided_t:,.0f} of {steps[0].point.co2_t:,.0f} t of CO2, for {extra}."


def reading(run: Run) -> str:
    """What a reader should take from one run's row."""
    answer, effect, regret = run.answer, run.effect, run.regret
    if run.untouched:
        return "Same inputs as the base."
    if not answer.has_plan:
        return "No plan: see Warnings."
    if effect is None:
        return "The base has no plan to compare with."
    if effect.low is None:
        said = "Gap unknown: the change may be noise."
    else:
        said = ("Costs more." if effect.value > 0 else "Costs less.") if effect.is_clear else "Change within the gaps."
    if regret is None:
        return f"{said} The base plan fails. {answer.kept}"
    if regret.is_clear:
        return f"{said} Another plan is better."
    return f"{said} {'Regret may be noise.' if regret.value else 'No better plan than the base plan was found.'}"

"""The first page's answer, its key figures, and its line on how far to trust them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from mecp_cli.plan.outcome import Control
from mecp_cli.report.client.words import given_and_optimised, name_of
from mecp_cli.report.context import Report, spent_on
from mecp_cli.report.kit.amounts import in_words, quantity, to_digits
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.verification.claims import Claim, Sum, of_plan, of_year
from mecp_cli.results.board.first_year import first_year
from mecp_cli.results.board.steps import Step, invested
from mecp_cli.results.business import BusinessCase, Figure
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import AT_THE_START, GROSS_BILL, RESIDUAL_VALUE, SALES
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.unserved import NOISE
from mecp_cli.words import counted, joined, listing

_MUCH = 0.25
"""Of the saving."""


@dataclass(frozen=True)
class Tile:
    name: str
    figure: str
    note: str


def answer(report: Report, best: Scenario, steps: list[Step]) -> str:
    """What to do, and what comes of it."""
    text = first_investment(report, best, steps) if steps else "Buy nothing."
    years = counted(best.case.settings.years, "year")
    over = f"over {years}" + ", discounted" * bool(best.case.settings.discount_rate)
    if (versus := report.versus) is None:
        return f"{text} With all bills and later purchases, the plan costs {_present_cost(report, best)} {over}."
    baseline, saving = f"the baseline ({report.results.study.baseline})", report.precision.of_plan(versus.npv)
    if saving == 0:
        return f"{text} This costs about the same as {baseline} {over}."
    share = "" if versus.npv_share is None else f" ({abs(versus.npv_share):.0%})"
    amount = money_of_plan(report, abs(versus.npv), of_plan(best.name, "npv")) + share * (share != " (0%)")
    return f"{text} This costs {amount} {'less' if saving > 0 else 'more'} than {baseline} {over}."


def first_investment(report: Report, best: Scenario, steps: list[Step]) -> str:
    names = list(dict.fromkeys(map(name_of, steps[0].lots)))
    what = joined(names) if len(names) <= 5 else f"{listing(names, 4)} technologies"
    return f"Invest {outlay_words(report, best, steps[:1])} in {steps[0].year}, in {what}."


def standing(report: Report, best: Scenario) -> str:
    """Where the plan stands among the scenarios."""
    verdict, results = report.verdict, report.results
    if len(results.outcomes) == 1:
        return "There is no other scenario to compare it with, so no saving or payback can be given."
    if len(verdict.rivals) == 1:
        return f"This is the scenario {best.name}. No other can be ranked against it."
    among = "" if len(verdict.rivals) == len(results.outcomes) else " that can be ranked"
    role = ", which is the baseline" * (best.name == results.study.baseline)
    text = f"This is the scenario {best.name}{role}. No other{among} is clearly cheaper."
    if verdict.too_close:
        return f"{text} {listing(verdict.too_close, 3)} may be as cheap: the difference is too small to rank them."
    if (second := verdict.runner_up) and second.name != results.study.baseline:
        more = report.precision.of_plan(second.solution.present_cost - best.solution.present_cost)
        costs = f"costs {in_words(more, report.currency)} more" if more else "costs about the same"
        text += f" The next, {second.name}, {costs}."
    return text


def about_the_saving(report: Report, best: Scenario) -> Iterator[str]:
    """What it rests on, besides the inputs."""
    versus = report.versus
    if versus and report.precision.of_plan(versus.npv) > 0:
        left = versus.savings.present_items.get(RESIDUAL_VALUE, 0.0)
        if left >= _MUCH * versus.npv:
            amount = money_of_plan(report, left, Claim(best.name, "present saving", 0, RESIDUAL_VALUE))
            share = "All" if left >= versus.npv else f"{left / versus.npv:.0%}"
            when = best.case.settings.last_year
            yield f"{share} of the saving is no cash, but the higher value of the plant after {when} ({amount})."
    if control := best.solution.control:
        yield from _controller(report, best, control)


def _controller(report: Report, best: Scenario, control: Control) -> Iterator[str]:
    year = best.case.settings.first_year + control.run.y
    extra = round(to_digits(control.extra_cost, 2))
    lacking = control.unserved_kwh - float(control.reported.unserved.sum())
    if extra < 1 and lacking <= NOISE:
        yield f"An ordinary controller would run this plant as cheaply in {year}."
        return
    yield "These figures assume that the plant is run with perfect foresight of the year."
    text = f"An ordinary controller would cost about {in_words(max(extra, 0), report.currency)} more in {year}"
    if report.versus and report.baseline:
        y = control.run.y
        saving = _running_cost(report.baseline, y) - _running_cost(best, y)
        if 0 < 0.01 * saving < control.extra_cost:
            text += f", {control.extra_cost / saving:.0%} of that year's saving"
    yield text + (f", and leave {quantity(lacking, 'kWh', 2)} unserved." if lacking > NOISE else ".")


def _running_cost(scenario: Scenario, y: int) -> float:
    return float(sum(costs[y] for key, costs in scenario.ledger.yearly.items() if key not in AT_THE_START))


def tiles(report: Report, best: Scenario, steps: list[Step]) -> list[Tile]:
    settings, now = best.case.settings, first_year(best)
    year, later = settings.first_year, invested(steps[1:])
    outlay = Tile("Outlay", "None", "Nothing is bought")
    if steps:
        rest = f"and {outlay_words(report, best, steps[1:])} later" if later else "and nothing later"
        outlay = Tile(f"Outlay in {steps[0].year}", outlay_words(report, best, steps[:1]), rest)
    income = f"Sales earn {report.about(now.income, _first_year(best, SALES))}" * (
        now.income > max(0.002 * now.bills, 0.5)
    )
    cost = Tile(f"Cost over {counted(settings.years, 'year')}", _present_cost(report, best), "all told, discounted")
    bill = Tile(
        f"Energy bill in {year}", report.about(now.bills, _first_year(best, GROSS_BILL)), income or "before upkeep"
    )
    co2 = Tile(f"CO2 in {year}", _co2(report, best, 0), _co2_in_the_end(report, best))
    if (versus := report.versus) is None or report.baseline is None:
        others = (Claim(best.name, "date", 1, key) for key in now.items if key.kind not in (GROSS_BILL, SALES))
        upkeep = report.about(now.total + now.income - now.bills, Sum(tuple(others)))
        return [
            outlay,
            bill,
            Tile(f"Other costs in {year}", upkeep, _other_costs(best)),
            cost,
            _lcoe(report, best),
            co2,
        ]
    name = report.baseline.name
    bills_before = report.about(first_year(report.baseline).bills, _first_year(report.baseline, GROSS_BILL))
    return [
        outlay,
        Tile(bill.name, bill.figure, f"{name}: {bills_before}" + f". {income}" * bool(income)),
        Tile(co2.name, co2.figure, f"{name}: {_co2(report, report.baseline, 0)}"),
        _saving(report, best, versus),
        _payback(report, best, versus.payback_years),
        _co2_avoided(report, best, versus),
    ]


def _present_cost(report: Report, best: Scenario) -> str:
    return money_of_plan(report, best.solution.present_cost, of_plan(best.name, "present cost"))


def money_of_plan(report: Report, money: float, claim: Claim | Sum) -> str:
    words = in_words(report.precision.of_plan(money), report.currency)
    return report.quote(words, Tag(claim, step=report.precision.step))


def outlay_words(report: Report, best: Scenario, steps: list[Step]) -> str:
    return report.about(invested(steps), spent_on(best, (lot for step in steps for lot in step.lots)))


def _first_year(scenario: Scenario, kind: str) -> Sum:
    """Of all carriers together."""
    return Sum(tuple(Claim(scenario.name, "date", 1, Key(kind, name)) for name in scenario.case.kinds))


def _co2(report: Report, scenario: Scenario, y: int) -> str:
    return report.about(scenario.energy.co2_t[y], of_year(scenario.name, y, "co2 t"), "t")


def _other_costs(best: Scenario) -> str:
    return "upkeep and the CO2 price" if best.case.settings.co2_price_per_t[0] else "upkeep and running"


def _co2_in_the_end(report: Report, best: Scenario) -> str:
    settings = best.case.settings
    return f"{_co2(report, best, settings.years - 1)} in {settings.last_year}" * (settings.years > 1)


def _lcoe(report: Report, best: Scenario) -> Tile:
    """Of all demands together: how they share a cost is a convention, and their sum is not."""
    demands = {name: each for name, each in best.carriers.items() if each.lcoe is not None}
    units = {report.units[name] for name in demands}
    if len(units) != 1:
        return Tile("Technologies", str(len(best.energy.technologies)), "in service over the plan")
    mean = best.solution.present_cost / sum(each.present_demand for each in demands.values())
    what = listing(demands) if len(demands) == 1 else "all demands together"
    return Tile(f"Cost of a {units.pop()}", report.about(mean, of_plan(best.name, "lcoe")), f"{what}, plant included")


def _saving(report: Report, best: Scenario, versus: BusinessCase) -> Tile:
    saving, years = report.precision.of_plan(versus.npv), counted(best.case.settings.years, "year")
    amount = money_of_plan(report, abs(versus.npv), of_plan(best.name, "npv")) if saving else "Next to none"
    note = f"discounted; the plan costs {_present_cost(report, best)}"
    return Tile(f"{'Saving' if saving >= 0 else 'Extra cost'} over {years}", amount, note)


def payback_words(years: Figure) -> str:
    return years if isinstance(years, str) else counted(max(round(years, int(years < 5)), 0.1), "year")


def payback_tag(scenario: Scenario, years: Figure) -> Tag | None:
    """For `payback_words`, which never says less than a tenth of a year."""
    if isinstance(years, str):
        return None
    return Tag(of_plan(scenario.name, "payback"), step=0.2 if years < 5 else 1.0)


def _payback(report: Report, best: Scenario, years: Figure) -> Tile:
    if isinstance(years, str):
        return Tile("Payback", "–", years)
    return Tile(
        "Payback",
        report.quote(payback_words(years), payback_tag(best, years)),
        "of the extra outlay, renewals included",
    )


def _co2_avoided(report: Report, best: Scenario, versus: BusinessCase) -> Tile:
    tonnes, years = versus.co2_avoided_t, counted(best.case.settings.years, "year")
    before = best.energy.total_co2_t + tonnes
    note = f"{abs(tonnes) / before:.0%} {'less' if tonnes >= 0 else 'more'}" if before > 0.5 else ""
    name = f"{'CO2 avoided' if tonnes > -0.5 else 'Extra CO2'} over {years}"
    whole = round(abs(tonnes))
    tag = Tag(of_plan(best.name, "co2 avoided"), step=report.precision.step_of(whole) + 1.0)  # it is rounded twice
    return Tile(name, report.quote(in_words(report.precision(whole), "t"), tag), note)


def trust(report: Report, best: Scenario) -> str:
    gap, years = best.outcome.gap, counted(best.case.settings.years, "year")
    if best.solution.on_whole_year:
        each = ["future"] * bool(report.prospect) + ["weather year"] * bool(best.case.weather_years)
        text = f"The plan was run through every hour of its {years}" + f", in each {joined(each)}" * bool(each)
    elif best.solution.replay:
        text = f"The plan was made on sample weeks and then tried on every hour of its {years}"
    else:
        text = "The plan was made on sample weeks alone"
    text += f". {given_and_optimised(best.case)}"
    if gap is not None:
        assumed = "over the futures assumed" if report.prospect else "at the prices and demands assumed"
        margin = max(math.ceil(1000 * gap - 1e-6), 1) / 10
        text += f" Within those choices, no plan is over {margin:g}% cheaper {assumed}."
    elif not best.solution.flaws:
        text += " A cheaper plan may exist."
    if count := sum(each.level == "Warning" and not each.for_client for each in report.verdict.cautions):
        text += f" The consultant's pages have {counted(count, 'warning')}."
    return text

"""Where the money goes: in the first year and over the plan, beside the baseline."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from mecp_cli.report.context import Report, label
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import in_steps, quantity, step_for
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.kit.text import decimals_for, shortened
from mecp_cli.report.plan_plots import yearly_costs_plot
from mecp_cli.report.plots import LONGEST_LABEL
from mecp_cli.results.board.first_year import first_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import RESIDUAL_VALUE, SALES, TAX
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import in_a_sentence

Costs = Mapping[Key, float]


def write_costs(report: Report, best: Scenario) -> None:
    lead = "Figures are rounded, so their sums may differ in the last digit."
    basis = report.basis + " The first year's figures and the chart are before tax." * report.is_taxed
    page = report.client_page("Costs", "the first year, the whole plan, and each demand", lead, money=basis)
    shown = report.compared
    page.widen(1, 40.0)
    page.heading(f"Running the site in {best.case.settings.first_year}")
    _money(report, page, shown, lambda each: first_year(each).items, "Total")
    page.heading("The whole plan, discounted")
    _money(report, page, shown, lambda each: each.ledger.cash.present_items, "Cost over the plan")
    if demands := [name for name, each in best.carriers.items() if each.lcoe is not None]:
        lead = "With its share of plant and upkeep, over the whole plan."
        if any(getattr(line.variant, "second_output", None) for each in shown for line in each.solution.plan):
            lead += " How two outputs share a device's cost is a convention, so one may look dearer as the total falls."
        page.heading("What a unit of each demand costs", lead)
        rows = [_demand(report, shown, name) for name in demands]
        report.table(page, [Column("Demand", widest=48.0), *_columns(shown, "")], rows)
    page.charts(report.charts.draw(yearly_costs_plot(report, "Costs by year", best)), across=1, rows=14)
    page.finish(fill=True)


def _columns(shown: Sequence[Scenario], unit: str) -> list[Column]:
    names = [shortened(each.name, LONGEST_LABEL) for each in shown] if len(shown) > 1 else ["The plan"]
    return [Column(name + unit, style.DASHED) for name in [*names, *["Difference"] * (len(shown) > 1)]]


def _money(
    report: Report, page: Page, shown: Sequence[Scenario], costs: Callable[[Scenario], Costs], total: str
) -> None:
    tables = [costs(each) for each in shown]
    step = step_for(max(sum(map(abs, each.values())) for each in tables), report.precision.digits + 1)

    def row(name: str, amounts: list[float], look: style.Look = style.CELL) -> Row:
        difference = [Entry(in_steps(amounts[1] - amounts[0], step), style.SIGNED)] if len(amounts) > 1 else []
        return Row([name, *(in_steps(amount, step) for amount in amounts), *difference], look)

    def rows() -> Iterator[Row]:
        for key in sorted(dict.fromkeys(key for each in tables for key in each), key=lambda key: key.kind == SALES):
            amounts = [each.get(key, 0.0) for each in tables]
            if any(in_steps(amount, step) for amount in amounts):
                yield row(_name(key), amounts)
        yield row(total, [sum(each.values()) for each in tables], style.TOTAL)

    report.table(page, [Column("Item", widest=48.0), *_columns(shown, f" ({report.currency})")], rows())


def _name(key: Key) -> str:
    if key.kind == SALES:
        return f"Less income from {in_a_sentence(key.name)} sold"
    return {TAX: "Effect on tax", RESIDUAL_VALUE: "Less the plant's value at the end"}.get(key) or label(key)


def _demand(report: Report, shown: Sequence[Scenario], name: str) -> Row:
    unit, best = report.units[name], shown[-1]
    lcoes = [getattr(each.carriers.get(name), "lcoe", None) for each in shown]
    decimals = decimals_for(max(abs(lcoe or 0.0) for lcoe in lcoes), report.precision.digits)
    number = style.number_format(decimals, f"{report.currency}/{unit}")
    a_year = quantity(best.carriers[name].demand / best.case.settings.years, unit, 3)
    cells = [Entry(lcoe and round(lcoe, decimals), number) for lcoe in lcoes]
    if len(lcoes) > 1 and lcoes[0] and lcoes[1] is not None:
        cells.append(Entry(round((lcoes[1] - lcoes[0]) / abs(lcoes[0]), 2), '+0%;-0%;"–"'))
    return Row([f"{name}, {a_year} a year", *cells])

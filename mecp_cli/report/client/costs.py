"""Where the money goes: in the first year and over the plan, beside the baseline."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from mecp_cli.report.context import Report, label
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import in_steps, quantity, step_for
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.kit.text import decimals_for, shortened
from mecp_cli.report.plan_plots import yearly_costs_plot
from mecp_cli.report.plots import LONGEST_LABEL
from mecp_cli.report.verification.claims import Claim, of_plan
from mecp_cli.results.board.first_year import first_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import RESIDUAL_VALUE, SALES, TAX, TOTAL
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import in_a_sentence


@dataclass(frozen=True)
class _Table:
    """`total` is the label of its last row. The other fields name its figures, and their differences, for `verify`."""

    costs: Callable[[Scenario], Mapping[Key, float]]
    total: str
    total_key: Key
    scope: str
    saving_scope: str
    at: int


FIRST_YEAR = _Table(lambda each: first_year(each).items, "Total", Key("yearly costs"), "date", "saving", 1)
WHOLE_PLAN = _Table(
    lambda each: each.ledger.cash.present_items, "Cost over the plan", TOTAL, "present", "present saving", 0
)


def write_costs(report: Report, best: Scenario) -> None:
    lead = "Figures are rounded, so their sums may differ in the last digit."
    basis = report.basis + " The first year's figures and the chart are before tax." * report.is_taxed
    page = report.client_page("Costs", "the first year, the whole plan, and each demand", lead, money=basis)
    shown = report.compared
    page.widen(1, 40.0)
    page.heading(f"Running the site in {best.case.settings.first_year}")
    _money(report, page, shown, FIRST_YEAR)
    page.heading("The whole plan, discounted")
    _money(report, page, shown, WHOLE_PLAN)
    if demands := [name for name, each in best.carriers.items() if each.lcoe is not None]:
        lead = "With its share of plant and upkeep, over the whole plan."
        if any(getattr(line.variant, "second_output", None) for each in shown for line in each.solution.plan):
            lead += " How two outputs share a device's cost is a convention, so one may look dearer as the total falls."
        page.heading("What a unit of each demand costs", lead)
        rows = [_demand(report, shown, name) for name in demands]
        write_table(page, [Column("Demand", widest=48.0), *_columns(shown, "")], rows)
    page.charts(report.charts.draw(yearly_costs_plot(report, "Costs by year", best)), across=1, rows=14)
    page.finish(fill=True)


def _columns(shown: Sequence[Scenario], unit: str) -> list[Column]:
    names = [shortened(each.name, LONGEST_LABEL) for each in shown] if len(shown) > 1 else ["The plan"]
    return [Column(name + unit, style.DASHED) for name in [*names, *["Difference"] * (len(shown) > 1)]]


def _money(report: Report, page: Page, shown: Sequence[Scenario], table: _Table) -> None:
    tables = [table.costs(each) for each in shown]
    step = step_for(max(sum(map(abs, each.values())) for each in tables), report.precision.digits + 1)

    def row(name: str, key: Key, amounts: list[float], look: style.Look = style.CELL) -> Row:
        cells = [
            Entry(in_steps(amount, step), tag=Tag(Claim(each.name, table.scope, table.at, key), step=step))
            for each, amount in zip(shown, amounts, strict=True)
        ]
        if len(amounts) > 1:
            saving = Tag(Claim(shown[1].name, table.saving_scope, table.at, key), scale=-1.0, step=step)
            cells.append(Entry(in_steps(amounts[1] - amounts[0], step), style.SIGNED, tag=saving))
        return Row([name, *cells], look)

    def rows() -> Iterator[Row]:
        for key in sorted(dict.fromkeys(key for each in tables for key in each), key=lambda key: key.kind == SALES):
            amounts = [each.get(key, 0.0) for each in tables]
            if any(in_steps(amount, step) for amount in amounts):
                yield row(_name(key), key, amounts)
        yield row(table.total, table.total_key, [sum(each.values()) for each in tables], style.TOTAL)

    write_table(page, [Column("Item", widest=48.0), *_columns(shown, f" ({report.currency})")], rows())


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
    cells = [
        Entry(lcoe and round(lcoe, decimals), number, tag=Tag(of_plan(each.name, "lcoe", name), step=10.0**-decimals))
        for each, lcoe in zip(shown, lcoes, strict=True)
    ]
    if len(lcoes) > 1 and lcoes[0] and lcoes[1] is not None:
        change = Tag(of_plan(best.name, f"change in the lcoe of {name}"), step=0.01)
        cells.append(Entry(round((lcoes[1] - lcoes[0]) / abs(lcoes[0]), 2), '+0%;-0%;"–"', tag=change))
    return Row([f"{name}, {a_year} a year", *cells])

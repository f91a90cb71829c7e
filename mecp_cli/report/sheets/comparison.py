"""The scenarios side by side."""

from collections.abc import Callable, Iterator

from mecp_cli.report import plots
from mecp_cli.report.context import STATUS, Report, label, technology_claim
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.table import Column, Entry, Row, figure, write_table
from mecp_cli.report.verification.claims import Claim, of_plan
from mecp_cli.results.full_year import full_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario

NOT_RUN = "Not run"


def write_comparison(report: Report) -> None:
    lead = "Every figure comes from running each plan through all 8,760 hours of every year."
    if report.results.on_weeks:
        lead = (
            "The paper's method gives each scenario its own representative weeks, so costs are also given on the "
            "full year, whose hours are the same for all."
        )
    page = report.page(
        "Comparison", "the scenarios side by side", lead, money=report.basis, width=116.0, landscape=False
    )
    columns = [Column("Figure", widest=48.0), *(Column(each.name, style.WHOLE) for each in report.results.scenarios)]
    for column in range(2, len(columns) + 1):
        page.widen(column, 20.0)
    header = page.row
    write_table(page, columns, [*_costs(report), *_full_year(report), *_levelised(report), *_energy(report)])
    page.freeze(header, 0, repeat=False)
    page.charts(report.charts.draw(plots.total_cost_plot(report), plots.co2_plot(report, report.results.scenarios)))
    page.finish(fill=True)


def _row(
    report: Report,
    name: str,
    number: str,
    value: Callable[[Scenario], Value],
    claimed: Key | None = None,
    look: style.Look = style.CELL,
) -> Row:
    """`claimed` names the figure for `verify`, if it can recompute it."""
    cells = (
        figure(value(scenario), claimed and Claim(scenario.name, "plan", 0, claimed), number)
        for scenario in report.results.scenarios
    )
    return Row([name, *cells], look)


def _keyed_row(report: Report, key: Key, values: list[float], number: str, scope: str, claimed: Key) -> Row:
    claims = (Claim(scenario.name, scope, 0, claimed) for scenario in report.results.scenarios)
    return Row([label(key), *(Entry(value, number, tag=claim) for value, claim in zip(values, claims, strict=True))])


def _by_key(report: Report, figures: Callable[[Scenario], dict[Key, float]]) -> Iterator[tuple[Key, list[float]]]:
    """Each figure across the scenarios, unless it is zero in all."""
    found = [figures(scenario) for scenario in report.results.scenarios]
    for key in dict.fromkeys(key for each in found for key in each):
        values = [each.get(key, 0.0) for each in found]
        if any(abs(value) >= 0.5 for value in values):
            yield key, values


def _versus(report: Report, field: str) -> Callable[[Scenario], Value]:
    versus = report.results.versus_baseline
    return lambda scenario: (
        getattr(versus[scenario.name], field, None)
        if scenario.name in report.results.business_cases
        else str(versus[scenario.name])
    )


def _costs(report: Report) -> Iterator[Row]:
    money = report.money
    yield _row(report, "Result", style.GENERAL, lambda s: STATUS[s.outcome.status])
    yield Row(["Present cost"], style.GROUP)
    for key, values in _by_key(report, lambda s: s.ledger.cash.present_items):
        yield _keyed_row(report, key, values, money, "present", key)
    yield _row(report, "Total", money, lambda s: s.solution.present_cost, Key("present cost"), style.TOTAL)
    yield _row(report, "Saving on the baseline (NPV)", money, _versus(report, "npv"), Key("npv"))
    if report.whole.by_future:
        yield _row(report, "Objective, over all futures", money, lambda s: s.outcome.objective)
    yield _row(report, "Lower bound: no plan costs less", money, lambda s: _known(s.outcome.lower_bound))
    yield _row(report, "Gap", style.FINE_PERCENT, lambda s: _known(s.outcome.gap), Key("gap"))
    if any(scenario.outages for scenario in report.results.scenarios):
        yield _row(
            report, "Added by the outages", money, lambda s: _known(s.solution.resilience_cost) if s.outages else None
        )
    yield Row(["Not discounted"], style.GROUP)
    yield _row(report, "Cost of the whole plan", money, lambda s: s.ledger.cash.undiscounted, Key("undiscounted cost"))
    yield _row(report, "Of which investment", money, lambda s: s.ledger.investment, Key("investment"))


def _full_year(report: Report) -> Iterator[Row]:
    def replayed(field: str) -> Callable[[Scenario], Value]:
        return lambda scenario: getattr(full_year(scenario.solution), field, NOT_RUN)

    if not report.results.on_weeks:
        return
    yield Row(["On every hour of the full year"], style.GROUP)
    yield _row(report, "Present cost", report.money, replayed("present_cost"))
    yield _row(report, "Saving on the baseline (NPV)", report.money, _versus(report, "full_year_npv"))
    yield _row(report, "Cost on the weeks against the full year", style.SIGNED_PERCENT, lambda s: s.solution.week_error)
    yield _row(report, "Demand unserved", style.number_format(1, "kWh"), replayed("unserved_kwh"))


def _levelised(report: Report) -> Iterator[Row]:
    def of(carrier: str, field: str) -> Callable[[Scenario], Value]:
        return lambda scenario: getattr(scenario.carriers.get(carrier), field, None)

    yield Row(["Levelised cost (LCOE)"], style.GROUP)
    for name in report.demands:
        number = report.lcoe_format(name, f"{report.currency}/{report.units[name]}")
        yield _row(report, name, number, of(name, "lcoe"), Key("lcoe", name))
    yield Row(["CO2"], style.GROUP)
    yield _row(report, "Over the whole plan", style.number_format(0, "t"), lambda s: s.energy.total_co2_t, Key("co2 t"))
    for name in report.demands:
        number = style.number_format(3, f"kg/{report.units[name]}")
        yield _row(report, name, number, of(name, "co2_per_kwh"), Key("co2 a unit", name))


def _energy(report: Report) -> Iterator[Row]:
    scenarios = report.results.scenarios
    yield Row(["Energy, in a mean year"], style.GROUP)
    for key, values in _by_key(report, lambda s: s.energy.means):
        number = style.number_format(0, report.units[key.name])
        yield _keyed_row(report, key, values, number, "plan", Key(f"mean {key.kind}", key.name))
    unused = [_shares_curtailed(scenario) for scenario in scenarios]
    for name in dict.fromkeys(name for each in unused for name in each):
        yield Row([f"Share of the yield of {name} curtailed", *(each.get(name) for each in unused)])
    own_supply = Key("self-sufficiency")
    yield _row(
        report, "Self-sufficiency of the site", style.PERCENT, lambda s: _known(s.energy.self_sufficiency), own_supply
    )
    for name in dict.fromkeys(name for scenario in scenarios for name in scenario.energy.made_on_site):
        shares = (
            figure(each.energy.made_on_site.get(name), of_plan(each.name, "made on site", name), style.PERCENT)
            for each in scenarios
        )
        yield Row([f"{name} made on site", *shares])


def _shares_curtailed(scenario: Scenario) -> dict[str, Entry]:
    return {
        each.name: figure(each.curtailed_share, technology_claim(scenario, each, "share curtailed"), style.PERCENT)
        for each in scenario.energy.technologies
        if each.curtailed_share is not None
    }


def _known(value: float | None) -> Value:
    return "Not known" if value is None else value

"""The demands and prices that the plans start from."""

from mecp_cli.case.inputs import Case
from mecp_cli.report.balance_plots import DAYS, DAYS_A_LABEL
from mecp_cli.report.context import BEFORE_TAX, Report, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.results.energy import power_unit
from mecp_cli.results.input_curves import DemandCurves, demand_curves, investment_curves, price_curves


def write_input_charts(report: Report) -> None:
    if not report.cases:
        return
    case = next((case for case in report.cases if case.name == report.results.study.baseline), report.cases[0])
    page = report.client_page(
        "Demands and prices",
        "the inputs as charts",
        "What the plan starts from."
        + f" As in the scenario {case.name}, with the technologies of the others added." * (len(report.cases) > 1),
        money=BEFORE_TAX,
    )
    page.heading(f"Demands in {case.settings.first_year}")
    demands = report.charts.draw(*map(_demand, demand_curves(case)))
    page.charts(demands, across=1 if len(demands) < 3 else 2, rows=12)
    prices = report.charts.draw(*_prices(report, case))
    if prices:
        page.heading(
            "Prices", "Investment is that of each technology's cheapest variant, before installation and grants."
        )
        page.charts(prices, rows=12)
    page.finish(fill=True)


def _demand(curves: DemandCurves) -> Plot:
    name, unit = curves.carrier.name, power_unit(curves.carrier.unit)
    daily = [
        Trace("Daily peak", curves.daily_peak, style.LIGHT_TEAL),
        Trace("Daily mean", curves.daily_mean, style.NAVY),
    ]
    return Plot("lines", f"{name} demand", "Day by day", DAYS, unit, daily, step=DAYS_A_LABEL)


def _prices(report: Report, case: Case) -> list[Plot]:
    groups = (
        ("Investment per {}", investment_curves([case, *report.cases]), report.technology_colours),
        ("Mean purchase price per {}", price_curves(case), report.carrier_colours),
    )
    return [
        Plot(
            "lines",
            title.format(unit),
            "Year",
            years_of(case),
            f"{report.currency}/{unit}",
            [Trace(name, prices, colours[name]) for name, prices in curves.items()],
        )
        for title, by_unit, colours in groups
        for unit, curves in by_unit.items()
    ]

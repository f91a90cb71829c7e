"""The demands and prices that the plans start from."""

from mecp_cli.case.inputs import Case
from mecp_cli.report.context import BEFORE_TAX, Report, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.results.energy import power_unit
from mecp_cli.results.input_curves import DURATION_HOURS, DemandCurves, demand_curves, investment_curves, price_curves


def write_input_charts(report: Report) -> None:
    if not report.cases:
        return
    case = next((case for case in report.cases if case.name == report.results.study.baseline), report.cases[0])
    page = report.page(
        "Demands and prices",
        "the inputs as charts",
        f"As in the scenario {case.name}, with the technologies of the other scenarios added.",
        money=BEFORE_TAX,
        landscape=False,
    )
    page.heading(f"Demands in {case.settings.first_year}")
    for curves in demand_curves(case):
        page.charts(report.charts.draw(*_demand(curves)), rows=16)
    prices = report.charts.draw(*_prices(report, case))
    if prices:
        page.heading(
            "Prices", "Investment is that of each technology's cheapest variant, before installation and grants."
        )
        page.charts(prices, rows=16)
    page.finish()


def _demand(curves: DemandCurves) -> list[Plot]:
    name, unit = curves.carrier.name, power_unit(curves.carrier.unit)
    days = list(range(1, len(curves.daily_mean) + 1))
    daily = [
        Trace("Daily peak", curves.daily_peak, style.lighter(style.TEAL, 0.4)),
        Trace("Daily mean", curves.daily_mean, style.NAVY),
    ]
    duration = [Trace("Load reached for that many hours", curves.duration, style.NAVY)]
    return [
        Plot("xy", f"{name} demand", "Day of the year", days, unit, daily, step=30),
        Plot("xy", f"{name} duration curve", "Hours a year", DURATION_HOURS.tolist(), unit, duration, step=1000),
    ]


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

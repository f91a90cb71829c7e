"""The sites of a community, the links between them, and what they share."""

from functools import partial

import numpy as np

from mecp_cli.report.context import Report, label
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import quantity, readable
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.network import Arrow, network
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.shapes import Caption
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.verification.claims import Claim, of_site, of_year
from mecp_cli.results.board.network import Carried, carried, traded
from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.checks.readings import shared_key
from mecp_cli.results.energy import power_unit
from mecp_cli.results.operation import shown_year
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import MONTHS, listing

_IDLE = 0.5
"""Units a year."""


def write_network(report: Report, best: Scenario) -> None:
    case = best.case
    if len(case.sites) < 2:
        return
    y = _telling_year(best)
    year = case.settings.first_year + y
    links = carried(case, best.solution.plan, y, best.counted[y])
    lead = f"The sites in {year}, each with its demand. The diagram is no map."
    lead += " An arrow shows what arrives through a link." * bool(links)
    untried = best.solution.untried_links
    lead += " A faint line is a link that is not built." * (len(links) + len(untried) < len(case.links))
    lead += f" Not drawn, and not weighed in this plan: {listing(untried, 8)}." * bool(untried)
    page = report.client_page("Sites and links", "who buys, sells, sends and shares what", lead)
    page.widen(1, 30.0)
    places = [Caption(site.name, _demand(best, site.name, y)) for site in case.sites]
    rows = 26 if len(places) > 8 else 16
    page.drawing(f"Sites and links in {year}", partial(network, places, _arrows(report, best, links)), rows)
    if links:
        page.heading(f"Links in {year}")
        _links(page, best, y, links)
    page.heading(f"Meters in {year}")
    _meters(report, page, best, y)
    if shared := report.charts.draw(*_shared(report, best, y)):
        page.heading("Shared through the grid", "In each hour, the lesser of all purchases and all sales.")
        page.charts(shared, rows=12)
    page.finish()


def _telling_year(best: Scenario) -> int:
    """The year of the other pictures, or else the first with the most links."""
    plan = best.solution.plan
    counts = [len(carried(best.case, plan, y, totals)) for y, totals in enumerate(best.counted)]
    return shown_year(best) if counts[shown_year(best)] == max(counts) else int(np.argmax(counts))


def _demand(best: Scenario, site: str, y: int) -> str:
    (hours,) = best.solution.weeks
    loads = (load for each in best.case.carriers if each.unit == "kWh" for load in each.loads if load.site == site)
    return quantity(sum(float(hours.values(load.demand_kw, y).sum()) for load in loads), "kWh", 2)


def _arrows(report: Report, best: Scenario, links: list[Carried]) -> list[Arrow]:
    untried = best.solution.untried_links
    arrows = [Arrow(*link.ends, 0.0, Caption("", ""), "") for link in best.case.links if link.name not in untried]
    for each in links:
        carrier = best.case.carrier(each.link.input)
        colour = report.carrier_colours[carrier.plain_name]
        for (source, target), amount in ((each.link.ends, each.forth), (each.link.ends[::-1], each.back)):
            caption = Caption(carrier.plain_name, quantity(amount, carrier.unit, 2))
            arrows += [Arrow(source, target, amount, caption, colour)] * (amount > _IDLE)
    return arrows


def _links(page: Page, best: Scenario, y: int, links: list[Carried]) -> None:
    rows = []
    for each in links:
        unit = best.case.carrier(each.link.input).unit
        formats = [style.number_format(0, power_unit(unit)), *[style.number_format(0, unit)] * 3]
        figures = zip(each.figures.items(), formats, strict=True)
        cells = (Entry(kwh, number, tag=of_year(best.name, y, kind, each.link.name)) for (kind, kwh), number in figures)
        rows.append(Row([each.link.name, *cells]))
    headers = ("Size", "Arrives", "Comes back", "Lost")
    write_table(page, [Column("Link"), *(Column(each, style.DASHED) for each in headers)], rows)


def _meters(report: Report, page: Page, best: Scenario, y: int) -> None:
    sites = {each.name: traded(best.case, each.name, best.counted[y]) for each in best.case.sites}
    keys = list(dict.fromkeys(key for own in sites.values() for key, amount in own.items() if amount > _IDLE))
    keys.sort(key=lambda key: key.kind)
    columns = [Column(f"{label(key)} ({report.units[key.name]})", style.DASHED) for key in keys]
    rows = [
        Row([site, *(Entry(own[key], tag=of_site(best.name, site, y, key)) for key in keys)])
        for site, own in sites.items()
    ]
    write_table(page, [Column("Site"), *columns], rows)


def _shared(report: Report, best: Scenario, y: int) -> list[Plot]:
    plots = []
    for sharing in best.case.sharings:
        carrier = best.case.carrier(sharing.meters[0])
        keys = [shared_key(sharing, month) for month in range(12)]
        amounts = np.array([best.counted[y].get(key, Amount()).value for key in keys])
        scale, unit = readable(amounts.max(), carrier.unit)
        tags = [Tag(Claim(best.name, "year", y, key), scale) for key in keys]
        trace = Trace("Shared", amounts / scale, report.carrier_colours[carrier.plain_name], tags=tags)
        month_of = f"Month of {best.case.settings.first_year + y}"
        plots.append(Plot("columns", sharing.name, month_of, [name[:3] for name in MONTHS], unit, [trace], step=1))
    return plots

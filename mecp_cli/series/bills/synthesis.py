"""From bills to 8,760 hours, with the notes that say how far to trust them."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.problems import Problem
from mecp_cli.series import words
from mecp_cli.series.bills import shapes
from mecp_cli.series.bills.columns import currency_in, kwh_in
from mecp_cli.series.bills.coverage import Coverage, cover_year
from mecp_cli.series.bills.peaks import peak_note, with_billed_peaks
from mecp_cli.series.bills.periods import shown
from mecp_cli.series.bills.reader import Bill, Bills, Demand, read_bills
from mecp_cli.series.bills.site_calendar import SiteCalendar, site_calendar
from mecp_cli.series.cells import clean, quoted
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings
from mecp_cli.series.loose import UNDATED_YEAR, Price, Series
from mecp_cli.series.notes import Note
from mecp_cli.series.numbers import NumberError, read_number
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.uses import Use
from mecp_cli.series.weather.air import Air, read_air
from mecp_cli.words import counted, day_of

_LONGEST_BLIND_DAYS = 70
_ODD_LEVEL = 3.0
_GAS = frozenset(("gas", "erdgas", "gaz", "therm", "therms"))
_OTHER_FUELS = frozenset(("oil", "heizol", "lpg", "propane", "pellets", "wood", "coal", "litre", "litres", "l", "gal"))


def from_bills(
    billed: Sequence[Source] | str,
    demand: Demand,
    weather: Source | None,
    request: Request,
    options: Options,
    problems: list[Problem],
    for_weather: Source | None = None,
) -> Series:
    """`billed` is tables of bills, or a year's sum such as `450 MWh`. Raises InputError; findings go to `problems`.

    The building is learnt in the billed `weather`. `for_weather` is another, in which its demand is wanted.
    """
    findings = Findings("--yearly" if isinstance(billed, str) else billed[0].name, problems)
    if isinstance(billed, str):
        found = _yearly_sum(billed, demand, options, findings)
    else:
        found = _read_all(billed, demand, request, options, problems)
    coverage = cover_year(found.bills, options.year, findings)
    if not any(span.kwh for span in coverage.spans):
        findings.refuse("Every bill is 0. Check the column of amounts.")
    year = options.year or coverage.year
    air = read_air(weather, coverage.middle, options, problems) if weather else None
    calendar = site_calendar(year, demand.country, options.zone, air.site if air else None, findings)
    demand, shape = _shape(coverage, calendar, demand, air, findings)
    hours = shapes.scaled(shape, coverage.spans)
    billed_kw = with_billed_peaks(hours.whole, coverage.spans) if demand.peak_column else hours.whole
    values = billed_kw.ravel() * (demand.efficiency or 1.0)
    price = _price(found, coverage, _bought(found, demand, findings), findings)
    _tell_of_split(hours, demand, air, findings)
    _warn_of_odd_bills(shape, hours, demand, air, findings)
    other = read_air(for_weather, coverage.middle, options, problems) if for_weather else None
    billed_kwh = values.sum()
    if other is not None:
        values = values * (shape.whole_in(other.celsius.reshape(-1, 24)) / shape.whole).ravel()
    read = (
        f"{findings.source}: {counted(len(coverage.spans), 'bill')} under {found.heading}, for "
        f"{shown(coverage.first)} to {shown(coverage.last)}"
    )
    notes = [
        _synthetic(coverage, demand, air),
        peak_note(float(values.max()), bool(demand.peak_column) and not other, bool(air) and demand.kind == "heat"),
    ]
    if other is not None:
        text = f"They are for {other.origin}, which takes {values.sum() / billed_kwh:.1%} of the billed year's amount."
        notes[0] = replace(notes[0], text=f"{notes[0].text} {text}")
    name = request.name or demand.kind.capitalize()
    origin = [read, *(line for each in (air, other) if each for line in each.read)]
    return Series(name, Use("load"), values, year, origin, notes=notes, zone=calendar.zone, price=price)


def _read_all(
    sources: Sequence[Source], demand: Demand, request: Request, options: Options, problems: list[Problem]
) -> Bills:
    tables = [
        read_bills(source, demand, request, options, Findings(source.name, problems, source.separator, source.places))
        for source in sources
    ]
    headings = " and ".join(dict.fromkeys(table.heading for table in tables))
    return Bills([bill for table in tables for bill in table.bills], headings, tables[0].money)


def _yearly_sum(text: str, demand: Demand, options: Options, findings: Findings) -> Bills:
    match = re.fullmatch(r"([\d.,' ]+?) ?([^\d.,' ].*)", clean(text)[:100])
    try:
        amount = read_number(match[1] if match else None, options.decimal)
    except NumberError:
        findings.refuse(f'{quoted(text)} is unclear. Give the sum with its unit and no thousands mark: "1250 MWh".')
    if amount > 1e15:
        findings.refuse("The amount is too large to plan with. Check it.")
    year = options.year or UNDATED_YEAR
    if options.year is None:
        findings.add("note", f"The rows are dated {year}. --year sets another.")
    kwh = amount * kwh_in(match[2] if match else None, demand.kwh_a_unit, findings)
    return Bills([Bill(dt.date(year, 1, 1), dt.date(year, 12, 31), kwh, findings)], quoted(text))


def _shape(
    coverage: Coverage, calendar: SiteCalendar, demand: Demand, air: Air | None, findings: Findings
) -> tuple[Demand, shapes.Shape]:
    """The demand comes back with its building."""
    air_c = air.celsius.reshape(-1, 24) if air else None
    if demand.kind == "electricity" and air:
        findings.add("note", "Electricity does not follow the weather here, which gives only the site's place.")
    is_blind = air is None and max(len(span.billed) for span in coverage.spans) > _LONGEST_BLIND_DAYS
    if demand.kind != "electricity" and is_blind:
        findings.refuse(
            f"Bills for more than two months do not show when the {demand.kind} was needed. Add --weather, with an "
            "EPW file or a year of air temperature."
        )

    def shape_of(building: shapes.Building) -> shapes.Shape:
        if demand.kind == "electricity":
            return shapes.electricity(building, calendar, air_c)
        return (shapes.heat if demand.kind == "heat" else shapes.cooling)(building, calendar, air_c, coverage.spans)

    name = demand.building
    if name is None:
        name = shapes.likeliest_building(shape_of, calendar, coverage.spans, demand.kind == "electricity")
        use = {"hospital": "use round the clock", "workshop": "use on weekdays only"}.get(name, "commercial use")
        message = f"Going by the bills, the hours are those of --building {name}: {use}."
        findings.add("note", f"{message} If you know the type, give it, as it decides the peak.")
    return replace(demand, building=name), shape_of(shapes.BUILDINGS[name])


def _bought(found: Bills, demand: Demand, findings: Findings) -> str | None:
    """Tells what the amounts were taken for, and returns that carrier. None for a fuel other than gas."""
    said = words.words_of(found.heading) | words.words_of(findings.source)
    is_fuel = demand.kind == "heat" and bool(demand.kwh_a_unit or said & (_GAS | _OTHER_FUELS | {"fuel"}))
    if demand.efficiency is not None:
        findings.add("note", f"Each kWh billed gives {demand.efficiency:g} kWh of {demand.kind}, as --efficiency says.")
    elif is_fuel:
        message = "These look like bills for fuel, and all of it was counted as heat."
        findings.add("warning", f"{message} Add the boiler's --efficiency, such as 0.85.")
    else:
        if demand.kind != "electricity":
            message = f"The amounts were taken as {demand.kind} delivered."
            findings.add("note", f"{message} If they are what a boiler or chiller used, add its --efficiency.")
        return demand.kind.capitalize()
    if demand.kind == "cooling":
        return "Electricity"
    return None if said & _OTHER_FUELS else "Gas"


def _price(found: Bills, coverage: Coverage, carrier: str | None, findings: Findings) -> Price | None:
    """Of the year's bills that show a cost."""
    priced = [span.bill for span in coverage.spans if span.bill and np.isfinite(span.bill.cost)]
    kwh = sum(bill.kwh for bill in priced)
    cost = sum(bill.cost for bill in priced)
    if not (found.money and carrier and kwh > 0 and cost > 0):
        return None
    price = Price(carrier, cost / kwh, currency_in(found.money))
    shown_price = " ".join(filter(None, [f"{price.per_kwh:.4g}", price.currency]))
    message = f"By {found.money} on {counted(len(priced), 'bill')}, a kWh of {carrier.lower()} cost {shown_price}."
    findings.add("note", f"{message} mecp template takes that as its price.")
    return price


def _tell_of_split(hours: shapes.Shape, demand: Demand, air: Air | None, findings: Findings) -> None:
    if air is None or demand.kind == "electricity":
        return
    share = hours.base.sum() / hours.whole.sum()
    what, season = ("Hot water and other steady use", "summer") if demand.kind == "heat" else ("Steady use", "winter")
    if not hours.from_bills:
        message = f"The bills do not show the {season} apart, so {what.lower()} is assumed to be {share:.0%}."
        findings.add("note", f"{message} Monthly bills would tell.")
    elif not hours.by_weather.any():
        message = f"The bills are no lower in {season}, so this {demand.kind} does not follow the weather at all."
        findings.add("warning", f"{message} Check --kind, the dates and the weather file.")
    else:
        findings.add("note", f"{what} is {share:.0%} of the year's {demand.kind}, going by the {season}'s bills.")


def _warn_of_odd_bills(
    shape: shapes.Shape, hours: shapes.Shape, demand: Demand, air: Air | None, findings: Findings
) -> None:
    """A slip of a digit, a catch-up bill or a delivery of oil makes a peak that the site never had."""
    if air is None and demand.kind != "electricity":
        return
    billed, usual = hours.whole.sum(axis=1), shape.whole.sum(axis=1)
    level = billed / usual
    typical = np.median(np.repeat(level, np.ceil(100 * usual / usual.max()).astype(int)))
    day = int(np.argmax(np.where(level > _ODD_LEVEL * typical, billed, 0)))
    if level[day] > _ODD_LEVEL * typical > 0 and billed[day] > 0.5 * billed.max():
        findings.add(
            "warning",
            f"The bill that covers {day_of(24 * day)} is {level[day] / typical:.1f} times what the others suggest, "
            "and may size the plant. Check its amount, and that it is not a delivery or a catch-up for other months.",
        )


def _synthetic(coverage: Coverage, demand: Demand, air: Air | None) -> Note:
    building = shapes.BUILDINGS[demand.building or "mixed"]
    profile = building.heat if demand.kind == "heat" else building.electricity
    weather = "" if demand.kind == "electricity" else f", and {air.origin}" if air else ", and no weather"
    return Note(
        "synthetic",
        f"The hours are synthetic, not measured: made from {counted(len(coverage.spans), 'bill')}, the standard "
        f"profile {profile} ({demand.building}){weather}.",
    )

"""What the template holds for a site, or for none yet."""

from collections.abc import Mapping, Sequence

from mecp_cli.case.inputs import at_site
from mecp_cli.series.bills.peaks import HEAT_ALLOWANCE
from mecp_cli.series.loose import Series
from mecp_cli.series.notes import Note
from mecp_cli.series.summary import hour_starts
from mecp_cli.words import joined
from mecp_cli.workbook import schema
from mecp_cli.workbook.exchange.report_notes import Noted, noted
from mecp_cli.workbook.exchange.series_facts import CLOCK
from mecp_cli.workbook.exchange.series_output import as_written
from mecp_cli.workbook.template import community, prices
from mecp_cli.workbook.template.catalogue import Load, Offer, electric_peak, offers, rounded
from mecp_cli.workbook.template.futures import price_paths
from mecp_cli.workbook.template.money import Money
from mecp_cli.workbook.template.site import CARRIERS, ROLES, Site
from mecp_cli.workbook.writing import guide
from mecp_cli.workbook.writing.writer import Content, Record

FIRST_SIGHT = {
    "Settings": (
        *("Project", "Client", "Author", "Logo"),
        *("Currency", "First year", "Years", "Discount rate", "Residual value", "CO2 price"),
    ),
    "Carriers": (
        "Unit",
        "Price",
        "Price change",
        "CO2",
        "Export price",
        "Monthly peak charge",
        "Fixed charge",
        "Reserve",
    ),
    "Demands": (),
    "Profiles": (),
    "Devices": ("Input", "Output", "Efficiency", "Grant"),
    "Storage": ("Grant",),
    "Existing": ("Last year", "Price", "Scenarios"),
    "Limits": ("Minimum", "Maximum"),
    "Scenarios": ("Technologies", "Like for like", "Buy from", "Baseline"),
    "Trajectories": (),
}
"""The sheets that come first, and what is shown of each besides the required cells and those that are filled."""
_FIRST_SIGHT_OF_SITES = {
    "Settings": (),
    "Sites": ("Member",),
    **{name: (*headers, "Sites", "Common") for name, headers in FIRST_SIGHT.items()},
    "Links": ("Both ways", "Efficiency", "Standing loss", "Fixed investment", "Owner", "Price"),
    "Sharing": ("Sites", "From", "To", "Sellers' share", "Scenarios"),
}

_UNKNOWN_SITE = {"Electricity": Load(1000, 450), "Heat": Load(2000, 500), "Cooling": Load(800, 100)}
_BOUGHT: dict[str, Record] = {
    "Electricity": {"Price": 0.19, "CO2": 0.25, "Notes": "Price and CO2 are assumed: type the site's own."},
    "Gas": {
        "Unit": "kWh HHV",
        "Price": 0.065,
        "CO2": 0.182,
        "Notes": "Price and CO2 are assumed, for a gross kWh.",
    },
    "Water": {"Unit": "m3", "Price": 4.0, "Notes": "Price is assumed."},
}
_FROM_BILLS = "Price is the bills' cost over their kWh. Take out fixed and peak charges, which no saved kWh avoids."
_MONEY = ("Investment", "Installation", "Fixed investment", "Fixed maintenance", "Running cost", "Price")
_CONVENTIONAL = (prices.GAS_BOILER, prices.CHILLER, prices.ELECTROLYSER)
_FIRST_YEAR = 2027
_DESIGN = "At 0% it must only be served. Type the share of years with this weather, to count its costs."
_GENERIC = "Plant has generic prices, in EUR of 2025, and not quotes for this site."


def template(site: Site | None = None) -> Content:
    site = site or Site()
    to_paste = [] if site.demands or site.profile("PV yield") else ["PV yield"]
    own = {place: _rows(site.at(place), to_paste) for place in site.places}
    rows = community.of_all_sites(own) if own else _rows(site, to_paste)
    variants = [*rows["Devices"], *rows["Storage"]]
    rows |= price_paths([str(row["Carrier"]) for row in rows["Carriers"]], _FIRST_YEAR)
    rows["Trajectories"] = _by_year([*_trajectories(variants, site.money), *rows["Trajectories"]])
    rows["Scenarios"] = _scenarios(variants)
    rows["Weather years"] = [{"Weather year": name, "Probability": 0, "Notes": _DESIGN} for name in site.weather_years]
    weather = {
        f"{sheet} {name}": _columns(series, site.year)
        for name, each in site.weather_years.items()
        for sheet, series in (("Demands", each.demands), ("Profiles", each.profiles))
        if series
    }
    first_sight = (_FIRST_SIGHT_OF_SITES if own else FIRST_SIGHT) | ({"Weather years": ()} if weather else {})
    with_peaks = {each.name: each for series in site.demands.values() for each in (series, series.of_peaks) if each}
    demands = _columns(with_peaks, site.year) or {"Time": [], **{f"{name} (kW)": [] for name in _UNKNOWN_SITE}}
    hourly = _columns(site.profiles, site.year) or {"Time": []}
    return Content(
        about=_about(site),
        settings=_settings(site),
        rows=rows,
        series={"Demands": demands, "Profiles": hourly | {f"{name} (kW/kWp)": [] for name in to_paste}} | weather,
        steps=_steps(site, rows, bool(to_paste)),
        notes=[*_series_notes(site), *_clock(site), *_assumed(rows, site)],
        first_sight=first_sight,
    )


def _rows(site: Site, to_paste: Sequence[str]) -> dict[str, list[Record]]:
    """Of one site."""
    loads = {name: Load(float(s.values.max()), float(s.values.mean())) for name, s in site.demands.items()}
    loads = loads or _UNKNOWN_SITE
    profiles = {role: name for role in ROLES if (name := site.profile(role))}
    offered = offers(loads, profiles | {name: name for name in to_paste})
    variants = [(offer.technology.is_store, _exchanged(row, site.money)) for offer in offered for row in offer.rows()]
    return {
        "Carriers": _carriers(site, loads, [row for _, row in variants], profiles),
        "Devices": [row for is_store, row in variants if not is_store],
        "Storage": [row for is_store, row in variants if is_store],
        "Limits": _roof(offered, loads),
    }


def _settings(site: Site) -> Record:
    settings: Record = {"Format version": schema.FORMAT_VERSION, "First year": _FIRST_YEAR, "Years": 20}
    settings |= {"Discount rate": 0.05, "Use futures": "no"}
    if site.money.currency != "EUR":
        settings["Currency"] = site.money.currency
    if site.zone:
        settings["Time zone"] = site.zone.key
    return settings


def _exchanged(row: Record, money: Money) -> Record:
    sums = {header: cell for header, cell in row.items() if header in _MONEY and isinstance(cell, int | float)}
    return row | {header: money.of(euros) for header, euros in sums.items()}


def _about(site: Site) -> str:
    if not site.demands:
        return (
            "An input workbook to fill in. Its catalogue is sized for peaks of 1 MW of electricity and 2 MW of heat. "
            "mecp template --series puts your own series in place, and sizes it to them."
        )
    held = ", ".join(name + " (synthetic)" * series.is_synthetic for name, series in site.demands.items())
    return f"The site's demands are in place: {held}. The catalogue is sized to their peaks. It can be solved as it is."


def _steps(site: Site, rows: Mapping[str, Sequence[Record]], pv_to_paste: bool) -> list[str]:
    reserve = any(row.get("Reserve") for row in rows["Carriers"])
    return [
        guide.SETTINGS_STEP,
        guide.CARRIERS_STEP + f" {guide.RESERVE_STEP}" * reserve,
        *[guide.DEMANDS_STEP] * (not site.demands),
        *[guide.PV_STEP] * pv_to_paste,
        *[guide.PROFILES_STEP] * bool(site.profiles),
        *[guide.LIMITS_STEP] * bool(rows["Limits"]),
        guide.CATALOGUE_STEP,
        guide.SCENARIOS_STEP,
        guide.FUTURES_STEP,
        *[guide.COMMUNITY_STEP] * bool(site.places),
        guide.LAST_STEP,
    ]


def _carriers(
    site: Site, loads: Mapping[str, Load], variants: Sequence[Record], profiles: Mapping[str, str]
) -> list[Record]:
    used = {*loads, *(row.get(header) for row in variants for header in ("Input", "Output"))}
    rows = []
    for name in (name for name in CARRIERS if name in used):
        row: Record = {
            "Carrier": name,
            **_BOUGHT.get(name, {"Notes": "Made on site. An unavoidable surplus is thrown away."}),
        }
        row = _exchanged(row, site.money)
        if name in site.billed:
            row |= {"Price": site.billed[name], "Notes": _FROM_BILLS + " CO2 is assumed." * ("CO2" in row)}
        if price := profiles.get(f"{name} price"):
            row |= {"Price": price, "Notes": "The hourly price must include network charges and taxes. CO2 is assumed."}
        if "Price" not in row and name in site.demands and site.demands[name].is_synthetic:
            row |= {"Reserve": HEAT_ALLOWANCE, "Notes": f"{row['Notes']} Reserve allows for its synthetic peak."}
        if name == "Electricity":
            row |= {"Disconnection cost": "never"}
        rows.append(row)
    return rows


def _trajectories(variants: Sequence[Record], money: Money) -> list[Record]:
    named = {row[header] for row in variants for header in ("Investment", "Maintenance")}
    columns = {name: [money.of(euros) for euros in values] for name, values in prices.PRICES.items()} | prices.UPKEEP
    used = {name: values for name, values in columns.items() if name in named}
    rows: list[Record] = [
        {"Year": year, **{name: values[k] for name, values in used.items()}} for k, year in enumerate(prices.YEARS)
    ]
    rows[0]["Notes"] = f"Prices are {money.currency} of 2025 a kW, or a kWh of storage. Upkeep is a share of them."
    return rows if used else []


def _by_year(rows: Sequence[Record]) -> list[Record]:
    merged: dict[str, Record] = {}
    for row in rows:
        merged.setdefault(str(row["Year"]), {}).update(row)
    return [merged[year] for year in sorted(merged)]


def _roof(offered: Sequence[Offer], loads: Mapping[str, Load]) -> list[Record]:
    note = "Assumed: about the peak demand. A kW needs 5 to 10 m2 of roof."
    row: Record = {"Technology": "PV", "Maximum": rounded(electric_peak(loads)), "Name": "Roof", "Notes": note}
    return [row] if any(offer.technology is prices.PV for offer in offered) else []


def _scenarios(variants: Sequence[Record]) -> list[Record]:
    offered = {row["Technology"] for row in variants}
    usual = ", ".join(each.name for each in _CONVENTIONAL if each.name in offered) or "none"
    return [
        {"Scenario": "Conventional", "Technologies": usual, "Baseline": "yes", "Notes": "Grid power and usual plant"},
        {"Scenario": "Best plan", "Technologies": "all", "Notes": "The cheapest mix of the whole catalogue"},
    ]


def _columns(named: Mapping[str, Series], year: int) -> dict[str, list[object]]:
    if not named:
        return {}
    columns: dict[str, list[object]] = {"Time": [*hour_starts(year)]}
    columns |= {series.header: [*as_written(series)] for series in named.values()}
    if synthetic := [name for name, series in named.items() if series.is_synthetic]:
        columns["Notes"] = [f"{name} is synthetic" for name in synthetic]
    return columns


def _series_notes(site: Site) -> list[Noted]:
    every = (*site.demands.values(), *site.profiles.values())
    return [each for series in every for each in noted(series.name, series.notes, sum(as_written(series)))]


def _clock(site: Site) -> list[Noted]:
    """The rows are in standard time, and no longer show the clock changes of the meter's own stamps."""
    clocks = [series.clock for series in site.demands.values() if series.clock and site.zone is None]
    return [Noted(CLOCK, Note("note", clock.key)) for clock in clocks[:1]]


def _key(row: Record, header: str) -> str:
    """As in an address."""
    return at_site(str(row["Sites"]) if row.get("Sites") else None, str(row[header]))


def _assumed(rows: Mapping[str, Sequence[Record]], site: Site) -> list[Noted]:
    """Each lapses when its cell is changed."""
    cells = [
        (f"Carriers/{_key(row, 'Carrier')}/Price", row.get("Price"), f"{_key(row, 'Carrier')} price")
        for row in rows["Carriers"]
        if not {_key(row, "Carrier"), *(f"{place}/{_key(row, 'Carrier')}" for place in site.places)} & {*site.billed}
    ]
    cells += [
        ("Carriers/Electricity/CO2", row["CO2"], "grid's CO2")
        for row in rows["Carriers"]
        if _key(row, "Carrier") == "Electricity"
    ]
    cells += [
        (
            f"Limits/{_key(row, 'Name')}/Maximum",
            row["Maximum"],
            " ".join(map(str, filter(None, (row.get("Sites"), "PV limit")))),
        )
        for row in rows["Limits"]
    ]
    found = [
        Noted(address, Note("assumed", f"The {what} of {value:,g} is assumed."), value)
        for address, value, what in cells
        if isinstance(value, float)
    ]
    conversion = f" {site.money.conversion}" * (site.money.currency != "EUR")
    modelled = [name for name, each in site.weather_years.items() if each.demands]
    text = (
        f"The demands in the weather {joined(modelled)} are synthetic: the usual ones, scaled by a standard building."
    )
    found += [Noted("Weather years", Note("assumed", text))] * bool(modelled)
    return [*found, Noted("Catalogue", Note("assumed", _GENERIC + conversion))]

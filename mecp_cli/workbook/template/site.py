"""A site as the template knows it: its demands and profiles, from the files that the user names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar
from zoneinfo import ZoneInfo

from mecp_cli.case.inputs import at_site
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.bills.regions import country_of
from mecp_cli.series.cells import clean, name_key, quoted
from mecp_cli.series.findings import folded
from mecp_cli.series.loose import UNDATED_YEAR, Series
from mecp_cli.series.notes import Note, as_notes
from mecp_cli.series.options import Options
from mecp_cli.series.units import split_header
from mecp_cli.series.uses import Kind
from mecp_cli.series.weather.epw import is_weather
from mecp_cli.series.weather.from_weather import Model, read_weather
from mecp_cli.series.weather.heat_pump import ColdOutput, HeatPump
from mecp_cli.series.weather.sun import Panels
from mecp_cli.series.words import FREE_TEXT, TIME
from mecp_cli.workbook.exchange.series_input import open_files, read_series_file
from mecp_cli.workbook.names import by_key, listed, nearest
from mecp_cli.workbook.schema import MOST_SITES
from mecp_cli.workbook.template.money import Money, choose_money
from mecp_cli.workbook.template.prices import PRICES, UPKEEP
from mecp_cli.workbook.template.weather import check_weather_names, demands_in

CARRIERS = {"Electricity": "kWh", "Gas": "kWh", "Heat": "kWh", "Cooling": "kWh", "Hydrogen": "kWh", "Water": "m3"}
ROLES: dict[str, tuple[Kind, tuple[str, ...]]] = {
    "PV yield": ("yield", ("PV", "Solar")),
    "Wind yield": ("yield", ("Wind",)),
    "Solar heat yield": ("yield", ("Solar heat",)),
    "COP": ("efficiency", ("Heat pump COP", "Heating COP")),
    "Heat pump output": ("yield", ()),
    "Cooling COP": ("efficiency", ()),
    "Electricity price": ("price", ("Spot price",)),
    "Gas price": ("price", ()),
}
"""The profiles that the template puts to use: what each must hold, and its other names."""

Value = TypeVar("Value")

_RADIATORS = (-10.0, 60.0), (15.0, 45.0)
_LONGEST_NAME = 60
_LIKELY_EUR_A_KWH = 0.005, 1.5


@dataclass(frozen=True)
class Site:
    """`demands` go by carrier and `profiles` by their own names. `year` dates the rows of both.

    `billed` has the price of a kWh on the bills, by carrier. In a community a name may be like School/Heat.
    `weather_years` have only the series that differ.
    """

    demands: Mapping[str, Series] = field(default_factory=dict)
    profiles: Mapping[str, Series] = field(default_factory=dict)
    year: int = UNDATED_YEAR
    zone: ZoneInfo | None = None
    money: Money = Money()
    billed: Mapping[str, float] = field(default_factory=dict)
    weather_years: Mapping[str, "Site"] = field(default_factory=dict)

    @property
    def places(self) -> list[str]:
        """The sites of a community."""
        return list(dict.fromkeys(filter(None, (_split(name)[0] for name in self.demands))))

    def at(self, place: str | None) -> "Site":
        """One of them, under plain names."""

        def own(named: Mapping[str, Value]) -> dict[str, Value]:
            return {_split(name)[1]: each for name, each in named.items() if _split(name)[0] == place}

        roles = {role_of(name) for name in own(self.profiles)} - {None}
        general = {name: each for name, each in self.profiles.items() if "/" not in name and role_of(name) not in roles}
        return replace(self, demands=own(self.demands), profiles=general | own(self.profiles), billed=own(self.billed))

    def profile(self, role: str) -> str | None:
        """The name of the profile that has this one of `ROLES` at all sites."""
        return next((name for name in self.profiles if role_of(name) == role and "/" not in name), None)


def role_of(name: str) -> str | None:
    key = name_key(_split(name)[1])
    return next((role for role, (_, others) in ROLES.items() if key in by_key((role, *others))), None)


def _split(name: str) -> tuple[str | None, str]:
    """The site that it names, if any, and the rest."""
    place, slash, rest = name.partition("/")
    return (place.strip(), rest.strip()) if slash else (None, name)


def read_site(
    named: Sequence[tuple[str, Path]],
    weather: Path | None,
    problems: list[Problem],
    others: Sequence[tuple[str, Path]] = (),
) -> Site:
    """Raises InputError. What concerns a series goes into its notes, and the rest to `problems`.

    `others` are the names and files of further weather years.
    """
    demands: dict[str, Series] = {}
    profiles: dict[str, Series] = {}
    for typed, path in named:
        name = _name(typed, [*demands, *profiles])
        series = _checked(replace(read_series_file(path), name=name), path, problems)
        (demands if _split(name)[1] in CARRIERS else profiles)[name] = series
    _check_places(list(demands), list(profiles))
    measured_first = sorted((*demands.values(), *profiles.values()), key=lambda s: (s.name in profiles, s.is_synthetic))
    year = measured_first[0].year if measured_first else UNDATED_YEAR
    in_order = [at_site(_split(name)[0], carrier) for name in demands for carrier in CARRIERS]
    site = Site(
        {name: _dated(demands[name], year) for name in in_order if name in demands},
        {name: _dated(series, year) for name, series in profiles.items()},
        year,
        _zone(measured_first, problems),
    )
    check_weather_names([name for name, _ in others], weather)
    if weather is None:
        return site
    profiles |= _from_weather(weather, site, problems)
    years = {
        name: Site(demands_in(site.demands, year, weather, path, problems), _from_weather(path, site, problems), year)
        for name, path in others
    }
    return replace(site, profiles={**profiles, **site.profiles}, weather_years=years)


def priced(site: Site, currency: str | None, per_euro: float | None, problems: list[Problem]) -> Site:
    """With the money that its prices are in, and those that its bills show. Raises InputError."""
    bills = {name: series.price for name, series in site.demands.items() if series.price}
    written = {f"the cost of {name}": price.currency for name, price in bills.items()}
    for name, series in site.profiles.items():
        if series.use and series.use.kind == "price" and series.use.currency:
            written[name] = series.use.currency
    money = choose_money(written, country_of(site.zone), currency, per_euro)
    if money.currency != "EUR":
        message = f"{money.conversion} --currency and --exchange-rate give others. Check it against local quotes."
        problems.append(Problem("warning", None, None, message))
    billed: dict[str, float] = {}
    lowest, highest = _LIKELY_EUR_A_KWH
    for name, price in bills.items():
        what = f"The bills of {name} come to {price.per_kwh:.4g} {money.currency} a kWh"
        place, demand = _split(name)
        carrier = demand if demand in ("Electricity", "Gas") else price.carrier
        if not lowest <= price.per_kwh / money.per_euro <= highest:
            message = f"{what}, which is too unlikely to use. Check their money, or type the Price on Carriers."
            problems.append(Problem("warning", None, None, message))
        elif at_site(place, carrier) not in billed and not site.at(place).profile(f"{carrier} price"):
            billed[at_site(place, carrier)] = price.per_kwh
            problems.append(
                Problem("note", None, None, f"{what}, which is now the Price of {at_site(place, carrier)}.")
            )
    return replace(site, money=money, billed=billed)


def _zone(every: Sequence[Series], problems: list[Problem]) -> ZoneInfo | None:
    zones = list(dict.fromkeys(series.zone for series in every if series.zone))
    if len(zones) > 1:
        message = f"The series were made for {listed(zone.key for zone in zones)}. Time zone is the first: check it."
        problems.append(Problem("warning", None, None, message))
    return next(iter(zones), None)


def _name(typed: str, taken: Sequence[str]) -> str:
    place, rest = _split(clean(typed))
    if place is not None and (not place or name_key(place) == "all" or "/" in rest or not rest):
        raise InputError(f"--series cannot take the name {quoted(typed)}. Name a site and a series, as School/Heat.")
    places = by_key(filter(None, (_split(other)[0] for other in taken)))
    place = places.get(name_key(place), place) if place else None
    name = at_site(place, by_key(CARRIERS).get(name_key(rest), rest))
    is_plain = name.isprintable() and len(name) <= _LONGEST_NAME and split_header(name)[0] == name
    is_reserved = name_key(name) in {*TIME, *FREE_TEXT, *by_key(PRICES | UPKEEP)}
    if not is_plain or not any(map(str.isalpha, name)) or is_reserved:
        raise InputError(f"--series cannot take the name {quoted(typed)}. Give another, short and with no unit.")
    if _meaning(name) in map(_meaning, taken):
        raise InputError(f"--series gives {quoted(name)} twice. Give it once; mecp series adds up columns of a file.")
    return name


def _meaning(name: str) -> tuple[str | None, str]:
    return _split(name)[0], name_key(role_of(name) or _split(name)[1])


def _check_places(demands: Sequence[str], profiles: Sequence[str]) -> None:
    places = {_split(name)[0] for name in demands}
    if None in places and len(places) > 1:
        plain = next(name for name in demands if "/" not in name)
        raise InputError(f"Other demands name their site, and {quoted(plain)} does not. Give it as SITE/{plain}.")
    for name in (name for name in profiles if _split(name)[0] not in {None, *places}):
        raise InputError(f"{quoted(name)} is for a site that has no demand. Check its name, or add its demand.")
    if len(places) > MOST_SITES:
        raise InputError(f"There are {len(places)} sites, and the limit is {MOST_SITES}. Add up like buildings.")


def _checked(series: Series, path: Path, problems: list[Problem]) -> Series:
    name, use, role = quoted(series.name), series.use, role_of(series.name)
    if series.in_utc:
        raise InputError(f"The times of {path} are in UTC. Pass it through mecp series with the site's --time-zone.")
    holds = f"{path} is in {series.unit or use.unit}" if use and use.kind != "efficiency" else f"{path} has no unit"
    if unit := CARRIERS.get(_split(series.name)[1]):
        if use and (use.kind, use.carrier_unit) != ("load", unit):
            raise InputError(f"{holds}, and the demand for {name} must be in {unit} an hour. Check the name and file.")
        if series.values.min() < 0 or not series.values.any():
            raise InputError(f"{path} is below zero in some hours, or is all zero. Give what the site uses of {name}.")
    elif role and use and use.kind not in (ROLES[role][0], "efficiency"):
        cure = "For a plant's output, run mecp series with --kwp." if ROLES[role][0] == "yield" else "Check the file."
        raise InputError(f"{holds}, which does not suit {name}. {cure}")
    elif role is None:
        is_load = use is not None and use.kind == "load"
        close = nearest(_split(series.name)[1], CARRIERS if is_load else ROLES, cutoff=0.6)
        what = f"no demand, as it is not one of {listed(CARRIERS)}" if is_load else "a profile that nothing uses yet"
        cure = f"Did you mean {close}?" if close else "To use it, type its name in an input's cell."
        problems.append(Problem("warning", None, None, f"{name} went to Profiles. It is {what}. {cure}"))
    return series


def _dated(series: Series, year: int) -> Series:
    """The sun keeps no weekdays, but loads and prices do."""
    kind = ROLES[role][0] if (role := role_of(series.name)) else series.use.kind if series.use else "load"
    if series.year == year or kind in ("yield", "efficiency"):
        return series
    cure = f"Make it again with --year {year}." if series.is_synthetic else f"Use readings of {year} if you have them."
    text = f"It is dated {series.year} and the workbook {year}, so its days may fall on other weekdays. {cure}"
    return replace(series, notes=[*series.notes, Note("warning", text)])


def _from_weather(path: Path, site: Site, problems: list[Problem]) -> dict[str, Series]:
    """What the catalogue needs and no --series gave."""
    own: list[Problem] = []
    source = open_files([path], own).sources[0]
    if not is_weather(source.grid):
        raise InputError(f"{path} is not an EPW weather file. Give one, or name a series with --series NAME=FILE.")
    models: dict[str, Model] = {"PV yield": Panels()}
    needed = {_split(name)[1] for name in site.demands}
    if "Heat" in needed or not needed:
        models |= {"COP": HeatPump(False, _RADIATORS), "Heat pump output": ColdOutput()}
    if "Cooling" in needed or not needed:
        models["Cooling COP"] = HeatPump(True, 7.0, carnot_share=0.4)
    if given := [role for role in models if site.profile(role)]:
        problems.append(Problem("note", path.name, None, f"Not used for {listed(given)}, which --series gives."))
    made = read_weather(source, [models[role] for role in models if role not in given], Options(year=site.year), own)
    repairs = as_notes(folded(own))
    return {
        series.name: replace(series, notes=[Note("note", f"Modelled from {series.read[0]}."), *repairs * (k == 0)])
        for k, series in enumerate(made)
    }

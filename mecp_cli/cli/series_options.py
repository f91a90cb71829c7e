"""The options of `mecp series` that describe a device or a building, checked and turned into its model."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.bills.reader import Demand, Kind
from mecp_cli.series.bills.shapes import BUILDINGS
from mecp_cli.series.cells import clean, name_key, quoted
from mecp_cli.series.files.sources import Source
from mecp_cli.series.numbers import is_number, read_number
from mecp_cli.series.weather.from_weather import Model, air_temperature
from mecp_cli.series.weather.heat_pump import ColdOutput, Curve, HeatPump
from mecp_cli.series.weather.sun import Collectors, Panels
from mecp_cli.series.weather.wind import Turbine
from mecp_cli.workbook.exchange.series_input import open_files

_SERIES = {  # its names, and the options that it takes
    "PV yield": ("pv pvyield", "tilt azimuth losses"),
    "a heat pump's COP": ("cop heatingcop", "supply-temperature carnot-share heating-curve"),
    "a chiller's COP": ("coolingcop eer", "supply-temperature carnot-share"),
    "a heat pump's output": ("heatpumpoutput", "output-loss lowest-air"),
    "solar heat": ("solarheat solarheatyield solarthermal collectors", "tilt azimuth losses supply-temperature"),
    "wind yield": ("wind windyield", "hub-height mean-wind losses"),
    "air temperature": ("temperature airtemperature air", ""),
}
_POINT = r"(\d+(?:\.\d+)?) ?at ?([-+]?\d+(?:\.\d+)?)"
_COLDEST_HEATING_C = 25


def refuse_given(options: Mapping[str, object], what: str, cure: str = "Leave it out.") -> None:
    for option, value in options.items():
        if value is not None:
            raise InputError(f"--{option} does not apply to {what}. {cure}")


def check_for_weather(kind: Kind, weather: Path | None, for_weather: Path | None) -> None:
    if kind == "electricity":
        refuse_given({"for-weather": for_weather}, "electricity", "Its hours do not follow the weather: leave it out.")
    if for_weather and not weather:
        raise InputError("--for-weather needs --weather too: that of the billed year, to learn the building from.")


def air_table(path: Path, problems: list[Problem]) -> Source:
    table, *others = open_files([path], problems).sources
    if others:
        raise InputError(f"{path} has readings on several sheets. Put the temperatures on one.")
    return table


def billed_demand(
    kind: Kind,
    building: str | None,
    efficiency: str | None,
    kwh_a_unit: float | None,
    country: str | None,
    peak_column: str | None,
    is_register: bool | None,
) -> Demand:
    name = building and re.sub(r"[ _]", "-", clean(building).lower())
    if building is not None and name not in BUILDINGS:
        raise InputError(f"--building {quoted(building)} is not known. Choose from {', '.join(BUILDINGS)}.")
    if kind == "electricity":
        refuse_given({"efficiency": efficiency}, "electricity")
    lowest, highest, usual = (0.3, 1.2, "0.85 or 85%") if kind == "heat" else (0.3, 10.0, "3")
    share = None if efficiency is None else read_number(efficiency, ".") if is_number(efficiency) else 0.0
    if share is not None and not lowest <= share <= highest:
        raise InputError(f"--efficiency must be from {lowest:g} to {highest:g} for {kind}. Write it like {usual}.")
    return Demand(kind, name, share, kwh_a_unit, country, peak_column, is_register)


def weather_model(column: str | None, options: Mapping[str, Any]) -> Model:
    """What `column` names; without one, the first series that takes the options given."""
    given = {option: value for option, value in options.items() if value is not None}
    if column is None:
        what = max(_SERIES, key=lambda each: len(given.keys() & _SERIES[each][1].split()))
        what = "PV yield" if what == "solar heat" else what
    else:
        key = name_key(column).replace("-", "").replace("_", "")
        what = next((each for each, (names, _) in _SERIES.items() if key in names.split()), "")
    if not what:
        raise InputError(
            f'A weather file gives no {quoted(column)}. Give --column PV, COP, "Cooling COP", "Heat pump output", '
            '"Solar heat", Wind or Temperature.'
        )
    refuse_given({option: value for option, value in given.items() if option not in _SERIES[what][1].split()}, what)
    tilt, azimuth = given.get("tilt", Panels.tilt), given.get("azimuth")
    if what == "PV yield":
        return Panels(tilt, azimuth, _share(given, "losses", Panels.losses, 0, 0.6))
    if what == "solar heat":
        fluid_c = given.get("supply-temperature", Collectors.fluid_c)
        return Collectors(tilt, azimuth, _share(given, "losses", Collectors.losses, 0, 0.6), fluid_c)
    if what == "wind yield":
        if "mean-wind" in given:
            refuse_given({"hub-height": given.get("hub-height")}, "a wind that --mean-wind gives at the hub")
        losses = _share(given, "losses", Turbine.losses, 0, 0.6)
        return Turbine(given.get("hub-height", Turbine.hub_m), given.get("mean-wind"), losses)
    if what == "a heat pump's output":
        loss = _share(given, "output-loss", ColdOutput.loss_a_kelvin, 0, 0.1)
        return ColdOutput(loss, given.get("lowest-air", ColdOutput.lowest_air_c))
    return air_temperature if what == "air temperature" else _heat_pump(what == "a chiller's COP", given)


def _heat_pump(cooling: bool, given: Mapping[str, Any]) -> HeatPump:
    supply_c = given.get("supply-temperature", 7.0 if cooling else 55.0)
    if cooling != (supply_c < _COLDEST_HEATING_C):
        raise InputError(
            f"Water at {supply_c:g} °C is for {'heating' if cooling else 'cooling'}. Check --supply-temperature, "
            'and give --column COP for heating or --column "Cooling COP" for cooling.'
        )
    pump = HeatPump(cooling, supply_c, _share(given, "carnot-share", HeatPump.carnot_share, 0.1, 0.8))
    if "heating-curve" not in given:
        return pump
    refuse_given({"supply-temperature": given.get("supply-temperature")}, "a heat pump with a --heating-curve")
    return replace(pump, supply_c=_curve(given["heating-curve"]))


def _curve(text: str) -> Curve:
    matches = [re.fullmatch(_POINT, clean(part).lower()) for part in re.split("[,;]", text.replace("−", "-"))]
    points = sorted((float(match[2]), float(match[1])) for match in matches if match)
    is_sound = all(-60 <= air < supply and _COLDEST_HEATING_C <= supply <= 120 for air, supply in points)
    if not (is_sound and 2 <= len(dict(points)) == len(matches)):
        raise InputError(
            f"--heating-curve {quoted(text)} cannot be read. Give two or more supply temperatures from 25 to 120 °C, "
            'each at its own air temperature: "55 at -10, 35 at 15".'
        )
    return tuple(points)


def _share(given: Mapping[str, Any], option: str, default: float, lowest: float, highest: float) -> float:
    if (text := given.get(option)) is None:
        return default
    if not is_number(text) or not lowest <= read_number(text, ".") <= highest:
        raise InputError(
            f"--{option} must be from {lowest:.0%} to {highest:.0%}. Write it like {100 * default:g}% or {default:g}."
        )
    return float(read_number(text, "."))

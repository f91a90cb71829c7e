"""`mecp series`: meter and price exports, bills and weather as one hourly column."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from mecp_cli.problems import InputError, Problem


def _option(panel: str, metavar: str | None, text: str, **limits: Any) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False, **limits)


_WHAT, _HOW, _WEATHER = "What to take", "Where the file is ambiguous", "From a weather file (EPW)"
_BILLS = "From bills: a row for each, with From and To, or Month, and the amount"


def series(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The .xlsx or .csv file to write.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="CSV, text, .xlsx, Green Button or EPW files of one series."),
    ] = None,
    column: Annotated[
        list[str] | None,
        _option(
            _WHAT,
            "NAME",
            "A column, by name, part or letter; several are added up. From an EPW file: PV, COP, 'Cooling COP', "
            "'Heat pump output', 'Solar heat', Wind or Temperature.",
        ),
    ] = None,
    rows: Annotated[
        list[str] | None, _option(_WHAT, "TEXT", "Keep the rows in which a cell contains this; may be repeated.")
    ] = None,
    unit: Annotated[str | None, _option(_WHAT, "TEXT", "The unit that the file is in: kW, kWh, GJ, EUR/MWh...")] = None,
    sheet: Annotated[str | None, _option(_WHAT, "NAME", "The sheet of a workbook.")] = None,
    year: Annotated[int | None, _option(_WHAT, "YYYY", "The year to take or date by.", min=1950, max=2150)] = None,
    kwp: Annotated[float | None, _option(_WHAT, "SIZE", "Divide a PV plant's output by its kWp.", min=1e-3)] = None,
    name: Annotated[str | None, _option(_WHAT, "TEXT", "The header to write, such as Heat.")] = None,
    time_zone: Annotated[str | None, _option(_HOW, "ZONE", "The site's time zone: Europe/Rome.")] = None,
    file_zone: Annotated[str | None, _option(_HOW, "ZONE", "The zone of the file's times: UTC, CET.")] = None,
    clock: Annotated[
        Literal["wall", "standard"] | None, _option(_HOW, None, "Whether the times follow summer time (wall) or not.")
    ] = None,
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, _option(_HOW, None, "How to read 01/02/03.")] = None,
    stamps: Annotated[Literal["start", "end"] | None, _option(_HOW, None, "What a time marks of its step.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _option(_HOW, None, "How to read 1.234 and 1,234.")] = None,
    encoding: Annotated[str | None, _option(_HOW, "NAME", "The code page of a text file, such as cp1250.")] = None,
    cumulative: Annotated[
        bool | None, _option(_HOW, None, "The values are a meter's rising register; or, on bills, are not.")
    ] = None,
    on_change: Annotated[
        bool, typer.Option("--on-change", help="A value holds until the next row.", rich_help_panel=_HOW)
    ] = False,
    longest_gap: Annotated[
        int | None, _option(_HOW, "HOURS", "The longest gap to fill. Default 24.", min=0, max=1488)
    ] = None,
    kind: Annotated[
        Literal["electricity", "heat", "cooling"] | None, _option(_BILLS, None, "The demand to make from bills.")
    ] = None,
    building: Annotated[
        str | None,
        _option(
            _BILLS,
            "TYPE",
            "office, school, housing, care-home, hospital, hotel, retail, supermarket, sports-hall, industry, "
            "workshop or mixed. Default: chosen from the bills.",
        ),
    ] = None,
    weather: Annotated[
        Path | None, _option(_BILLS, "FILE", "An EPW file, or a year of hourly or daily air temperature.")
    ] = None,
    for_weather: Annotated[
        Path | None, _option(_BILLS, "FILE", "Other weather, such as a cold year. The demand is then given in that.")
    ] = None,
    efficiency: Annotated[
        str | None, _option(_BILLS, "SHARE", "Turns fuel into heat, as 0.85; or a chiller's power into cooling, as 3.")
    ] = None,
    kwh_per_unit: Annotated[
        float | None, _option(_BILLS, "KWH", "For bills in m3, litres or tonnes: the kWh in each.", min=1e-6, max=1e6)
    ] = None,
    peak_column: Annotated[
        str | None,
        _option(_BILLS, "NAME", "The column with each bill's measured peak in kW, which the hours then meet."),
    ] = None,
    yearly: Annotated[str | None, _option(_BILLS, "SUM", 'A year\'s sum in place of a file: "450 MWh".')] = None,
    country: Annotated[str | None, _option(_BILLS, "CODE", "For holidays and summer time: IT, US-AZ, DE-BY.")] = None,
    tilt: Annotated[float | None, _option(_WEATHER, "DEGREES", "0 is flat. Default 30.", min=0, max=90)] = None,
    azimuth: Annotated[
        float | None, _option(_WEATHER, "DEGREES", "90 east, 180 south. Default: to the equator.", min=0, max=360)
    ] = None,
    losses: Annotated[str | None, _option(_WEATHER, "SHARE", "System losses. Default 14% for PV, else 10%.")] = None,
    supply_temperature: Annotated[
        float | None,
        _option(_WEATHER, "CELSIUS", "Of the water. Default 55; cooling 7; collectors 60.", min=-20, max=120),
    ] = None,
    carnot_share: Annotated[str | None, _option(_WEATHER, "SHARE", "Share of the ideal COP. Default 50%.")] = None,
    heating_curve: Annotated[
        str | None, _option(_WEATHER, "POINTS", 'Supply by air temperature: "55 at -10, 35 at 15".')
    ] = None,
    output_loss: Annotated[
        str | None, _option(_WEATHER, "SHARE", "Of a heat pump, for each kelvin below 7 °C. Default 2.5%.")
    ] = None,
    lowest_air: Annotated[
        float | None, _option(_WEATHER, "CELSIUS", "Below it the heat pump stops. Default -20.", min=-60, max=20)
    ] = None,
    hub_height: Annotated[
        float | None, _option(_WEATHER, "METRES", "Of a wind turbine. Default 100.", min=5, max=250)
    ] = None,
    mean_wind: Annotated[
        float | None, _option(_WEATHER, "M/S", "The year's mean wind at the hub, if known.", min=1, max=15)
    ] = None,
) -> None:
    """Turn meter, price, PV or weather files, or bills, into 8,760 hourly rows for a workbook."""
    from dataclasses import replace

    from mecp_cli.cli.console import out, show_problems, show_written
    from mecp_cli.cli.paths import expand, one_file
    from mecp_cli.cli.series_options import air_table, billed_demand, check_for_weather, refuse_given, weather_model
    from mecp_cli.files import check_writable
    from mecp_cli.series.bills.synthesis import from_bills
    from mecp_cli.series.cells import clean
    from mecp_cli.series.files.sources import DailyAmounts
    from mecp_cli.series.findings import folded
    from mecp_cli.series.limits import MAX_FILES
    from mecp_cli.series.options import LONGEST_GAP_HOURS, Options
    from mecp_cli.series.parts import Request
    from mecp_cli.series.summary import doubts, figures
    from mecp_cli.series.times.zones import find_file_zone, find_zone
    from mecp_cli.series.weather.epw import is_weather
    from mecp_cli.series.weather.from_weather import read_weather
    from mecp_cli.workbook.exchange.series_input import days_in_log, open_files, read_opened, with_findings
    from mecp_cli.workbook.exchange.series_output import SUFFIXES, write_series

    if output.suffix.lower() not in SUFFIXES:
        raise InputError(f"{output} must end in .xlsx or .csv. Choose another name.")
    for value in (kwp, tilt, azimuth, supply_temperature, kwh_per_unit, lowest_air, hub_height, mean_wind):
        if value is not None and value - value != 0:
            raise InputError(f"{value} is not a usable number. Give the option a plain number.")
    if bool(files) == (yearly is not None):
        raise InputError('Give the file to read, or else a sum such as --yearly "450 MWh", but not both.')
    problems: list[Problem] = []
    files = expand(files or [], problems)
    columns = column or []
    weather_files = [one_file(each) for each in (weather, for_weather) if each]
    if len(files) > MAX_FILES:
        raise InputError(f"There are too many files: the limit is {MAX_FILES:,}. Give one year of one meter.")
    if cumulative and on_change:
        raise InputError("A register is read at any times without --on-change. Leave that out.")
    check_writable(output, files + weather_files)
    options = Options(
        year=year,
        zone=None if time_zone is None else find_zone(time_zone),
        file_zone=None if file_zone is None else find_file_zone(file_zone),
        clock=clock,
        date_order=date_order,
        stamps=stamps,
        decimal=None if decimal is None else "." if decimal == "point" else ",",
        longest_gap_hours=LONGEST_GAP_HOURS if longest_gap is None else longest_gap,
        cumulative=bool(cumulative),
        on_change=on_change,
    )
    first_column = next(iter(columns), None)
    request = Request(columns, rows or (), unit, kwp, clean(name))
    opened = open_files(files, problems, sheet, first_column, encoding, bills=kind is not None)
    kind = kind or opened.sources[0].kind
    for_models: dict[str, object] = {
        "tilt": tilt,
        "azimuth": azimuth,
        "losses": losses,
        "supply-temperature": supply_temperature,
    }
    for_models |= {"carnot-share": carnot_share, "heating-curve": heating_curve, "output-loss": output_loss}
    for_models |= {"lowest-air": lowest_air, "hub-height": hub_height, "mean-wind": mean_wind}
    for_meters = {"kwp": kwp, "on-change": on_change or None}
    for_bills = {"building": building, "weather": weather, "efficiency": efficiency, "kwh-per-unit": kwh_per_unit}
    if kind is None:
        cure = "Add --kind electricity, heat or cooling if these are bills, or leave it out."
        refuse_given(
            for_bills | {"yearly": yearly, "country": country, "peak-column": peak_column, "for-weather": for_weather},
            "anything but bills",
            cure,
        )
    days = days_in_log(opened, request, options, problems) if kind else None
    if kind is None and any(is_weather(source.grid) for source in opened.sources):
        if len(opened.sources) > 1:
            raise InputError("A weather file holds a whole year. Give it alone.")
        for_tables = {"unit": unit, "date-order": date_order, "stamps": stamps, "decimal": decimal}
        for_readings = {"rows": rows, "clock": clock, "cumulative": cumulative}
        refuse_given(for_tables | for_meters | for_readings, "a weather file")
        if len(columns) > 1:
            raise InputError("A weather file gives one series at a time. Give --column once.")
        (result,) = read_weather(opened.sources[0], [weather_model(first_column, for_models)], options, problems)
        result = replace(result, name=clean(name) or result.name)
    elif kind is None:
        refuse_given(for_models, "a file that is not an EPW weather file")
        try:
            result = read_opened(opened, request, options, problems)
        except DailyAmounts as found:
            if found.bills.kind is None:
                raise
            days = found.bills
            kind = days.kind
    if kind is not None:
        refuse_given(for_models | for_meters, "bills")
        if days or any(source.kind for source in opened.sources):
            message = f"The readings are a day or more apart, so they are taken as bills for {kind} (--kind)."
            problems.append(Problem("note", opened.sources[0].name, None, message))
        elif weather is None:
            for_hours = {"file-zone": file_zone, "clock": clock, "stamps": stamps, "longest-gap": longest_gap}
            refuse_given(for_hours, "bills without --weather")
        if yearly is not None:
            refuse_given({"column": column, "rows": rows, "unit": unit, "sheet": sheet}, "--yearly")
            refuse_given({"peak-column": peak_column, "cumulative": cumulative}, "--yearly")
        is_register = False if days else cumulative
        demand = billed_demand(kind, building, efficiency, kwh_per_unit, country, peak_column, is_register)
        check_for_weather(kind, weather, for_weather)
        billed_air, other_air, *_ = *(air_table(each, problems) for each in weather_files), None, None
        billed = [days] if days else opened.sources if yearly is None else yearly
        request = Request(name=request.name) if days else request
        result = from_bills(billed, demand, billed_air, request, options, problems, other_air)
    written = write_series(output, with_findings(result, problems))
    for line in result.read:
        out.print(f"Read {line}.")
    show_problems(folded(problems) + doubts(result) + [note.problem() for note in result.notes if note.kind != "note"])
    out.print(f"{_printable(result.header)}: {figures(result)}.")
    show_written([(output, written)], quiet=True)
    out.print(f"Wrote 8,760 hours from 1 January {result.year} to {written}")


def _printable(text: str) -> str:
    return "".join(char for char in text[:200] if char.isprintable())

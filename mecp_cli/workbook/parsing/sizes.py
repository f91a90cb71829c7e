"""How large a study may be. Past a limit it is refused before the work is done; docs/checks.md states them."""

from collections.abc import Mapping

from mecp_cli.problems import InputError, Problem
from mecp_cli.workbook import schema
from mecp_cli.workbook.schema import CARRIERS, CHANGES, PEAK_CHARGES, PRICE_STEPS, SCENARIOS, SWEEP, TARIFFS, Sheet

MOST_ROWS_IN_ALL_SCENARIOS = 300_000
MOST_CHARGES_IN_ALL_SCENARIOS = 10_000
MOST_CHANGED_ROWS = 40_000
MOST_FUTURES_IN_ALL_WEATHER = 40
_CARRIER_ROWS_A_SITE = 10
_SPLIT = "Split the scenarios over several workbooks, or remove rows."


def check_counts(counts: Mapping[Sheet, int]) -> None:
    """For the number of rows on each table. Raises InputError."""
    scenarios = counts.get(SCENARIOS) or 1
    variants = sum(counts.get(sheet, 0) for sheet in (schema.DEVICES, schema.STORAGE, schema.MEASURES))
    rows = sum(count for sheet, count in counts.items() if sheet not in (CHANGES, SWEEP))
    rows *= max(counts.get(schema.SITES, 0), 1)
    charges = sum(counts.get(sheet, 0) for sheet in (TARIFFS, PEAK_CHARGES, PRICE_STEPS))
    _check(schema.DEVICES, variants, schema.MOST_VARIANTS, "variants on Devices, Storage and Measures")
    _check(SCENARIOS, scenarios, schema.MOST_SCENARIOS, "scenarios")
    sites = counts.get(schema.SITES, 0)
    _check(schema.SITES, sites, schema.MOST_SITES, "sites", "Enter like buildings that have one member as one site.")
    futures = counts.get(schema.FUTURES, 0)
    weathers = counts.get(schema.WEATHER_YEARS, 0)
    _check(schema.FUTURES, futures, schema.MOST_FUTURES, "futures")
    _check(schema.WEATHER_YEARS, weathers, schema.MOST_WEATHER_YEARS, "weather years")
    versions = max(futures, 1) * (weathers + 1)
    _check(schema.FUTURES, versions, MOST_FUTURES_IN_ALL_WEATHER, "futures, counted once for each weather")
    scenarios *= versions
    _check(CARRIERS, counts.get(CARRIERS, 0), schema.MOST_CARRIERS + _CARRIER_ROWS_A_SITE * sites, "carriers")
    each = "each scenario" + ", future, weather" * (versions > 1)
    _check(SCENARIOS, scenarios * rows, MOST_ROWS_IN_ALL_SCENARIOS, f"rows, counted once for {each} and site", _SPLIT)
    things = f"rows of Tariffs, Peak charges and Price steps, counted once for {each}"
    _check(SCENARIOS, scenarios * charges, MOST_CHARGES_IN_ALL_SCENARIOS, things, _SPLIT)


def check_reach(changed_rows: int) -> None:
    things = "rows that Changes and Sweep reach, counted once for each scenario or value"
    _check(CHANGES, changed_rows, MOST_CHANGED_ROWS, things, _SPLIT)


def _check(sheet: Sheet, count: int, most: int, things: str, cure: str = "Keep those that this study needs.") -> None:
    if count > most:
        message = f"There are {count:,} {things}, and the limit is {most:,}. {cure}"
        raise InputError([Problem("error", sheet.name, None, message)])

"""The rows of `Futures` and `Weather years`, and the cases that they give."""

from collections.abc import Mapping
from dataclasses import replace

from mecp_cli.case.inputs import Case, WeatherYear
from mecp_cli.case.likeness import same
from mecp_cli.case.weather import USUAL_WEATHER
from mecp_cli.workbook.building.changes import Change
from mecp_cli.workbook.checks.rules import check_unique, plan_years
from mecp_cli.workbook.records import Findings, Row, Tables
from mecp_cli.workbook.schema import FUTURES, SETTINGS, SITES, WEATHER_YEARS

_ROUNDING = 0.0101
"""Three times 33% are all."""
_OF_THE_WHOLE = [SETTINGS[name] for name in ("Known from", "Risk aversion", "Method", "Target gap", "Time limit")]


def has_futures(tables: Tables) -> bool:
    return bool(tables[FUTURES]) and tables.settings["Use futures"] is not False


def check_may_differ(change: Change, findings: Findings) -> None:
    target = change.target
    if target.field in _OF_THE_WHOLE or target.sheet in (FUTURES, SITES):
        findings.at(change.place, f"{target.field.header} is the same in all futures. Leave Future blank on this row.")


def probabilities(tables: Tables, findings: Findings) -> dict[str, float]:
    """Of the futures that are in use, for settled tables."""
    rows = tables[FUTURES] if has_futures(tables) else ()
    check_unique(rows, findings)
    _question_settings(tables, findings)
    if not rows or not all(row.sound() for row in rows):
        return {}
    given = sum(row["Probability"] or 0.0 for row in rows)
    blanks = [row for row in rows if row["Probability"] is None]
    if blanks and given > 1.0 - 1e-9:
        message = f"The other futures have {given:.4g} of 1, which leaves none for this one. Type its Probability."
        findings.error(blanks[0], "Probability", message)
    elif not blanks and abs(given - 1.0) > _ROUNDING:
        message = f"The probabilities add up to {100 * given:.4g}%. Make them 100%, or leave one blank for the rest."
        findings.error(rows[-1], "Probability", message)
    if blanks:
        return {row.key: (1.0 - given) / len(blanks) if row in blanks else float(row["Probability"]) for row in rows}
    return {row.key: row["Probability"] / (given or 1.0) for row in rows}


def _question_settings(tables: Tables, findings: Findings) -> None:
    settings = tables.settings
    years = plan_years(settings)
    if not tables[FUTURES]:
        for header in (each for each in ("Known from", "Risk aversion") if settings[each]):
            findings.warn(settings, header, f"{header} has no effect without rows on the sheet Futures.")
    elif years and settings["Known from"] and settings["Known from"] < years[0]:
        findings.error(settings, "Known from", f"The plan begins in {years[0]}. Give that year or a later one.")


def weather_rows(tables: Tables, findings: Findings) -> list[Row]:
    """Of settled tables."""
    rows = tables[WEATHER_YEARS]
    check_unique(rows, findings)
    total = sum(row["Probability"] or 0.0 for row in rows)
    if total > 1.0 + 1e-9:
        message = f"The weather years have {100 * total:.4g}% of the years. Lower them to at most 100% together."
        findings.error(rows[-1], "Probability", message)
    return [row for row in rows if row.sound()]


def with_weather(case: Case, others: Mapping[Row, Case], findings: Findings) -> Case:
    """`others` are the same case, built from each weather year's series.

    Where they leave the usual weather no share of the years, it becomes a design year of the likeliest.
    """
    years = []
    for row, other in others.items():
        if other.series.keys() != case.series.keys() or not same(replace(other, series=case.series), case):
            message = "Its columns differ from the usual ones in more than their values. Give both the same units."
            findings.error(row, "Weather year", message)
            return case
        series = {name: values for name, values in other.series.items() if not same(values, case.series[name])}
        years.append(WeatherYear(row.key, float(row["Probability"]), series))
    if sum(each.probability for each in years) < 1.0 - 1e-9:
        return replace(case, weather_years=tuple(years))
    first = max(years, key=lambda each: each.probability)
    usual = {name: case.series[name] for name in first.series}
    rest = [replace(each, series={**usual, **each.series}) for each in years if each is not first]
    rest.append(WeatherYear(USUAL_WEATHER, 0.0, usual))
    return replace(case, series={**case.series, **first.series}, weather=first.name, weather_years=tuple(rest))

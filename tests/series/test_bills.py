"""Hourly demands from bills. All bills and weather here are synthetic."""

import calendar
import csv
import datetime as dt

import numpy as np
import pytest
from pytest import approx

from mecp_cli.problems import InputError
from mecp_cli.series.bills import bdew, shapes
from mecp_cli.series.bills.coverage import Span, cover_year
from mecp_cli.series.bills.reader import Demand, read_bills
from mecp_cli.series.bills.site_calendar import site_calendar
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.loose import Price, Series
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.weather.air import read_air
from mecp_cli.workbook.exchange.report_notes import read_notes
from mecp_cli.workbook.exchange.series_facts import with_facts
from mecp_cli.workbook.exchange.series_input import open_files, read_series_file
from tests.series.synthetic import starts

KWH = [9000, 8000, 6500, 4000, 2000, 1200, 1240, 1240, 1500, 3500, 6000, 8500]
MONTH = np.array([time.month - 1 for time in starts()])
AIR_C = 11 - 12 * np.cos((np.arange(8760) / 24 - 15) / 58.1) + 3 * np.sin(np.arange(8760) / 50)
MONTHS = [Span(kwh, days, days) for m, kwh in enumerate(KWH) for days in [np.flatnonzero(MONTH[::24] == m)]]


def monthly(header="Month,Use (kWh)", row="{y}-{m:02},{kwh}", year=2023):
    last = {m: calendar.monthrange(year, m)[1] for m in range(1, 13)}
    return [header, *(row.format(y=year, m=m, b=calendar.month_abbr[m], d=last[m], kwh=KWH[m - 1]) for m in last)]


@pytest.fixture
def cover(tmp_path):
    """The coverage of bills given as lines or as a grid, or None; and all that was said."""

    def covered(lines, **options):
        problems = []
        if isinstance(lines[0], str):
            (tmp_path / "bills.csv").write_text("\n".join(lines), encoding="utf-8")
            (source,) = open_files([tmp_path / "bills.csv"], problems, bills=True).sources
        else:
            source = Source("Bills", lines)
        findings = Findings(source.name, problems, source.separator)
        try:
            bills = read_bills(source, Demand("heat"), Request(), Options(**options), findings).bills
            return cover_year(bills, options.get("year"), findings), "\n".join(map(str, problems))
        except Refused:
            return None, "\n".join(map(str, problems))

    return covered


@pytest.mark.parametrize(
    "lines",
    [
        monthly(),
        monthly("Monat;Verbrauch [kWh];Kosten (EUR)", "{m:02}.{y};{kwh},0;1.234,50"),
        monthly("Month\tUse (MWh)", "{b}-23\t{kwh}e-3"),
        monthly("Year,Month,kWh,Days", "{y},{m},{kwh},{d}"),
        monthly("Month,Use,Unit", "{b},{kwh},kWh"),
        monthly("Date,Use (kWh/month)", "01/{m:02}/23,{kwh}"),
        monthly("From,To,Use (kWh)", "{m}/1/{y},{m}/{d}/{y},{kwh}"),
        monthly("Invoice date;Start date;End date;kWh", "05.{m}.2024;01.{m:02}.23;{d}.{m:02}.23;{kwh}"),
        monthly("Read date,Days billed,Meter reading (kWh),Use (kWh)", "{m}/{d}/{y},{d},9{m:02}000,{kwh}"),
        monthly("Start date,Use (kWh),Days,Degree days", "{y}-{m:02}-01,{kwh},{d},300"),
        monthly("Bill end,Use,Address", "{d}.{m}.{y},{kwh} kWh,12 High Street"),
        monthly("Meter ID,Month,Energy unit*,Consumption", "7,{y}-{m:02},kWh (thousand Watt-hours),{kwh}"),
        monthly("From,To,Remarks,kWh", '{y}-{m}-1,{y}-{m}-{d},"Estimated,\nthen mended",{kwh}'),
        [
            "Month,Current reading (kWh),Previous reading (kWh)",
            *(f"2023-{m:02},{900 + sum(KWH[:m])},{900 + sum(KWH[: m - 1])}" for m in range(1, 13)),
        ],
        monthly("Period;kWh", "01.{m:02}.{y} - {d}.{m:02}.{y};{kwh}"),
        ["Gas from Acme to the school", "", *monthly()[:1], *monthly()[:0:-1], "Total,52680"],
        [("Month", "Use (kWh)"), *((dt.datetime(2023, m + 1, 1), kwh) for m, kwh in enumerate(KWH))],
    ],
)
def test_twelve_months_however_they_are_written(cover, lines):
    found, said = cover(lines)
    assert found and found.year == 2023, said
    assert [span.kwh for span in found.spans] == approx(KWH)
    assert all((span.days == month.days).all() for span, month in zip(found.spans, MONTHS, strict=True))


@pytest.mark.parametrize(
    ("lines", "told"),
    [
        (monthly()[:4] + monthly()[5:], "line 5: No bill covers 1 Apr 2023 to 30 Apr 2023"),
        (monthly()[:-1], "Add those from 1 Dec 2023 to 31 Dec 2023"),
        ([*monthly(), "2023-05,7"], "line 14: This bill and the one in line 6 both cover 1 May 2023"),
        ([*monthly()[:-1], "2023-12,"], "line 13: The amount is missing"),
        ([*monthly()[:-1], "2023-12,-5"], "line 13: The amount is below zero"),
        ([*monthly()[:-1], "2023-13,5"], "line 13: '2023-13' is not a month"),
        ([*monthly()[:-1], "2023-12,8,500"], "line 13: This line has more values"),
        (monthly("Month;kWh", "{y}-{m:02};9,000"), "--decimal point"),
        (monthly("Month,Use"), "has no unit"),
        (monthly("Month,Gas (m3)"), "--kwh-per-unit"),
        (monthly("Month,Cost (EUR)"), "no column with an amount of energy"),
        (monthly("Month,Day (kWh),Night (kWh)", "{y}-{m:02},{kwh},5"), '--column "Night (kWh)"'),
        (monthly("Date,kWh", "{y}-{m:02}-15,{kwh}"), "One date does not say"),
        (["From,To,kWh", "2023-12-31,2023-01-01,5"], "before it starts"),
    ],
)
def test_bills_that_leave_a_doubt_are_refused(cover, lines, told):
    found, said = cover(lines)
    assert found is None and told in said


def test_the_order_of_dates_is_that_in_which_the_bills_follow_each_other(cover):
    for row in ("{0}/4/2023,{1}/3/{2},{3}", "4/{0}/2023,3/{1}/{2},{3}"):
        lines = [row.format(m, m % 12 + 1, 2023 + m // 12, KWH[m - 1]) for m in range(1, 13)]
        found, said = cover(["From,To,kWh", *lines])
        assert found and (found.first, found.last) == (dt.date(2023, 1, 4), dt.date(2024, 1, 3)), said


def readings(header, row):
    counts = 250_000 + np.cumsum([0, *KWH])
    return [header, *(row.format(y=2023 + k // 12, m=k % 12 + 1, count=count) for k, count in enumerate(counts))]


def test_a_register_is_never_added_up_and_its_cure_gives_the_use(run):
    for lines in (readings("Date,Heat (kWh)", "1/{m}/{y},{count}"), readings("Month,kWh", "{y}-{m},{count}")):
        assert "Add --cumulative" in run(lines, "--kind", "heat").said
    lines = readings("Date,Heat (kWh)", "1/{m}/{y},{count}")
    assert np.bincount(MONTH, run(lines, "--kind", "heat", "--cumulative").values) == approx(KWH)
    lines[5] = "1/5/2023,5"
    assert "keeps rising" in run(lines, "--kind", "heat").said
    assert "line 6: This reading is below" in run(lines, "--kind", "heat", "--cumulative").said
    growing = ["Month,kWh", *(f"2023-{m:02},{m * m}" for m in range(1, 13))]
    assert run(growing, "--kind", "heat", "--no-cumulative").values.sum() == approx(650)


def test_meters_of_a_portfolio_are_picked_by_whole_cells_and_added_up(run):
    rows = ["1,Gas,{y}-{m:02},kWh,{kwh}", "10,Gas,{y}-{m:02},MWh,{kwh}", "10,Power,{y}-{m:02},kWh,{d}"]
    lines = ["Building,Type,Month,Unit,Use", *(line for row in rows for line in monthly(row=row)[1:])]

    def picked(*texts):
        return run(lines, "--kind", "heat", *(part for text in texts for part in ("--rows", text)))

    assert '--rows "1", --rows "10"' in picked().said and '--rows "Gas", --rows "Power"' in picked("10").said
    assert picked("1").values.sum() == approx(sum(KWH))
    assert picked("Building=10", "power").values.sum() == approx(365)
    assert picked("1", "10", "Gas").values.sum() == approx(1001 * sum(KWH))


@pytest.mark.parametrize(
    ("header", "cells", "options", "price"),
    [
        ("Use (kWh),Cost", '1000,"$1,250.00"', "electricity", Price("Electricity", 1.25, "$")),
        ("Gas (MWh),Net (€),VAT (€),Gross (€)", "2,100,20,120", "heat --efficiency 0.8", Price("Gas", 0.06, "EUR")),
        ("Use (kWh),Charge,Unit rate (p/kWh)", "1000,90,8", "heat", Price("Heat", 0.09, None)),
        ("Usage,Usage per day,Temp,Betrag NOK", "1000,33,4,900", "heat --unit kWh", Price("Heat", 0.9, "NOK")),
        ("Use (kWh),Standing charge (£)", "1000,30", "electricity", None),
        ("Day (kWh),Night (kWh),Cost (€)", "5,5,2", "electricity --column Day", None),
        ("Oil (kWh),Cost (€)", "1000,90", "heat --efficiency 0.8", None),
    ],
)
def test_the_price_is_the_whole_cost_over_the_kwh_billed(run, tmp_path, header, cells, options, price):
    run(monthly(f"Month,{header}", "{y}-{m:02}," + cells), "--kind", *options.split())
    with (tmp_path / "out.csv.notes").open(encoding="utf-8-sig") as file:
        rows = read_notes(list(csv.reader(file, delimiter="\t")), "", [])
    assert with_facts(Series("", None, AIR_C, 2023, []), rows).price == price


@pytest.mark.parametrize("building", ["mixed", "hospital", "workshop"])
def test_without_a_building_the_type_that_made_the_bills_is_found(run, building):
    days = site_calendar(2023, "US", None, None, Findings("", []))
    made = shapes.electricity(shapes.BUILDINGS[building], days, None).whole.ravel()
    noise = np.random.default_rng(0).normal(1, 0.002, 12)
    lines = ["Month,kWh", *(f"2023-{m:02},{kwh}" for m, kwh in enumerate(np.bincount(MONTH, made) * noise, 1))]
    result = run(lines, "--kind", "electricity", "--country", "US")
    assert f"those of --building {building}" in result.said and result.values.max() == approx(made.max(), rel=0.01)


def test_a_sum_beyond_one_buildings_is_taken_to_run_round_the_clock(run):
    small, large = (run([], "--yearly", f"{gwh} GWh", "--kind", "electricity").said for gwh in (1, 100))
    assert "--building mixed" in small and "--building hospital" in large


def air_of(lines):
    return read_air(Source("air", [line.split(",") for line in lines], ","), dt.date(2023, 7, 2), Options(), []).celsius


def test_days_of_temperature_are_those_of_the_billed_year():
    daily = AIR_C.reshape(365, 24).mean(axis=1)
    dates = [dt.date(2022, 1, 1) + dt.timedelta(day) for day in range(730)]
    rows = list(zip(dates, [*(daily + 5), *daily], strict=True))
    means = ["Date,Max temp (°C),Mean temp (°C)", *(f"{date},40,{c}" for date, c in rows)]
    extremes = ["Date,TMAX (°F),TMIN (°F)", *(f"{date},{1.8 * c + 40},{1.8 * c + 24}" for date, c in rows)]
    assert air_of(means) == approx(daily.repeat(24)) and air_of(extremes) == approx(daily.repeat(24))
    with pytest.raises(Refused):
        air_of(means[:330])


def test_a_typical_year_whose_months_were_cut_in_utc_is_one_year():
    years = [2014, 2003, 1999, 2011, 2005, 2013, 2017, 2006, 2003, 2016, 2009, 2014]
    lines = ["Year,Month,Day,Hour,Temperature (°C)"]
    for time, year, celsius in zip(starts(), np.roll(np.array(years)[MONTH], -7), AIR_C, strict=True):
        lines.append(f"{year},{time.month},{time.day},{time.hour},{celsius}")
    assert air_of(lines) == approx(AIR_C)


def test_a_year_from_july_wraps_and_a_few_missing_days_are_told(cover):
    found, said = cover(["From,To,kWh", "2022-07-10,2023-01-31,5", "2023-02-01,2023-07-06,7"])
    autumn, spring = found.spans
    assert (found.year, autumn.days[0], autumn.days[-1]) == (2023, 190, 30)
    assert (len(spring.billed), len(spring.days)) == (156, 159) and "3 days short" in said


def test_of_two_years_the_later_is_taken_unless_another_is_asked_for(cover):
    lines = monthly(year=2022) + monthly()[1:]
    assert (cover(lines)[0].year, cover(lines, year=2022)[0].year) == (2023, 2022)
    assert "left out 12 bills" in cover(lines)[1] and "not cover all of 2020" in cover(lines, year=2020)[1]


def test_each_bill_keeps_its_sum_in_a_leap_year_and_working_days_stand_out(run):
    result = run(monthly(year=2024), "--kind", "electricity", "--building", "office", "--country", "IT")
    assert np.bincount(MONTH, result.values) == approx(KWH)
    new_year, tuesday, *_, sunday = result.values.reshape(365, 24)[:7]
    assert tuesday[10] > 2 * sunday[10] and new_year == approx(sunday)
    assert result.header == ["Time", "Electricity, synthetic (kW)"] and "is an estimate" in result.said


def test_heat_from_gas_follows_the_air_and_its_notes_are_read_back(run, tmp_path):
    air = tmp_path / "air.csv"
    air.write_text(
        "\n".join(["Time,Air (degF)", *(f"{t},{c * 1.8 + 32}" for t, c in zip(starts(), AIR_C, strict=True))])
    )
    air.write_text(air.read_text().replace("2023-10-29 03:00", "2023-10-29 02:00"))  # an autumn hour twice
    options = "--kind", "heat", "--weather", str(air), "--kwh-per-unit", "10", "--efficiency", "85%"
    run(monthly("Month,Gas (m3)"), *options, output="heat.xlsx")
    heat = read_series_file(tmp_path / "heat.xlsx")
    assert np.bincount(MONTH, heat.values) == approx(8.5 * np.array(KWH))
    march = [values.reshape(365, 24)[59:90].mean(axis=1) for values in (heat.values, AIR_C)]
    assert np.corrcoef(*march)[0, 1] < -0.6
    said = {note.kind: note.text for note in heat.notes}
    assert "12 bills" in said["synthetic"] and f"{heat.values.max():,.0f} kW is an estimate" in said["peak"]


def test_a_csv_file_stays_synthetic_without_its_notes_and_when_read_again(run, tmp_path):
    run(monthly(), "--kind", "electricity")
    assert {"synthetic", "peak"} < {note.kind for note in read_series_file(tmp_path / "out.csv").notes}
    (tmp_path / "out.csv.notes").unlink()
    assert run([tmp_path / "out.csv"], output="again.csv").header[1] == "Electricity, synthetic (kW)"


def test_hot_water_is_what_the_summers_bills_leave():
    days = site_calendar(2023, None, None, None, Findings("", []))
    flats, air_c = shapes.BUILDINGS["housing"], AIR_C.reshape(365, 24)
    rooms = shapes.heat(flats, days, air_c, MONTHS).by_weather.sum(axis=1)
    for water in (0.0, 0.4):
        daily = water / 365 + (1 - water) * rooms / rooms.sum()
        bills = [Span(daily[month.days].sum(), month.days, month.days) for month in MONTHS]
        hours = shapes.scaled(shapes.heat(flats, days, air_c, bills), bills)
        assert hours.base.sum() == approx(water, abs=1e-9) and hours.whole.sum(axis=1) == approx(daily)
    assert not shapes.heat(flats, days, air_c, [Span(1, np.arange(365), np.arange(365))]).from_bills


def test_cooling_keeps_the_winters_load_and_peaks_on_a_warm_working_day():
    days = site_calendar(2023, None, None, None, Findings("", []))
    daily = 240 + 100 * np.maximum(AIR_C.reshape(365, 24).mean(axis=1) - 15, 0)
    bills = [Span(daily[month.days].sum(), month.days, month.days) for month in MONTHS]
    hours = shapes.scaled(shapes.cooling(shapes.BUILDINGS["office"], days, AIR_C.reshape(365, 24), bills), bills).whole
    assert hours[:31] == approx(10, rel=0.05) and hours.sum() == approx(daily.sum())
    assert AIR_C[hours.argmax()] > 23 and days.weekdays[hours.argmax() // 24] < 5


def test_summer_time_brings_the_day_forward():
    days = site_calendar(2023, "de-by", None, None, Findings("", []))
    assert np.flatnonzero(days.on_summer_time)[[0, -1]].tolist() == [84, 300]  # 26 March to 28 October
    assert days.in_standard_time(np.tile(np.arange(24.0), (365, 1)))[[0, 180], 8].tolist() == [8, 9]
    assert days.weekdays[5] == 6  # Friday 6 January is a holiday in Bavaria
    with pytest.raises(InputError, match="not known"):
        site_calendar(2023, "Narnia", None, None, Findings("", []))


@pytest.mark.parametrize(
    ("country", "zone", "summer_days"),
    [
        ("US-AZ", "America/Phoenix", 0),
        ("US-HI", "Pacific/Honolulu", 0),
        ("US-CO", "America/Denver", 238),
        ("CA-SK", "America/Regina", 0),
        ("CA", "America/Toronto", 238),
        ("AU-QLD", "Australia/Brisbane", 0),
        ("AU-NSW", "Australia/Sydney", 183),
    ],
)
def test_a_region_keeps_its_own_clocks(country, zone, summer_days):
    days = site_calendar(2023, country, None, None, Findings("", []))
    assert (days.zone.key, days.on_summer_time.sum()) == (zone, summer_days)


def test_every_building_has_its_profiles_and_the_sigmoid_is_the_published_one():
    week = np.arange(7)
    for building in shapes.BUILDINGS.values():
        assert bdew.electricity(building.electricity, week, week).min() > 0
        assert bdew.heat_by_hour(building.heat, 10.0 * week - 30, week).sum() == approx(7, abs=0.03)
    assert bdew.heat_by_day("GKO", np.zeros(1))[0] == approx(2.7172288 / (1 + (35.1412563 / 40) ** 7.1303395))


@pytest.mark.parametrize(
    ("lines", "options", "told"),
    [
        (monthly(), "", "--kind electricity"),
        (monthly(), "--building office", "Add --kind"),
        (monthly(), "--kind heat --efficiency 85", "0.85 or 85%"),
        (monthly(), "--kind heat --building castle", "office, school"),
        (["Year,Heat (MWh)", "2023,400"], "--kind heat", "Add --weather"),
        (monthly("Month,Gas (kWh)"), "--kind heat", "Add the boiler's --efficiency"),
        ([*monthly()[:-1], "2023-12,85000"], "--kind electricity", "1 December is"),
    ],
)
def test_the_command_says_what_is_amiss(run, lines, options, told):
    assert told in run(lines, *options.split()).said


@pytest.mark.parametrize("days", [31, 365])
def test_days_from_01_01_are_not_taken_for_monthly_bills(run, days):
    dates = (dt.date(2023, 1, 1) + dt.timedelta(day) for day in range(days))
    header = "Date," + ",".join(f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 1440, 30))
    said = run([header, *(f"{date:%d/%m/%Y}" + ",5" * 48 for date in dates)]).said
    assert "Add --unit" in said and "bills" not in said


def test_peaks_on_the_bills_are_met_on_request(run):
    lines = monthly("Month,kWh,Peak (kW)", "{y}-{m:02},{kwh},13")
    assert '--peak-column "Peak (kW)"' in run(lines, "--kind", "electricity").said
    values = run(lines, "--kind", "electricity", "--peak-column", "Peak").values
    assert np.bincount(MONTH, values) == approx(KWH) and [values[m == MONTH].max() for m in (0, 5)] == approx([13, 13])
    lines[1] = "2023-01,9000,12"  # under 9,000 kWh / 744 h
    assert "line 2: A peak of 12 kW" in run(lines, "--kind", "electricity", "--peak-column", "Peak").said


def test_a_yearly_sum_needs_no_file(run):
    assert run([], "--yearly", "1.5 GWh", "--kind", "electricity").values.sum() == approx(1.5e6)
    assert "unclear" in run([], "--yearly", "1,500 MWh", "--kind", "electricity").said


def test_a_building_is_learnt_in_the_billed_weather_and_needs_more_in_a_colder_one(run, tmp_path):
    def air(name, celsius):
        rows = (f"{time:%Y-%m-%d %H:%M},{value:.2f}" for time, value in zip(starts(), celsius, strict=True))
        (tmp_path / name).write_text("\n".join(["Time,Air temperature (°C)", *rows]), encoding="utf-8")
        return str(tmp_path / name)

    heat = "--kind", "heat", "--weather", air("billed.csv", AIR_C)
    billed = run(monthly(), *heat).values
    assert run(monthly(), *heat, "--for-weather", air("same.csv", AIR_C)).values == approx(billed)
    colder = run(monthly(), *heat, "--for-weather", air("cold.csv", AIR_C - 5 * (MONTH == 0))).values
    # The coldest days go from 17 to 22 degrees below 15 °C, which is 29% more. Some of the heat is hot water.
    assert 1.15 < colder[MONTH == 0].max() / billed[MONTH == 0].max() < 1.3
    assert colder[MONTH == 0].sum() > 1.1 * KWH[0]
    assert colder[MONTH > 1] == approx(billed[MONTH > 1])
    assert "needs --weather" in run(monthly(), "--kind", "heat", "--for-weather", heat[-1]).said

"""Clocks, zones, registers, logs and years: what is assumed is told, with the option that changes it."""

import datetime as dt

import numpy as np
import pytest

from mecp_cli.series.files.sources import Source
from mecp_cli.series.loose import read_loose
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.sheet import SeriesSheet, Use, read_series
from tests.series.synthetic import HOUR, LOAD, by_day, lines, same, starts, wall

NEXT_YEAR = dt.datetime(2024, 1, 1)


def test_each_assumption_names_its_option_until_that_is_given(run):
    said = same(run(lines())).said
    assert all(option in said for option in ("--stamps end", "--clock wall", "--file-zone"))
    told = same(run(lines(), "--stamps", "start", "--clock", "standard", "--file-zone", "UTC+1", "--time-zone", "Rome"))
    assert "--" not in told.said


def test_summer_time_that_shows_only_in_spring(run):
    times = wall("America/Chicago")
    header, *rows = lines(times=times)
    again = next(k for k, time in enumerate(times) if time.fold)
    result = run([header, *rows[:again], *rows[again + 1 :]])
    assert "shows 1 of these 2 changes" in result.said and "--clock standard" in result.said
    assert np.flatnonzero(result.values != LOAD).tolist() == [again]


@pytest.mark.parametrize(
    ("zone", "minutes", "form", "options"),
    [
        ("Europe/Rome", 30, "{t!s:.16},{v}", ()),
        ("Europe/Rome", 30, "{t},{v}", ()),
        ("Europe/Rome", 60, "{t!s:.16},{v}", ("--time-zone", "Rome")),
        ("America/Chicago", 60, "{t!s:.16},{v}", ()),
    ],
)
def test_end_stamps_that_only_the_clock_change_shows(run, zone, minutes, form, options):
    """The first stamp is midnight, so it ends the last step of the year before."""
    step = dt.timedelta(minutes=minutes)
    begun = [time.replace(tzinfo=dt.timezone(time.utcoffset())) for time in wall(zone, minutes)]
    ends = [begun[0], *(time + step for time in begun[:-1])]
    rows = lines(form, times=ends, values=np.roll(np.repeat(LOAD, 60 // minutes), 1))
    assert "end of its step" in same(run(rows, *options)).said


@pytest.mark.parametrize("form", ["{t!s:.16},{v}", "{t},{v}"])
def test_a_series_and_a_sheet_keep_the_clock_changes_of_their_stamps(form):
    grid = [row.split(",") for row in lines(form, times=wall("America/Chicago"))]
    series = read_loose([Source("meter", grid)], Request(), Options(), [])
    assert (series.zone, series.clock.key) == (None, "America/New_York")
    assert read_series([SeriesSheet("Demands", grid, {"Load": Use("load")})], 2030).clock == series.clock


def test_an_autumn_hour_given_as_one_sum_is_split(run):
    times = wall("Europe/Rome")
    again = next(k for k, time in enumerate(times) if time.fold)
    kwh = np.where(np.arange(8760) == again - 1, 200, 100)
    rows = lines(header="Time,kWh", times=[time for time in times if not time.fold], values=np.delete(kwh, again))
    result = run(rows)
    assert "split in two" in result.said and set(result.values) == {100}


def test_a_lone_gap_among_others_is_not_taken_for_a_clock_change(run):
    lost = {dt.datetime(2023, 3, 26, 2), *starts()[100:8000:1000]}
    rows = [row for row, time in zip(lines(header=None), starts(), strict=True) if time not in lost]
    assert "may be a gap like any other" in run(["Time,kW", *rows]).said
    values = run(["Time,kW", *rows], "--clock", "standard").values
    assert {starts()[k] for k in np.flatnonzero(values != LOAD)} == lost


def test_an_autumn_day_on_two_rows_and_zeros_in_the_skipped_hour(run):
    days = {}
    for time, value in zip(wall("Europe/Rome"), LOAD, strict=True):
        is_second = time.date() == dt.date(2023, 10, 29) and time.dst() == dt.timedelta()
        days.setdefault((time.date(), is_second), [0] * 24)[time.hour] = value
    rows = [",".join(map(str, [date, *values])) for (date, _), values in days.items()]
    same(run([",".join(["Date", *(f"{hour:02}:00" for hour in range(24))]), *rows], "--unit", "kWh"))


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "Asia/Jerusalem"])
def test_numbered_hours_in_a_zone_that_shares_one_change_with_another(run, zone):
    times = [wall(zone)[0] - HOUR, *wall(zone)] if zone == "Pacific/Auckland" else wall(zone)  # from midnight
    days = by_day(times[:8760], np.roll(LOAD, len(times) - 8760))
    same(run(["Date;Hour;kWh", *(f"{d};{n};{v}" for d, day in days.items() for n, v in enumerate(day, 1))]))


def test_a_zone_in_the_header_is_moved_to_that_of_the_site(run):
    rows = lines(header="Time (CET/CEST),kW", times=wall("Europe/Berlin"))
    assert "add --time-zone" in same(run(rows)).said
    np.testing.assert_allclose(run(rows, "--time-zone", "Europe/Helsinki").values, np.roll(LOAD, 1))


def test_stamps_that_fit_as_ends_in_the_file_and_as_starts_at_the_site_are_refused(run):
    rows = lines("{e},{v}", "Time (UTC+1),kW")
    assert "Add --stamps start or --stamps end" in run(rows, "--time-zone", "UTC").said
    same(run(rows, "--time-zone", "UTC", "--stamps", "start"))


def test_clock_options_that_contradict_the_file_are_refused(run):
    rows = lines("{t:%Y-%m-%dT%H:%M%z},{v}", times=wall("Europe/Rome"))
    assert "Leave out --clock" in run(rows, "--clock", "standard").said
    assert "Leave out --file-zone" in run(rows[:99], "--file-zone", "UTC").said


def test_an_unread_register_keeps_its_rise(run):
    rows = lines(header="Time,kWh", times=[*starts(), NEXT_YEAR], values=np.cumsum(np.r_[5000, LOAD]))
    result = run([*rows[:1002], *rows[1021:]], "--cumulative")
    assert "not read for 20 hours" in result.said
    assert np.flatnonzero(~np.isclose(result.values, LOAD)).tolist() == list(range(1000, 1020))
    assert result.values[1000:1020].sum() == pytest.approx(LOAD[1000:1020].sum())


def test_a_register_that_falls_is_refused(run):
    rows = lines(header="Time,kWh", times=starts()[:99], values=np.arange(99) % 50)
    assert "line 52: The meter reading falls" in run(rows, "--cumulative").said


def test_in_a_log_each_value_counts_for_as_long_as_it_holds(run):
    minutes = np.random.default_rng(1).integers(1, 60, 8760)
    rows = ["Time,kW"]
    for time, mean, first in zip(starts(), LOAD, minutes.tolist(), strict=True):
        rows += [f"{time},{mean + 60 - first}", f"{time + dt.timedelta(minutes=first)},{mean - first}"]
    assert "uneven times" in same(run(rows)).said
    assert "not known what time each amount covers" in run(["Time,kWh", *rows[1:999]]).said


def test_a_log_that_gives_the_repeated_hour_one_row_each_time(run):
    rows = lines(times=wall("Europe/Rome"))
    same(run(rows, "--on-change"))


def test_a_simulation_has_no_year(run):
    rows = lines(" {t:%m/%d}  {n:02}:00:00,{v}", "Date/Time,Heating:Facility [J](Hourly)", values=LOAD * 3.6e6)
    assert "names no year" in same(run(rows)).said


def test_a_typical_year_has_each_month_from_another(run):
    times = [time.replace(year=2005 + time.month * 5 % 13) for time in starts()]
    assert "one typical year" in same(run(lines(times=times))).said


def test_ranges_of_whole_hours(run):
    same(run(lines("{t:%Y-%m-%d} Kl. {t:%H}-{e:%H};{v}", "Dato/klokkeslett;kW", comma=True)))


def test_us_dates_that_excel_has_read_with_the_year_first(run):
    rows = lines("20{t:%m}/{t.day}/17 {t:%H:%M},{v}")
    typed = lines("{t:%m/%d}/17 {t:%H:%M},{v}")
    mixed = [rows[0], *(a if time.day <= 12 else b for a, b, time in zip(rows[1:], typed[1:], starts(), strict=True))]
    result = same(run(mixed))
    assert "turned back into 01/01/17" in result.said and result.times[0] == "2017-01-01 00:00"

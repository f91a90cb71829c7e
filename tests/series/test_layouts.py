"""Every usual way of exporting the same load gives the same 8,760 values."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

from mecp_cli.series.files.text import decode, split
from mecp_cli.series.findings import Findings
from mecp_cli.series.options import Options
from mecp_cli.series.tables.choice import choices, choose
from mecp_cli.series.tables.layouts import read_readings
from mecp_cli.series.tables.table import find_table
from mecp_cli.series.uses import Use, scale_for
from tests.series.synthetic import HOUR, LOAD, by_day, lines, same, starts, wall


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,kW", "{t:%m/%d/%Y %I:%M %p},{v}"),
        ("Date\tkW", "{t:%d/%m/%y %H.%M}\t{v}"),
        ("Date|Load in kW", "{t:%a %d-%b-%Y %H:%M:%S}|{v}"),
        ("Date,kW", '"{t:%b %d, %Y %I:%M %p}","{v}"'),
        ('"Time","kW"', '"{t:%Y-%m-%d %H:%M}","{v}"'),
        ("Date;kW", "{t:%a, %d.%m.%Y %H:%M};{v}"),
        ("Date Time kW", "{t:%Y/%m/%d %H:%M} {v}"),
        ("Date and time      Load (kW)", "{t:%Y/%m/%d %H:%M}   {v}"),
        ("Time,kW\t", "{t:%Y-%m-%d %H:%M}\t,{v}\t"),
        ("Time,Area,kW", "{t:%Y-%m-%d %H:%M},BZN|FI,{v}"),
        ("Zeit;Kilowattstunden (kWh)", "Mo., {t:%d}. Jänner {t:%Y} um {t:%H} Uhr;{v}"),
        ("Date,Load_kWh", "{t:%Y%m%d%H%M},{v}"),
        ("Time,kW", "{e:%Y-%m-%d %H:%M},{v}"),
        ("Date,Time,kW", "{t:%d/%m/%Y},{e:%H:%M},{v}"),
        ("Date,Hour ending,kW", "{t:%d/%m/%Y},{n:02}:00,{v}"),
        ("Data;Ora;kW", "{t:%Y%m%d};{t:%H%M%S};{v}"),
        ("MTU,kW", "{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M},{v}"),
        ("Date,Period,kW", "{t:%Y-%m-%d},{t:%H:%M}-{e:%H:%M},{v}"),
        ("To,From,kW", "{e:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M},{v}"),
        ("Year,Month,Day,Hour,kW", "{t:%Y,%m,%d},{n},{v}"),
        ("Meter,Time,Value,Unit,Status", "A7,{t:%Y-%m-%d %H:%M},{v},kWh,ok"),
        ("Time,Load\n,kW", "{t:%Y-%m-%d %H:%M},{v}"),
        ("Customer,Campus\nDate,01.02.2024\nContract (MW),2\nUnit,kW\n\nTime,Value", "{t:%Y-%m-%d %H:%M},{v}"),
    ],
)
def test_a_stamp_a_row(header, form):
    rows = lines(form, header, starts()[:480], LOAD[:480])
    findings = Findings("meter", [], ",")
    table = find_table(split(Path("meter"), "\n".join(rows))[0], Options(), findings)
    (choice,) = choose(table, choices(table), (), str)
    readings = read_readings([(table, {choice.column: scale_for(choice.unit, Use("load"))})])
    assert choice.unit in ("kW", "kWh")
    assert readings.values[:, 0].tolist() == LOAD[:480].tolist()
    assert readings.start.astype("datetime64[m]").tolist() == starts()[:480]


def test_what_is_written(run):
    result = same(run([*lines("{t:%Y-%m-%d},{n},{v}", "Date,Hour,Heat（kWh）"), "Total,109500,5"]))
    assert result.header == ["Time", "Heat (kW)"]
    assert (result.times[0], result.times[-1]) == ("2023-01-01 00:00", "2023-12-31 23:00")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    text = "Datum;Wärme [€/MWh]\r\n01.01.2023 00:00;1\xa0234,5\r\n"
    problems = []
    assert decode(Path("meter"), text.encode(encoding), None, problems) == text
    assert len(problems) == (encoding == "cp1252")


@pytest.mark.parametrize("form", ["{t:%d.%m.%Y %H:%M};{v}", "{v}"])
def test_no_header(run, form):
    same(run(lines(form, None, comma=True), "--unit", "kW"))


@pytest.mark.parametrize(("unit", "a_kw"), [("W", 1000), ("MWh", 0.5e-3), ("GJ", 0.0018), ("MMBtu", 0.00170607081656)])
def test_half_hours_in_other_units(run, unit, a_kw):
    same(run([f"Load ({unit})", *(f"{value:.12e}" for value in np.repeat(LOAD, 2) * a_kw)]))


@pytest.mark.parametrize("zone", ["Europe/London", "America/Chicago", "Australia/Sydney"])
def test_clock_changes_need_no_time_zone(run, zone):
    assert "clocks change" in same(run(lines(times=wall(zone)), "--stamps", "start")).said


def test_newest_first_with_clock_changes(run):
    header, *rows = lines(times=wall("Europe/Rome"))
    assert "reversed" in same(run([header, *reversed(rows)])).said


@pytest.mark.parametrize("true_wall_time", [True, False])
def test_end_stamps_with_clock_changes(run, true_wall_time):
    rome = wall("Europe/Rome", 30, 30) if true_wall_time else [t + HOUR / 2 for t in wall("Europe/Rome", 30)]
    assert "end of its step" in same(run(lines(times=rome, values=np.repeat(LOAD, 2)))).said


def test_sorting_keeps_the_two_passes_of_the_repeated_hour_apart(run):
    header, *rows = lines(times=wall("Europe/Rome", 30), values=np.repeat(LOAD, 2))
    same(run([header, *sorted(rows, key=lambda row: row[:16])]))


@pytest.mark.parametrize("zone", ["Europe/London", "America/New_York"])
def test_offsets(run, zone):
    same(run(lines("{t:%Y-%m-%dT%H:%M:%S%z},{v}", times=wall(zone))))


def test_utc_is_placed_by_the_time_zone_or_stays_marked(run):
    rows = lines("{t:%Y-%m-%dT%H:%M}Z,{v}", times=[time - HOUR for time in starts()])
    same(run(rows, "--time-zone", "europe/rome"))
    left = run(rows)
    assert "--time-zone" in left.said and left.times[0] == "2023-01-01T00:00Z"
    np.testing.assert_allclose(left.values, np.roll(LOAD, -1))


def test_hours_numbered_up_to_25(run):
    days = by_day(wall("Europe/Rome"), LOAD)
    same(run(["Data;Ora;kWh", *(f"{d:%d/%m/%Y};{n};{v}" for d, day in days.items() for n, v in enumerate(day, 1))]))


@pytest.mark.parametrize(
    ("labels", "minutes", "zone"),
    [
        ([f"H{n}" for n in range(1, 26)], 60, "Europe/Rome"),
        ([f"{n // 2 % 24:02}:{n % 2 * 30:02}" for n in range(1, 49)], 30, "UTC"),
        ([f"{n // 4:02}:{n % 4 * 15:02}" for n in range(96)], 15, "UTC"),
        ([str(n) for n in range(1, 101)], 15, "Europe/Rome"),
    ],
)
def test_a_day_a_row(run, labels, minutes, zone):
    days = by_day(wall(zone, minutes), np.repeat(LOAD, 60 // minutes) * minutes / 60)
    rows = [
        ";".join(map(str, [77, f"{date:%d/%m/%Y}", *day, *[""] * (len(labels) - len(day)), sum(day)]))
        for date, day in days.items()
    ]
    assert "'Total'" in same(run([";".join(["Meter", "Date", *labels, "Total"]), *rows], "--unit", "kWh")).said


def test_a_file_a_month_in_any_order(run, tmp_path):
    header, *rows = lines("{t:%m/%d/%Y %H:%M},{v}", times=wall("America/New_York"))
    for month in range(1, 13):
        own = [row for row in rows if row.startswith(f"{month:02}/")]
        (tmp_path / f"month {month}.csv").write_text("\n".join([header, *own, "Total,1"]))
    (tmp_path / "month 0.csv").write_text(f"Meter,4711\n{header}")
    (tmp_path / "month 13.csv").touch()
    said = same(run([tmp_path / "month *.csv"])).said
    assert "read month first. (Also in 11 others.)" in said and said.count("so it was left out") == 2


def test_a_file_of_days_is_not_joined_to_one_of_hours(run, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(lines(header="Time,kWh")[:-72]))
    (tmp_path / "b.csv").write_text(
        "\n".join(["Time,kWh", *(f"2023-12-{day} 00:00,{day % 2}" for day in (29, 30, 31))])
    )
    assert "b.csv!line 2: These readings are a day or more apart" in run([tmp_path / "*.csv"]).said


def test_a_year_from_july_with_a_leap_day(run):
    times = starts(first=dt.datetime(2023, 7, 1), days=366)
    values = np.insert(np.roll(LOAD, -181 * 24), (184 + 59) * 24, [9999] * 24)
    said = same(run(lines(times=times, values=values))).said
    assert "29 February" in said and "1 Jul 2023" in said


def test_the_latest_whole_year_unless_another_is_asked_for(run):
    rows = lines(times=starts(first=dt.datetime(2022, 1, 1), days=1094), values=np.r_[LOAD * 2, LOAD, LOAD[:-24]])
    same(run(rows))
    np.testing.assert_allclose(run(rows, "--year", "2022").values, LOAD * 2)


@pytest.mark.parametrize("at_end", [False, True])
def test_a_step_that_changes_during_the_year(run, at_end):
    times = starts()[:8000] + starts(15)[32000:]
    times = [*times[1:], dt.datetime(2024, 1, 1)] if at_end else times
    values = np.r_[LOAD[:8000], np.repeat(LOAD[8000:], 4) / 4]
    assert "step changes" in same(run(lines(header="Time,kWh", times=times, values=values))).said


def test_a_register_is_questioned_and_can_be_differenced(run):
    rows = lines(header="Time,kWh", times=[*starts(), dt.datetime(2024, 1, 1)], values=np.cumsum(np.r_[5000, LOAD]))
    assert "--cumulative" in run(rows).said
    same(run(rows, "--cumulative"))


def test_from_a_workbook_to_a_workbook(run, tmp_path):
    book = Workbook()
    book.active.append(["Exported from the portal"])
    sheet = book.create_sheet("Data")
    sheet.append(["Date", *(dt.time(hour) for hour in range(1, 24)), dt.timedelta(hours=24)])
    for date, day in by_day(starts(), LOAD).items():
        sheet.append([date, *day])
    book.save(tmp_path / "in.xlsx")
    run([tmp_path / "in.xlsx"], "--name", "=Heat", "--unit", "kW", output="out.xlsx")
    header, *rows = load_workbook(tmp_path / "out.xlsx", read_only=True, data_only=True).active.values
    assert header == ("Time", "=Heat (kW)")
    assert rows == list(zip(starts(), LOAD, strict=True))

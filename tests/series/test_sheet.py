import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from mecp_cli.series.cells import ErrorCell, Percent, UnsavedFormula
from mecp_cli.series.sheet import Header, SeriesSheet, Use, read_series
from tests.series.synthetic import HOUR, LOAD, starts

VALUES = LOAD.tolist()
HEAT = {"Heat": Use("load")}


def grid(header=("Time", "Heat"), times=None, values=VALUES):
    return [header, *zip(times or starts(), values, strict=True)]


def read(rows, uses=HEAT, **settings):
    found = read_series([SeriesSheet("Demands", rows, uses)], 2030, **settings)
    return found, found.columns["Demands"], "\n".join(f"{p.level} {p}" for p in found.problems)


def test_a_clean_sheet_has_nothing_to_say():
    found, columns, said = read(grid())
    assert (said, found.calendar_year) == ("", 2023)
    assert columns["Heat"].values.tolist() == VALUES
    assert columns["Heat"].cell_of(8759) == "B8761"


def test_title_margins_notes_and_total_without_time():
    rows = [("Heat",), (), (None, " HEAT\xa0[MW]", "Notes", "Cold"), *((None, v / 1000, None, 1) for v in VALUES)]
    rows[5] = (None, VALUES[2] / 1000, "checked", 1)
    found, columns, said = read([*rows[:100], (), *rows[100:], (None, LOAD.sum() / 1000)])
    np.testing.assert_allclose(columns["Heat"].values, LOAD)
    assert found.calendar_year == 2030
    assert found.others["Demands"] == [Header("Cold", None, "D3")]
    assert "total" in said and "Converted from MW" in said and "error" not in said


def test_a_note_that_says_peak_is_not_a_total():
    rows = [("Notes", "Heat"), *((None, v) for v in VALUES), ("Peak", max(VALUES))]
    rows[500] = ("peak day", VALUES[499])
    assert read(rows)[1]["Heat"].values.tolist() == VALUES


def test_an_empty_cell_without_time_is_a_gap_and_shifts_nothing():
    rows = [("Heat",), *((v,) for v in VALUES)]
    rows[11] = ()
    _, columns, said = read(rows)
    assert columns["Heat"].values[11:].tolist() == VALUES[11:]
    assert "1 Jan 10:00 to 1 Jan 11:00" in said


@pytest.mark.parametrize(
    "times",
    [
        list(range(1, 8761)),
        list(range(24)) * 365,
        [44927 + hour / 24 for hour in range(8760)],
        [time - dt.timedelta(milliseconds=2) for time in starts()],
        [t.replace(month=t.day, day=t.month) if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}" for t in starts()],
    ],
    ids=["numbered", "numbered daily", "unformatted", "drifting", "half swapped by Excel"],
)
def test_time_as_spreadsheets_leave_it(times):
    assert read(grid(times=times))[1]["Heat"].values.tolist() == VALUES


def test_the_cell_of_an_hour_is_its_largest_reading():
    values = [1.0] * 35040
    values[402] = 9.0
    heat = read(grid(times=starts(15), values=values))[1]["Heat"]
    assert (heat.values[100], heat.cell_of(100)) == (3, "B404")


@pytest.mark.parametrize(
    ("use", "unit", "cell", "expected"),
    [
        (Use("price", currency="EUR"), "€/MWh", 80, 0.08),
        (Use("co2"), "g/kWh", 250, 0.25),
        (Use("yield"), "W/kWp", 500, 0.5),
        (Use("efficiency"), "%", 90, 0.9),
        (Use("efficiency"), "%", Percent(0.9), 0.9),
        (Use("load", "m3"), "l", 500, 0.5),
    ],
)
def test_units_go_by_use(use, unit, cell, expected):
    assert read([(f"X ({unit})",), *[(cell,)] * 8760], {"X": use})[1]["X"].values[0] == pytest.approx(expected)


def test_each_column_has_its_own_errors():
    rows = [("Time", "Heat", "Cold (m3)", "Power", "Gas", "gas"), *((time, 1, 1, 1, 1, 1, 7) for time in starts())]
    rows[3], rows[4] = (rows[3][0], ErrorCell("#REF!"), *rows[3][2:]), (rows[4][0], UnsavedFormula(), *rows[4][2:])
    found, columns, _ = read(rows, dict.fromkeys(["Heat", "Cold", "Power", "Gas"], Use("load")))
    assert sorted(problem.cell for problem in found.problems) == ["B4", "B5", "C1", "F1", "G1"]
    assert [name for name, column in columns.items() if column.ok] == ["Power", "Gas"]


def test_utc_needs_the_time_zone():
    rows = grid(("Time (UTC)", "Heat"), [time - HOUR for time in starts()])
    assert "give the site's Time zone" in read(rows)[2]
    assert read(rows, zone=ZoneInfo("Europe/Rome"))[1]["Heat"].values.tolist() == VALUES


def test_profiles_follow_the_calendar_of_demands():
    two_years = grid(("Time", "PV"), starts(days=731), VALUES + [0] * 8784)
    other_year = grid(("Time", "PV"), starts(first=dt.datetime(2019, 1, 1)))
    for rows, told in ((two_years, "left out 8,760 hours"), (other_year, "from 2019")):
        sheets = [SeriesSheet("Demands", grid(), HEAT), SeriesSheet("Profiles", rows, {"PV": Use("yield")})]
        found = read_series(sheets, 2030)
        assert found.columns["Profiles"]["PV"].values.tolist() == VALUES
        assert told in str(found.problems[0])


def test_rows_without_time_beside_a_year_from_july_are_questioned():
    demands = SeriesSheet("Demands", grid(times=starts(first=dt.datetime(2022, 7, 1))), HEAT)
    profiles = SeriesSheet("Profiles", [("PV",), *[(0.1,)] * 8760], {"PV": Use("yield")})
    last = read_series([demands, profiles], 2030).problems[-1]
    assert (last.level, last.sheet) == ("warning", "Profiles")


def test_a_header_alone_is_an_empty_sheet():
    assert read([("Time", "Heat")])[1:] == ({}, "")

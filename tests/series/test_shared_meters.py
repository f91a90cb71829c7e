"""The synthetic meter files of ../shared/faults, against the hours that come with them."""

import csv
import io
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

METERS = Path(__file__).resolve().parents[3] / "shared" / "faults" / "meters.zip"
pytestmark = pytest.mark.skipif(not METERS.is_file(), reason="../shared/faults/meters.zip is not here")
RATES = "--column", "levering_normaal", "--column", "levering_laag", "--unit", "kWh"


def content(name):
    with zipfile.ZipFile(METERS) as archive:
        return archive.read(f"{name}.csv")


@cache
def right():
    header, *rows = csv.reader(io.StringIO(content("right").decode()))
    return dict(zip(header[1:], np.array([row[1:] for row in rows], dtype=float).T, strict=True))


CASES = {
    "two_rates_zero": RATES,
    "two_rates_blank": RATES,
    "day_rows_autumn": ("--unit", "kWh"),
    "zone_in_header": ("--time-zone", "Europe/Helsinki"),
    "register_autumn": ("--cumulative",),
    "import_export_rows": ("--rows", "Import"),
    "nem12": (),
    "energyplus": (),
    "header_line_breaks": ("--column", "Steam Totals"),
    "pvsyst": ("--kwp", "100"),
    "trend_restart": (),
    "trend_on_change": (),
    "typical_year": ("--column", "G(h)"),
    "hour_ranges": (),
}


@pytest.mark.parametrize("name", CASES)
def test_every_hour_is_right(run, name):
    np.testing.assert_allclose(run(content(name), *CASES[name]).values, right()[name], rtol=1e-9)


def test_only_the_autumn_hour_that_the_file_lacks_is_filled(run):
    result = run(content("wall_clock"))
    assert [result.times[k] for k in np.flatnonzero(result.values != right()["wall_clock"])] == ["2023-11-05 01:00"]
    assert "lacks 1 hour" in result.said


def test_an_unread_register_keeps_its_rise(run):
    values, unread = run(content("register_gap"), "--cumulative").values, np.arange(889, 910)
    assert values.sum() == pytest.approx(1_438_192)
    np.testing.assert_allclose(np.delete(values, unread), np.delete(right()["register_gap"], unread))
    np.testing.assert_allclose(values[unread], right()["register_gap"][unread], rtol=0.05)


@pytest.mark.parametrize(
    ("name", "options", "kwh", "peak_hour"),
    [
        ("end_stamps_shown_by_clock_change.csv", (), 204_400, 12),
        ("daily_register_in_hourly_log.csv", ("--cumulative", "--column", "Heat"), 54_750, None),
        ("delivered_and_received_blocks.csv", (), 21_170, None),
        ("gb_daily.xml", (), 467_200, None),
    ],
)
def test_layouts_of_real_exports(run, name, options, kwh, peak_hour):
    with zipfile.ZipFile(METERS.with_name("files.zip")) as archive:
        values = run(archive.read(name), *options).values
    assert values.sum() == pytest.approx(kwh) and peak_hour in (None, values.argmax())


def test_flagged_zeros_are_a_gap(run):
    assert "lacks 72 hours: 7 Mar 2023 00:00 to 10 Mar 2023 00:00" in run(content("flagged_zeros")).said

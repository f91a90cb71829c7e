"""Untouched exports from ../shared/raw, against the figures that come with them."""

from pathlib import Path

import pytest

RAW = Path(__file__).resolve().parents[3] / "shared" / "raw"
pytestmark = pytest.mark.skipif(not RAW.is_dir(), reason="the real exports in ../shared/raw are not here")


def test_german_meter(run):
    assert run([RAW / "lastgang_15min.csv"]).values.sum() == pytest.approx(3_552_669, abs=1)


@pytest.mark.parametrize(("column", "gwh"), [("CampusElec_GJ", 212.18), ("HW", 159.98), ("cw", 206.58)])
def test_stanford_2016_without_its_leap_day(run, column, gwh):
    result = run([RAW / "stanford_loads.csv"], "--column", column)
    assert result.values.sum() / 1e6 == pytest.approx(gwh, abs=0.005)
    assert result.times[59 * 24] == "2016-03-01 00:00"


@pytest.mark.parametrize(("name", "kwh_a_kwp"), [("pvgis_hourly.csv", 1331), ("ninja_pv.csv", 1318.3)])
def test_pv_exports_are_yields_in_local_time(run, name, kwh_a_kwp):
    result = run([RAW / name])
    assert result.header[1].endswith("(kW/kWp)")
    assert result.values.sum() == pytest.approx(kwh_a_kwp, abs=0.15)
    assert result.values.reshape(365, 24).sum(axis=0).argmax() in (12, 13)


def test_day_ahead_prices(run):
    result = run([RAW / "smard_prices_2024.csv"], "--column", "Deutschland")
    assert result.header[1] == "Deutschland/Luxemburg (EUR/kWh)"
    assert result.values.mean() == pytest.approx(0.07851, rel=1e-3)
    assert (result.values.min(), (result.values < 0).sum()) == (-0.13545, 457)


def test_weather_year(run):
    result = run([RAW / "ancona.epw"])
    assert "1,187.8 kWh/m2" in result.said
    assert result.values.sum() == pytest.approx(1060, rel=0.02)


@pytest.mark.parametrize(("azimuth", "kwh_a_kwp"), [("90", 1060), ("270", 1085)])
def test_a_weather_file_whose_rows_are_not_in_its_stated_zone(run, azimuth, kwh_a_kwp):
    result = run([RAW / "pvgis_typical.epw"], "--azimuth", azimuth)
    assert "40 minutes later" in result.said
    assert result.values.sum() == pytest.approx(kwh_a_kwp, rel=0.005)

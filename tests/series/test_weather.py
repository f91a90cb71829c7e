import math
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from mecp_cli.cli.series_options import weather_model
from mecp_cli.problems import InputError
from mecp_cli.series.findings import Findings
from mecp_cli.series.weather.heat_pump import HeatPump, cop
from tests.series.synthetic import starts


@cache
def epw(air_c=25.0, direct=0, diffuse=0, latitude=45):
    """Synthetic weather on the zone's own meridian, with the same light from 08:00 to 16:00 every day."""
    rows = [f"LOCATION,Testville,-,-,-,0,{latitude},15,1,0", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    for time in starts():
        lit = 8 <= time.hour < 16
        light = f"{(direct / 2 + diffuse) * lit},{direct * lit},{diffuse * lit}"
        rows.append(
            f"{1990 + time.month},{time.month},{time.day},{time.hour + 1},0,?,{air_c},0,0,0,0,0,0,{light},0,0,0,0,0,0"
        )
    return rows


def test_flat_panels_under_an_even_sky(run):
    values = run(epw(diffuse=500), "--tilt", "0", "--losses", "10%").values
    cell_c = 25 + 500 / 25  # Faiman, with no wind
    assert values[12] == approx(0.5 * (1 - 0.004 * (cell_c - 25)) * 0.9)
    assert values[7] == values[16] == 0


def test_east_panels_peak_in_the_morning_and_the_default_faces_the_equator(run):
    east = run(epw(direct=800), "--azimuth", "90").values.reshape(365, 24).sum(axis=0)
    assert east[8:12].sum() > 1.5 * east[12:16].sum()
    assert "azimuth 0 " in run(epw(direct=800, latitude=-35)).said


def test_cop_on_paper():
    air_c = np.array([0.0, 35.0, -80.0])
    assert cop(air_c, HeatPump(False, 35.0)) == approx([0.5 * 313.15 / 45, 8, 0.5 * 313.15 / 125])
    assert cop(air_c, HeatPump(True, 7.0)) == approx([8, 0.5 * 275.15 / 38, 8])


def test_a_missing_temperature_is_filled(run):
    rows = list(epw(air_c=5.0))
    rows[10] = rows[10].replace("?,5.0", "?,99.9")
    result = run(rows, "--supply-temperature", "45")
    assert all(math.isclose(value, 0.5 * 323.15 / 50) for value in result.values)
    assert "line 11: 'air temperature' lacks 1 hour" in result.said


def test_a_file_cut_short_and_a_share_without_its_sign_are_refused(run):
    assert "to 1 Jan 00:00" in run(epw()[:5000], "--column", "COP").said
    assert "like 14% or 0.14" in run(epw()[:9], "--losses", "14").said


def sunny(late_minutes):
    """Clear skies at 45 N on the zone's meridian. Row k holds the light of `late_minutes[k]` after its mid-hour.

    The air is 10 °C in the row of each day's twelfth hour, and 0 °C in the others.
    """
    minutes = np.arange(8760) * 60 + 30 + late_minutes
    times = pd.Timestamp("2023-01-01", tz="Etc/GMT-1") + pd.to_timedelta(minutes, "min")
    height = np.maximum(np.cos(np.radians(pvlib.solarposition.get_solarposition(times, 45, 15)["zenith"])), 0)
    rows = epw()[:2]
    for time, sun in zip(starts(), height, strict=True):
        direct, diffuse = 900 * sun**0.3, 100 * sun
        stamp, light = f"2001,{time.month},{time.day},{time.hour + 1}", f"{direct * sun + diffuse},{direct},{diffuse}"
        rows.append(f"{stamp},0,?,{10 * (time.hour == 11)},0,0,0,0,0,0,{light},0,0,0,0,0,0")
    return rows


@pytest.mark.parametrize(("late", "told"), [(0, None), (40, "40 minutes later"), (-60, "60 minutes earlier")])
def test_east_equals_west_under_clear_skies_whatever_the_files_clock(run, late, told):
    east, west = (run(sunny(late), "--azimuth", azimuth) for azimuth in ("90", "270"))
    assert east.values.sum() == approx(west.values.sum(), rel=0.02)
    assert (told in east.said and "--file-zone" in east.said) if told else "irradiance" not in east.said


def test_the_air_moves_with_the_light_unless_the_files_zone_is_given(run):
    assert run(sunny(60), "--column", "COP").values[:24].argmax() == 12
    result = run(sunny(60), "--column", "COP", "--file-zone", "UTC+1")
    assert result.values[:24].argmax() == 11 and "left so" in result.said


def test_a_weather_file_on_summer_time_is_refused(run):
    in_summer = np.array([4 <= time.month <= 10 for time in starts()])
    assert "clock changes during the year" in run(sunny(-60 * in_summer)).said


class Even:
    """Weather whose fields hold the values given, for a model to be tried on paper."""

    findings = Findings("", [])

    def __init__(self, *values):
        self.values = np.array(values, dtype=float)

    def fields(self, *fields):
        return [self.values for _ in fields]


def test_a_heating_curve_sets_the_supply_of_each_hour():
    pump = weather_model(None, {"heating-curve": "35 at 15, 55 at -10"})
    assert pump(Even(-20, 2.5, 20)).values == approx([0.5 * 333.15 / 85, 0.5 * 323.15 / 52.5, 0.5 * 313.15 / 25])
    for wrong in ("55/35", "55 at -10", "-10 at 55, 15 at 35", "55 at 0, 35 at 0"):
        with pytest.raises(InputError, match="55 at -10, 35 at 15"):
            weather_model("COP", {"heating-curve": wrong})


def test_a_heat_pump_loses_output_in_the_cold_and_then_stops():
    output = weather_model("Heat pump output", {"output-loss": "2%", "lowest-air": -15})
    assert output(Even(20, 7, -3, -15, -16)).values == approx([1, 1, 0.8, 0.56, 0])


def test_wind_on_paper():
    at_hub = Even(2, 7, 15, 26)
    assert weather_model("Wind", {"mean-wind": 12.5})(at_hub).values == approx([0, 0.9 * 316 / (11.5**3 - 27), 0.9, 0])
    assert "8.0 m/s at 80 m" in weather_model(None, {"hub-height": 80})(Even(8 / 8 ** (1 / 7))).how


def test_flat_collectors_under_an_even_sky(run):
    result = run(epw(diffuse=500), "--column", "Solar heat", "--tilt", "0", "--supply-temperature", "45")
    assert result.values[[7, 12]] == approx([0, 0.9 * (0.78 * 500 - 3.5 * 20 - 0.015 * 20**2) / 700])
    assert result.header[1] == "Solar heat yield (kW/kW)"

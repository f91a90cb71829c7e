"""Time-of-use bands. 2021 starts on a Friday, and has 261 weekdays, 52 Saturdays and 52 Sundays."""

import datetime as dt
from zoneinfo import ZoneInfo

import pytest

CARRIERS = [{"Carrier": "Gas", "Price": "Grid"}, {"Carrier": "Heat"}]
HEADER = ["Tariff", "Months", "Days", "From hour", "To hour", "Price"]
REST = ["Grid", None, None, None, None, 1]
ITALY = [HEADER, ["Grid", None, "Mon-Fri", 8, 19, 3], ["grid", None, "Mon–Sat", 7, 23, 2], REST]


@pytest.fixture
def prices(read):
    """As days by hours."""

    def by_day(bands, settings=None, **sheets):
        settings = {"First year": 2021, "Years": 1} | (settings or {})
        (case,) = read(Settings=settings, Carriers=CARRIERS, Tariffs=bands, **sheets).cases
        return case.carriers[0].price.over(0, case.series, 8760).reshape(365, 24)

    return by_day


def test_the_first_band_that_fits_wins(prices):
    year = prices(ITALY)
    assert list(year[0]) == [1] * 7 + [2] + [3] * 11 + [2] * 4 + [1]
    assert [(year == price).sum() for price in (3, 2)] == [261 * 11, 261 * 5 + 52 * 16]


@pytest.mark.parametrize("date", [dt.datetime(2021, 1, 6), "2021-01-06", "6 Jan", "January 6", "06.01.2021", "6.1."])
def test_a_holiday_counts_as_a_sunday(prices, date):
    year = prices(ITALY, Holidays=[{"Date": date}])
    assert (year[4, 12], year[5, 12], (year == 3).sum()) == (3, 1, 260 * 11)


def test_holidays_can_have_a_band_of_their_own(prices):
    bands = [HEADER, ["Grid", None, "weekend", None, None, 2], ["Grid", None, "Holidays", None, None, 0.5], REST]
    assert list(prices(bands, Holidays=[{"Date": "4 Jan"}])[:5, 0]) == [1, 2, 2, 0.5, 1]


def test_bands_wrap_midnight_and_new_year(prices):
    year = prices([HEADER, ["Grid", "Nov-Feb", None, dt.time(22), "06:00", 2], REST])
    assert list(year[0]) == [2] * 6 + [1] * 16 + [2] * 2
    assert (year == 2).sum() == (30 + 31 + 31 + 28) * 8


def test_days_after_29_february_keep_their_weekday(prices):
    year = prices([HEADER, ["Grid", None, "Sun", 0, 24, 2], REST], {"Calendar year": 2020})
    assert list(year[58:61, 0]) == [1, 2, 1]  # Friday 28 February, Sunday 1 March, Monday 2 March


def test_with_a_time_zone_bands_follow_summer_time(prices):
    year = prices([HEADER, ["Grid", None, None, 8, 9, 2], REST], {"Time zone": "Europe/Rome"})
    assert (year[10].argmax(), year[180].argmax()) == (8, 7)


def summer_start(prices, settings=None, **sheets):
    """The hour of standard time in which a band from 8 starts on a winter's and on a summer's day."""
    year = prices([HEADER, ["Grid", None, None, 8, 9, 2], REST], settings, **sheets)
    return year[10].argmax(), year[180].argmax()


@pytest.mark.parametrize("offsets", [False, True])
def test_without_a_time_zone_bands_follow_the_clock_changes_of_demands(prices, offsets):
    start = dt.datetime(2021, 1, 1, 5, tzinfo=dt.UTC)
    stamps = [(start + dt.timedelta(hours=hour)).astimezone(ZoneInfo("America/New_York")) for hour in range(8760)]
    times = [stamp.isoformat() if offsets else stamp.replace(tzinfo=None) for stamp in stamps]
    year = prices([HEADER, ["Grid", None, None, 8, 9, 2], REST], Demands={"Time": times, "Heat": 80})
    assert list(year[[71, 72, 309, 310]].argmax(axis=1)) == [8, 7, 7, 8]  # from 14 March until 7 November


@pytest.mark.parametrize("about", ["Time zone", "Clock changes"])
def test_bands_follow_the_zone_that_a_series_was_made_with_unless_settings_has_one(prices, about):
    notes = {"Report notes": [["About", "Kind", "Text", "Holds for"], [about, "note", "Europe/Berlin"]]}
    assert summer_start(prices, **notes) == (8, 7)
    assert summer_start(prices, {"Time zone": "UTC+1"}, **notes) == (8, 8)


def test_bands_on_an_unknown_clock_stay_in_standard_time(prices):
    assert summer_start(prices) == (8, 8)


def test_the_price_unit_is_converted_and_a_change_multiplies_every_band(prices):
    bands = [[*HEADER[:-1], "Price (ct/kWh)"], *ITALY[1:]]
    year = prices(bands, changes={"Tariffs/Grid/Price": "x2"})
    assert list(year[0, [0, 7, 8]]) == pytest.approx([0.02, 0.04, 0.06])


def test_every_hour_must_fit(told):
    (message,) = told(Carriers=CARRIERS, Tariffs=ITALY[:3]).values()
    assert f"{8760 - 313 * 16:,} hours, the first on Friday 1 January at 0:00" in message


@pytest.mark.parametrize(
    ("band", "cell", "words"),
    [
        ([dt.datetime(2021, 3, 1), None, None, None], "B2", "Format it as Text"),
        ([1.2, None, None, None], "B2", "Write them like"),
        (["Ju", None, None, None], "B2", "Write them like"),
        ([None, "1-5", None, None], "C2", "Mon-Fri"),
        ([None, None, dt.time(8, 30), 19], "D2", "whole number"),
        ([None, None, 8, 8], "E2", "same hour"),
        ([None, None, 8, 25], "E2", "0 to 24"),
    ],
)
def test_unclear_bands_are_refused(told, band, cell, words):
    errors = told(Carriers=CARRIERS, Tariffs=[HEADER, ["Grid", *band, 2], REST])
    assert list(errors) == [f"Tariffs!{cell}"] and words in errors[f"Tariffs!{cell}"]


def test_doubtful_holidays_and_bands_are_questioned(told):
    sheets = {"Carriers": CARRIERS, "Tariffs": [HEADER, REST, ITALY[1]]}
    assert "not clearly a date" in told(**sheets, Holidays=[{"Date": "01/05/2021"}])["Holidays!A2"]
    warnings = told("warning", **sheets, Holidays=[{"Date": "2025-04-21"}])
    assert "same day of 2021" in warnings["Holidays!A2"] and "never applies" in warnings["Tariffs!A3"]

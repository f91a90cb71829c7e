import datetime as dt

import pytest

from mecp_cli.series.cells import ErrorCell, Percent
from mecp_cli.series.numbers import AmbiguousNumber, NumberError, decimal_mark, read_number
from mecp_cli.series.units import UnitError, conversion, split_header, unit_in


@pytest.mark.parametrize(
    "text",
    ["1234.5", " 1234,5\xa0", "1.234,5", "1,234.50", "1\u202f234,5", "1’234.5", "1,2345E3", "１２３４．５", "'1234.5"],
)
def test_ways_to_type_a_number(text):
    assert read_number(text) == 1234.5


def test_signs_and_per_cent():
    assert (read_number("−3"), read_number("0,125"), read_number("12,34,567")) == (-3, 0.125, 1234567)
    assert read_number("5 %") == 0.05 and isinstance(read_number("5%"), Percent)


@pytest.mark.parametrize(
    "cell",
    ["", "1,2,3", "12 34", "1.234.5", "nan", "1e999", "1_000", "10³", "5 kW", True, dt.time(1), ErrorCell("#N/A")],
)
def test_not_numbers(cell):
    with pytest.raises(NumberError):
        read_number(cell)


def test_three_digits_after_a_mark_need_the_column():
    with pytest.raises(AmbiguousNumber):
        read_number("1.234")
    assert read_number("1.234", decimal_mark(["1.234", "2,5"])) == 1234
    assert read_number("1.234", decimal_mark(["1.234", "0.125"])) == 1.234
    assert decimal_mark(["1.234", "987", 2.5]) is None
    assert decimal_mark(["1.5", "2,5"]) is None


@pytest.mark.parametrize(
    ("given", "expected", "factor"),
    [
        ("MW", "kW", 1000),
        ("kWth", "kW", 1),
        ("GJ/h", "kW", 1e6 / 3600),
        ("€/MWh", "money/kWh", 1e-3),
        ("ct per kWh", "money/kWh", 0.01),
        ("g CO₂e/kWh", "kg/kWh", 1e-3),
        ("l/s", "m³/h", 3.6),
        ("%", "-", 0.01),
        ("therm", "kWh", 29.307107),
        ("Gcal", "kWh", 1163),
        ("kWh/15min", "kW", 4),
        ("ton-hr", "kWh", 3.5168528),
        ("Mcf", "m3", 28.316847),
        ("lb CO2/MMBtu", "kg/kWh", 0.45359237 / 293.07107),
        ("k€/MW/month", "money/kW/year", 12),
        ("EUR/MWh HHV", "money/kWh", 1e-3),
    ],
)
def test_conversions(given, expected, factor):
    assert conversion(given, expected, "EUR") == pytest.approx(factor)


@pytest.mark.parametrize(
    ("given", "expected"),
    [("kWh", "kW"), ("kVA", "kW"), ("kWh/a", "kW"), ("WS", "kW")]
    + [(price, "money/kWh") for price in ("$/kWh", "p/kWh", "EUR/kW/year", "EUR/MWh net")],
)
def test_another_kind_or_currency_is_refused(given, expected):
    with pytest.raises(UnitError):
        conversion(given, expected, "EUR")


def test_units_in_headers():
    assert split_header(" Size\xa0[ kW ]") == ("Size", "kW")
    assert split_header("Hall (north) heat") == ("Hall (north) heat", None)
    assert unit_in("Italy (North) [€/MWh] hourly") == ("Italy (North)", "€/MWh")
    assert unit_in("price_eur_per_mwh") == ("price", "eur/mwh")
    assert unit_in("power_W") == ("power", "W")
    assert unit_in("KWH 15 Forbruk") == ("15 Forbruk", "KWH")
    assert unit_in("kW_import") == ("import", "kW")
    assert unit_in("Chiller (EER)") == ("Chiller", "EER")
    for header in ("Block W", "WP Halle", "kWh price", "kWh per m2", "Price (RT)", "Wind (CF)", "Tariff (HS)"):
        assert unit_in(header) == (header, None)

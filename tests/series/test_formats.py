"""Green Button XML and NEM12, which are no tables."""

import datetime as dt

import numpy as np
import pytest

from tests.series.synthetic import LOAD, by_day, same, starts

EASTERN = dt.timezone(dt.timedelta(hours=-5))


def entry(own, content, *related):
    links = [("self", own), *(("related", address) for address in related)]
    return "<entry>{}<content>{}</content></entry>".format(
        "".join(f'<link rel="{rel}" href="{address}"/>' for rel, address in links), content
    )


def channel(name, flow, kwh, kind="<e:uom>72</e:uom>", hours=1, timed=True):
    """In tenths of a watt hour. Intervals that are not `timed` have only their block's start."""
    times = [f"<e:start>{time.replace(tzinfo=EASTERN).timestamp():.0f}</e:start>" for time in starts(60 * hours)]
    periods = [f"<e:timePeriod><e:duration>{3600 * hours}</e:duration>{time}</e:timePeriod>" for time in times]
    intervals = f"<e:interval>{times[0]}</e:interval>" + "".join(
        f"<e:IntervalReading>{period * timed}<e:value>{value * 1e4:.0f}</e:value></e:IntervalReading>"
        for period, value in zip(periods, kwh, strict=False)
    )
    kind += f"<e:flowDirection>{flow}</e:flowDirection><e:powerOfTenMultiplier>-1</e:powerOfTenMultiplier>"
    return [
        entry(f"/reading/{name}", "<e:MeterReading/>", f"/reading/{name}/block", f"/type/{name}"),
        entry(f"/type/{name}", f"<e:ReadingType>{kind}</e:ReadingType>"),
        entry(f"/reading/{name}/block/1", f"<e:IntervalBlock>{intervals}</e:IntervalBlock>"),
    ]


def feed(*entries):
    return ['<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">', *entries, "</feed>"]


def nem12(suffix="E1", values=LOAD):
    days = by_day(starts(30), np.repeat(values, 2) / 2)
    records = (f"300,{date:%Y%m%d},{','.join(map(str, day))},A,,,20240102030405," for date, day in days.items())
    return [f"200,4100000001,E1B1,1,{suffix},N1,77,kWh,30,", *records]


def test_green_button_in_its_own_zone(run):
    zone = entry("/zone", "<e:LocalTimeParameters><e:tzOffset>-18000</e:tzOffset></e:LocalTimeParameters>")
    same(run(feed(zone, *channel("a", 1, LOAD))))


def test_green_button_with_import_and_export_and_no_zone(run):
    rows = feed(*channel("a", 19, LOAD / 5), *channel("b", 1, LOAD))
    assert '--rows "export in Wh", --rows "import in Wh"' in run(rows).said
    same(run(rows, "--rows", "import", "--time-zone", "America/New_York"))


def test_green_button_takes_the_step_quality_and_unit_from_the_reading_type(run):
    kind = "<e:intervalLength>3600</e:intervalLength><e:defaultQuality>8</e:defaultQuality><e:uom>167</e:uom>"
    result = same(run(feed(*channel("a", 1, LOAD / 1000 * 4, kind, timed=False)), "--time-zone", "UTC-5"), 4)
    assert result.header[1] == "Load (m3/h)" and "8,760 rows of 'Load' with the status 'estimated'" in result.said


def test_green_button_days_are_bills(run):
    days = LOAD.reshape(365, 24).sum(axis=1)
    rows = feed(*channel("a", 1, days, hours=24), *channel("b", 19, days / 5, hours=24))
    assert "--rows" in run(rows).said
    result = run(rows, "--rows", "import")
    np.testing.assert_allclose(result.values.reshape(365, 24).sum(axis=1), days)
    assert "synthetic" in result.header[1]
    assert run(feed(*channel("a", 1, np.cumsum(days), hours=24))).values is None


def test_a_green_button_file_that_is_cut_short_or_has_no_unit(run):
    reading, kind, block = channel("a", 1, LOAD[:50])
    assert "cut short" in run(feed(reading, kind, block)[:-1]).said
    assert "does not say what its readings measure" in run(feed(reading, block)).said


def test_nem12_keeps_market_time(run):
    rows = ["100,NEM12,202401020304,FROM,TO", *nem12("B1", LOAD / 5), *nem12(), "900"]
    assert '--rows "4100000001 E1 import"' in run(rows).said
    np.testing.assert_allclose(run(rows, "--rows", "E1", "--time-zone", "Pacific/Auckland").values, np.roll(LOAD, 2))


@pytest.mark.parametrize(("above", "zone"), [("", "Australia/Perth"), ("Your data,,", "Australia/Darwin")])
def test_nem12_outside_the_national_market_is_in_local_time(run, above, zone):
    padded = [row + "," * (54 - row.count(",")) for row in nem12()]  # as Excel saves it
    same(run([above, *padded], "--time-zone", zone))


def test_nem12_intervals_without_data_are_a_gap_and_a_broken_record_is_refused(run):
    head, first, *rest = nem12()
    result = run([head, first.replace(",A,", ",V,"), "400,1,20,A,,", "400,21,22,N,,", "400,23,48,A,,", *rest])
    assert np.flatnonzero(result.values != LOAD).tolist() == [10] and "lacks 1 hour" in result.said
    assert "line 3: This is not a whole NEM12 record" in run([head, first, rest[0][:99]]).said

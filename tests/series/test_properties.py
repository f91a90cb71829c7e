"""Seeded properties: nothing gives a traceback, and resampling keeps energy."""

import contextlib
import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mecp_cli.problems import InputError
from mecp_cli.series.cells import ErrorCell, Percent, UnsavedFormula
from mecp_cli.series.files import text
from mecp_cli.series.files.sources import Source
from mecp_cli.series.loose import read_loose
from mecp_cli.series.numbers import NumberError, read_number
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.sheet import SeriesSheet, Use, read_series
from tests.series.synthetic import starts, wall


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


CELLS = st.one_of(
    st.text(max_size=12),
    st.text("0123456789-./:,; TZ+%e", max_size=24),
    st.floats(),
    st.integers(-(10**15), 10**15),
    st.datetimes(),
    st.times(),
    st.timedeltas(),
    st.sampled_from(
        [None, True, ErrorCell("#N/A"), UnsavedFormula(), Percent(0.5), "Total", "Time", "Hour", "kW", "24:00"]
    ),
)
SHORT = starts()[:60]
TABLES = st.sampled_from(
    [
        [("Time", "Heat (kW)"), *((time, 1.5) for time in SHORT)],
        [("Date", "Time", "Heat (kW)"), *((f"{time:%d/%m/%Y}", f"{time:%H:%M}", "1,5") for time in SHORT)],
        [("Date", "Hour", "Heat (kW)"), *((f"{time:%Y%m%d}", time.hour + 1, 2) for time in SHORT)],
        [("Month", "Day", "Hour", "Heat (kW)"), *((time.month, time.day, time.hour, 2) for time in SHORT)],
        [("UTC", "Local", "Heat (kW)"), *((f"{time:%Y-%m-%dT%H:%M}Z", time, 2) for time in SHORT)],
        [("Date", *range(1, 25)), *((time, *[1] * 24) for time in starts()[:200:24])],
        [("Hour", "Heat (kW)"), *((k, 2) for k in range(60))],
    ]
)


@st.composite
def spoilt_tables(draw):
    rows = [list(row) for row in draw(TABLES)][: draw(st.sampled_from([2, 3, 6, 99, 99, 99]))]
    for _ in range(draw(st.integers(1, 4))):
        column, cell = draw(st.integers(0, len(rows[0]) - 1)), draw(CELLS)
        first = draw(st.integers(0, len(rows) - 1))
        for row in rows[first : first + draw(st.sampled_from([1, 1, 99]))]:
            row[column] = cell
    return rows


@seeded(100)
@given(CELLS)
def test_a_cell_is_a_finite_number_or_is_refused(cell):
    with contextlib.suppress(NumberError):
        assert np.isfinite(read_number(cell))


@seeded(80)
@given(spoilt_tables())
def test_no_cell_content_gives_a_traceback(rows):
    found = read_series([SeriesSheet("Demands", rows, {"Heat": Use("load")})], 2030)
    assert all(not column.ok for column in found.columns["Demands"].values())  # none of them is a whole year
    with pytest.raises(InputError, match="."):
        read_loose([Source("meter", rows)], Request(), Options(), [])


@seeded(50)
@given(
    TABLES,
    st.sampled_from(",;\t "),
    st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 40), st.binary(max_size=6))),
)
def test_no_damaged_text_file_gives_a_traceback(rows, separator, damage):
    content = bytearray("\n".join(separator.join(map(str, row)) for row in rows).encode())
    for start, length, junk in damage:
        content[start : start + length] = junk
    path = Path("meter.csv")
    with pytest.raises(InputError, match="."):
        source = Source(path.name, *text.split(path, text.decode(path, bytes(content), None, [])))
        read_loose([source], Request(), Options(), [])


@pytest.mark.parametrize(
    ("minutes", "zone", "at_end"), [(5, None, False), (20, "Europe/Rome", True), (60, "America/Denver", False)]
)
@seeded(2)
@given(seed=st.integers(0, 2**32))
def test_resampling_keeps_energy(minutes, zone, at_end, seed):
    times = wall(zone, minutes, minutes * at_end) if zone else None
    kwh = np.random.default_rng(seed).exponential(50, 525_600 // minutes)
    if times is None:
        rows = [("Heat (kWh)",), *zip(kwh.tolist())]
    else:
        naive = (dt.datetime.combine(time.date(), time.time()) for time in times)
        rows = [("Time", "Heat (kWh)"), *zip(naive, kwh.tolist(), strict=True)]
    heat = read_series([SeriesSheet("Demands", rows, {"Heat": Use("load")})], 2030).columns["Demands"]["Heat"]
    np.testing.assert_allclose(heat.values, kwh.reshape(8760, -1).sum(axis=1))

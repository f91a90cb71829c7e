"""No cell content gives a traceback: a workbook gives cases of real numbers, or problems that can be printed."""

import datetime as dt
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mecp_cli.problems import InputError
from mecp_cli.series.cells import ErrorCell, Percent, UnsavedFormula
from mecp_cli.workbook import schema
from tests.books import BOILER, TANK, grid, site
from tests.workbook.compare import leaves

pytestmark = pytest.mark.filterwarnings("error")
EXAMPLES = int(os.environ.get("MECP_EXAMPLES", 60))
SEEDED = settings(
    max_examples=EXAMPLES, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)

ROWS = site(
    Settings=dict.fromkeys(field.header for field in schema.SETTINGS.fields) | {"First year": 2021, "Years": 3},
    Carriers=[{"Carrier": "Gas", "Price": "Bands", "CO2": 0.2}, {"Carrier": "Heat", "Reserve": 0.1}],
    Trajectories={"Year": [2021, 2030], "Falling": [100, 50]},
    Tariffs=[{"Tariff": "Bands", "Days": "Sat", "From hour": 8, "Price": 0.1}, {"Tariff": "Bands", "Price": 0.05}],
    Holidays=[{"Date": "1 May"}],
    Devices=[BOILER | {"Investment": "Falling"}],
    Storage=[TANK],
    Existing=[{"Variant": "GB 100", "Units": 1, "Installed": 2015, "Name": "Old"}],
    Limits=[{"Technology": "GB", "Maximum": 500, "Name": "Room"}],
    Scenarios=[{"Scenario": "A"}, {"Scenario": "B", "Technologies": "GB"}],
    Changes=[{"Scenario": "B", "Input": "Carriers/Gas/Price", "Value": "x2"}],
    Sweep=[{"Input": "Devices/GB/Size", "Values": "x2; 50"}],
)
BLANK_ROWS = {
    sheet.name: dict.fromkeys(field.header for field in sheet.fields)
    for sheet in schema.SHEETS
    if isinstance(ROWS.get(sheet.name), list)
}
GRIDS = {
    name: grid(name, [BLANK_ROWS[name] | row for row in rows] if name in BLANK_ROWS else rows)
    for name, rows in ROWS.items()
}
PLACES = [(name, r, c) for name, rows in GRIDS.items() for r, row in enumerate(rows[:25]) for c in range(len(row))]
ROW_NAMES = {"Carriers": "Gas", "Devices": "GB", "Storage": "Tank", "Existing": "Old", "Limits": "Room"}
ROW_NAMES |= {"Scenarios": "B", "Tariffs": "Bands", "Settings": ""}
ADDRESSES = [
    f"{sheet.name}/{ROW_NAMES[sheet.name]}/{field.header}".replace("//", "/")
    for sheet in schema.SHEETS
    if sheet.name in ROW_NAMES
    for field in sheet.fields
]
WORDS = [
    "none",
    "all",
    "yes",
    "Gas",
    "Heat",
    "GB",
    "Tank",
    "Falling",
    "Bands",
    "B",
    "N-1",
    "x0",
    "x-1",
    "x1e308",
    "1,5",
]
WORDS += ["1.000", "5%", "nan", "1e999", "Mon-", "Holidays", "31 Feb", "(kW)", "Size (MW)", "/", ",", "=1+1", "m3", "²"]
CELLS = st.one_of(
    st.sampled_from([None, True, 0, 1, -1, 0.5, 2022, 1e12, 1e308, 1e-320, ErrorCell("#N/A"), UnsavedFormula()]),
    st.sampled_from(WORDS),
    st.sampled_from(ADDRESSES),
    st.floats(allow_nan=False, allow_infinity=False),
    st.floats(-2, 2).map(Percent),
    st.text(max_size=12),
    st.sampled_from([dt.datetime(2020, 2, 29), dt.time(7, 30), dt.timedelta(days=1)]),
)


def assert_sound(make_study):
    try:
        study = make_study()
    except InputError as error:
        assert str(error).encode("utf-8")
        return
    for path, value in leaves(study.cases).items():
        if isinstance(value, float | np.ndarray):
            unlimited = any(word in path for word in ("limit_kw", "cap", "budget", "maximum"))
            assert (np.isfinite(value) | (unlimited & (value == np.inf))).all(), path


def test_the_starting_workbook_is_sound(parse):
    assert parse(GRIDS).study().problems == ()


@SEEDED
@given(st.dictionaries(st.sampled_from(PLACES), CELLS, min_size=1, max_size=3))
def test_any_cells(parse, edits):
    grids = {name: [list(row) for row in rows[:25]] + rows[25:] for name, rows in GRIDS.items()}
    for (name, r, c), cell in edits.items():
        grids[name][r][c] = cell
    assert_sound(lambda: parse(grids).study())


def test_any_changes(parse):
    book = parse(GRIDS)

    @settings(SEEDED, max_examples=3 * EXAMPLES)
    @given(st.dictionaries(st.sampled_from(ADDRESSES) | st.text(max_size=12), CELLS, min_size=1, max_size=2))
    def check(changes):
        assert_sound(lambda: book.study(changes))

    check()

"""What cannot be read in one way only is refused with its place and cure, and every repair is told."""

import numpy as np
import pytest

from mecp_cli.series import limits
from tests.series.synthetic import LOAD, lines, starts

CLEAN = lines()


def changed(line, text, last=1000):
    return [*CLEAN[: line - 1], text, *CLEAN[line:last]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (changed(3, "2023-01-01 01:00,lots"), "line 3: 'lots' is not a number"),
        (changed(2, "yesterday,5"), "line 2: 'yesterday' cannot be read as a date"),
        (changed(900, ",5"), "line 900: The row has values but no date"),
        (changed(900, "2023-02-30 10:00,5"), "line 900: '2023-02-30 10:00' cannot be read as a date"),
        (changed(900, "32-Jan-23 10:00,5"), "line 900: '32-Jan-23 10:00' cannot be read as a date"),
        (changed(900, "2023-02-07 10:00,1,234.5"), "line 900: This line has more values"),
        (
            changed(900, "2023-01-01 00:00,5"),
            "line 900: This time is given twice with different values: here and in line 2",
        ),
        (changed(1, "Time,Load (kVA)"), "'kVA' is not a unit"),
        (CLEAN[:1001] + CLEAN[1201:], "lacks 200 hours: 11 Feb 2023 16:00 to 20 Feb 2023 00:00"),
        ([row for k, row in enumerate(CLEAN) if k % 10 != 5], "So many gaps"),
        (CLEAN[:1] + CLEAN[1::24], "1 day apart"),
        (["kW"] + ["5"] * 8759, "8,759 rows"),
        (["Time,kW", *(f"01/02/2023 {hour}:00,5" for hour in range(24))], "--date-order"),
        (["Time,Value", *(f"{time},5" for time in starts(15)[:200])], "--unit"),
        (["Time,Heat (kW),Cold (kW)", *(f"{time},5,6" for time in starts()[:50])], "'Heat', 'Cold'"),
        (["Time;kW", *(f"{time};1.234" for time in starts()[:50])], "--decimal"),
        (["Time,kW", *(f"week {k},5" for k in range(50))], "cannot be read as a date"),
        (["Time,kW"], "no readings"),
        (["Time,Load", *(f"{time},5 kW" for time in starts()[:50])], "This row has '5 kW'"),
        (b"<html><table></table></html>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(run, tmp_path, content, expected):
    assert expected in run(content).said
    assert not (tmp_path / "out.csv").exists()


def test_a_short_gap_is_bridged_and_a_day_is_taken_from_the_weeks_around(run):
    result = run([*CLEAN[:11], "2023-01-01 10:00,n/a", *CLEAN[12:2401], *CLEAN[2425:]])
    expected = LOAD.copy()
    expected[10] = (LOAD[9] + LOAD[11]) / 2
    expected[2400:2424] = (LOAD[2400 - 168 : 2424 - 168] + LOAD[2400 + 168 : 2424 + 168]) / 2
    np.testing.assert_allclose(result.values, expected)
    assert "1 Jan 2023 10:00 to 1 Jan 2023 11:00, 11 Apr 2023 00:00 to 12 Apr 2023 00:00" in result.said


def test_repeated_rows_and_an_unlabelled_total_are_left_out_and_told(run):
    result = run([*CLEAN, *CLEAN[-3:], f",{LOAD.sum() + LOAD[-3:].sum()}"])
    np.testing.assert_allclose(result.values, LOAD)
    assert "3 repeated rows" in result.said and "total" in result.said


def test_the_decimal_option_settles_thousands(run):
    assert set(run(lines("{t};1.234", "Time;kW"), "--decimal", "comma").values) == {1234}


def test_a_spike_and_a_negative_load_are_questioned(run):
    rows = changed(3, "2023-01-01 01:00,99999", None)
    rows[5] = "2023-01-01 04:00,-9999"
    said = run(rows).said
    assert "peak on 1 Jan 01:00" in said and "lowest on 1 Jan 04:00" in said


def test_a_misspelt_column_or_zone_gets_a_suggestion(run):
    assert "Did you mean 'Load'?" in run(CLEAN[:50], "--column", "Laod").said
    assert "Did you mean Europe/Rome?" in run(CLEAN[:50], "--time-zone", "Europe/Roma").said


def test_an_option_that_does_not_apply_is_not_ignored(run):
    assert "--tilt does not apply" in run(CLEAN[:50], "--tilt", "20").said


def test_an_input_is_never_overwritten(run, tmp_path):
    assert "another name" in run(CLEAN, output="meter.csv").said
    assert (tmp_path / "meter.csv").read_text().splitlines() == CLEAN


@pytest.mark.parametrize(
    ("limit", "expected"), [("MAX_ROWS", "too many rows"), ("MAX_CELLS", "too many cells"), ("MAX_FILE_BYTES", "large")]
)
def test_limits(run, monkeypatch, limit, expected):
    monkeypatch.setattr(limits, limit, 1000)
    assert expected in run(CLEAN).said

"""A load that is spread over columns or rows, flagged by a status, or whose unit stands somewhere else."""

import numpy as np
import pytest

from tests.series.synthetic import LOAD, lines, same, starts

BY_DAY = np.array([7 <= time.hour < 21 for time in starts()])


def rates(idle, header="Time,Normal (kWh),Low (kWh)"):
    cells = (f"{value},{idle}" if by_day else f"{idle},{value}" for value, by_day in zip(LOAD, BY_DAY, strict=True))
    return [header, *(f"{time},{both}" for time, both in zip(starts(), cells, strict=True))]


def alternating(header, *forms):
    return [header, *(row for rows in zip(*(lines(form, None) for form in forms), strict=True) for row in rows)]


def flagged(flag, hours, value=0):
    rows = lines("{t},{v},ok", "Time,Load (kW),Status")
    for hour in hours:
        rows[hour + 1] = f"{starts()[hour]},{LOAD[hour] if value is None else value},{flag}"
    return rows


@pytest.mark.parametrize("idle", ["0", ""])
def test_rates_are_added_up_by_the_options_that_the_refusal_names(run, idle):
    assert run(rates(idle)).said.endswith('--column "Normal (kWh)" --column "Low (kWh)"')
    assert "Warning" not in same(run(rates(idle), "--column", "Normal (kWh)", "--column", "Low (kWh)")).said


def test_one_rate_alone_is_questioned_and_its_blanks_are_never_filled(run):
    result = run(rates("0"), "--column", "Normal")
    assert "Warning: meter.csv!line 1: 'Normal' is idle just when 'Low' is busy" in result.said
    np.testing.assert_allclose(result.values, LOAD * BY_DAY)
    blanks = run(rates(""), "--column", "Normal", "--longest-gap", "100")
    assert blanks.values is None and "not gaps" in blanks.said and "--longest-gap" not in blanks.said


def test_an_export_is_not_taken_for_a_rate(run):
    rows = rates("", "Time,Import (kWh),Export (kWh)")
    assert "take turns" not in run(rows).said
    result = run(rows, "--column", "Import")
    assert "makes power of its own" in result.said
    np.testing.assert_allclose(result.values, LOAD * BY_DAY)


def test_a_column_is_never_counted_twice(run):
    assert "would count double" in run(rates("0")[:50], "--column", "Low", "--column", "C").said


def test_channels_in_alternate_rows(run):
    rows = alternating("Time,Value,Read type", "{t},2,Export (kW)", "{t},{v},Import (kW)")
    assert '--rows "Export (kW)", --rows "Import (kW)"' in run(rows).said
    same(run(rows, "--rows", "import"))
    assert "The rows have 'Export (kW)', 'Import (kW)'" in run(rows[:99], "--rows", "Gas").said


def test_channels_in_different_units_are_not_added_up(run):
    rows = alternating("Time,Value,Unit", "{t},{v},kWh", "{t},2,m3")
    same(run(rows, "--rows", "kWh"))
    assert "cannot be added up" in run(rows[:99], "--rows", "kWh", "--rows", "m3").said


def test_meters_below_one_another_are_added_up_and_1_is_not_10(run):
    meters = {"Meter 1": LOAD / 4, "Meter 2": LOAD * 3 / 4, "Meter 10": LOAD}
    rows = [row for name, values in meters.items() for row in lines(name + ",{t},{v}", None, values=values)]
    same(run(["Name,Time,Load (kW)", *rows], "--rows", "Meter 1", "--rows", "Meter 2"))


def blocks(hours, *kinds):
    """Each kind has the lines above its blocks, and its values."""
    rows = ["Export of usage", ""]
    for first in range(0, 8760, hours):
        for heading, values in kinds:
            rows += [heading.format(starts()[first]), *lines(header=None, values=values)[first : first + hours], ",,"]
    return rows


def test_blocks_for_both_directions_give_the_import(run):
    heading = "Data from {{}} on\nTime,{} (real energy in kilowatt-hours)"
    rows = blocks(2190, (heading.format("Received"), LOAD / 7), (heading.format("Delivered"), LOAD))
    assert "left out as export" in same(run(rows)).said
    same(run(rows, "--rows", "received"), 1 / 7)


def test_blocks_of_several_meters_are_chosen_by_title_and_keep_their_own_unit(run):
    rows = blocks(8760, ("Meter 1\nTime,Use (kWh)", LOAD), ("Meter 2\nTime,Use (Wh)", LOAD * 1000))
    assert "Choose from --rows" in run(rows).said
    same(run(rows, "--rows", "Meter 1", "--rows", "Meter 2"), 2)


def test_a_block_in_another_unit_is_not_read_in_that_of_the_first(run):
    rows = [*lines()[:5000], "Time,Load (MW)", *lines(values=LOAD / 1000)[5000:]]
    assert "line 5001: The header changes here" in run(rows).said


def test_a_column_in_hours_beside_one_in_half_hours(run):
    hourly = (cells for value in LOAD for cells in (f"{value},kWh", "-,-"))
    rows = [f"{time},{cells},1,kWh" for time, cells in zip(starts(30), hourly, strict=True)]
    same(run(["Start,Energy,Unit,Energy,Unit", *rows], "--column", "B"))
    assert "B 'Energy', D 'Energy'" in run(["Start,Energy,Unit,Energy,Unit", *rows[:99]]).said


def test_a_rate_is_not_looked_for_in_the_stamps(run):
    rows = [f"{t:%Y-%m-%dT%H:%M},{v},T{2 - day}" for t, v, day in zip(starts(), LOAD, BY_DAY, strict=True)]
    same(run(["Time,Load (kW),Rate", *rows], "--rows", "T1", "--rows", "T2"))


@pytest.mark.parametrize("flag", ["invalid", "kein Wert", "X7"])
def test_flagged_zeros_are_a_gap(run, flag):
    result = run(flagged(flag, range(240, 312)))
    assert result.values is None and "lacks 72 hours: 11 Jan 2023 00:00 to 14 Jan 2023 00:00" in result.said


@pytest.mark.parametrize(("flag", "told"), [("estimated", "supplier's estimates"), ("X7", "Look up what that means")])
def test_other_flags_are_kept_and_told(run, flag, told):
    assert told in same(run(flagged(flag, range(240, 312), None))).said


@pytest.mark.parametrize("note", ["All values in MWh", "Unit: MWh", "Heat delivered (MWh)"])
def test_a_unit_in_a_note(run, note):
    assert "taken from the file's notes" in same(run([note, *lines(header="Time,Heat", values=LOAD / 1000)])).said


def test_a_figure_in_a_note_gives_no_unit(run):
    assert "gives no unit" in same(run(["Contract (MW): 2", *lines(header="Time,Heat")])).said


def test_header_cells_with_line_breaks(run):
    rows = lines("{t},5,{v}", '"Date\nand time","Steam\nlbs","Steam\nTotals\nMWth"', values=LOAD / 1000)
    same(run(rows, "--column", "Steam Totals"))


def test_a_line_break_in_a_remark_keeps_the_reading_after_it(run):
    rows = lines("{t},,{v}", "Time,Remarks,KWH 60 Load")
    rows[100] = rows[100].replace(",,", ',"Test run\r\n2, of the ""new"" chiller",')
    assert same(run(rows)).header[1] == "Load (kW)"
    rows[200] = rows[200].replace(",,", ',",')
    assert "line 202: A quotation mark" in run(rows[:300]).said


def test_an_inverters_standby_use_is_no_yield(run):
    result = run(lines(values=np.where(BY_DAY, LOAD, -3)), "--kwp", "2000")
    assert "below zero in 3,650 hours" in result.said
    np.testing.assert_allclose(result.values, LOAD * BY_DAY / 2000)

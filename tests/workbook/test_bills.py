"""Reading `Peak charges` and `Price steps`."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli.api import solve
from mecp_cli.problems import InputError

GAS = {"Carrier": "Gas"}
ON_PEAK = GAS | {"Charge": 10, "Months": "Nov-Feb", "Days": "Mon-Fri", "From hour": 12, "To hour": 18, "Name": "Day"}
STEP = GAS | {"Above (MWh/month)": 20, "Extra price (EUR/MWh)": -10}


def test_rows_become_charges_with_their_hours_and_the_carriers_price_change(read):
    (case,) = read(
        Carriers=[GAS | {"Price": 0.05, "Price change": 0.1, "Price factor": 2}, {"Carrier": "Heat"}],
        Holidays=[{"Date": "1 Jan"}],
        Trajectories={"Year": [2021, 2023], "Rising": [4, 6]},
        **{"Peak charges": [ON_PEAK, GAS | {"Charge": "Rising", "Ratchet": "80%", "Ratchet months": "Jun-Aug"}]},
        **{"Price steps": [STEP]},
    ).cases
    (day, always), (step,) = case.carriers[0].peak_charges, case.carriers[0].price_steps
    assert (day.name, day.months, list(day.charge)) == ("Day", (0, 1, 10, 11), approx([10, 11, 12.1]))
    hours = case.series[day.window]  # 2021 starts with a Friday, the holiday; it has 261 weekdays
    assert (np.flatnonzero(hours)[0], hours.sum()) == (3 * 24 + 12, 260 * 6)
    assert (always.window, always.ratchet, always.ratchet_months) == (None, 0.8, (5, 6, 7))
    assert always.charge == approx([4, 5, 6])
    assert (step.above, list(step.extra_price)) == (20_000, approx([-0.01, -0.011, -0.0121]))


def test_rows_are_addressed_by_name_or_carrier(read):
    changes = {"Peak charges/Gas/Charge": "x2", "Peak charges/Day/Months": "Jul", "Price steps/Gas/Above": "x0.5"}
    (case,) = read(changes, **{"Peak charges": [ON_PEAK, GAS | {"Charge": 3}], "Price steps": [STEP]}).cases
    assert [(each.charge[0], len(each.months)) for each in case.carriers[0].peak_charges] == [(20, 1), (6, 12)]
    assert case.carriers[0].price_steps[0].above == 10_000


@pytest.mark.parametrize(
    ("level", "sheet", "row", "cell", "words"),
    [
        ("error", "Peak charges", {"Carrier": "Heat", "Charge": 1}, "A2", "cannot be bought"),
        ("error", "Peak charges", GAS | {"Charge": -1}, "B2", "under Above"),
        ("error", "Peak charges", GAS | {"Charge": 1, "From hour": 8, "To hour": 8}, "D2", "same hour"),
        ("error", "Peak charges", GAS | {"Charge": 1, "Ratchet": 80}, "C2", "Did you mean 80%"),
        ("error", "Peak charges", GAS | {"Charge": 1, "Ratchet months": "Mon"}, "C2", "Jan-Mar"),
        ("warning", "Peak charges", GAS | {"Charge": 1, "Ratchet months": "Jul"}, "C2", "Type a Ratchet"),
        ("warning", "Peak charges", GAS | {"Charge": 1, "Days": "Holidays"}, "C2", "never applies"),
        ("warning", "Peak charges", GAS | {"Charge": -1, "Above": 5}, "B2", "lowers the bill"),
        ("warning", "Price steps", GAS | {"Above": 5, "Extra price": -0.06}, "C2", "below zero"),
    ],
)
def test_a_doubtful_row_is_told_at_its_cell(told, level, sheet, row, cell, words):
    assert words in told(level, **{sheet: [row]})[f"{sheet}!{cell}"]


def test_a_window_must_be_ones_and_zeros(told):
    errors = told(Tariffs=[{"Tariff": "T", "Price": 0.2}], **{"Peak charges": [GAS | {"Charge": 1, "Window": "T"}]})
    assert "other values than 0 and 1" in errors["Peak charges!C2"]


@pytest.mark.parametrize(("sheet", "row"), [("Peak charges", ON_PEAK), ("Price steps", STEP)])
def test_the_papers_method_refuses_the_rows_by_name(read, sheet, row):
    with pytest.raises(InputError, match=f"{sheet}: Base: The paper's method"):
        solve(read(**{sheet: [row]}), method="paper")

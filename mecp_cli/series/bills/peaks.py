"""The peak of a synthetic demand: meeting those on the bills, and saying how far it can be trusted."""

from collections.abc import Sequence

from mecp_cli.case.inputs import Array
from mecp_cli.series.bills.coverage import Span
from mecp_cli.series.notes import Note

HEAT_ALLOWANCE = 0.3
"""How far off the peak of heat is taken to be, given weather. docs/bills.md has the evidence."""
_OTHER_RANGE = 0.5, 2.0
_STEEPEST = 60.0


def with_billed_peaks(hours: Array, spans: Sequence[Span]) -> Array:
    """Each bill's hours are raised to the power at which they have both its sum and its peak."""
    from scipy.optimize import brentq

    result = hours.copy()
    for span in spans:
        bill, own = span.bill, hours[span.days]
        if bill is None or bill.peak_kw is None or not own.any():
            continue
        shares, mean_kw = own / own.max(), float(own.mean())
        if bill.peak_kw < bill.kwh / (24 * bill.days) or (shares**_STEEPEST).mean() * bill.peak_kw > mean_kw:
            message = f"A peak of {bill.peak_kw:,.6g} kW does not fit this bill's mean of {mean_kw:,.6g} kW."
            bill.place.refuse(f"{message} Check both figures and their units, or leave out --peak-column.", bill.row)
        wanted = min(mean_kw / bill.peak_kw, 1.0)
        power = brentq(_above, 0, _STEEPEST, args=(shares, wanted))
        result[span.days] = shares**power * mean_kw / (shares**power).mean()
    return result


def _above(power: float, shares: Array, wanted: float) -> float:
    return float((shares**power).mean() - wanted)


def peak_note(peak_kw: float, is_billed: bool, is_heat_by_weather: bool) -> Note:
    if is_billed:
        return Note(
            "peak", f"The peak of {peak_kw:,.0f} kW is the bills' own. When and how often it comes is estimated."
        )
    low, high = (1 - HEAT_ALLOWANCE, 1 + HEAT_ALLOWANCE) if is_heat_by_weather else _OTHER_RANGE
    return Note(
        "peak",
        f"The peak of {peak_kw:,.0f} kW is an estimate: allow for {low * peak_kw:,.0f} to {high * peak_kw:,.0f} kW. "
        "Measure it before plant is ordered, or peak charges or batteries are judged.",
    )

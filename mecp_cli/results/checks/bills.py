"""One carrier's bill counted again, month by month, from the hours of a year."""

import numpy as np

from mecp_cli.case.inputs import DAYS_A_MONTH, Array, Carrier, PeakCharge
from mecp_cli.results.bills import billed_kw, month_key, peak_cost
from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.hourly import Key, YearHours


def count_bill(carrier: Carrier, hours: YearHours) -> dict[Key, Amount]:
    """Each month's figures, and the year's purchases with their steps, sales, peak charges, fixed charges and bill."""
    y, bought, sold = hours.y, Key("bought", carrier.name), Key("sold", carrier.name)
    amounts, peaks = _sums(hours, bought, 1.0), _peaks(hours, bought, None)
    figures = {"bought": amounts, "peak": peaks}
    charges = {}
    for name, charge, kw in (
        ("Monthly peak charge", carrier.monthly_peak_charge[y], peaks),
        ("Yearly peak charge", carrier.yearly_peak_charge[y] / 12, [_highest(peaks)] * 12),
    ):
        figures[billed_kw(name)], charges[peak_cost(name)] = kw, [each * charge for each in kw]
    for row in carrier.peak_charges:
        kw = figures[billed_kw(row.name)] = _billed(hours, bought, row)
        charges[peak_cost(row.name)] = [_past(each, row.above_kw) * row.charge[y] for each in kw]
    steps = [Amount()] * 12
    for step in carrier.price_steps:
        for month in step.months:
            steps[month] += _past(amounts[month], step.above) * step.extra_price[y]
    costs = charges | {
        "purchases": _sums(hours, bought, hours.rate(carrier.price)),
        "price steps": steps,
        "fixed charges": [Amount(float(carrier.fixed_charge[y]) / 12)] * 12,
        "sales": _sums(hours, sold, -hours.rate(carrier.export_price)),
    }
    figures |= costs | {"bill": [sum(month, Amount()) for month in zip(*costs.values(), strict=True)]}
    in_all = {
        "purchases": [*costs["purchases"], *steps],
        "peak charges": [amount for months in charges.values() for amount in months],
        **{part: figures[part] for part in ("sales", "fixed charges", "bill")},
    }
    totals = {Key(part, carrier.name): sum(parts, Amount()) for part, parts in in_all.items()}
    return totals | {month_key(part, carrier, m): months[m] for part, months in figures.items() for m in range(12)}


def _sums(hours: YearHours, key: Key, factor: Array | float) -> list[Amount]:
    """An hour that stands for several months is shared among them by their days."""
    a_day = hours.weight * factor / (np.array(DAYS_A_MONTH, float) @ hours.months)
    values, errors = a_day * hours[key], np.abs(a_day) * hours.error(key)
    months = zip(DAYS_A_MONTH, hours.months, strict=True)
    return [Amount(float(values[month].sum()), float(errors[month].sum())) * days for days, month in months]


def _peaks(hours: YearHours, key: Key, window: str | None) -> list[Amount]:
    counted = hours.months if window is None else hours.months & (hours.series[window] > 0.5)
    return [Amount(float(hours[key][month].max(initial=0.0)), hours.error(key)) for month in counted]


def _billed(hours: YearHours, key: Key, charge: PeakCharge) -> list[Amount]:
    peaks = _peaks(hours, key, charge.window)
    floor = _highest([peaks[month] for month in charge.ratchet_months]) * charge.ratchet
    return [_highest([peak, floor]) if month in charge.months else Amount() for month, peak in enumerate(peaks)]


def _highest(amounts: list[Amount]) -> Amount:
    return Amount(max(each.value for each in amounts), max(each.slack for each in amounts))


def _past(amount: Amount, threshold: float) -> Amount:
    return Amount(max(amount.value - threshold, 0.0), amount.slack)

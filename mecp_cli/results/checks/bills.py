"""One carrier's bill counted again, month by month, from a year's readings."""

from mecp_cli.case.inputs import Carrier, PeakCharge
from mecp_cli.results.bills import billed_kw, month_key, peak_cost
from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.checks.readings import Totals, bought_in, peak_in
from mecp_cli.results.hourly import Key


def count_bill(carrier: Carrier, y: int, readings: Totals, *, is_connected: bool = True) -> Totals:
    """Each month's figures, and the year's purchases with their steps, sales, peak charges, fixed charges and bill."""

    def read(part: str) -> list[Amount]:
        return [readings.get(month_key(part, carrier, month), Amount()) for month in range(12)]

    figures = {"bought": read("bought"), "peak": read("peak")}
    charges = {}
    for name, charge, kw in (
        ("Monthly peak charge", carrier.monthly_peak_charge[y], figures["peak"]),
        ("Yearly peak charge", carrier.yearly_peak_charge[y] / 12, [_highest(figures["peak"])] * 12),
    ):
        figures[billed_kw(name)] = kw
        charges[peak_cost(name)] = [each * charge for each in kw]
    for row in carrier.peak_charges:
        kw = _billed(read(peak_in(row.window)), row)
        figures[billed_kw(row.name)] = kw
        charges[peak_cost(row.name)] = [_past(each, row.above_kw) * row.charge[y] for each in kw]
    steps = [Amount()] * 12
    for step in carrier.price_steps:
        amounts = read(bought_in(step.window))
        for month in step.months:
            steps[month] += _past(amounts[month], step.above) * step.extra_price[y]
    costs = charges | {
        "purchases": read("purchases"),
        "price steps": steps,
        "fixed charges": [Amount(is_connected * float(carrier.fixed_charge[y]) / 12)] * 12,
        "sales": read("sales"),
    }
    figures |= costs | {"bill": [sum(month, Amount()) for month in zip(*costs.values(), strict=True)]}
    in_all = {
        "purchases": [*costs["purchases"], *steps],
        "peak charges": [amount for months in charges.values() for amount in months],
        **{part: figures[part] for part in ("sales", "fixed charges", "bill")},
    }
    totals = {Key(part, carrier.name): sum(parts, Amount()) for part, parts in in_all.items()}
    return totals | {month_key(part, carrier, m): months[m] for part, months in figures.items() for m in range(12)}


def _highest(amounts: list[Amount]) -> Amount:
    return Amount(max(each.value for each in amounts), max(each.slack for each in amounts))


def _billed(peaks: list[Amount], charge: PeakCharge) -> list[Amount]:
    floor = _highest([peaks[month] for month in charge.ratchet_months]) * charge.ratchet
    return [_highest([peak, floor]) if month in charge.months else Amount() for month, peak in enumerate(peaks)]


def _past(amount: Amount, threshold: float) -> Amount:
    return Amount(max(amount.value - threshold, 0.0), amount.slack)

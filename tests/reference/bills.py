"""The monolith's rows for the parts of a bill that are not prices by the hour. Falling steps are exact."""

from collections import Counter

import numpy as np

from tests.reference.program import times

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def add_charges(program, carrier, period, y, discount, purchases, drawn):
    """By hour, `purchases` are the columns of kW bought, and `drawn` the sums that count for peaks."""

    def peaks(months, window=None, share=1.0):
        hours = period.months[list(months)].any(axis=0) & (window is None or period.series[window] > 0)
        return tuple(tuple(times(share, drawn[h])) for h in np.flatnonzero(hours))

    rates = Counter({(peaks(range(12)), 0.0, 1.0): carrier.yearly_peak_charge[y]})
    for month in range(12):
        rates[peaks([month]), 0.0, 1.0] += carrier.monthly_peak_charge[y]
    for row in carrier.peak_charges:
        floor = peaks(row.ratchet_months, row.window, row.ratchet) if row.ratchet else ()
        for month in row.months:
            rates[peaks([month], row.window) + floor, row.above_kw, np.sign(row.charge[y])] += row.charge[y]
    days = period.months * DAYS[:, None]
    for step in carrier.price_steps:
        for month in step.months:
            counts = 1.0 if step.window is None else period.series[step.window]
            bought = tuple(zip(purchases, counts * period.weight * days[month] / days.sum(axis=0), strict=True))
            rates[(bought,), step.above, np.sign(step.extra_price[y])] += step.extra_price[y]
    for (amounts, above, _), rate in rates.items():
        if rate:
            _beyond(program, discount * rate, amounts, above)


def _beyond(program, rate, amounts, above):
    """rate × max(0, the highest of the amounts − above). A rebate must pick the amount that earns it."""
    if rate > 0:
        beyond = program.column(rate)
        for amount in amounts:
            program.row([(beyond, 1), *times(-1, amount)], low=-above)
        return
    picked = [program.column(high=1, whole=True) for _ in amounts]
    for amount, pick in zip(amounts, picked, strict=True):
        beyond = program.column(rate)
        lowest = max(program.most(times(-1, amount)), 0)
        program.row([(beyond, 1), *times(-1, amount), (pick, above + lowest)], high=lowest)
        program.row([(beyond, 1), (pick, -max(program.most(amount) - above, 0))], high=0)
    program.row([(pick, 1) for pick in picked], high=1)

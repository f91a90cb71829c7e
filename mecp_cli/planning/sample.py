"""Hours that stand for the year. A warm start on them tells the search where to begin; no figure rests on it."""

from collections.abc import Collection, Iterator

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Case
from mecp_cli.model.timeline import excerpt
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week

_AROUND_PEAK = np.arange(-36, 24)
"""The hours before a peak decide how full the stores can be."""


def sample_of_days(year: Week) -> Week | None:
    """The days in their order, as one cycle. None where the year is hardly longer.

    Each part of a month gives the day that keeps the running sums of all series' means, spreads and peaks truest.
    """
    count = year.hours // 24
    _, month_of_day = np.unique(year.months[::-1, : 24 * count : 24], axis=1, return_inverse=True)
    months = [np.flatnonzero(month_of_day == month) for month in np.unique(month_of_day)]
    parts = [part for days in months for part in np.array_split(days, TUNING.sample_days) if len(part)]
    if not parts or 2 * len(parts) > count:
        return None
    days = [values[: 24 * count].reshape(-1, 24) / np.ptp(values) for values in year.series.values() if np.ptp(values)]
    traits = [trait for d in days for trait in (2 * d.mean(axis=1), d.std(axis=1), d.max(axis=1) ** 2)]
    features = np.column_stack([np.zeros(count), *traits])
    chosen = []
    error = np.zeros(features.shape[1])
    for part in parts:
        errors = error + features[part] - features[part].mean(axis=0)
        best = np.linalg.norm(errors, axis=1).argmin()
        chosen.append(part[best])
        error = errors[best]
    hours = (24 * np.array(chosen)[:, None] + np.arange(24)).ravel()
    series = {name: values[hours] for name, values in year.series.items()}
    return Week("sample", None, (), HOURS_A_YEAR / len(hours), len(hours), series, year.months[:, hours])


def peak_periods(case: Case, year: Week, may_end: Collection[str]) -> Iterator[Week]:
    """The hours around the peak of each demand that cannot simply be bought. Every plan must serve them."""
    is_critical = np.zeros(year.hours, bool)
    for carrier in case.carriers:
        is_scarce = carrier.price is None or carrier.name in may_end or np.isfinite(carrier.import_limit_kw).any()
        if is_scarce and carrier.unserved_cost is None and carrier.demand_kw is not None:
            hours = year.values(carrier.demand_kw, 0).argmax() + _AROUND_PEAK
            is_critical[hours.clip(0, year.hours - 1)] = True
    hours = np.flatnonzero(is_critical)
    for run in np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1) if len(hours) else ():
        yield excerpt(case, run)

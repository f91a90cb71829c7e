"""A few days that resemble the year. A sketch on them tells the search where to start; no figure rests on it."""

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Case
from mecp_cli.solvers.program import Index
from mecp_cli.weeks.week import MONTH_OF_HOUR, Week

_DAYS_A_MONTH = 2


def sample_of_days(case: Case) -> tuple[Week, Index]:
    """The days in their order, as one cycle, and for each hour of the year the hour of the sample that stands for it.

    Each part of a month gives the day that keeps the running sums of all series' means, spreads and peaks truest.
    """
    days = [values.reshape(-1, 24) / np.ptp(values) for values in case.series.values() if np.ptp(values)]
    traits = [trait for d in days for trait in (2 * d.mean(axis=1), d.std(axis=1), d.max(axis=1) ** 2)]
    features, month_of_day = np.column_stack([np.zeros(365), *traits]), MONTH_OF_HOUR[::24]
    parts = [part for m in range(12) for part in np.array_split(np.flatnonzero(month_of_day == m), _DAYS_A_MONTH)]
    chosen, error = [], np.zeros(features.shape[1])
    for part in parts:
        errors = error + features[part] - features[part].mean(axis=0)
        best = np.linalg.norm(errors, axis=1).argmin()
        chosen.append(part[best])
        error = errors[best]
    hours = (24 * np.array(chosen)[:, None] + np.arange(24)).ravel()
    series = {name: values[hours] for name, values in case.series.items()}
    months = np.arange(12)[:, None] == MONTH_OF_HOUR[hours]
    place = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    period = Week("sample", None, (), HOURS_A_YEAR / len(hours), len(hours), series, months)
    return period, (24 * place[:, None] + np.arange(24)).ravel()

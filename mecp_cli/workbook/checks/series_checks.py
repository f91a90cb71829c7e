"""What is wrong, or legal and probably wrong, in the shape of a demand or a yield."""

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.series.cells import quoted
from mecp_cli.words import counted, day_of
from mecp_cli.workbook.checks.ranges import LARGEST
from mecp_cli.workbook.records import Findings, Source

_WEEK = 168
_ROUNDING = 0.005
"""Of the highest demand."""
_SPIKE_HOURS = 6
_SPIKE_RATIO = 2.5
_DEAD_DEMAND_HOURS = 12
_DEAD_YIELD_HOURS = 120
_LONGER_THAN_A_NIGHT = 30
_DULL_SPELLS = 3
_NIGHT = (23, 0, 1, 2)


def check_demand(demand: Source, findings: Findings) -> None:
    values = demand.values
    name = quoted(demand.name)
    if values is None:
        return
    if values.min() < 0:
        message = (
            f"{name} is negative in {(values < 0).sum():,} hours, down to {values.min():.6g}. A demand is what the "
            "site uses: add the site's own generation back, and list that plant under Existing."
        )
        findings.at(demand.place(int(values.argmin())), message)
    elif values.max() >= LARGEST:
        findings.at(demand.place(int(values.argmax())), f"{name} is too large to plan with. Check the number.")
    elif not values.any():
        findings.at(demand, f"{name} is 0 all year, so it is planned as having no demand. Check it.", "warning")
    else:
        _warn_of_spike(demand, values, findings)
        _warn_of_dead_meter(demand, values, findings)


def check_peaks(peaks: Source, demand: Source | None, findings: Findings) -> None:
    """The highest quarter-hour of an hour cannot lie below its mean, nor above four times that."""
    name = quoted(peaks.name)
    if demand is None:
        findings.at(peaks, f"{name} has no demand beside it. Add that column, or remove this one.")
    elif peaks.values is not None and demand.values is not None:
        rounding = _ROUNDING * np.abs(demand.values).max()
        for is_wrong, how in (
            (peaks.values < demand.values - rounding, "below"),
            (peaks.values > 4.0 * demand.values + rounding, "over four times"),
        ):
            if is_wrong.any():
                message = (
                    f"{name} is {how} {quoted(demand.name)} in {counted(int(is_wrong.sum()), 'hour')}. Give each "
                    "hour's highest quarter-hour as mean kW, from the same readings as the demand."
                )
                findings.at(peaks.place(int(is_wrong.argmax())), message, "error" if how == "below" else "warning")


def check_yield(profile: Source, factor: float, findings: Findings) -> None:
    """For a profile that gives the output available a kW of size."""
    if profile.values is None:
        return
    values = profile.values * factor
    name = quoted(profile.name)
    if values.max() > 1.3:
        message = (
            f"{name} reaches {values.max():.6g} kW for each kW of Size, and is rarely above 1. If it is a whole "
            "plant's output, divide it by that plant's size; if it is in W/kWp or %, say so in the header."
        )
        findings.at(profile.place(int(values.argmax())), message, "warning")
    elif not values.any():
        findings.at(profile, f"{name} is 0 all year, so its devices make nothing. Check the column.", "warning")
    by_hour = values.reshape(-1, 24).mean(axis=0)
    if np.sort(by_hour)[5] < 0.1 * by_hour.max() and len(np.unique(values)) > 2:
        _warn_of_sun_at_night(profile, values, findings)
        _warn_of_dark_days(profile, values, findings)


def _when(hour: int) -> str:
    return f"{day_of(hour)} at {hour % 24}:00"


def _warn_of_spike(demand: Source, values: Array, findings: Findings) -> None:
    peak = values.max()
    usual = np.sort(values)[-_SPIKE_HOURS - 1]
    if peak > _SPIKE_RATIO * usual:
        hour = int(values.argmax())
        message = (
            f"{quoted(demand.name)} has a spike of {peak:,.6g} on {_when(hour)}; all but {_SPIKE_HOURS} hours stay "
            f"at or below {usual:,.6g}. The plant will be sized for it. If it is a meter fault, correct it."
        )
        findings.at(demand.place(hour), message, "warning")


def _zero_runs(values: Array, shortest: int) -> list[tuple[int, int]]:
    """Start and end of each run, longest first."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], values == 0, [0]))))
    runs = [(int(start), int(end)) for start, end in edges.reshape(-1, 2) if end - start >= shortest]
    return sorted(runs, key=lambda run: run[0] - run[1])


def _warn_of_dead_meter(demand: Source, values: Array, findings: Findings) -> None:
    """Zeros amid steady use. A season fades in and out, and closed nights or weekends come back every week."""
    dead = []
    for start, end in _zero_runs(values, _DEAD_DEMAND_HOURS):
        sides = [values.take(range(edge, edge + _WEEK), mode="wrap") for edge in (start - _WEEK, end)]
        busy = min(side.mean() for side in sides) > 0.75 * values[values > 0].mean()
        steady = all((side == 0).mean() < 0.05 for side in sides)
        unlike_other_weeks = min((side == 0).mean() for side in sides) < 0.5 and end - start >= _WEEK
        if (steady and (busy or end - start < 6 * _WEEK)) or (busy and unlike_other_weeks):
            dead.append((start, end))
    if dead:
        _tell_zeros(demand, dead, "If the meter was dead, fill them from a like period.", findings)


def _warn_of_dark_days(profile: Source, values: Array, findings: Findings) -> None:
    """Collectors yield nothing on a dull winter day. Where such days come and go, a long run of them is weather."""
    spells = _zero_runs(values, _LONGER_THAN_A_NIGHT)
    comes_and_goes = sum(end - start < _DEAD_YIELD_HOURS for start, end in spells) >= _DULL_SPELLS

    def is_weather(start: int, end: int) -> bool:
        around = values.take(np.r_[start - _WEEK : start, end : end + _WEEK], mode="wrap")
        return comes_and_goes and bool(around.mean() < values.mean())

    runs = [run for run in _zero_runs(values, _DEAD_YIELD_HOURS) if not is_weather(*run)]
    if runs:
        _tell_zeros(profile, runs, "If the meter or the plant was out, fill them from a like period.", findings)


def _tell_zeros(source: Source, runs: list[tuple[int, int]], cure: str, findings: Findings) -> None:
    start, end = runs[0]
    more = f", and in {len(runs) - 1} more such runs" if len(runs) > 1 else ""
    message = f"{quoted(source.name)} is zero for {end - start:,} hours from {_when(start)}{more}. {cure}"
    findings.at(source.place(start), message, "warning")


def _warn_of_sun_at_night(profile: Source, values: Array, findings: Findings) -> None:
    """Only for a profile with the daily rhythm of the sun: wind blows at night."""
    at_night = np.where(np.isin(np.arange(HOURS_A_YEAR) % 24, _NIGHT), values, 0.0)
    if at_night.max() > 0.02 * values.max():
        hour = int(at_night.argmax())
        message = (
            f"{quoted(profile.name)} looks like solar yield, yet is {values[hour]:.3g} at night, on {_when(hour)}. "
            "Check that its rows start at midnight and are in local time."
        )
        findings.at(profile.place(hour), message, "warning")

"""Chooses and adds representative weeks until they cost what the whole year costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array
from mecp_cli.models.period import Period
from mecp_cli.plan.plant import Plan
from mecp_cli.plan.schedule import year_totals
from mecp_cli.planning.replay import Replayer, YearJob, YearReplay, burden_of, own_guide, run_alone
from mecp_cli.planning.run import Run
from mecp_cli.weeks.grouping import Group, Grouping, by_likeness, with_own_week, with_split
from mecp_cli.weeks.shaping import shape_week, shape_weeks
from mecp_cli.weeks.week import Week

_AIM = 0.004
_SAMPLE_YEARS = 3
_MOST_ADDED = 5
_CANDIDATES = 5
_SPREAD_WEIGHT = 0.4


@dataclass(frozen=True, eq=False)
class _Trial:
    job: YearJob
    week: Week


def _burden(trial: _Trial) -> tuple[float, bool]:
    job, guide = trial.job, trial.job.guide
    assert guide is not None
    result = run_alone(job, Period(job.case, job.y, (trial.week,), np.inf, guide.co2_value, guide.peaks_kw))
    totals = year_totals(job.case, job.y, job.plant, [trial.week], result.schedules)
    return burden_of(totals, guide), bool(totals.unserved.any())


def sample_years(years: int) -> list[int]:
    """The last year, which has the most demand, and a few that lean early, where money counts most."""
    return sorted({int(share * (years - 1)) for share in np.linspace(0.3, 1.0, _SAMPLE_YEARS) ** 2})


class Calibration:
    """Compares each week with the blocks it stands for, for one plan in a few years.

    An error is discounted money over the horizon, by sample year, and positive where the week is too dear.
    """

    def __init__(self, run: Run, replayer: Replayer, plan: Plan, grouping: Grouping, minimum_loads: bool) -> None:
        self._run, self._case = run, run.case
        years = sample_years(run.case.settings.years)
        jobs = [replayer.job(plan, shape_weeks(run.case, grouping), y, minimum_loads=minimum_loads) for y in years]
        self.replayed: dict[int, YearReplay] = replayer.years(jobs)
        self._jobs = [replace(job, guide=self.replayed[job.y].guide) for job in jobs]
        nearest = np.abs(np.arange(run.case.settings.years)[:, None] - years).argmin(axis=1)
        self._stands_for = np.bincount(nearest, running_factors(run.case.settings))
        self._errors: dict[Group, Array] = {}
        self._too_hard: set[Group] = set()
        self._peaks = {grouping: [self.replayed[y].guide.peaks_kw for y in years]}

    def error(self, grouping: Grouping) -> float:
        return float(self._energy_errors(grouping).sum() + self._peak_errors(grouping).sum())

    def improved(self, grouping: Grouping, cost: float, *, bias: float = 0.0, repick: bool) -> Grouping:
        """`bias` is the part of the error that is known from elsewhere and that the sample years do not show."""
        for added in range(_MOST_ADDED + 1):
            if abs(self.error(grouping) + bias) > _AIM * abs(cost) and repick:
                grouping = self._repicked(grouping, bias + self._peak_errors(grouping).sum())
            if abs(error := self.error(grouping) + bias) <= _AIM * abs(cost) or added == _MOST_ADDED:
                break
            grouping = self._with_one_more(grouping, np.sign(error))
        return grouping

    def _energy_errors(self, groups: Sequence[Group]) -> Array:
        """[group, sample year]. Notes the weeks that fail where none of their blocks does."""
        new = [group for group in groups if group not in self._errors and len(group.members) > 1]
        trials = [_Trial(job, shape_week(self._case, group)) for group in new for job in self._jobs]
        results = iter(self._run.map(_burden, trials, [1] * len(trials)))
        for group in new:
            blocks, errors = list(group.members), []
            for year in self.replayed.values():
                burden, fails = next(results)
                errors.append((burden - year.burden[blocks].sum(), fails and not year.unserved_kw[:, blocks].any()))
            self._errors[group] = np.array([error for error, _ in errors]) * self._stands_for
            if any(fails for _, fails in errors):
                self._too_hard.add(group)
        return np.array([self._errors.get(group, np.zeros(len(self._jobs))) for group in groups])

    def _peak_errors(self, grouping: Grouping) -> Array:
        """[carrier, month]; the yearly charge goes with the month of the true peak."""
        carriers, errors = self._case.carriers, np.zeros((len(self._case.carriers), 12))
        if not any(year.totals.peak_charges.any() for year in self.replayed.values()):
            return errors
        if grouping not in self._peaks:
            jobs = [replace(job, weeks=shape_weeks(self._case, grouping)) for job in self._jobs]
            guides = self._run.map(own_guide, jobs, [len(grouping)] * len(jobs))
            self._peaks[grouping] = [guide.peaks_kw for guide in guides]
        for (y, year), peaks, weight in zip(
            self.replayed.items(), self._peaks[grouping], self._stands_for, strict=True
        ):
            for k, (carrier, true) in enumerate(zip(carriers, year.totals.monthly_peak_kw, strict=True)):
                errors[k] += weight * carrier.monthly_peak_charge[y] * (peaks[k] - true)
                errors[k, true.argmax()] += weight * carrier.yearly_peak_charge[y] * (peaks[k].max() - true.max())
        return errors

    def _repicked(self, grouping: Grouping, other_error: float) -> Grouping:
        """For each cluster, one of its most typical weeks that makes the total right and is not far off itself."""
        choices = []
        for group in grouping:
            blocks = [] if group.block is None else by_likeness(self._case, group.members)
            choices.append([group, *(replace(group, block=b) for b in blocks[: max(_CANDIDATES, len(blocks) // 2)])])
        self._energy_errors(list(dict.fromkeys(group for options in choices for group in options)))

        def badness(groups: list[Group]) -> float:
            errors = self._energy_errors(groups)
            return float(abs(errors.sum() + other_error) + _SPREAD_WEIGHT * np.abs(errors).sum())

        picks = list(grouping)
        for _ in range(3):
            for i, options in enumerate(choices):
                usable = [group for group in options if group not in self._too_hard] or options
                picks[i] = min(usable, key=lambda group: badness([*picks[:i], group, *picks[i + 1 :]]))  # noqa: B023
        return tuple(picks)

    def _with_one_more(self, grouping: Grouping, sign: float) -> Grouping:
        clusters = [group for group in grouping if len(group.members) > 1]
        if not clusters:
            return grouping
        energy, peaks = sign * self._energy_errors(clusters).sum(axis=1), sign * self._peak_errors(grouping)
        if peaks.sum() > energy.sum():
            for k, month in zip(*np.unravel_index(np.argsort(-peaks, axis=None), peaks.shape), strict=True):
                block = int(self.replayed[self._jobs[len(self._jobs) // 2].y].peak_block[k, month])
                if group := next((group for group in clusters if block in group.members), None):
                    return (
                        with_own_week(self._case, grouping, block)
                        if sign < 0
                        else with_split(self._case, grouping, group)
                    )
        return with_split(self._case, grouping, clusters[int(energy.argmax())])


def with_failing_weeks(run: Run, grouping: Grouping, years: dict[int, YearReplay]) -> Grouping:
    """For each carrier that went short, the worst block that is not yet a week of its own becomes one."""
    worst = np.max([year.unserved_kw for year in years.values()], axis=0)
    worst[:, [group.members[0] for group in grouping if len(group.members) == 1]] = 0.0
    for by_block in worst[worst.any(axis=1)]:
        grouping = with_own_week(run.case, grouping, int(by_block.argmax()))
    return grouping

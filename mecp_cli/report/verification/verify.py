"""Check a saved report from its own cells: that none was changed, and that its plans, hours and costs hold."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from mecp_cli.case.inputs import Array, Case, Outage
from mecp_cli.case.likeness import why_not_comparable
from mecp_cli.plan.outcome import objective_of, relative_gap
from mecp_cli.plan.plant import Plan
from mecp_cli.plan.signed import Signed
from mecp_cli.problems import InputError, Problem
from mecp_cli.report.kit.text import column_letters
from mecp_cli.report.verification.business import against_baseline, loan_figures, npv_ends
from mecp_cli.report.verification.claims import Claim, Figures, of_plan
from mecp_cli.report.verification.community import community_figures, member_paybacks
from mecp_cli.report.verification.comparing import Recomputed, Showing, disagreement
from mecp_cli.report.verification.coverage import credit_overpaid, not_checked, years_checked
from mecp_cli.report.verification.energy import energy_figures, weather_figures
from mecp_cli.report.verification.live import edited_formulas, moved_values, recalculation_noise, without_formulas
from mecp_cli.report.verification.plans import Unreadable, read_plan
from mecp_cli.report.verification.reader import Grid, SavedReport
from mecp_cli.report.verification.record import (
    SHEET,
    FuturesRecord,
    Record,
    ScenarioRecord,
    ScheduleSheet,
    read_record,
)
from mecp_cli.report.verification.recount import recount
from mecp_cli.report.verification.schedules import held_columns, on_schedule
from mecp_cli.report.verification.seals import Change, Seal, cell_codes, changes, numbers_of
from mecp_cli.results.checks.findings import Amount, Finding, Ratio, shown
from mecp_cli.results.checks.first_step import check_first_step
from mecp_cli.results.checks.hours import check_hours
from mecp_cli.results.checks.meters import read_common_meters
from mecp_cli.results.checks.plant import check_plan
from mecp_cli.results.checks.readings import Totals, read_year
from mecp_cli.results.checks.totals import check_bound, check_caps, count_year, expected
from mecp_cli.results.checks.years import check_year
from mecp_cli.results.hourly import RUNNING, Key, YearHours
from mecp_cli.results.members import Account, accounts

LEFT_OUT = 0.1
"""The most that a column adds up to if its schedule leaves it out as zero but for noise."""


@dataclass
class Verification:
    """`changed` cells are not as they were written; `broken` is what does not hold when recomputed.

    `schedule_years` has, for each scenario, the calendar years whose hours were checked.
    `coverage` says, a line at a time, which years were checked how, and what could not be checked.
    """

    changed: list[Problem] = field(default_factory=list)
    broken: list[Problem] = field(default_factory=list)
    scenarios: int = 0
    hours: int = 0
    figures: int = 0
    schedule_years: dict[str, list[int]] = field(default_factory=dict)
    years_without_schedule: int = 0
    coverage: list[str] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return not self.changed and not self.broken


def verify_report(path: Path) -> Verification:
    """Raises `InputError` for a file that is not a report, or is one of a later format."""
    saved = SavedReport(path)
    record = read_record(saved.rows(SHEET), saved.name)
    if record is None:
        message = "This hidden sheet was changed, so nothing can be checked. Use the report as it was written."
        return Verification([Problem("error", SHEET, None, message)])
    with np.errstate(all="ignore"):
        return _Check(saved, record).run()


def reported_plans(path: Path) -> dict[str, Signed]:
    """By scenario. Raises `InputError` unless they are as they were written."""
    saved = SavedReport(path)
    record = read_record(saved.rows(SHEET), saved.name)
    if record is not None:
        check = _Check(saved, record)
        check.read({sheet for sheet, each in check.places if getattr(each.claim, "key", None) == Key("origin")})
        if not check.result.changed:
            return {each.case.name: Signed(each.case, read_plan(each.case, check.stated)) for each in record.scenarios}
    raise InputError(f"The plans in {saved.name} were changed after it was written. Give the report as it was signed.")


class _Check:
    def __init__(self, saved: SavedReport, record: Record) -> None:
        self.saved = saved
        self.record = record
        self.result = Verification()
        self.seals = {seal.sheet: seal for seal in record.seals}
        self.places = [(each.sheet, Showing(*claim)) for each in record.printed for claim in each.claims]
        self.stated: dict[Claim, object] = {}
        self.grids: dict[str, Grid] = {}
        self.figures = Figures()
        self.complete: dict[str, Case] = {}
        self.plans: dict[str, tuple[ScenarioRecord, Plan]] = {}
        self.accounts: dict[str, dict[str, Account]] = {}

    def run(self) -> Verification:
        schedules = {layout.sheet for scenario in self.record.scenarios for layout in scenario.schedules}
        self.read(self.seals.keys() - schedules)
        for scenario in self.record.scenarios:
            self._scenario(scenario)
        self._business_cases()
        for futures in self.record.futures:
            self._futures(futures)
        self.result.broken += self._compare()
        self.result.coverage += not_checked(
            self.record.unclaimed,
            lacks_hours=self.result.years_without_schedule > 0,
            has_own_plans=any(scenario.alone_costs for scenario in self.record.scenarios),
            by_paper=any(scenario.case.settings.method == "paper" for scenario in self.record.scenarios),
        )
        return self.result

    def read(self, sheets: Collection[str]) -> None:
        self.grids = {name: self._read(seal) for name, seal in self.seals.items() if name in sheets}
        for sheet, showing in self.places:
            if sheet in sheets and isinstance(showing.claim, Claim) and not showing.step:
                self.stated.setdefault(showing.claim, self.grids[sheet].value(showing.row, showing.column))

    def _read(self, seal: Seal) -> Grid:
        """A sheet, checked against its seal on the way."""
        grid = self.saved.grid(seal.sheet, seal.columns)
        if not len(grid.cells):
            self.result.changed.append(
                Problem("error", seal.sheet, None, "This sheet was removed, renamed or emptied.")
            )
            return grid
        formulas = [formula for formula in self.record.formulas if formula.sheet == seal.sheet]
        sealed = without_formulas(seal.sheet, grid.cells, formulas)
        found = list(changes(seal, cell_codes(sealed, numbers_of(sealed) if formulas else grid.numbers)))
        if formulas:
            edited = edited_formulas(formulas, self.saved.formulas(seal.sheet))
            moved = edited if edited or found else moved_values(formulas, grid)
            found += [Change(formula.column, formula.row, formula.row) for formula in moved]
        for change in found:
            cell, message = (
                _cell(change.first_row, change.column),
                "This cell was changed after the report was written.",
            )
            if change.last_row > change.first_row:
                cell += f":{_cell(change.last_row, change.column)}"
                message = "Several of these cells were changed, sorted or moved after the report was written."
            self.result.changed.append(Problem("error", seal.sheet, cell, message))
        return grid

    def _scenario(self, scenario: ScenarioRecord) -> None:
        case = scenario.case
        plan = self._plan(case)
        self.result.scenarios += 1
        scheduled: dict[int, Totals] = {}
        for _, layouts in groupby(scenario.schedules, lambda layout: (layout.ys, layout.outage)):
            sheets = {layout.sheet: (layout, self._read(self.seals[layout.sheet]).numbers) for layout in layouts}
            if plan is not None:
                scheduled |= self._schedule(scenario, plan, list(sheets.values()))
        if plan is None:
            return
        self.plans[case.name] = scenario, plan
        others = case.settings.years - len(scheduled)
        calendar_years = [case.settings.first_year + y for y in sorted(scheduled)]
        has_totals = scenario.readings is not None
        self.result.schedule_years[case.name] = calendar_years
        self.result.years_without_schedule += others
        self.result.coverage.append(years_checked(case.name, calendar_years, others, has_totals=has_totals))
        findings = list(check_plan(scenario.checked_case, plan, at_nameplate=not has_totals))
        if has_totals:
            findings += (each for other in scenario.in_other_weather for each in check_plan(other.checked_case, plan))
            findings += self._from_readings(scenario, plan, is_lawful=not findings)
        else:
            self.figures |= recount(case, plan, scheduled, self.stated, indexed_give_back=True)
            self.result.coverage += credit_overpaid(case, plan)
        self.result.broken += [self._about_plan(case, finding) for finding in findings]

    def _from_readings(self, scenario: ScenarioRecord, plan: Plan, *, is_lawful: bool) -> list[Finding]:
        """Check every year's totals, and recompute all that follows from them. LCOEs need a plan that holds."""
        case = scenario.case
        findings: list[Finding] = []
        by_weather = []
        for weather in (scenario, *scenario.in_other_weather):
            counted = []
            for y in range(case.settings.years):
                calendar = YearHours(y, weather.weeks, {})
                counted.append(count_year(weather.case, plan, calendar, weather.readings_of(y)))
                findings += check_year(weather.checked_case, plan, calendar, counted[y])
                findings += check_caps(weather.checked_case, y, counted[y])
            by_weather.append((weather.share, weather.weeks, counted))
        years = expected([(share, counted) for share, _, counted in by_weather])
        self.figures |= recount(case, plan, dict(enumerate(years)), self.stated)
        if findings or not is_lawful:
            return findings
        self.figures |= energy_figures(case, plan, by_weather)
        self.figures |= weather_figures(case, plan, by_weather)
        self.figures |= loan_figures(case, self.figures)
        self.accounts[case.name] = accounts(case, plan, years, scenario.alone_costs) if case.sites else {}
        self.figures |= community_figures(case, plan, years, self.accounts[case.name])
        self.complete[case.name] = case
        if scenario.lower_bound is None:
            return []
        cost = self.figures[of_plan(case.name, "present cost")].value
        self.figures[of_plan(case.name, "gap")] = Ratio(relative_gap(cost, scenario.lower_bound), 1e-6)
        return list(check_bound(scenario.lower_bound, cost))

    def _futures(self, futures: FuturesRecord) -> None:
        """Their first step, and the gap on their objective."""
        names = futures.branches.values()
        if not self.plans.keys() >= set(names):
            return
        own = {future: self.plans[name] for future, name in futures.branches.items()}
        case = next(iter(own.values()))[0].case
        findings: list[Finding] = []
        if not any(scenario.falls_short or scenario.breaks_rules for scenario, _ in own.values()):
            findings += map(Finding, check_first_step({name: (each.case, plan) for name, (each, plan) in own.items()}))
        if futures.lower_bound is not None and self.complete.keys() >= set(names):
            costs = [self.figures[of_plan(name, "present cost")].value for name in names]
            objective = objective_of(costs, futures.probabilities, case.settings.risk_aversion)
            findings += check_bound(futures.lower_bound, objective)
            gap = Ratio(relative_gap(objective, futures.lower_bound), 1e-6)
            self.figures |= {of_plan(name, "gap"): gap for name in names}
        self.result.broken += [self._about_plan(case, finding) for finding in findings]

    def _business_cases(self) -> None:
        """Without the baseline's figures, a scenario's own are not complete."""
        baseline = self.complete.get(self.record.baseline)
        if baseline is None:
            if any(scenario.case.name == self.record.baseline for scenario in self.record.scenarios):
                self.complete.clear()
            return
        bounds = {scenario.case.name: scenario.lower_bound for scenario in self.record.scenarios}
        for case in self.complete.values():
            if case is not baseline and why_not_comparable(case, baseline) is None:
                self.figures |= against_baseline(case, baseline, self.figures)
                self.figures |= npv_ends(case, baseline, self.figures, bounds)
                self.figures |= member_paybacks(case.name, self.accounts[case.name], self.accounts[baseline.name])

    def _plan(self, case: Case) -> Plan | None:
        """The plan as the sheet now has it; None if a line cannot be understood."""
        try:
            return read_plan(case, self.stated)
        except Unreadable as cell:
            message = f"This must be {cell.wanted}, so the plan cannot be checked."
            self.result.broken.append(self._at(cell.claim, message))
            return None

    def _schedule(
        self, scenario: ScenarioRecord, plan: Plan, sheets: Sequence[tuple[ScheduleSheet, Array]]
    ) -> dict[int, Totals]:
        """The `sheets` have the same hours: in a community, each those of one site."""
        layout = sheets[0][0]
        weeks = scenario.weeks if layout.period is None else (layout.period,)
        case, length, by_year = scenario.case, sum(week.hours for week in weeks), {}
        for number, y in enumerate(layout.ys):
            columns = dict(held_columns(sheets, case.settings.first_year + y, number * length, length))
            if any(len(each.values) < length for each in columns.values()):
                break
            values = {key: each.values for key, each in columns.items()}
            rounding = {key: each.rounding for key, each in columns.items() if key.kind not in RUNNING}
            hours = YearHours(y, weeks, values, rounding)
            findings = [*check_hours(scenario.checked_case, plan, hours, layout.outage)]
            if layout.outage is None:
                readings = read_year(case, plan, hours)
                readings |= read_common_meters(case, plan, hours, readings)
                by_year[y] = count_year(case, plan, hours, readings)
                if scenario.readings is None:
                    findings += check_caps(case, y, by_year[y])
                else:
                    findings += _against_the_record(readings, scenario.readings_of(y))
            else:
                self._note_outage(case, layout.outage, hours)
            self.result.broken += on_schedule(findings, layout, layout.first_row + number * length, columns)
            self.result.hours += length
        return by_year

    def _note_outage(self, case: Case, outage: Outage, hours: YearHours) -> None:
        for key in hours.values:
            total = Amount(float(hours[key].sum()), outage.hours * hours.error(key))
            self.figures[Claim(case.name, "outage", case.outages.index(outage), key)] = total

    def _compare(self) -> Iterator[Problem]:
        recomputed = Recomputed(self.figures, self.record.baseline, self.complete)
        live = {(formula.sheet, formula.row, formula.column) for formula in self.record.formulas}
        for sheet, showing in self.places:
            amount = recomputed.due(showing.claim)
            value = self.grids[sheet].value(showing.row, showing.column)
            is_live = (sheet, showing.row, showing.column) in live
            if amount is None or (is_live and value == ""):
                continue
            if is_live:
                amount = replace(amount, slack=amount.slack + recalculation_noise(amount.value))
            self.result.figures += 1
            message = disagreement(showing, amount, value)
            if message:
                yield Problem("error", sheet, _cell(showing.row, showing.column), message)

    def _about_plan(self, case: Case, finding: Finding) -> Problem:
        """A finding goes to the cell of its year's figure if there is one, and else to the plan's first line."""
        year = "" if finding.y is None else f", {case.settings.first_year + finding.y}"
        claim = Claim(case.name, "line", finding.line or 0, Key("units"))
        if finding.y is not None and finding.key is not None:
            of_its_year = Claim(case.name, "year", finding.y, finding.key)
            claim = of_its_year if of_its_year in self.stated else claim
        return self._at(claim, f"{case.name}{year}: {finding.message}")

    def _at(self, claim: Claim, message: str) -> Problem:
        found = ((sheet, _cell(each.row, each.column)) for sheet, each in self.places if each.claim == claim)
        sheet, cell = next(found, (None, None))
        return Problem("error", sheet, cell, message)


def _against_the_record(readings: Totals, recorded: Totals) -> Iterator[Finding]:
    """The report's figures follow from the recorded readings, so a schedule must add up to those."""
    for key in {**readings, **recorded}:
        counted = readings.get(key, Amount(slack=LEFT_OUT))
        stated = recorded.get(key, Amount()).value
        if not counted.agrees(stated):
            yield Finding(f"{key}: the hours add up to {shown(counted.value)}, not to {shown(stated)}.", key=key)


def _cell(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"

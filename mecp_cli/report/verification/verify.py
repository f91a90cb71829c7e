"""Check a saved report from its own cells: that none was changed, and that its plans, hours and costs hold."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.plan.plant import Line, Plan
from mecp_cli.problems import Problem
from mecp_cli.report.kit.text import as_read, column_letters, year_spans
from mecp_cli.report.verification.live import edited_formulas, moved_values, without_formulas
from mecp_cli.report.verification.reader import Grid, SavedReport
from mecp_cli.report.verification.record import (
    CHOSEN,
    FREELY_SIZED,
    SHEET,
    Claim,
    Record,
    ScenarioRecord,
    ScheduleSheet,
    read_record,
)
from mecp_cli.report.verification.recount import Figures, due, recount
from mecp_cli.report.verification.seals import Change, Seal, cell_codes, changes, numbers_of
from mecp_cli.results.checks.findings import Finding, shown
from mecp_cli.results.checks.hours import check_hours
from mecp_cli.results.checks.plant import check_plan
from mecp_cli.results.checks.totals import Totals, check_caps, count_year
from mecp_cli.results.hourly import RUNNING, Key, YearHours
from mecp_cli.words import counted


@dataclass
class Verification:
    """`changed` cells are not as they were written; `broken` is what does not hold when recomputed.

    `schedule_years` has, for each scenario, the calendar years whose hours were checked.
    """

    changed: list[Problem] = field(default_factory=list)
    broken: list[Problem] = field(default_factory=list)
    scenarios: int = 0
    hours: int = 0
    figures: int = 0
    schedule_years: dict[str, list[int]] = field(default_factory=dict)
    years_without_schedule: int = 0

    @property
    def holds(self) -> bool:
        return not self.changed and not self.broken

    @property
    def coverage(self) -> list[str]:
        """Sentences on which years have a schedule, and what that leaves unchecked."""
        lines = [
            f"{name}: " + (f"schedules of {year_spans(years)}." if years else "no schedules.")
            for name, years in self.schedule_years.items()
        ]
        if self.years_without_schedule:
            years = counted(self.years_without_schedule, "year")
            lines.append(
                f"The report has no schedule for {years} of its scenarios. Their energy bills were taken as printed."
            )
        return lines


def verify_report(path: Path) -> Verification:
    """Raises `InputError` for a file that is not a report, or is one of a later format."""
    saved = SavedReport(path)
    record = read_record(saved.rows(SHEET), saved.name)
    if record is None:
        message = "This hidden sheet was changed, so nothing can be checked. Use the report as it was written."
        return Verification([Problem("error", SHEET, None, message)])
    with np.errstate(all="ignore"):
        return _Check(saved, record).run()


class _Check:
    def __init__(self, saved: SavedReport, record: Record) -> None:
        self.saved, self.record, self.result = saved, record, Verification()
        self.seals = {seal.sheet: seal for seal in record.seals}
        self.places = [
            (claim, each.sheet, row, column) for each in record.printed for claim, row, column in each.claims
        ]
        self.stated: dict[Claim, object] = {}
        self.grids: dict[str, Grid] = {}

    def run(self) -> Verification:
        schedules = {layout.sheet for scenario in self.record.scenarios for layout in scenario.schedules}
        self.grids = {name: self._read(seal) for name, seal in self.seals.items() if name not in schedules}
        self.stated = {claim: self.grids[sheet].value(row, column) for claim, sheet, row, column in self.places}
        figures = Figures()
        for scenario in self.record.scenarios:
            figures |= self._scenario(scenario)
        self.result.broken += self._compare(figures)
        return self.result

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

    def _scenario(self, scenario: ScenarioRecord) -> Figures:
        case, plan = scenario.case, self._plan(scenario.case)
        self.result.scenarios += 1
        by_year: dict[int, Totals] = {}
        for layout in scenario.schedules:
            numbers = self._read(self.seals[layout.sheet]).numbers
            if plan is not None:
                by_year |= self._schedule(scenario, plan, layout, numbers)
        if plan is None:
            return {}
        self.result.schedule_years[case.name] = [case.settings.first_year + y for y in sorted(by_year)]
        self.result.years_without_schedule += case.settings.years - len(by_year)
        for finding in check_plan(case, plan):
            self.result.broken.append(self._about_plan(case, finding))
        return recount(case, plan, by_year, self.stated)

    def _plan(self, case: Case) -> Plan | None:
        """The plan as the sheet now has it; None if a line cannot be understood."""
        variants = {as_read(variant.name): variant for variant in case.variants}
        lines: list[Line] = []
        while Claim(case.name, "line", len(lines), Key("units")) in self.stated:
            kinds = ("variant", "origin", "installed", "last year", "units")
            claims = [Claim(case.name, "line", len(lines), Key(kind)) for kind in kinds]
            name, origin, *numbers = (self.stated[claim] for claim in claims)
            variant, size = variants.get(as_read(str(name))), self.stated.get(claims[0]._replace(key=Key("size")))
            if variant is not None and numbers[-1] == FREELY_SIZED and isinstance(size, int | float):
                numbers[-1], claims[-1] = round(size / variant.size, 4), claims[0]._replace(key=Key("size"))
            whole = [_whole(number) for number in numbers]
            if variant is None or None in whole:
                claim = claims[0] if variant is None else claims[2 + whole.index(None)]
                wanted = "a variant of this scenario" if variant is None else "a whole number"
                self.result.broken.append(self._at(claim, f"This must be {wanted}, so the plan cannot be checked."))
                return None
            installed, last_year, units = (number or 0 for number in whole)
            lines.append(Line(variant, installed, last_year, units, "chosen" if origin == CHOSEN else "committed"))
        return tuple(lines)

    def _schedule(
        self, scenario: ScenarioRecord, plan: Plan, layout: ScheduleSheet, numbers: Array
    ) -> dict[int, Totals]:
        weeks = scenario.weeks if layout.period is None else (layout.period,)
        case, length, by_year = scenario.case, sum(week.hours for week in weeks), {}
        for number, y in enumerate(layout.ys):
            first_row = layout.first_row + number * length
            rows = np.nan_to_num(numbers[first_row - 1 : first_row - 1 + length], posinf=0.0, neginf=0.0)
            if len(rows) < length:
                break
            held = [column.key(case.settings.first_year + y) for column in layout.columns]
            columns = {key: c for c, key in enumerate(held) if key is not None}
            values = {key: rows[:, layout.first_column - 1 + c].copy() for key, c in columns.items()}
            rounding = {
                key: 0.5 * 10.0 ** -layout.columns[c].decimals for key, c in columns.items() if key.kind not in RUNNING
            }
            hours = YearHours(y, weeks, values, rounding)
            findings = [*check_hours(case, plan, hours, layout.outage)]
            if layout.outage is None:
                by_year[y] = count_year(case, plan, hours)
                findings += check_caps(case, y, by_year[y])
            self.result.broken += _on_schedule(findings, layout, first_row, columns)
            self.result.hours += length
        return by_year

    def _compare(self, figures: Figures) -> Iterator[Problem]:
        for claim, sheet, row, column in self.places:
            amount, value = due(claim, figures, self.record.baseline), self.grids[sheet].value(row, column)
            if amount is None:
                continue
            self.result.figures += 1
            if not isinstance(value, int | float) or not amount.agrees(value):
                reads = shown(value) if isinstance(value, int | float) else "no number"
                message = f"This cell holds {reads}; the plan and schedules give {shown(amount.value)}."
                yield Problem("error", sheet, _cell(row, column), message)

    def _about_plan(self, case: Case, finding: Finding) -> Problem:
        """A finding on the plan as a whole goes to its first line."""
        year = "" if finding.y is None else f", {case.settings.first_year + finding.y}"
        return self._at(
            Claim(case.name, "line", finding.line or 0, Key("units")), f"{case.name}{year}: {finding.message}"
        )

    def _at(self, claim: Claim, message: str) -> Problem:
        found = ((sheet, _cell(row, column)) for each, sheet, row, column in self.places if each == claim)
        sheet, cell = next(found, (None, None))
        return Problem("error", sheet, cell, message)


def _on_schedule(
    findings: Iterable[Finding], layout: ScheduleSheet, first_row: int, columns: Mapping[Key, int]
) -> Iterator[Problem]:
    for finding in findings:
        column = layout.first_column + columns[finding.key] if finding.key and finding.key in columns else 1
        yield Problem("error", layout.sheet, _cell(first_row + (finding.position or 0), column), finding.message)


def _whole(value: object) -> int | None:
    return int(value) if isinstance(value, int | float) and abs(value) < 1e9 and value == int(value) else None


def _cell(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"

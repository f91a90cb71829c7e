"""A workbook once parsed, from which studies are made with or without further changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mecp_cli.case.inputs import Case
from mecp_cli.case.study import Study
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook import schema
from mecp_cli.workbook.building.build import build_case
from mecp_cli.workbook.building.changes import Change, apply_changes, find_target, outside_changes
from mecp_cli.workbook.building.letterhead import read_letterhead
from mecp_cli.workbook.building.listing import list_inputs, shown
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.building.settle import Settler
from mecp_cli.workbook.checks.bill_rules import check_charges, question_charges
from mecp_cli.workbook.checks.doubts import question_case, question_changes
from mecp_cli.workbook.checks.finance_rules import check_finance, question_finance
from mecp_cli.workbook.checks.loops import free_energy_loop
from mecp_cli.workbook.checks.rules import check_rules
from mecp_cli.workbook.checks.series_checks import check_yield
from mecp_cli.workbook.checks.site_rules import check_site, check_site_rows, question_critical_shares
from mecp_cli.workbook.names import listed
from mecp_cli.workbook.parsing.hourly import Hourly
from mecp_cli.workbook.parsing.tariffs import Clock, tariff_series
from mecp_cli.workbook.records import Findings, Refusal, Source, Tables

_BEFORE_TARIFFS = (schema.TARIFFS.name, schema.HOLIDAYS.name)
_MOST_PROBLEMS_A_SHEET = 200


@dataclass(frozen=True, eq=False)
class Book:
    """`variations` is the `Sweep` sheet: the values for each address. The rest is the reader's own.

    `tables` are as typed; `changes` has each scenario's own, in the scenarios' order; `trials` one for each value of
    `variations`; `columns` the trajectories and profiles; `problems` what parsing found.
    """

    path: Path
    sha256: str
    variations: Mapping[str, tuple[float | str, ...]]
    tables: Tables
    changes: Mapping[str, Sequence[Change]]
    trials: Sequence[Change]
    hourly: Hourly
    columns: Sequence[Source]
    clock: Clock
    problems: tuple[Problem, ...]

    def study(self, changes: Mapping[str, object] | None = None) -> Study:
        """`changes` are as on the `Changes` sheet, and hold in every scenario after its own. Raises InputError."""
        findings, used = Findings(), set[str]()
        findings.add(*self.problems)
        extra = outside_changes(changes or {}, self.tables, findings)
        base = self._settle("", apply_changes(self.tables, extra, findings), findings, used)
        common = set(findings.problems)
        scenarios = [self._scenario(name, base, extra, common, findings, used) for name in self.changes]
        if not extra:
            self._try_sweep(findings, used)
            self._note_unused(base, used, findings)
        self._check_supply(scenarios, findings)
        letterhead = read_letterhead(base.tables.settings, self.path.parent, findings)
        cases = () if findings.errors else self._cases(scenarios, findings)
        if findings.errors:
            raise InputError(_in_order(findings.problems))
        settings = base.tables.settings
        marked = [row["Scenario"] for row in base.tables[schema.SCENARIOS] if row["Baseline"]]
        return Study(
            project=settings["Project"] or self.path.stem,
            currency=settings["Currency"],
            cases=cases,
            baseline=marked[0] if marked else cases[0].name,
            path=self.path,
            sha256=self.sha256,
            tables=list_inputs(base.tables, base.sources, self.hourly.calendar_year),
            problems=_in_order(findings.problems),
            letterhead=letterhead,
        )

    def value_at(self, address: str) -> float | int | str | None:
        """The workbook's own value, in the schema's unit. For a technology whose variants differ, all their values."""
        try:
            target = find_target(address, self.tables)
        except Refusal as refusal:
            raise InputError(str(refusal)) from None
        rows = self._settle("", self.tables, Findings(), set()).tables[target.sheet]
        entries = (rows[k].entries[target.field.header] for k in target.rows)
        values = [*dict.fromkeys(None if e.value is None else shown(target.field, e).value for e in entries)]
        words = (f"{value:g}" if isinstance(value, float) else str(value or "none") for value in values)
        return values[0] if len(values) == 1 else " / ".join(words)

    def _settle(self, name: str, tables: Tables, findings: Findings, used: set[str]) -> Scenario:
        """Tariffs first, since the other rows may name them."""
        first = Settler(tables, {}, findings)
        rows = {sheet: tuple(map(first.row, tables.rows.get(sheet, ()))) for sheet in _BEFORE_TARIFFS}
        sources = _by_name(
            [*self.columns, *tariff_series(Tables({**tables.rows, **rows}), self.clock, findings)], findings
        )
        settler = Settler(tables, sources, findings, used)
        rows |= {sheet: tuple(map(settler.row, typed)) for sheet, typed in tables.rows.items() if sheet not in rows}
        settled = Tables(rows, tables.unread)
        faulty = any(problem.sheet == schema.DEMANDS.name and problem.level == "error" for problem in self.problems)
        demands = None if faulty or not self.hourly.demands else self.hourly.demands
        check_rules(settled, demands, findings)
        check_site_rows(settled, demands, self.clock.year, findings)
        check_charges(settled, sources, findings)
        yields = {(row["Profile"], row.entries["Profile"].factor) for row in settled[schema.DEVICES] if row["Profile"]}
        for profile, factor in sorted(yields):
            check_yield(sources[name_key(profile)], factor, findings)
        return Scenario(name, settled, sources)

    def _scenario(
        self, name: str, base: Scenario, extra: list[Change], common: set[Problem], findings: Findings, used: set[str]
    ) -> Scenario:
        if not self.changes[name]:
            return Scenario(name, base.tables, base.sources)
        own = Findings()
        tables = apply_changes(apply_changes(self.tables, self.changes[name], own), extra, own)
        scenario = self._settle(name, tables, own, used)
        for problem in own.problems:
            if problem not in common:
                lead = "" if problem.sheet == schema.CHANGES.name else f"With the Changes of {quoted(name)}: "
                findings.add(replace(problem, message=lead + problem.message))
        return scenario

    def _try_sweep(self, findings: Findings, used: set[str]) -> None:
        """Each value on `Sweep` must suit its input. What else it leads to is for that run to say."""
        for change in self.trials:
            own, target = Findings(), change.target
            tables = apply_changes(self.tables, [change], own)
            sources = _by_name([*self.columns, *_unpriced_tariffs(tables)], Findings())
            settler = Settler(tables, sources, own, used)
            for k in target.rows:
                settler.row(tables[target.sheet][k])
            findings.add(*(problem for problem in own.problems if problem.sheet == schema.SWEEP.name))

    def _note_unused(self, base: Scenario, used: set[str], findings: Findings) -> None:
        if findings.errors:
            return
        for key, source in base.sources.items():
            if key not in used:
                message = f"{quoted(source.name)} is not used. To use it, type its name in an input's cell."
                findings.at(source, message, "note")

    def _check_supply(self, scenarios: Sequence[Scenario], findings: Findings) -> None:
        supplied = {scenario.name: scenario.supplied() for scenario in scenarios}
        for carrier, demand in self.hourly.demands.items():
            lacking = [name for name, have in supplied.items() if have is not None and carrier not in have]
            if not lacking or demand.values is None or not demand.values.any():
                continue
            cure = (
                "Give it a Price on Carriers, or allow a device that makes it from something that can be had "
                "(see Devices, Existing, and Technologies on Scenarios)."
            )
            priced = [each.name for each in scenarios if each.name in lacking and each.may_leave_unserved(carrier)]
            if priced:
                message = f"Nothing can supply {quoted(carrier)} in {listed(priced)}, so all of it goes unserved."
                findings.at(demand, f"{message} {cure}", "warning")
            if not (lacking := [name for name in lacking if name not in priced]):
                continue
            if len(lacking) == len(supplied):
                findings.at(demand, f"Nothing can supply {quoted(carrier)}. {cure}")
            else:
                message = f"Nothing can supply {quoted(carrier)} in {listed(lacking)}, which will have no plan."
                findings.at(demand, f"{message} {cure}", "warning")
        demands = [demand.values for demand in self.hourly.demands.values()]
        if demands and all(values is not None and not values.any() for values in demands):
            findings.at(next(iter(self.hourly.demands.values())), "Every demand is 0 all year. Paste the site's use.")

    def _cases(self, scenarios: Sequence[Scenario], findings: Findings) -> tuple[Case, ...]:
        cases = tuple(build_case(scenario, self.hourly.demands, self.clock) for scenario in scenarios)
        for case, scenario in zip(cases, scenarios, strict=True):
            question_case(case, scenario, findings)
            question_charges(case, scenario, findings)
            check_site(case, scenario, findings)
            check_finance(case, scenario, findings)
            question_changes(self.changes[scenario.name], scenario, findings)
            if loop := free_energy_loop(case):
                row = next(row for row in scenario.tables[schema.DEVICES] if row["Variant"] == loop[0])
                message = f"Run in a circle, {listed(loop)} make energy from nothing. Check their efficiencies."
                findings.error(row, "Efficiency", message)
        question_finance(scenarios, findings)
        question_critical_shares(scenarios, findings)
        return cases


def _unpriced_tariffs(tables: Tables) -> list[Source]:
    names = dict.fromkeys(name_key(row["Tariff"]) for row in tables[schema.TARIFFS] if row["Tariff"])
    return [Source(name, schema.TARIFFS.name, None, None, None) for name in names]


def _by_name(sources: Sequence[Source], findings: Findings) -> dict[str, Source]:
    named: dict[str, Source] = {}
    for source in sources:
        if (first := named.setdefault(name_key(source.name), source)) is not source:
            message = f"The name {quoted(source.name)} is also in {first.sheet}!{first.cell}. Rename one of the two."
            findings.at(source, message)
    return named


def _in_order(problems: Sequence[Problem]) -> tuple[Problem, ...]:
    """By sheet and row, and no more for a sheet than anyone would read."""
    order = {sheet.name: k for k, sheet in enumerate(schema.SHEETS)}

    def position(problem: Problem) -> tuple[int, int]:
        row = (problem.cell or "").lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
        return order.get(problem.sheet or "", -1), int(row) if row.isdecimal() else 0

    groups: dict[tuple[str | None, str], list[Problem]] = {}
    for problem in sorted(problems, key=position):
        groups.setdefault((problem.sheet, problem.level), []).append(problem)
    kept = []
    for group in groups.values():
        kept += group[:_MOST_PROBLEMS_A_SHEET]
        if rest := len(group[_MOST_PROBLEMS_A_SHEET:]):
            message = f"{rest:,} more {group[0].level}s on this sheet are not listed. Mend those above first."
            kept.append(replace(group[-1], cell=None, message=message))
    return tuple(kept)

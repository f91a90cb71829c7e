"""A workbook once parsed, from which studies are made with or without further changes."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from mecp_cli.case.inputs import Case
from mecp_cli.case.study import Study
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook import schema
from mecp_cli.workbook.building.cases import Cases, Settled, in_future, in_weather
from mecp_cli.workbook.building.changes import Change, apply_changes, find_target, outside_changes
from mecp_cli.workbook.building.columns import change_columns
from mecp_cli.workbook.building.futures import probabilities, weather_rows
from mecp_cli.workbook.building.letterhead import read_letterhead
from mecp_cli.workbook.building.listing import list_inputs, shown
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.building.settle import Settler
from mecp_cli.workbook.building.sites import Version, settle
from mecp_cli.workbook.checks.finance_rules import question_finance
from mecp_cli.workbook.checks.site_rules import question_critical_shares
from mecp_cli.workbook.checks.supply import check_supply
from mecp_cli.workbook.parsing.hourly import Hourly
from mecp_cli.workbook.records import Findings, Refusal, Source, Tables, Unknowable

_MOST_PROBLEMS_A_SHEET = 200
_SHEET_ORDER = {sheet.name: k for k, sheet in enumerate(schema.SHEETS)}


@dataclass(frozen=True, eq=False)
class Book:
    """`variations` is the `Sweep` sheet: the values for each address. The rest is the reader's own.

    `tables` are as typed; `changes` has each scenario's own, in the scenarios' order; `trials` one for each value of
    `variations`; `weather` the series of each weather year; `problems` what parsing found.
    """

    path: Path
    sha256: str
    variations: Mapping[str, tuple[float | str, ...]]
    tables: Tables
    changes: Mapping[str, Sequence[Change]]
    trials: Sequence[Change]
    hourly: Hourly
    weather: Mapping[str, Hourly]
    trajectories: Sequence[Source]
    problems: tuple[Problem, ...]

    @cached_property
    def columns(self) -> Sequence[Source]:
        return *self.trajectories, *self.hourly.profiles

    def study(self, changes: Mapping[str, object] | None = None, also: Mapping[str, Set[str]] | None = None) -> Study:
        """`changes` are as on the `Changes` sheet, and hold in every scenario after its own. Raises InputError.

        A scenario has the variants that `also` names for it, though it may not buy them.
        """
        findings = Findings()
        findings.add(*self.problems)
        extra = outside_changes(changes or {}, self.tables, findings)
        version = settle(self.tables, [extra], self.columns, self.hourly, findings)
        base = version.whole
        common = set(findings.problems)
        scenarios = []
        for name, own in self.changes.items():
            is_changed = any(each.futures is None for each in own)
            with findings.led_by(f"With the Changes of {quoted(name)}: " * is_changed, common) as told:
                told.seen.update(dict.fromkeys(common))
                scenarios.append(self._settled(name, extra, version, frozenset((also or {}).get(name, ())), told))
        if not extra:
            self._try_sweep(base, findings)
            base.settler.used.update(self._named_on_changes())
            _note_unused(base, findings)
        check_supply([each.usual for each in scenarios], self.hourly.demands, findings)
        settings = base.tables.settings
        letterhead = read_letterhead(settings, self.path.parent, findings)
        cases = () if findings.errors else self._cases(scenarios, findings)
        if findings.errors:
            raise InputError(_in_order(findings.problems))
        marked = [row.key for row in base.tables[schema.SCENARIOS] if row["Baseline"]]
        return Study(
            project=settings["Project"] or self.path.stem,
            currency=settings["Currency"],
            cases=cases,
            baseline=marked[0] if marked else cases[0].name,
            path=self.path,
            sha256=self.sha256,
            tables=list_inputs(base.tables, base.sources, self.hourly.clock.year),
            problems=_in_order(findings.problems),
            letterhead=letterhead,
        )

    def value_at(self, address: str) -> float | int | str | None:
        """The workbook's own value, in the schema's unit. For a technology whose variants differ, all their values."""
        try:
            target = find_target(address, self.tables)
        except Refusal as refusal:
            raise InputError(str(refusal)) from None
        except Unknowable:
            return None
        if target.column:
            return target.column
        version = settle(self.tables, [], self.columns, self.hourly, Findings())
        rows = [version.whole.tables[target.sheet][k] for k in target.rows]
        if target.sheet is schema.CARRIERS:
            seen = (each for site, each in version.sites.items() if target.site in (None, site))
            rows = [row for each in seen for row in each.tables[target.sheet] if row.key == rows[0].key]
        elif target.site:
            rows = [row for row in rows if version.whole.holds_at(row, target.site)]
        entries = (row.entries[target.field.header] for row in rows)
        values = [*dict.fromkeys(None if e.value is None else shown(target.field, e).value for e in entries)]
        words = (f"{value:g}" if isinstance(value, float) else str(value or "none") for value in values)
        return values[0] if len(values) == 1 else " / ".join(words)

    def _settled(
        self, name: str, extra: Sequence[Change], base: Version, also: frozenset[str], findings: Findings
    ) -> Settled:
        """A scenario, with its futures."""
        own = [each for each in self.changes[name] if each.futures is None]
        scenario = self._in_all_weather(name, [own, extra], base, also, findings)
        futures = {}
        for future, probability in probabilities(scenario.usual.whole.tables, findings).items():
            changes = [each for each in self.changes[name] if future in (each.futures or ())]
            inputs = replace(scenario, changes=())
            if changes:
                with findings.led_by(in_future(future)) as told:
                    inputs = self._in_all_weather(name, [own, changes, extra], base, also, told)
            futures[future] = probability, inputs
        return replace(scenario, futures=futures)

    def _in_all_weather(
        self, name: str, stages: Sequence[Sequence[Change]], base: Version, also: frozenset[str], findings: Findings
    ) -> Settled:
        """The last of the `stages` is in the `base` already."""
        usual = settle(self.tables, stages, self.columns, self.hourly, findings, base) if any(stages[:-1]) else base
        weather = {}
        for row in (row for row in weather_rows(usual.whole.tables, findings) if row.key in self.weather):
            hourly = self.weather[row.key]
            with findings.led_by(in_weather(row)) as told:
                version = settle(self.tables, stages, (*self.trajectories, *hourly.profiles), hourly, told, usual)
            weather[row] = version.of_scenario(name, also)
        return Settled(stages[-2], usual.of_scenario(name, also), weather)

    def _named_on_changes(self) -> Iterator[str]:
        values = (*(row["Value"] for row in self.tables[schema.CHANGES]), *(each.value for each in self.trials))
        return (name_key(each) for each in values if isinstance(each, str))

    def _cases(self, scenarios: Sequence[Settled], findings: Findings) -> tuple[Case, ...]:
        builder = Cases(self.hourly, self.weather)
        cases = tuple(builder.build(each, findings) for each in scenarios)
        question_finance([each.usual.whole for each in scenarios], findings)
        question_critical_shares([each.usual.whole for each in scenarios], findings)
        return cases

    def _try_sweep(self, base: Scenario, findings: Findings) -> None:
        """Each value on `Sweep` must suit its input. What else it leads to is for that run to say."""
        own = Findings()
        settler = Settler(self.tables, base.settler.known, base.sources, own)
        for change in self.trials:
            change_columns(self.columns, [change], self.tables, own)
            rows = apply_changes(self.tables, [change], own)[change.target.sheet]
            if change.target.field.header != "Technology":
                for k in change.target.rows:
                    settler.entry(rows[k], change.target.field)
        base.settler.used |= settler.used
        findings.add(*(problem for problem in own.problems if problem.sheet == schema.SWEEP.name))


def _note_unused(base: Scenario, findings: Findings) -> None:
    for key, source in base.sources.items():
        if key not in base.settler.used and not findings.errors:
            message = f"{quoted(source.name)} is not used. To use it, type its name in an input's cell."
            findings.at(source, message, "note")


def _in_order(problems: Sequence[Problem]) -> tuple[Problem, ...]:
    """By sheet and row, and no more for a sheet than anyone would read."""
    groups: dict[tuple[str | None, str], list[Problem]] = {}
    for problem in sorted(problems, key=_position):
        groups.setdefault((problem.sheet, problem.level), []).append(problem)
    kept = []
    for group in groups.values():
        kept += group[:_MOST_PROBLEMS_A_SHEET]
        rest = len(group) - _MOST_PROBLEMS_A_SHEET
        if rest > 0:
            message = f"{rest:,} more {group[0].level}s on this sheet are not listed. Mend those above first."
            kept.append(replace(group[-1], cell=None, message=message))
    return tuple(kept)


def _position(problem: Problem) -> tuple[int, int]:
    row = (problem.cell or "").lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    return _SHEET_ORDER.get(problem.sheet or "", -1), int(row) if row.isdecimal() else 0

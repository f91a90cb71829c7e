"""A scenario's versions of the inputs, in each future and weather, and the one case that they make."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from mecp_cli.case.inputs import Array, Case, Future, Variant, branch_name
from mecp_cli.series.cells import quoted
from mecp_cli.workbook.building.build import Builder, build_case
from mecp_cli.workbook.building.changes import Change
from mecp_cli.workbook.building.community import join_sites
from mecp_cli.workbook.building.futures import with_weather
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.building.sites import Version, by_site
from mecp_cli.workbook.checks.bill_rules import question_charges
from mecp_cli.workbook.checks.doubts import question_case, question_changes, question_policy
from mecp_cli.workbook.checks.finance_rules import check_finance
from mecp_cli.workbook.checks.loops import check_loops
from mecp_cli.workbook.checks.site_rules import check_site
from mecp_cli.workbook.parsing.hourly import Hourly
from mecp_cli.workbook.records import Findings, Row


@dataclass(frozen=True, eq=False)
class Settled:
    """The inputs after some `changes`: in the `usual` weather, and in that of each row of Weather years.

    `futures` has each one's probability, and the inputs with its own changes too.
    """

    changes: Sequence[Change]
    usual: Version
    weather: Mapping[Row, Version]
    futures: Mapping[str, tuple[float, "Settled"]] = field(default_factory=dict)


def in_future(name: str) -> str:
    return f"In the future {quoted(name)}: "


def in_weather(row: Row) -> str:
    return f"In the weather year {quoted(row.name)}: "


class Cases:
    """Builds those of one study. They share the variants whose rows they share."""

    def __init__(self, usual: Hourly, weather: Mapping[str, Hourly]) -> None:
        self._usual = usual
        self._weather = weather
        self._built: dict[str | None, dict[Row, Variant]] = defaultdict(dict)

    def build(self, settled: Settled, findings: Findings) -> Case:
        case = self._in_all_weather(settled, findings)
        futures = []
        for name, (probability, inputs) in settled.futures.items():
            with findings.led_by(in_future(name)) as own:
                branch = self._in_all_weather(inputs, own) if inputs.changes else case
            futures.append(Future(name, probability, replace(branch, name=branch_name(case.name, name))))
        return replace(case, futures=tuple(futures))

    def _in_all_weather(self, settled: Settled, findings: Findings) -> Case:
        case = self._case(settled.usual, self._usual, findings)
        question_changes(settled.changes, settled.usual.whole, findings)
        others = {}
        for row, version in settled.weather.items():
            own = Findings()
            others[row] = self._case(version, self._weather[row.key], own)
            with findings.led_by(in_weather(row)) as told:
                told.add(*(each for each in own.problems if each.level == "error"))
        return with_weather(case, others, findings)

    def _case(self, version: Version, hourly: Hourly, findings: Findings) -> Case:
        whole = version.whole
        series: dict[str, Array] = {}
        with by_site(list(version.sites), findings) as told:
            own = {site: self._of_site(each, hourly, series, told[site]) for site, each in version.sites.items()}
        case = own.get(None) or join_sites(version, own, Builder(whole, hourly, series), findings)
        question_policy(case, whole, findings)
        check_finance(case, whole, findings)
        check_loops(case, whole, findings)
        return case

    def _of_site(self, scenario: Scenario, hourly: Hourly, series: dict[str, Array], findings: Findings) -> Case:
        built = self._built[scenario.site]
        seen = set(built)
        case = build_case(Builder(scenario, hourly.at(scenario.site), series), built)
        question_case(case, scenario, {row: built[row] for row in built if row not in seen}, findings)
        question_charges(case, scenario, findings)
        check_site(case, scenario, findings)
        return case

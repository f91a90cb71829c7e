"""Demands that nothing can supply."""

from collections.abc import Mapping, Sequence

from mecp_cli.series.cells import quoted
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.names import listed
from mecp_cli.workbook.records import Findings, Source
from mecp_cli.workbook.schema import CARRIERS, DEVICES, EXISTING, MEASURES, SCENARIOS

_INPUTS = ("Input", "Second input")
_OUTPUTS = ("Output", "Second output", "Alternative output")
_CURE = (
    "Give it a Price on Carriers, or allow a device that makes it from something that can be had "
    "(see Devices, Existing, and Technologies on Scenarios)."
)


def check_supply(scenarios: Sequence[Scenario], demands: Mapping[str, Source], findings: Findings) -> None:
    supplied = {
        scenario: _supplied(scenario) for scenario in scenarios if not (findings.errors and _in_doubt(scenario))
    }
    for carrier, demand in demands.items():
        if demand.values is None or demand.is_zero:
            continue
        lacking = [scenario for scenario, have in supplied.items() if carrier not in have]
        unserved = [each.name for each in lacking if _may_leave_unserved(each, carrier)]
        failing = [each.name for each in lacking if each.name not in unserved]
        cause = f"Nothing can supply {quoted(carrier)}"
        if unserved:
            findings.at(demand, f"{cause} in {listed(unserved)}, so all of it goes unserved. {_CURE}", "warning")
        if failing and len(failing) == len(scenarios):
            findings.at(demand, f"{cause}. {_CURE}")
        elif failing:
            findings.at(demand, f"{cause} in {listed(failing)}, which cannot serve it. {_CURE}", "warning")
    if demands and all(demand.is_zero for demand in demands.values()):
        findings.at(next(iter(demands.values())), "Every demand is 0 all year. Paste the site's use.")


def _supplied(scenario: Scenario) -> set[str | None]:
    """The carriers that can be bought, or made from such. None stands for a blank cell."""
    connected = {row["Carrier"] for row in scenario.variants if row.sheet is MEASURES and row["Import limit"] != 0}
    priced = (row for row in scenario.tables[CARRIERS] if row.has("Price"))
    have = {None} | {row.key for row in priced if row["Import limit"] != 0 or row.key in connected}
    devices = {tuple(row[each] for each in _INPUTS + _OUTPUTS) for row in scenario.variants if row.sheet is DEVICES}
    while True:
        made = {output for flows in devices if have.issuperset(flows[:2]) for output in flows[2:]}
        if made <= have:
            return have
        have |= made


def _may_leave_unserved(scenario: Scenario, carrier: str) -> bool:
    return any(row.key == carrier and row.has("Unserved cost") for row in scenario.tables[CARRIERS])


def _in_doubt(scenario: Scenario) -> bool:
    """Whether faulty cells leave open what it can supply."""
    tables = scenario.tables
    return bool(
        tables.unread & {CARRIERS.name, DEVICES.name, MEASURES.name, EXISTING.name, SCENARIOS.name}
        or (scenario.row and not scenario.row.sound("Technologies"))
        or not all(row.sound("Variant", "Technology", *_INPUTS, *_OUTPUTS) for row in tables[DEVICES])
        or not all(row.sound("Variant", "Scenarios") for row in tables[EXISTING])
    )

"""Chains of converters that return more than they took, and so would make energy from nothing."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from mecp_cli.case.inputs import Case, Device, Rate
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.names import listed
from mecp_cli.workbook.records import Findings
from mecp_cli.workbook.schema import DEVICES

Flows = Mapping[str, float]


def check_loops(case: Case, scenario: Scenario, findings: Findings) -> None:
    loop = _free_energy_loop(case)
    if loop:
        row = next(row for row in scenario.tables[DEVICES] if row.key == loop[0])
        message = f"Run in a circle, {listed(loop)} make energy from nothing. Check their efficiencies."
        findings.error(row, "Efficiency", message)


def _free_energy_loop(case: Case) -> list[str]:
    """The devices of one such loop, new and in their best hour; empty if there is none."""
    reaches = _reachable(case.devices)
    circling = [device for device in case.devices if any(name in reaches[name] for name in _inputs(device))]
    modes = [(device.name, flows) for device in circling for flows in _flows(device, case)]
    modes = [(name, flows) for name, flows in modes if _closes_a_loop(flows, reaches)]
    if not modes:
        return []
    from scipy.optimize import linprog  # slow to import, and most workbooks have no loop

    net = np.array([[flows.get(carrier.name, 0.0) for _, flows in modes] for carrier in case.carriers])
    # The least running that leaves no carrier short and something over.
    surplus = np.vstack([net, net.sum(axis=0)])
    found = linprog(np.ones(len(modes)), A_ub=-surplus, b_ub=[*np.zeros(len(net)), -1.0], bounds=(0, 1e5))
    if not found.success:
        return []
    return list(dict.fromkeys(name for (name, _), run in zip(modes, found.x, strict=True) if run > 1e-9))


def _flows(device: Device, case: Case) -> list[Flows]:
    """What each mode makes (+) and takes (-) for one unit of input. Water and the like do not pay for energy."""
    if device.input is None:
        return []
    counts = device.second_input and case.carrier(device.second_input).unit == "kWh"
    modes: list[Flows] = []
    for output, efficiency, extra in (
        (device.output, device.efficiency, device.second_output),
        (device.alternative_output, device.alternative_efficiency, None),
    ):
        if output and efficiency:
            best = _best(efficiency, case)
            flows = {device.input: -1.0, output: best} | ({extra: device.second_efficiency} if extra else {})
            modes.append(flows | ({device.second_input or "": -best * device.second_input_use} if counts else {}))
    return modes


def _best(efficiency: Rate, case: Case) -> float:
    return float(efficiency.by_year[0] * (case.series[efficiency.series].max() if efficiency.series else 1.0))


def _inputs(device: Device) -> Iterable[str]:
    return filter(None, (device.input, device.second_input))


def _reachable(devices: Iterable[Device]) -> dict[str, set[str]]:
    """What can be made from each carrier, in any number of steps."""
    reaches: dict[str, set[str]] = defaultdict(set)
    for device in devices:
        for taken in _inputs(device):
            reaches[taken].update(filter(None, (device.output, device.second_output, device.alternative_output)))
    for through, onward in reaches.items():
        for reached in reaches.values():
            if through in reached:
                reached.update(onward)
    return reaches


def _closes_a_loop(flows: Flows, reaches: Mapping[str, set[str]]) -> bool:
    taken = {carrier for carrier, flow in flows.items() if flow < 0}
    return any(flow > 0 and reaches[carrier] & taken for carrier, flow in flows.items())

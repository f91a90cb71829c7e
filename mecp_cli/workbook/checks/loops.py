"""Chains of converters that return more than they took, and so would make energy from nothing."""

from collections.abc import Mapping

import numpy as np

from mecp_cli.case.inputs import Case, Device, Rate

Flows = Mapping[str, float]


def free_energy_loop(case: Case) -> list[str]:
    """The devices of one such loop, new and in their best hour; empty if there is none."""
    modes = [(device.name, flows) for device in case.devices for flows in _flows(device, case)]
    reaches = _reachable([flows for _, flows in modes])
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
    counts = device.second_input and case.carriers[case.carrier_index[device.second_input]].unit == "kWh"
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


def _reachable(modes: list[Flows]) -> dict[str, set[str]]:
    reaches: dict[str, set[str]] = {carrier: set() for flows in modes for carrier in flows}
    for flows in modes:
        for taken in (carrier for carrier, flow in flows.items() if flow < 0):
            reaches[taken].update(carrier for carrier, flow in flows.items() if flow > 0)
    for through, onward in reaches.items():
        for reached in reaches.values():
            if through in reached:
                reached.update(onward)
    return reaches


def _closes_a_loop(flows: Flows, reaches: Mapping[str, set[str]]) -> bool:
    taken = {carrier for carrier, flow in flows.items() if flow < 0}
    return any(flow > 0 and reaches[carrier] & taken for carrier, flow in flows.items())

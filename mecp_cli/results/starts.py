"""How often the units start, and how long they run."""

from collections.abc import Iterator
from dataclasses import dataclass

from mecp_cli.case.inputs import Case, Device
from mecp_cli.case.uses import is_paid
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import in_service


@dataclass(frozen=True, eq=False)
class Running:
    """All units of one variant together, in plan year `y`."""

    device: Device
    y: int
    units: int
    starts: float
    hours: float
    start_cost: float

    @property
    def hours_a_start(self) -> float | None:
        return self.hours / self.starts if self.starts else None


def running_years(case: Case, solution: Solution) -> Iterator[Running]:
    """By variant and year in service. Without a minimum load or a start cost, nothing says when a unit is on."""
    plants = [in_service(case, solution.plan, y) for y in range(case.settings.years)]
    for d, device in enumerate(case.devices):
        if device.minimum_load or is_paid(device.start_cost):
            for y, (plant, year) in enumerate(zip(plants, solution.years, strict=True)):
                if units := sum(group.units for group in plant.devices if group.device.name == device.name):
                    yield Running(device, y, units, year.starts[d], year.running_hours[d], year.start_cost[d])

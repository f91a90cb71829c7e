"""How often the units start, and how long they run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from mecp_cli.case.inputs import Case, Device
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import in_service
from mecp_cli.plan.schedule import pays_for_status


@dataclass(frozen=True, eq=False)
class Running:
    """All units of one variant together, in plan year `y`. `costs` are those of switching them, by name."""

    device: Device
    y: int
    units: int
    starts: float
    hours: float
    costs: Mapping[str, float]

    @property
    def hours_a_start(self) -> float | None:
        return self.hours / self.starts if self.starts else None


def running_years(case: Case, solution: Solution) -> Iterator[Running]:
    """By variant and year in service. Only a minimum load, or a price on switching, says when a unit is on."""
    plants = [in_service(case, solution.plan, y) for y in range(case.settings.years)]
    for d, device in enumerate(case.devices):
        if device.minimum_load or pays_for_status(device):
            for y, (plant, year) in enumerate(zip(plants, solution.years, strict=True)):
                if units := sum(group.units for group in plant.devices if group.device.name == device.name):
                    costs = {name: by_device[d] for name, by_device in year.status_costs.items()}
                    yield Running(device, y, units, year.starts[d], year.running_hours[d], costs)

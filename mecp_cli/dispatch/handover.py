"""A year's on/off decisions, kept for a plant that has only aged, or for polishing the same year again."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.decisions import Commitment, Counts, bounds_of, open_commitment, signature
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.dispatch.relaxation import Relaxation, Request, Start, solve
from mecp_cli.dispatch.rounding import Rounding
from mecp_cli.model.statement import Name
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Index


@dataclass(frozen=True, eq=False)
class Handover:
    """`joints` has each hourly block's values in the last hour of each window."""

    signature: Hashable
    counts: list[Counts]
    start: Start
    edges: Index
    joints: dict[Hashable, Array]
    caps: dict[Name, float]

    @classmethod
    def of(cls, relaxation: Relaxation, x: Array, commitment: Commitment) -> "Handover":
        plant = relaxation.plant
        edges = relaxation.windows.edges
        hourly = [(label, x[place]) for label, place in plant.labels(plant.columns)]
        joints = {label: values[edges[1:] - 1] for label, values in hourly if len(values) == edges[-1]}
        start = relaxation.start()
        caps = {cap.name: float(plant.right[cap.row]) for cap in plant.caps}
        return cls(signature(commitment), list(commitment.values()), start, edges, joints, caps)

    def cap_change(self, plant: PlantProgram) -> float:
        """What the changes of the caps are worth. Decisions that were made for other caps leave too little room."""
        caps = [cap for cap in plant.caps if cap.name in self.caps]
        return sum(self.start.cap_prices[cap.name] * abs(plant.right[cap.row] - self.caps[cap.name]) for cap in caps)

    def resume(self, plant: PlantProgram, request: Request, clock: Clock) -> Rounding | None:
        """None where the plant has other decisions, or the joints leave it no point."""
        decisions = open_commitment(plant)
        if signature(decisions) != self.signature:
            return None
        commitment = dict(zip(decisions, self.counts, strict=True))
        joints = np.zeros(len(plant.cost))
        for label, place in plant.labels(plant.columns):
            if label in self.joints:
                joints[place][self.edges[1:] - 1] = self.joints[label]
        found = solve(plant, self.edges, joints, bounds_of(plant, commitment), self.start, request, clock)
        return None if found is None else Rounding(found, commitment, request, clock)

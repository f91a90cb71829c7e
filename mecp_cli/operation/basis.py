"""A simplex basis by block and hour, so that it starts the dispatch LP of any year and plant."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.layout import Block
from mecp_cli.operation.model import Operation
from mecp_cli.operation.tariff import Shares
from mecp_cli.solvers.lp import AT_LOWER, BASIC, Statuses
from mecp_cli.solvers.program import Index

_MONTHS = 12


@dataclass(frozen=True, eq=False)
class Basis:
    """Beside the statuses it has hints: the shadow price of the first cap, the ratchets as they fall on the months,
    whether `dispatch` had to cycle the stores, and its `commitment`."""

    columns: Mapping[Hashable, Statuses]
    rows: Mapping[Hashable, Statuses]
    cap_value: float
    shares: Shares
    cycling: bool = False
    commitment: "Commitment | None" = None

    @property
    def tightened(self) -> set[Hashable]:
        """The banks whose rows against opposite flows were of use, and the variants whose starts were counted."""
        named = [(key, statuses) for key, statuses in self.rows.items() if isinstance(key, tuple)]
        one_way = {key[1] for key, statuses in named if key[0] in ("power", "charging") and (statuses != BASIC).any()}
        return one_way | {key[1] for key, _ in named if key[0] == "started"}

    def repeated(self, hours: Index) -> "Basis":
        """From a sample of days, for a longer timeline, each of whose hours is like one of these.

        Days that do not follow one another exaggerate the starts, so their rows are left behind.
        """
        columns, rows = (
            {key: each if len(each) == _MONTHS else each[hours] for key, each in blocks.items()}
            for blocks in (self.columns, self.rows)
        )
        rows = {key: each for key, each in rows.items() if not (isinstance(key, tuple) and key[0] == "started")}
        return replace(self, columns=columns, rows=rows, cycling=False)

    def statuses(self, model: Operation) -> tuple[Statuses, Statuses]:
        """Of the model's columns and rows."""
        columns = _spread(self.columns, model.columns, len(model.program.cost), AT_LOWER)
        return columns, _spread(self.rows, model.rows, len(model.program.row_lower), BASIC)


@dataclass(frozen=True, eq=False)
class Commitment:
    """A year's on/off decisions, for the next year of the same `plant`: the bounds that rounding has tightened, and
    the basis that it ended with. `loss` is what rounding afresh cost the last time."""

    plant: Hashable
    lower: Array
    upper: Array
    basis: Basis
    loss: float


def gather(statuses: Statuses, blocks: Mapping[Hashable, Block], hours: int, absent: int) -> dict[Hashable, Statuses]:
    gathered = {key: np.full(hours if block.hourly else _MONTHS, absent, np.int8) for key, block in blocks.items()}
    for key, block in blocks.items():
        gathered[key][block.places] = statuses[block.index]
    return gathered


def _spread(known: Mapping[Hashable, Statuses], blocks: Mapping[Hashable, Block], count: int, new: int) -> Statuses:
    statuses = np.full(count, new, np.int8)
    for key, block in blocks.items():
        if key in known:
            statuses[block.index] = known[key][block.places]
    return statuses

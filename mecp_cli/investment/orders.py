"""Fixed investment: a switch for each variant and year that has one, which must be on for any unit to be bought."""

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.solvers.program import Builder, Index

_SAFE_MULTIPLE = 1e4  # beyond this, a switch within a solver's tolerance of off would let a unit through


def add_switch(builder: Builder, units: ArrayLike, most: float, cost: float = 0.0) -> Index:
    """Σ units <= most × switch. A large `most` is reached in two steps: Σ units = few + step × many."""
    switch = builder.columns(1, cost, upper=1.0, integer=True)
    step = min(max(most, 1.0), _SAFE_MULTIPLE)
    few, row = builder.columns(1), builder.rows(1, 0.0, 0.0)
    builder.add(row, units, 1.0)
    builder.add(row, few, -1.0)
    builder.at_most(few, switch, step)
    if most > step:
        many = builder.columns(1, upper=np.ceil(most / step), integer=True)
        builder.add(row, many, -step)
        builder.at_most(many, switch, np.ceil(most / step))
    return switch

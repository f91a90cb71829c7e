"""The numbers that steer the search. They change how long it takes, and never what is true of its answer."""

from dataclasses import dataclass
from typing import TypeVar


@dataclass
class Tuning:
    # A year's LP
    year_tolerance: float = 0.03
    """The share of the target gap that is not worth the work to save in one step of a year's schedule."""
    rows_a_window: int = 5000
    """Larger windows make each pivot dearer, and smaller ones lose more of the bound at their joints."""
    seasonal_hours: float = 48.0
    """A store that holds more hours of its node's peak carries energy between windows, so the year is solved whole."""
    level_hours: int = 8
    """How often the LP for a cut keeps track of a slow store's level."""
    cap_rounds: int = 30
    """The most prices that are tried on a cap for a schedule."""
    rough_cap_rounds: int = 3
    """The same for a cut, which is true at any price."""

    # Unit commitment
    segment_hours: int = 168
    """The dynamic program runs on all segments of a year at once, which is what makes it quick."""
    levels: int = 11
    """The points of its grid over a store's level."""
    swing: float = 4.0
    """How far it may take a store from its level in the LP, in hours of the largest unit."""
    years_a_chain: int = 8
    """The most years that keep one year's on/off decisions."""
    stale: float = 1.3
    """Kept decisions are made afresh once they forgo so many times what they did when new."""
    milp_hours: tuple[int, ...] = (24, 48, 96, 168)
    """The windows of the dispatch MILP, each time that a year is polished."""
    milp_nodes: int = 50
    """For such a window."""

    # Cuts
    sample_days: int = 2
    """A month, for the warm start."""
    years_a_round: int = 2
    """A solved year also teaches the others, so many small rounds beat a few large ones."""
    kept_bases: int = 40
    """The latest solved years, from which others are repriced."""
    spliced_cuts: int = 24
    """The latest cuts of each year, from which new ones are spliced."""
    rays_a_year: int = 3
    """The most feasibility cuts from one solved year."""

    # The search
    proposal_radius: float = 1.0
    sample_pace: tuple[float, int, float] = (1.0, 20, 0.015)
    year_paces: tuple[tuple[float, int, float], ...] = ((0.15, 8, 0.5), (0.05, 6, 0.2), (0.05, 10, 0.05))
    first_gap: float = 0.01
    first_tries: int = 3
    first_nodes: int = 20
    proposals: int = 3
    repairs: int = 3
    proposal_nodes: int = 300
    proposal_gap: float = 0.03
    cut_error: float = 0.1
    least_gain: float = 0.02
    last_gain: float = 0.05
    neighbour_rounds: int = 2
    tidiness: tuple[float, ...] = (0.4, 0.2, 0.1)
    overshoot: float = 1.5
    proof_nodes: int = 1500
    more_nodes: int = 4
    nearly_proven: float = 0.5
    partial_nodes: int = 100
    proof_points: int = 6
    lazy_cuts: int = 20
    whole_every: int = 4
    partial_relaxations: int = 4
    enumerated: int = 4
    loss_to_polish: tuple[float, ...] = (10.0, 5.0, 1.0, 0.3)
    polished_to: float = 0.2
    dear_loss: float = 0.01
    most_rounds: int = 100
    patience: int = 3
    least_progress: float = 0.9

    # Switches, for the benchmark
    warm_start: bool = True
    repricing_first: bool = True
    plain_first: bool = True
    sparsity: bool = True
    neighbours: bool = True
    tight_orders: bool = True
    polish: bool = True
    peak_periods: bool = True
    store_paths: bool = True
    kept_commitment: bool = True


TUNING = Tuning()
Value = TypeVar("Value")


def by_round(values: tuple[Value, ...], number: int) -> Value:
    """The last holds for all later rounds."""
    return values[min(number, len(values) - 1)]

"""The numbers that steer the search. They change how long it takes, and never what is true of its answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pace:
    """Of a descent: the trust region's first radius, as a share of each size; the most rounds; and the
    share of the allowed gap at which it ends, and above which its probes are rough."""

    radius: float
    rounds: int
    tolerance: float
    rough_above: float = float("inf")


@dataclass(frozen=True)
class Tuning:
    sketch: Pace = Pace(0.4, 20, 1.0, 0.0)
    """A sample's year is solved in milliseconds, so steps are long."""
    first: Pace = Pace(0.1, 20, 0.6, 6.0)
    """Just enough of the whole year for a first plan. Sizes within a tenth cost a fifth of the pivots."""
    later: Pace = Pace(0.04, 8, 0.25)
    width: float = 1.0
    """A trust region's radius over the root of the relative gap: the cuts' error goes with the distance squared."""
    splices: int = 3
    """Rounds of spliced cuts before a year is solved, while they still tell something."""
    rounds: int = 4
    """Of a whole-unit master in one pass. Each is followed by cuts around its answer, until one holds."""
    around_proposal: tuple[float, float] = (0.05, 0.15)
    """A proposal's trust region, and the share of their cost that sizes outside it pay: whole units must leave it."""
    years_a_round: int = 2
    """A solved year also teaches its neighbours, so many small rounds beat a few large ones."""
    proposals: int = 4
    """A proposal is tried on a few years, and made again if it disappoints, before all years are scheduled."""
    tidiness: tuple[float, ...] = (0.6, 0.3, 0.1)
    """Shares of the allowed gap that a plan may cost more for being tidy, tried in turn."""
    first_years: float = 0.4
    """The share of the years that is scheduled first, where a cap may be broken."""
    few_years: int = 6
    gathering: tuple[float, ...] = (1.0, 2.5)
    """The tidiness of the rivals of a plan that buys in more than `few_years`, and in over a third of all years."""
    nodes: int = 200
    """For a proposal. They double with each pass."""
    bound_nodes: int = 600
    """For a bound, at first."""
    prospect: float = 0.2
    """Three times the nodes raise a bound by about this share of what whole units have added to it."""
    outline_every: int = 4
    """An outline is whole in one year of so many."""
    few_offers: int = 60
    """Up to here the master is solved with every purchase whole, and learns from real schedules."""
    window_hours: tuple[int, ...] = (24, 48, 96, 168)
    """Of the dispatch MILPs, each time that a plan's schedules are polished."""
    loss_to_polish: tuple[float, ...] = (10.0, 5.0, 1.0, 0.3)
    """By pass, how many times the gap's excess the schedules' loss must be. Polishing wins a quarter of it, slowly."""
    easy_gain: float = 0.12
    """The share of a year's loss that its first twenty or so windows win."""
    patience: int = 3
    """Passes in a row that change nothing, after which the search has stalled."""


TUNING = Tuning()

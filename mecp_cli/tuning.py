"""The numbers that steer the search. They change how long it takes, and never what is true of its answer."""

from dataclasses import dataclass
from typing import TypeVar


@dataclass
class Tuning:
    # A year's LP
    year_tolerance: float = 0.03
    """The share of the target gap that is not worth the work to save in one step of a year's schedule."""
    rows_a_window: int = 6000
    """Larger windows make each pivot dearer, and smaller ones lose more of the bound at their joints."""
    days_a_window: int = 30
    """The most, however few the rows."""
    loaded_columns: int = 600_000
    """The windows of a larger LP are loaded again for each solve. In the solver a column takes most of a kilobyte."""
    seasonal_hours: float = 48.0
    """A store that holds more hours of its node's peak carries energy between windows, so the year is solved whole."""
    cap_rounds: int = 30
    """The most prices that are tried on a cap for a schedule."""

    # Unit commitment
    segment_hours: int = 168
    """The dynamic program runs on all segments of a year at once, which is what makes it quick."""
    levels: int = 11
    """The points of its grid over a store's level."""
    swing: float = 4.0
    """How far it may take a store from its level in the LP, in hours of the largest unit."""
    forcing: float = 0.02
    """Times the usual price: what it adds for each kWh by which a unit is forced from its output in the LP."""
    years_a_chain: int = 8
    """The most years that keep one year's on/off decisions."""
    stale: float = 1.3
    """Kept decisions are made afresh once they lose so many times what they did when new."""
    milp_hours: tuple[int, ...] = (24, 48, 96, 168)
    """The windows of the dispatch MILP, each time that a year is polished."""
    milp_nodes: int = 50
    """For such a window."""

    # Cuts
    sample_days: int = 2
    """A month, for the warm start."""
    years_a_batch: int = 2
    """A solved year also teaches the others, so many small rounds beat a few large ones."""
    cut_tolerance: float = 0.15
    """The share of the target gap by which the search for a cap's price may leave a cut short."""
    joint_loss: float = 2.0
    """Times that: what the joints between windows may take from it."""
    vintages: int = 3
    """The most into which an asset's units are pooled by their wear, in the LP for a cut."""
    wear_spread: float = 0.01
    """A vintage is split only while its wear has a larger standard deviation."""
    kept_bases: int = 30
    """The latest solved years, from which others are repriced."""
    like_caps: int = 6
    """A cap's price is tried on the years up to so many from its own."""
    spliced_cuts: int = 24
    """The latest cuts of each year, from which new ones are spliced."""
    rays_a_year: int = 3
    """The most feasibility cuts from one solved year. An excerpt, which is quick, gives one more for each site."""

    # The master problem
    retirement_columns: int = 400
    """With more, the purchases of a variant are pooled for retiring. Each column slows every node of the proof."""

    # Communities
    joint_sites: int = 6
    joint_variants: int = 60
    """A community with more of both is planned in parts. Five sites with fifty variants take 4 GB as one model."""
    sites_a_part: int = 3

    # Futures
    for_the_mean: float = 0.2
    """The share of the time limit for the mean future, once it has a plan."""
    for_a_future_alone: float = 0.5
    """The share of a future's first visit that is kept for its own plan."""
    gap_in_a_future: float = 0.6
    """Of the target gap, what a search in one future aims at. The rest is for its regret."""
    probe_error: float = 0.25
    """Of the target gap: how far the cuts may lie below the cost after another future's first step."""
    step_gain: float = 0.2
    """Of the target gap: what another first step must promise once the plan is proven."""

    # The first plan
    sample_pace: tuple[float, int, float] = (1.0, 20, 0.015)
    """The loop on the sample of days: its trust region, most rounds, and gap."""
    first_tries: int = 10
    """The most plans that are proposed from the sample alone, without stores and then with them."""
    first_margin: float = 0.1
    """The share by which they keep clear of the feasibility cuts. It doubles with each that fails."""
    first_nodes: int = 20
    """For the master problem that proposes one."""

    # Sizing. A tuple has one value for each round of the search.
    year_paces: tuple[tuple[float, int, float], ...] = ((0.15, 6, 0.5), (0.1, 4, 0.2), (0.05, 10, 0.05))
    """The loop on whole years: its trust region, most rounds, and share of the target gap."""
    first_descents: int = 3
    far_gap: float = 0.1
    """The first round's loop runs up to so many times, while its own gap is above this."""
    first_gap: float = 0.01
    """The first round aims no closer, so that a tight target does not delay a good plan.

    No wider target allows more for tidiness.
    """

    # Choosing a plan. Gaps, gains and errors are shares of the money that the target gap allows.
    proposal_radii: tuple[float, float] = (0.15, 0.6)
    """The trust region around the optimum in fractions, for each proposal that is made before a plan is scheduled."""
    proposal_nodes: int = 300
    """For the master problem in the first round. Each round doubles them."""
    proposal_gap: float = 0.03
    """Where that problem stops."""
    trials: int = 8
    """The most plans near a proposal that are tried on a few years."""
    trial_years: int = 24
    """They end once so many years have been solved for them, which is about what a plan's schedules take."""
    dear_mending: float = 0.5
    """A proposal that fails is made again if its neighbours mend it only at a higher cost."""
    misses: int = 2
    """The trials end after so many in a row that save too little."""
    easy_bound: float = 0.25
    """What a few more cuts and whole units are expected to add to the first bound."""
    small_loss: float = 0.4
    """What a plan's on/off decisions are expected to cost."""
    cut_error: float = 0.1
    """How far the cuts may lie below the cost of a plan that is tried."""
    caution: float = 0.5
    """The share of their likely error that is added to the cuts, when a neighbour is chosen."""
    repair_margins: tuple[float, ...] = (0.0, 0.004, 0.012, 0.04)
    """For each plan that a round chooses until one works: the share by which it keeps clear of the feasibility cuts."""
    overshoot: float = 1.5
    """Each scheduled plan makes the next repair ask for so many times more, lest it end at the same edge."""
    least_gain: float = 0.03
    """A plan that promises less is not worth its schedules."""
    last_gain: float = 0.1
    """The same once the bound is high enough for the plan."""
    tidiness: tuple[float, ...] = (0.4, 0.2, 0.1)
    """What a plan may cost more for having fewer purchases."""

    # The proof
    proof_nodes: int = 400
    """For the master problem in whole units, in the first round."""
    unproven: float = 0.3
    """The loop goes on first, if its own gap is more than this share of what the bound lacks."""
    more_nodes: int = 20
    """Each later try has so many times more."""
    nearly_proven: float = 0.7
    """A try that leaves less than this share of the bound that it lacked is repeated at once."""
    small_unit: tuple[float, ...] = (0.3, 0.3, 0.1, 0.0)
    """A variant whose unit costs less than this is left in fractions. Branching on it gains next to nothing."""
    hull_rounds: int = 12
    """The most rounds of Lagrangian cuts before that problem."""
    hull_gain: float = 0.18
    """They end when one makes up less than this share of what the bound lacks."""
    explorations: int = 8
    """Before each round, the most batches of years whose own best plants are solved for cuts."""
    hull_error: float = 0.25
    """They end when the cuts flatter those plants by less than this share of what the bound lacks."""
    hull_nodes: int = 1000
    """For a year's own MILP."""
    proof_points: int = 6
    """The latest of its answers, near which the proof takes its cuts."""
    lazy_cuts: int = 20
    """The cuts that it starts with, for each subproblem and point."""
    enumerated: int = 4
    """The most tries at the proof in the first round. Each round adds as many."""

    # Polishing, and giving up
    polished_to: float = 0.2
    """The share of the target gap at which the polishing of a year ends."""
    dear_loss: float = 0.01
    """On/off decisions that cost more than this share of a year are made again with care."""
    most_rounds: int = 100
    """Tests lower it."""
    patience: int = 3
    """The search ends if so many rounds leave more than `least_progress` of the gap."""
    least_progress: float = 0.9

    # Switches, for measuring what a heuristic is worth
    warm_start: bool = True
    plain_first: bool = True
    sparsity: bool = True
    neighbours: bool = True
    hull_cuts: bool = True
    peak_periods: bool = True
    store_paths: bool = True
    kept_commitment: bool = True
    cap_forecast: bool = True


TUNING = Tuning()
Value = TypeVar("Value")


def by_round(values: tuple[Value, ...], number: int) -> Value:
    """The last holds for all later rounds."""
    return values[min(number, len(values) - 1)]

"""What a plan costs and leaves unserved on all 8,760 hours, whichever method made it."""

from mecp_cli.plan.outcome import Replay, Solution


def full_year(solution: Solution) -> Replay | None:
    """A plan made on the whole year is its own replay. None where one made on weeks was interrupted before its own."""
    shortfalls = solution.flaws.shortfalls if solution.flaws else ()
    return Replay(solution.present_cost, solution.years, shortfalls, ()) if solution.on_whole_year else solution.replay

"""A plan for several futures as a board thinks of it: what is done in any case, and what in each future."""

from collections.abc import Hashable

from mecp_cli.results.board.steps import Lot, lots_of
from mecp_cli.results.prospect import Prospect
from mecp_cli.results.scenario import Scenario


def split_lots(prospect: Prospect, *, by_site: bool = False) -> tuple[list[Lot], dict[Scenario, list[Lot]]]:
    """Those that all futures have before they branch, as the likeliest has them; and each future's others."""
    lots = {each: lots_of(each.case, each.solution.plan, by_site=by_site) for each in prospect.scenarios}
    branching = prospect.case.settings.branching_year
    shared = set.intersection(*({_likeness(lot) for lot in own if lot.installed < branching} for own in lots.values()))
    return (
        [lot for lot in lots[prospect.likeliest] if _likeness(lot) in shared],
        {scenario: [lot for lot in own if _likeness(lot) not in shared] for scenario, own in lots.items()},
    )


def _likeness(lot: Lot) -> Hashable:
    names = frozenset(priced.line.variant.name for priced in lot.lines)
    return lot.installed, names, sum(priced.line.units for priced in lot.lines)

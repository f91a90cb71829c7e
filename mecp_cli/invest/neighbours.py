"""What a consultant would try by hand: one purchase added, dropped, resized, moved or exchanged, units retired sooner
or later, or a connection ended.
"""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse as sp

from mecp_cli.benders.master import Master
from mecp_cli.case.inputs import Array
from mecp_cli.invest.choices import Choices
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.offers import Offers
from mecp_cli.invest.sparsity import Penalty
from mecp_cli.solvers.program import Index

Move = dict[int, float]
"""The change of each choice."""

MOST_STEPS = 12
"""From neighbour to neighbour, before the cuts are checked."""
_SCREENING_CUTS = 6
"""Of each subproblem. Moves are ranked by these first, and only the most promising are valued by all."""
_CLOSE_LOOKS = 80


def best_neighbour(
    investment: Investment, master: Master, units: Array, penalty: Penalty, gain: float, doubt: Callable[[Array], float]
) -> Array | None:
    """The one that is cheapest by the cuts, the penalty and its `doubt`, if it saves more than `gain`.

    One that only buys less may save any amount, and is not doubted.
    """
    offers = investment.offers
    bought = investment.choices.bought
    moves = _as_matrix(list(_moves(investment.choices, units)), len(units))
    is_held = (investment.program.lower == investment.program.upper)[: len(units)]
    moves = moves[moves[:, is_held].getnnz(axis=1) == 0]
    plans = (sp.csr_matrix(np.ones((moves.shape[0], 1))) @ sp.csr_matrix(units) + moves).tocsr()
    x = investment.point(units)
    steps = (investment.follows @ moves.T).tocsc()
    charges = penalty.of(investment.choices, plans) + (plans[:, bought] > 0.5) @ offers.order_cost
    charges -= (units[bought] > 0.5) @ offers.order_cost
    buys_less = ((moves > 0).getnnz(axis=1) == 0) & (moves[:, bought].getnnz(axis=1) > 0)
    charges[buys_less] += doubt(units) - gain
    at_least = master.with_only(master.strongest(x, _SCREENING_CUTS)).values_around(x, steps) + charges
    to_beat = master.value(x) + penalty.of_plan(investment.choices, units) + doubt(units) - gain
    to_beat += investment.unseen_cost(units)
    at_least[~investment.may_keep_rules(x, steps)] = np.inf
    promising = np.argsort(at_least, kind="stable")[:_CLOSE_LOOKS]
    promising = promising[at_least[promising] < to_beat]
    values = master.values_around(x, steps[:, promising]) + charges[promising]
    best = None
    for value, k in sorted(zip(values.tolist(), promising.tolist(), strict=True)):
        if not value < to_beat:
            break
        plan = plans[k].toarray()[0]
        if investment.keeps_rules(plan):
            value += investment.unseen_cost(plan) + (0.0 if buys_less[k] else doubt(plan))
            if value < to_beat:
                best = plan
                to_beat = value
    return best


def local_optimum(investment: Investment, master: Master, units: Array) -> Array:
    """By the cuts alone, in a limited number of steps."""
    for _ in range(MOST_STEPS):
        better = best_neighbour(investment, master, units, Penalty(0.0, 0.0, 0.0), 0.0, lambda _: 0.0)
        if better is None:
            break
        units = better
    return units


def _moves(choices: Choices, units: Array) -> Iterator[Move]:
    """A purchase whose units retire early is also changed with that undone."""
    retirements = choices.retirements
    places = np.arange(len(units))
    undone: dict[int, Move] = {}
    for cohort, span in retirements.spans.items():
        own = places[choices.retired][span]
        if units[own].any():
            undone |= dict.fromkeys(cohort.offers.tolist(), {k: -units[k] for k in own.tolist() if units[k]})
    for move in _purchases(choices.offers, units[choices.bought]):
        yield move
        yield from (move | undone[j] for j in undone.keys() & move.keys() if move[j] < 0)
    possible = retirements.possible(units[choices.bought])
    for span in retirements.spans.values():
        yield from _endings(places[choices.retired][span], units, possible[span])
    columns = places[choices.unconnected].reshape(choices.connections.most.shape)
    for (waiting, ended), most in zip(columns, choices.connections.most, strict=True):
        yield from _endings(waiting[::-1], units, most[0, ::-1])
        yield from _endings(ended, units, most[1])


def _endings(places: Index, units: Array, most: Array) -> Iterator[Move]:
    """For a count that rises over the years: one or all more from some year on, and one or all fewer until then."""
    counts = units[places]
    steps = []
    for k in np.flatnonzero(most):
        is_later = np.arange(len(places)) >= k
        room = (most - counts) * is_later * np.logical_and.accumulate(~is_later | (most > 0))
        steps += [room, np.minimum(room, 1.0), np.minimum(room, room[k])]
        fewer = counts * (np.arange(len(places)) <= k)
        steps += [-fewer, -np.minimum(fewer, 1.0)]
    for step in {each.tobytes(): each for each in steps if each.any()}.values():
        yield dict(zip(places[step != 0].tolist(), step[step != 0].tolist(), strict=True))


def _purchases(offers: Offers, units: Array) -> Iterator[Move]:
    lines = np.flatnonzero(units).tolist()
    largest = (units * offers.size).max(initial=0.0)
    for j in range(len(offers)):
        steps = _doublings(max(units[j], largest / offers.size[j] if offers.order_price[j] else 1.0))
        yield from ({j: step} for step in steps if units[j] + step <= offers.most[j])
    for j in lines:
        yield from ({j: -step} for step in _doublings(units[j]))
        same = offers.variant == offers.variant[j]
        for other in np.flatnonzero(same & (offers.y != offers.y[j])).tolist():
            yield from ({j: -step, other: step} for step in {1.0, units[j]})
        is_open = np.isin(offers.y, offers.y[lines])
        for other in np.flatnonzero(~same & is_open & (offers.family == offers.family[j])).tolist():
            for step in {1.0, units[j]}:
                equal = step * offers.size[j] / offers.size[other]
                yield from ({j: -step, other: count} for count in {np.floor(equal), np.ceil(equal)} if count)
    yield from _shifts(offers, units, lines)


def _shifts(offers: Offers, units: Array, lines: list[int]) -> Iterator[Move]:
    """All purchases of one year, or a line with its later ones, a year earlier or later."""
    groups = [[j for j in lines if offers.y[j] == y] for y in set(offers.y[lines].tolist())]
    groups += [[k for k in lines if k >= j and offers.variant[k] == offers.variant[j]] for j in lines]
    for group in groups:
        for step in (-1, 1):
            if all(0 <= j + step < len(offers) and offers.variant[j + step] == offers.variant[j] for j in group):
                move = {j: -units[j] for j in group}
                for j in group:
                    move[j + step] = move.get(j + step, 0.0) + units[j]
                yield move


def _doublings(most: float) -> set[float]:
    """1, 2, 4 and so on, and `most` itself."""
    return {*(2.0 ** np.arange(np.log2(max(most, 1.0)))).tolist(), float(np.ceil(most))}


def _as_matrix(moves: list[Move], width: int) -> sp.csr_matrix:
    starts = np.cumsum([0, *map(len, moves)])
    columns = np.array([j for move in moves for j in move], np.intp)
    return sp.csr_matrix(([step for move in moves for step in move.values()], columns, starts), (len(moves), width))

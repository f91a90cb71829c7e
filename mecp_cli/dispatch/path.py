"""The cheapest sequence of patterns of on/off decisions, by dynamic programming over a store's level.

The state is how far the level lies from that of the LP, and the pattern of the hour before. Values are worked out
backwards on a grid. The path then goes forwards with exact levels, so that the LP can follow it.
"""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.solvers.program import Index


@dataclass(frozen=True, eq=False)
class Choices:
    """In an hour, a pattern can move the state by any amount between its `moves`, at a cost between their `costs`.

    Both are [hour, pattern, corner], with the moves in rising order. `changes` is [hour, pattern before, pattern], or
    None if a change costs nothing. By hour, the state must end between `lowest` and `highest`, or pay `dearest` a kWh.
    A segment that ends in an hour pays `stiffness` a kWh of its state, and is paid its `worth`.
    """

    moves: Array
    costs: Array
    changes: Array | None
    lowest: Array
    highest: Array
    worth: Array
    keeps: float
    stiffness: float
    dearest: float


def cheapest_path(choices: Choices, segments: list[Index], levels: int) -> tuple[Index, Array]:
    """By hour, the pattern and the move. The segments are runs of hours, each of which starts from the state 0."""
    length = max(map(len, segments))
    hours = np.array([np.r_[np.full(length - len(each), each[0]), each] for each in segments]).T
    begun = np.arange(length)[:, None] >= [length - len(each) for each in segments]
    shares = np.linspace(0.0, 1.0, levels)

    def grid(t: int) -> Array:
        lowest = choices.lowest[hours[t], None]
        return np.asarray(lowest + shares * (choices.highest[hours[t], None] - lowest))

    last = grid(length - 1)
    values = [(choices.stiffness * np.abs(last) - choices.worth[hours[-1], None] * last)[:, None]]
    for t in range(length - 1, 0, -1):
        by_pattern = _totals(choices, hours[t], grid(t - 1), values[-1])[0].min(axis=0)
        if choices.changes is None:
            values.append(by_pattern.min(axis=1, keepdims=True))
        else:
            values.append((choices.changes[hours[t], :, :, None] + by_pattern[:, None]).min(axis=2))

    patterns = np.zeros(len(choices.moves), np.intp)
    moves = np.zeros(len(choices.moves))
    each = np.arange(len(segments))
    state = np.zeros(len(segments))
    pattern = np.zeros(len(segments), np.intp)
    for t, value in enumerate(reversed(values)):
        totals, reached = (part[..., 0] for part in _totals(choices, hours[t], state[:, None], value))
        if choices.changes is not None and t:
            totals = totals + choices.changes[hours[t], pattern] * begun[t - 1, :, None]
        pattern = totals.min(axis=0).argmin(axis=1)
        after = reached[totals[:, each, pattern].argmin(axis=0), each, pattern]
        patterns[hours[t]] = pattern
        moves[hours[t]] = after - choices.keeps * state
        state = after * begun[t]
    return patterns, moves


def _totals(choices: Choices, hours: Index, states: Array, values: Array) -> tuple[Array, Array]:
    """[candidate, segment, pattern, state]: the cost from here to the segment's end, and the state after this hour.

    The candidates are a pattern's corners, and the two moves that empty and fill the store.
    """
    moves = choices.moves[hours].transpose(2, 0, 1)[..., None]
    costs = choices.costs[hours].transpose(2, 0, 1)[..., None]
    lowest = choices.lowest[hours, None, None]
    highest = choices.highest[hours, None, None]
    kept = choices.keeps * states[:, None]

    to_ends = np.minimum(np.maximum(np.array([lowest, highest]) - kept, moves[0]), moves[-1])
    widths = moves[1:] - moves[:-1]
    slopes = (costs[1:] - costs[:-1]) / np.maximum(widths, 1e-9)
    at_ends = costs[0] + (slopes * np.minimum(np.maximum(to_ends[:, None] - moves[:-1], 0.0), widths)).sum(axis=1)

    wanted = np.concatenate([kept + moves, kept + to_ends])
    reached = np.minimum(np.maximum(wanted, lowest), highest)
    totals = choices.dearest * np.abs(wanted - reached)
    totals[:-2] += costs
    totals[-2:] += at_ends

    segments, patterns, levels = values.shape
    place = (reached - lowest) * ((levels - 1) / np.maximum(highest - lowest, 1e-9))
    below = place.astype(np.intp)
    place -= below
    below += levels * np.arange(segments * patterns).reshape(segments, patterns, 1)
    flat = values.ravel()
    return totals + flat[below] + place * np.append(np.diff(flat), 0.0)[below], reached

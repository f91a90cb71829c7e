"""The investment model in whole units, and what it can learn only from whole plans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.master import Master, Selection, merged
from mecp_cli.models.milp import Answer, Effort, solve_milp
from mecp_cli.models.program import Builder, Mask, Program
from mecp_cli.models.purchases import Purchases


@dataclass(frozen=True, eq=False)
class Lesson:
    """With these units (by offer), year `y` costs at least `cost` to run; infinite if it cannot be run at all.

    An idle unit does no harm, so the same holds for every plant that has nothing more. This brings in what the
    relaxed weeks cannot see: minimum loads, one mode an hour, and never buying and selling at once.
    """

    y: int
    units: Array
    cost: float


def with_lessons(master: Master, base: Program, lessons: Sequence[Lesson]) -> Program:
    """year's cost >= lesson's cost − enough × (number of ways in which the plant has more)."""
    if not lessons:
        return base
    builder, purchases = Builder(base), master.purchases
    ceiling = purchases.ceiling(master.case)
    ages = np.array([variant.degradation > 0 for variant, _ in purchases.offers])
    for lesson in lessons:
        alike: dict[tuple[str, int], list[int]] = {}
        for j in np.flatnonzero(purchases.serving(lesson.y)).tolist():
            alike.setdefault((purchases.variant[j], purchases.y[j] if ages[j] else 0), []).append(j)
        more = []
        for offers in alike.values():
            if count := lesson.units[offers].sum():
                more.append(builder.columns(1, upper=1.0, integer=True)[0])
                row = builder.rows(1, lower=0.0)
                builder.add(row, offers, 1.0)
                builder.add(row, more[-1], -(count + 1.0))
            else:
                more += offers
        if lesson.cost == np.inf:
            builder.add(builder.rows(1, lower=1.0), more, 1.0)
            continue
        row, columns = builder.rows(1, lower=lesson.cost), master.year_columns[lesson.y]
        builder.add(row, columns, master.base.cost[columns] / master.discount[lesson.y])
        builder.add(row, more, max(lesson.cost - _least_year_cost(master, lesson.y, ceiling), 0.0))
    return builder.build()


def _least_year_cost(master: Master, y: int, ceiling: Array) -> float:
    """For any plant, by each week's first cut."""
    cuts, weeks = master.pool[y], len(master.weeks)
    return float(master.weights @ (cuts.constant[:weeks] - cuts.earnings[:weeks] @ master.sizes(ceiling, y)))


def with_whole_fleet(purchases: Purchases, base: Program, variants: Sequence[str]) -> Program:
    """A relaxation in which only the numbers in service of some variants are whole.

    Branching on these closes the gap far sooner than branching on purchases, which just move to the next year.
    """
    builder = Builder(replace(base, integer=base.integer & (np.arange(len(base.cost)) >= len(purchases))))
    for variant in variants:
        for y in range(purchases.settings.years):
            row = builder.rows(1, 0.0, 0.0)
            builder.add(row, np.flatnonzero((purchases.variant == variant) & purchases.serving(y)), 1.0)
            builder.add(row, builder.columns(1, integer=True), -1.0)
    return builder.build()


def solve_whole(
    master: Master,
    base: Program,
    offers: Mask,
    selection: Selection,
    effort: Effort,
    hint: Array | None = None,
    passes: int = 3,
) -> Answer:
    """Solve over some offers, adding cuts from the pool while the answer breaks them. Costs include the offset.

    `hint` gives the units by offer of a plan to start from.
    """
    width, bound = len(base.cost), -np.inf
    columns = np.flatnonzero(np.concatenate([offers, np.ones(width - len(offers), bool)]))
    for _ in range(passes):
        program = base.with_rows(*master.cut_rows(selection, width)).only(columns)
        answer = solve_milp(program, effort, None if hint is None else _completed(program, hint[offers], effort))
        bound = max(bound, answer.bound)
        if answer.x is None:
            return Answer(None, np.inf, bound + master.offset)
        x = np.zeros(width)
        x[columns] = answer.x
        more, missing = master.broken(x, selection)
        if missing <= effort.gap:
            break
        selection = merged(merged(selection, more), master.near([x], 1))
        hint = x[: len(offers)] if missing < np.inf else hint
    return Answer(x, answer.cost + master.offset, bound + master.offset)


def _completed(program: Program, units: Array, effort: Effort) -> Array | None:
    """The best values of the other columns for these units."""
    builder = Builder(program)
    builder.add(builder.rows(len(units), units, units), np.arange(len(units)), 1.0)
    return solve_milp(builder.build(), effort).x

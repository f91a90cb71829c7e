"""Finds the unit that a plan lacks where the relaxed weeks cannot see the need: a small boiler, a second heat pump."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.models.dispatch import Dispatch
from mecp_cli.models.purchases import Purchases
from mecp_cli.plan.plant import in_service
from mecp_cli.planning.evaluation import Evaluation, Job, run_job
from mecp_cli.planning.run import Run

_FEW_VARIANTS = 12


def missing_unit(
    run: Run, purchases: Purchases, evaluation: Evaluation, tried: Collection[str]
) -> dict[tuple[str, int], int]:
    """Try one more unit of each variant in the worst week. Returns the units to have in service by variant and year.

    For a plan that fails, the unit must lessen the failure. For one that works, it must save more than it costs.
    """
    losses = np.array([_loss(result, evaluation.works) for _, result in evaluation.parts])
    job, _ = evaluation.parts[int(losses.argmax())]
    case, y, units = evaluation.case, job.period.y, purchases.units(evaluation.plan)
    offers = _worth_trying(purchases, y, tried)
    plants = [in_service(case, purchases.plan(units + (np.arange(len(units)) == j)), y) for j in offers]
    quick = replace(job, effort=replace(job.effort, nodes=0))
    jobs: Sequence[Job] = [quick, *(replace(quick, plant=plant) for plant in plants)]
    before, *after = run.map(run_job, jobs, [len(job.period.weeks)] * len(jobs))

    by_year = np.bincount([part.period.y for part, _ in evaluation.parts], losses)
    years = np.flatnonzero(by_year > (0.3 * by_year.max() if evaluation.works else 0.0)).tolist()
    discount = running_factors(case.settings)
    best, best_gain = None, 0.0
    for j, result in zip(offers, after, strict=True):
        cured = 1.0 - _loss(result, evaluation.works) / max(_loss(before, evaluation.works), 1e-12)
        price = purchases.cost[j] / discount[purchases.y[j] :][: purchases.life[j]].sum() * discount[years].sum()
        gain = cured * (by_year * discount)[years].sum() - price if evaluation.works else cured**2 / (price + 1e-9)
        if cured > 1e-3 and gain > best_gain:
            best, best_gain = purchases.variant[j], gain
    if best is None:
        return {}
    own = purchases.variant == best
    return {
        (best, y): int(units[own & purchases.serving(y)].sum()) + 1 for y in years if (own & purchases.serving(y)).any()
    }


def _loss(result: Dispatch, works: bool) -> float:
    return max(result.cost - result.relaxed_cost, 0.0) if works else result.failure


def _worth_trying(purchases: Purchases, y: int, tried: Collection[str]) -> list[int]:
    """The newest offer of each variant; from a long catalogue, of each technology's smallest and largest."""
    newest = {
        purchases.variant[j]: j
        for j in np.flatnonzero(purchases.serving(y)).tolist()
        if purchases.variant[j] not in tried
    }
    offers = sorted(newest.values(), key=lambda j: purchases.size[j])
    if len(offers) <= _FEW_VARIANTS:
        return offers
    ends = ({purchases.technology[j]: j for j in order} for order in (offers, offers[::-1]))
    return sorted({j for end in ends for j in end.values()})

"""Which blocks of the year each representative week stands for, found by k-means."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array, Case
from mecp_cli.weeks.week import BLOCKS, HOURS_A_WEEK, Role, block_hours


@dataclass(frozen=True)
class Group:
    """Blocks that one week stands for. `block` is the member whose hours it takes; None for their centroid."""

    role: Role
    members: tuple[int, ...]
    block: int | None


Grouping = tuple[Group, ...]


def group_weeks(case: Case) -> Grouping:
    """The peak weeks, each alone, and the other blocks in at most `Representative weeks` clusters."""
    peaks = _peak_blocks(case) if case.settings.peak_weeks else []
    others = tuple(block for block in range(BLOCKS) if block not in peaks)
    alone = (Group("peak", (block,), block) for block in peaks)
    return (*_clusters(case, others, case.settings.representative_weeks), *alone)


def _peak_blocks(case: Case) -> list[int]:
    """The peak of each demand that cannot be bought, or whose highest purchase is limited or charged for."""
    blocks = set()
    for carrier in case.carriers:
        metered = carrier.monthly_peak_charge.any() or carrier.yearly_peak_charge.any()
        matters = carrier.price is None or metered or np.isfinite(carrier.import_limit_kw).any()
        if matters and carrier.demand_kw and carrier.demand_kw.series:
            demand = case.series[carrier.demand_kw.series]
            if any(demand[block_hours(block)].max() < demand.max() for block in range(BLOCKS)):
                blocks.add(min(int(demand.argmax()) // HOURS_A_WEEK, BLOCKS - 1))
    return sorted(blocks)


def _features(case: Case, blocks: tuple[int, ...]) -> Array:
    """A row a block: its hours of every series, each series scaled by its range."""
    columns = [np.zeros((BLOCKS, 1))]
    for name in sorted(case.series):
        values = case.series[name]
        if spread := np.ptp(values):
            columns.append(values[: BLOCKS * HOURS_A_WEEK].reshape(BLOCKS, HOURS_A_WEEK) / spread)
    return np.hstack(columns)[list(blocks)]


def _clusters(case: Case, blocks: tuple[int, ...], count: int) -> list[Group]:
    features = _features(case, blocks)
    distinct, labels = np.unique(features.round(9), axis=0, return_inverse=True)
    if count >= len(blocks) > 2:
        labels = np.arange(len(blocks))
    elif len(distinct) > count:
        labels = _k_means(features, count, case.settings.seed)
    members = sorted(tuple(np.array(blocks)[labels == label].tolist()) for label in np.unique(labels))
    return [_cluster(case, cluster) for cluster in members]


def _k_means(features: Array, count: int, seed: int) -> NDArray[np.intp]:
    # Imported here because only the paper's method clusters, and scikit-learn takes a second to load.
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # sums in a fixed order, so that a seed gives one answer
        return KMeans(count, n_init=20, random_state=seed % 2**32).fit_predict(features)


def _cluster(case: Case, members: tuple[int, ...]) -> Group:
    if case.settings.week_shape == "mean" and len(members) > 1:
        return Group("typical", members, None)
    features = _features(case, members)
    distance = np.linalg.norm(features - features.mean(axis=0), axis=1).round(9)
    return Group("typical", members, members[int(distance.argmin())])

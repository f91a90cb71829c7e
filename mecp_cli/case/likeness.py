"""Whether cases hold the same inputs."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Case


def may_buy_all_of(wider: Case, narrower: Case) -> bool:
    """Whether they differ at most in that `wider` may buy further technologies. Any plan of `narrower` is one of it."""
    names = {variant.name for variant in narrower.variants}
    alike = replace(
        wider,
        name=narrower.name,
        technologies=narrower.technologies,
        series=narrower.series,
        devices=tuple(device for device in wider.devices if device.name in names),
        stores=tuple(store for store in wider.stores if store.name in names),
        measures=tuple(measure for measure in wider.measures if measure.name in names),
    )
    shared = all(same(values, wider.series.get(name)) for name, values in narrower.series.items())
    return wider.technologies >= narrower.technologies and shared and same(alike, narrower)


def same(ours: object, theirs: object) -> bool:
    """Whether two cases, or parts of them, hold the same inputs."""
    if is_dataclass(ours):
        names = (field.name for field in fields(ours))
        return type(ours) is type(theirs) and all(same(getattr(ours, name), getattr(theirs, name)) for name in names)
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        return ours.keys() == theirs.keys() and all(same(ours[key], theirs[key]) for key in ours)
    if isinstance(ours, tuple) and isinstance(theirs, tuple):
        return len(ours) == len(theirs) and all(map(same, ours, theirs))
    if isinstance(ours, np.ndarray) or isinstance(theirs, np.ndarray):
        return np.array_equal(np.asarray(ours), np.asarray(theirs))
    return bool(ours == theirs)

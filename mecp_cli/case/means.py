"""The weighted mean of like things: inputs, totals or results."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

Thing = TypeVar("Thing")


def mean_of(things: Sequence[Thing], weights: Sequence[float]) -> Thing:
    """Part by part. What has no mean, such as a name, a whole number or an infinite limit, is that of the heaviest.

    Parts of a tuple that have names go by those.
    """
    first: Any = things[int(np.argmax(weights))]
    alike = [(each, weight) for each, weight in zip(things, weights, strict=True) if _is_like(each, first)]
    if all(each is first for each, _ in alike):
        return first
    others: Sequence[Any]
    others, weights = zip(*alike, strict=True)
    if is_dataclass(first) and not isinstance(first, type):
        parts = {each.name: [getattr(other, each.name) for other in others] for each in fields(first)}
        return replace(first, **{name: mean_of(own, weights) for name, own in parts.items()})  # type: ignore[return-value]
    if isinstance(first, Mapping):
        means: Any = {key: mean_of([other.get(key) for other in others], weights) for key in first}
        return means
    if isinstance(first, tuple | list):
        matched = [[_counterpart(part, k, other) for other in others] for k, part in enumerate(first)]
        return type(first)(mean_of(own, weights) for own in matched)  # type: ignore[return-value]
    if np.asarray(first).dtype != float:
        return first
    with np.errstate(invalid="ignore"):
        mean = first + np.average([other - first for other in others], axis=0, weights=weights)
    return np.where(np.isfinite(mean), mean, first)[()]


def _is_like(thing: Any, other: Any) -> bool:
    if isinstance(thing, float) and isinstance(other, float):
        return True
    if isinstance(thing, np.ndarray) and isinstance(other, np.ndarray):
        return thing.shape == other.shape
    labels = [getattr(each, "series", None) for each in (thing, other)]
    return type(thing) is type(other) and (labels[0] == labels[1] if any(map(_is_text, labels)) else True)


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _counterpart(part: object, place: int, others: Sequence[Any]) -> object:
    if hasattr(part, "name"):
        return next((each for each in others if each.name == part.name), None)
    return others[place] if place < len(others) else None

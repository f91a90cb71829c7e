"""Comparing what two workbooks give."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np


def leaves(thing, path=""):
    """Every number, name and array of a case, by its path. Names are folded, as a workbook may be in capitals."""
    if is_dataclass(thing):
        parts = {field.name: getattr(thing, field.name) for field in fields(thing) if field.name != "place"}
    elif isinstance(thing, Mapping):
        parts = {key.casefold(): value for key, value in thing.items()}
    elif isinstance(thing, tuple | frozenset):
        parts = dict(enumerate(sorted(thing, key=str.casefold) if isinstance(thing, frozenset) else thing))
    else:
        return {path: thing.casefold() if isinstance(thing, str) else thing}
    return {leaf: value for key, part in parts.items() for leaf, value in leaves(part, f"{path}/{key}").items()}


def in_effect(cases):
    """Their leaves, with each series' size moved to the rates that name it: a unit's factor may stand in either."""
    found = leaves(cases)
    sizes = {path: np.abs(values).max() for path, values in found.items() if path.split("/")[2] == "series"}
    for path, name in list(found.items()):
        if path.endswith("/series") and name:
            rate = path.removesuffix("series") + "by_year"
            found[rate] = found[rate] * sizes[f"/{path.split('/')[1]}/series/{name}"]
    return found | {path: found[path] / (size or 1.0) for path, size in sizes.items()}


def assert_same_cases(found, expected):
    found, expected = in_effect(found.cases), in_effect(expected.cases)
    assert found.keys() == expected.keys()
    for path, value in expected.items():
        if isinstance(value, float | np.ndarray):
            np.testing.assert_allclose(found[path], value, rtol=1e-9, err_msg=path)
        else:
            assert found[path] == value, path

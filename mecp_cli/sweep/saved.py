"""Finished runs on disk, so that a sweep can resume. Only JSON and arrays of numbers are ever loaded."""

import hashlib
import json
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from mecp_cli import __version__
from mecp_cli.case.inputs import Array, Case
from mecp_cli.files import write_whole
from mecp_cli.models.values import Values
from mecp_cli.plan.plant import Line
from mecp_cli.planning.warm import KeptValues, WarmStart
from mecp_cli.problems import InputError
from mecp_cli.results.json_result import Json
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.task import Base
from mecp_cli.weeks.grouping import Group

_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, RuntimeError, zipfile.BadZipFile, zlib.error)


def run_key(*parts: object) -> str:
    """A name for all that a run depends on."""
    return _digest([__version__, *parts])[:24]


class Saved:
    """One file a run. A file that is missing, damaged or made for another key counts as not there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"The folder {folder} cannot be made ({error.strerror}). Choose another -o.") from error

    def answer(self, key: str) -> Answer | None:
        try:
            return Answer(**_unsealed(key, (self.folder / f"{key}.json").read_bytes()))
        except _DAMAGE:
            return None

    def save_answer(self, key: str, answer: Answer) -> None:
        def write(scratch: Path) -> None:
            scratch.write_bytes(_sealed(key, asdict(answer)))

        if answer.is_final:
            write_whole(self.folder / f"{key}.json", write)

    def base(self, key: str, case: Case) -> Base | None:
        try:
            with (self.folder / f"{key}.npz").open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                return _base(case, _unsealed(key, arrays["about"].tobytes()), arrays["numbers"])
        except _DAMAGE:
            return None

    def save_base(self, key: str, base: Base) -> None:
        if base.answer.is_final:
            about, numbers = _flattened(base)
            text = np.frombuffer(_sealed(key, about), np.uint8)
            write_whole(self.folder / f"{key}.npz", lambda scratch: np.savez(scratch, about=text, numbers=numbers))


def _text(content: object) -> bytes:
    return json.dumps(content, default=lambda number: number.item()).encode()


def _digest(content: object) -> str:
    return hashlib.sha256(_text(content)).hexdigest()


def _sealed(key: str, content: Json) -> bytes:
    return _text({"seal": _digest([key, content]), "content": content})


def _unsealed(key: str, text: bytes) -> Json:
    found = json.loads(text)
    if found["seal"] != _digest([key, found["content"]]):
        raise ValueError("The file was changed.")
    return found["content"]


def _flattened(base: Base) -> tuple[Json, Array]:
    """The base as JSON, and all its hourly values end to end. Values that several years share are written once."""
    plan = base.plan and [[x.variant.name, x.installed, x.last_year, x.units, x.origin] for x in base.plan]
    about: Json = {"answer": asdict(base.answer), "plan": plan, "warm": None}
    if (warm := base.warm) is None:
        return about, np.zeros(0)
    distinct = {id(kept.values): kept.values for kept in warm.values}
    place = {identity: k for k, identity in enumerate(distinct)}
    about["warm"] = {
        "groups": [[group.role, group.members, group.block] for group in warm.grouping],
        "values": [[each.for_cost, each.co2, each.made.shape, list(each.stored)] for each in distinct.values()],
        "kept": [[kept.y, warm.grouping.index(kept.group), place[id(kept.values)]] for kept in warm.values],
    }
    arrays = [a for each in distinct.values() for a in (each.made, each.used, each.price_level, *each.stored.values())]
    return about, np.concatenate([np.zeros(0), *(array.ravel() for array in arrays)])


def _base(case: Case, about: Json, numbers: Array) -> Base:
    answer, variants = Answer(**about["answer"]), {variant.name: variant for variant in case.variants}
    if about["plan"] is None:
        return Base(case, answer)
    plan = tuple(Line(variants[name], *rest) for name, *rest in about["plan"])
    if (warm := about["warm"]) is None:
        return Base(case, answer, plan)
    grouping = tuple(Group(role, tuple(members), block) for role, members, block in warm["groups"])
    values = _values(warm["values"], numbers)
    kept = tuple(KeptValues(y, grouping[w], values[k]) for y, w, k in warm["kept"])
    return Base(case, answer, plan, WarmStart(grouping, plan, kept))


def _values(described: list[Any], numbers: Array) -> list[Values]:
    found = []
    for for_cost, co2, (carriers, hours), stores in described:
        sizes = [carriers * hours, carriers * hours, carriers, *[hours] * len(stores)]
        made, used, level, *stored, numbers = np.split(numbers, np.cumsum(sizes))
        by_store: dict[Any, Array] = dict(zip(map(tuple, stores), stored, strict=True))
        found.append(Values(for_cost, made.reshape(-1, hours), used.reshape(-1, hours), by_store, co2, level))
    return found

"""Finished runs on disk, so that a sweep can resume. Only JSON is ever loaded."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

from mecp_cli import __version__
from mecp_cli.case.inputs import Case, Connection
from mecp_cli.files import write_whole
from mecp_cli.plan.plant import Line, Plan
from mecp_cli.problems import InputError
from mecp_cli.results.json_result import Json
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.task import Base

_RULES = 3
"""Raise it when a default changes what a plan may do, or an answer's keys, so that earlier runs are solved again."""
_DAMAGE = (OSError, ValueError, LookupError, TypeError, RuntimeError)


def run_key(*parts: object) -> str:
    """A name for all that a run depends on."""
    return _digest([__version__, _RULES, *parts])[:24]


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
        if answer.is_final:
            self._write(key, asdict(answer))

    def base(self, key: str, case: Case) -> Base | None:
        try:
            found = _unsealed(key, (self.folder / f"{key}.json").read_bytes())
            return Base(case, Answer(**found["answer"]), found["plan"] and _plan(case, **found["plan"]))
        except _DAMAGE:
            return None

    def save_base(self, key: str, base: Base) -> None:
        if base.answer.is_final:
            self._write(key, {"answer": asdict(base.answer), "plan": base.plan and _plain(base.plan)})

    def _write(self, key: str, content: Json) -> None:
        write_whole(self.folder / f"{key}.json", lambda scratch: scratch.write_bytes(_sealed(key, content)))


def _plain(plan: Plan) -> Json:
    lines = [vars(line) | {"variant": line.variant.name} for line in plan]
    return {"lines": lines, "connections": list(map(asdict, plan.connections))}


def _plan(case: Case, lines: list[Json], connections: list[Json]) -> Plan:
    variants = {variant.name: variant for variant in case.variants}
    own: list[Json] = [line | {"variant": variants[line["variant"]]} for line in lines]
    return Plan(tuple(Line(**line) for line in own), tuple(Connection(**each) for each in connections))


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

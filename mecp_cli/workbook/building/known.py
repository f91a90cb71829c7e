"""The carriers, variants, sites and other names that a workbook has, and finding those that a cell names."""

from collections.abc import Iterable

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook.names import hint, split_names
from mecp_cli.workbook.records import Entry, Refusal, Tables, Unknowable
from mecp_cli.workbook.schema import (
    CARRIERS,
    DEVICES,
    FUTURES,
    MEASURES,
    MOST_VARIANTS,
    SCENARIOS,
    SITES,
    STORAGE,
    Field,
)

BASE_SCENARIO = "Base"
_MOST_TOLD = 5
_CATALOGUE = (DEVICES.name, STORAGE.name, MEASURES.name)
_HOMES = {
    "carrier": (CARRIERS.name,),
    "variant": _CATALOGUE,
    "technology": _CATALOGUE,
    "scenario": (SCENARIOS.name,),
    "future": (FUTURES.name,),
    "site": (SITES.name,),
    "member": (SITES.name,),
}


class Known:
    """`names` has the first spelling of every name, by kind and key."""

    def __init__(self, tables: Tables) -> None:
        self.unread = tables.unread
        self.names = {
            "carrier": _first_spellings(row.key for row in tables[CARRIERS]),
            "variant": _first_spellings(row.key for row in tables.plant),
            "technology": _first_spellings(row["Technology"] for row in tables.plant),
            "future": _first_spellings(row.key for row in tables[FUTURES]),
            "site": _first_spellings(row.key for row in tables[SITES]),
            "member": _first_spellings(row["Member"] for row in tables[SITES]),
            "scenario": _first_spellings([row.key for row in tables[SCENARIOS]] or [BASE_SCENARIO]),
        }
        self.stores = _first_spellings(row["Technology"] for row in tables[STORAGE])

    def one(self, kind: str, typed: str) -> str:
        """Raises Refusal."""
        name = self.names[kind].get(name_key(typed))
        if name is not None:
            return name
        if self.unread.intersection(_HOMES[kind]):
            raise Unknowable
        cure = hint(typed, self.names[kind].values(), f"A new one needs a row on {' or '.join(_HOMES[kind])}.")
        raise Refusal(f"{quoted(typed)} is not a {kind}. {cure}")

    def several(self, column: Field, entry: Entry) -> tuple[str, ...]:
        """Raises Refusal."""
        kind = column.names or ""
        known = self.names[kind]
        word = name_key(entry.value)
        if word in column.choices:
            if word in known and entry.given and len(known) > 1:
                raise Refusal(f"{quoted(entry.value)} is both a keyword and the name of a {kind}. Rename the {kind}.")
            return tuple(known.values()) if word == "all" else ()
        names = []
        refusals = []
        for typed in split_names(entry.value, known)[: 2 * MOST_VARIANTS] or [entry.value]:
            try:
                names.append(self.one(kind, typed))
            except Refusal as refusal:
                refusals.append(str(refusal))
            if len(refusals) == _MOST_TOLD:
                break
        if refusals:
            raise Refusal(" ".join(refusals))
        return tuple(dict.fromkeys(names))


def _first_spellings(names: Iterable[str | None]) -> dict[str, str]:
    first: dict[str, str] = {}
    for name in filter(None, names):
        first.setdefault(name_key(name), name)
    return first

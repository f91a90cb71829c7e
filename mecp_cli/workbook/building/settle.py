"""From entries as typed to entries that can be used: units converted, ranges held, names found."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mecp_cli.problems import Problem
from mecp_cli.series.cells import Percent, name_key, quoted
from mecp_cli.series.units import split_header
from mecp_cli.workbook import schema
from mecp_cli.workbook.checks.ranges import check_number
from mecp_cli.workbook.names import by_key, hint, nearest, split_names
from mecp_cli.workbook.parsing.conversions import scale
from mecp_cli.workbook.parsing.quantities import Quantity
from mecp_cli.workbook.parsing.trajectories import PER_CENT_CELLS
from mecp_cli.workbook.records import Entry, Findings, Refusal, Row, Source, Tables
from mecp_cli.workbook.schema import CARRIERS, DEVICES, PROFILES, STORAGE, TARIFFS, TRAJECTORIES, Field

BASE_SCENARIO = "Base"
_HOMES = {
    "carrier": (CARRIERS.name,),
    "variant": (DEVICES.name, STORAGE.name, schema.MEASURES.name),
    "technology": (DEVICES.name, STORAGE.name, schema.MEASURES.name),
    "scenario": (schema.SCENARIOS.name,),
}
_COUNTED_BY = {
    "Second input use": "Second input",
    **dict.fromkeys(("Efficiency", "Second efficiency", "Alternative efficiency"), "Input"),
}


class _Unknowable(Exception):
    """The entry depends on something that has already been refused."""


@dataclass
class Settler:
    """Settles rows of one version of the tables. `sources` go by `name_key`; `used` gathers those that rows name."""

    tables: Tables
    sources: Mapping[str, Source]
    findings: Findings
    used: set[str] = field(default_factory=set)

    def row(self, row: Row) -> Row:
        entries = dict(row.entries)
        for column, entry in row.items():
            if entry.faulty or entry.value is None or not (entry.given or column.kind in ("name", "names")):
                continue
            try:
                entries[column.header] = self._entry(row, column, entry)
            except (Refusal, _Unknowable) as refusal:
                if isinstance(refusal, Refusal):
                    self.findings.at(entry, str(refusal))
                entries[column.header] = replace(entry, value=None, faulty=True)
        return Row(row.sheet, row.number, entries)

    @cached_property
    def known(self) -> Mapping[str, Mapping[str, str]]:
        """The first spelling of every name, by kind and key."""
        names = {
            "carrier": [row["Carrier"] for row in self.tables[CARRIERS]],
            "variant": [row.key for row in self.tables.variants],
            "technology": [row["Technology"] for row in self.tables.variants],
            "scenario": [row["Scenario"] for row in self.tables[schema.SCENARIOS]] or [BASE_SCENARIO],
        }
        return {kind: _first_spellings(found) for kind, found in names.items()}

    @cached_property
    def _units(self) -> Mapping[str, str]:
        return {name_key(row["Carrier"] or ""): row["Unit"] or "kWh" for row in self.tables[CARRIERS]}

    def _entry(self, row: Row, column: Field, entry: Entry) -> Entry:
        if column.kind == "names":
            return replace(entry, value=self._names(column, entry))
        if isinstance(entry.value, Quantity) and not self._is_name(column, entry.value):
            return entry if row.sheet is TARIFFS and column.header == "Price" else self._quantity(row, column, entry)
        if column.names == "profile" or (column.is_numeric and isinstance(entry.value, str)):
            return entry if entry.value in column.choices else self._source(row, column, entry)
        if column.is_numeric:
            return self._number(row, column, entry)
        if column.names or column.header == "Technology":
            return replace(entry, value=self._name(column.names or "technology", entry.value))
        return entry

    def _name(self, kind: str, typed: str) -> str:
        known = self.known[kind]
        if name_key(typed) in known:
            return known[name_key(typed)]
        if self.tables.unread.intersection(_HOMES[kind]):
            raise _Unknowable
        cure = hint(typed, list(known.values()), f"A new one needs a row on {' or '.join(_HOMES[kind])}.")
        raise Refusal(f"{quoted(typed)} is not a {kind}. {cure}")

    def _names(self, column: Field, entry: Entry) -> tuple[str, ...]:
        kind, word = column.names or "", name_key(entry.value)
        known = self.known[kind]
        if word in column.choices:
            if word in known and entry.given and len(known) > 1:
                raise Refusal(f"{quoted(entry.value)} is both a keyword and the name of a {kind}. Rename the {kind}.")
            return tuple(known.values()) if word == "all" else ()
        names, refusals = [], []
        for typed in split_names(entry.value, known)[: 2 * schema.MOST_VARIANTS] or [entry.value]:
            try:
                names.append(self._name(kind, typed))
            except Refusal as refusal:
                refusals.append(str(refusal))
            if len(refusals) == 5:
                break
        if refusals:
            raise Refusal(" ".join(refusals))
        return tuple(dict.fromkeys(names))

    def counted_in(self, row: Row, column: Field) -> str:
        """The unit of the carrier that this input is a quantity of."""
        if row.sheet is schema.LIMITS:
            technology = name_key(row["Technology"] or "")
            stores = {name_key(store["Technology"] or "") for store in self.tables[STORAGE]}
            return "kWh" if technology in stores else "kW"
        header = _COUNTED_BY.get(column.header, "Output") if row.sheet is DEVICES else "Carrier"
        return self._units.get(name_key(row[header] or ""), "kWh") if header in row.entries else "kWh"

    def _scale(self, unit: str, row: Row, column: Field, *, exact: bool = False) -> float:
        return scale(unit, column, self.counted_in(row, column), self.tables.settings["Currency"], exact=exact)

    def _is_name(self, column: Field, typed: Quantity) -> bool:
        """A series' name wins over a number with a unit, and a near miss gets its hint."""
        if not (column.yearly or column.hourly):
            return False
        if name_key(typed) in self.sources or name_key(split_header(typed)[0]) in self.sources:
            return True
        return "/" not in typed.unit and nearest(typed, self.sources) is not None

    def _quantity(self, row: Row, column: Field, entry: Entry) -> Entry:
        """A cell's own unit wins over its header's."""
        typed, counted_in = entry.value, self.counted_in(row, column)
        factor = self._scale(typed.unit, row, column, exact=True)
        value = _product(typed.number, factor, entry.factor)
        check_number(column, value, factor != 1.0 or entry.factor != 1.0, counted_in, entry, self.findings)
        if factor != 1.0:
            unit = column.unit if "bought" in column.unit else re.sub(r"\bunits?\b", counted_in, column.unit)
            message = f"{quoted(typed)} was converted to {typed.number * factor:.6g} {unit}"
            self.findings.at(entry, f"{message.strip()}.", "note")
        return replace(entry, value=round(value) if column.kind == "whole" else value, factor=1.0)

    def _header_scale(self, row: Row, column: Field, entry: Entry) -> float:
        """What the unit above a cell does to it. A wrong unit is told once, at the header."""
        if entry.unit is None:
            return 1.0
        try:
            return self._scale(entry.unit.text, row, column)
        except Refusal as refusal:
            if entry.unit.cell or entry.sheet is None:
                self.findings.add(Problem("error", entry.sheet, entry.unit.cell, f"{column.header}: {refusal}"))
            raise _Unknowable from None

    def _is_converted(self, unit: str | None, row: Row, column: Field) -> bool:
        try:
            return unit is not None and self._scale(unit, row, column) != 1.0
        except Refusal:
            return False

    def _number(self, row: Row, column: Field, entry: Entry) -> Entry:
        if row.sheet is TARIFFS and column.header == "Price":
            return self._band_price(entry)
        factor, explicit = self._header_scale(row, column, entry), isinstance(entry.value, Percent)
        if entry.unit is None and entry.value and not explicit and self._is_converted(entry.column_unit, row, column):
            raise Refusal(
                f"That column is in {entry.column_unit}, so the unit of {entry.value:g} is unclear. "
                f"End the address with the unit: {entry.lead} ({entry.column_unit})."
            )
        if factor != 1.0 and not explicit and entry.unit and entry.unit.cell:
            message = f"{column.header} is given in {entry.unit.text}, and was converted (times {factor:.6g})."
            self.findings.add(Problem("note", entry.sheet, entry.unit.cell, message))
        value = _product(entry.value, 1.0 if explicit else factor, entry.factor)
        explicit = explicit or factor != 1.0 or entry.factor != 1.0
        check_number(column, value, explicit, self.counted_in(row, column), entry, self.findings)
        return replace(entry, value=round(value) if column.kind in ("whole", "hour") else value, factor=1.0)

    def _band_price(self, entry: Entry) -> Entry:
        """A tariff's unit is converted where the tariff is used, as only there is it known what it prices."""
        if entry.lead and entry.factor == 1.0 and name_key(entry.column_unit or "per unit") != "perunit":
            raise Refusal(f"That column is in {entry.column_unit}. Multiply the tariff, or name another one.")
        return entry

    def _source(self, row: Row, column: Field, entry: Entry) -> Entry:
        source = self._find_source(column, entry.value)
        self.used.add(name_key(source.name))
        self.findings.add(*source.problems)
        if source.values is None:
            raise _Unknowable
        if not source.values.size:
            raise Refusal(f"The trajectory {quoted(source.name)} has no value. Give it one for at least one year.")
        factor = self._source_scale(row, column, entry, source) * entry.factor
        self._check_source(row, column, entry, source, factor)
        return replace(entry, value=source.name, factor=factor)

    def _find_source(self, column: Field, typed: str) -> Source:
        sheets = [TRAJECTORIES.name] * column.yearly
        sheets += [PROFILES.name, TARIFFS.name] * (column.hourly or column.names == "profile")
        source = self.sources.get(name_key(typed)) or self.sources.get(name_key(split_header(typed)[0]))
        if source and source.sheet in sheets:
            return source
        if source:
            self.used.add(name_key(source.name))
            raise Refusal(f"{quoted(typed)} is on {source.sheet}, but {column.header} takes {column.takes}.")
        if self.tables.unread.intersection(sheets):
            raise _Unknowable
        names = [source.name for source in self.sources.values() if source.sheet in sheets]
        cure = hint(
            typed,
            names,
            "A number may be followed by its unit, and by nothing else." if column.is_numeric else "Add it there.",
        )
        what = "neither a number nor" if column.is_numeric else "not"
        raise Refusal(f"{column.header} is {quoted(typed)}, which is {what} a name on {' or '.join(sheets)}. {cure}")

    def _source_scale(self, row: Row, column: Field, entry: Entry, source: Source) -> float:
        if source.unit:
            try:
                return self._scale(source.unit, row, column, exact=source.unit_in_cells)
            except Refusal as refusal:
                raise Refusal(f"{quoted(source.name)} does not suit {column.header}. {refusal}") from None
        unit = entry.unit.text if entry.unit else entry.column_unit
        if self._header_scale(row, column, entry) != 1.0 or self._is_converted(unit, row, column):
            raise Refusal(
                f"This column is in {unit}, and {quoted(source.name)} on {source.sheet} has no unit. "
                f"End its header there with the unit of its values, such as ({unit})."
            )
        return 1.0

    def _check_source(self, row: Row, column: Field, entry: Entry, source: Source, factor: float) -> None:
        """The lowest and the highest value stand for all. A fault is told at its own cell unless a factor made it."""
        assert source.values is not None
        finite = np.isfinite(source.values)
        if not finite.all() and not column.is_cap:
            message = f"Only a cap or budget can be none, and {quoted(source.name)} is used as {column.header}."
            self.findings.at(source.place(int(finite.argmin())), f"{message} Type a number, or leave the cell blank.")
            raise _Unknowable
        explicit = factor != 1.0 or source.unit == PER_CENT_CELLS
        masked = np.where(finite, source.values, np.nan)
        for index in {int(np.nanargmin(masked)), int(np.nanargmax(masked))} if finite.any() else ():
            place = entry if entry.factor != 1.0 else replace(source.place(index), lead=source.name)
            value = float(source.values[index]) * factor
            try:
                check_number(column, value, explicit, self.counted_in(row, column), place, self.findings)
            except Refusal as refusal:
                self.findings.at(place, str(refusal))
                raise _Unknowable from None


def _first_spellings(names: list[str | None]) -> dict[str, str]:
    given = [name for name in names if name]
    return by_key(given) | by_key(reversed(given))


def _product(value: float, *factors: float) -> float:
    """Rounded to 15 figures where converted, so that 195 a MWh is the very number 0.195."""
    factor = math.prod(factors)
    return float(value) if factor == 1.0 else float(f"{value * factor:.15g}")

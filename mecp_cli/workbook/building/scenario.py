"""One scenario's view of the settled tables: the rows that hold in it, and what it can supply."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from mecp_cli.workbook.checks.rules import plan_years
from mecp_cli.workbook.records import Row, Source, Tables
from mecp_cli.workbook.schema import CARRIERS, DEVICES, EXISTING, LIMITS, MEASURES, OUTAGES, SCENARIOS, Sheet

_SHAPING = ("Variant", "Technology", "Input", "Output", "Second output", "Alternative output", "Second input")


@dataclass(frozen=True, eq=False)
class Scenario:
    """`sources` go by `name_key`, with the tariffs as this scenario has them."""

    name: str
    tables: Tables
    sources: Mapping[str, Source]

    @cached_property
    def row(self) -> Row | None:
        return next((row for row in self.tables[SCENARIOS] if row["Scenario"] == self.name), None)

    @cached_property
    def years(self) -> range:
        return plan_years(self.tables.settings) or range(1900, 2300)

    @cached_property
    def technologies(self) -> frozenset[str]:
        named = self.row["Technologies"] if self.row else [row["Technology"] for row in self.tables.variants]
        return frozenset(named or ())

    @cached_property
    def existing(self) -> tuple[Row, ...]:
        rows = (row for row in self.tables[EXISTING] if self.name in (row["Scenarios"] or ()))
        return tuple(row for row in rows if row["Units"] != 0 and (row["Installed"] or 0) <= self.years[-1])

    @cached_property
    def limits(self) -> tuple[Row, ...]:
        rows = (row for row in self.tables[LIMITS] if self.name in (row["Scenarios"] or ()))
        return tuple(row for row in rows if self._meets_plan(row["From"], row["To"]))

    @cached_property
    def outages(self) -> tuple[Row, ...]:
        return tuple(row for row in self.tables[OUTAGES] if self.name in (row["Scenarios"] or ()))

    @cached_property
    def variants(self) -> tuple[Row, ...]:
        """Those that it may buy or has."""
        owned = {row["Variant"] for row in self.existing}
        return tuple(row for row in self.tables.variants if row.key in owned or self._may_buy(row))

    def charges(self, sheet: Sheet, carrier: str) -> list[Row]:
        """One carrier's rows of `Peak charges` or `Price steps`."""
        return [row for row in self.tables[sheet] if row["Carrier"] == carrier]

    def may_leave_unserved(self, carrier: str) -> bool:
        return any(row["Carrier"] == carrier and row.has("Unserved cost") for row in self.tables[CARRIERS])

    def _may_buy(self, row: Row) -> bool:
        offered = (row.sheet is MEASURES or row["For sale"] is not False) and row["Technology"] in self.technologies
        return offered and self._meets_plan(row["Available from"], row["Available to"])

    def _meets_plan(self, first: int | None, last: int | None) -> bool:
        return (first is None or first <= self.years[-1]) and (last is None or last >= self.years[0])

    def supplied(self) -> set[str] | None:
        """The carriers that can be bought, or made from such. None where faulty cells leave that open."""
        if self._shape_is_in_doubt():
            return None
        connected = {row["Carrier"] for row in self.variants if row.sheet is MEASURES and row["Import limit"] != 0}
        priced = (row for row in self.tables[CARRIERS] if row.has("Price"))
        have = {row["Carrier"] for row in priced if row["Import limit"] != 0 or row["Carrier"] in connected}
        devices = [row for row in self.variants if row.sheet is DEVICES]
        while True:
            running = [row for row in devices if {row["Input"], row["Second input"]} - {None} <= have]
            made = {row[header] for row in running for header in ("Output", "Second output", "Alternative output")}
            if made - {None} <= have:
                return have
            have |= made - {None}

    def _shape_is_in_doubt(self) -> bool:
        return bool(
            self.tables.unread & {CARRIERS.name, DEVICES.name, MEASURES.name, EXISTING.name, SCENARIOS.name}
            or (self.row and not self.row.sound("Technologies"))
            or not all(row.sound(*_SHAPING) for row in self.tables[DEVICES])
            or not all(row.sound("Variant", "Scenarios") for row in self.tables[EXISTING])
        )

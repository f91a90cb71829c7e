"""One scenario's view of the settled tables: the rows that hold in it."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from mecp_cli.workbook.building.settle import Settler
from mecp_cli.workbook.checks.rules import plan_years
from mecp_cli.workbook.records import Row, Source, Tables
from mecp_cli.workbook.schema import EXISTING, LIMITS, LINKS, MEASURES, OUTAGES, SCENARIOS, Sheet


@dataclass(frozen=True, eq=False)
class Scenario:
    """`settled` has each of the `typed` rows as it stands in `tables`. `sources` go by `name_key`, with the tariffs as
    this scenario has them. `demand_factors` put each demand on the heating value of its carrier. `also` names
    variants of a kept plan. `demanded` are the keys of the carriers that any site of a community has a demand for.
    """

    name: str
    typed: Tables
    tables: Tables
    settled: Mapping[Row, Row]
    settler: Settler
    sources: Mapping[str, Source]
    demand_factors: Mapping[str, float]
    also: Set[str] = frozenset()
    site: str | None = None
    demanded: Set[str] = frozenset()
    columns: Sequence[Source] = ()

    @cached_property
    def row(self) -> Row | None:
        return next((row for row in self.tables[SCENARIOS] if row["Scenario"] == self.name), None)

    @cached_property
    def years(self) -> range:
        return plan_years(self.tables.settings) or range(1900, 2300)

    @cached_property
    def technologies(self) -> frozenset[str]:
        named = self.row["Technologies"] if self.row else [row["Technology"] for row in self.tables.plant]
        return frozenset(named or ())

    @cached_property
    def existing(self) -> tuple[Row, ...]:
        rows = self.own(EXISTING)
        return tuple(row for row in rows if row["Units"] != 0 and (row["Installed"] or 0) <= self.years[-1])

    @cached_property
    def limits(self) -> tuple[Row, ...]:
        return tuple(row for row in self.own(LIMITS) if self._meets_plan(row["From"], row["To"]))

    @cached_property
    def outages(self) -> tuple[Row, ...]:
        return self.own(OUTAGES)

    @cached_property
    def variants(self) -> tuple[Row, ...]:
        """Those that it may buy or has."""
        return self._held(self.tables.variants)

    @cached_property
    def links(self) -> tuple[Row, ...]:
        return self._held(self.tables[LINKS])

    def holds_at(self, row: Row, site: str) -> bool:
        """For a settled row of a community: whether it holds at this site on its own."""
        if row.sheet is EXISTING and any(link.key == row["Variant"] for link in self.tables[LINKS]):
            return False
        return site in row["Sites"] if row["Sites"] is not None else row.sheet not in (EXISTING, LIMITS)

    def charges(self, sheet: Sheet, carrier: str) -> list[Row]:
        """One carrier's rows of `Peak charges` or `Price steps`."""
        return [row for row in self.tables[sheet] if row["Carrier"] == carrier]

    def own(self, sheet: Sheet) -> tuple[Row, ...]:
        return tuple(row for row in self.tables[sheet] if self.name in (row["Scenarios"] or ()))

    def _held(self, rows: tuple[Row, ...]) -> tuple[Row, ...]:
        owned = {row["Variant"] for row in self.existing} | self.also
        return tuple(row for row in rows if row.key in owned or self._may_buy(row))

    def _may_buy(self, row: Row) -> bool:
        offered = (row.sheet is MEASURES or row["For sale"] is not False) and row["Technology"] in self.technologies
        return offered and self._meets_plan(row["Available from"], row["Available to"])

    def _meets_plan(self, first: int | None, last: int | None) -> bool:
        return (first is None or first <= self.years[-1]) and (last is None or last >= self.years[0])

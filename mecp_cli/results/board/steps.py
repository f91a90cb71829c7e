"""A plan as a buyer thinks of it: so much of each technology on each date."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import groupby

from mecp_cli.case.inputs import Case, Device, Store, Variant
from mecp_cli.case.members import member_of
from mecp_cli.plan.plant import Plan
from mecp_cli.results.energy import size_unit
from mecp_cli.results.ledger import PricedLine, priced_lines


@dataclass(frozen=True, eq=False)
class Lot:
    """The units of one technology and purpose that are installed in one year, and would wear out together.

    `last_year` is that of the last to retire.

    `renews` tells whether other units of that technology retired the year before.
    """

    technology: str
    installed: int
    last_year: int
    unit: str
    lines: tuple[PricedLine, ...]
    renews: bool

    @property
    def variant(self) -> Variant:
        """The one of which there is most."""
        return max(self.lines, key=lambda priced: priced.size).line.variant

    @property
    def size(self) -> float:
        return sum(priced.size for priced in self.lines)

    @property
    def investment(self) -> float:
        return sum(priced.investment for priced in self.lines)

    @property
    def is_bought(self) -> bool:
        return self.lines[0].line.origin != "existing"


@dataclass(frozen=True, eq=False)
class Step:
    """All that is bought in one year, the dearest first."""

    year: int
    lots: tuple[Lot, ...]

    @property
    def investment(self) -> float:
        return sum(lot.investment for lot in self.lots)


def lots_of(case: Case, plan: Plan, *, by_site: bool = False) -> list[Lot]:
    """Existing plant too, by year and then in catalogue order. Each measure is a lot of its own."""
    groups: dict[tuple[str, int, str, int, Hashable], list[PricedLine]] = {}
    for priced in priced_lines(case, plan):
        line = priced.line
        variant = line.variant
        purpose = _purpose(case, variant), (variant.sites, member_of(case, variant)) if by_site and case.sites else None
        key = variant.technology, line.installed, size_unit(case, variant), line.end_of_life, purpose
        groups.setdefault(key, []).append(priced)
    retired = {(line.variant.family, line.last_year) for line in plan}
    lots = []
    for (technology, installed, unit, *_), lines in groups.items():
        last_year = max(priced.line.last_year for priced in lines)
        renews = all((priced.line.variant.family, installed - 1) in retired for priced in lines)
        lots.append(Lot(technology, installed, last_year, unit, tuple(lines), renews))
    return lots


def _purpose(case: Case, variant: Variant) -> Hashable:
    if isinstance(variant, Device):
        flows = variant.input, variant.output, variant.second_output, variant.alternative_output
        return tuple(name and case.carrier(name).plain_name for name in flows)
    return case.carrier(variant.carrier).plain_name if isinstance(variant, Store) else variant.plain_name


def steps_of(case: Case, plan: Plan) -> list[Step]:
    return steps_from(lots_of(case, plan))


def steps_from(lots: Iterable[Lot]) -> list[Step]:
    by_year = groupby((lot for lot in lots if lot.is_bought), lambda lot: lot.installed)
    return [Step(year, tuple(sorted(lots, key=lambda lot: -lot.investment))) for year, lots in by_year]


def invested(steps: Iterable[Step]) -> float:
    return sum(step.investment for step in steps)

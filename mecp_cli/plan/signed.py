"""A plan from a report, as the given plant of a case with new inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mecp_cli.case.inputs import Case, Connection, Existing
from mecp_cli.plan.plant import Line, Plan, purchases


@dataclass(frozen=True, eq=False)
class Signed:
    """The `plan`, and the `case` that it was made for."""

    case: Case
    plan: Plan

    @property
    def variants(self) -> set[str]:
        return {line.variant.name for line in purchases(self.plan)}

    def given_to(self, case: Case) -> Case:
        """It keeps its existing plant, and chooses nothing. It must have the plan's `variants`."""
        return replace(
            case,
            existing=(*self._standing(case), *self._bought(case)),
            technologies=frozenset(),
            like_for_like=False,
            buy_from=None,
            connections=tuple(self._connections(case)),
        )

    def _standing(self, case: Case) -> Iterator[Existing]:
        """The case's existing rows, split where the plan retires some of their units."""
        due = {line: line.units for line in self.plan if line.years_cut}
        for row in (row for row in case.existing if row.installed < case.settings.first_year):
            left = row.units
            for line in (line for line in due if _is_of(row, line)):
                units = min(left, due[line])
                due[line] -= units
                left -= units
                yield from _retired(case, replace(row, units=units), line)
            yield from [replace(row, units=left)] * bool(left)

    def _bought(self, case: Case) -> Iterator[Existing]:
        """A row of the case for the same purchase gives its Price and Last year, or has it standing already."""
        variants = {variant.name: variant for variant in case.variants}
        for line in purchases(self.plan):
            variant = variants[line.variant.name]
            row = Existing(variant, line.units, line.installed, line.installed + variant.lifetime - 1)
            listed = next((each for each in case.existing if _is_of(each, line)), None)
            if listed and listed.installed < case.settings.first_year:
                continue
            if listed and line.origin != "chosen":
                price = None if listed.price is None else listed.price / listed.units * line.units
                row = replace(row, last_year=listed.last_year, price=price)
            yield from _retired(case, row, line)

    def _connections(self, case: Case) -> Iterator[Connection]:
        """One that the plan does not end goes on, however long the case lasts."""
        settings = case.settings
        for each in (each for each in self.plan.connections if each.carrier in case.carrier_index):
            is_new = case.carrier(each.carrier).connection_cost is not None
            first = max(each.first_year, settings.first_year) if is_new else settings.first_year
            last = each.last_year if each.last_year < self.case.settings.last_year else settings.last_year
            if is_new and (each.first_year > each.last_year or first > min(last, settings.last_year)):
                yield Connection(each.carrier, settings.last_year + 1, settings.last_year)
            else:
                yield Connection(each.carrier, first, min(max(last, first - 1), settings.last_year))


def _is_of(row: Existing, line: Line) -> bool:
    return (row.variant.name, row.installed) == (line.variant.name, line.installed)


def _retired(case: Case, row: Existing, line: Line) -> Iterator[Existing]:
    """As the line is, within the case's years. Nothing if it was gone before them."""
    year = line.last_year + 1
    is_early = line.years_cut and year <= min(row.last_year, case.settings.last_year)
    if row.units and not (is_early and year < case.settings.first_year):
        yield replace(row, retired=year, keep=False) if is_early else row

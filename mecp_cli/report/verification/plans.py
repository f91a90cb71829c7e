"""A scenario's plan, read back from the cells of its report."""

from collections.abc import Iterator, Mapping
from itertools import count, takewhile

from mecp_cli.case.inputs import Case, Connection
from mecp_cli.plan.plant import Line, Origin, Plan
from mecp_cli.report.kit.text import as_read
from mecp_cli.report.verification.claims import Claim
from mecp_cli.report.verification.record import ALREADY, CHOSEN, FREELY_SIZED, NEVER
from mecp_cli.results.hourly import Key

Stated = Mapping[Claim, object]


class Unreadable(Exception):
    """The cell of a `claim` does not hold what is `wanted`."""

    def __init__(self, claim: Claim, wanted: str) -> None:
        self.claim = claim
        self.wanted = wanted


def read_plan(case: Case, stated: Stated) -> Plan:
    """Raises `Unreadable`."""
    lines = (_line(case, stated, first) for first in _rows(case, stated, "line", "units"))
    connections = (_connection(case, stated, first) for first in _rows(case, stated, "connection", "carrier"))
    return Plan(tuple(lines), tuple(connections))


def _rows(case: Case, stated: Stated, scope: str, kind: str) -> Iterator[Claim]:
    return takewhile(stated.__contains__, (Claim(case.name, scope, number, Key(kind)) for number in count()))


def _line(case: Case, stated: Stated, units_claim: Claim) -> Line:
    def claim(kind: str) -> Claim:
        return units_claim._replace(key=Key(kind))

    variants = {as_read(variant.name): variant for variant in case.variants}
    variant = variants.get(as_read(str(stated[claim("variant")])))
    if variant is None:
        raise Unreadable(claim("variant"), "a variant of this scenario")
    installed, last_year = (_whole(claim(kind), stated[claim(kind)]) for kind in ("installed", "last year"))
    size = stated.get(claim("size"))
    if stated[units_claim] == FREELY_SIZED and isinstance(size, int | float):
        units = _whole(claim("size"), round(size / variant.size, 4))
    else:
        units = _whole(units_claim, stated[units_claim])
    years_cut = _whole(claim("end of life"), stated.get(claim("end of life"), last_year)) - last_year
    quoted = stated.get(claim("quoted price"))
    if quoted is not None and not isinstance(quoted, int | float):
        raise Unreadable(claim("quoted price"), "a number")
    given: Origin = "existing" if installed < case.settings.first_year else "committed"
    origin: Origin = "chosen" if stated[claim("origin")] == CHOSEN else given
    return Line(variant, installed, last_year, units, origin, years_cut, quoted and quoted / (units or 1))


def _connection(case: Case, stated: Stated, carrier_claim: Claim) -> Connection:
    names = {as_read(carrier.name): carrier.name for carrier in case.carriers}
    name = names.get(as_read(str(stated[carrier_claim])))
    if name is None:
        raise Unreadable(carrier_claim, "a carrier of this scenario")
    begins, ends = (carrier_claim._replace(key=Key(kind)) for kind in ("begins", "ends"))
    after_the_plan = case.settings.last_year + 1
    if stated[begins] == NEVER:
        return Connection(name, after_the_plan, case.settings.last_year)
    first_year = case.settings.first_year if stated[begins] == ALREADY else _whole(begins, stated[begins])
    return Connection(name, first_year, _whole(ends, after_the_plan if stated[ends] == NEVER else stated[ends]) - 1)


def _whole(claim: Claim, value: object) -> int:
    if isinstance(value, int | float) and abs(value) < 1e9 and value == int(value):
        return int(value)
    raise Unreadable(claim, "a whole number")

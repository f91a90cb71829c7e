"""Where energy is balanced, and under which assumptions."""

from dataclasses import dataclass
from typing import NamedTuple

from mecp_cli.case.inputs import Case


class Node(NamedTuple):
    """One balance: a carrier at a site. A scenario without sites has one, named None."""

    site: str | None
    carrier: str


@dataclass(frozen=True, eq=False)
class Future:
    """The inputs that hold with this probability."""

    case: Case
    probability: float


def nodes_of(case: Case) -> list[Node]:
    return [Node(None, carrier.name) for carrier in case.carriers]


def futures_of(case: Case) -> list[Future]:
    return [Future(case, 1.0)]

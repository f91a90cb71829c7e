"""Whether a cell shows the figure that it claims to: exactly, rounded, in larger units, or in words."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import repeat
from typing import NamedTuple

from mecp_cli.report.verification.claims import Claim, Figures, Sum, of_plan
from mecp_cli.results.checks.findings import Amount, shown

_NUMBER = re.compile(r"(\d[\d,]*(?:\.\d+)?)( million)?")
_SAVINGS = {"saving": "date", "present saving": "present"}


class Showing(NamedTuple):
    """A cell that shows `claim` divided by `scale`, to the nearest `step`."""

    claim: Claim | Sum
    row: int
    column: int
    scale: float = 1.0
    step: float = 0.0


@dataclass(frozen=True, eq=False)
class Recomputed:
    """Of the scenarios that are `complete`, every figure is known, and so one that is not listed is zero."""

    figures: Figures
    baseline: str
    complete: Collection[str]

    def due(self, claim: Claim | Sum) -> Amount | None:
        """None where the report does not hold enough to tell."""
        if isinstance(claim, Sum):
            parts = [self.due(part) for part in claim.parts]
            weighted = zip(filter(None, parts), claim.weights or repeat(1.0), strict=False)
            return None if None in parts else sum((part * weight for part, weight in weighted), Amount())
        if of_plan(claim.scenario, "present cost") not in self.figures:
            return None
        if claim == of_plan(claim.scenario, "npv"):
            return self._saving(of_plan(claim.scenario, "present cost"))
        if claim.scope in _SAVINGS:
            return self._saving(claim._replace(scope=_SAVINGS[claim.scope]))
        is_read = claim.scope in ("line", "connection")
        is_known = claim.scope in _SAVINGS.values() or (claim.scenario in self.complete and not is_read)
        return self.figures.get(claim, Amount() if is_known else None)

    def _saving(self, claim: Claim) -> Amount | None:
        ours = self.due(claim)
        theirs = self.due(claim._replace(scenario=self.baseline))
        return None if ours is None or theirs is None else theirs - ours


def disagreement(showing: Showing, amount: Amount, value: object) -> str | None:
    """A rounded figure may stand anywhere in a text, and words then give its sign."""
    amount = replace(amount, slack=amount.slack + abs(showing.scale) * showing.step / 2)
    if isinstance(value, int | float):
        holds = amount.agrees(value * showing.scale)
        reads = f"holds {shown(value)}"
    elif isinstance(value, str) and showing.step:
        amount = replace(amount, value=abs(amount.value))
        holds = any(amount.agrees(number) for number in _numbers_in(value))
        reads = "gives another figure"
    else:
        holds = False
        reads = "holds no number"
    return None if holds else f"This cell {reads}; the plan and schedules give {shown(amount.value / showing.scale)}."


def _numbers_in(text: str) -> list[float]:
    return [float(digits.replace(",", "")) * (1e6 if million else 1.0) for digits, million in _NUMBER.findall(text)]

"""What a plan decides before it is known which future holds."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from mecp_cli.case.inputs import Array, Case, Peers
from mecp_cli.invest.choices import Choices
from mecp_cli.invest.connections import costs_by_itself
from mecp_cli.invest.investment import Investment

Decision = tuple[Hashable, ...]
"""Names a purchase, a retirement or a year without a connection, whatever the future's own catalogue."""
Step = frozenset[tuple[Decision, int]]
"""The decisions that are not 0."""


class EarlyChoices:
    """Those of one future. Its `decisions` are `matrix` times its choices, and any other is barred to it."""

    def __init__(self, investment: Investment) -> None:
        choices = investment.choices
        early = dict(_decisions(choices))
        self._program = investment.program
        self._columns = np.array(list(early.values()), np.intp)
        self.decisions = list(early)
        parts = sp.identity(len(choices.offers)), choices.retirements.rises.T, sp.identity(len(choices.connections))
        self._matrix = sp.block_diag(parts, format="csr")[self._columns]

    def step(self, units: Array) -> Step:
        amounts = (self._matrix @ units).round().astype(int).tolist()
        return frozenset((each, amount) for each, amount in zip(self.decisions, amounts, strict=True) if amount)

    def held(self, step: Step) -> Array | None:
        """The choices that make this step, and NaN for the later ones. None where it is barred."""
        amounts = dict(step)
        if amounts.keys() - set(self.decisions):
            return None
        held = np.full(self._matrix.shape[1], np.nan)
        if self.decisions:
            wanted = np.array([amounts.get(each, 0.0) for each in self.decisions], float)
            held[self._columns] = spsolve(self._matrix[:, self._columns].tocsc(), wanted).round()
        is_barred = (held < self._program.lower[: len(held)]) | (held > self._program.upper[: len(held)])
        return None if is_barred.any() else held

    def ties(self, decisions: Sequence[Decision]) -> sp.csr_matrix:
        """[decision, choice], for these decisions, which include its own."""
        place = {each: k for k, each in enumerate(decisions)}
        own = np.arange(len(self.decisions))
        rows = np.array([place[each] for each in self.decisions], np.intp)
        return sp.csr_matrix((np.ones(len(own)), (rows, own)), (len(decisions), len(own))) @ self._matrix


def among_peers(cases: Sequence[Case]) -> list[Case]:
    """Each able to take the others' first steps. Pooled units must wear out alike, or else late."""
    endable = frozenset(carrier.name for case in cases for carrier in case.carriers if costs_by_itself(carrier))
    settings = cases[0].settings
    lives = {(variant.name, variant.lifetime) for case in cases for variant in case.variants}
    counts = Counter(name for name, _ in lives)
    wear_apart = any(counts[name] > 1 and settings.first_year + life < settings.branching_year for name, life in lives)
    is_pooled = not wear_apart and any(each.is_pooled for each in Choices(cases[0]).retirements.cohorts)
    return [replace(case, peers=Peers(endable, is_pooled)) for case in cases]


def _decisions(choices: Choices) -> Iterator[tuple[Decision, int]]:
    """Each with its choice. Connections that are given are not decided."""
    case = choices.case
    early = range(case.settings.branching_year - case.settings.first_year)
    for j, (variant, _) in enumerate(choices.offers.pairs):
        if choices.offers.y[j] in early:
            yield ("buy", variant.name, int(choices.offers.y[j])), j
    is_pooled = case.peers is not None and case.peers.is_pooled
    alike = Counter[Hashable]()
    for cohort, span in choices.retirements.spans.items():
        line = cohort.lines[0]
        is_chosen = line.origin == "chosen"
        whose = line.variant.name, is_chosen, None if is_chosen and is_pooled else line.installed
        alike[whose] += 1
        for column, y in enumerate(cohort.years, choices.retired.start + span.start):
            if y in early:
                yield ("retire", *whose, alike[whose], y), column
    columns = np.arange(len(choices))[choices.unconnected].reshape(choices.connections.most.shape)
    for carrier, own in zip(choices.connections.carriers if case.connections is None else (), columns, strict=False):
        for kind, by_year in zip(("wait", "end"), own.tolist(), strict=True):
            yield from (((kind, carrier.name, y), by_year[y]) for y in early)

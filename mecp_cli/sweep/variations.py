"""Which variations are wanted, and the scenarios that each of them gives."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Case, Method, Solver
from mecp_cli.case.study import Study
from mecp_cli.problems import InputError, Problem
from mecp_cli.workbook.book import Book
from mecp_cli.workbook.building.changes import find_target
from mecp_cli.workbook.records import Refusal

Value = float | str
Changes = Mapping[str, Value]

MOST_VARIATIONS = 1000
_EXAMPLE = '--vary "Carriers/Gas/Price=x0.7,x1.3"'
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SETTINGS_OF_OPTIONS = {"Method": "method", "Target gap": "gap", "Time limit": "time_limit"}


@dataclass(frozen=True)
class Options:
    """The command's options that bear on the results."""

    scenarios: tuple[str, ...] = ()
    method: Method | None = None
    solver: Solver | None = None
    gap: float | None = None
    time_limit: float | None = None

    def cases(self, study: Study) -> list[Case]:
        return chosen_cases(
            study, self.scenarios, method=self.method, solver=self.solver, gap=self.gap, time_limit=self.time_limit
        )


@dataclass(frozen=True, eq=False)
class Variation:
    """`problems` are the warnings that its changes add to the workbook's own."""

    changes: Changes
    cases: Sequence[Case]
    problems: tuple[Problem, ...]


def read_vary(options: Sequence[str]) -> list[tuple[str, list[Value]]]:
    """Each `ADDRESS=V1,V2,...` as an address and its values."""
    varied = []
    for option in options:
        address, _, listed = (part.strip() for part in option.rpartition("="))
        texts = [text.strip() for text in listed.split(",")]
        if not address or not all(texts):
            raise InputError(f"--vary {option} needs an address, = and values with commas between, as in {_EXAMPLE}.")
        if _has_decimal_commas(texts):
            raise InputError(f"--vary {option}: write decimals with a point, and put commas between the values.")
        varied.append((address, [_value(text) for text in texts]))
    return varied


def _has_decimal_commas(texts: Sequence[str]) -> bool:
    """Such as `0,05` or `x0,7`. A plain `0,7` is two values."""
    cut_multiplier = any(re.fullmatch(r"[xX×*]\d+", a) and b.isdecimal() for a, b in itertools.pairwise(texts))
    return cut_multiplier or any(";" in text or re.match(r"0\d", text) for text in texts)


def _value(text: str) -> Value:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        return text
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def combinations(varied: Sequence[tuple[str, Sequence[Value]]], *, grid: bool) -> list[Changes]:
    """One input at a time, or every combination with the last input changing fastest."""
    merged: dict[str, list[Value]] = {}
    for address, values in varied:
        merged.setdefault(address, []).extend(values)
    sizes = [len(values) for values in merged.values()]
    if (count := math.prod(sizes) if grid else sum(sizes)) > MOST_VARIATIONS:
        raise InputError(f"That makes {count:,} variations, and {MOST_VARIATIONS:,} is the most. Give fewer values.")
    if grid and merged:
        return [dict(zip(merged, values, strict=True)) for values in itertools.product(*merged.values())]
    return [{address: value} for address, values in varied for value in values]


def checked_variations(book: Book, base: Study, wanted: Sequence[Changes], options: Options) -> list[Variation]:
    """Raises InputError with what is wrong in any of them, so that nothing is solved in vain."""
    errors = [problem for address in addresses(wanted) for problem in _check_address(book, address, options)]
    if errors:
        raise InputError(errors)
    variations = []
    for changes in wanted:
        try:
            study = book.study(changes)
        except InputError as error:
            errors += [_about(changes, problem) for problem in error.problems if problem.level == "error"]
            continue
        added = [problem for problem in study.problems if problem.level == "warning" and problem not in base.problems]
        if _horizon(study) != _horizon(base):
            added.append(Problem("warning", None, None, "Its costs cover other years than those of the base run."))
        variations.append(
            Variation(changes, options.cases(study), tuple(_about(changes, problem) for problem in added))
        )
    if errors:
        raise InputError(dict.fromkeys(errors))
    return variations


def _horizon(study: Study) -> tuple[int, int]:
    return study.cases[0].settings.first_year, study.cases[0].settings.years


def _check_address(book: Book, address: str, options: Options) -> list[Problem]:
    try:
        header = find_target(address, book.tables).field.header
    except Refusal as refusal:
        return [Problem("error", None, None, str(refusal))]
    option = _SETTINGS_OF_OPTIONS.get(header)
    if option and getattr(options, option) is not None:
        message = f"--{option.replace('_', '-')} would override every value of {address}. Leave one of the two out."
        return [Problem("error", None, None, message)]
    return []


def _about(changes: Changes, problem: Problem) -> Problem:
    return replace(problem, sheet=None, cell=None, message=f"With {described(changes)}: {problem}")


def addresses(wanted: Sequence[Changes]) -> list[str]:
    return list(dict.fromkeys(address for changes in wanted for address in changes))


def as_typed(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def described(changes: Changes) -> str:
    return (
        ", ".join(f"{address} = {as_typed(value)}" for address, value in changes.items()) or "the workbook's own inputs"
    )

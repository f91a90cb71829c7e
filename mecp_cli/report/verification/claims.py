"""The names by which a report tells `verify` what each figure is. They are part of the report's format."""

from typing import NamedTuple

from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.hourly import Key


class Claim(NamedTuple):
    """A figure of a scenario. `at` counts its years, dates, lines or outages, as the `scope` has it.

    | Scope            | Figure of                                                         |
    |------------------|-------------------------------------------------------------------|
    | `plan`           | the whole plan                                                    |
    | `line`, `outage` | a line of the plan; an outage in its tightest year                |
    | `connection`     | one of the plan's connections                                     |
    | `weather`        | the whole plan, if all its years had one weather                  |
    | `year`           | a plan year                                                       |
    | `site`, `member` | a site in a plan year; a member's account at a date               |
    | `date`           | a date; `nominal` is the same in the pro forma's money            |
    | `present`        | all dates, discounted                                             |
    | `saving`         | the baseline's `date` less the scenario's; `present saving` alike |
    """

    scenario: str
    scope: str
    at: int
    key: Key


class Sum(NamedTuple):
    """Each part times its weight, if it has `weights`."""

    parts: tuple[Claim, ...]
    weights: tuple[float, ...] = ()


Figures = dict[Claim, Amount]


def of_plan(scenario: str, kind: str, name: str = "") -> Claim:
    return Claim(scenario, "plan", 0, Key(kind, name))


def of_year(scenario: str, y: int, kind: str, name: str = "") -> Claim:
    return Claim(scenario, "year", y, Key(kind, name))


def of_date(scenario: str, date: int, kind: str, scope: str = "date") -> Claim:
    return Claim(scenario, scope, date, Key(kind))


def of_member(scenario: str, member: str, kind: str, date: int) -> Claim:
    return Claim(scenario, "member", date, Key(kind, member))


def of_site(scenario: str, site: str, y: int, key: Key) -> Claim:
    return Claim(scenario, "site", y, Key(str(key), site))


def of_technology(kind: str, unit: str, is_store: bool) -> str:
    """A technology's name may stand for devices, stores and measures at once, so the kind tells them apart."""
    return f"{kind} of {'stores' if is_store else 'plant'} in {unit}"

"""What each purchase brings, and what a technology that is not bought would: each in one year of real schedules."""

from dataclasses import dataclass, replace

from mecp_cli.case.costs import running_factors, unit_maintenance
from mecp_cli.case.inputs import Case, Variant
from mecp_cli.plan.money import lines_present_cost
from mecp_cli.plan.obstacles import not_bought, obstacle
from mecp_cli.plan.outcome import Solution, Trial, YearRun
from mecp_cli.plan.plant import Line
from mecp_cli.results.checks.reserve import check_reserve
from mecp_cli.results.ledger import PricedLine, priced_lines, service_years
from mecp_cli.results.unserved import NOISE


@dataclass(frozen=True, eq=False)
class Purchase:
    """Against the same plan without these `lines`, in their first year. `saving` is after upkeep, and before tax.

    Without them `unserved_kwh` more go short, or a Reserve is broken. With `puts_back`, what the plan has retired or
    disconnected serves in their place.
    """

    lines: tuple[PricedLine, ...]
    saving: float
    co2_avoided_kg: float
    unserved_kwh: float
    keeps_reserve: bool
    puts_back: bool

    @property
    def technology(self) -> str:
        return self.lines[0].line.variant.technology

    @property
    def year(self) -> int:
        return self.lines[0].line.installed

    @property
    def outlay(self) -> float:
        return sum(each.investment for each in self.lines)

    @property
    def is_needed(self) -> bool:
        """To serve the demand. It then has nothing to be compared with."""
        return self.unserved_kwh > NOISE

    @property
    def payback_years(self) -> float | None:
        """If every year saved as much."""
        return self.outlay / self.saving if self.saving > 0 and not self.is_needed else None


@dataclass(frozen=True, eq=False)
class Sample:
    """A `line` that was added to the plan. In its first year it `saves` so much in operation, before tax.

    Its costs are spread evenly over its years. `priced_cost` goes with its Investment, and `other_cost` does not.
    """

    line: Line
    price: float
    saves: float
    priced_cost: float
    other_cost: float

    @property
    def yearly_cost(self) -> float:
        return self.priced_cost + self.other_cost

    @property
    def share(self) -> float:
        """Of its price, at which that year would break even. Not positive where no price would do, or it has none."""
        return (self.saves - self.other_cost) / self.priced_cost if self.priced_cost > 0 else 0.0

    @property
    def break_even_price(self) -> float:
        return self.share * self.price


@dataclass(frozen=True, eq=False)
class NotBought:
    """It has a `sample`, or else an `obstacle`."""

    technology: str
    sample: Sample | None
    obstacle: str | None


def purchases_of(case: Case, solution: Solution) -> tuple[Purchase, ...]:
    priced = priced_lines(case, solution.plan)
    return tuple(_purchase(case, priced, trial) for trial in solution.trials if trial.bought)


def not_bought_of(case: Case, solution: Solution) -> tuple[NotBought, ...]:
    samples = {trial.lines[0].variant.technology: _sample(case, trial) for trial in solution.trials if not trial.bought}

    def why_untried(variants: list[Variant]) -> str:
        obstacles = [obstacle(case, solution.plan, each) for each in variants]
        return obstacles[0] if obstacles[0] and all(obstacles) else "There was no time left to try it."

    return tuple(
        NotBought(name, samples.get(name), None if name in samples else why_untried(variants))
        for name, variants in not_bought(case, solution.plan).items()
    )


def _purchase(case: Case, priced: tuple[PricedLine, ...], trial: Trial) -> Purchase:
    ours = trial.with_them
    other = trial.without
    return Purchase(
        lines=tuple(each for each in priced if each.line in trial.lines),
        saving=other.totals.cost + _upkeep(case, other) - ours.totals.cost - _upkeep(case, ours),
        co2_avoided_kg=other.totals.co2_kg - ours.totals.co2_kg,
        unserved_kwh=_must_be_served(case, other) - _must_be_served(case, ours),
        keeps_reserve=any(check_reserve(case, other.plan, other.y)) and not any(check_reserve(case, ours.plan, ours.y)),
        puts_back=not set(other.plan) <= set(ours.plan),
    )


def _sample(case: Case, trial: Trial) -> Sample:
    """A line's present cost is a straight line in its Investment, maintenance included."""
    (line,) = trial.lines
    free = replace(line, variant=replace(line.variant, investment=0.0 * line.variant.investment))
    years = running_factors(case.settings)[service_years(case, line)].sum()
    full, if_free = (lines_present_cost(case.settings, (each,)) / years for each in (line, free))
    saves = trial.without.totals.cost - trial.with_them.totals.cost
    return Sample(line, float(line.variant.investment[trial.without.y]), saves, float(full - if_free), float(if_free))


def _upkeep(case: Case, run: YearRun) -> float:
    year = case.settings.first_year + run.y
    serving = (line for line in run.plan if line.installed <= year <= line.last_year)
    return float(sum(line.units * unit_maintenance(line.variant)[run.y] for line in serving))


def _must_be_served(case: Case, run: YearRun) -> float:
    return float(run.totals.unserved @ [carrier.unserved_cost is None for carrier in case.carriers])

"""Until it is known which future holds, all have the same purchases, retirements and connections."""

from collections import Counter
from collections.abc import Iterator, Mapping

from mecp_cli.case.inputs import Case
from mecp_cli.plan.plant import Plan


def check_first_step(plans: Mapping[str, tuple[Case, Plan]]) -> Iterator[str]:
    """By future. What a future is given, and does not choose, may differ."""
    steps = {future: _decided(case, plan) for future, (case, plan) in plans.items()}
    first, *others = steps
    for other in others:
        for what, year in sorted({*(steps[first] - steps[other]), *(steps[other] - steps[first])}):
            yield f"The futures {first} and {other} differ in {what} in {year}, before it is known which holds."


def _decided(case: Case, plan: Plan) -> Counter[tuple[str, int]]:
    decided = Counter[tuple[str, int]]()
    for line in plan:
        if line.origin == "chosen":
            decided[f"the units bought of {line.variant.name}", line.installed] += line.units
        if line.years_cut and case.connections is None:
            decided[f"the units retired of {line.variant.name}", line.last_year + 1] += line.units
    for year in range(case.settings.first_year, case.settings.last_year + 1) if case.connections is None else ():
        decided.update((f"the connection of {name}", year) for name in plan.cut_off(year))
    return Counter(
        {(what, year): count for (what, year), count in decided.items() if year < case.settings.branching_year}
    )

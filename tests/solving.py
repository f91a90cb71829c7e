"""Plans a case from `cases.py`, and has the audit pass it."""

from mecp_cli.futures.planning import plan_case
from mecp_cli.results.audit import audit_first_step
from mecp_cli.results.scenario import build_scenario
from tests.cases import carrier, device
from tests.reference.monolith import optimum

GAP, NOISE = 0.005, 1e-6
GAS = carrier("Gas", price=0.04)
PUMP = device("HP", 100, "Heat", input="Power", efficiency=4, alternative_output="Cold", alternative_efficiency=2)


def solve(case, year=None, **options):
    outcome = plan_case(case, year=year, **options)
    audit_first_step(outcome)
    for own in [outcome.in_future(each.future) for each in outcome.branches] or [outcome] * outcome.has_plan:
        scenario = build_scenario(own, own.solution)
        priced = sum(c.lcoe * c.present_demand for c in scenario.carriers.values() if c.lcoe is not None)
        assert abs(priced - own.solution.present_cost) <= 1e-6 * abs(priced) + 1e-6
    return outcome


def with_settings(case, **settings):
    return case.with_settings(**settings)


def compared(case, period, nodes=2000):
    """Checks what holds however the search ends."""
    best, outcome = optimum(case, period, nodes=nodes), solve(with_settings(case, target_gap=GAP), period)
    if best is None:
        assert outcome.warnings if outcome.status == "shortfall" else outcome.status == "no_plan" and outcome.reason
    else:
        assert outcome.lower_bound <= best.present_cost + NOISE * abs(best.present_cost)
        assert outcome.objective >= best.lower_bound - NOISE * abs(best.lower_bound)
        assert (outcome.status == "solved") == (outcome.gap <= GAP)
    return outcome


def on_full_year(solution):
    """Only the paper's method has a check apart from its own figures."""
    return solution.replay or solution


def cost(case):
    outcome = solve(case)
    assert outcome.status == "solved", outcome.reason
    return outcome.solution.present_cost


def bought(outcome):
    return sorted(
        (line.installed, line.variant.name, line.units) for line in outcome.solution.plan if line.origin != "existing"
    )


def heat(kw, **values):
    return carrier("Heat", demand_kw=kw, **values)


def power(kw, price=0.2, **values):
    return carrier("Power", demand_kw=kw, price=price, **values)

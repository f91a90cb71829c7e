"""Cash flows, the business case, and the verdict drawn from them."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.case.inputs import Rate
from mecp_cli.plan.outcome import Outcome, Shortfall
from mecp_cli.results.business import business_case, internal_rate, payback
from mecp_cli.results.hourly import Key
from mecp_cli.results.verdict import judge
from tests.cases import boiler
from tests.results.by_hand import grid_only, heated, results_of, site, solar


def test_flows_fall_on_their_dates():
    # 12,000 less a 25% grant, bought twice; the second boiler has one of its two years left.
    variants = [boiler(lifetime=2, installation=2000, grant_share=0.25, fixed_maintenance=3)]
    outcome = heated(variants, [("Boiler", 2021, 1), ("Boiler", 2023, 1)], years=3, residual_value=True)
    ledger = results_of(outcome).scenarios[0].ledger
    assert ledger.cash.items[Key("investment")] == approx([9000, 0, 9000, 0, 0])
    assert ledger.cash.items[Key("maintenance")] == approx([0, 300, 300, 300, 0])
    assert ledger.cash.items[Key("gross bill", "Gas")] == approx([0, 87_600, 87_600, 87_600, 0])
    assert ledger.cash.items[Key("residual value")] == approx([0, 0, 0, 0, -4500])
    assert [priced.grant for priced in ledger.lines] == approx([3000, 3000])


def test_business_case_on_paper():
    versus = results_of(grid_only(residual_value=False), solar(residual_value=False)).versus_baseline["Solar"]
    not_bought = 365 * 4 * (50 + 16)
    saving = 0.2 * not_bought + 0.05 * 365 * 4 * 15
    npv = -35_000 + saving * (1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3)
    assert versus.savings.total == approx([-35_000, saving, saving, saving, 0])
    assert (versus.npv, versus.full_year_npv) == approx((npv, npv))
    assert sum(saving / (1 + versus.irr) ** date for date in (1, 2, 3)) == approx(35_000)
    assert versus.payback_years == approx(35_000 / saving)
    assert versus.discounted_payback_years == approx(1 + (35_000 - saving / 1.1) / (saving / 1.21))
    assert versus.cost_per_t_avoided == approx(-npv / (3 * not_bought * 0.3 / 1000))
    assert versus.other_inputs == ()


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-100, 110, 0], 0.1),
        ([0, -100, 0, 121], 0.1),
        ([-100, 50], -0.5),
        ([-100, 130, -22], 0.1),  # the other root, -80%, comes from a last negative flow
        ([-100, 230, -132], "No single rate fits these cash flows"),
        ([-100, 100, -100], "It loses at every discount rate"),
        ([100, -110], "It saves first and pays later"),
        ([0, 5, 5], "No extra outlay to earn a return on"),
        ([-5, -5], "It saves nothing in any year"),
        ([0, 1e-9], "Same cash flows as the baseline"),
    ],
)
def test_internal_rate_or_why_not(flows, expected):
    assert internal_rate(np.array(flows, float)) == approx(expected)


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-100, 40, 40, 40], 2.5),
        ([-100, 150, -100, 100], 2.5),
        ([-100, 40, 40], "Not within the plan"),
        ([0, 40], "Nothing to pay back"),
    ],
)
def test_payback_counts_once_it_is_for_good(flows, expected):
    assert payback(np.array(flows, float)) == approx(expected)


def test_a_missing_comparison_says_why():
    failed = Outcome(site("Grid"), "no_plan", None, None, (), 1.0, "Heat is short.")
    assert results_of(failed, solar()).versus_baseline["Solar"] == "The baseline, Grid, has no plan"
    assert results_of(solar(), baseline="Grid").versus_baseline["Solar"] == "The baseline, Grid, was not run"
    assert "discount rate" in results_of(grid_only(), solar(discount_rate=0.2)).versus_baseline["Solar"]
    shorter = results_of(grid_only(), solar(years=1))
    assert "other years" in shorter.versus_baseline["Solar"]
    assert judge(shorter).best.name == "Grid"


def test_other_prices_are_pointed_out():
    verdict = judge(results_of(heated(name="Base"), heated(name="Cheap gas", gas={"price": 0.05})))
    assert [(each.about, "Gas price" in each.text) for each in verdict.cautions] == [("Cheap gas", True)]


@pytest.mark.parametrize(
    ("kind", "changes", "named"),
    [
        ("carriers", {"co2_kg": Rate(np.full(3, 0.1))}, "Electricity CO2"),
        ("devices", {"efficiency": Rate(np.full(3, 0.9))}, "efficiency of Boiler"),
        ("devices", {"running_cost": np.full(3, 0.01)}, "running cost of Boiler"),
        ("devices", {"maintenance_share": np.full(3, 0.05)}, "maintenance of Boiler"),
        ("devices", {"co2_kg_per_kwh": 0.1}, "CO2 of Boiler"),
        ("stores", {"round_trip": 0.9}, "efficiency of Battery"),
        ("stores", {"degradation": 0.05}, "life of Battery"),
    ],
)
def test_so_is_all_else_that_moves_cost_or_co2(kind, changes, named):
    (scenario,) = results_of(grid_only()).scenarios
    first, *others = getattr(scenario.case, kind)
    changed = replace(scenario.case, **{kind: (replace(first, **changes), *others)})
    ours, theirs = ((case, scenario.solution, scenario.ledger) for case in (changed, scenario.case))
    assert business_case(ours, theirs).other_inputs == (named,)


def with_replay(outcome, **changes):
    return replace(outcome, solution=replace(outcome.solution, replay=replace(outcome.solution.replay, **changes)))


def test_a_plan_that_fails_the_full_year_is_never_the_best():
    assert judge(results_of(grid_only(), solar())).best.name == "Solar"
    short = replace(with_replay(solar(), shortfalls=(Shortfall("Heat", 2022, 24 * 31 + 7, 12.0),)), status="shortfall")
    over = with_replay(solar(), years_over_cap=(2023,))
    for outcome, words in ((short, "12.0 kW of Heat, on 1 Feb 2022, 07:00"), (over, "over the CO2 cap in 2023")):
        verdict = judge(results_of(grid_only(), outcome))
        assert verdict.best.name == "Grid"
        assert verdict.cautions[0].level == "Serious" and words in verdict.cautions[0].text


def test_a_lead_within_the_gap_is_too_close_to_rank():
    verdict = judge(results_of(replace(grid_only(), lower_bound=0.0), solar()))
    assert ["too close to rank" in each.text for each in verdict.cautions if each.level == "Warning"] == [True]

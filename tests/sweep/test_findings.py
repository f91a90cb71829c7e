from pytest import approx

from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.findings import Estimate, Run, ScenarioSweep
from mecp_cli.sweep.frontier import Frontier, Point
from tests.books import BOILER
from tests.sweep.sites import CARRIERS, ELECTRIC, GAS, POWER, SETTINGS, boilers, run


def answer(cost, bound=None, kept=None, tonnes=0):
    return Answer({"present_cost": cost, "objective": cost, "lower_bound": bound, "co2_kg": 1000 * tonnes}, kept=kept)


def test_what_the_gaps_could_explain_is_no_effect():
    base = answer(100, 98)
    lucky = Run({}, None, answer(101, 99, kept=100.5), base)
    assert lucky.effect == Estimate(1, -1, 3, False)
    assert lucky.regret == Estimate(0, 0, 1.5, False)
    assert Run({}, None, answer(110, 109, kept=111), base).regret == Estimate(1, 1, 2, False)
    real = Run({}, None, answer(110, 109, kept=115), base)
    assert (real.effect, real.regret) == (Estimate(10, 9, 12, True), Estimate(5, 5, 6, True))


def test_a_grids_swings_go_through_the_run_nearest_the_base():
    runs = [Run({"A": a, "B": b}, None, answer(100 + a + b), answer(100)) for a in (-1, 0, 2) for b in (-10, 0, 20)]
    swings = ScenarioSweep(None, answer(100), runs, None).swings({"A": 0, "B": 0})
    assert [(swing.address, swing.down, swing.up) for swing in swings] == [("B", -10, 20), ("A", -1, 2)]


def test_a_dominated_plan_is_marked_and_skipped():
    plans = [(0, 100, 10), (1, 130, 8), (2, 120, 5)]
    frontier = Frontier(3, [Point(price, answer(cost + price * t, tonnes=t)) for price, cost, t in plans])
    assert [(s.dominated, s.cost_per_further_t) for s in frontier.steps] == [(False, None), (True, None), (False, 4)]


def test_the_frontier_on_paper(tmp_path):
    """One year at 10%: the bills are discounted, the tonnes are not. The workbook's own CO2 price stays in."""
    book = boilers(
        tmp_path,
        Settings=SETTINGS | {"Years": 1, "Discount rate": 0.1, "CO2 price": 10},
        Carriers=[*CARRIERS, {"Carrier": "Green", "Price": 0.18}],
        Devices=[BOILER, ELECTRIC, ELECTRIC | {"Variant": "Clean", "Technology": "Clean", "Input": "Green"}],
    )
    result, found = run(book, "--frontier", 5, "--gap", 0)
    points = found["frontier"][0]["points"]
    costs = [9000 + 0.052 * GAS / 2.2, 5000 + 0.101 * POWER / 2.2, 5000 + 0.18 * POWER / 2.2]
    kg = [0.1 * GAS, 0.05 * POWER, 0]
    assert result.exit_code == 0 and found["runs"] == []
    assert [point["present_cost"] for point in points] == approx(costs)
    assert [point["co2_kg"] for point in points] == approx(kg)
    assert points[2]["cost_per_further_t"] == approx(1000 * (costs[2] - costs[1]) / kg[1])

import pytest
from pytest import approx

from mecp_cli.problems import InputError
from mecp_cli.sweep.variations import combinations, read_vary
from tests.books import BOILER
from tests.sweep.sites import ELECTRIC, GAS, POWER, PRICE, SETTINGS, boilers, run


def test_values_keep_their_type_and_order():
    varied = read_vary(["A/B=10,20", "C = x0.7, 0.5,5%,nan", "A/B=-1e3"])
    found = [value for changes in combinations(varied, grid=False) for value in changes.values()]
    assert found == [10, 20, "x0.7", 0.5, "5%", "nan", -1000.0]
    assert combinations(read_vary(["A=1,2", "B=3,4"]), grid=True) == [{"A": a, "B": b} for a in (1, 2) for b in (3, 4)]


@pytest.mark.parametrize("option", ["A", "A=", "=1", "A=1,,2", "A=0,05", "A=x0,7;x1,3", "A=x0,7,x1,3"])
def test_a_garbled_option_is_refused(option):
    with pytest.raises(InputError, match="--vary"):
        read_vary([option])


def test_best_plan_and_regret_on_paper(tmp_path):
    result, found = run(boilers(tmp_path), "--vary", f"{PRICE}=x2,0.04,0.05", "--gap", 0)
    assert result.exit_code == 0
    assert [each["changes"] for each in found["runs"]] == [{PRICE: "x2"}, {PRICE: 0.04}, {PRICE: 0.05}]
    dear, cheap, alike = (each["scenarios"][0] for each in found["runs"])
    base, electric = 9000 + 0.05 * GAS, 5000 + 0.1 * POWER
    assert found["base"]["scenarios"][0]["present_cost"] == alike["present_cost"] == approx(base)
    assert dear["present_cost"] == approx(electric)
    assert dear["cost_change"]["value"] == approx(electric - base)
    assert dear["base_plan"]["present_cost"] == approx(9000 + 0.1 * GAS)
    assert dear["regret"]["value"] == approx(9000 + 0.1 * GAS - electric) and dear["regret"]["is_clear"]
    assert cheap["present_cost"] == approx(9000 + 0.04 * GAS)
    assert cheap["regret"]["value"] == 0 and not cheap["regret"]["is_clear"]
    assert "= 0.05" not in result.output  # the base's own value is not solved again
    assert (tmp_path / "in_sweep.xlsx").exists()


def test_a_run_has_what_solve_gives(tmp_path):
    pump = ELECTRIC | {"Variant": "HP", "Technology": "HP", "Efficiency": 4, "Investment": 400}
    finance = {"Tax rate": 0.2, "Inflation": 0.02, "Loan share": 0.5, "Loan rate": 0.06, "Loan years": 2}
    scenarios = [{"Scenario": "Old", "Technologies": "GB"}, {"Scenario": "New"}]
    sheets = {"Scenarios": scenarios, "Settings": SETTINGS | {"Discount rate": 0.05} | finance}
    book = boilers(
        tmp_path, **sheets, Devices=[BOILER, pump], Sweep=[{"Input": "Devices/HP/Investment", "Values": 300}]
    )
    _, swept = run(book)
    _, solved = run(boilers(tmp_path, **sheets, Devices=[BOILER, pump | {"Investment": 300}]), command="solve")
    for ours, theirs in zip(swept["runs"][0]["scenarios"], solved["scenarios"], strict=True):
        assert ours.keys() >= theirs.keys() and ours["purchases"] == theirs["purchases"]
        assert ours["present_cost"] == approx(theirs["present_cost"])
        for key in ("npv", "irr", "payback_years") if theirs["versus_baseline"] else ():
            assert ours["versus_baseline"][key] == approx(theirs["versus_baseline"][key])
        assert ours["financing"] == (theirs["financing"] and approx(theirs["financing"]))
    assert ours["versus_baseline"]["irr"] > 0 and ours["financing"]["lowest_debt_cover"] > 1


def test_a_run_without_a_plan_leaves_the_rest(tmp_path):
    book = boilers(tmp_path, Devices=[BOILER], Limits=[{"Technology": "GB", "Maximum": 200, "Name": "Room"}])
    result, found = run(book, "--vary", "Carriers/Heat/Demand factor=3,2")
    none, bigger = (each["scenarios"][0] for each in found["runs"])
    assert result.exit_code == 3 and none["status"] == "no_plan" and none["regret"] is None
    assert bigger["present_cost"] == approx(2 * (9000 + 0.05 * GAS))
    assert bigger["base_plan"]["reason"] and bigger["regret"] is None


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ([], "nothing to vary"),
        (["--vary", "Carriers/Gass/Price=1"], "Gass"),
        (["--vary", f"{PRICE}=0.1,cheap"], "cheap"),
        (["--vary", "Settings/Target gap=0.1", "--gap", 0.2], "would override"),
        (["--vary", f"{PRICE}=0.1", "--scenario", "Other"], "no scenario"),
    ],
)
def test_a_bad_call_is_refused_before_any_run(tmp_path, arguments, told):
    with pytest.raises(InputError, match=told):
        run(boilers(tmp_path), *arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["in.xlsx"]

"""Faults planted in the engine must reach the user."""

import json
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

from mecp_cli import api
from mecp_cli.planning.oracle import Stage
from mecp_cli.solvers.bounds import FalseBound, checked_bound
from tests.sweep.sites import GAS, boilers


def test_a_run_whose_cuts_are_all_inflated_by_a_tenth_fails(mecp, tmp_path, monkeypatch):
    true_cuts = Stage.cuts

    def inflated(*arguments):
        return [replace(cut, constant=1.1 * cut.constant, slopes=1.1 * cut.slopes) for cut in true_cuts(*arguments)]

    monkeypatch.setattr(Stage, "cuts", inflated)
    with pytest.raises(api.Failed, match="is above the cost"):
        mecp("solve", boilers(tmp_path), "--jobs", 1, "--json", tmp_path / "out.json")
    (scenario,) = json.loads((tmp_path / "out.json").read_text())["scenarios"]
    assert (scenario["status"], scenario["gap"]) == ("not_found", None)
    assert "FalseBound" in scenario["warnings"][0]
    assert not (tmp_path / "in_report.xlsx").exists()


def test_a_bound_may_pass_the_cost_by_a_rounding_error_of_the_turnover_only():
    assert checked_bound(90.0, 100.0, turnover=100.0) == 90.0
    assert checked_bound(0.5, 0.0, turnover=1e6) == 0.0
    with pytest.raises(FalseBound):
        checked_bound(100.01, 100.0, turnover=100.0)


def test_a_first_try_that_breaks_down_is_told_on_the_terminal_in_the_json_and_in_the_report(
    mecp, tmp_path, monkeypatch
):
    plan = api.plan_with_members

    faults = [MemoryError("no room for the year")]

    def break_down_once(*arguments, **options):
        if faults:
            raise faults.pop()
        return plan(*arguments, **options)

    monkeypatch.setattr(api, "plan_with_members", break_down_once)
    code, said = mecp("solve", boilers(tmp_path), "--quiet", "--jobs", 1, "--json", tmp_path / "out.json")
    (scenario,) = json.loads((tmp_path / "out.json").read_text())["scenarios"]
    (warning,) = scenario["warnings"]
    assert (code, scenario["status"]) == (0, "solved")
    assert scenario["present_cost"] == approx(9000 + 0.05 * GAS)
    assert "MemoryError: no room for the year" in warning
    assert warning in said
    rows = openpyxl.load_workbook(tmp_path / "in_report.xlsx", read_only=True)["Warnings"].values
    assert any(warning in row for row in rows)

import os

import numpy as np

from mecp_cli import read_workbook
from mecp_cli.case.likeness import same
from mecp_cli.runners.local import Local
from mecp_cli.sweep import task
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.saved import Saved
from tests.books import TANK
from tests.sweep.sites import PRICE, boilers, run, timeless

VARY = "--vary", f"{PRICE}=x2,x3"


def breaking(monkeypatch, error):
    """The planner raises `error` at three times the gas price."""
    plan = task.plan_variation

    def broken(case, *rest, **more):
        if case.carriers[0].price.by_year[0] > 0.14:
            raise error
        return plan(case, *rest, **more)

    monkeypatch.setattr(task, "plan_variation", broken)


def test_a_broken_sweep_resumes_to_the_same_results(tmp_path, monkeypatch):
    book = boilers(tmp_path)
    _, unbroken = run(book, *VARY, "-o", tmp_path / "unbroken.xlsx")
    with monkeypatch.context() as patch:
        breaking(patch, KeyboardInterrupt())
        assert run(book, *VARY)[0].exit_code == 130
    with monkeypatch.context() as patch:
        breaking(patch, RuntimeError("no licence"))
        result, found = run(book, *VARY)
    assert result.exit_code == 3 and "no licence" in result.output
    assert [each["scenarios"][0]["status"] for each in found["runs"]] == ["solved", "failed"]
    result, resumed = run(book, *VARY)
    assert result.exit_code == 0 and result.output.count("saved earlier") == 2
    assert timeless(resumed) == timeless(unbroken)


def test_damaged_or_outdated_runs_are_solved_again(tmp_path):
    book = boilers(tmp_path)
    _, first = run(book, *VARY)
    folder = tmp_path / "in_sweep_runs"
    base, edited, _ = sorted(folder.glob("*.json"), key=lambda file: '"answer"' not in file.read_text())
    base.write_bytes(base.read_bytes()[:-40])
    edited.write_text(edited.read_text().replace('"units": 1', '"units": 7'))
    result, again = run(book, *VARY)
    assert result.output.count("saved earlier") == 1 and timeless(again) == timeless(first)
    assert "saved earlier" not in run(book, "--vary", f"{PRICE}=x1", "--gap", 0.02)[0].output
    assert "saved earlier" not in run(boilers(tmp_path, Demands={"Heat": 70}), "--vary", f"{PRICE}=x1")[0].output


def test_runs_saved_by_an_earlier_release_do_not_stop_a_sweep(tmp_path):
    """Release 0.1.1 kept a base as arrays, and a run as JSON. Even under today's names they only count as not there."""
    book = boilers(tmp_path)
    _, first = run(book, *VARY)
    for file in list((tmp_path / "in_sweep_runs").glob("*.json")):
        np.savez(file.with_suffix(".npz"), about=np.zeros(3, np.uint8), numbers=np.zeros(5))
        file.write_text('{"seal": "0f", "content": {"entry": {}, "cash": [], "installed": [], "kept": null}}')
    result, again = run(book, *VARY)
    assert result.exit_code == 0 and timeless(again) == timeless(first)


def test_a_saved_base_is_exactly_the_base(tmp_path):
    study = read_workbook(boilers(tmp_path, Storage=[TANK], Demands={"Heat": np.tile([20.0] * 12 + [120.0] * 12, 365)}))
    base = task.solve_base(task.Task("key", "", study, study.cases[0]), 1, None, Local(1))
    Saved(tmp_path).save_base("key", base)
    assert base.plan
    assert same(Saved(tmp_path).base("key", base.case), base)


def test_a_process_that_dies_fails_only_its_own_run_and_a_second_try_names_the_first(monkeypatch, tmp_path):
    def solve(name):
        if name == "b" or (name == "c" and not (tmp_path / name).exists()):
            (tmp_path / name).touch()
            os._exit(1)
        return Answer({"status": "solved", "warnings": []})

    monkeypatch.setattr(task, "failure", lambda name, cause: Answer({"status": "failed", "warnings": []}))
    with Local(2) as workers:
        answers = {ran.task: task.answer_of(ran) for names in ("ab", "c") for ran in workers.run(solve, names)}
    assert {name: answer.status for name, answer in answers.items()} == {"a": "solved", "b": "failed", "c": "solved"}
    for name in "bc":
        (warning,) = answers[name].caveats
        assert "TerminatedWorkerError" in warning and answers[name].entry["warnings"] == [warning]

"""A disk fills up, a share goes away, a worker is killed, Ctrl-C is pressed: what was finished is kept."""

import errno
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pytest import approx

import mecp_cli
from mecp_cli import api
from mecp_cli.planning.run import Run
from mecp_cli.report import writer
from mecp_cli.sweep import sweeper
from tests.results.by_hand import grid_only, results_of
from tests.sweep.sites import GAS, POWER, PRICE, boilers

VARY = "--vary", f"{PRICE}=x0.5,x3", "--gap", 0
COSTS = [9000 + 0.025 * GAS, 5000 + 0.1 * POWER]
RESULTS = results_of(grid_only())
PLACES = "share", "client", "here", "home", "temp"
FULL_DEVICE = Path("/dev/full").absolute()
posix = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals and devices")


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    """The input is in `client` and the output meant for `share`. Every other folder that mecp may try is ours too."""
    for name in PLACES:
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    return boilers(tmp_path / "client")


@pytest.fixture
def full(monkeypatch):
    """The names of the folders whose disk is full: a file can be made there, and takes a few bytes."""
    names, write = set(), Path.write_bytes

    def write_bytes(path, content):
        if names & set(path.parts):
            write(path, content[:3])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    return names


@pytest.fixture
def solve(mecp, book, tmp_path, monkeypatch):
    """`mecp solve` with a known plan as its result, during which `mishap` happens."""

    def run(mishap, *options):
        monkeypatch.setattr(api, "solve", lambda *_, **__: [mishap(), RESULTS][1])
        return mecp("solve", book, "-o", tmp_path / "share/report.xlsx", *options)

    return run


def files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def costs(path):
    return [run["scenarios"][0]["present_cost"] for run in json.loads(path.read_text())["runs"]]


@pytest.mark.parametrize("working", range(1, len(PLACES)))
def test_a_full_disk_sends_the_results_to_the_first_folder_that_works(solve, mecp, full, tmp_path, working):
    code, said = solve(lambda: full.update(PLACES[:working]), "--json", tmp_path / "share/out.json")
    place = tmp_path / PLACES[working]
    assert code == 2 and "No space left" in said
    assert str(place / "report.xlsx") in said and str(place / "out.json") in said
    assert files(tmp_path) == sorted(["client/in.xlsx", f"{place.name}/out.json", f"{place.name}/report.xlsx"])
    assert json.loads((place / "out.json").read_text()) == mecp_cli.result_json(RESULTS)
    assert mecp("verify", place / "report.xlsx")[0] == 0


def test_a_lost_share_costs_no_other_file_its_place(solve, mecp, tmp_path):
    (tmp_path / "client/report.xlsx").write_text("last week's")
    code, said = solve(lambda: shutil.rmtree(tmp_path / "share"), "--quiet")
    assert code == 2 and str(tmp_path / "client/report (2).xlsx") in said
    assert (tmp_path / "client/report.xlsx").read_text() == "last week's"
    assert mecp("verify", tmp_path / "client/report (2).xlsx")[0] == 0


def test_a_report_needs_no_temporary_folder(solve, mecp, tmp_path):
    assert solve(lambda: shutil.rmtree(tmp_path / "temp"))[0] == 0
    assert mecp("verify", tmp_path / "share/report.xlsx")[0] == 0


def test_with_every_disk_full_the_results_go_to_the_screen(solve, full, tmp_path):
    (tmp_path / "share/report.xlsx").write_text("last week's")
    code, said = solve(lambda: full.update(PLACES))
    shown = next(line for line in said.splitlines() if line.startswith("{"))
    assert code == 2 and json.loads(shown) == mecp_cli.result_json(RESULTS)
    assert (tmp_path / "share/report.xlsx").read_text() == "last week's"


def test_with_every_disk_full_a_user_is_asked_for_another(solve, mecp, full, tmp_path, monkeypatch):
    (tmp_path / "stick").mkdir()
    keyboard = io.StringIO(f'\nnowhere\n"{tmp_path / "stick"}"\n')
    keyboard.isatty = lambda: True
    monkeypatch.setattr(sys, "stdin", keyboard)
    _, said = solve(lambda: full.update(PLACES))
    assert said.count("Make room") == 3 and mecp("verify", tmp_path / "stick/report.xlsx")[0] == 0


def test_a_fault_in_the_report_leaves_the_json(solve, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "write_summary", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(lambda: None)
    assert json.loads((tmp_path / "share/report.json").read_text()) == mecp_cli.result_json(RESULTS)


def test_a_scenario_that_breaks_down_leaves_the_report_of_the_others(solve, mecp, tmp_path):
    def break_down():
        raise api.Failed("the solver broke down", RESULTS)

    with pytest.raises(Exception, match="the solver broke down"):
        solve(break_down, "--json", tmp_path / "share/out.json")
    assert json.loads((tmp_path / "share/out.json").read_text()) == mecp_cli.result_json(RESULTS)
    assert mecp("verify", tmp_path / "share/report.xlsx")[0] == 0


@pytest.mark.parametrize("command", [["solve"], ["sweep", *VARY]], ids=lambda command: command[0])
def test_a_read_only_folder_is_tried_once_and_refused_before_the_work(mecp, book, monkeypatch, command):
    tries = []

    def refusing(opener):
        def guarded(path, how="r", *rest, **options):
            if how not in ("r", "rb") and "client" in str(path):
                tries.append(path)
                raise PermissionError(errno.EACCES, "Permission denied")
            return opener(path, how, *rest, **options)

        return guarded

    monkeypatch.setattr(io, "open", refusing(io.open))
    monkeypatch.setattr(os, "open", refusing(os.open))
    code, said = mecp(command[0], book, *command[1:])
    assert (code, len(tries), said.count("\n")) == (2, 1, 1)
    assert "(Permission denied). Choose another name or folder with -o" in said


def test_a_sweep_outlives_its_share(mecp, book, tmp_path, monkeypatch):
    solve_task = sweeper.solve_task
    monkeypatch.setattr(sweeper, "solve_task", lambda task: shutil.rmtree(tmp_path / "share", True) or solve_task(task))
    outputs = "-o", tmp_path / "share/sweep.xlsx", "--json", tmp_path / "share/out.json"
    code, said = mecp("sweep", book, *VARY, "--jobs", 1, *outputs)
    assert code == 2 and said.count("Finished runs cannot be saved") == 1
    assert costs(tmp_path / "client/out.json") == approx(COSTS)
    assert "Runs" in load_workbook(tmp_path / "client/sweep.xlsx").sheetnames


def test_runs_that_met_a_full_disk_are_saved_once_there_is_room(mecp, book, full, ctrl_c, monkeypatch):
    solve_task, mishaps = sweeper.solve_task, iter([lambda: full.add("client"), lambda: full.clear() or ctrl_c()])
    with monkeypatch.context() as patch:
        patch.setattr(sweeper, "solve_task", lambda task: next(mishaps)() or solve_task(task))
        code, said = mecp("sweep", book, *VARY, "--jobs", 1)
    assert code == 130 and "cannot be saved" in said and "The finished runs are saved" in said
    assert mecp("sweep", book, *VARY, "--jobs", 1)[1].count("saved earlier") == 2


@pytest.mark.parametrize(("kills", "code", "expected"), [(1, 0, COSTS), (99, 3, [COSTS[0], None])])
def test_a_killed_worker_is_replaced_and_the_other_runs_are_reported(mecp, book, monkeypatch, kills, code, expected):
    solve_task, graves = sweeper.solve_task, book.parent

    def dying(task):
        if "x3" in task.label and len(list(graves.glob("*.killed"))) < kills:
            (graves / f"{os.getpid()}.killed").touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return solve_task(task)

    monkeypatch.setattr(sweeper, "solve_task", dying)
    assert mecp("sweep", book, *VARY, "--jobs", 2, "--json", "out.json")[0] == code
    assert costs(Path("out.json")) == approx(expected)
    assert len(list(graves.glob("*.killed"))) == min(kills, 2)
    assert "Runs" in load_workbook(book.with_name("in_sweep.xlsx")).sheetnames


@pytest.mark.parametrize(("presses", "left"), [(1, ["report.xlsx"]), (2, [])])
def test_ctrl_c_while_the_report_is_written_waits_for_it_once(solve, ctrl_c, tmp_path, monkeypatch, presses, left):
    summary = writer.write_summary
    monkeypatch.setattr(writer, "write_summary", lambda report: [ctrl_c() for _ in range(presses)] and summary(report))
    assert solve(lambda: None)[0] == 130
    assert files(tmp_path / "share") == left


@pytest.mark.parametrize("command", [["solve"], ["sweep", *VARY]], ids=lambda command: command[0])
def test_ctrl_c_before_the_first_plan_leaves_the_files_of_an_earlier_run(mecp, book, ctrl_c, monkeypatch, command):
    earlier = [Path("out.xlsx"), Path("out.json")]
    for path in earlier:
        path.write_text("last week's")
    monkeypatch.setattr(Run, "begin", lambda *_: ctrl_c())
    code, said = mecp(command[0], book, *command[1:], "--jobs", 1, "-o", "out.xlsx", "--json", "out.json")
    assert code == 130
    assert [path.read_text() for path in earlier] == ["last week's", "last week's"]
    assert said.count("is from an earlier run") == (2 if command == ["solve"] else 0)


def test_ctrl_c_before_the_first_plan_gives_its_reason_in_a_json_file_that_is_new(mecp, book, ctrl_c, monkeypatch):
    monkeypatch.setattr(Run, "begin", lambda *_: ctrl_c())
    assert mecp("solve", book, "--jobs", 1, "--json", "out.json")[0] == 130
    (scenario,) = json.loads(Path("out.json").read_text())["scenarios"]
    assert scenario["status"] == "not_found"
    assert not book.with_name("in_report.xlsx").exists()


def in_a_process(script, *arguments, **streams):
    """The program, after `script` has prepared a mishap."""
    start = "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)"
    program = "\n".join([start, script, "from mecp_cli.__main__ import run", "run()"])
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    root = Path(mecp_cli.__file__).parents[1]
    return subprocess.run([sys.executable, "-c", program, *map(str, arguments)], cwd=root, text=True, **streams)


WHILE_LOADING = """
import time
def press():
    signal.raise_signal(signal.SIGINT)
def disguised():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None
def dropped():
    type("Finalised", (), {{"__del__": lambda self: press()}})()
    for _ in range(600):
        time.sleep(0.1)
    print("went on")
class Finder:
    def find_spec(self, name, *rest):
        if name == "{module}":
            {mishap}()
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize("mishap", ["press", "disguised", "dropped"])
@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_while_a_library_loads_ends_the_command_in_silence(book, module, mishap):
    ended = in_a_process(WHILE_LOADING.format(module=module, mishap=mishap), "check", book)
    assert (ended.returncode, ended.stdout, ended.stderr) == (130, "", "")


@posix
def test_ctrl_c_while_the_workers_start_prints_no_traceback(mecp, book, tmp_path):
    """Each worker presses Ctrl-C for the whole process group, before it has been told to ignore that."""
    assert mecp("sweep", book, "--vary", f"{PRICE}=x2", "--gap", 0, "--jobs", 1)[0] == 0  # saves the base run
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal, sys\n"
        "if any('popen_loky' in word for word in sys.orig_argv):\n"
        "    os.killpg(0, signal.SIGINT)\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    ended = in_a_process("", "sweep", book, *VARY, "--jobs", 2, env=environment, start_new_session=True)
    assert ended.returncode == 130
    assert ended.stderr.startswith("Stopped. The finished runs are saved") and ended.stderr.count("\n") == 1


def test_a_log_that_nobody_reads_any_more_does_not_end_the_run(mecp, book):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as log:
        ended = in_a_process("", "solve", book, "--jobs", 1, stdout=log)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert mecp("verify", book.with_name("in_report.xlsx"))[0] == 0


@pytest.mark.skipif(not FULL_DEVICE.exists(), reason="needs a device that is always full")
def test_a_terminal_that_takes_no_more_does_not_end_the_run(mecp, book):
    as_terminal = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"}
    with FULL_DEVICE.open("w") as terminal:
        ended = in_a_process("", "solve", book, "--jobs", 1, stdout=terminal, env=as_terminal)
    assert ended.returncode == 0
    assert "Wrote" in ended.stderr and "Traceback" not in ended.stderr
    assert mecp("verify", book.with_name("in_report.xlsx"))[0] == 0

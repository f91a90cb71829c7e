import socket
import subprocess
import sys

import pytest

from mecp_cli.problems import InputError
from mecp_cli.runners.cluster import Cluster
from mecp_cli.sweep.saved import Saved
from tests.sweep.sites import PRICE, boilers, run, timeless

distributed = pytest.importorskip("distributed")
VALUES = ["x0.5", "x1.5", "x2", "x2.5", "x3"]


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:  # fmt: skip
        yield cluster


@pytest.fixture
def workers(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, "--host", "127.0.0.1"]
    command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command += ["--local-directory", str(tmp_path)]
    processes = {name: subprocess.Popen([*command, "--name", name], stderr=subprocess.DEVNULL) for name in "ab"}
    try:
        scheduler.wait_for_workers(2, timeout=60)
        yield processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_results_and_outlives_its_workers(tmp_path, monkeypatch, scheduler, workers):
    book, save, killed = boilers(tmp_path), Saved.save_answer, []

    address = scheduler.scheduler_address

    def on_cluster(name, values):
        return run(book, "--vary", f"{PRICE}={','.join(values)}", "--scheduler", address, "-o", tmp_path / name)

    def kill_a_busy_worker(*arguments):
        save(*arguments)
        busy = [worker.name for worker in list(scheduler.scheduler.workers.values()) if worker.processing]
        if busy and len(killed) < to_kill and busy[0] not in killed:
            workers[busy[0]].kill()
            killed.append(busy[0])

    _, local = run(book, "--vary", f"{PRICE}={','.join(VALUES)}", jobs=2)
    assert timeless(on_cluster("backwards.xlsx", VALUES[::-2])[1]["runs"]) == timeless(local["runs"][::-2])

    monkeypatch.setattr(Saved, "save_answer", kill_a_busy_worker)
    to_kill = 1
    result, found = on_cluster("one lost.xlsx", VALUES)
    assert len(killed) == 1 and result.exit_code == 0 and timeless(found) == timeless(local)

    monkeypatch.setattr(Cluster, "patience_s", 0.5)
    to_kill = 2
    result, found = on_cluster("both lost.xlsx", VALUES)
    assert result.exit_code == 3 and "no workers left" in result.output and len(found["runs"]) == 5


def test_a_scheduler_without_workers_is_told(scheduler, monkeypatch):
    monkeypatch.setattr(Cluster, "patience_s", 0.2)
    with pytest.raises(InputError, match="dask worker"):
        Cluster(scheduler.scheduler_address)


def test_a_silent_scheduler_is_told(monkeypatch):
    monkeypatch.setattr(Cluster, "connect_s", 0.3)
    with socket.socket() as ours, pytest.raises(InputError, match="No Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))
        Cluster(f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_missing_dask_is_told(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="cluster extra"):
        Cluster("unused")


def test_solve_sends_its_futures_and_members_to_a_cluster(tmp_path, scheduler, workers):
    def on_cluster(**sheets):
        before = scheduler.scheduler.n_tasks
        options = "--schedule-years", "none", "--scheduler", scheduler.scheduler_address
        result, found = run(boilers(tmp_path, **sheets), *options, command="solve")
        assert result.exit_code == 0 and scheduler.scheduler.n_tasks >= before + 2
        return found["scenarios"][0]

    futures = [{"Future": "Cheap"}, {"Future": "Dear"}]
    planned = on_cluster(Futures=futures, Changes=[{"Future": "Dear", "Input": PRICE, "Value": "x1.1"}])
    cheap, dear = (each["present_cost"] for each in planned["futures"])
    assert dear - 9000 == pytest.approx(1.1 * (cheap - 9000))
    joint = [{"Technology": "EB", "Maximum": 200}]
    planned = on_cluster(Sites=[{"Site": "A"}, {"Site": "B"}], Demands={"A/Heat": 40, "B/Heat": 40}, Limits=joint)
    assert sum(each["alone_cost"] for each in planned["members"].values()) == pytest.approx(planned["present_cost"])

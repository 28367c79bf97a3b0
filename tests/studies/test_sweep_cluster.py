"""Sweeps on a Dask cluster that each test starts, on loopback."""

import subprocess
import sys

import numpy as np
import pytest

import vanecycle
from vanecycle.studies.sweep import cluster
from vanecycle.studies.sweep.plan import Plan
from vanecycle.studies.sweep.study import sweep

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

FLOW = "cycle.mass_flow"
PLAN = Plan.grid({FLOW: np.arange(1.0, 49).tolist()})
POWERS = 2 * 13439.10 * PLAN.columns[FLOW]  # TESPy 0.11.3 gives 13439.10 W for each 0.5 kg/s
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
FATAL = """
import os
from vanecycle.studies import access
access.assign = lambda problem, values, assign=access.assign: (
    os._exit(1) if values["cycle.mass_flow"] == 1 else assign(problem, values)
)
"""


@pytest.fixture(scope="module")
def problem():
    return vanecycle.load("orc-simple").problem


@pytest.fixture
def local():
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as local:
        yield local


@pytest.fixture
def start(local, tmp_path):
    """Starts workers that nothing restarts. Returns the scheduler's address, and them."""
    workers = []

    def start(count, *options):
        words = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        words += ["--no-nanny", "--no-dashboard", "--host=127.0.0.1", "--nthreads=1", *options]
        for _ in range(count):
            workers.append(subprocess.Popen(words, stderr=subprocess.DEVNULL, cwd=tmp_path))
        local.wait_for_workers(count, timeout=120)
        return local.scheduler_address, workers

    yield start
    for worker in workers:
        worker.kill()
        worker.wait()


def install(folder, package, version):
    """Makes the package seem to have this version, to a worker that starts in the folder."""
    record = folder / f"{package}-{version}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {package}\nVersion: {version}\n")


def test_sweep_survives_the_loss_of_a_worker(problem, start):
    address, workers = start(2)
    result = sweep(
        problem, PLAN, cluster=address, on_progress=lambda done, _: done == 1 and workers[0].kill()
    )
    assert result["shaft_power"] == pytest.approx(POWERS, rel=1e-5)


def test_loss_of_the_last_worker_is_told_and_ends_the_sweep(problem, start, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_FOR_A_WORKER", 1)
    (address, workers), heard = start(1), []
    with pytest.raises(vanecycle.SolveError, match="no workers left. Start some"):
        sweep(
            problem,
            PLAN,
            file=tmp_path / "s",
            cluster=address,
            on_progress=lambda done, failed: done == 1 and workers[0].kill(),
            warn=heard.append,
        )
    assert "no workers left. Waiting" in heard[0]
    result = sweep(problem, PLAN, file=tmp_path / "s", workers=1)
    assert result.resumed >= 8
    assert result["shaft_power"] == pytest.approx(POWERS, rel=1e-5)


def test_worker_with_another_vanecycle_is_refused(problem, start, tmp_path):
    install(tmp_path, "vanecycle", "0.0.7")
    address, _ = start(1)
    with pytest.raises(vanecycle.InputError, match="but 0.0.7 on the worker at tcp://127.0.0.1"):
        sweep(problem, PLAN, cluster=address)


def test_idle_threads_and_other_libraries_are_warned_of_once(problem, start, tmp_path):
    install(tmp_path, "casadi", "3.99")
    address, _ = start(1, "--nthreads=2")
    heard = []
    assert not sweep(problem, PLAN, cluster=address, warn=heard.append).failures
    library, threads = heard
    assert "casadi" in library and "3.99" in library and "--nworkers=-1" in threads


def test_only_the_point_that_kills_workers_is_blamed(problem, local, start, tmp_path):
    """Its neighbours are batches of one, queued on the worker that it kills."""
    (tmp_path / "fatal.py").write_text(FATAL)
    local.scheduler.allowed_failures = 0
    result = sweep(
        problem,
        Plan.grid({FLOW: [1.0, 2.0, 3.0]}),
        cluster=local.scheduler_address,
        warn=lambda no_workers: start(1, "--preload=fatal.py"),
    )
    assert result.failures == {0: "Unexpected death of each worker."}
    assert result["shaft_power"][1:] == pytest.approx(POWERS[1:3], rel=1e-5)

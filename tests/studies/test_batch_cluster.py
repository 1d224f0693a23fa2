import asyncio
import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from overload_sched import Activity, InputError, Problem, Resource, batch, write
from overload_sched.studies import batch_cluster, batch_worker

distributed = pytest.importorskip("distributed")

# A worker that is killed with its first request in hand.
DIES_AT_WORK = """
import os, sys
from distributed.cli.dask_worker import main
from overload_sched.studies import batch_worker
if sys.argv.pop() == "doomed":
    batch_worker.solve = lambda *_, **__: os.kill(os.getpid(), 9)
main()
"""
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / f"site-{cost}.json" for cost in range(4)]
    for cost, path in enumerate(paths):
        write(Problem(2, [Resource("crew", 1)], [Activity("lift", 1, {"crew": cost + 1})]), path)
    return paths


@pytest.fixture
def cluster():
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **LOOPBACK) as cluster:
        yield cluster


def until(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


@contextmanager
def worker(cluster, folder, fate):
    options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    command = [sys.executable, "-c", DIES_AT_WORK, cluster.scheduler_address, *options]
    folder.mkdir()
    with subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0", fate], cwd=folder) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_killed_worker_costs_no_result_and_workers_need_no_shared_disk(cluster, files, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    with worker(cluster, tmp_path / "one", "doomed") as doomed, worker(cluster, tmp_path / "two", "sound"):
        cluster.wait_for_workers(2, timeout=120)
        monkeypatch.chdir(tmp_path)  # these names mean nothing in the workers' folders
        table = batch([file.name for file in files], "out", scheduler=cluster.scheduler_address)
        assert doomed.poll() is not None
    assert list(table["cost"]) == [0, 1, 2, 3]
    assert len(list((tmp_path / "out").iterdir())) == 4


def test_every_file_is_shown_to_the_scheduler_so_that_an_adaptive_cluster_grows(cluster, files, tmp_path):
    stop = threading.Event()
    with ThreadPoolExecutor() as threads:
        table = threads.submit(batch, files, tmp_path / "out", scheduler=cluster.scheduler_address, stop=stop)
        try:
            until(lambda: len(cluster.scheduler.tasks) == len(files))
        finally:
            stop.set()
    assert set(table.result()["status"]) == {"stopped"}


def test_stopping_a_batch_stops_its_solves(files, tmp_path, monkeypatch):
    stop, stopped = threading.Event(), []

    def endless(problem, **options):
        stop.set()
        stopped.append(options["stop"].wait(60))

    monkeypatch.setattr(batch_worker, "solve", endless)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOOPBACK) as cluster:
        batch(files[:1], tmp_path / "out", scheduler=cluster.scheduler_address, stop=stop)
        until(lambda: stopped)
    assert stopped == [True]


def test_a_scheduler_that_falls_silent_is_given_up(cluster, files, tmp_path, monkeypatch):
    async def never(**_):
        await asyncio.sleep(3600)

    monkeypatch.setattr(batch_cluster, "PATIENCE_SECONDS", 0.3)
    monkeypatch.setitem(cluster.scheduler.handlers, "ncores", never)
    with pytest.raises(InputError, match="connection was lost"):
        batch(files, tmp_path / "out", scheduler=cluster.scheduler_address)


def test_a_cluster_without_workers_is_refused_with_the_cure(cluster, files, tmp_path, monkeypatch):
    monkeypatch.setattr(batch_cluster, "PATIENCE_SECONDS", 1)
    with pytest.raises(InputError, match=r"has had no worker.*dask worker tcp://127\.0\.0\.1"):
        batch(files, tmp_path / "out", scheduler=cluster.scheduler_address)


@pytest.mark.parametrize("is_paused", [False, True])
def test_an_unreachable_scheduler_is_named(files, tmp_path, monkeypatch, is_paused):
    monkeypatch.setattr(batch_cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if is_paused:
            deaf.listen()
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}.*nothing answers"):
            batch(files, tmp_path / "out", scheduler=address)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:0"])
def test_an_address_that_is_none_is_refused(files, tmp_path, address):
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        batch(files, tmp_path / "out", scheduler=address)

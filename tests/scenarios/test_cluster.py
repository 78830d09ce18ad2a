"""A real Dask scheduler with two worker processes, all on loopback."""

import socket
import time

import pytest

from optimizers import Stop
from scenarios.clusters import cluster
from scenarios.studies import builders
from scenarios.studies.searching import Effort
from scenarios.studies.study import whatif
from tests.builders import random_plant
from tests.cli import run
from twin.files.plants import write_plant
from twin.problems import InputError

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

SHOP = random_plant(3)
QUICK = ("--iterations", 300, "--searches", 2, "--runs", 50)


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
    )


@pytest.fixture(scope="module")
def two_workers():
    with local_cluster(2) as started:
        yield started


def untimed(data):
    if isinstance(data, dict):
        return {key: untimed(value) for key, value in data.items() if key != "search_seconds"}
    return [untimed(item) for item in data] if isinstance(data, list) else data


def test_every_command_gives_the_figures_of_a_local_run(two_workers, tmp_path):
    shop, scenario, scheduler = tmp_path / "shop", tmp_path / "s.toml", two_workers.scheduler
    write_plant(SHOP, shop)
    scenario.write_text(builders.more_demand(2).to_toml(), encoding="utf-8")
    for name, *arguments in [
        ("plan", "--iterations", 300, "--solver", "auto", "--solver", "edd", "--futures", 50),
        ("simulate", "--schedule", tmp_path / "plan" / "schedule.csv", "--runs", 200),
        ("whatif", scenario, *QUICK),
        ("staff", *QUICK),
        ("promise", "--product", next(iter(SHOP.routes)), "--quantity", 2, *QUICK),
    ]:
        command, tasks = (
            (name, shop, *arguments, "--out", tmp_path / name, "--json"),
            scheduler.n_tasks,
        )
        there = run(*command, "--cluster", two_workers.scheduler_address).json
        assert scheduler.n_tasks > tasks
        assert untimed(there) == untimed(run(*command).json)


def test_the_figures_are_the_same_when_a_worker_is_killed_at_work(two_workers):
    scenarios = [builders.more_demand(factor) for factor in (2, 3, 4)]
    effort, killed = Effort(runs=200, stop=Stop(iterations=3000)), []
    pids = {nanny.worker_address: nanny.pid for nanny in two_workers.workers.values()}

    def kill_a_busy_worker(step):
        if step.stage == "Replanning" and step.done and not killed:
            busy = next(w for w in list(two_workers.scheduler.workers.values()) if w.processing)
            psutil.Process(pids[busy.address]).kill()
            killed.append(busy.address)

    with cluster(two_workers.scheduler_address) as executor:
        there = whatif(
            SHOP, scenarios, effort=effort, executor=executor, on_progress=kill_a_busy_worker
        )
    assert killed[0] not in two_workers.scheduler.workers
    assert there.to_json() == whatif(SHOP, scenarios, effort=effort).to_json()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("scenarios.clusters._PATIENCE_SECONDS", 1)


@pytest.mark.usefixtures("impatient")
def test_a_scheduler_that_does_not_answer_is_an_error():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nothing else can be listening there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"), cluster(address):
            pass


@pytest.mark.usefixtures("impatient")
def test_a_cluster_without_workers_is_an_error():
    with (
        local_cluster(0) as empty,
        pytest.raises(InputError, match="has no workers"),
        cluster(empty.scheduler_address),
    ):
        pass


@pytest.mark.usefixtures("impatient")
def test_a_scheduler_that_is_lost_is_an_error():
    with local_cluster(1) as doomed:

        def lose_it():
            with cluster(doomed.scheduler_address) as executor:
                waiting = executor.submit(time.sleep, 2)
                doomed.sync(doomed.scheduler.close)
                waiting.result(timeout=60)

        with pytest.raises(InputError, match="was lost"):
            lose_it()

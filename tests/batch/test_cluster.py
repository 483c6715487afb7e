import json
import os
import signal
import time

import pytest
from distributed import LocalCluster
from support import command

import tokenswap
from tokenswap.batch.processes import Batch
from tokenswap.batch.solves import solve_or_explain


def two_workers():
    return LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


@pytest.fixture(scope="module")
def address():
    with two_workers() as cluster:
        yield cluster.scheduler_address


def slow_cost(seed):
    time.sleep(0.1)
    return solve_or_explain(tokenswap.generate("tree", 7, seed=seed))["cost"], os.getpid()


def test_a_worker_killed_mid_run_loses_and_doubles_nothing():
    seeds, arrived = list(range(40)), []
    with two_workers() as cluster:
        for index, (cost, pid) in Batch(scheduler=cluster.scheduler_address).as_completed(
            slow_cost, seeds
        ):
            arrived.append((index, cost))
            if len(arrived) == 5:
                os.kill(pid, signal.SIGKILL)
    assert sorted(arrived) == [
        (i, cost) for i, (cost, _) in enumerate(Batch(2).map(slow_cost, seeds))
    ]


def without(value, keys):
    if isinstance(value, dict):
        return {key: without(item, keys) for key, item in value.items() if key not in keys}
    return [without(item, keys) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "line",
    [
        "census diameter --vertices 6",
        "certify broom --max-vertices 4",
        "reduction verify --sweep 4",
        "solve a.json b.json",
        "bench a.json b.json --methods textbook-sat -o {}",
    ],
)
def test_commands_give_the_same_on_a_cluster(line, address, tmp_path):
    for seed, name in enumerate("ab"):
        instance = tokenswap.generate("tree", 6, seed=seed)
        (tmp_path / f"{name}.json").write_text(json.dumps(instance.to_dict()))
    reports = []
    for folder, where in (("here", []), ("there", ["--scheduler", address])):
        done = command(*line.format(folder).split(), *where, "--json", cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        reports.append(
            without(json.loads(done.stdout), {"seconds", "peak_memory", "par2", "median"})
        )
    assert reports[0] == reports[1]

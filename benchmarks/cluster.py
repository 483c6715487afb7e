"""Measure one search on Dask, for docs/benchmarks.md.

    python benchmarks/cluster.py [VERTICES SEED]

The solve's largest tree is searched again by one worker and by two. Larger clusters are simulated:
every task is really run and timed, and then placed on a worker by a simulated clock. To stand in
for a search of an hour, that is repeated with every node counted as a hundred.
"""

from __future__ import annotations

import heapq
import itertools
import math
import statistics
import sys
import time
from dataclasses import replace

from distributed import LocalCluster

import tokenswap
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.engines.potentials.branch_and_bound.attempt import Attempt
from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE, Explored, Frontier
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree
from tokenswap.engines.potentials.branch_and_bound.tree_search import task_quota
from tokenswap.runtime.cluster import Cluster
from tokenswap.runtime.compiling import load_kernels
from tokenswap.runtime.run import Run
from tokenswap.solving.kernels import SOLVER_KERNELS


def largest_refutation(instance: tokenswap.Instance) -> Attempt:
    attempts, settle, searching = [], Attempt.settle, 0.0

    def recorded(attempt: Attempt, quota: float) -> bool:
        nonlocal searching
        began = time.perf_counter()
        if (ended := settle(attempt, quota)) and attempt.frontier.found is None:
            attempts.append(attempt)
        searching += time.perf_counter() - began
        return ended

    Attempt.settle = recorded
    result = tokenswap.solve(instance, time_limit=120)
    Attempt.settle = settle
    print(
        f"here: {result.status} in {result.seconds:.1f} s, of which the trees took {searching:.1f}"
    )
    return max(attempts, key=lambda attempt: attempt.frontier.nodes)


def nothing(_tree: PairTree, _item: None) -> None:
    pass


def on_workers(done: Attempt, count: int) -> tuple[float, float, float]:
    """The search's time; and an empty task's time there and back, and the client's part of it."""
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=count, **options) as local,
        Cluster(local.scheduler_address) as link,
    ):
        link.client.run(load_kernels, SOLVER_KERNELS)
        run = Run(done.run.puzzle)
        run.offer(happy_swaps(run.puzzle))
        run.cluster, began = link, time.perf_counter()
        Attempt(run, done.tree, done.budget, done.expected, Frontier()).settle(math.inf)
        seconds, trips = time.perf_counter() - began, []
        with link.sharing(len, ()) as tasks:
            for batch in (*[1] * 21, 500):
                began = time.perf_counter()
                for ticket in range(batch):
                    tasks.submit(ticket, nothing, None)
                while len(tasks):
                    tasks.ended()
                trips.append((time.perf_counter() - began) / batch)
    return seconds, statistics.median(trips[:-1]), trips[-1]


def simulated(
    done: Attempt, workers: int, trip: float, handling: float, stretch: int
) -> tuple[float, float, int]:
    """The time to the end, the sum of the tasks' times, and their number."""
    frontier, most, order = (
        Frontier([WHOLE_TREE]),
        Attempt.tasks_per_thread * workers,
        itertools.count(),
    )
    now, work, free, flying = 0.0, 0.0, [0.0] * workers, list[tuple[float, int, int, Explored]]()
    while not frontier.has_ended:
        while len(flying) < most and (taken := frontier.take(most)):
            quota = task_quota(stretch * done.expected, frontier, most) // stretch
            began = time.perf_counter()
            step = done.tree.explore(done.budget, taken[1], quota)
            seconds, now = stretch * (time.perf_counter() - began), now + handling
            step = replace(step, nodes=stretch * step.nodes)
            end, work = max(now + trip / 2, free[0]) + seconds, work + seconds
            heapq.heapreplace(free, end)
            heapq.heappush(flying, (end + trip / 2, next(order), taken[0], step))
        end, _, ticket, step = heapq.heappop(flying)
        now = max(now, end)
        frontier.record(ticket, step)
    return now, work, next(order)


if __name__ == "__main__":
    size, seed = map(int, sys.argv[1:] or (28, 28604))
    load_kernels(SOLVER_KERNELS)
    done = largest_refutation(tokenswap.generate("tree", size, seed=seed))
    (one, _, _), (two, trip, handling) = on_workers(done, 1), on_workers(done, 2)
    print(f"{done.frontier.nodes:,} nodes: one worker {one:.1f} s, two {two:.1f} s")
    print(
        f"an empty task: {1000 * trip:.1f} ms there and back, {1000 * handling:.1f} ms each in bulk"
    )
    for stretch, workers in itertools.product((1, 100), (16, 256)):
        seconds, work, tasks = simulated(done, workers, trip, handling, stretch)
        print(f"{work:.0f} s on {workers} workers: {tasks:,} tasks, {work / seconds:.1f} times one")

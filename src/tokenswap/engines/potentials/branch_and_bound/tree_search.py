"""The search of one tree for one budget. It can be paused, and spread over a cluster."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from tokenswap.engines.potentials.branch_and_bound.frontier import Explored, Frontier, Part, Taken
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree
from tokenswap.engines.potentials.tuning import BRANCH
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import BranchCertificate
from tokenswap.runtime.dispatch import TaskQueue, dispatch
from tokenswap.runtime.run import Run

_TASKS_PER_WORKER = 8  # over the whole tree; more balance the load better, and slow the client


def task_quota(expected: float, frontier: Frontier, workers: int) -> int:
    """The nodes of a cluster's next task.

    Tasks are short while the work is spreading, and when little is left. But they are never so
    short that they come back sooner than the client can hand them out.
    """
    share = max(expected - frontier.nodes, frontier.nodes / 4) / (workers * _TASKS_PER_WORKER)
    least = max(BRANCH.slice, BRANCH.handling * frontier.busy)
    return int(max(least, min(BRANCH.longest_task, share, frontier.nodes / workers)))


def nodes_left(expected: float, frontier: Frontier) -> float:
    """An estimate. A tree that has outgrown its first estimate is taken to be half done."""
    done = frontier.nodes
    return max(expected - done, done if done > expected else done / 10)


class TreeSearch(TaskQueue[Taken]):
    """A search of the frontier for a schedule within `budget`.

    `expected` is its estimated size, and `later` that of the searches that must follow it.
    """

    tasks_per_thread = 2

    def __init__(
        self, run: Run, tree: PairTree, budget: int, expected: float, frontier: Frontier,
        later: float = 0,
    ) -> None:  # fmt: skip
        self.run, self.tree, self.budget, self.expected = run, tree, budget, expected
        self.frontier, self._later = frontier, later

    def advance(self, quota: float) -> None:
        """Search about `quota` more nodes, and offer the run a schedule that is found."""
        run, frontier = self.run, self.frontier
        self._most, self._began = frontier.nodes + quota, (clock.now(), frontier.nodes)
        dispatch(self, run, run.limits, None if quota > 2 * BRANCH.slice else 1)
        if frontier.found is not None:
            run.offer(frontier.found[::-1] if self.tree.shares.backwards else frontier.found)

    def is_over(self) -> bool:
        return self.frontier.has_ended or self.frontier.nodes >= self._most or self.run.finished()

    def take(self, workers: int, *, is_remote: bool) -> Taken | None:
        return self.frontier.take(workers)

    def give_back(self, task: Taken) -> None:
        self.frontier.put_back(task.ticket)

    def run_here(self, task: Taken, rank: int, must_stop: Callable[[], bool]) -> None:
        quota = int(min(BRANCH.slice, self._most - self._began[1] + 1))
        self.record(task, self.tree.explore(self.budget, task.part, quota))

    def shared(self) -> tuple[Callable[[Any], PairTree], Any]:
        return _built, (self.tree.puzzle, self.tree.shares)

    def remote_call(self, task: Taken, workers: int) -> tuple[Callable[..., Explored], Any]:
        return _explored, (
            self.budget,
            task.part,
            task_quota(self.expected, self.frontier, workers),
        )

    def record(self, task: Taken, outcome: Explored) -> None:
        self.frontier.record(task.ticket, outcome)
        seconds, nodes = clock.now() - self._began[0], self.frontier.nodes - self._began[1]
        left = nodes_left(self.expected, self.frontier) + self._later
        self.run.forecast(left * seconds / nodes if nodes else math.inf)


def _built(given: tuple[Puzzle, BranchCertificate]) -> PairTree:
    return PairTree(*given)


def _explored(tree: PairTree, task: tuple[int, Part, int]) -> Explored:
    return tree.explore(*task)

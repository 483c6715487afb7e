"""The search of one tree for one budget. It can be paused, saved, and spread over a cluster."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tokenswap.engines.potentials.branch_and_bound.frontier import Explored, Frontier, Part, Taken
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, UnusableShares
from tokenswap.engines.potentials.tuning import BRANCH
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.certificates import BranchCertificate
from tokenswap.runtime.dispatch import TaskQueue, dispatch
from tokenswap.runtime.run import Run, State

_TASKS_PER_WORKER = 8  # over the whole tree; more balance the load better, and slow the client


def task_quota(expected: float, frontier: Frontier, workers: int) -> int:
    """The nodes of a cluster's next task.

    Tasks are short while the work is spreading, and when little is left. But they are never so
    short that they come back sooner than the client can hand them out.
    """
    share = max(expected - frontier.nodes, frontier.nodes / 4) / (workers * _TASKS_PER_WORKER)
    least = max(BRANCH.slice, BRANCH.handling * frontier.busy)
    return int(max(least, min(BRANCH.longest_task, share, frontier.nodes / workers)))


class Attempt(TaskQueue[Taken]):
    """An attempt to meet or refute the cost `budget`. `expected` is the tree's estimated size."""

    tasks_per_thread = 2

    def __init__(
        self, run: Run, tree: PairTree, budget: int, expected: float, frontier: Frontier
    ) -> None:
        self.run, self.tree, self.budget, self.expected = run, tree, budget, expected
        self.frontier = frontier
        run.keep("attempt", self._state)

    def _state(self) -> State:
        shares, parts = vars(self.tree.shares), self.frontier.parts()
        # Once a schedule is found, its part is gone though it was never finished.
        if self.frontier.found is not None:
            return {}
        numbers = {"budget": self.budget, "expected": self.expected, "nodes": self.frontier.nodes}
        return numbers | {"shares": shares, "parts": parts}

    @classmethod
    def recalled(cls, run: Run) -> Attempt | None:
        """The attempt that a checkpoint holds, if any."""
        if not (state := run.recall("attempt")):
            return None
        shares = BranchCertificate(**state["shares"])
        try:
            tree = PairTree(run.puzzle.reversed() if shares.backwards else run.puzzle, shares)
        except UnusableShares:
            run.announce("the checkpoint's search tree is unusable, so that search begins afresh")
            return None
        frontier = Frontier(state["parts"], state["nodes"])
        return cls(run, tree, state["budget"], state["expected"], frontier)

    @property
    def nodes_left(self) -> float:
        """An estimate. A tree that has outgrown its first estimate is taken to be half done."""
        done = self.frontier.nodes
        return max(self.expected - done, done if done > self.expected else done / 10)

    def settle(self, quota: float) -> bool:
        """Search about `quota` more nodes. Returns whether the tree has ended."""
        run, frontier, shares = self.run, self.frontier, self.tree.shares
        self._most, self._began = frontier.nodes + quota, (time.monotonic(), frontier.nodes)
        dispatch(self, run, run.limits, None if quota > 2 * BRANCH.slice else 1)
        if frontier.found is not None:
            run.offer(frontier.found[::-1] if shares.backwards else frontier.found)
        elif frontier.has_ended:
            run.prove(self.budget + run.step, replace(shares, nodes=frontier.nodes), "search")
        return frontier.has_ended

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
        seconds, nodes = time.monotonic() - self._began[0], self.frontier.nodes - self._began[1]
        self.run.forecast(self.nodes_left * seconds / nodes if nodes else math.inf)


def _built(given: tuple[Puzzle, BranchCertificate]) -> PairTree:
    return PairTree(*given)


def _explored(tree: PairTree, task: tuple[int, Part, int]) -> Explored:
    return tree.explore(*task)

"""One tree under one table, searched by threads or on a cluster, and in any number of spells."""

from __future__ import annotations

import math
import time
from dataclasses import replace

from tokenswap.cluster.connection import Cluster
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.evidence import BranchEvidence
from tokenswap.runtime.run import Run, State
from tokenswap.search.now_or_never.frontier import Frontier, Part, Step
from tokenswap.search.now_or_never.tree import PairTree
from tokenswap.search.tuning import BRANCH


def task_quota(expected: float, frontier: Frontier, hands: int) -> int:
    """Short while the work is spreading, and while there is little of it.

    But never so short that tasks come back sooner than the client can hand them out.
    """
    share = max(expected - frontier.nodes, frontier.nodes / 4) / (hands * BRANCH.tasks_per_hand)
    least = max(BRANCH.slice, BRANCH.handling * frontier.busy)
    return int(max(least, min(BRANCH.longest_task, share, frontier.nodes / hands)))


class Attempt:
    """To meet the cost `budget`, or else to refute it. `expected` is the tree's estimated size."""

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
        """From a checkpoint."""
        if not (state := run.recall("attempt")):
            return None
        shares = BranchEvidence(**state["shares"])
        tree = PairTree(run.puzzle.reversed() if shares.backwards else run.puzzle, shares)
        frontier = Frontier(state["parts"], state["nodes"])
        return cls(run, tree, state["budget"], state["expected"], frontier)

    @property
    def nodes_left(self) -> float:
        """A tree that has outgrown its estimate is taken to be half done."""
        done = self.frontier.nodes
        return max(self.expected - done, done if done > self.expected else done / 10)

    def settle(self, quota: float) -> bool:
        """Whether it came to an end within about `quota` more nodes."""
        run, frontier, shares = self.run, self.frontier, self.tree.shares
        self._most, self._began = frontier.nodes + quota, (time.monotonic(), frontier.nodes)
        hands = run.limits.workers if quota > 2 * BRANCH.slice else 1
        while self._goes_on():
            if run.cluster is None or not run.cluster.has_workers(run.announce):
                run.limits.in_parallel(*[lambda: self._on_thread(hands)] * hands)
                continue
            try:
                with run.outliving_cluster():
                    self._on_cluster(run.cluster)
            finally:
                frontier.reclaim()
        if frontier.found is not None:
            run.offer(frontier.found[::-1] if shares.backwards else frontier.found)
        elif frontier.has_ended:
            run.prove(self.budget + run.step, replace(shares, nodes=frontier.nodes), "search")
        return frontier.has_ended

    def _goes_on(self) -> bool:
        frontier = self.frontier
        return not frontier.has_ended and frontier.nodes < self._most and not self.run.finished()

    def _on_thread(self, hands: int) -> None:
        cluster = self.run.cluster
        while self._goes_on() and not (cluster and cluster.threads()):
            if taken := self.frontier.take(hands, BRANCH.patience):
                quota = int(min(BRANCH.slice, self._most - self._began[1] + 1))
                self._give_back(taken[0], self.tree.explore(self.budget, taken[1], quota))

    def _on_cluster(self, cluster: Cluster) -> None:
        with cluster.sharing(_planted, (self.tree.puzzle, self.tree.shares)) as tasks:
            while self._goes_on() and (hands := BRANCH.tasks_per_thread * cluster.threads()):
                while len(tasks) < hands and (taken := self.frontier.take(hands)):
                    quota = task_quota(self.expected, self.frontier, hands)
                    tasks.submit(taken[0], _explored, (self.budget, taken[1], quota))
                for ticket, step in tasks.ended():
                    self._give_back(ticket, step)

    def _give_back(self, ticket: int, step: Step) -> None:
        self.frontier.give_back(ticket, step)
        seconds, nodes = time.monotonic() - self._began[0], self.frontier.nodes - self._began[1]
        self.run.forecast(self.nodes_left * seconds / nodes if nodes else math.inf)


def _planted(given: tuple[Puzzle, BranchEvidence]) -> PairTree:
    return PairTree(*given)


def _explored(tree: PairTree, task: tuple[int, Part, int]) -> Step:
    return tree.explore(*task)

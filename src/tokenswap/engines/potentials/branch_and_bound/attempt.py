"""An attempt to meet or refute one cost, under one cost partition."""

from __future__ import annotations

from dataclasses import replace

from tokenswap.engines.potentials.branch_and_bound.frontier import Frontier
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, UnusableShares
from tokenswap.engines.potentials.branch_and_bound.tree_search import TreeSearch, nodes_left
from tokenswap.runtime.certificates import BranchCertificate
from tokenswap.runtime.run import Run, State


class Attempt(TreeSearch):
    """The search of the whole tree. It goes into the checkpoint, and proves a bound at its end."""

    def __init__(
        self, run: Run, tree: PairTree, budget: int, expected: float, frontier: Frontier
    ) -> None:
        super().__init__(run, tree, budget, expected, frontier)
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
        return nodes_left(self.expected, self.frontier)

    def settle(self, quota: float) -> bool:
        """Search about `quota` more nodes. Returns whether the tree has ended."""
        self.advance(quota)
        if self.frontier.has_ended and self.frontier.found is None:
            certificate = replace(self.tree.shares, nodes=self.frontier.nodes)
            self.run.prove(self.budget + self.run.step, certificate, "search")
        return self.frontier.has_ended

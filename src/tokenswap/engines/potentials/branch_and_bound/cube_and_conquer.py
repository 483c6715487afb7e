"""Cube and conquer: an attempt that splits a large tree, and aims the LP at each piece.

A *cube* is a path from the root, and stands for the subtree at its end. The tree is halved again
and again. Each half takes over its parent's LP, and retrains it on its own nodes, which are more
alike than the parent's. A piece is searched once another halving would cost more than it saves.
"""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import partial

import numpy as np

from tokenswap.engines.potentials.branch_and_bound.aimed_tree import AimedTree
from tokenswap.engines.potentials.branch_and_bound.frontier import Cube, Frontier
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree
from tokenswap.engines.potentials.branch_and_bound.tree_search import TreeSearch, nodes_left
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.engines.potentials.tuning import BRANCH
from tokenswap.runtime.certificates import BranchCertificate, CubesCertificate
from tokenswap.runtime.run import State

_GAIN_POWER = 0.32  # p pieces have about p to this power times fewer nodes than the whole
_MOST_SHARES = 6_000_000  # numbers in all pieces' alpha and beta, which the proof must hold
_NOISE = 1.5  # the factor by which two estimates of one tree often differ
_INHERITED_DRAWS = 4  # of the parent's samples; with none, the LP fits its few new ones too closely
# A copied LP must take some steps before it can tell which cuts its flows violate.
_RETRAINING = (Round(2, 10, revises_cuts=False), Round(2, 150), Round(0.7, 150, revises_cuts=False))


def most_pieces(root: AimedTree) -> int:
    return max(1, _MOST_SHARES // (2 * root.tree.shares.alpha.size))


def best_split(root: AimedTree, nodes: float, most: int) -> tuple[int, float]:
    """The best number of pieces for so many nodes, and the nodes that the work is then worth."""
    pieces = np.arange(1, most + 1)
    costs = nodes / pieces**_GAIN_POWER + 2 * (pieces - 1) * _training_nodes(root)
    return int(costs.argmin()) + 1, float(costs.min())


def _training_nodes(root: AimedTree) -> float:
    """The nodes that are worth one piece's training. A cluster waits meanwhile."""
    run = root.run
    waiting = max(1, run.cluster.threads() / run.limits.workers) if run.cluster else 1
    return waiting * BRANCH.piece_work * root.lp.iteration_work / BRANCH.node_work


@dataclass(eq=False)
class _Untrained:
    cubes: list[Cube]
    nodes: float
    most: int  # pieces that it may be split into
    parent: AimedTree | None = None  # None for the root


@dataclass(eq=False)
class _Piece:
    cubes: list[Cube]
    shares: BranchCertificate
    expected: float
    frontier: Frontier


class CubeAttempt:
    """An attempt to meet or refute the cost `budget`, with the same methods as `Attempt`."""

    def __init__(
        self, root: AimedTree, budget: int, untrained: list[_Untrained], pieces: list[_Piece]
    ) -> None:
        self.run, self.budget, self._root = root.run, budget, root
        self._untrained, self._pieces, self._lock = untrained, pieces, threading.Lock()
        self.run.keep("attempt", self._state)

    @classmethod
    def begun(cls, root: AimedTree) -> CubeAttempt:
        budget = root.run.bound
        return cls(root, budget, *_divided(root, root, budget, most_pieces(root)))

    @classmethod
    def recalled(cls, roots: list[AimedTree], state: State) -> CubeAttempt | None:
        """Untrained subtrees go on from the root's LP, so that a checkpoint holds no other."""
        pieces = [
            _Piece(
                own["cubes"], BranchCertificate(**own["shares"]), own["expected"],
                Frontier(own["parts"], own["nodes"]),
            )
            for own in state["pieces"]
        ]  # fmt: skip
        untrained = [
            _Untrained(own["cubes"], own["nodes"], own["most"]) for own in state["untrained"]
        ]
        for root in roots:
            if root.training.backwards == state["backwards"]:
                return cls(root, state["budget"], untrained, pieces)
        return None

    def _state(self) -> State:
        with self._lock:
            untrained, pieces = list(self._untrained), list(self._pieces)
        searched = [
            {"cubes": own.cubes, "shares": vars(own.shares), "expected": own.expected}
            | {"parts": own.frontier.parts(), "nodes": own.frontier.nodes}
            for own in pieces
        ]
        # Once a schedule is found, its part is gone though it was never finished.
        if any(own.frontier.found is not None for own in pieces):
            return {}
        return {
            "budget": self.budget,
            "backwards": self._root.training.backwards,
            "pieces": searched,
            "untrained": [{"cubes": u.cubes, "nodes": u.nodes, "most": u.most} for u in untrained],
        }

    def _unfinished(self) -> list[_Piece]:
        return [piece for piece in self._pieces if not piece.frontier.has_ended]

    @property
    def nodes_left(self) -> float:
        """An estimate, with the training that is left counted as nodes."""
        searches = sum(nodes_left(own.expected, own.frontier) for own in self._unfinished())
        splits = sum(best_split(self._root, own.nodes, own.most)[1] for own in self._untrained)
        return searches + splits

    def settle(self, quota: float) -> bool:
        """Do the work of about `quota` more nodes. Returns whether the tree has ended."""
        while (unfinished := self._unfinished()) or self._untrained:
            if quota <= 0 or self.run.finished():
                return False
            quota -= self._search(unfinished[0], quota) if unfinished else self._train()
            if unfinished and unfinished[0].frontier.found is not None:
                return True
        self.run.prove(self.budget + self.run.step, self._certificate(), "search")
        self.run.keep("attempt", {})
        return True

    def _search(self, piece: _Piece, quota: float) -> int:
        tree, frontier = PairTree(self._root.lp.puzzle, piece.shares), piece.frontier
        before, later = frontier.nodes, self.nodes_left - nodes_left(piece.expected, frontier)
        TreeSearch(self.run, tree, self.budget, piece.expected, frontier, later).advance(quota)
        return frontier.nodes - before

    def _train(self) -> float:
        """Train the newest subtrees, one on each worker. Depth first, few LPs are held at once."""
        root, taken = self._root, self._untrained[-self.run.limits.workers :]
        trees = self.run.limits.in_parallel(
            *(partial(_trained, own.parent or root, own.cubes) for own in taken)
        )
        if self.run.finished():
            return 0  # the estimates were cut short
        outcomes = [
            _divided(root, tree, self.budget, own.most)
            for own, tree in zip(taken, trees, strict=True)
        ]
        with self._lock:
            del self._untrained[-len(taken) :]
            for untrained, pieces in outcomes:
                self._untrained += untrained
                self._pieces += pieces
        return len(taken) * _training_nodes(root)

    def _certificate(self) -> CubesCertificate:
        every = [piece.shares for piece in self._pieces]
        return CubesCertificate(
            backwards=every[0].backwards,
            automorphisms=every[0].automorphisms,
            splits=preorder([piece.cubes for piece in self._pieces]),
            partitions=[
                {"alpha": own.alpha, "beta": own.beta, "scale": own.scale, "cuts": own.cuts}
                for own in every
            ],
            nodes=sum(piece.frontier.nodes for piece in self._pieces),
        )


def _trained(parent: AimedTree, cubes: list[Cube]) -> AimedTree:
    aimed = AimedTree(parent.training.copied(_INHERITED_DRAWS), cubes, parent.tree)
    aimed.sample(aimed.estimate_at(aimed.run.bound))  # one estimate's nodes are much alike
    before = aimed.estimate().nodes
    aimed.retrain(_RETRAINING)
    if aimed.estimate().nodes > _NOISE * before:  # an LP that is far from converged can get worse
        return AimedTree(aimed.training, cubes, parent.tree)
    return aimed


def _divided(
    root: AimedTree, aimed: AimedTree, budget: int, most: int
) -> tuple[list[_Untrained], list[_Piece]]:
    """Its two halves; or itself as a piece, if it is small enough."""
    estimate, cubes = aimed.estimate(), list(aimed.cubes)
    if best_split(root, estimate.nodes, most)[0] > 1 and (halves := estimate.halves()):
        (first, size), (second, other_size) = halves
        share = min(max(round(most * size / (size + other_size)), 1), most - 1)
        return [
            _Untrained(first, size, share, aimed),
            _Untrained(second, other_size, most - share, aimed),
        ], []
    frontier = Frontier(aimed.tree.unrefuted(budget, cubes))
    return [], [_Piece(cubes, aimed.tree.shares, estimate.nodes, frontier)]


def preorder(pieces: list[list[Cube]]) -> list[int]:
    """The top of the tree in preorder, as docs/proofs.md describes it."""
    paths = sorted((cube.tolist(), at) for at, cubes in enumerate(pieces) for cube in cubes)
    splits: list[int] = []
    before: list[list[int]] = []
    for path, at in paths:
        # The branchings down to where this path leaves the one before are written already.
        shared = zip(path, before, strict=False)
        written = next((depth for depth, (a, b) in enumerate(shared, 1) if a != b), 0)
        splits += [*(edge for edge, _, _ in path[written:]), -1 - at]
        before = path
    return splits

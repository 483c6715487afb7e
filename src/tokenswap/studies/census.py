"""Facts about all trees of one size, from every placement's exact distance."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from tokenswap.problem.arrays import Bytes
from tokenswap.problem.options import checked_count
from tokenswap.problem.puzzle import Edge
from tokenswap.runtime.batch import Batch
from tokenswap.runtime.checkpoint_fields import require
from tokenswap.runtime.checkpoint_file import CheckpointFile
from tokenswap.studies import census_kernel
from tokenswap.studies.census_kernel import UNSEEN
from tokenswap.studies.distances import Levels

MOST_VERTICES = 11  # 400 MB and about 10 s for each of 235 trees
_EXAMPLES = 5
_SLICE = 1 << 20  # placements, between looks at Ctrl-C


def all_trees(size: int) -> list[list[Edge]]:
    checked_count("vertices", size, 1, MOST_VERTICES)
    trees = nx.nonisomorphic_trees(size) if size > 1 else [nx.empty_graph(1)]
    return [sorted((min(edge), max(edge)) for edge in tree.edges) for tree in trees]


def _for_each_tree(
    work: Callable[[list[Edge]], Any], subject: dict[str, Any], batch: Batch, checkpoint: str | None
) -> list[Any]:
    """A checkpoint keeps the finished trees, by their edges."""
    trees, done = {json.dumps(tree): tree for tree in all_trees(subject["vertices"])}, {}
    with contextlib.ExitStack() as stack:
        if checkpoint is not None:
            saved = (file := CheckpointFile(checkpoint, subject)).load()
            with file.reading():
                done = dict(saved["trees"]) if saved else {}
                for outcome in done.values():
                    _require_form(outcome, subject["census"])
            stack.enter_context(file.saving(lambda: {"trees": dict(done)}, warnings.warn))
        left = [key for key in trees if key not in done]
        before = len(trees) - len(left)
        rest = replace(batch, on_count=lambda count, _: batch.on_count(before + count, len(trees)))
        for at, outcome in rest.as_completed(work, [trees[key] for key in left]):
            done[left[at]] = outcome
    return [done[key] for key in trees]


def _require_form(outcome: Any, question: str) -> None:
    numbers = [outcome]
    if question == "happy-leaf":
        numbers = [outcome["placements"], *(end for u, v in outcome["edges"] for end in (u, v))]
        require(bool(outcome["examples"]) == bool(outcome["placements"]) and len(outcome) == 3)
        for example in outcome["examples"]:
            numbers += [*example["start"], example["optimum"], example["leaves_fixed"]]
    require(all(type(number) is int for number in numbers) and json.dumps(outcome))


def diameters(size: int, batch: Batch, checkpoint: str | None = None) -> dict[str, Any]:
    subject = {"census": "diameter", "vertices": size}
    rows = zip(
        all_trees(size), _for_each_tree(diameter_of, subject, batch, checkpoint), strict=True
    )
    found = [{"edges": list(map(list, edges)), "diameter": most} for edges, most in rows]
    return {"vertices": size, "trees": found}


def happy_leaf_census(size: int, batch: Batch, checkpoint: str | None = None) -> dict[str, Any]:
    """The trees with a placement that every optimal schedule sorts by moving a happy leaf."""
    subject = {"census": "happy-leaf", "vertices": size}
    trees = _for_each_tree(counterexamples_on, subject, batch, checkpoint)
    found = [tree for tree in trees if tree["placements"]]
    return {"vertices": size, "trees": len(trees), "counterexamples": found}


class _Cayley:
    def __init__(self, size: int) -> None:
        self.size = size
        self.popcount = np.array([mask.bit_count() for mask in range(1 << size)], np.uint8)
        self.queue = np.empty(math.factorial(size) + 1, np.int64)
        self._work = np.empty((3, 1024), np.int64)

    def unseen(self) -> Bytes:
        return np.full(len(self.queue) - 1, UNSEEN, np.uint8)

    def search(self, edges: list[Edge], distance: Bytes) -> int:
        """From the sorted placement. Returns how many placements are now in the queue."""
        self.queue[0], distance[0] = sum(v << 4 * v for v in range(self.size)), 0
        pairs, head, tail = np.array(edges, np.int64).reshape(-1, 2), 0, 1
        further = 0
        while head < (end := tail):
            further += 1
            for first in range(head, end, _SLICE):
                parents = self.queue[first : min(end, first + _SLICE)]
                tail = census_kernel.spread(
                    pairs, self.size, distance, parents, self.queue, tail, further, self._work
                )
            head = end
        return tail


def diameter_of(edges: list[Edge]) -> int:
    (levels := Levels(len(edges) + 1, edges)).finish()
    return len(levels.counts) - 1


def counterexamples_on(edges: list[Edge]) -> dict[str, Any]:
    """Each placement is compared in the tree without exactly its own happy leaves."""
    size = len(edges) + 1
    cayley = _Cayley(size)
    free, fixed = cayley.unseen(), cayley.unseen()
    cayley.search(edges, free)
    leaves = [v for v in range(size) if sum(v in edge for edge in edges) == 1]
    count, examples, found = 0, [], np.zeros((_EXAMPLES, 3), np.int64)
    for happy in (h for n in range(len(leaves)) for h in itertools.combinations(leaves, n + 1)):
        reached = cayley.search([edge for edge in edges if not set(edge) & set(happy)], fixed)
        others = np.array([leaf for leaf in leaves if leaf not in happy], np.int64)
        more = census_kernel.compare(
            size, cayley.popcount, free, fixed, cayley.queue, reached, others, found
        )
        count += more
        for placement, optimum, with_fixed in found[:more].tolist():
            start = [(placement >> 4 * v) & 15 for v in range(size)]
            examples.append({"start": start, "optimum": optimum, "leaves_fixed": with_fixed})
    tree = [list(edge) for edge in edges]
    return {"edges": tree, "placements": count, "examples": examples[:_EXAMPLES]}


def minimal_trees(size: int, batch: Batch, checkpoint: str | None = None) -> dict[str, Any]:
    """For each size up to this one: which trees lack the happy-leaf property, and why.

    A tree is *minimal* if it lacks it and no subtree does. A checkpoint is for the largest size.
    """
    smaller, rows = list[nx.Graph](), []
    for own in range(1, checked_count("vertices", size, 1, MOST_VERTICES) + 1):
        census = happy_leaf_census(own, batch, checkpoint if own == size else None)
        lacking = {json.dumps(tree["edges"]): tree for tree in census["counterexamples"]}
        trees = [json.dumps(tree) for tree in all_trees(own)]
        holding = [key for key in trees if _contains(nx.Graph(json.loads(key)), smaller)]
        minimal = [tree for key, tree in lacking.items() if key not in holding]
        rows.append(
            {
                "vertices": own,
                "trees": len(trees),
                "lacking": len(lacking),
                "minimal": minimal,
                "containing": len(holding),
                "containing_but_not_lacking": [json.loads(k) for k in holding if k not in lacking],
            }
        )
        smaller += [nx.Graph(tree["edges"]) for tree in minimal]
    return {"vertices": size, "sizes": rows}


def _contains(tree: nx.Graph, others: list[nx.Graph]) -> bool:
    matchers = (nx.isomorphism.GraphMatcher(tree, other) for other in others)
    return any(matcher.subgraph_is_isomorphic() for matcher in matchers)

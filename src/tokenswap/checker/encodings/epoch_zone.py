"""Where the heavy tokens of a tree can go within a slack, and the rest of the tree as bins."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from tokenswap.checker.encodings.local_clock_edges import Cut, cuts
from tokenswap.problem.puzzle import Puzzle


@dataclass(frozen=True)
class Step:
    """A heavy colour's step over an edge."""

    colour: int
    edge: int
    tail: int
    head: int
    is_wasted: bool  # against the colour's flow, or outwards where it has none


class Zone:
    """A *node* is a vertex that a heavy token can reach, or a connected bin of the others.

    It is named by its vertex nearest to the root.
    """

    def __init__(self, puzzle: Puzzle, threshold: int, budget: int) -> None:
        weights, colours, every_cut = puzzle.weights, range(puzzle.colours), cuts(puzzle)
        self.heavy = [colour for colour in colours if weights[colour] > threshold]
        self.light = [colour for colour in colours if weights[colour] <= threshold]
        walks = [sum(abs(cut.flow(colour)) for cut in every_cut) for colour in colours]
        self.base = sum(weight * walk for weight, walk in zip(weights, walks, strict=True))
        self.slack = slack = budget - self.base
        self.most_waste = {c: max(0, slack) // (2 * weights[c]) for c in self.heavy}
        self.epochs = sum(walks[c] for c in self.heavy) + 2 * max(self.most_waste.values())
        self.reach = {c: _reach(puzzle, every_cut, c, self.most_waste[c]) for c in self.heavy}

        reached = set().union(*self.reach.values())
        self.root = every_cut[0].inner
        self.node = node = {self.root: self.root}
        self.cuts: list[Cut] = []
        self.node_inside: list[int] = []  # for each of those
        for cut in every_cut:
            is_kept = cut.inner in reached or cut.outer in reached
            node[cut.outer] = cut.outer if is_kept else node[cut.inner]
            if is_kept:
                self.cuts.append(cut)
                self.node_inside.append(node[cut.inner])
        self.sizes = Counter(node.values())
        self.steps = [
            Step(c, edge, tail, head, is_wasted)
            for c in self.heavy
            for edge, cut in enumerate(self.cuts)
            if self.reach[c].issuperset(cut.ends)
            for tail, head, is_wasted in _ways_over(cut, c)
            if self.most_waste[c] or not is_wasted
        ]


def _ways_over(cut: Cut, colour: int) -> list[tuple[int, int, bool]]:
    flow = cut.flow(colour)
    return [(cut.inner, cut.outer, flow <= 0), (cut.outer, cut.inner, flow > 0)]


def _reach(puzzle: Puzzle, every_cut: list[Cut], colour: int, waste: int) -> set[int]:
    """An edge without flow is crossed only at the price of a wasted step."""
    ends = {v for end in (puzzle.start, puzzle.target) for v, c in enumerate(end) if c == colour}
    ends.update(vertex for cut in every_cut if cut.flow(colour) for vertex in cut.ends)
    return {v for v, steps in enumerate(puzzle.distances_from(sorted(ends))) if steps <= waste}

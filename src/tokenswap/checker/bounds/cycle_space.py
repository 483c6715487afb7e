"""An abstraction of a tree's arrangements that keeps only the outline of their cycles.

See the lemma `cycle-abstraction`. Leaves that share their neighbour, a *hub*, are *merged*, and the
other vertices are *kept*. Follow each token to its home, and write a merged leaf as its hub, once
for each unbroken run. A swap's *waste* is 1, plus the change that it makes to `CycleSpace.base`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.tree import RootedTree

MOST_VERTICES, MOST_KEPT = 1000, 255  # a move takes time for each vertex; a kept one is a byte
# For each kept vertex its *tail*: the hubs that follow it in its cycle, and then the next kept
# vertex. After those, sorted, the *locked* cycles: two or more merged leaves, and no kept vertex.
Outline = tuple[bytes, ...]


def hubs_of(puzzle: Puzzle) -> dict[int, int]:
    """Each merged leaf's hub."""
    leaves = [[v for v in near if puzzle.degrees[v] == 1] for near in puzzle.neighbours]
    return {leaf: hub for hub, own in enumerate(leaves) if len(own) > 1 for leaf in own}


def suits_cycles(puzzle: Puzzle) -> bool:
    is_small = puzzle.size <= MOST_VERTICES and puzzle.size - len(hubs_of(puzzle)) <= MOST_KEPT
    return is_small and puzzle.is_tree and puzzle.is_plain


def _joined(word: bytes, tail: bytes) -> bytes:
    """A run that spans the joint is written once. A tail's last letter is in no run."""
    return word + tail[word[-1] == tail[0] and len(tail) > 1 :]


def _closed(word: bytes) -> bytes:
    """As a cycle, from its least rotation."""
    word = word[word[0] == word[-1] and len(word) > 1 :]
    return min(word[at:] + word[:at] for at in range(len(word)))


class CycleSpace:
    """For a tree with distinct tokens. Kept vertices are numbered from 0, in their order."""

    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle, self._hub_of = puzzle, hubs_of(puzzle)
        self.kept = [v for v in range(puzzle.size) if v not in self._hub_of]
        self._index = {vertex: at for at, vertex in enumerate(self.kept)}
        self._hubs = sorted({self._index[hub] for hub in self._hub_of.values()})
        tree = RootedTree(puzzle)
        self._toward = [[self._index[tree.toward(u, v)] for v in self.kept] for u in self.kept]
        ends = ((self._index.get(u, -1), self._index.get(v, -1)) for u, v in puzzle.edges)
        self._edges = [edge for edge in ends if min(edge) >= 0]
        self.goal: Outline = tuple(bytes([at]) for at in range(len(self.kept)))
        self.outline_bytes = 200 + 2 * puzzle.size + 8 * len(self.kept)

    def _homes(self, arrangement: tuple[int, ...]) -> list[int]:
        home = {colour: vertex for vertex, colour in enumerate(self._puzzle.target)}
        return [home[colour] for colour in arrangement]

    def outline(self, arrangement: tuple[int, ...]) -> Outline:
        homes = self._homes(arrangement)
        unseen = {leaf: hub for leaf, hub in self._hub_of.items() if homes[leaf] != leaf}

        def follow(vertex: int) -> tuple[bytes, int]:
            word = bytearray()
            while vertex in unseen:
                hub, vertex = self._index[unseen.pop(vertex)], homes[vertex]
                word += bytes([hub]) * (not word or word[-1] != hub)
            return bytes(word), vertex

        runs = [follow(homes[vertex]) for vertex in self.kept]
        tails = [word + bytes([self._index[end]]) for word, end in runs]
        locked = [_closed(follow(leaf)[0]) for leaf in list(unseen) if leaf in unseen]
        return (*tails, *sorted(locked))

    def base(self, arrangement: tuple[int, ...]) -> int:
        """Unhappy merged leaves, locked cycles, and half the steps between kept vertices."""
        swaps, steps = len(self.outline(arrangement)) - len(self.kept), 0
        for vertex, home in enumerate(self._homes(arrangement)):
            swaps += vertex != home and vertex in self._hub_of
            u, v = (self._index[self._hub_of.get(end, end)] for end in (vertex, home))
            while u != v:
                u, steps = self._toward[u][v], steps + 1
        return swaps + steps // 2

    def moves(self, outline: Outline, waste: int) -> Iterator[Outline]:
        """All that a swap of exactly this waste can make of an arrangement with this outline."""
        tails, locked = outline[: len(self.kept)], outline[len(self.kept) :]

        def changed(locked: tuple[bytes, ...], *new: tuple[int, bytes]) -> Outline:
            own = list(tails)
            for vertex, tail in new:
                own[vertex] = tail
            return (*own, *locked)

        for u, v in self._edges:
            if waste == (self._toward[u][tails[u][0]] != v) + (self._toward[v][tails[v][0]] != u):
                yield changed(locked, (u, tails[v]), (v, tails[u]))
        for hub in self._hubs:
            own = tails[hub]
            if waste == 0:
                if own[0] == hub and len(own) > 1:  # the last leaf of a run gets its token
                    yield changed(locked, (hub, own[1:]))
                for at, cycle in enumerate(locked):
                    for before, after in _cuts(cycle + b"\0", hub):
                        opened = _joined(after[:-1], before + b"\0")[:-1] if after[1:] else before
                        yield changed(locked[:at] + locked[at + 1 :], (hub, _joined(opened, own)))
            elif waste == 1:
                for other, tail in enumerate(tails):
                    for before, after in _cuts(tail, hub) if other != hub else ():
                        yield changed(locked, (hub, after), (other, _joined(before, own)))
            else:
                yield changed(locked, (hub, _joined(bytes([hub]), own)))  # with a happy leaf
                for before, after in _cuts(own, hub):
                    yield changed(tuple(sorted((*locked, _closed(before)))), (hub, after))


def _cuts(tail: bytes, hub: int) -> Iterator[tuple[bytes, bytes]]:
    """The two parts of a tail, cut after a leaf of this hub: at the end of its run, or inside."""
    at = tail.find(hub, 0, -1)
    while at >= 0:
        yield tail[: at + 1], tail[at + 1 :]
        yield tail[: at + 1], tail[at:]
        at = tail.find(hub, at + 1, -1)


def levels(space: CycleSpace, start: Outline, on_new: Callable[[], None]) -> Iterator[int]:
    """Dijkstra's algorithm. It yields each waste that is too little to reach the goal, from 0."""
    seen, level, earlier = {start}, [start], list[list[Outline]]()
    total = 0
    while True:
        for waste, outlines in (*enumerate(earlier, 1), (0, level)):
            for outline in outlines:  # `level` grows meanwhile
                for new in space.moves(outline, waste):
                    if new not in seen:
                        on_new()
                        seen.add(new)
                        level.append(new)
                if space.goal in seen:
                    return
        yield total
        total, level, earlier = total + 1, [], [level, *earlier[:1]]

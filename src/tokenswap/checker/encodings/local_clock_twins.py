"""The local-clock model, with an order on interchangeable leaves; see the lemma `twin-leaves`."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from functools import cached_property

from tokenswap.checker.encodings.local_clock import LocalClock
from tokenswap.checker.encodings.local_clock_edges import cuts
from tokenswap.problem.puzzle import Puzzle


def twin_edges(puzzle: Puzzle) -> list[tuple[int, int]]:
    """Pairs of edges to twin leaves, the one of lower rank first."""
    classes: dict[tuple[int, ...], list[int]] = {}
    for edge, cut in enumerate(cuts(puzzle)):
        if puzzle.degrees[cut.outer] == 1:
            held, wanted = puzzle.start[cut.outer], puzzle.target[cut.outer]
            is_alone = held == wanted and puzzle.counts[held] == 1
            tokens = (puzzle.weights[held],) if is_alone else (held, wanted)
            classes.setdefault((cut.inner, cut.cost, *tokens), []).append(edge)
    return [pair for edges in classes.values() for pair in itertools.pairwise(edges)]


class TwinClock(LocalClock):
    @cached_property
    def _twins(self) -> list[tuple[int, int]]:
        return twin_edges(self.puzzle)

    def grow(self, slots: Mapping[int, int]) -> None:
        """The higher edge has no fewer swaps, and has the first swap if it has no more."""
        super().grow(slots)
        used, add = self.used, self.cnf.add
        for low, high in self._twins:
            if low in slots or high in slots:
                for k in range(min(self.slots[low], self.slots[high])):
                    add(-used(low, k), used(high, k))
                    add(-used(low, k), used(high, k + 1), self.before((high, 0), (low, 0)))

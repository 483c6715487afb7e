"""`diameter`: the distance of every permutation on one graph, at a byte each."""

from __future__ import annotations

import math
import os
import time
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from tokenswap.problem.arrays import Bytes
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, json_name, parts_of
from tokenswap.problem.options import MOST_PERMUTED, checked_count, checked_workers
from tokenswap.problem.puzzle import Edge
from tokenswap.runtime.checkpoint_fields import require
from tokenswap.runtime.checkpoint_file import CheckpointFile
from tokenswap.runtime.limits import Limits
from tokenswap.studies import census_kernel
from tokenswap.studies.census_kernel import UNSEEN

MOST_LISTED = 1_000_000
_SLICE = 1 << 21  # permutations, between looks at Ctrl-C
_SAVING_SECONDS = 30.0  # a checkpoint takes a quarter of a byte for each permutation


@dataclass(frozen=True, kw_only=True)
class Distances:
    """Of the permutations that can be sorted on a graph."""

    vertices: tuple[Hashable, ...]  # of the graph, in order
    counts: tuple[int, ...]  # at each distance from 0
    farthest: tuple[tuple[Hashable, ...], ...] = field(repr=False)  # starts, in vertex order

    @property
    def diameter(self) -> int:
        """The most swaps that any needs."""
        return len(self.counts) - 1

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "diameter": self.diameter,
            "counts": [*self.counts],
            "vertices": [*map(json_name, self.vertices)],
            "farthest": [[*map(json_name, start)] for start in self.farthest],
        }


def diameter(
    graph: Any,
    list: int = 1000,
    *,
    workers: int | None = None,
    on_progress: Callable[[str], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Distances:
    """Search all permutations on up to 12 vertices, and `list` up to so many of the farthest.

    `graph` is a NetworkX graph, or a file or a name as for `read_graph`. The work is saved in the
    file `checkpoint` as it goes, and resumed from there if that exists.

    >>> diameter("ring:4").counts
    (1, 4, 10, 8, 1)
    """
    checked_count("list", list, 0, MOST_LISTED)
    instance = _at_home(graph)
    names, edges = instance.vertices, parts_of(instance).puzzle.edges
    file = None if checkpoint is None else CheckpointFile(checkpoint, _subject(len(names), edges))
    search = Levels(len(names), edges, checked_workers(workers))
    search.finish(file, on_progress or (lambda _: None))
    starts = (tuple(names[token] for token in start) for start in search.farthest(list))
    return Distances(vertices=names, counts=tuple(search.counts), farthest=tuple(starts))


def _at_home(graph: Any) -> Instance:
    if isinstance(graph, str | os.PathLike):
        from tokenswap.formats.assembly import read_graph

        graph = read_graph(graph)
    if not 0 < (size := len(getattr(graph, "nodes", "?"))) <= MOST_PERMUTED:
        raise NotApplicable(f"graph: expected 1 to {MOST_PERMUTED} vertices, found {size:,}")
    return Instance.from_networkx(graph, {v: v for v in getattr(graph, "nodes", ())})


def _subject(size: int, edges: Sequence[Edge]) -> dict[str, Any]:
    return {"diameter": sorted([u, v] for u, v in edges), "vertices": size}


class Levels:
    """`distance` is by lexicographic rank. After a checkpoint, only the last level's is true."""

    def __init__(self, size: int, edges: Sequence[Edge], workers: int | None = 1) -> None:
        self.size, self.counts, self._limits = size, [1], Limits(workers=workers)
        if not self._limits.affords(3 * math.factorial(size) // 2):
            raise InputError(f"graph: {size} vertices need more than half this machine's memory")
        self.distance: Bytes = np.full(math.factorial(size), UNSEEN, np.uint8)
        self.distance[0], self._edges = 0, np.array(edges, np.int64).reshape(-1, 2)
        self._popcount = np.array([mask.bit_count() for mask in range(1 << size)], np.uint8)

    def _slices(self) -> Iterator[tuple[int, Bytes]]:
        return (
            (at, self.distance[at : at + _SLICE]) for at in range(0, len(self.distance), _SLICE)
        )

    def finish(
        self, file: CheckpointFile | None = None, report: Callable[[str], None] = lambda _: None
    ) -> None:
        if file is not None and (saved := file.load()):
            with file.reading():
                self._resume(saved)
        saved_at = time.monotonic()
        try:
            while self._advance():
                share = sum(self.counts) / len(self.distance)
                report(f"distance {len(self.counts) - 1}: {share:.1%} of the permutations")
                if time.monotonic() > saved_at + _SAVING_SECONDS:
                    self._save(file)
                    saved_at = time.monotonic()
        finally:
            self._save(file)

    def _advance(self) -> bool:
        level, unseen = len(self.counts) - 1, len(self.distance) - sum(self.counts)
        # Looking back ends at the first neighbour, but half of the unseen have the wrong parity.
        looks_back, firsts = unseen < self.counts[-1], iter(range(0, len(self.distance), _SLICE))
        search = partial(census_kernel.next_level, self._edges, self.size, self._popcount)

        def work() -> None:
            for first in firsts:
                if self._limits.stopped:
                    return
                end = min(first + _SLICE, len(self.distance))
                search(self.distance, level, looks_back, first, end)

        self._limits.in_parallel(*[work] * min(self._limits.workers, 1 + unseen // _SLICE))
        if count := sum(int(np.count_nonzero(own == level + 1)) for _, own in self._slices()):
            self.counts.append(count)
        return bool(count)

    def _save(self, file: CheckpointFile | None) -> None:
        if file is not None:
            level, parts = len(self.counts) - 1, [own for _, own in self._slices()]
            earlier = np.concatenate([np.packbits(own < level) for own in parts])
            last = np.concatenate([np.packbits(own == level) for own in parts])
            try:
                file.save({"counts": self.counts, "earlier": earlier, "last": last})
            except OSError as error:
                warnings.warn(f"checkpoint: it is not up to date: {error.strerror}", stacklevel=1)

    def _resume(self, saved: dict[str, Any]) -> None:
        counts, found = saved["counts"], [0, 0]
        require(0 < len(counts) < UNSEEN and all(type(count) is int for count in counts))
        for first, own in self._slices():
            for at, (key, level) in enumerate((("earlier", 0), ("last", len(counts) - 1))):
                bits = saved[key][first // 8 : (first + _SLICE) // 8]
                own[is_in := np.unpackbits(bits, count=len(own)) > 0] = level
                found[at] += int(np.count_nonzero(is_in))
        require(found == [sum(counts[:-1]), counts[-1]])
        self.counts = counts

    def farthest(self, most: int) -> Iterator[list[int]]:
        for first, own in self._slices():
            for number in np.flatnonzero(own == len(self.counts) - 1)[:most].tolist():
                placement, most = census_kernel.placement_of(first + number, self.size), most - 1
                yield [placement >> 4 * vertex & 15 for vertex in range(self.size)]

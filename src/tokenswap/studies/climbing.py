"""The local search of `hunt`: annealing of the instance, towards a high ratio."""

from __future__ import annotations

import itertools
import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import NamedTuple

from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.annealing.warm_up import ANNEALING_KERNELS
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.replay import CheckFailed, replay
from tokenswap.runtime.compiling import load_kernels
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.studies.candidates import Examined
from tokenswap.studies.cases import Specimen, Variant, dressed
from tokenswap.studies.generators import rotated_legs
from tokenswap.studies.graph_classes import GraphClass, Placed
from tokenswap.studies.placements import far_placement
from tokenswap.studies.tree_shapes import leafy_path_edges

_MOVES = 400  # a swap, of the annealing that stands in for the optimum
_TEMPERATURE = 0.02  # of the ratio
_STARTS_SHARE = 0.25  # of a climb's time, at most
_MOST_STARTS = 200


class Find(NamedTuple):
    ratio: Fraction | float  # infinite if the algorithm gave no schedule
    specimen: Specimen
    tried: int = 0


def structured(size: int, rng: Random) -> list[Placed]:
    """The paper's T_{k,b}, filled up with happy leaves, and reversed and shuffled paths.

    The other families of the `structured` suite differ only in their trees, which a class draws.
    """
    placed = []
    for k in range(1, (size - 1) // 3 + 1):
        for b in sorted({2, (size - 1) // k - 1}):
            edges, homes = rotated_legs(k, b)
            more = range(len(homes), size)
            placed.append(([*edges, *((0, v) for v in more)], [*homes, *more]))
    for length in rng.choices(range(size // 2 + 1, size + 1), k=4):
        hubs = rng.randint(1, max(1, min(size - length, length - 2)))
        edges = leafy_path_edges(length, size - length, hubs, rng)
        for moved in (range(length)[::-1], rng.sample(range(length), length)):
            placed.append((edges, [*moved, *range(length, size)]))
    return placed


@dataclass(frozen=True)
class Climber:
    candidate: Examined
    graphs: GraphClass
    sizes: tuple[int, ...]
    variant: Variant
    renumber: bool
    seed: int

    def climb(self, task: tuple[int, float, Find | None]) -> Find:
        """For so many seconds, from a find or else from the best of some starts."""
        load_kernels(ANNEALING_KERNELS)
        rng, began, (_, seconds, best) = Random(f"{self.seed} {task[0]}"), time.monotonic(), task
        tried, starts = 0, itertools.islice(self._starts(rng), _MOST_STARTS * (best is None))
        for tried, start in enumerate(starts, 1):
            ratio = self._ratio(start, best.ratio if best else 0, tried)
            best = Find(ratio, start) if best is None or ratio > best.ratio else best
            if time.monotonic() > began + _STARTS_SHARE * seconds:
                break
        assert best is not None
        now = best
        while time.monotonic() < began + seconds and best.ratio < math.inf:
            specimen, tried = self._changed(now.specimen, rng), tried + 1
            needed = now.ratio + _TEMPERATURE * math.log(1 - rng.random())
            if (ratio := self._ratio(specimen, needed, tried)) >= needed:
                now = Find(ratio, specimen)
                best = max(best, now, key=lambda own: own.ratio)
        return best._replace(tried=tried)

    def _starts(self, rng: Random) -> Iterator[Specimen]:
        while True:
            size = rng.choice(self.sizes)
            placed = [*self.graphs.examples(size)]
            if self.renumber and self.graphs.takes_any_size:
                placed += (own for own in structured(size, rng) if self.graphs.accepts(own[0]))
            for edges in (self.graphs.sample(size, rng) for _ in range(4)):
                placed.append((edges, rng.sample(range(size), size)))
                if len(edges) < size:
                    placed.append((edges, far_placement(edges, rng)))
            for edges, homes in placed:
                start = dressed(edges, homes, self.variant, rng)
                yield start.renumbered(rng) if self.renumber else start

    def _ratio(self, specimen: Specimen, needed: Fraction | float, seed: int) -> Fraction | float:
        """Too low if anything, and 0 if it is plainly below the one that is `needed`."""
        parts = parts_of(instance := Instance.from_dict(specimen.case))
        try:
            cost = Fraction(replay(instance, swaps := self.candidate.swaps(instance))) / parts.unit
        except CheckFailed:
            return math.inf
        if not (bound := distance_bound(parts.puzzle)) or cost < needed * bound:
            return 0
        (run := Run(parts.puzzle, Limits(workers=1))).offer([(int(u), int(v)) for u, v in swaps])
        (annealer := Annealer(run, seed)).cool(annealer.seconds_for(_MOVES), lambda: 1)
        return cost / run.cost

    def _changed(self, own: Specimen, rng: Random) -> Specimen:
        """Two tokens or two vertices' numbers are exchanged, or one edge or value changes."""
        size, variant = len(own.start), self.variant
        shares = {
            "tokens": 12, "numbers": 3 * self.renumber,
            "edge": 5 * self.renumber * self.graphs.takes_any_size,
            "colour": 3 * bool(variant.colours), "weight": 4 * bool(variant.weights),
            "cost": 4 * bool(variant.edge_costs),
        }  # fmt: skip
        (kind,), (u, v) = rng.choices([*shares], [*shares.values()]), rng.sample(range(size), 2)
        if kind == "numbers":
            return own.with_numbers([{u: v, v: u}.get(w, w) for w in range(size)])
        if kind == "edge" and (other := self._with_other_edge(own, u, v, rng)):
            return other
        if kind == "colour":
            colour, source = (
                rng.randrange(variant.most_colours(size)),
                own.start.index(own.target[u]),
            )
            start, target = _with(own.start, source, colour), _with(own.target, u, colour)
            return own._replace(start=start, target=target)
        if kind == "weight" and own.weights:
            weight = rng.choice(variant.weights_to_draw())
            return own._replace(weights=_with(own.weights, own.start[u], weight))
        if kind == "cost" and own.costs:
            cost = rng.choice(variant.costs_to_draw())
            return own._replace(costs=_with(own.costs, rng.randrange(len(own.costs)), cost))
        return own._replace(start=_with(_with(own.start, u, own.start[v]), v, own.start[u]))

    def _with_other_edge(self, own: Specimen, u: int, v: int, rng: Random) -> Specimen | None:
        """A leaf hangs elsewhere, or else any edge joins u and v. None if that leaves the class."""
        degree = Counter(itertools.chain(*own.edges))
        e = rng.randrange(len(own.edges))
        if leaves := [w for w in degree if degree[w] == 1 and w != v]:
            u = rng.choice(leaves)
            e = next(at for at, edge in enumerate(own.edges) if u in edge)
        edges = [*own.edges[:e], (u, v), *own.edges[e + 1 :]]
        is_simple = len({*map(frozenset, edges)}) == len(edges)
        is_whole = len({*itertools.chain(*edges)}) == len(own.start)
        is_member = is_simple and is_whole and self.graphs.accepts(edges)
        return own._replace(edges=tuple(edges)) if is_member else None


def _with(values: tuple[int, ...], at: int, value: int) -> tuple[int, ...]:
    return (*values[:at], value, *values[at + 1 :])

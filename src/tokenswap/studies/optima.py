"""`optima`: how many cheapest schedules there are, and what they have in common."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from tokenswap.engines.common.sizes import TINY, has_few_arrangements
from tokenswap.engines.exhaustive import in_python
from tokenswap.engines.potentials.warm_up import ALL_OPTIMA_KERNELS
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, json_name, parts_of, vertex_index
from tokenswap.problem.numbers import Number, as_number, for_json
from tokenswap.problem.options import checked_bytes, checked_count, checked_seconds, checked_workers
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.problem.replay import replay
from tokenswap.runtime.compiling import ensure_compiled
from tokenswap.runtime.limits import Limits
from tokenswap.solving import solve
from tokenswap.solving.methods import METHODS
from tokenswap.studies.path_counting import Paths, interleavings

Swap = tuple[Hashable, Hashable]
MOST_LISTED = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Optima:
    """All the cheapest schedules of an instance."""

    cost: Number  # the optimum
    count: int  # of the sequences of swaps
    count_up_to_order: int  # of swaps that share no vertex
    shared_swaps: tuple[Swap, ...]  # each edge as often as every one of them swaps on it
    moves_happy_leaf: Literal["all", "some", "none"]  # of them
    schedules: tuple[tuple[Swap, ...], ...] = field(repr=False)  # as many as were asked for

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""

        def listed(swaps: Sequence[Swap]) -> list[list[Any]]:
            return [[json_name(u), json_name(v)] for u, v in swaps]

        return vars(self) | {
            "cost": for_json(self.cost),
            "shared_swaps": listed(self.shared_swaps),
            "schedules": [listed(swaps) for swaps in self.schedules],
        }


def optima(
    instance: Instance,
    list: int = 0,
    *,
    up_to_order: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    workers: int | None = None,
) -> Optima:
    """Count the cheapest schedules exactly, and `list` up to so many.

    With `up_to_order`, no two that are listed differ only in the order of swaps that share no
    vertex. A count is exact or not given: a limit raises `InputError`.

    >>> import tokenswap
    >>> found = tokenswap.optima(tokenswap.read("path:4", start="3,2,1,0"))
    >>> found.cost, found.count, found.count_up_to_order
    (6, 16, 8)
    """
    seconds, memory = checked_seconds(time_limit), checked_bytes(memory_limit)
    limits = Limits(seconds, memory, workers=checked_workers(workers))
    return _Count(instance, limits).optima(checked_count("list", list, 0, MOST_LISTED), up_to_order)


class _Count:
    def __init__(self, instance: Instance, limits: Limits) -> None:
        self.instance, self.limits, whole = instance, limits, parts_of(instance).puzzle
        self.components = [(v, own) for v, own in whole.components() if own.start != own.target]
        for _, puzzle in whole.components():
            _require_countable(puzzle)
        result = solve(
            instance, time_limit=limits.seconds_left(), memory_limit=limits.memory,
            workers=limits.workers,
        )  # fmt: skip
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        if result.status != "optimal":
            raise InputError(
                f"optima: the optimum is only known to be from {result.lower_bound} to "
                f"{result.cost} ({result.stopped or 'it is beyond exact reach'})"
            )
        self.cost = result.cost
        pairs = [[vertex_index(instance, name) for name in swap] for swap in result.swaps or ()]
        self.paths = []
        for vertices, puzzle in self.components:
            local: dict[int | None, int] = {vertex: at for at, vertex in enumerate(vertices)}
            optimal = [(local[u], local[v]) for u, v in pairs if u in local]
            self.paths.append(self._paths(puzzle, optimal))

    def _poll(self) -> None:
        if self.limits.expired():
            raise InputError(
                f"optima: the optimum is {self.cost}, but its schedules pass too many "
                f"arrangements to count them ({self.limits.stopped})"
            )

    def _paths(self, puzzle: Puzzle, optimal: Swaps) -> Paths:
        steps: Any = None
        if has_few_arrangements(puzzle, TINY):
            steps = in_python.cheapest_steps(puzzle, puzzle.play(optimal).cost, self.limits)
        elif ensure_compiled(self.limits, lambda _: None, ALL_OPTIMA_KERNELS):
            from tokenswap.engines.potentials.bounded_search.all_optima import cheapest_steps

            steps = cheapest_steps(puzzle, optimal, self.limits)
        self._poll()
        return Paths(np.asarray(steps), puzzle.edges, self._poll)

    def _named(self, part: int, edge: int) -> Swap:
        (vertices, puzzle), names = self.components[part], self.instance.vertices
        return names[vertices[puzzle.edges[edge][0]]], names[vertices[puzzle.edges[edge][1]]]

    def _count(self) -> int:
        """Components' swaps interleave in every way."""
        if len(self.paths) == 1:
            return self.paths[0].count()
        by_length = Counter({0: 1})
        for paths in self.paths:
            own, before, by_length = paths.count_by_length(paths.count()), by_length, Counter()
            for (length, ways), (more, count) in itertools.product(before.items(), enumerate(own)):
                by_length[length + more] += ways * count * math.comb(length + more, more)
        return by_length.total()

    def _moves_happy_leaf(self) -> Literal["all", "some", "none"]:
        some = False
        for (_, puzzle), paths in zip(self.components, self.paths, strict=True):
            ends = zip(puzzle.degrees, puzzle.start, puzzle.target, strict=True)
            happy = {v for v, (degree, held, own) in enumerate(ends) if degree == 1 and held == own}
            if paths.uses_any(edges := [e for e, uv in enumerate(puzzle.edges) if happy & {*uv}]):
                if not paths.count(without=edges):
                    return "all"
                some = True
        return "some" if some else "none"

    def _listed(self, most: int, up_to_order: bool) -> tuple[tuple[Swap, ...], ...]:
        found: Any = interleavings(self.paths)
        if up_to_order:
            each = (itertools.islice(paths.one_of_each_class(), most) for paths in self.paths)
            found = (
                [(part, edge) for part, path in enumerate(chosen) for edge in path]
                for chosen in itertools.product(*each)
            )
        schedules = []
        for steps in itertools.islice(found, most):
            self._poll()
            schedules.append(swaps := tuple(itertools.starmap(self._named, steps)))
            if as_number(replay(self.instance, swaps)) != self.cost:
                raise AssertionError("a listed schedule is not a cheapest one")
        return tuple(schedules)

    def optima(self, most: int, up_to_order: bool) -> Optima:
        shared = (
            self._named(part, edge)
            for part, paths in enumerate(self.paths)
            for edge, uses in enumerate(paths.least_uses())
            for _ in range(uses)
        )
        return Optima(
            cost=self.cost,
            count=self._count(),
            count_up_to_order=math.prod(paths.class_count for paths in self.paths),
            shared_swaps=tuple(shared),
            moves_happy_leaf=self._moves_happy_leaf(),
            schedules=self._listed(most, up_to_order),
        )


def _require_countable(puzzle: Puzzle) -> None:
    if sum(count for count, own in zip(puzzle.counts, puzzle.weights, strict=True) if not own) > 1:
        raise NotApplicable("optima: two tokens of weight 0 could swap for free, without end")
    is_searched = puzzle.start != puzzle.target and not has_few_arrangements(puzzle, TINY)
    if is_searched and (reason := METHODS["search"].refusal(puzzle)):
        raise NotApplicable(f"optima: it needs the search, and {reason}")

"""`hunt`: an algorithm's worst ratio to the optimum, on trees of distinct tokens."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.annealing.warm_up import ANNEALING_KERNELS
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance
from tokenswap.problem.options import (
    APPROXIMATIONS,
    MOST_HUNTED,
    checked_choice,
    checked_count,
    checked_seconds,
)
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps
from tokenswap.problem.replay import CheckFailed, replay
from tokenswap.runtime.batch import Batch
from tokenswap.runtime.compiling import load_kernels
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.runtime.user_functions import imported
from tokenswap.solving import solve
from tokenswap.solving.methods import METHODS
from tokenswap.studies.cases import Case, as_case, simpler_cases
from tokenswap.studies.census import all_trees
from tokenswap.studies.certification import Algorithm, swaps_by
from tokenswap.studies.distances import Levels
from tokenswap.studies.tree_shapes import tree_edges

MOST_EXHAUSTIVE = 9
_MOST_CLIMBS, _ROUNDS = 256, 4  # at once; after each round, half go on from the best
_SOLVE_SECONDS = 5.0
_MOVES = 400  # a swap, of the annealing that stands in for the optimum
_TEMPERATURE = 0.02  # of the ratio


@dataclass(frozen=True, kw_only=True)
class Hunt:
    """The worst case that `hunt` met, made as small as it can be at that ratio."""

    worst_ratio: Fraction | None  # None if the algorithm gave no schedule there
    worst_instance: dict[str, Any]  # as JSON
    cost: int | None  # the algorithm's, there
    optimum: int  # there; unless `is_proved`, the best known, and the ratio may be higher
    is_proved: bool  # whether that is the optimum
    exhaustive: bool  # every tree of the size was tried in one numbering, with every permutation
    tried: int  # instances
    fault: str | None = None  # why it gave no schedule

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with the ratio as a float."""
        return vars(self) | {"worst_ratio": self.worst_ratio and float(self.worst_ratio)}


def hunt(
    algorithm: str | Algorithm,
    vertices: int,
    *,
    time_limit: float = 60,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Hunt:
    """Exhaustively up to 9 vertices, and beyond by local search for `time_limit` seconds.

    `algorithm` is "happy-swap", "cycle" or "vaughan-portier"; a function from an `Instance` to its
    swaps; or the name of one, as "module:function" or "file.py:function". A function that is given
    itself runs in this process, unless there are `workers` or a Dask `scheduler`. `on_progress`
    hears the pieces of work that are done, and their number.

    >>> hunt("cycle", 5, workers=1).worst_ratio
    Fraction(3, 2)
    """
    hunter = Hunter(algorithm, vertices, time_limit, seed)
    workers = 1 if workers is None and callable(algorithm) else workers
    return hunter.run(Batch(workers, scheduler, on_progress or (lambda *_: None)))


class _Find(NamedTuple):
    ratio: Fraction | float  # infinite if the algorithm gave no schedule
    edges: tuple[Edge, ...]
    start: tuple[int, ...]
    tried: int = 0

    @property
    def case(self) -> Case:
        return as_case(list(self.edges), self.start, range(len(self.start)), None)


@dataclass(frozen=True)
class Hunter:
    algorithm: str | Algorithm
    size: int
    seconds: float = 60
    seed: int = 0

    def __post_init__(self) -> None:
        checked_count("vertices", self.size, 2, MOST_HUNTED)
        checked_count("seed", self.seed, 0, 2**63)
        if not math.isfinite(checked_seconds(self.seconds) or 0) or self.seconds is None:
            raise InputError("time_limit: a local search needs one")
        if not callable(self.algorithm) and ":" not in str(self.algorithm):
            checked_choice("algorithm", self.algorithm, APPROXIMATIONS)
        elif not callable(self.algorithm):
            self._function()

    def _function(self) -> Algorithm:
        if callable(self.algorithm):
            return self.algorithm
        if self.algorithm in APPROXIMATIONS:
            return lambda instance: solve(instance, str(self.algorithm))
        try:
            return imported(self.algorithm)
        except Exception as error:
            raise InputError(f"algorithm: {quoted(self.algorithm)}: {error}") from None

    def _router(self) -> Callable[[Puzzle], Swaps | None]:
        """Ours are spared an `Instance` and a replay, which the final answer gets."""
        if self.algorithm in APPROXIMATIONS and (ours := METHODS[str(self.algorithm)].swaps):
            return ours
        function = self._function()

        def theirs(puzzle: Puzzle) -> Swaps | None:
            instance = Instance.from_dict(_Find(0, puzzle.edges, puzzle.start).case)
            try:
                replay(instance, swaps := swaps_by(function, instance))
            except CheckFailed:
                return None
            return [(int(u), int(v)) for u, v in swaps]

        return theirs

    def run(self, batch: Batch) -> Hunt:
        if is_exhaustive := self.size <= MOST_EXHAUSTIVE:
            finds = batch.map(self.on_tree, [tuple(edges) for edges in all_trees(self.size)])
        else:
            finds = self._climbs(batch)
        worst = self._judged(max(finds, key=lambda find: find.ratio).case)
        while smaller := self._smaller(worst, is_exhaustive):
            worst = smaller
        return Hunt(**worst, exhaustive=is_exhaustive, tried=sum(find.tried for find in finds))

    def on_tree(self, edges: tuple[Edge, ...]) -> _Find:
        (levels := Levels(self.size, edges)).finish()
        route, home = self._router(), _sorted(edges)
        most, least, worst = 0, 1, home.start
        starts = zip(itertools.permutations(home.start), levels.distance.tolist(), strict=True)
        for tried, (start, optimum) in enumerate(starts, 1):
            if (swaps := route(home.starting_from(start))) is None:
                return _Find(math.inf, edges, start, tried)
            if optimum and len(swaps) * least > most * optimum:
                most, least, worst = len(swaps), optimum, start
        return _Find(Fraction(most, least), edges, worst, tried)

    def _climbs(self, batch: Batch) -> list[_Find]:
        finds, at_once = list[_Find](), batch.capacity(_MOST_CLIMBS)
        for turn in range(_ROUNDS):
            best = max(finds, key=lambda find: find.ratio, default=None)
            seconds, seeds = (
                float(self.seconds) / _ROUNDS,
                range(turn * at_once, (turn + 1) * at_once),
            )
            is_last = turn == _ROUNDS - 1
            tasks = [(seed, seconds, best if seed % 2 or is_last else None) for seed in seeds]
            finds += batch.map(self.climb, tasks)
        return finds

    def climb(self, task: tuple[int, float, _Find | None]) -> _Find:
        """Annealing of the instance. A ratio is low if anything, and a record is solved exactly."""
        load_kernels(ANNEALING_KERNELS)
        random, route = Random(f"{self.seed} {task[0]}"), self._router()
        end, tried = time.monotonic() + task[1], 0
        edges = tuple((min(edge), max(edge)) for edge in tree_edges("tree", self.size, random))
        now = best = task[2] or _Find(0, edges, tuple(random.sample(range(self.size), self.size)))
        while (not tried or time.monotonic() < end) and best.ratio < math.inf:
            find, tried = _changed(now, random), tried + 1
            if (swaps := route(puzzle := _sorted(find.edges).starting_from(find.start))) is None:
                best = find._replace(ratio=math.inf)
                continue
            needed = now.ratio + _TEMPERATURE * math.log(1 - random.random())
            if not swaps or 2 * len(swaps) < needed * distance_bound(puzzle):
                continue
            (run := Run(puzzle, Limits(workers=1))).offer(swaps)
            (annealer := Annealer(run, tried)).cool(annealer.seconds_for(_MOVES), lambda: 1)
            if (ratio := Fraction(2 * len(swaps), run.cost)) >= needed:
                now = find._replace(ratio=ratio)
                best = max(best, now, key=lambda own: own.ratio)
        return best._replace(ratio=self._judged(best.case)["worst_ratio"] or math.inf, tried=tried)

    def _judged(self, case: Case) -> dict[str, Any]:
        instance, cost, fault = Instance.from_dict(case), None, None
        result = solve(instance, time_limit=_SOLVE_SECONDS, workers=1)
        try:
            cost = int(replay(instance, swaps_by(self._function(), instance)))
        except CheckFailed as failure:
            fault = str(failure)
        optimum = int(min(result.cost, result.cost if cost is None else cost))
        ratio = None if cost is None else Fraction(cost, optimum) if optimum else Fraction(1)
        return {
            "worst_ratio": ratio, "worst_instance": case, "cost": cost, "optimum": optimum,
            "is_proved": result.lower_bound == optimum, "fault": fault,
        }  # fmt: skip

    def _smaller(self, worst: dict[str, Any], is_exact: bool) -> dict[str, Any] | None:
        """An exact ratio stays as it is. A smaller tree in another numbering might pass it."""
        ratio = worst["worst_ratio"] or math.inf
        for case in simpler_cases(worst["worst_instance"]) if ratio > 1 else ():
            # As in the hunt itself, each token has the name of its home.
            start = tuple(map(case["target"].index, case["start"]))
            judged = self._judged(_Find(0, tuple(map(tuple, case["edges"])), start).case)
            own = judged["worst_ratio"] or math.inf
            if own == ratio or (own > ratio and not is_exact):
                return judged
        return None


def _sorted(edges: tuple[Edge, ...]) -> Puzzle:
    tokens = tuple(range(len(edges) + 1))
    puzzle = Puzzle(edges, tokens, tokens, (1,) * len(tokens))
    assert puzzle.is_tree and puzzle.neighbours  # so that each start finds them worked out
    return puzzle


def _changed(find: _Find, random: Random) -> _Find:
    """Two tokens are exchanged, or two vertices' numbers, or a leaf hangs elsewhere."""
    edges, start, (u, v) = (
        list(find.edges),
        list(find.start),
        random.sample(range(len(find.start)), 2),
    )
    if (kind := random.random()) < 0.75:
        start[u], start[v] = start[v], start[u]
    if 0.6 < kind < 0.75:
        other = {u: v, v: u}
        start = [other.get(token, token) for token in start]
        edges = [(other.get(a, a), other.get(b, b)) for a, b in edges]
    elif kind >= 0.75:
        leaf = random.choice([w for w, own in enumerate(_sorted(find.edges).degrees) if own == 1])
        edges = [(leaf, v if u == leaf else u) if leaf in edge else edge for edge in edges]
    return _Find(0, tuple((min(edge), max(edge)) for edge in edges), tuple(start))

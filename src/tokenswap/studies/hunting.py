"""`hunt`: an algorithm's worst ratio to the optimum, on the graphs of a class."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.options import MOST_HUNTED, checked_count, checked_seconds
from tokenswap.problem.replay import CheckFailed, replay
from tokenswap.runtime.batch import Batch
from tokenswap.solving import solve
from tokenswap.solving.methods import METHODS
from tokenswap.studies.candidates import Algorithm, Examined, batch_for
from tokenswap.studies.cases import Specimen, Variant, all_cases
from tokenswap.studies.climbing import Climber, Find
from tokenswap.studies.distances import Levels
from tokenswap.studies.graph_classes import Edges, GraphClass, class_for
from tokenswap.studies.shrinking import simpler

MOST_EXHAUSTIVE = 9
_MOST_PERMUTATIONS = 20_000_000  # on all graphs together; the trees of 9 vertices have 17 million
_MOST_CLIMBS, _ROUNDS = 256, 4  # at once; after each round, half go on from the best
_SOLVE_SECONDS = 5.0
_CHUNK = 200


@dataclass(frozen=True, kw_only=True)
class Hunt:
    """The worst case that `hunt` met, made as small as it can be at that ratio."""

    algorithm: str = field(default="", compare=False)  # its name
    graph_class: str = ""  # its name; `class` in JSON
    variant: str = "plain"  # or which of colours, weights and edge costs there were
    worst_ratio: Fraction | None  # None if the algorithm gave no schedule there
    worst_instance: dict[str, Any]  # as JSON
    cost: int | None  # the algorithm's, there
    swaps: list[list[int]] | None = field(default=None, repr=False)  # the algorithm's, there
    optimum: int  # there; unless `is_proved`, the best known, and the ratio may be higher
    is_proved: bool  # whether that is the optimum
    exhaustive: bool  # every graph of the size was tried in one numbering, with every placement
    tried: int  # instances
    fault: str | None = None  # why it gave no schedule

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with the ratio as a float."""
        fields = {key.removeprefix("graph_"): value for key, value in vars(self).items()}
        return fields | {"worst_ratio": self.worst_ratio and float(self.worst_ratio)}


def hunt(
    algorithm: str | Algorithm,
    vertices: int | None = None,
    *,
    on: Any = None,
    colours: bool | int = False,
    weights: bool | int = False,
    edge_costs: bool | int = False,
    renumber: bool = True,
    time_limit: float = 60,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Hunt:
    """Try every case where they are few, and otherwise search locally for `time_limit` seconds.

    The arguments are those of `certify`. Of a family it takes the graphs with so many `vertices`,
    and of graphs that are given, all with up to so many.

    >>> hunt("cycle", 5, workers=1).worst_ratio
    Fraction(3, 2)
    """
    variant = Variant(colours, weights, edge_costs)
    hunter = Hunter(algorithm, vertices, time_limit, seed, on, variant, renumber)
    sent = algorithm, hunter.graphs.function
    return hunter.run(batch_for(sent, workers, scheduler, on_progress))


@dataclass(frozen=True)
class Hunter:
    algorithm: str | Algorithm
    size: int | None
    seconds: float = 60
    seed: int = 0
    on: Any = None
    variant: Variant = field(default_factory=Variant)
    renumber: bool = True

    def __post_init__(self) -> None:
        checked_count("seed", self.seed, 0, 2**63)
        if not math.isfinite(checked_seconds(self.seconds) or 0) or self.seconds is None:
            raise InputError("time_limit: a local search needs one")
        if not self.sizes:
            known = ", ".join(map(str, self.graphs.sizes(MOST_HUNTED)[:10]))
            raise InputError(
                f"vertices: {self.graphs.name} has no graph of {self.size}, but of {known}"
            )

    @cached_property
    def candidate(self) -> Examined:
        return Examined(self.algorithm)

    @cached_property
    def graphs(self) -> GraphClass:
        return class_for(self.candidate, self.on)

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        if self.size is None and not self.graphs.takes_any_size:
            return tuple(self.graphs.sizes(MOST_HUNTED))
        if self.size is None:
            raise InputError(f"vertices: say how many, from 2 to {MOST_HUNTED}")
        size = checked_count("vertices", self.size, 2, MOST_HUNTED)
        if self.graphs.takes_any_size:
            return (size,) * (self.graphs.members(size) != [])
        return tuple(self.graphs.sizes(size))

    def run(self, batch: Batch) -> Hunt:
        takes_two = self.candidate.ours == "two-colour"
        variant = Variant(2, self.variant.weights, self.variant.edge_costs)
        variant = variant if takes_two else self.variant
        # With colours, distinct tokens are a variant of their own.
        distinct = Variant(False, variant.weights, variant.edge_costs)
        variants = [*dict.fromkeys([variant] if takes_two else [distinct, variant])]
        listed = {own: [self._tasks(size, own) for size in self.sizes] for own in variants}
        finds = batch.map(_done, [t for own in listed.values() for tasks in own for t in tasks])
        unfinished = [own for own in variants if not own.is_finite or not all(listed[own])]
        for own in unfinished:
            finds += self._climbs(own, float(self.seconds) / len(unfinished), batch)
        specimen = max(finds, key=lambda find: find.ratio).specimen
        worst = _judged(self.candidate, specimen)
        while smaller := self._smaller(specimen, worst, is_exact=not unfinished):
            specimen, worst = smaller
        return Hunt(
            algorithm=self.candidate.name, graph_class=self.graphs.name, variant=str(variant),
            **worst, exhaustive=not unfinished, tried=sum(find.tried for find in finds),
        )  # fmt: skip

    def _tasks(self, size: int, variant: Variant) -> list[partial[Find]]:
        """Together they try every case. There are none if the cases are too many."""
        if variant != Variant():
            cases = all_cases(self.graphs, size, variant)
            chunks = (cases[first : first + _CHUNK] for first in range(0, len(cases), _CHUNK))
            return [partial(_worst_of, self.candidate, chunk) for chunk in chunks]
        members = (self.graphs.members(size) or []) if size <= MOST_EXHAUSTIVE else []
        is_few = len(members) * math.factorial(size) <= _MOST_PERMUTATIONS
        return [partial(_worst_on, self.candidate, size, edges) for edges in members] * is_few

    def _climbs(self, variant: Variant, seconds: float, batch: Batch) -> list[Find]:
        climber = Climber(
            self.candidate, self.graphs, self.sizes, variant, self.renumber, self.seed
        )
        finds, at_once = list[Find](), batch.capacity(_MOST_CLIMBS)
        for turn in range(_ROUNDS):
            best, is_last = max(finds, key=lambda f: f.ratio, default=None), turn == _ROUNDS - 1
            seeds = range(turn * at_once, (turn + 1) * at_once)
            tasks = [(s, seconds / _ROUNDS, best if s % 2 or is_last else None) for s in seeds]
            finds += batch.map(partial(_climbed, climber), tasks)
        return finds

    def _smaller(
        self, specimen: Specimen, worst: dict[str, Any], *, is_exact: bool
    ) -> tuple[Specimen, dict[str, Any]] | None:
        """An exact ratio stays as it is. A smaller graph in another numbering might pass it."""
        ratio = worst["worst_ratio"] or math.inf
        for case in simpler(specimen, self.graphs, may_renumber=self.renumber) if ratio > 1 else ():
            own = (judged := _judged(self.candidate, case))["worst_ratio"] or math.inf
            if own == ratio or (own > ratio and not is_exact):
                return case, judged
        return None


def _done(task: Callable[[], Find]) -> Find:
    return task()


def _climbed(climber: Climber, task: tuple[int, float, Find | None]) -> Find:
    """Its record is solved exactly."""
    find = climber.climb(task)
    return _worst_of(climber.candidate, [find.specimen])._replace(tried=find.tried)


def _worst_of(candidate: Examined, cases: list[Specimen]) -> Find:
    ratios = [_judged(candidate, case)["worst_ratio"] or math.inf for case in cases]
    return Find(max(ratios), cases[ratios.index(max(ratios))], len(cases))


def _worst_on(candidate: Examined, size: int, edges: Edges) -> Find:
    """Of every permutation. One search of the Cayley graph gives all their optima."""
    tokens = tuple(range(size))
    home = Specimen(tuple(sorted((min(edge), max(edge)) for edge in edges)), tokens, tokens)
    (levels := Levels(size, home.edges)).finish()
    most, least, worst = 0, 1, tokens
    cases = zip(_counts(candidate, home), levels.distance.tolist(), strict=True)
    for tried, ((start, count), optimum) in enumerate(cases, 1):
        if count is None:
            return Find(math.inf, home._replace(start=start), tried)
        if optimum and count * least > most * optimum:
            most, least, worst = count, optimum, start
    return Find(Fraction(most, least), home._replace(start=worst), tried)


def _counts(candidate: Examined, home: Specimen) -> Iterator[tuple[tuple[int, ...], int | None]]:
    """Ours are spared an `Instance` and a replay, which the final answer gets."""
    ours = METHODS[candidate.ours].swaps if candidate.ours else None
    puzzle = parts_of(instance := Instance.from_dict(home.case)).puzzle
    if ours:
        candidate.swaps(instance)  # it says if it does not apply
        assert puzzle.is_connected and puzzle.neighbours  # so that each start finds them worked out
    for start in itertools.permutations(home.start):
        if ours:
            yield start, len(ours(puzzle.starting_from(start)))
            continue
        instance = Instance.from_dict(home._replace(start=start).case)
        try:
            yield start, int(replay(instance, candidate.swaps(instance)))
        except CheckFailed:
            yield start, None


def _judged(candidate: Examined, specimen: Specimen) -> dict[str, Any]:
    instance, cost, swaps, fault = Instance.from_dict(specimen.case), None, None, None
    try:
        cost = int(replay(instance, given := candidate.swaps(instance)))
        swaps = [[int(u), int(v)] for u, v in given]
    except CheckFailed as failure:
        fault = str(failure)
    result = solve(instance, time_limit=_SOLVE_SECONDS, workers=1)
    optimum = int(min(result.cost, result.cost if cost is None else cost))
    ratio = None if cost is None else Fraction(cost, optimum) if optimum else Fraction(1)
    return {
        "worst_ratio": ratio, "worst_instance": specimen.case, "cost": cost, "swaps": swaps,
        "optimum": optimum, "is_proved": result.lower_bound == optimum, "fault": fault,
    }  # fmt: skip

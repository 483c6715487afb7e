"""`certify`: is an algorithm optimal on the small graphs of a class?"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.options import (
    BACK_ENDS,
    MOST_HUNTED,
    checked_count,
    checked_model,
    checked_seconds,
)
from tokenswap.runtime.batch import Batch
from tokenswap.studies.candidates import Algorithm, Examined, batch_for
from tokenswap.studies.cases import Group, Variant, groups
from tokenswap.studies.comparison import BRANCHES, Compared, Comparison
from tokenswap.studies.graph_classes import GraphClass, class_for
from tokenswap.studies.shrinking import simpler

MOST_VERTICES = 12
_MOST_WITH_CYCLES = 9  # these have only the layered model
_USUAL_VERTICES = 6
_CHUNK = 60
_SHRUNK = 5


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """The outcome of `certify`. The first few mismatches are shrunk.

    It speaks only of the cases that were run. `hunt` looks for the worst ratio.
    """

    algorithm: str = ""  # its name
    graph_class: str = ""  # its name; `class` in JSON
    sizes: tuple[int, ...] = ()  # the numbers of vertices
    model: str = ""  # the first reference; several, if graphs with cycles needed another
    backend: str = ""  # that solved the model
    renumbered: bool = False  # whether each case had its vertices and edges in a random order
    seed: int = 0  # of those orders, and of the samples
    checked: int  # the cases that the references decided
    mismatches: list[dict[str, Any]]  # each with its `instance` and a `reason`
    undecided: list[dict[str, Any]]  # the cases on which a reference ran out of time
    worst_ratio: Fraction | None  # among the cases run; None if a schedule was invalid, or needless
    covered: str = ""  # which cases those were, in words
    worst_instance: dict[str, Any] | None  # with that ratio, as JSON
    reached: dict[str, int]  # how often each rare branch of the algorithm ran
    coverage: list[dict[str, Any]]  # for each size and variant: its cases, and if they were all

    @property
    def optimal(self) -> bool | None:
        """Whether the algorithm was optimal on every case; None if some were undecided."""
        return False if self.mismatches else None if self.undecided else True

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with the ratio as a float."""
        ratio = None if self.worst_ratio is None else float(self.worst_ratio)
        fields = {key.removeprefix("graph_"): value for key, value in vars(self).items()}
        return {"optimal": self.optimal, **fields, "sizes": [*self.sizes], "worst_ratio": ratio}


def certify(
    algorithm: str | Algorithm,
    shape: Any = None,
    max_vertices: int | None = None,
    *,
    on: Any = None,
    colours: bool | int | None = None,
    weights: bool | int | None = None,
    edge_costs: bool | int = False,
    renumber: bool = True,
    backend: str = "sat",
    samples: int = 60,
    seed: int = 0,
    time_limit: float = 30,
    model: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Certificate:
    """Is an algorithm optimal on the small graphs of a class, and how far off if not?

    `algorithm` is one of our polynomial methods, a function from an `Instance` to its swaps, or
    the name of one, as "module:function" or "file.py:function". `on`, or `shape`, is the class: a
    family's name, a file of graphs in graph6, a function that accepts or rejects a NetworkX tree,
    or any graphs. `max_vertices` defaults to 6, or to all of the graphs that were given.

    `colours`, `weights` and `edge_costs` add those variants, and a number is the most. With
    `renumber=False` a graph keeps its usual numbering. `time_limit` is for each reference on each
    case. A function that is given itself runs in this process, unless there are `workers` or a
    Dask `scheduler`. `on_progress` hears the pieces of work that are done, and their number.
    """
    if shape is not None and on is not None:
        raise InputError("on: it is another name for shape, so give only one")
    plan = CertificationPlan(
        algorithm, shape if on is None else on, max_vertices, colours, weights, edge_costs,
        renumber, backend, samples, seed, time_limit, model,
    )  # fmt: skip
    return plan.run(batch_for([algorithm], workers, scheduler, on_progress))


@dataclass(frozen=True)
class CertificationPlan:
    algorithm: str | Algorithm
    on: Any = None
    max_vertices: int | None = None
    colours: bool | int | None = None
    weights: bool | int | None = None
    edge_costs: bool | int = False
    renumber: bool = True
    backend: str = "sat"
    samples: int = 60
    seed: int = 0
    time_limit: float = 30
    model: str | None = None

    def __post_init__(self) -> None:
        if self.backend not in BACK_ENDS:
            raise InputError(f"backend: expected sat, cpsat or milp, not {quoted(self.backend)}")
        checked_count("samples", self.samples, 1, 100_000)
        checked_seconds(self.time_limit)
        if checked_model(self.model, self.backend) == "epochs":
            raise InputError("model: most cases have no heavy tokens, which the epoch model needs")
        if self.model == "route":
            raise InputError("model: the route model only bounds the cost")
        if any(map(self._has_cycles, self.sizes)) and self.model in ("local-clock", "counted"):
            raise InputError(f"model: the {self.model} model needs a tree")
        self._variants()

    @cached_property
    def candidate(self) -> Examined:
        return Examined(self.algorithm)

    @cached_property
    def graphs(self) -> GraphClass:
        return class_for(self.candidate, self.on)

    def _has_cycles(self, size: int) -> bool:
        members = self.graphs.members(size)
        return members is None or any(len(edges) >= size for edges in members)

    @cached_property
    def sizes(self) -> list[int]:
        graphs, asked = self.graphs, self.max_vertices
        if asked is None:
            asked = _USUAL_VERTICES if graphs.takes_any_size else graphs.sizes(MOST_HUNTED)[-1]
        beyond = range(_MOST_WITH_CYCLES + 1, MOST_VERTICES + 1)
        most = next((size - 1 for size in beyond if self._has_cycles(size)), MOST_VERTICES)
        checked_count("max_vertices", asked, 2 + (graphs.name == "ring"), most)
        if not (sizes := graphs.sizes(asked)):
            hint = "".join(f"; its smallest has {size}" for size in graphs.sizes(most)[:1])
            raise InputError(f"max_vertices: {graphs.name} has no graph of up to {asked}{hint}")
        if not graphs.takes_any_size and graphs.sizes(MOST_HUNTED) != sizes:
            warnings.warn(f"on: graphs of over {asked} vertices are left out", stacklevel=2)
        return sizes

    def _variants(self) -> list[Variant]:
        """Unless it is asked otherwise, one of ours gets all that it claims."""
        ours = self.candidate.ours
        takes_both = ours in ("path", "star")
        takes_weights = takes_both or (ours == "complete" and not self.colours)
        colours = takes_both if self.colours is None else self.colours
        weights = takes_weights if self.weights is None else self.weights
        if ours == "two-colour":
            every = Variant(2, weights, self.edge_costs).with_simpler()
            return [variant for variant in every if variant.colours]
        return Variant(colours, weights, self.edge_costs).with_simpler()

    def run(self, batch: Batch) -> Certificate:
        drawn = {"samples": self.samples, "seed": self.seed}
        found = [
            *groups(self.graphs, self.sizes, self._variants(), **drawn, renumber=self.renumber)
        ]
        comparison = Comparison(self.candidate, self.backend, self.model, self.time_limit)
        cases = [case for group in found for case in group.cases]
        count = -(-len(cases) // _CHUNK)
        chunks = batch.map(comparison.of_all, [cases[first::count] for first in range(count)])
        outcomes = [chunks[at % count][at // count] for at in range(len(cases))]

        wrong = sorted((o for o in outcomes if o.fault), key=lambda o: len(o.specimen.start))
        mismatches = [self._shrunk(o, comparison) for o in wrong[:_SHRUNK]] + wrong[_SHRUNK:]
        worst = max(outcomes, key=lambda o: (o.ratio is None, o.ratio))
        reached = Counter(dict.fromkeys(BRANCHES.get(self.candidate.ours or "", ()), 0))
        reached.update(branch for outcome in outcomes for branch in outcome.reached)
        return Certificate(
            algorithm=self.candidate.name,
            graph_class=self.graphs.name,
            sizes=tuple(self.sizes),
            model=" and ".join(sorted({outcome.model for outcome in outcomes})),
            backend=self.backend,
            renumbered=self.renumber,
            seed=self.seed,
            checked=sum(o.undecided is None for o in outcomes),
            mismatches=[{"instance": o.specimen.case, **(o.fault or {})} for o in mismatches],
            undecided=[
                {"instance": o.specimen.case, "reason": o.undecided}
                for o in outcomes
                if o.undecided
            ],
            worst_ratio=worst.ratio,
            covered=_covered(found),
            worst_instance=None if worst.ratio == 1 else worst.specimen.case,
            reached=dict(reached),
            coverage=[
                {"vertices": g.vertices, "variant": str(g.variant), "cases": len(g.cases)}
                | {"exhaustive": g.is_exhaustive, "covers": g.described()}
                for g in found
            ],
        )

    def _shrunk(self, outcome: Compared, comparison: Comparison) -> Compared:
        while True:
            cases = simpler(outcome.specimen, self.graphs, may_renumber=self.renumber)
            smaller = next((own for own in map(comparison.of_one, cases) if own.fault), None)
            if smaller is None:
                return outcome
            outcome = smaller


def _covered(found: list[Group]) -> str:
    parts = []
    for variant in dict.fromkeys(group.variant for group in found):
        own = [group for group in found if group.variant == variant]
        whole = next((at for at, group in enumerate(own) if not group.is_exhaustive), len(own))
        words = [f"all up to {own[whole - 1].vertices} vertices"] * bool(whole)
        words += [f"some up to {own[-1].vertices}"] * (whole < len(own))
        parts.append(f"{variant}: {', '.join(words)}")
    return "; ".join([*parts, "other cases may be worse"])

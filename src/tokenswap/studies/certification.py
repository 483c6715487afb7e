"""Compare an algorithm with a time-expanded model, and with exhaustive search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from tokenswap.algorithms import broom, star
from tokenswap.algorithms.broom_variants import kawahara_swaps, vaughan_swaps
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.common.sizes import has_few_arrangements
from tokenswap.engines.sat.formulations.table import chosen_formulation
from tokenswap.engines.sat.stages import solvers_of
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.options import CERTIFIED, checked_count, checked_model, checked_seconds
from tokenswap.problem.replay import CheckFailed, replay
from tokenswap.problem.result import Result
from tokenswap.runtime.batch import Batch
from tokenswap.runtime.child import Child
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.solving import solve
from tokenswap.solving.methods import METHODS
from tokenswap.studies.cases import ROUND, Case, Group, groups, simpler_cases

Algorithm = Callable[[Instance], Iterable[Any] | Result]
MOST_VERTICES = 12
_MOST_WITH_CYCLES = 9  # these have only the layered model
_MOST_ARRANGEMENTS = 400_000  # for exhaustive search as a second reference: 9 distinct tokens
_CHUNK = 60
_SHAPES = f"{', '.join(CERTIFIED[:-1])} or {CERTIFIED[-1]}"
_SHRUNK = 5


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """The outcome of `certify`. The first few mismatches are shrunk.

    It speaks only of the cases that were run. `hunt` looks for the worst ratio.
    """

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
        return {"optimal": self.optimal, **vars(self), "worst_ratio": ratio}


def certify(
    algorithm: str | Algorithm,
    shape: str | None = None,
    max_vertices: int = 6,
    *,
    colours: bool | None = None,
    weights: bool | None = None,
    backend: str = "sat",
    samples: int = 60,
    seed: int = 0,
    time_limit: float = 30,
    model: str | None = None,
) -> Certificate:
    """Is an algorithm optimal on small graphs of one shape, and how far off if not?

    `algorithm` is "path", "star", "broom", "ring" or "complete", or a function from an `Instance`
    to its swaps. A function gets plain instances of `shape` (default "tree") unless `colours` or
    `weights` is set. `time_limit` is for each reference on each case. `model` names the model.
    """
    plan = CertificationPlan(
        algorithm, shape, max_vertices, colours, weights, backend, samples, seed, time_limit, model
    )
    return plan.run(Batch())


def swaps_by(algorithm: Algorithm, instance: Instance) -> list[Any]:
    try:
        answer = algorithm(instance)
        return list((answer.swaps or ()) if isinstance(answer, Result) else answer)
    except Exception as error:
        raise CheckFailed(f"the algorithm raised {error!r}") from error


@dataclass
class _Outcome:
    case: Case
    fault: dict[str, Any] | None = None
    undecided: str | None = None
    ratio: Fraction | None = Fraction(1)
    reached: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CertificationPlan:
    algorithm: str | Algorithm
    shape: str | None = None
    max_vertices: int = 6
    colours: bool | None = None
    weights: bool | None = None
    backend: str = "sat"
    samples: int = 60
    seed: int = 0
    time_limit: float = 30
    model: str | None = None

    def __post_init__(self) -> None:
        if not callable(self.algorithm) and self.algorithm not in CERTIFIED:
            raise InputError(f"shape: expected {_SHAPES}, not {quoted(self.algorithm)}")
        if self.shape not in (None, "tree", *CERTIFIED):
            raise InputError(f"shape: expected tree, {_SHAPES}, not {quoted(self.shape)}")
        if self.backend not in ("sat", "cpsat", "milp"):
            raise InputError(f"backend: expected sat, cpsat or milp, not {quoted(self.backend)}")
        shape = self.shape or self.algorithm
        most = _MOST_WITH_CYCLES if shape in ROUND else MOST_VERTICES
        checked_count("max_vertices", self.max_vertices, 2 + (shape == "ring"), most)
        if shape in ROUND and self.model == "local-clock":
            raise InputError("model: the local-clock model needs a tree")
        checked_count("samples", self.samples, 1, 100_000)
        checked_seconds(self.time_limit)
        if checked_model(self.model, self.backend) == "epochs":
            raise InputError("model: most cases have no heavy tokens, which the epoch model needs")

    def run(self, batch: Batch) -> Certificate:
        takes_both = self.algorithm in ("path", "star")
        takes_weights = takes_both or (self.algorithm == "complete" and not self.colours)
        found = list(
            groups(
                self.shape or (self.algorithm if isinstance(self.algorithm, str) else "tree"),
                self.max_vertices,
                colours=takes_both if self.colours is None else self.colours,
                weights=takes_weights if self.weights is None else self.weights,
                samples=self.samples,
                seed=self.seed,
            )
        )
        cases = [case for group in found for case in group.cases]
        count = -(-len(cases) // _CHUNK)
        chunks = batch.map(self.check_all, [cases[first::count] for first in range(count)])
        outcomes = [chunks[at % count][at // count] for at in range(len(cases))]

        wrong = sorted((o for o in outcomes if o.fault), key=lambda o: len(o.case["start"]))
        mismatches = [self._shrunk(o) for o in wrong[:_SHRUNK]] + wrong[_SHRUNK:]
        worst = max(outcomes, key=lambda o: (o.ratio is None, o.ratio))
        reached = Counter(dict.fromkeys(_BRANCHES.get(str(self.algorithm), ()), 0))
        reached.update(branch for outcome in outcomes for branch in outcome.reached)
        return Certificate(
            checked=sum(o.undecided is None for o in outcomes),
            mismatches=[{"instance": o.case, **(o.fault or {})} for o in mismatches],
            undecided=[
                {"instance": o.case, "reason": o.undecided} for o in outcomes if o.undecided
            ],
            worst_ratio=worst.ratio,
            covered=_covered(found),
            worst_instance=None if worst.ratio == 1 else worst.case,
            reached=dict(reached),
            coverage=[
                {"vertices": g.vertices, "variant": g.variant, "cases": len(g.cases)}
                | {"exhaustive": g.is_exhaustive}
                for g in found
            ],
        )

    def check_all(self, cases: list[Case]) -> list[_Outcome]:
        outcomes: list[_Outcome] = []
        while len(outcomes) < len(cases):
            with Child() as child:  # kept warm, until a time-out leaves it at work
                for case in cases[len(outcomes) :]:
                    model = self._model(Instance.from_dict(case), child)
                    outcomes.append(self._check(case, model))
                    if model.limits.stopped:
                        break
        return outcomes

    def _model(self, instance: Instance, child: Child) -> Run:
        """Only the distance bound goes in, and a padded schedule that the model must beat."""
        puzzle = parts_of(instance).puzzle
        run = Run(puzzle, Limits(self.time_limit, workers=1))
        mixed = [(u, v) for u, v in puzzle.edges if puzzle.target[u] != puzzle.target[v]]
        run.offer(happy_swaps(puzzle) + 2 * mixed[:1])
        run.prove(distance_bound(puzzle), None, "distance bound")
        formulation = chosen_formulation(puzzle, self.backend, self.model)
        solver = solvers_of(puzzle, formulation, self.backend)[0]
        if not run.is_optimal and (reason := solver(run, run.limits, child)):
            run.limits.stop(reason)
        return run

    def _check(self, case: Case, model: Run | None) -> _Outcome:
        instance, outcome = Instance.from_dict(case), _Outcome(case)
        bounds = []
        if model is None or has_few_arrangements(parts_of(instance).puzzle, _MOST_ARRANGEMENTS):
            second = solve(instance, "exhaustive", self.time_limit, workers=1)
            bounds.append((Fraction(second.lower_bound), Fraction(second.cost)))
        if model is not None:
            unit = parts_of(instance).unit
            bounds.append((model.bound * unit, model.cost * unit))
        lower, upper = max(low for low, _ in bounds), min(high for _, high in bounds)
        try:
            if lower > upper:
                raise CheckFailed(f"the {self.backend} model and exhaustive search disagree")
            costs = self._costs(instance, outcome)
        except CheckFailed as failure:
            outcome.fault, outcome.ratio = {"reason": str(failure)}, None
            return outcome
        for name, cost in costs.items():
            if not lower <= cost <= upper:
                reason = f"{name} gives {cost}, and the references {upper}"
                outcome.fault = {"reason": reason, "cost": int(cost), "optimum": int(upper)}
                outcome.ratio = cost / upper if upper else None
                return outcome
        if any(low < high for low, high in bounds):
            late = self.backend if model and not model.is_optimal else "exhaustive"
            outcome.undecided = f"{late} left the optimum between {lower} and {upper}"
        return outcome

    def _costs(self, instance: Instance, outcome: _Outcome) -> dict[str, int | Fraction]:
        """Every figure that should be the optimum, by what produced it."""
        if not isinstance(self.algorithm, str):
            return {"the algorithm": replay(instance, swaps_by(self.algorithm, instance))}
        parts = parts_of(instance)
        puzzle, method = parts.puzzle, METHODS[self.algorithm]
        assert method.cost and method.swaps
        schedules = {"the algorithm": method.swaps(puzzle)}
        if self.algorithm == "star" and (analysis := star.analyse(puzzle)).locked:
            outcome.reached.append(f"strategy {analysis.best_strategy()}")
        if self.algorithm == "broom":
            schedules["Vaughan's algorithm"] = vaughan_swaps(puzzle)
            schedules["Kawahara's algorithm"] = kawahara_swaps(puzzle)
            outcome.reached += ["step 1(b)"] * bool(broom.Broom(puzzle).algorithm_a())
        costs = {name: replay(instance, swaps) for name, swaps in schedules.items()}
        return costs | {"the formula": method.cost(puzzle) * parts.unit}

    def _shrunk(self, outcome: _Outcome) -> _Outcome:
        while True:
            simpler = (self._check(case, None) for case in simpler_cases(outcome.case))
            if (smaller := next((o for o in simpler if o.fault), None)) is None:
                return outcome
            outcome = smaller


def _covered(found: list[Group]) -> str:
    sampled = [group for group in found if not group.is_exhaustive]
    whole = min((group.vertices for group in sampled), default=found[-1].vertices + 1) - 1
    beyond = f", and a sample of {sum(len(g.cases) for g in sampled):,} beyond" * bool(sampled)
    weights = ", with a few weights" * any("weighted" in group.variant for group in found)
    return (
        f"one case of each class under symmetry up to {whole} vertices{weights}{beyond}; "
        "others may be worse"
    )


_BRANCHES = {"star": ("strategy 1", "strategy 2", "strategy 3"), "broom": ("step 1(b)",)}

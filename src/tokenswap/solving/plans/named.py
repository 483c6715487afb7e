"""The plans of the methods that a user names, for the cheapest schedule."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from tokenswap.checker.encodings.layered import require_size
from tokenswap.engines.common.first_schedule import first_schedule
from tokenswap.engines.exhaustive.stages import EXHAUSTIVE_SEARCH
from tokenswap.engines.few_tokens.stages import FIRST_SCHEDULES, PRICES
from tokenswap.engines.heavy_tokens.stages import skeletons
from tokenswap.engines.potentials.stages import SEARCH, presolve
from tokenswap.engines.sat.driver import race
from tokenswap.engines.sat.formulations.table import chosen_formulation
from tokenswap.engines.sat.stages import solvers_of
from tokenswap.problem.errors import NotApplicable
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Request, Stage
from tokenswap.solving.features import Features
from tokenswap.solving.running import follow
from tokenswap.solving.tuning import WALKS_EFFORT

if TYPE_CHECKING:
    from tokenswap.checker.bounds.potential import Potential


def alone(_: Features, request: Request) -> list[Stage]:
    """A polynomial algorithm has no stage, since it makes the first schedule."""
    return [stage for stage in (SEARCH, EXHAUSTIVE_SEARCH) if stage.method == request.method]


def model(_: Features, request: Request) -> list[Stage]:
    own = _ModelStages(request)
    last = Stage(f"the model, on {request.method}", own.solve)
    if request.model == "epochs":
        last = skeletons(request.method, is_last=True)
    return [
        *[Stage("presolve: the pair bound and annealing", own.presolve)] * request.presolve,
        last,
    ]


def model_on_subgraph(features: Features, request: Request) -> list[Stage]:
    first = PRICES if request.presolve else FIRST_SCHEDULES
    stages = model(features, request)
    name = (
        f"on the part of the graph that a cheaper schedule could use: {'; '.join(map(str, stages))}"
    )
    return [
        replace(first, share=0.5, most_seconds=WALKS_EFFORT),
        Stage(name, partial(_on_subgraph, stages)),
    ]


@dataclass
class _ModelStages:
    """The potential that presolve finds also prunes the layered model."""

    request: Request
    potential: Potential | None = None

    def _formulation(self, run: Run) -> str:
        name = chosen_formulation(run.puzzle, self.request.method, self.request.model)
        if name == "layered":
            require_size(run.puzzle, run.bound // (2 * run.puzzle.dearest_step))
        return name

    def presolve(self, run: Run) -> None:
        is_layered = self._formulation(run) == "layered"  # a refusal comes before the work
        potential = presolve(run)
        self.potential = potential if is_layered else None

    def solve(self, run: Run) -> None:
        puzzle, backend, names = run.puzzle, self.request.method, [self._formulation(run)]
        if names == ["counted"] and self.request.model is None:
            # SCIP uses one worker, and either model can be far slower than the other. With
            # weights or colours the counts usually gain less than they cost.
            names = ["counted", "local-clock"] if puzzle.is_plain else ["local-clock", "counted"]
        workers, potential = run.limits.workers, self.potential
        race(
            run,
            [s for name in names for s in solvers_of(puzzle, name, backend, workers, potential)],
        )


def _on_subgraph(stages: list[Stage], run: Run) -> None:
    from tokenswap.engines.few_tokens.subgraph import on_needed_part

    def work(part: Run) -> None:
        first_schedule(part)
        follow(part, stages)

    has_risen = run.proved_by != "distance bound"
    try:
        if not on_needed_part(run, work):
            follow(run, stages)
    except NotApplicable as refusal:
        if not has_risen and run.proved_by == "distance bound":
            raise
        run.limits.stop(str(refusal))

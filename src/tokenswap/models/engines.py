"""Run a model for a `Run` in a child process, the only way to stop a solver or cap its memory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from tokenswap.models.formulations.local_clock_slots import suits_windows
from tokenswap.models.formulations.table import FORMULATIONS, capped
from tokenswap.models.log_pieces import LogJoiner
from tokenswap.models.messages import Found, GaveUp, Message, Proved, Standing
from tokenswap.models.model import TooLarge
from tokenswap.models.tuning import CORE_SOLVERS
from tokenswap.problem.puzzle import Puzzle
from tokenswap.processes.child import Child, Send
from tokenswap.runtime.evidence import CappedEvidence, CoresEvidence
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Grounds, Run

if TYPE_CHECKING:
    from tokenswap.bounds.table import Table


@dataclass(frozen=True)
class Engine:
    """A formulation on a back end."""

    formulation: str
    backend: str
    workers: int = 1
    table: Table | None = None  # from presolve, to prune with
    core_solver: str = CORE_SOLVERS[0]
    depth: int | None = None  # of the capped model

    @property
    def is_core_guided(self) -> bool:
        return self.backend == "sat" and self.formulation in ("local-clock", "capped")

    def takes_windows(self, puzzle: Puzzle) -> bool:
        return self.is_core_guided and self.depth is None and suits_windows(puzzle)

    @property
    def name(self) -> str:
        return f"{self.formulation} model"

    def solve(self, run: Run, limits: Limits, child: Child) -> str | None:
        """Until the run is settled or `limits` expire; the child may then still be at work.

        Returns the reason if the model became too large to go on.
        """
        if self.takes_windows(run.puzzle):
            from tokenswap.models.windows.hands import solve_by_windows

            return solve_by_windows(run, limits, child)
        with run.watched(lambda: child.tell(run.cost)):
            is_logged = run.wants_proof and self.backend == "sat"
            proofs = is_logged, is_logged and run.proves_bound
            task, joiner = _Task(self, run.puzzle, run.cost, run.bound, *proofs), LogJoiner()
            for message in child.call(_work, task, limits, until=lambda: run.is_settled):
                if isinstance(message, Found):
                    run.offer(message.swaps)
                elif isinstance(message, Proved):
                    run.prove(message.bound, _grounds(message, joiner), self.name)
                else:
                    return message.reason
        return None


def _grounds(message: Proved, joiner: LogJoiner) -> Grounds:
    evidence, piece = message.evidence, message.log
    if piece is None or not isinstance(evidence, CoresEvidence | CappedEvidence):
        return evidence
    log = joiner.up_to(piece)
    return lambda: replace(evidence, log=log())


def rivals(engine: Engine, puzzle: Puzzle, *, is_named: bool) -> list[Engine]:
    """Those that are worth a worker each, the likeliest to win first."""
    if engine.is_core_guided and not engine.takes_windows(puzzle):
        return [replace(engine, core_solver=name) for name in CORE_SOLVERS]
    if engine.formulation == "counted" and not is_named:
        bare = replace(engine, formulation="local-clock")
        return [engine, bare] if puzzle.is_plain else [bare, engine]
    return [engine]


def solve_alone(run: Run, engines: list[Engine]) -> None:
    """As many as the run has workers. Raises `TooLarge` if the models get nowhere."""
    engines, first_bound = engines[: run.limits.workers], run.unchecked_bound

    def solve(each: Engine) -> str | None:
        with Child() as child:
            return each.solve(run, run.limits, child)

    reasons = run.limits.in_parallel(*(partial(solve, each) for each in engines))
    if not run.is_optimal and (reason := next(filter(None, reasons), None)):
        if run.unchecked_bound == first_bound:
            raise TooLarge(reason)
        run.limits.stop(reason)


@dataclass(frozen=True)
class _Task:
    engine: Engine
    puzzle: Puzzle
    cost: int
    bound: int
    wants_proof: bool
    proves_bound: bool


def _work(task: _Task, send: Send[Message]) -> None:
    engine = task.engine
    proofs = {"wants_proof": task.wants_proof, "proves_bound": task.proves_bound}
    standing = Standing(task.puzzle, task.cost, task.bound, send, **proofs)
    try:
        if engine.is_core_guided:
            from tokenswap.models.cores import solve_by_cores

            solve_by_cores(standing, engine.core_solver, engine.depth)
        else:
            from tokenswap.models.budgets import solve_by_budgets

            formulation = capped(engine.depth) if engine.depth else FORMULATIONS[engine.formulation]
            solve_by_budgets(standing, formulation, engine.backend, engine.workers, engine.table)
    except TooLarge as error:
        send(GaveUp(str(error)))

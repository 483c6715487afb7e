"""Solve the depth model for one depth after another, in a child process."""

from __future__ import annotations

import importlib
from dataclasses import dataclass

from tokenswap.models.backends.logged import sat_solver
from tokenswap.models.formulations.depth import DepthModel
from tokenswap.models.messages import Found, GaveUp, Message, Proved
from tokenswap.models.model import IsTrue, Model, Reports, TooLarge
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.processes.child import Child, Send
from tokenswap.runtime.evidence import DepthLogEvidence, packed_log
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

SOLVERS = ("cadical195", "glucose4")  # raced, where there are workers for both


@dataclass(frozen=True)
class _Task:
    puzzle: Puzzle
    depth: int
    backend: str
    solver: str
    wants_proof: bool


def solve_depths(run: Run, backend: str, solver: str, limits: Limits, child: Child) -> str | None:
    """From the bound up, until the run is finished. Returns the reason if it is too large."""
    while not run.finished() and not limits.expired():
        depth = run.bound if backend == "sat" else run.unchecked_bound  # the others have no log
        if depth >= run.cost:
            break
        task = _Task(run.puzzle, depth, backend, solver, run.wants_proof)
        for message in child.call(_decide, task, limits, until=run.finished):
            if isinstance(message, Found):
                run.offer(message.swaps)
            elif isinstance(message, Proved):
                run.prove(message.bound, message.evidence, "depth model")
            else:
                return message.reason
    return None


def _decide(task: _Task, send: Send[Message]) -> None:
    try:
        model = DepthModel(task.puzzle, task.depth)
    except TooLarge as error:
        send(GaveUp(str(error)))
        return
    swaps, log = (_by_sat if task.backend == "sat" else _by_back_end)(model, task)
    evidence = None if log is None else DepthLogEvidence(log=log)
    send(Proved(task.depth + 1, evidence) if swaps is None else Found(swaps))


def _by_sat(model: DepthModel, task: _Task) -> tuple[Swaps | None, str | None]:
    with sat_solver(task.solver, is_logged=task.wants_proof) as solver:
        solver.append_formula(model.cnf.take())
        if solver.solve():
            return model.schedule(set(solver.get_model()).__contains__), None
        return None, packed_log(solver.get_proof()) if task.wants_proof else None


def _by_back_end(model: DepthModel, task: _Task) -> tuple[Swaps | None, None]:
    found = list[Swaps]()

    def solution(is_true: IsTrue) -> int:
        found.append(model.schedule(is_true))
        return 0

    question = Model(0, 0, lambda _: None, lambda _: (), model.cnf.count, model.cnf.take())
    backend = importlib.import_module(f"tokenswap.models.backends.{task.backend}")
    backend.minimise(question, 0, 1, Reports(solution))
    return next(iter(found), None), None

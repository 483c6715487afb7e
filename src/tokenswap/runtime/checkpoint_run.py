"""A component's `Run` in a checkpoint."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.certificates import KINDS, BoundCertificate
from tokenswap.runtime.checkpoint_fields import Checks, require, require_certificate
from tokenswap.runtime.run import ProvenBound, Run, State


class Kept(NamedTuple):
    """One part of a checkpoint."""

    state: Callable[[], State]
    resume: Callable[[State], None]


def kept_run(run: Run, checks: Checks) -> Kept:
    run.is_checkpointed = True
    return Kept(partial(state_of, run), partial(resume, run, checks))


def state_of(run: Run) -> State:
    # The engines' states are read first. Work that has left them has been offered or proved by
    # then.
    kept = {name: run.recall(name) for name in ([] if run.is_settled else list(run.kept))}
    swaps, highest, checkable = run.snapshot()
    lower = {} if checkable is highest else {"checkable": state_of_proven(checkable)}
    return {"swaps": swaps, **state_of_proven(highest), **lower, "method": run.method, "kept": kept}


def state_of_proven(proven: ProvenBound) -> State:
    certificate = proven.certificate
    return {
        "bound": proven.bound,
        "evidence": certificate and vars(certificate),
        "proved_by": proven.by,
    }


def proven_in(state: State) -> ProvenBound:
    require(type(state["bound"]) is int)
    if (certificate := state["evidence"]) is not None:
        require_certificate(certificate)
        certificate = KINDS.get(certificate["kind"], BoundCertificate)(**certificate)
    return ProvenBound(state["bound"], certificate, str(state["proved_by"]))


def swaps_in(listed: list[list[int]], puzzle: Puzzle) -> Swaps:
    swaps = [(u, v) for u, v in listed]
    require(set(swaps) <= set(puzzle.arcs))
    require(all(type(vertex) is int for swap in swaps for vertex in swap))
    return swaps


def resume(run: Run, checks: Checks, state: State) -> None:
    """The schedule is replayed. The bound and the finished parts are taken on trust."""
    swaps = swaps_in(state["swaps"], run.puzzle)
    for name, kept in state["kept"].items():
        require(isinstance(kept, dict))
        if kept and name in checks:
            checks[name](run.puzzle, kept)
    run.offer(swaps)
    was_optimal = run.is_optimal
    for proven in (state.get("checkable", state), state):
        run.prove(*proven_in(proven))
    run.method = str(state["method"]) if run.is_optimal and not was_optimal else run.method
    run.kept = dict(state["kept"])

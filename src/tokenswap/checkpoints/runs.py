"""A component's `Run` in a checkpoint."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tokenswap.checkpoints.forms import require, require_evidence, require_kept
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.evidence import KINDS, Evidence
from tokenswap.runtime.run import Claim, Run, State


class Kept(NamedTuple):
    """One part of a checkpoint."""

    state: Callable[[], State]
    resume: Callable[[State], None]


def kept_run(run: Run) -> Kept:
    run.is_checkpointed = True
    return Kept(partial(state_of, run), partial(resume, run))


def state_of(run: Run) -> State:
    # What is kept comes first: a part that has left it has its schedule or bound offered by then.
    kept = {name: run.recall(name) for name in ([] if run.is_settled else list(run.kept))}
    swaps, highest, checkable = run.standing()
    lower = {} if checkable is highest else {"checkable": state_of_claim(checkable)}
    return {"swaps": swaps, **state_of_claim(highest), **lower, "method": run.method, "kept": kept}


def state_of_claim(claim: Claim) -> State:
    evidence = claim.evidence
    return {"bound": claim.bound, "evidence": evidence and vars(evidence), "proved_by": claim.by}


def claim_in(state: State) -> Claim:
    require(type(state["bound"]) is int)
    if (evidence := state["evidence"]) is not None:
        require_evidence(evidence)
        evidence = KINDS.get(evidence["kind"], Evidence)(**evidence)
    return Claim(state["bound"], evidence, str(state["proved_by"]))


def swaps_in(listed: list[list[int]], puzzle: Puzzle) -> Swaps:
    swaps = [(u, v) for u, v in listed]
    require(set(swaps) <= set(puzzle.arcs))
    require(all(type(vertex) is int for swap in swaps for vertex in swap))
    return swaps


def resume(run: Run, state: State) -> None:
    """The schedule is replayed. The bound and the finished parts are taken on trust."""
    swaps = swaps_in(state["swaps"], run.puzzle)
    require_kept(run.puzzle, state["kept"])
    run.offer(swaps)
    was_optimal = run.is_optimal
    for claim in (state.get("checkable", state), state):
        run.prove(*claim_in(claim))
    run.method = str(state["method"]) if run.is_optimal and not was_optimal else run.method
    run.kept = dict(state["kept"])

"""A component's `Run` in a checkpoint."""

from __future__ import annotations

from tokenswap.checkpoints.forms import require, require_evidence, require_kept
from tokenswap.runtime.evidence import KINDS, Evidence
from tokenswap.runtime.run import Claim, Run, State


def state_of(run: Run) -> State:
    # What is kept comes first: a part that has left it has its schedule or bound offered by then.
    kept = {name: run.recall(name) for name in ([] if run.is_settled else list(run.kept))}
    swaps, highest, checkable = run.standing()
    lower = {} if checkable is highest else {"checkable": _state_of_claim(checkable)}
    return {"swaps": swaps, **_state_of_claim(highest), **lower, "method": run.method, "kept": kept}


def _state_of_claim(claim: Claim) -> State:
    evidence = claim.evidence
    return {"bound": claim.bound, "evidence": evidence and vars(evidence), "proved_by": claim.by}


def resume(run: Run, state: State) -> None:
    """The schedule is replayed. The bound and the finished parts are taken on trust."""
    swaps = [(u, v) for u, v in state["swaps"]]
    require(set(swaps) <= set(run.puzzle.arcs))
    require(all(type(vertex) is int for swap in swaps for vertex in swap))
    require_kept(run.puzzle, state["kept"])
    run.offer(swaps)
    was_optimal = run.is_optimal
    for claim in (state.get("checkable", state), state):
        require(type(claim["bound"]) is int)
        if (evidence := claim["evidence"]) is not None:
            require_evidence(evidence)
            evidence = KINDS.get(evidence["kind"], Evidence)(**evidence)
        run.prove(claim["bound"], evidence, str(claim["proved_by"]))
    run.method = str(state["method"]) if run.is_optimal and not was_optimal else run.method
    run.kept = dict(state["kept"])

"""A component's `Run` in a checkpoint."""

from __future__ import annotations

from tokenswap.checkpoints.forms import require, require_evidence, require_kept
from tokenswap.runtime.evidence import KINDS, Evidence
from tokenswap.runtime.run import Run, State


def state_of(run: Run) -> State:
    # What is kept comes first: a part that has left it has its schedule or bound offered by then.
    kept = {name: run.recall(name) for name in ([] if run.is_settled else list(run.kept))}
    swaps, bound, evidence, proved_by = run.standing()
    grounds = {"evidence": evidence and vars(evidence), "proved_by": proved_by}
    return {"swaps": swaps, "bound": bound, **grounds, "method": run.method, "kept": kept}


def resume(run: Run, state: State) -> None:
    """The schedule is replayed. The bound and the finished parts are taken on trust."""
    swaps = [(u, v) for u, v in state["swaps"]]
    require(set(swaps) <= set(run.puzzle.arcs) and type(state["bound"]) is int)
    require(all(type(vertex) is int for swap in swaps for vertex in swap))
    require_kept(run.puzzle, state["kept"])
    run.offer(swaps)
    if (evidence := state["evidence"]) is not None:
        require_evidence(evidence)
        evidence = KINDS.get(evidence["kind"], Evidence)(**evidence)
    was_optimal = run.is_optimal
    run.prove(state["bound"], evidence, str(state["proved_by"]))
    run.method = str(state["method"]) if run.is_optimal and not was_optimal else run.method
    run.kept = dict(state["kept"])

"""A component's `Run` in a checkpoint."""

from __future__ import annotations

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
    if not set(swaps) <= set(run.puzzle.arcs) or type(state["bound"]) is not int:
        raise ValueError
    run.offer(swaps)
    if (evidence := state["evidence"]) is not None:
        evidence = KINDS.get(evidence["kind"], Evidence)(**evidence)
    was_optimal = run.is_optimal
    run.prove(state["bound"], evidence, str(state["proved_by"]))
    run.method = str(state["method"]) if run.is_optimal and not was_optimal else run.method
    run.kept = dict(state["kept"])

"""`solve`: check the options, and run the method on each component within the limits."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from tokenswap.checkpoints.file import CheckpointFile
from tokenswap.problem.build import paused_gc
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.numbers import Number
from tokenswap.problem.options import (
    checked_budget,
    checked_bytes,
    checked_method,
    checked_model,
    checked_objective,
    checked_seconds,
    checked_workers,
)
from tokenswap.problem.result import Progress, Result
from tokenswap.processes.child import ChildDied
from tokenswap.proofs.document import instance_digest
from tokenswap.runtime.limits import Limits
from tokenswap.solving.components import DepthSolve, Solve
from tokenswap.solving.methods import gives_proofs
from tokenswap.solving.stage import Request


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float | None = None,
    presolve: bool = True,
    *,
    model: str | None = None,
    objective: str = "cost",
    budget: Number | float | None = None,
    memory_limit: int | str | None = None,
    workers: int | None = None,
    proof: bool = False,
    prove_bound: bool = False,
    cost_only: bool = False,
    initial: Iterable[Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    explain: bool | Callable[[str], None] = False,
) -> Result:
    """The cheapest schedule found, with a proven lower bound.

    The time limit (seconds), the memory limit (bytes, or text such as "8G"; by default half
    the machine), setting `cancel`, and Ctrl-C all return the best so far. With `proof`, an
    optimal result carries a proof for `verify`. With `cost_only` it carries no schedule, and
    the shapes that have a formula are priced without building one.
    `initial` is a schedule of your own for the search to improve on. `model` chooses the
    formulation for `sat`, `cpsat` and `milp`: "local-clock", "layered", "epochs" or "counted".
    With a `budget`, it stops as soon as the cost is within it or the bound is past it.

    With `prove_bound`, every result carries a proof of its `lower_bound`. A higher bound that has
    no evidence for `verify` is then given as `unchecked_lower_bound`.

    With the `objective` "depth", the cost is the number of layers of swaps on disjoint edges.

    The work is saved in the file `checkpoint` as it goes, and resumed from there if that exists.
    With the address of a Dask `scheduler`, the search for distinct tokens runs on that cluster.

    With `explain`, each component's plan is printed on standard error before it runs. A function
    given as `explain` gets that text instead.

    >>> import tokenswap
    >>> instance = tokenswap.Instance.from_dict({"edges": [[0, 1], [1, 2]], "start": [2, 1, 0]})
    >>> result = tokenswap.solve(instance)
    >>> result.status, result.cost
    ('optimal', 3)
    """
    parts_of(instance)
    method = checked_method(method)
    model = checked_model(model, method)
    limits = Limits(
        checked_seconds(time_limit), checked_bytes(memory_limit), checked_workers(workers), cancel
    )
    if proof and not prove_bound and not gives_proofs(method):
        raise InputError(f"proof: method '{method}' writes no proofs; use auto, search or sat")
    if (proof or prove_bound) and cost_only:
        raise InputError("proof: a proof is checked against a schedule, so not with cost-only")
    request = Request(method, checked_objective(objective), presolve, model, workers=limits.workers)
    kind = DepthSolve if objective == "depth" else Solve
    job = kind(instance, request, checked_budget(budget), limits, on_progress)
    job.wants_proof, job.proves_bound = proof, prove_bound
    if explain:
        job.explain = explain if callable(explain) else partial(print, file=sys.stderr)
    file = None
    if checkpoint is not None:
        file = CheckpointFile(checkpoint, {"instance": instance_digest(instance), **job.subject})
    with paused_gc():
        job.begin(cost_only=cost_only)
        if initial is not None:
            job.adopt(list(initial))
    try:
        with job.checkpointed(file), job.spread(scheduler):
            job.finish()
    except KeyboardInterrupt:
        limits.stop("interrupted")
    except MemoryError:
        limits.stop("memory limit")
    except ChildDied as error:
        limits.stop(str(error))
    with paused_gc():
        try:
            return job.result(cost_only=cost_only)
        except KeyboardInterrupt:  # there is nothing left to cut short; a second one aborts
            return job.result(cost_only=cost_only)

"""`solve`: check the options, and run the method on each component within the limits."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from typing import Any

from tokenswap.checkpoints.file import CheckpointFile
from tokenswap.components import DepthSolve, Solve
from tokenswap.methods import METHODS, Choices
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
    cost_only: bool = False,
    initial: Iterable[Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Result:
    """The cheapest schedule found, with a proven lower bound.

    The time limit (seconds), the memory limit (bytes, or text such as "8G"; by default half
    the machine), setting `cancel`, and Ctrl-C all return the best so far. With `proof`, an
    optimal result carries a proof for `verify`. With `cost_only` it carries no schedule, and
    the shapes that have a formula are priced without building one.
    `initial` is a schedule of your own for the search to improve on. `model` chooses the
    formulation for `sat`, `cpsat` and `milp`: "local-clock", "layered" or "epochs". With a
    `budget`, it stops as soon as the cost is within it or the bound is past it.

    With the `objective` "depth", the cost is the number of layers of swaps on disjoint edges.

    The work is saved in the file `checkpoint` as it goes, and resumed from there if that exists.
    With the address of a Dask `scheduler`, the search for distinct tokens runs on that cluster.

    >>> import tokenswap
    >>> instance = tokenswap.Instance.from_dict({"edges": [[0, 1], [1, 2]], "start": [2, 1, 0]})
    >>> result = tokenswap.solve(instance)
    >>> result.status, result.cost
    ('optimal', 3)
    """
    parts_of(instance)
    method = checked_method(method)
    choices = Choices(presolve, checked_model(model, method))
    limits = Limits(
        checked_seconds(time_limit), checked_bytes(memory_limit), checked_workers(workers), cancel
    )
    if proof and not METHODS[method].gives_proofs:
        raise InputError(f"proof: method '{method}' writes no proofs; use auto, search or sat")
    if proof and cost_only:
        raise InputError("proof: a proof is checked against a schedule, so not with cost-only")
    is_depth = checked_objective(objective) == "depth"
    kind = DepthSolve if is_depth else Solve
    job = kind(instance, method, choices, checked_budget(budget), limits, on_progress)
    file = None
    if checkpoint is not None:
        file = CheckpointFile(checkpoint, {"instance": instance_digest(instance), **job.subject})
    with paused_gc():
        job.begin(wants_proof=proof, cost_only=cost_only)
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
            return job.result(wants_proof=proof, cost_only=cost_only)
        except KeyboardInterrupt:  # there is nothing left to cut short; a second one aborts
            return job.result(wants_proof=proof, cost_only=cost_only)

"""Ask the depth model for a schedule of one depth after another, from the bound upwards."""

from __future__ import annotations

from tokenswap.checker.encodings.depth import DepthModel
from tokenswap.engines.sat.incumbent import Incumbent
from tokenswap.engines.sat.oracle import Oracle
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import DepthLogCertificate

_BUILDING = 8e-6  # seconds


def solve_depths(incumbent: Incumbent, backend: str, solver: str) -> None:
    while (depth := incumbent.bound) < incumbent.cost:
        # Counted beforehand, since a large model takes longer to build than a limit may allow.
        clock.spend(_BUILDING * incumbent.puzzle.colours * len(incumbent.puzzle.edges) * depth)
        model, is_logged = DepthModel(incumbent.puzzle, depth), incumbent.wants_proof
        oracle = Oracle(model.cnf, backend, solver, is_logged=is_logged)
        if (is_true := oracle.solution()) is not None:
            incumbent.offer(model.schedule(is_true))
        else:
            incumbent.prove(depth + 1, DepthLogCertificate(log=oracle.log()) if is_logged else None)

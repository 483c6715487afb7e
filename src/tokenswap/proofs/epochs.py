"""Check a proof of kind "epochs": no skeleton is left out, and none has a cheaper schedule."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.bounds.phases import Phases
from tokenswap.kernels.arrays import Array
from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.epochs import Epochs, Skeleton
from tokenswap.models.formulations.local_clock import is_in_reach
from tokenswap.models.model import TooLarge
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.crew import ALONE, Crew
from tokenswap.proofs.cuts import Cuts
from tokenswap.proofs.fields import (
    SAFE,
    heavy_in,
    integers,
    packed_integers,
    scale_of,
    unpacked_log,
)
from tokenswap.proofs.sweep import Potential, require_no_schedule
from tokenswap.proofs.table import require_consistent


def check_epochs(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    cnf = rebuilt(puzzle, entry, budget)
    require_refutation(cnf.count, cnf.take(), unpacked_log(entry), crew)
    for number, listed in enumerate(entry["skeletons"], 1):
        try:
            check_skeleton(
                Phases(puzzle, entry["heavy"][0], _steps(puzzle, listed)), listed, budget, crew
            )
        except CheckFailed as failure:
            raise CheckFailed(f"skeleton {number}: {failure}") from None


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    """Clauses that have a solution if a schedule within the budget has an unlisted skeleton."""
    if not puzzle.is_tree or not is_in_reach(puzzle) or puzzle.size > 255:
        raise CheckFailed("the epoch model needs a tree, and one of moderate size")
    if not isinstance(entry.get("skeletons"), list):
        raise CheckFailed("the proof's 'skeletons' is not a list")
    try:
        model = Epochs(puzzle, *heavy_in(entry, puzzle, budget), Clauses())
        model.limit_waste()
    except TooLarge as error:
        raise CheckFailed(str(error)) from None
    for listed in entry["skeletons"]:
        model.exclude(_steps(puzzle, listed))
    return model.cnf


def _steps(puzzle: Puzzle, listed: object) -> Skeleton:
    if not isinstance(listed, dict) or not isinstance(steps := listed.get("steps"), list):
        raise CheckFailed("a skeleton has no list of 'steps'")
    skeleton = tuple(map(tuple, integers(listed, "steps", (len(steps), 2)))) if steps else ()
    if len(skeleton) > 200 or not set(skeleton) <= set(puzzle.arcs):
        raise CheckFailed("a skeleton is too long, or has a step that is no edge")
    return skeleton


def check_skeleton(phases: Phases, listed: dict[str, Any], budget: int, crew: Crew = ALONE) -> None:
    """Each table is consistent on its phase, no entry falls, and the sweep meets no schedule."""
    if not phases.is_complete:
        raise CheckFailed("it does not bring the heavy tokens home")
    phases = phases.reversed() if listed.get("backwards") else phases
    light, budget = phases.union, budget - phases.fixed
    if budget < 0:
        return
    size, scale = light.size, scale_of(listed) if "phi" in listed else 1
    if scale * (budget + 2 * size**2 * max(light.weights)) >= SAFE // 2:
        raise CheckFailed("its costs are too large")
    phi = _tables(phases, listed, scale) if "phi" in listed else None
    stages = [(phase.edges, phase.displaced) for phase in phases.phases]
    potential, weights = Potential(phi, scale, Cuts(light, {})), np.array(light.weights, np.int64)
    require_no_schedule(light, phases.hubs(), stages, weights, potential, budget, crew)


def _tables(phases: Phases, listed: dict[str, Any], scale: int) -> Array:
    graphs = [phases.puzzle(phase) for phase in phases.phases]
    size, colours, arcs = graphs[0].size, graphs[0].colours, [len(g.arcs) for g in graphs]
    half = packed_integers(listed, "phi", (len(graphs), colours, size, colours, size))
    alpha = packed_integers(listed, "alpha", (colours, sum(arcs), colours))
    largest = SAFE // (32 * size**2)
    if any(((part > largest) | (part < -largest)).any() for part in (half, alpha)):
        raise CheckFailed("its tables are too large")
    phi: Array = np.ascontiguousarray(half + half.transpose(0, 3, 4, 1, 2))
    if (phi[:-1] > phi[1:]).any():
        raise CheckFailed("an entry falls from one phase's table to the next")
    alphas = np.split(alpha, np.cumsum(arcs)[:-1], axis=1)
    for graph, own_phi, own_alpha in zip(graphs, phi, alphas, strict=True):
        costs = np.array([scale * weight for weight in graph.weights], np.int64)
        require_consistent(graph, own_phi, own_alpha, costs, Cuts(graph, {}))
    return phi

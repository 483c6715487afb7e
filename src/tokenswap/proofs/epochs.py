"""Check a proof of kind "epochs": no skeleton is left out, and none has a cheaper schedule."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.bounds.live_phases import LivePhases, raise_level, rises
from tokenswap.bounds.phases import Phases
from tokenswap.kernels.arrays import Array
from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.epochs import Epochs, Skeleton
from tokenswap.models.model import TooLarge
from tokenswap.problem.chains import pieces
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
from tokenswap.proofs.sweep import Potential, Stage, require_no_schedule
from tokenswap.proofs.table import require_consistent

_MOST_VERTICES = 255


def check_epochs(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    cnf = rebuilt(puzzle, entry, budget)
    require_refutation(cnf.count, cnf.take(), unpacked_log(entry), crew)
    for number, listed in enumerate(entry["skeletons"], 1):
        kind = LivePhases if "tables" in listed else Phases
        try:
            phases = kind(puzzle, entry["heavy"][0], _steps(puzzle, listed))
            check_skeleton(phases, listed, budget, crew)
        except CheckFailed as failure:
            raise CheckFailed(f"skeleton {number}: {failure}") from None


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    """Clauses that have a solution if a schedule within the budget has an unlisted skeleton."""
    if not puzzle.is_tree or puzzle.size > _MOST_VERTICES:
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
    facing = phases.reversed() if listed.get("backwards") else phases
    light, hubs, budget = facing.union, facing.hubs(), budget - phases.fixed
    if budget < 0:
        return
    scale = scale_of(listed) if "phi" in listed or "tables" in listed else 1
    if scale * (budget + 2 * light.size**2 * max(light.weights)) >= SAFE // 2:
        raise CheckFailed("its costs are too large")
    phi: Array | None
    if isinstance(phases, LivePhases) and isinstance(facing, LivePhases):
        phi, retiring = _live_tables(phases, listed["tables"], scale), facing.retiring()
        phi = phi if facing is phases else -phi[::-1]  # every swap can be undone at its cost
    else:
        phi = _tables(facing, listed, scale) if "phi" in listed else None
        retiring = [*([] for _ in phases.phases[1:]), pieces(light, hubs)]
    stages = [
        Stage(phase.edges, phase.displaced, own)
        for phase, own in zip(facing.phases, retiring, strict=True)
    ]
    potential, weights = Potential(phi, scale, Cuts(light, {})), np.array(light.weights, np.int64)
    require_no_schedule(light, hubs, stages, weights, potential, budget, crew)


def _live_tables(phases: LivePhases, tables: Any, scale: int) -> Array:
    """Over all places, each raised or lowered to begin where the one before it ends."""
    if not isinstance(tables, list) or len(tables) != len(phases.phases):
        raise CheckFailed("it does not have a table for each phase")
    if not phases.is_feasible() or not phases.spans:
        raise CheckFailed("its live places cannot be sorted, or there are none")
    largest, whole = SAFE // (32 * len(tables) * phases.union.size**2), []
    for part, table in zip(phases.parts(), tables, strict=True):
        graph = part.puzzle
        half = packed_integers(table, "phi", (graph.colours, graph.size) * 2)
        alpha = packed_integers(table, "alpha", (graph.colours, len(graph.arcs), graph.colours))
        _require_modest(largest, half, alpha)
        phi = half + half.transpose(2, 3, 0, 1)
        costs = np.array([scale * weight for weight in graph.weights], np.int64)
        require_consistent(graph, phi, alpha, costs, Cuts(graph, {}))
        whole.append(phases.spread(part, phi))
    levelled, level = np.stack(whole), 0
    for time, border in enumerate(phases.borders()):
        gains, fixed = rises(border, whole[time], whole[time + 1])
        if (gains < 0).any():
            raise CheckFailed("a pair's potential falls from one phase to the next")
        raise_level(levelled[time + 1], level := level - fixed)
    return levelled


def _require_modest(largest: int, *arrays: Array) -> None:
    if any(((array > largest) | (array < -largest)).any() for array in arrays):
        raise CheckFailed("its tables are too large")


def _tables(phases: Phases, listed: dict[str, Any], scale: int) -> Array:
    """Of versions 2 and 3, which have all places in every phase."""
    graphs = [phases.puzzle(phase) for phase in phases.phases]
    size, colours, arcs = graphs[0].size, graphs[0].colours, [len(g.arcs) for g in graphs]
    half = packed_integers(listed, "phi", (len(graphs), colours, size, colours, size))
    alpha = packed_integers(listed, "alpha", (colours, sum(arcs), colours))
    _require_modest(SAFE // (32 * size**2), half, alpha)
    phi: Array = np.ascontiguousarray(half + half.transpose(0, 3, 4, 1, 2))
    if (phi[:-1] > phi[1:]).any():
        raise CheckFailed("an entry falls from one phase's table to the next")
    alphas = np.split(alpha, np.cumsum(arcs)[:-1], axis=1)
    for graph, own_phi, own_alpha in zip(graphs, phi, alphas, strict=True):
        costs = np.array([scale * weight for weight in graph.weights], np.int64)
        require_consistent(graph, own_phi, own_alpha, costs, Cuts(graph, {}))
    return phi

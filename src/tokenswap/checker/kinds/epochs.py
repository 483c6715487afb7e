"""The kind `epochs`, for a tree with a few heavy tokens.

A *skeleton* is the order of their steps. A refutation of the epoch model shows that the entry lists
every skeleton within the budget, and a search for each shows that it has no such schedule.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.allowance import charge, released
from tokenswap.checker.bounded_search.search import PhasePotentials, PhaseRules, require_no_schedule
from tokenswap.checker.bounds.live_phases import LivePhases, raise_level, rises
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.bounds.phase_potentials import packed_integers, phase_potential
from tokenswap.checker.bounds.phases import Phases
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.epochs import Epochs, Skeleton
from tokenswap.checker.fields import (
    SAFE,
    heavy_in,
    list_in,
    rows_in,
    scale_of,
)
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.problem.arrays import Array
from tokenswap.problem.chains import pieces
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_MOST_VERTICES, _MOST_STEPS = 255, 200  # a state keeps each colour, and its phase, in a byte


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("epochs")
    with released():
        _require_complete_list(puzzle, entry, budget, context)
    for number, listed in enumerate(entry["skeletons"], 1):
        context.relies_on("phases", *["live-places"] * ("tables" in listed), "chains", "focus")
        kind = LivePhases if "tables" in listed else Phases
        try:
            with released():
                phases = kind(puzzle, entry["heavy"][0], _steps(puzzle, listed))
                check_skeleton(phases, listed, budget, context)
        except CheckFailed as failure:
            raise CheckFailed(f"skeleton {number}: {failure}") from None


def _require_complete_list(
    puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context
) -> None:
    cnf, shows, leaves = (
        rebuilt(puzzle, entry, budget),
        f"no schedule costs {budget} units or less",
        None,
    )
    if count := len(entry["skeletons"]):
        shows += f", unless its heavy tokens step in one of {count} listed orders"
        leaves = "the schedules with a listed skeleton, which only potentials and a search rule out"
    require_refutation(Refutation(puzzle, cnf, unpacked_log(entry), shows, leaves), context)


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    """Clauses that have a solution if a schedule within the budget has an unlisted skeleton."""
    if not puzzle.is_tree or puzzle.size > _MOST_VERTICES:
        raise CheckFailed("the epoch model needs a tree, and one of moderate size")
    skeletons = [_steps(puzzle, listed) for listed in list_in(entry, "skeletons")]
    model = Epochs(puzzle, *heavy_in(entry, puzzle, budget), Clauses())
    model.limit_waste()
    for skeleton in skeletons:
        model.exclude(skeleton)
    return model.cnf


def _steps(puzzle: Puzzle, listed: object) -> Skeleton:
    skeleton = tuple(map(tuple, rows_in(listed, "steps", 2)))
    if len(skeleton) > _MOST_STEPS or not set(skeleton) <= set(puzzle.arcs):
        raise CheckFailed("a skeleton is too long, or has a step that is no edge")
    return skeleton


def check_skeleton(phases: Phases, listed: dict[str, Any], budget: int, context: Context) -> None:
    """Test that each potential is consistent, that none falls, and that no schedule is met."""
    if not phases.is_complete:
        raise CheckFailed("it does not bring the heavy tokens home")
    ordered = phases.reversed() if listed.get("backwards") else phases
    light, hubs, budget = ordered.union, ordered.hubs(), budget - phases.fixed
    if budget < 0:
        return
    scale, phi = 1, None
    if "phi" in listed or "tables" in listed:
        context.relies_on("pair-potential", "phase-potentials")
        scale = scale_of(listed)
    if scale * (budget + 2 * light.size**2 * max(light.weights)) >= SAFE // 2:
        raise CheckFailed("its costs are too large")
    retiring: list[list[list[int]]] = [*([] for _ in phases.phases[1:]), pieces(light, hubs)]
    if isinstance(phases, LivePhases) and isinstance(ordered, LivePhases):
        phi, retiring = _live_potentials(phases, listed["tables"], scale), ordered.retiring()
        phi = phi if ordered is phases else -phi[::-1]  # every swap can be undone at its cost
    elif "phi" in listed:
        from tokenswap.checker.legacy.full_potentials import full_potentials

        phi = full_potentials(ordered, listed, scale)
    rules = [
        PhaseRules(phase.edges, phase.displaced, own)
        for phase, own in zip(ordered.phases, retiring, strict=True)
    ]
    potential, weights = (
        PhasePotentials(phi, scale, Cuts(light, {})),
        np.array(light.weights, np.int64),
    )
    require_no_schedule(light, hubs, rules, weights, potential, budget, context)


def _live_potentials(phases: LivePhases, potentials: Any, scale: int) -> Array:
    """Over all places, each raised or lowered to begin where the one before it ends."""
    if not isinstance(potentials, list) or len(potentials) != len(phases.phases):
        raise CheckFailed("it does not have a potential for each phase")
    if not phases.is_feasible() or not phases.spans:
        raise CheckFailed("its live places cannot be sorted, or there are none")
    union, whole = phases.union, []
    charge(8 * (2 * len(potentials) + 4) * (union.colours * union.size) ** 2)
    largest = SAFE // (32 * len(potentials) * union.size**2)
    for part, potential in zip(phases.parts(), potentials, strict=True):
        graph, colours = part.puzzle, part.puzzle.colours
        half = packed_integers(potential, "phi", (colours, graph.size) * 2, largest)
        alpha = packed_integers(potential, "alpha", (colours, len(graph.arcs), colours), largest)
        whole.append(phases.spread(part, phase_potential(graph, half, alpha, scale)))
    levelled, level = np.stack(whole), 0
    for time, border in enumerate(phases.borders()):
        gains, fixed = rises(border, whole[time], whole[time + 1])
        if (gains < 0).any():
            raise CheckFailed("a pair's potential falls from one phase to the next")
        raise_level(levelled[time + 1], level := level - fixed)
    return levelled

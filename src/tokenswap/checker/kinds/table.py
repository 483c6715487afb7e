"""The kind `table`: a potential over pairs of tokens, and a cost-bounded search under it.

Arithmetic is exact: int64 where the numbers are too small to overflow it, and Python integers
elsewhere.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.automorphisms import automorphisms_in
from tokenswap.checker.bounded_search.search import PhasePotentials, PhaseRules, require_no_schedule
from tokenswap.checker.bounds.consistency import require_consistent
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.context import Context
from tokenswap.checker.fields import (
    SAFE,
    facing,
    integers,
    scale_of,
)
from tokenswap.problem.chains import hubs_of, pieces
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("chains", "focus", *["pair-potential"] * ("phi" in entry))
    context.relies_on(*["order-cuts"] * ("cuts" in entry))
    context.relies_on(*["automorphisms"] * ("automorphisms" in entry))
    light = puzzle = facing(puzzle, entry)
    size, colours, further = puzzle.size, puzzle.colours, None
    if "heavy" in entry:
        from tokenswap.checker.legacy.heavy_bound import split_off

        context.relies_on("heavy-bound")
        light, further = split_off(puzzle, *integers(entry, "heavy", (2,)))
    cuts = Cuts(puzzle, entry)
    if "cuts" in entry and "phi" not in entry:
        raise CheckFailed("order cuts need a potential")
    scale, largest, phi = 1, 0, None  # without `phi` the potential is zero
    if "phi" in entry:
        scale, phi = scale_of(entry), integers(entry, "phi", (colours, size, colours, size))
        alpha = integers(entry, "alpha", (colours, len(puzzle.arcs), colours))
        largest = 8 * size**2 * max(np.abs(phi).max(), np.abs(alpha).max())
    largest += scale * (budget + 2 * size**2 * puzzle.dearest_step)
    exact = np.int64 if largest < SAFE else object
    if phi is not None:
        phi = phi.astype(exact)
        costs = scale * np.array(light.weights, exact)
        require_consistent(puzzle, phi, alpha.astype(exact), costs, cuts)
    potential = PhasePotentials(None if phi is None else phi[None], scale, cuts, further)
    weights, hubs = np.array(puzzle.weights, exact), hubs_of(puzzle)
    phases = [PhaseRules(puzzle.edges, (), pieces(puzzle, hubs))]
    require_no_schedule(
        puzzle, hubs, phases, weights, potential, budget, context, automorphisms_in(puzzle, entry)
    )

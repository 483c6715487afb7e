"""The kind `drat`: a refutation of the layered model, which a potential may have pruned."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.automorphisms import start_automorphisms_in
from tokenswap.checker.bounds.potential import fits, make_potential
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.layered import Exclusions, build
from tokenswap.checker.encodings.layered_pruning import exclusions
from tokenswap.checker.encodings.model_cnf import budget_cnf, dimacs
from tokenswap.checker.fields import (
    integers,
)
from tokenswap.checker.rup import require_refutation
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    if not isinstance(entry.get("cnf"), str) or not isinstance(entry.get("drat"), str):
        raise CheckFailed("the proof's 'cnf' or its 'drat' is not text")
    context.relies_on("heights", "route-exchange", "horizon", "layered")
    pruned = leaves = None
    if "phi" in entry:
        context.relies_on("pair-potential", "reduced-costs")
        pruned, leaves = (
            _exclusions(puzzle, entry, budget),
            "the potential that some clauses come from",
        )
    context.relies_on(*["lex-leader"] * ("automorphisms" in entry))
    cnf = budget_cnf(build(puzzle, budget, pruned, start_automorphisms_in(puzzle, entry)))
    if entry["cnf"] != dimacs(cnf):
        raise CheckFailed("the proof's CNF does not ask for a schedule cheaper than this one")
    log = entry["drat"] if all(cnf.clauses) else "0\n"  # an empty clause needs no log
    shows = f"no schedule costs {budget} units or less"
    require_refutation(Refutation(puzzle, cnf, log, shows, leaves), context)


def _exclusions(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Exclusions:
    size, colours = puzzle.size, puzzle.colours
    phi = integers(entry, "phi", (colours, size, colours, size))
    alpha = integers(entry, "alpha", (colours, 2 * len(puzzle.edges), colours))
    is_modest = max(np.abs(phi).max(), np.abs(alpha).max()) * size**2 <= 1 << 58
    if not is_modest or not np.array_equal(phi, phi.transpose(2, 3, 0, 1)):
        raise CheckFailed("the potential is too large, or not symmetric")
    if puzzle.dearest_step >= 1 << 60 or puzzle.weightless > 1:
        raise CheckFailed("the weights are too large for a potential, or swaps are free")
    potential = make_potential(puzzle, phi.astype(np.int64), alpha.astype(np.int64))
    if not fits(potential, puzzle, budget):
        raise CheckFailed("the potential's scale is too large")
    return exclusions(puzzle, potential, budget)

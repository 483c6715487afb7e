"""Check a SAT proof: rebuild the CNF from the instance, and follow the refutation."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.bounds.table import fits, make_table
from tokenswap.models.backends.cnf import budget_cnf
from tokenswap.models.formulations.layered import build
from tokenswap.models.formulations.layered_pruning import exclusions
from tokenswap.models.model import TooLarge
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.crew import Crew
from tokenswap.proofs.fields import integers


def check_drat(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    if not isinstance(entry.get("cnf"), str):
        raise CheckFailed("the proof's 'cnf' is not text")
    size, colours, pruned = puzzle.size, puzzle.colours, None
    if "phi" in entry:
        phi = integers(entry, "phi", (colours, size, colours, size))
        alpha = integers(entry, "alpha", (colours, 2 * len(puzzle.edges), colours))
        is_modest = max(np.abs(phi).max(), np.abs(alpha).max()) * size**2 <= 1 << 58
        if not is_modest or not np.array_equal(phi, phi.transpose(2, 3, 0, 1)):
            raise CheckFailed("the potential table is too large, or not symmetric")
        if puzzle.dearest_step >= 1 << 60 or puzzle.weightless > 1:
            raise CheckFailed("the weights are too large for a potential table, or swaps are free")
        table = make_table(puzzle, phi.astype(np.int64), alpha.astype(np.int64))
        if not fits(table, puzzle, budget):
            raise CheckFailed("the potential table's scale is too large")
        pruned = exclusions(puzzle, table, budget)
    try:
        cnf = budget_cnf(build(puzzle, budget, pruned))
    except TooLarge as error:
        raise CheckFailed(f"the CNF for this cost cannot be rebuilt: {error}") from None
    if entry.get("cnf") != cnf.dimacs():
        raise CheckFailed("the proof's CNF does not ask for a schedule cheaper than this one")
    if all(cnf.clauses):
        require_refutation(cnf.count, cnf.clauses, entry.get("drat"), crew)

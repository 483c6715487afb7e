"""Check a proof of kind "capped": as one of kind "cores", on the capped model."""

from __future__ import annotations

from typing import Any

from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.capped import CappedModel
from tokenswap.models.ledger import Ledger
from tokenswap.models.model import TooLarge
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.cores import FREE_CLAUSES, repeat
from tokenswap.proofs.crew import Crew
from tokenswap.proofs.fields import integers, unpacked_log

# Layers x edges x colours. A short proof could otherwise ask for a model that fills the memory.
_FREE_CELLS, _CELLS_PER_BYTE = 20_000, 50


def check_capped(
    puzzle: Puzzle, entry: dict[str, Any], budget: int, depth: int | None, crew: Crew
) -> None:
    """`depth` is the limit under which the result makes its claim, if it has one."""
    if depth is None or int(integers(entry, "depth")) < depth:
        raise CheckFailed("the proof covers only schedules of fewer layers than the result allows")
    cnf = rebuilt(puzzle, entry, budget)
    require_refutation(cnf.count, cnf.take(), unpacked_log(entry), crew)


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    if (depth := int(integers(entry, "depth"))) < 1:
        raise CheckFailed("the capped model needs a layer")
    if depth * len(puzzle.edges) * puzzle.colours > _FREE_CELLS + _CELLS_PER_BYTE * len(str(entry)):
        raise CheckFailed("the capped model has more layers than a proof of this size may ask for")
    try:
        ledger = Ledger(CappedModel(puzzle, depth))
    except TooLarge as error:
        raise CheckFailed(str(error)) from None
    repeat(ledger, entry, budget, FREE_CLAUSES)
    return ledger.cnf

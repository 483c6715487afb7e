"""The optimum on the complete graph, which bounds every graph on the same vertices."""

from __future__ import annotations

from tokenswap.checker.kinds import supergraph
from tokenswap.checker.kinds.complete import has_formula
from tokenswap.runtime.certificates import BoundCertificate
from tokenswap.runtime.run import Run


def by_complete_graph(run: Run) -> None:
    """It gains only where most tokens are within two steps of home."""
    puzzle = run.puzzle
    if puzzle.is_tree or run.is_optimal or not has_formula(puzzle):
        return
    if run.round_up(bound := supergraph.bound(puzzle)) > run.bound:
        run.prove(bound, BoundCertificate("supergraph"), "complete graph's optimum")

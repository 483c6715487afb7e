"""A proof's CNF and log as files, for another DRAT checker."""

from __future__ import annotations

from collections.abc import Iterator

from tokenswap.models.backends.cnf import dimacs
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.proofs import cores, depth, epochs
from tokenswap.proofs.document import evidence_in
from tokenswap.proofs.fields import unpacked_log
from tokenswap.proofs.verifying import cost_step


def clausal_files(instance: Instance, proof: object) -> Iterator[tuple[str, str]]:
    """Names and texts, for each component with a clausal proof. `verify` must have passed it."""
    evidence = evidence_in(proof, instance)
    for vertices, puzzle in parts_of(instance).puzzle.components():
        entry = evidence.get(vertices[0], {}) if puzzle.start != puzzle.target else {}
        if entry.get("kind") in ("cores", "epochs"):
            rebuilt = cores.rebuilt if entry["kind"] == "cores" else epochs.rebuilt
            clauses = rebuilt(puzzle, entry, entry["cost"] - cost_step(puzzle))
            cnf, log = dimacs(clauses.count, clauses.take()), unpacked_log(entry)
        elif entry.get("kind") == "depth-log":
            clauses = depth.rebuilt(puzzle, entry["cost"] - 1)
            cnf, log = dimacs(clauses.count, clauses.take()), unpacked_log(entry)
        elif entry.get("kind") == "drat":
            cnf, log = str(entry.get("cnf")), str(entry.get("drat"))
        else:
            continue
        yield f"component-{vertices[0]}.cnf", cnf
        yield f"component-{vertices[0]}.drat", log

"""A proof's CNF and log as files, for another DRAT checker."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from tokenswap.models.backends.cnf import dimacs
from tokenswap.models.clauses import Clauses
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.proofs import capped, cores, depth, epochs, few, windows
from tokenswap.proofs.components import cost_step
from tokenswap.proofs.document import claimed, evidence_in
from tokenswap.proofs.fields import unpacked_log

_REBUILT = {"cores": cores.rebuilt, "epochs": epochs.rebuilt, "capped": capped.rebuilt}


def clausal_files(instance: Instance, proof: Any) -> Iterator[tuple[str, str]]:
    """Names and texts, for each component with a clausal proof. `verify` must have passed it."""
    evidence = evidence_in(proof, instance)
    for step in (step for step in ("depth", "shallower") if step in proof):
        yield from ((f"{step}-{name}", text) for name, text in clausal_files(instance, proof[step]))
    for vertices, puzzle in parts_of(instance).puzzle.components():
        entry = evidence.get(vertices[0], {}) if puzzle.start != puzzle.target else {}
        for number, (cnf, log) in enumerate(_refutations(puzzle, entry)):
            name = f"component-{vertices[0]}" + f"-{number}" * (number > 0)
            yield from ((f"{name}.cnf", cnf), (f"{name}.drat", log))


def _refutations(puzzle: Puzzle, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
    budget = claimed(entry) - cost_step(puzzle)
    found: Iterable[tuple[Clauses, str]] = []
    if entry.get("kind") == "within":
        puzzle, entry = few.part_within(puzzle, entry, budget)
    if (kind := str(entry.get("kind"))) in _REBUILT:
        found = [(_REBUILT[kind](puzzle, entry, budget), unpacked_log(entry))]
    elif kind == "windows":
        found = windows.refutations(puzzle, entry, budget)
    elif kind == "walks":
        found = list(few.refutations(puzzle, entry, budget))
    elif kind == "depth-log":
        found = [(depth.rebuilt(puzzle, claimed(entry) - 1), unpacked_log(entry))]
    elif kind == "drat":
        yield str(entry.get("cnf")), str(entry.get("drat"))
    yield from ((dimacs(clauses.count, clauses.take()), log) for clauses, log in found)

"""The proof file: one JSON document, described in docs/proofs.md."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

FORMAT = "tokenswap-proof"
VERSIONS = (1, 2, 3, 4, 5, 6, 7)
_FIRST_KINDS = ("table", "branch", "drat", "distance", "path", "star", "broom")  # without cuts


def _digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def instance_digest(instance: Instance) -> str:
    parts = parts_of(instance)
    puzzle = parts.puzzle
    facts = [puzzle.edges, puzzle.start, puzzle.target, puzzle.weights, str(parts.unit)]
    return _digest(facts if puzzle.is_even else [*facts, puzzle.edge_costs])


def _oldest_version(puzzle: Puzzle, entry: Mapping[str, Any]) -> int:
    """That serves, so that older releases can check the proof too."""
    skeletons = entry.get("skeletons", [])
    if entry["kind"] == "capped" or (entry["kind"] == "complete" and not puzzle.is_uniform):
        return 7
    if "windows" in (entry["kind"], entry.get("inner", {}).get("kind")):
        return 6
    if "bound" in entry or any("tables" in skeleton for skeleton in skeletons):
        return 5
    if entry["kind"] in ("walks", "steiner", "within"):
        return 4
    if any("backwards" in skeleton for skeleton in skeletons):
        return 3
    return 1 if entry["kind"] in _FIRST_KINDS and "cuts" not in entry else 2


def make_proof(instance: Instance, evidence: Mapping[int, Mapping[str, Any]]) -> dict[str, Any]:
    """`evidence` is keyed by the first vertex of each component that needs swaps."""
    components = [{"vertex": vertex, **entry} for vertex, entry in evidence.items()]
    puzzle = parts_of(instance).puzzle
    versions = [_oldest_version(puzzle, entry) for entry in components]
    return {
        "format": FORMAT,
        "version": max(versions, default=1) if puzzle.is_even and not puzzle.weightless else 7,
        "instance": instance_digest(instance),
        "checksum": _digest(components),
        "components": components,
    }


def with_second_step(proof: dict[str, Any], inner: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """`inner` has a whole proof under "depth", under "shallower", or under both."""
    return proof | {"version": 7, **inner}


def evidence_in(proof: object, instance: Instance) -> dict[int, dict[str, Any]]:
    """The digests only catch mix-ups early. The mathematics does not rely on them."""
    if not isinstance(proof, dict) or proof.get("format") != FORMAT:
        raise InputError(f'proof: not a proof file, which has "format": "{FORMAT}"')
    if proof.get("version") not in VERSIONS:
        raise InputError(
            f"proof: format version {quoted(proof.get('version'))} is unknown to this release, "
            f"which reads versions 1 to {VERSIONS[-1]}"
        )
    if proof.get("instance") != instance_digest(instance):
        raise CheckFailed("the proof was written for another instance")
    components = proof.get("components")
    if not isinstance(components, list) or proof.get("checksum") != _digest(components):
        raise CheckFailed("the proof has been altered: its checksum does not match")
    for entry in components:
        for key in ("vertex", "bound" if isinstance(entry, dict) and "bound" in entry else "cost"):
            if not isinstance(entry, dict) or type(entry.get(key)) is not int:
                raise CheckFailed(f"a component of the proof has no whole number as its '{key}'")
    return {entry["vertex"]: entry for entry in components}


def claimed(entry: Mapping[str, Any]) -> int:
    """No schedule costs less. With `cost`, the entry is for a schedule that costs just that."""
    return int(entry.get("bound", entry.get("cost", 0)))

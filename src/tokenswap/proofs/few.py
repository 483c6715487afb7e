"""Check the proofs for a few tokens on a large graph. models/few-tokens.md has the arguments."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tokenswap.bounds.few_tokens import (
    Ways,
    cost_bound,
    movers_of,
    needed_vertices,
)
from tokenswap.bounds.steiner import is_affordable, steiner_bound
from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.walks import Walks
from tokenswap.models.model import TooLarge
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.crew import Crew
from tokenswap.proofs.fields import integers, unpacked_log


def cases_of(puzzle: Puzzle) -> list[Ways]:
    if not (cases := movers_of(puzzle)):
        raise CheckFailed("the proof is for a few tokens, and too many move")
    return cases


def check_steiner(puzzle: Puzzle, budget: int) -> None:
    cases = cases_of(puzzle)
    if not puzzle.is_distinct or not is_affordable(puzzle, len(cases[0].trips)):
        raise CheckFailed("the Steiner bound needs distinct tokens, of which few move")
    if cost_bound(puzzle, cases, steiner_bound(puzzle, cases[0].trips)) <= budget:
        raise CheckFailed("the Steiner bound leaves room for a cheaper schedule")


def check_walks(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    for cnf, log in refutations(puzzle, entry, budget):
        require_refutation(cnf.count, cnf.take(), log, crew)


def refutations(
    puzzle: Puzzle, entry: dict[str, Any], budget: int
) -> Iterator[tuple[Clauses, str]]:
    """If each log refutes its clauses, no schedule is within the budget."""
    cases, listed, totals = cases_of(puzzle), _list(entry, "cases"), []
    if len(listed) != len(cases):
        raise CheckFailed("the proof does not have a case for each assignment of homes")
    for ways, case in zip(cases, listed, strict=True):
        claims = _list(case, "groups")
        groups = [integers(c, "movers", (len(_list(c, "movers")),)).tolist() for c in claims]
        if sorted(i for group in groups for i in group) != list(range(len(ways.trips))):
            raise CheckFailed("the groups do not hold each mover once")
        shares = [int(integers(claim, "swaps")) for claim in claims]
        for claim, group, share in zip(claims, groups, shares, strict=True):
            if not group or group != sorted(group) or share > 2 * sum(ways.lengths):
                raise CheckFailed("a group is out of order, or claims more swaps than are needed")
            if (outside := ways.bound_with_outsiders(group)) is not None and outside < share:
                raise CheckFailed("a group is not far enough from the others")
            if ways.slack(group, share - 1)[0] >= 0:
                yield _rebuilt(ways, group, share - 1, claim), unpacked_log(claim)
        totals.append(sum(shares))
    if cost_bound(puzzle, cases, min(totals)) <= budget:
        raise CheckFailed("the walks leave room for a cheaper schedule")


def _rebuilt(ways: Ways, group: list[int], most: int, claim: dict[str, Any]) -> Clauses:
    try:
        model = Walks(ways, group, most)
        for circle in _list(claim, "circles"):
            steps = integers(circle, "steps", (len(_list(circle, "steps")), 2))
            model.exclude([(i, step) for i, step in steps.tolist()])
    except (TooLarge, ValueError) as error:
        raise CheckFailed(str(error)) from None
    return model.cnf


def _list(holder: object, key: str) -> list[Any]:
    if not isinstance(holder, dict) or not isinstance(found := holder.get(key), list):
        raise CheckFailed(f"the proof's '{key}' is not a list")
    return found


def part_within(
    puzzle: Puzzle, entry: dict[str, Any], budget: int
) -> tuple[Puzzle, dict[str, Any]]:
    """A part that has a schedule within the budget if the whole has, and the entry for it."""
    vertices = set(integers(entry, "vertices", (len(_list(entry, "vertices")),)).tolist())
    if not puzzle.is_uniform or not isinstance(inner := entry.get("inner"), dict):
        raise CheckFailed("a proof on part of the graph needs equal weights, and an inner proof")
    if not needed_vertices(puzzle, cases_of(puzzle), budget) <= vertices <= set(range(puzzle.size)):
        raise CheckFailed("the part lacks a vertex that a cheaper schedule might use")
    if not (part := puzzle.within(sorted(vertices))).is_connected or inner.get("kind") == "within":
        raise CheckFailed("the part is not connected, or is cut down again")
    return part, inner

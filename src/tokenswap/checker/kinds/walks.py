"""The kind `walks`: a few movers in groups, each bounded by counting or by the walk model."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.allowance import released
from tokenswap.checker.bounds.few_tokens import Ways, cases_of, cost_bound
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.fields import (
    integers,
    list_in,
    rows_in,
)
from tokenswap.checker.legacy.walks import Walks
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_LEAVES = "the choice of the movers, the bounds by counting, and the sum over the groups"


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("route-exchange", "counting", "groups", "weighted-movers")
    cases, listed = cases_of(puzzle), list_in(entry, "cases")
    if len(listed) != len(cases):
        raise CheckFailed("the proof does not have a case for each assignment of homes")
    swaps = min(_least_swaps(*pair, context) for pair in zip(cases, listed, strict=True))
    if cost_bound(puzzle, cases, swaps) <= budget:
        raise CheckFailed("the walks leave room for a cheaper schedule")


def _least_swaps(ways: Ways, case: object, context: Context) -> int:
    claims = list_in(case, "groups")
    groups = [rows_in(claim, "movers") for claim in claims]
    if sorted(i for group in groups for i in group) != list(range(len(ways.trips))):
        raise CheckFailed("the groups do not hold each mover once")
    shares = [int(integers(claim, "swaps")) for claim in claims]
    with ways.for_a_while():
        for claim, group, share in zip(claims, groups, shares, strict=True):
            if not group or group != sorted(group) or share > 2 * sum(ways.lengths):
                raise CheckFailed("a group is out of order, or claims more swaps than are needed")
            if (outside := ways.bound_with_outsiders(group)) is not None and outside < share:
                raise CheckFailed("a group is not far enough from the others")
            if ways.slack(group, share - 1)[0] >= 0:
                with released():
                    _refute_walks(ways, group, share - 1, claim, context)
    return sum(shares)


def _refute_walks(
    ways: Ways, group: list[int], most: int, claim: dict[str, Any], context: Context
) -> None:
    context.relies_on("walks")
    model = Walks(ways, group, most)
    for circle in list_in(claim, "circles"):
        try:
            model.exclude([(i, step) for i, step in rows_in(circle, "steps", 2)])
        except ValueError as error:
            raise CheckFailed(str(error)) from None
    shows = f"a group of {len(group)} movers needs more than {most} swaps"
    log, puzzle = unpacked_log(claim), ways.roads.puzzle
    require_refutation(Refutation(puzzle, model.cnf, log, shows, _LEAVES), context)

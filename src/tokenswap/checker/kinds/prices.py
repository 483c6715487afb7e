"""The kind `prices`: branch and bound on the movers' paths, with prices at each node."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from tokenswap.checker.allowance import charge, released
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.priced_walks import PricedWalks
from tokenswap.checker.fields import integers, list_in, rows_in, scale_of
from tokenswap.checker.packing import TABLE_GROWTH, unpacked, unpacked_log
from tokenswap.checker.prices.bound import PriceBound, StepPrices, no_prices, with_credits
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import Network, whole_network
from tokenswap.checker.prices.walk_graph import ReducedCosts
from tokenswap.checker.rup import require_refutation
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

MOST_DEPTH = 200
_CREDIT_SIZE = 64  # bytes, for a step and another mover
_LEAVES = "the prices, the steps that they rule out, and the other branches"


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("route-exchange", "prices")
    network = whole_network(Movers(puzzle, rows_in(entry, "colours")))
    nodes = iter(list_in(entry, "nodes"))
    _refute(network, nodes, scale_of(entry), budget, context, 0)
    if list(nodes):
        raise CheckFailed("the proof has nodes that are in no branch")


def _refute(
    network: Network, nodes: Iterator[Any], scale: int, budget: int, context: Context, depth: int
) -> None:
    """Follow the nodes of one branch, in preorder."""
    if not isinstance(node := next(nodes, None), dict) or depth > MOST_DEPTH:
        raise CheckFailed("a branch of the proof is left open, or is too deep")
    with released():
        if "split" in node:
            steps = rows_in(node, "split")
            if not steps or not all(0 <= step < len(network) for step in steps):
                raise CheckFailed("a split names no step, or one that the network does not have")
            for branch in network.branches(steps):
                _refute(branch, nodes, scale, budget, context, depth + 1)
            return
        bound = PriceBound(network, _prices_in(node, network), scale)
        bound.check()
        context.relies_on(*["tolls"] * bool(bound.prices.tolls.any()))
        if "budget" not in node:
            if bound.slack(budget) >= 0:
                raise CheckFailed("the prices leave room for a cheaper schedule")
        elif (own := int(integers(node, "budget"))) < budget:
            raise CheckFailed("a node of the proof is for a smaller budget")
        elif "log" in node:
            _refute_walks(bound, own, node, context)
        else:
            _refute(bound.narrowed(own), nodes, scale, budget, context, depth + 1)


def _prices_in(node: dict[str, Any], network: Network) -> StepPrices:
    def read(key: str, zeros: Ints) -> Ints:
        data = unpacked(node, key, TABLE_GROWTH) if key in node else zeros.tobytes()
        if len(data) != zeros.nbytes:
            raise CheckFailed(f"the proof's '{key}' does not have {len(zeros)} numbers")
        return np.frombuffer(data, "<i8").astype(np.int64)

    prices = no_prices(network)
    if "credits" in node:
        charge(_CREDIT_SIZE * network.movers.count * len(network))
        prices = with_credits(prices, network)
    return StepPrices(*map(read, StepPrices._fields, prices))


def _refute_walks(bound: PriceBound, budget: int, node: dict[str, Any], context: Context) -> None:
    context.relies_on("priced-walks")
    if bound.slack(budget) < 0 or len(bound.credits):
        raise CheckFailed("a node has a log, though its prices have credits or leave no slack")
    model = PricedWalks(ReducedCosts(bound, budget))
    try:
        for cut in list_in(node, "cuts"):
            if isinstance(cut, dict) and "terms" in cut:
                model.total.exclude(rows_in(cut, "terms"))
            else:
                model.exclude([(i, step) for i, step in rows_in(cut, "steps", 2)])
    except ValueError as error:
        raise CheckFailed(str(error)) from None
    shows = f"no schedule of one branch costs {budget} or less"
    puzzle = bound.network.movers.puzzle
    require_refutation(Refutation(puzzle, model.cnf, unpacked_log(node), shows, _LEAVES), context)

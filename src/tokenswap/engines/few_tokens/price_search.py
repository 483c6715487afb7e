"""Raise the bound by prices: counting, then the route model's LP, then one budget after another."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from tokenswap.checker.prices.bound import PriceBound
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import Network, whole_network
from tokenswap.engines.few_tokens.branching import (
    BranchAndBound,
    BystandersDisplaced,
    Node,
    Undecided,
    node_of,
)
from tokenswap.engines.few_tokens.lp_size import affordable_budget, affordable_size
from tokenswap.engines.few_tokens.route_lp import (
    ROUGH_ITERATIONS,
    RouteLp,
    scale_for,
    size_of,
    usual_swap,
)
from tokenswap.engines.sat.formulations.route_program import counting_bound
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.certificates import PricesCertificate
from tokenswap.runtime.run import Run

_MOST_OVERSIZE = 5  # times what is affordable, for the least network that could raise the bound
_MOST_COUNTINGS = 20
_FIRST_ITERATIONS, _MOST_ITERATIONS = 100, 20_000
_TOLERANCE = 0.02  # swaps between the LP's two values, at which it counts as solved
_ROUGHLY = 0.004  # the same as a share of the slack, if that is more
_SHRINKING = 0.7  # the LP is built again once its network falls to this share of its size
_CREDITS_GROWTH = 3  # of the LP's work
_STRIDE = 0.5  # swaps by which a tree's budget is above the last


class PriceSearch:
    """It holds a chain of nodes, which narrow the network to what a budget allows."""

    def __init__(self, run: Run, colours: list[int], pause: Callable[[RouteLp], None]) -> None:
        """It calls `pause` now and then, with the LP at the end of the chain."""
        self.run, self.colours, self._pause = run, colours, pause
        movers = Movers(run.puzzle, colours)
        self._scale = scale_for(movers)
        self._counted = counting_bound(whole_network(movers), self._scale)
        self._stride = max(run.step, int(_STRIDE * usual_swap(movers)))
        self._chain: list[Node] = []
        self._budget = run.budget  # that the chain is for

    def raise_bound(self) -> Swaps | None:
        """Until the run is finished. It raises `Undecided` if it can do no more.

        It returns early with any swaps within the budget that leave only bystanders displaced.
        """
        while not self.run.finished():
            if (network := self._count()) is None:
                continue
            if size_of(network) > _MOST_OVERSIZE * affordable_size(self.run.limits):
                raise Undecided
            lp = self._solved(RouteLp(network, self._scale))
            if lp is not None and not self.run.puzzle.is_tree:
                lp = self._strengthened(lp)
            try:
                if lp is not None:
                    self._deepen(lp)
            except BystandersDisplaced as found:
                return found.swaps
        return None

    def _strengthened(self, lp: RouteLp) -> RouteLp | None:
        """With credits, for as high a budget as the larger LP can afford."""
        run = self.run
        budget = min(self._budget, affordable_budget(lp.bound, run.limits, _CREDITS_GROWTH))
        if budget < run.bound + self._stride:
            if size_of(lp.bound.narrowed(run.bound)) > affordable_size(run.limits, _CREDITS_GROWTH):
                return lp
            budget = min(self._budget, run.bound + self._stride)
        self._budget = budget
        self._extend(lp.bound)
        return self._solved(lp.with_credits_on(lp.bound.narrowed(budget)))

    def _prove(self, bound: int, nodes: Callable[[], list[Node]], by: str) -> None:
        run, certificate = self.run, None
        bound = min(bound, self._budget + 1, run.cost)
        if run.round_up(bound) > run.bound:
            if run.wants_proof:
                own = [*self._chain, *nodes()]
                certificate = PricesCertificate(colours=self.colours, scale=self._scale, nodes=own)
            run.prove(bound, certificate, by)

    def _is_open(self, bound: PriceBound) -> bool:
        """Prove what it shows, and tell whether that leaves the budget open."""
        least = -(-bound.total // self._scale) if bound.has_paths else self.run.cost
        self._prove(least, lambda: [node_of(bound)], "price bound")
        self._budget = min(self._budget, self.run.budget)
        return bound.slack(self._budget) >= 0

    def _extend(self, bound: PriceBound) -> None:
        if self.run.wants_proof:
            self._chain.append(node_of(bound, budget=self._budget))

    def _count(self) -> Network | None:
        """Begin a chain, for the highest budget that is affordable. None if it refutes that."""
        self._chain, self._budget = [], self.run.budget
        bound = self._counted
        if bound.slack(self._budget) >= 0:
            affordable = affordable_budget(bound, self.run.limits)
            self._budget = min(self._budget, max(self.run.bound, affordable))
        for _ in range(_MOST_COUNTINGS):
            if not self._is_open(bound):
                return None
            network = bound.narrowed(self._budget)
            self._extend(bound)
            last, bound = bound, counting_bound(network, self._scale)
            if bound.total <= last.total:
                break
        return network

    def _solved(self, lp: RouteLp) -> RouteLp | None:
        """The LP at the end of the chain. None if that refutes the budget."""
        run, iterations = self.run, 0
        while True:
            lp.improve(more := max(_FIRST_ITERATIONS, iterations // 3), run.finished)
            iterations += more
            is_solved = lp.error < _TOLERANCE * lp.usual_swap or iterations > _MOST_ITERATIONS
            is_worth_following = is_solved or iterations >= ROUGH_ITERATIONS
            if self._is_open(lp.bound) and is_worth_following:
                self._pause(lp)
            if not self._is_open(lp.bound) or run.finished():
                return None
            if is_solved or lp.error < _ROUGHLY * lp.bound.slack(self._budget):
                return lp
            if size_of(narrowed := lp.bound.narrowed(self._budget)) < _SHRINKING * size_of(
                lp.network
            ):
                self._extend(lp.bound)
                lp = lp.on(narrowed)

    def _deepen(self, lp: RouteLp) -> None:
        """Refute higher and higher budgets, up to the chain's."""
        run, root, stride = self.run, lp.bound, self._stride
        while run.bound <= (most := min(self._budget, run.budget)) and not run.finished():
            budget = run.bound + stride - run.step
            budget = most if budget + stride // 2 > most else budget
            tree = BranchAndBound(run, budget, partial(self._pause, lp))
            tree.refute(lp.on(root.narrowed(budget)))
            nodes = partial(_nodes, root, budget, tree)
            self._prove(tree.budget + 1, nodes, "route model")


def _nodes(root: PriceBound, budget: int, tree: BranchAndBound) -> list[Node]:
    return [node_of(root, budget=budget), *tree.nodes]

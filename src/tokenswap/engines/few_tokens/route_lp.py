"""The route model's linear relaxation, solved by a first-order method."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tokenswap.checker.prices.bound import PriceBound
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import Network
from tokenswap.checker.prices.paths_kernel import FAR
from tokenswap.engines.few_tokens.duals import bound_from
from tokenswap.engines.few_tokens.route_lp_kernel import LpSide, iterate
from tokenswap.engines.sat.formulations.route_program import RouteProgram, counting_bound
from tokenswap.problem.arrays import Array, Ints
from tokenswap.runtime import clock

ROUGH_ITERATIONS = 400  # after which the flows are worth following
_RESOLUTION = 1 << 13  # about so many of the prices' units make a usual swap
_SHORTEST_EPOCH, _EPOCH_SHARE = 48, 0.15  # between restarts: iterations, and of all so far
_SLICE = 3_000_000  # entries times iterations, between looks at the limits
_UNMET_SHARE = 0.7  # of a mover's flow, as the first guess for a pair's flow
# Long dual steps set the flows going, and short ones leave the duals nearly feasible.
_FIRST_WEIGHT, _LAST_WEIGHT, _HALVING_ITERATIONS = 2.0, 0.35, 300


def usual_swap(movers: Movers) -> float:
    """What two movers save by swapping on an edge of the median cost."""
    return float(2 * max(1, movers.lightest) * np.median(movers.lengths[: movers.first_arrival]))


def scale_for(movers: Movers) -> int:
    room = movers.largest_number // movers.dearest_swap
    return max(1, min(room, int(_RESOLUTION / usual_swap(movers))))


def size_of(network: Network) -> int:
    """Its steps and swaps."""
    return len(network) + sum(swaps.shape[1] for swaps in network.batches())


class RouteLp:
    """It starts from the solution for a larger network, or else from counting.

    It is *plain* if its prices have neither credits nor tolls. Trees gain nothing by those.
    """

    def __init__(
        self, network: Network, scale: int, start: RouteLp | None = None, *,
        has_credits: bool = False, has_tolls: bool = True,
    ) -> None:  # fmt: skip
        movers, self.network, self.scale = network.movers, network, scale
        has_tolls &= not movers.puzzle.is_tree and bool(movers.is_restored.any())
        self.has_credits, self.has_tolls = has_credits, has_tolls
        self.is_plain = not has_credits and not has_tolls
        self.program = program = RouteProgram(network, has_tolls=has_tolls, has_credits=has_credits)
        # In the prices' units.
        self.usual_swap: float = start.usual_swap if start else scale * usual_swap(movers)
        self._weight: float = start._weight if start else _FIRST_WEIGHT
        self._best: PriceBound | None = None
        x, y = self._carried_from(start) if start else self._from_counting()
        (rows, variables, coefficients), costs = program.entries, program.costs / self.usual_swap
        self._primal: LpSide = _side(variables, rows, coefficients, -scale * costs, x)
        self._dual: LpSide = _side(rows, variables, -coefficients, program.floors, y)
        self._dual.lowest[program.flows.span] = -1e30
        self.entries, self.iterations = len(rows), 0
        clock.spend(7e-4 + 2e-7 * self.entries)

    def _from_counting(self) -> tuple[Array, Array]:
        """Each mover spreads evenly over its cheapest paths, and the duals are those prices."""
        network, program, (mover, vertex) = self.network, self.program, self.network.places
        x, y = np.zeros(len(program.costs)), np.zeros(len(program.floors))
        self._best = bound = counting_bound(network, self.scale)
        y[program.flows.span] = bound.to_go[vertex != network.movers.end]
        y[program.shares.span] = bound.prices.rebates[program.shared_steps]
        y[program.pairs.span] = bound.prices.fees[program.pairs.names]
        y[y >= FAR] = 0
        steps = np.flatnonzero(bound.excess == 0)
        steps = steps[np.argsort(-bound.ahead[steps], kind="stable")]
        ways = np.bincount(network.ends[0, steps], minlength=len(mover)).tolist()
        held = (vertex == network.movers.starts[mover]).astype(float).tolist()
        for step, tail, head in zip(steps.tolist(), *network.ends[:, steps].tolist(), strict=True):
            x[step] = flow = held[tail] / ways[tail]
            held[head] += flow
        return x, y / self.usual_swap

    def _carried_from(self, start: RouteLp) -> tuple[Array, Array]:
        ours, theirs = self.program, start.program
        x = _carried(start._primal.solution, theirs.variable_names, ours.variable_names)
        if self.has_credits and not start.has_credits:
            x[ours.unmet.span] = _UNMET_SHARE * x[ours.unmet_steps]
        return x, _carried(start._dual.solution, theirs.row_names, ours.row_names)

    def on(self, network: Network) -> RouteLp:
        credits, tolls = self.has_credits, self.has_tolls
        return RouteLp(network, self.scale, self, has_credits=credits, has_tolls=tolls)

    def plain_on(self, network: Network) -> RouteLp:
        return RouteLp(network, self.scale, self, has_tolls=False)

    def with_credits_on(self, network: Network) -> RouteLp:
        return RouteLp(network, self.scale, self, has_credits=True)

    def iterate(self, iterations: int, should_stop: Callable[[], bool] = bool) -> None:
        """For at least so many iterations, in whole epochs."""
        goal, most = self.iterations + iterations, 1 + _SLICE // (1 + self.entries)
        while self.iterations < goal:
            epoch = max(_SHORTEST_EPOCH, int(_EPOCH_SHARE * self.iterations))
            for done in range(0, epoch, most):
                if should_stop():
                    return
                clock.spend(2e-9 * (self.entries + 2000) * min(most, epoch - done))
                iterate(self._primal, self._dual, self._weight, done, min(most, epoch - done))
            self.iterations += epoch
            self._weight = max(_LAST_WEIGHT, self._weight / 2 ** (epoch / _HALVING_ITERATIONS))

    def improve(self, iterations: int, should_stop: Callable[[], bool] = bool) -> None:
        """Iterate, and then work out the bound."""
        self.iterate(iterations, should_stop)
        duals = self._dual.solution.astype(float) * self.usual_swap
        clock.spend(3e-4 + 5e-8 * self.entries)
        bound = bound_from(self.program, duals, self.scale)
        if self._best is None or bound.total >= self._best.total:
            self._best = bound

    @property
    def bound(self) -> PriceBound:
        """The best so far."""
        assert self._best is not None
        return self._best

    @property
    def objective(self) -> float:
        """Of the primal, which may not yet be feasible."""
        return float((self.program.costs * self._primal.solution).sum())

    @property
    def error(self) -> float:
        """Between the primal's value and the bound, in the prices' units."""
        return abs(self.objective * self.scale - self.bound.total)

    def flows_on(self, network: Network) -> Array:
        """For each step of this network or a smaller one."""
        names = network.mover * len(network.movers.tails) + network.arc
        return np.array(self._primal.solution[self.program.steps.at(names)])


def _carried(values: Array, names: Ints, wanted: Ints) -> Array:
    at = np.minimum(np.searchsorted(names, wanted), len(names) - 1)
    return np.where(names[at] == wanted, values[at], 0.0)


def _side(own: Ints, others: Ints, coefficients: Ints, constants: Array, start: Array) -> LpSide:
    order, count = np.argsort(own, kind="stable"), len(constants)
    first = np.concatenate([[0], np.bincount(own, minlength=count).cumsum()])
    numbers = coefficients[order], constants, np.zeros(count), start, *np.zeros((4, count))
    indices = first.astype(np.uint32), others[order].astype(np.uint32)
    return LpSide(*indices, *(each.astype(np.float32) for each in numbers))

"""The bound that some prices give on a network, and what it rules out within a budget."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tokenswap.checker.prices.network import Network
from tokenswap.checker.prices.paths_kernel import FAR
from tokenswap.problem.arrays import Array, Ints
from tokenswap.problem.replay import CheckFailed


class StepPrices(NamedTuple):
    """All are multiplied by a scale. A step's price is its cost alone, less its rebate."""

    rebates: Ints  # for each step
    fees: Ints  # for the movers i < j, at i times their number, plus j
    arrivals: Ints  # for ending on each home
    tolls: Ints  # for entering each place
    credits: Ints  # for each place and then each other mover; or none at all


def no_prices(network: Network) -> StepPrices:
    count = network.movers.count
    sizes = len(network), count * count, count, network.places.shape[1], 0
    return StepPrices(*(np.zeros(size, np.int64) for size in sizes))


def with_credits(prices: StepPrices, network: Network) -> StepPrices:
    """They are all 0."""
    return prices._replace(
        credits=np.zeros(network.places.shape[1] * network.movers.count, np.int64)
    )


def savings(network: Network, tolls: Ints, scale: int) -> Array:
    """For each arc: what two movers save by swapping there, less the edge's share of the tolls."""
    movers = network.movers
    on_vertex = np.zeros(movers.end + 1, np.int64)
    np.add.at(on_vertex, network.places[1], tolls)
    if on_vertex[~movers.is_restored].any():
        raise CheckFailed("a toll is on a vertex whose token need not return")
    share = (np.maximum(on_vertex[movers.tails], on_vertex[movers.heads]) + 1) // 2
    share[movers.first_arrival :] = 0
    return np.asarray(2 * movers.lightest * scale * movers.lengths - share, np.int64)


def allowances(network: Network, prices: StepPrices, swaps: Ints) -> Array:
    """For each swap, its pair's fee and the credits that each has with the other there."""
    count, (i, j) = network.movers.count, network.mover[swaps]
    total = prices.fees[i * count + j]
    if len(prices.credits):
        ours, theirs = network.ends[0, swaps] * count
        total += prices.credits[ours + j] + prices.credits[theirs + i]
    return np.asarray(total, np.int64)


class PriceBound:
    """No minimal schedule whose paths lie in the network costs less than `total` over the scale.

    It raises `CheckFailed` unless the prices allow that, but the swaps are tested only by `check`.
    """

    def __init__(self, network: Network, prices: StepPrices, scale: int) -> None:
        movers, self.network, self.prices, self.scale = network.movers, network, prices, scale
        most = movers.largest_number
        if scale * movers.dearest_swap > most:
            raise CheckFailed("the scale of the prices is too large")
        if any(own.min(initial=0) < 0 or own.max(initial=0) > most for own in prices):
            raise CheckFailed("a rebate, fee or toll is negative, or too large")
        if prices.fees[~movers.may_pay_fee.ravel()].any():
            raise CheckFailed("two movers that may swap twice have a fee")
        self.savings = savings(network, prices.tolls, scale)
        heavier = (movers.weights[network.mover] - movers.lightest) * scale
        alone = heavier * movers.lengths[network.arc] + self.savings[network.arc]
        if (self.savings < 0).any() or (prices.rebates > alone).any():
            raise CheckFailed("a toll or a rebate is more than the swap costs")
        self.steps = alone - prices.rebates + prices.tolls[network.ends[1]]
        homes = network.arc[network.is_last] - movers.first_arrival
        self.steps[network.is_last] += prices.arrivals[homes]

        returned = sum(prices.fees.tolist()) + sum(prices.arrivals.tolist())
        self.credits = prices.credits.reshape(-1, movers.count)
        if len(self.credits):
            mover, vertex = network.places
            if self.credits[~movers.may_pay_fee[mover]].any():
                raise CheckFailed("two movers that may swap twice have a credit")
            before, after = self.credits[network.ends]
            self.steps -= np.maximum(after - before, 0).sum(axis=1)
            returned += sum(self.credits[vertex == movers.starts[mover]].ravel().tolist())

        self.ahead = network.cheapest(self.steps, is_backwards=True)
        self.behind = network.cheapest(self.steps, is_backwards=False)
        self.paths = np.full(movers.count, FAR, np.int64)
        np.minimum.at(self.paths, network.mover[network.is_first], self.ahead[network.is_first])
        self.has_paths = bool((self.paths < FAR).all())
        self.total = sum(self.paths.tolist()) - returned

    def check(self) -> None:
        if any((self.margins(swaps) < 0).any() for swaps in self.network.batches()):
            raise CheckFailed("the prices of two steps are more than their swap costs")

    def margins(self, swaps: Ints) -> Array:
        """What each swap costs beyond its steps' prices, given its fee and credits."""
        paid = self.prices.rebates[swaps].sum(axis=0) + allowances(self.network, self.prices, swaps)
        return np.asarray(paid - self.savings[self.network.arc[swaps[0]]], np.int64)

    def slack(self, budget: int) -> int:
        """Negative if the budget is refuted."""
        return self.scale * budget - self.total if self.has_paths else -1

    @cached_property
    def excess(self) -> Array:
        """What the cheapest path through each step costs beyond the mover's cheapest."""
        through = self.behind + self.ahead - self.steps - self.paths[self.network.mover]
        return np.asarray(np.minimum(through, FAR), np.int64)

    @cached_property
    def to_go(self) -> Ints:
        """The price of the cheapest way from each place to the end."""
        least = np.where(self.network.places[1] == self.network.movers.end, 0, FAR)
        np.minimum.at(least, self.network.ends[0], self.ahead)
        return least

    def swap_excess(self, swaps: Ints) -> Array:
        return np.asarray(self.excess[swaps].sum(axis=0) + self.margins(swaps), np.int64)

    def narrowed(self, budget: int) -> Network:
        """Without the steps and swaps that would by themselves use more than the slack."""
        slack, network = min(self.slack(budget), FAR // 2), self.network
        batches = (swaps[:, self.swap_excess(swaps) <= slack] for swaps in network.batches())
        return network.keeping(self.excess <= slack, batches)

"""From the route model's approximate duals to prices that hold exactly."""

from __future__ import annotations

import numpy as np

from tokenswap.checker.prices.bound import (
    PriceBound,
    StepPrices,
    allowances,
    no_prices,
    savings,
    with_credits,
)
from tokenswap.checker.prices.network import NegativeCycle, Network
from tokenswap.engines.sat.formulations.route_program import RouteProgram
from tokenswap.problem.arrays import Array, Ints

_REPAIRS = 2
_CREDIT_SHARES = (0.99, 0.97, 0.9, 0.7)  # that a mover keeps, each time it has a negative cycle


def bound_from(program: RouteProgram, duals: Array, scale: int) -> PriceBound:
    """The duals are in the prices' units."""
    network, movers = program.network, program.network.movers
    duals = np.rint(np.clip(duals, 0, movers.largest_number // 2)).astype(np.int64)
    prices = no_prices(network)
    prices.rebates[program.shared_steps] = duals[program.shares.span]
    prices.fees[program.pairs.names] = duals[program.pairs.span]
    prices.arrivals[program.homes.names] = duals[program.homes.span]
    if len(program.tolls.names):
        prices.tolls[program.tolled_places] = duals[program.tolls.span]
        _lower_tolls(network, prices.tolls, scale)
    if len(program.credits.names):
        prices = with_credits(prices, network)
        prices.credits[program.credited] = duals[program.credits.span]
        for share in _CREDIT_SHARES:
            try:
                return _repaired(program, prices, scale)
            except NegativeCycle as cycle:
                is_lowered = np.isin(network.places[0], cycle.movers).repeat(movers.count)
                prices.credits[is_lowered] = prices.credits[is_lowered] * share
        prices.credits[:] = 0
    return _repaired(program, prices, scale)


def _repaired(program: RouteProgram, prices: StepPrices, scale: int) -> PriceBound:
    """Each step's rebate makes up half of what its worst swap lacks, or sheds what all spare."""
    network, (first, second), rebates = program.network, program.swap_steps, prices.rebates
    saved = savings(network, prices.tolls, scale)[network.arc]
    wanted = saved[first] - allowances(network, prices, program.swap_steps)
    for _ in range(_REPAIRS):
        np.clip(rebates, 0, saved, out=rebates)
        lacks, change = (wanted - rebates[first] - rebates[second] + 1) // 2, -rebates
        np.maximum.at(change, first, lacks)
        np.maximum.at(change, second, lacks)
        rebates += change
    np.clip(rebates, 0, saved, out=rebates)
    (bound := PriceBound(network, prices, scale)).check()
    return bound


def _lower_tolls(network: Network, tolls: Ints, scale: int) -> None:
    """No edge may bear more than a swap of two bystanders costs there."""
    movers, vertex = network.movers, network.places[1]
    arcs, most = slice(movers.first_arrival), np.full(movers.end + 1, np.inf)
    np.minimum.at(most, movers.tails[arcs], 4.0 * movers.lightest * scale * movers.lengths[arcs])
    totals = np.bincount(vertex, tolls, len(most)) * (1 + 1e-12)
    tolls[:] = tolls * np.minimum(1, most / np.maximum(totals, 1))[vertex]

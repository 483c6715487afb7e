"""The route model as a sparse matrix. models/routes.md describes its variables and rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tokenswap.checker.prices.bound import PriceBound, no_prices, savings
from tokenswap.checker.prices.network import Network
from tokenswap.problem.arrays import Array, Ints

_BLOCK_BITS = 48


class Section(NamedTuple):
    """Variables or rows of one kind. Their rising `names` mean the same in any smaller network."""

    first: int
    names: Ints

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + len(self.names))

    @property
    def numbers(self) -> Ints:
        return self.first + np.arange(len(self.names))

    def at(self, names: Array) -> Ints:
        return self.first + np.searchsorted(self.names, names)


class _Axis:
    def __init__(self) -> None:
        self._names, self._values, self._count = list[Ints](), list[Ints](), 0

    def add(self, names: Array, values: Array | int) -> Section:
        self._names.append(names + (len(self._names) << _BLOCK_BITS))
        self._values.append(np.zeros(len(names), np.int64) + values)
        self._count += len(names)
        return Section(self._count - len(names), names)

    def names_and_values(self) -> tuple[Ints, Ints]:
        return np.concatenate(self._names), np.concatenate(self._values)


class RouteProgram:
    """Minimise `costs` times x, for x ≥ 0. The rows in `flows` equal their `floors`, and the
    others are at least those. `entries` has a row, a variable and a coefficient in each column.
    """

    def __init__(self, network: Network, *, has_tolls: bool, has_credits: bool) -> None:
        self.network, movers = network, network.movers
        self._variables, self._rows, self._entries = _Axis(), _Axis(), list[Ints]()
        self.swap_steps = np.concatenate([*network.batches()], axis=1)
        (first, second), names = self.swap_steps, network.mover * len(movers.tails) + network.arc
        lengths = movers.lengths[network.arc]
        alone = (movers.weights[network.mover] + movers.lightest) * lengths
        self.steps = self._variables.add(names, alone)
        swap_names = names[first] * movers.count + network.mover[second]
        self.swaps = self._variables.add(swap_names, -2 * movers.lightest * lengths[first])
        self._place_names = network.places[0] * (movers.end + 1) + network.places[1]
        self._add_flows()
        self._add_sharing(names)
        self.tolls = self._add_returns() if has_tolls else Section(0, names[:0])
        self.credits = self._add_pair_flows(names) if has_credits else Section(0, names[:0])
        self.variable_names, self.costs = self._variables.names_and_values()
        self.row_names, self.floors = self._rows.names_and_values()
        self.entries = np.concatenate(self._entries, axis=1)

    def _enter(self, rows: Array, variables: Array, coefficient: int) -> None:
        self._entries.append(np.stack([rows, variables, np.full(len(rows), coefficient)]))

    def _add_flows(self) -> None:
        """Each mover sends one unit from its start to a home, and a home takes only one."""
        network, movers, steps = self.network, self.network.movers, self.steps.numbers
        (mover, vertex), is_last = network.places, network.is_last
        is_inner = vertex != movers.end
        supplies = (vertex == movers.starts[mover])[is_inner]
        self.flows = self._rows.add(self._place_names[is_inner], supplies)
        row_of = np.cumsum(is_inner) - 1
        self._enter(row_of[network.ends[0]], steps, 1)
        self._enter(row_of[network.ends[1, ~is_last]], steps[~is_last], -1)
        is_shared = np.array(movers.puzzle.counts)[movers.colours[network.mover]] > 1
        homes = network.arc[is_last & is_shared] - movers.first_arrival
        self.homes = self._rows.add(np.unique(homes), -1)
        self._enter(self.homes.at(homes), steps[is_last & is_shared], -1)

    def _add_sharing(self, names: Ints) -> None:
        """A step is in at most one swap, and so are two movers that may pay a fee."""
        network, movers, swaps = self.network, self.network.movers, self.swaps.numbers
        is_shared = np.zeros(len(network), np.bool_)
        is_shared[self.swap_steps] = True
        self.shared_steps = np.flatnonzero(is_shared)
        self.shares = self._rows.add(names[is_shared], 0)
        self._enter(self.shares.numbers, self.shared_steps, 1)
        for steps in self.swap_steps:
            self._enter(self.shares.first + np.cumsum(is_shared)[steps] - 1, swaps, -1)
        i, j = network.mover[self.swap_steps]
        pairs, swaps = (own[movers.may_pay_fee[i, j]] for own in (i * movers.count + j, swaps))
        self.pairs = self._rows.add(np.flatnonzero(np.bincount(pairs)), -1)
        self._enter(self.pairs.at(pairs), swaps, -1)

    def _add_pair_flows(self, names: Ints) -> Section:
        """For two movers that swap at most once, the part of each one's flow that has not yet."""
        network, movers, count = self.network, self.network.movers, self.network.movers.count
        (i, j), (mover, vertex) = network.mover[self.swap_steps], network.places
        is_pair = np.zeros((count, count), np.bool_)
        is_pair[i, j] = is_pair[j, i] = is_single = movers.may_pay_fee[i, j]
        has_row = is_pair[mover] & (vertex != movers.end)[:, None]
        self.credited, (places, others) = np.flatnonzero(has_row), np.nonzero(has_row)
        supplies = (vertex == movers.starts[mover])[places].astype(np.int64)
        rows = self._rows.add(self._place_names[places] * count + others, -supplies)
        row_of = rows.first + np.cumsum(has_row).reshape(has_row.shape) - 1

        steps, others = np.nonzero(is_pair[network.mover] & ~network.is_last[:, None])
        self.unmet = unmet = self._variables.add(names[steps] * count + others, 0)
        self.unmet_steps = steps
        parts = self._rows.add(unmet.names, 0)
        self._enter(parts.numbers, steps, 1)
        self._enter(parts.numbers, unmet.numbers, -1)
        for places, sign in zip(network.ends[:, steps], (-1, 1), strict=True):
            self._enter(row_of[places, others], unmet.numbers, sign)
        for places, others in zip(network.ends[0, self.swap_steps], (j, i), strict=True):
            self._enter(row_of[places, others][is_single], self.swaps.numbers[is_single], -1)
        return rows

    def _add_returns(self) -> Section:
        """A restored vertex that a path visits claims two of the swaps on its edges."""
        network, movers, vertex = self.network, self.network.movers, self.network.places[1]
        self.tolled_places = places = np.flatnonzero(movers.is_restored[vertex])
        visited = self._variables.add(np.unique(vertex[places]), 0)
        tolls = self._rows.add(self._place_names[places], 0)
        self._enter(tolls.numbers, visited.at(vertex[places]), 1)
        entering = np.flatnonzero(movers.is_restored[network.head])
        self._enter(tolls.at(self._place_names[network.ends[1, entering]]), entering, -1)

        arcs = np.flatnonzero(np.isin(movers.tails[: movers.first_arrival], visited.names))
        claims, needs = self._variables.add(arcs, 0), self._rows.add(visited.names, 0)
        self._enter(needs.at(movers.tails[arcs]), claims.numbers, 1)
        self._enter(needs.numbers, visited.numbers, -2)

        used = np.unique(arcs // 2)
        edges = self._rows.add(used, 0)
        further = self._variables.add(used, 2 * movers.lightest * movers.lengths[2 * used])
        self._enter(edges.at(arcs // 2), claims.numbers, -1)
        self._enter(edges.numbers, further.numbers, 1)
        swap_arcs = network.arc[self.swap_steps[0]]
        for block, own, sign in ((self.steps, network.arc, 1), (self.swaps, swap_arcs, -1)):
            is_counted = np.isin(own // 2, used)
            self._enter(edges.at(own[is_counted] // 2), block.numbers[is_counted], sign)
        return tolls


def counting_bound(network: Network, scale: int) -> PriceBound:
    """Prices that need no solver: each step costs what it does alone, and fees pay for the swaps.

    Two movers that may not pay a fee each get half of their swap's saving as a rebate.
    """
    movers, prices = network.movers, no_prices(network)
    saved = savings(network, prices.tolls, scale)[network.arc]
    for swaps in network.batches():
        i, j = network.mover[swaps]
        has_fee = movers.may_pay_fee[i, j]
        np.maximum.at(prices.fees, i * movers.count + j, saved[swaps[0]] * has_fee)
        prices.rebates[swaps[:, ~has_fee]] = saved[swaps[0, ~has_fee]] // 2
    return PriceBound(network, prices, scale)

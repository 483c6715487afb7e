"""The steps and swaps that the movers' paths may still use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from tokenswap.checker.allowance import charge, released
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.jit import for_kernel
from tokenswap.checker.prices.movers import STEP_SIZE, Movers
from tokenswap.checker.prices.paths_kernel import (
    BEST,
    FAR,
    MOST_VISITS,
    ROWS,
    SECOND,
    SOURCE,
    VISITS,
    cheapest_walks,
)
from tokenswap.problem.arrays import Array, Ints

MOST_SWAPS = 3_000_000
_SWAP_SIZE = 80  # bytes


class NegativeCycle(TooLarge):
    def __init__(self, movers: Ints) -> None:
        super().__init__("the cheapest paths do not settle, as if a cycle had a negative price")
        self.movers = movers


class Network:
    """A *step* is a mover and an arc. They are numbered by mover, and then by arc.

    A *swap* is two steps, the lower first, of movers of different colours that cross one edge in
    opposite directions. `swaps` has a column for each, or is None if all of them remain.
    """

    def __init__(self, movers: Movers, mover: Ints, arc: Ints, swaps: Ints | None) -> None:
        charge(STEP_SIZE * len(arc))
        self.movers, self.mover, self.arc, self.swaps = movers, mover, arc, swaps
        self.tail, self.head = movers.tails[arc], movers.heads[arc]
        self.is_first, self.is_last = self.tail == movers.starts[mover], self.head == movers.end

    def __len__(self) -> int:
        return len(self.arc)

    @cached_property
    def _places(self) -> tuple[Ints, Ints]:
        span = self.movers.end + 1
        ends = np.concatenate([self.mover * span + self.tail, self.mover * span + self.head])
        keys, numbers = np.unique(ends, return_inverse=True)
        return np.stack(np.divmod(keys, span)), numbers.reshape(2, -1)

    @property
    def places(self) -> Ints:
        """A column for each mover and vertex that some step has at one end, in that order."""
        return self._places[0]

    @property
    def ends(self) -> Ints:
        """For each step, the place that it leaves and the place that it enters."""
        return self._places[1]

    @cached_property
    def _leaving(self) -> list[tuple[Ints, Ints]]:
        """The steps by the place that they leave, forwards and then backwards."""
        orders = np.argsort(self.ends, axis=1, kind="stable")
        places = np.arange(self.places.shape[1] + 1, dtype=np.int64)
        pairs = zip(self.ends, orders, strict=True)
        return [(order, np.searchsorted(end[order], places)) for end, order in pairs]

    def cheapest(self, prices: Ints, *, is_backwards: bool) -> Ints:
        """The least price of a walk from the start to each step, or from that to the end."""
        mover, vertex = self.places
        is_origin = vertex == (self.movers.end if is_backwards else self.movers.starts[mover])
        least, work = np.full(len(self), FAR, np.int64), np.zeros((ROWS, len(mover)), np.int64)
        work[BEST], work[SECOND], work[SOURCE] = np.where(is_origin, 0, FAR), FAR, -1
        arrays = self.ends[1 - is_backwards], *self._leaving[is_backwards], prices, least, work
        cheapest_walks(*map(for_kernel, arrays))
        if (is_restless := work[VISITS] > MOST_VISITS).any():
            raise NegativeCycle(np.unique(mover[is_restless]))
        return least

    def batches(self) -> Iterator[Ints]:
        """All the swaps, a part at a time, since they may be too many to hold."""
        if self.swaps is not None:
            yield self.swaps
            return
        movers = self.movers
        step_at = np.full((movers.count, len(movers.tails)), -1, np.int64)
        step_at[self.mover, self.arc] = np.arange(len(self), dtype=np.int64)
        for i in range(movers.count):
            own = np.flatnonzero((self.mover == i) & ~self.is_last)
            later = i + np.flatnonzero(movers.colours[i:] != movers.colours[i])
            with released():
                charge(_SWAP_SIZE * len(own) * len(later))
            partners = step_at[np.ix_(later, self.arc[own] ^ 1)].T
            rows, columns = np.nonzero(partners >= 0)
            yield np.stack([own[rows], partners[rows, columns]])

    def keeping(self, is_kept: Array, batches: Iterable[Ints] | None) -> Network:
        """With only these steps, and those of these swaps that have both. None stands for all."""
        mover, arc = self.mover[is_kept], self.arc[is_kept]
        if batches is None:
            return Network(self.movers, mover, arc, None)
        number, parts, count = np.cumsum(is_kept) - 1, [], 0
        for swaps in batches:
            parts.append(number[swaps[:, is_kept[swaps[0]] & is_kept[swaps[1]]]])
            charge(_SWAP_SIZE * parts[-1].shape[1])
            if (count := count + parts[-1].shape[1]) > MOST_SWAPS:
                raise TooLarge(f"too large for prices: over {MOST_SWAPS:,} swaps are possible")
        return Network(self.movers, mover, arc, np.concatenate(parts, axis=1))

    def branches(self, steps: list[int]) -> Iterator[Network]:
        """Without these steps; and then without the others that leave the same place."""
        is_listed = np.zeros(len(self), np.bool_)
        is_listed[steps] = True
        is_beside = self.ends[0] == self.ends[0, steps[0]]
        yield self.keeping(~(is_beside & is_listed), self.batches())
        yield self.keeping(~(is_beside & ~is_listed), self.batches())


def whole_network(movers: Movers) -> Network:
    """The steps that a simple path from a mover's start to a home could take, less dead ends."""
    is_home = movers.colours[:, None] == movers.home_colours
    only_home = np.where(is_home.sum(axis=1) == 1, movers.homes[is_home.argmax(axis=1)], -1)
    is_useful = (movers.heads != movers.starts[:, None]) & (movers.tails != only_home[:, None])
    is_useful[:, movers.first_arrival :] = is_home
    mover, arc = np.nonzero(is_useful)
    with released():
        network, free = Network(movers, mover, arc, None), np.zeros(len(arc), np.int64)
        behind, ahead = (network.cheapest(free, is_backwards=way) for way in (False, True))
    return network.keeping(behind + ahead == 0, None)

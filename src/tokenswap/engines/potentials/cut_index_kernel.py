"""What the order cuts add to a bound, kept up to date from swap to swap.

They take `weight * (2 - a - b - c + abc)` off it, where a, b and c say which crossings are done.
Crossings are numbered from 1.

`place` and `recount` keep only the row DONE, which is quicker where one state is unlike the last. A
`CutState` serves either those two or the others.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from tokenswap.checker.jit import helper
from tokenswap.problem.arrays import Array, Ints

GAIN, DONE, SPARE = range(3)  # rows of `gains_and_done`
u64 = np.uint64


class CutState(NamedTuple):
    crossing_of: Ints  # [c, arc]: the crossing that it makes, its negative if it undoes it, or 0
    sides: Ints  # [i]: its token, and then for each vertex whether it is done there
    first: Ints  # [i] to [i + 1]: the rows of `partners` for its cuts
    partners: Array  # the other two crossings, and the weight
    shared: Array  # [i, j] to [i, j + 1]: the rows of `thirds` for the cuts of both
    thirds: Array  # the third crossing, and the weight
    gains_and_done: (
        Ints  # for each crossing, what making it adds to the bound, and whether it is done
    )
    own: Ints  # [c] to [c + 1]: the crossings of token c


@helper
def flip(order: CutState, signed: int) -> None:
    first, partners, gains_and_done = order.first, order.partners, order.gains_and_done
    i, sign, gains, done = (
        u64(abs(signed)),
        np.sign(signed),
        gains_and_done[GAIN],
        gains_and_done[DONE],
    )
    done[i] += sign
    rows = partners[first[i] : first[i + u64(1)]]
    for row in range(len(rows)):
        j, k, weight = u64(rows[row, 0]), u64(rows[row, 1]), sign * rows[row, 2]
        gains[j] -= weight * done[k]
        gains[k] -= weight * done[j]


@helper
def cross(order: CutState, e: int, c: int, d: int) -> None:
    """A c goes along edge e, and a d comes back."""
    for signed in (
        order.crossing_of[u64(c), u64(2 * e)],
        order.crossing_of[u64(d), u64(2 * e + 1)],
    ):
        if signed:
            flip(order, signed)


@helper
def cut_loss(order: CutState, e: int, c: int, d: int) -> Any:
    """What `cross` would add to the bound."""
    crossing_of, shared, thirds, gains_and_done = (
        order.crossing_of,
        order.shared,
        order.thirds,
        order.gains_and_done,
    )
    a, b = crossing_of[u64(c), u64(2 * e)], crossing_of[u64(d), u64(2 * e + 1)]
    i, j = u64(abs(a)), u64(abs(b))
    loss = np.sign(a) * gains_and_done[GAIN, i] + np.sign(b) * gains_and_done[GAIN, j]
    for row in range(shared[i, j], shared[i, j + u64(1)]):
        loss -= (
            np.sign(a * b) * thirds[u64(row), 1] * gains_and_done[DONE, u64(thirds[u64(row), 0])]
        )
    return loss


@helper
def set_to(order: CutState, token: Array) -> None:
    sides, gains_and_done = order.sides, order.gains_and_done
    for vertex in range(sides.shape[1] - 1 if len(sides) > 1 else 0):
        gains_and_done[SPARE, u64(token[vertex])] = vertex
    for i in range(1, len(sides)):
        change = (
            sides[i, u64(1 + gains_and_done[SPARE, u64(sides[i, 0])])] - gains_and_done[DONE, i]
        )
        if change:
            flip(order, change * i)


@helper
def copy_gains(source: Ints, copy: Ints) -> None:
    for row in (GAIN, DONE):
        own, other = source[row], copy[row]
        for i in range(len(own)):
            other[i] = own[i]


@helper
def place(order: CutState, c: int, vertex: int) -> None:
    sides, done, own = order.sides, order.gains_and_done[DONE], order.own
    for i in range(own[u64(c)], own[u64(c + 1)]):
        done[u64(i)] = sides[u64(i), u64(1 + vertex)]


@helper
def recount(order: CutState, c: int, arc: int) -> Any:
    """A c goes along the arc. Returns what that adds to the bound."""
    crossing_of, first, partners, gains_and_done = (
        order.crossing_of,
        order.first,
        order.partners,
        order.gains_and_done,
    )
    signed, done, gain = crossing_of[u64(c), u64(arc)], gains_and_done[DONE], 0
    i, sign = u64(abs(signed)), np.sign(signed)
    done[i] += sign
    for row in range(first[i], first[i + u64(1)]):
        both = done[u64(partners[u64(row), 0])] & done[u64(partners[u64(row), 1])]
        gain += partners[u64(row), 2] & (both - 1)
    return sign * gain

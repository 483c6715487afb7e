"""Kernels of `annealing`.

A visit is a column of `visits`: a leg, and the colour that comes from it to the hub, whose token
goes into that leg in exchange. A row of `legs` is a length and then colours, the hub's end last.
"""

from __future__ import annotations

import math

from tokenswap.kernels.arrays import Ints
from tokenswap.kernels.jit import kernel

LEG, COLOUR = range(2)
NOW, TRIAL, BEST = range(3)  # sequences of visits
IMPOSSIBLE = 1 << 62
_NEAR = 24  # visits; stretches further apart can seldom be exchanged


@kernel
def draw(seed: Ints, below: int) -> int:
    seed[0] = seed[0] * 6364136223846793005 + 1442695040888963407
    return int(((seed[0] >> 33) & 0x7FFFFFFF) % below)


@kernel
def pull(leg: Ints, top: int, colour: int, weights: Ints) -> int:
    """The cost of bringing the nearest token of that colour up to `top`."""
    at, cost = top, 0
    while at > 0 and leg[at] != colour:
        cost += weights[leg[at]] + weights[colour]
        at -= 1
    if at == 0:
        return IMPOSSIBLE
    for place in range(at, top):
        leg[place] = leg[place + 1]
    leg[top] = colour
    return cost


@kernel
def price(visits: Ints, count: int, ends: Ints, hub: Ints, weights: Ints, most: int) -> int:
    """`ends` is the legs at the start and at the target, and room for a third set."""
    legs, held, cost = ends[2], hub[0], 0
    for leg in range(len(legs)):
        for at in range(ends[0, leg, 0] + 1):
            legs[leg, at] = ends[0, leg, at]
    for visit in range(count):
        own, colour = legs[visits[LEG, visit]], visits[COLOUR, visit]
        cost += pull(own, own[0], colour, weights)
        if cost > most:
            return IMPOSSIBLE
        cost += (weights[colour] + weights[held]) * (colour != held)
        own[own[0]], held = held, colour
    for leg in range(len(legs)):
        for top in range(legs[leg, 0], 0, -1):
            cost += pull(legs[leg], top, ends[1, leg, top], weights)
            if cost > most:
                return IMPOSSIBLE
    return cost if held == hub[1] else IMPOSSIBLE


@kernel
def mend(
    visits: Ints, count: int, at: int, x: int, more_x: int, y: int, more_y: int, seed: Ints
) -> bool:
    """One leg has an x too many and a y too few, and another the reverse: let them meet."""
    while more_x != more_y and x != y and at < count - 1:
        leg, colour = visits[LEG, at], visits[COLOUR, at]
        if leg == more_x and colour == y and draw(seed, 2):
            visits[COLOUR, at], more_x = x, visits[LEG, at + 1]
        elif leg == more_y and colour == x and draw(seed, 2):
            visits[COLOUR, at], more_y = y, visits[LEG, at + 1]
        at += 1
    return more_x == more_y or x == y


@kernel
def change(old: Ints, new: Ints, count: int, legs: int, seed: Ints) -> int:
    """A random neighbour with the same colours in each leg at the end. Returns its count, or 0."""
    kind, at = draw(seed, 6), 1 + draw(seed, count - 2)
    skipped, added = int(kind == 0), int(kind == 1 and count + 1 < old.shape[1])
    for row in range(2):
        for visit in range(count):
            if visit != at or not skipped:
                new[row, visit + (added - skipped) * (visit >= at)] = old[row, visit]
    leg, colour, held = old[LEG, at], old[COLOUR, at], old[COLOUR, at - 1]
    other_leg, other = draw(seed, legs), old[COLOUR, draw(seed, count)]
    if skipped:
        is_whole = mend(new, count - 1, at, colour, leg, held, old[LEG, at + 1], seed)
    elif added:
        new[LEG, at], new[COLOUR, at] = other_leg, other
        is_whole = mend(new, count + 1, at + 1, held, other_leg, other, leg, seed)
    elif kind == 2:
        new[LEG, at] = other_leg
        is_whole = other_leg != leg and mend(new, count, at + 1, held, other_leg, colour, leg, seed)
    elif kind == 3:
        new[COLOUR, at], onward = other, old[LEG, at + 1]
        is_whole = other != colour and mend(new, count, at + 1, colour, leg, other, onward, seed)
    else:  # exchange two stretches that begin in one leg, and end in one
        end = at + 1 + draw(seed, 1 + draw(seed, _NEAR))
        later = end + draw(seed, 1 + draw(seed, count))
        while later < count and old[LEG, later] != leg:
            later += 1
        last = later + 1 + draw(seed, 1 + draw(seed, _NEAR))
        while last < count and old[LEG, last] != old[LEG, end]:
            last += 1
        is_whole = last < count
        for first, stop in ((later, last), (end, later), (at, end)):
            for visit in range(first, stop * is_whole):
                new[LEG, at], new[COLOUR, at] = old[LEG, visit], old[COLOUR, visit]
                at += 1
    return count + added - skipped if is_whole else 0


@kernel
def anneal(
    visits: Ints, counts: Ints, costs: Ints, ends: Ints, hub: Ints, weights: Ints, seed: Ints,
    temperature: float, trials: int,
) -> None:  # fmt: skip
    for _ in range(trials if counts[NOW] > 2 else 0):
        count = change(visits[NOW], visits[TRIAL], counts[NOW], ends.shape[1], seed)
        if count <= 2:
            continue
        most = costs[NOW] + int(-temperature * math.log((1 + draw(seed, 1 << 20)) / (1 << 20)))
        cost = price(visits[TRIAL], count, ends, hub, weights, most)
        for kept in (NOW, BEST):
            if cost <= most and (kept == NOW or cost < costs[BEST]):
                costs[kept], counts[kept] = cost, count
                for row in range(2):
                    for visit in range(count):
                        visits[kept, row, visit] = visits[TRIAL, row, visit]

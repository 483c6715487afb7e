"""Kernels of `order_lp`, with the steps of `pair_lp_kernel`.

`used` lists the pairs of crossings that are in a cut, and `ties` has a column for each. Crossing i
has rows 2i + 2 (made) and 2i + 3 (undone) of `exchange`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tokenswap.checker.jit import kernel
from tokenswap.engines.potentials.lp.simd_kernel import (
    LANES,
    add,
    load,
    mul,
    splat,
    store,
    sub,
    total,
)
from tokenswap.problem.arrays import Array, Floats, Ints

LEAD, LEAD_ANCHOR, LEAD_RATE, PRICE, PRICE_ANCHOR, PRICE_RATE, WORK, ROWS = range(8)
f32 = np.float32


class Leads(NamedTuple):
    used: Array
    tokens: Ints  # of each crossing
    before: Floats  # [crossing, vertex]: 1 where it is not done
    ties: Floats
    exchange: Floats


class Circles(NamedTuple):
    links: Array  # each cut's three columns of `ties`
    limits: Floats
    weights: Floats  # and their anchors


@kernel
def spread(leads: Leads) -> None:
    """Turn the prices into shares."""
    used, tokens, before, ties, exchange = leads
    rows, width = exchange.shape[2], exchange.shape[3]
    for is_adding in range(2):
        for tie in range(len(used)):
            i, j, price = used[tie, 0], used[tie, 1], splat(ties[PRICE, tie])
            made = (tokens[j] * rows + 2 * i + 2) * width
            undone = made + width
            for b in range(0, width, LANES):
                more = add(load(exchange, made + b), mul(price, load(before, j * width + b)))
                less = sub(load(exchange, undone + b), price)
                store(exchange, made + b, more if is_adding else splat(0.0))
                store(exchange, undone + b, less if is_adding else splat(0.0))


@kernel
def step(
    leads: Leads, circles: Circles, balance: float, weight_rate: float, keep: float, reflect: float
) -> None:
    used, tokens, before, ties, exchange = leads
    links, limits, weights = circles
    colours, rows, width = exchange.shape[1], exchange.shape[2], exchange.shape[3]
    for tie in range(len(used)):
        ties[WORK, tie] = ties[PRICE, tie]
    for cut in range(len(links)):
        for side in range(3):
            ties[WORK, links[cut, side]] -= weights[0, cut]
    for tie in range(len(used)):
        old = ties[LEAD, tie]
        new = old + ties[LEAD_RATE, tie] / balance * ties[WORK, tie]
        ties[LEAD, tie] = keep * (new + reflect * (new - old)) + (1 - keep) * ties[LEAD_ANCHOR, tie]
        ties[WORK, tie] = 2 * new - old

        i, j, flows = used[tie, 0], used[tie, 1], splat(0.0)
        made = ((colours + tokens[j]) * rows + 2 * i + 2) * width
        for b in range(0, width, LANES):
            flows = add(flows, mul(load(exchange, made + b), load(before, j * width + b)))
            flows = sub(flows, load(exchange, made + width + b))
        old = ties[PRICE, tie]
        new = old + ties[PRICE_RATE, tie] * balance * (total(flows) - ties[WORK, tie])
        pull = (1 - keep) * ties[PRICE_ANCHOR, tie]
        ties[PRICE, tie] = keep * (new + reflect * (new - old)) + pull
    for cut in range(len(links)):
        excess, old = -limits[cut], weights[0, cut]
        for side in range(3):
            excess += ties[WORK, links[cut, side]]
        new = max(0.0, old + weight_rate * balance * excess)
        weights[0, cut] = keep * (new + reflect * (new - old)) + (1 - keep) * weights[1, cut]
    spread(leads)


@kernel
def worst_circles(gains: Floats, turned: Floats, both: Floats, third: Ints, excess: Floats) -> None:
    """Separate cuts. How often three crossings are all done is at most how often any two are."""
    for i in range(len(gains)):
        for j in range(len(gains)):
            most = f32(-9)
            for k in range(len(gains)):
                value = gains[j, k] + turned[i, k] - min(both[i, j], min(both[j, k], both[i, k]))
                if value > most:
                    most, third[i, j] = value, k
            excess[i, j] = gains[i, j] + most

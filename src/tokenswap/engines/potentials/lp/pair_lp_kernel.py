"""One primal-dual iteration on the pair LP, matrix-free. `pair_lp` drives it.

Arc 2e is edge e = (u, v) from u to v, and arc 2e + 1 is its reverse. phi is held as one
square *tile* for each pair of colours c >= k. The multipliers of the LP's three rows are flows:
`passing[pair, half, arc, b]` (c moves while a k stands on b; in the second half, the other way
round), `swapping[pair, arc]` (c takes the arc and k its reverse) and `moving[c, arc]`. Rows over
vertices are padded to whole vectors. Indices come unsigned, which spares a test at every use.

Every variable takes the reflected Halpern step

    new = keep * (stepped + reflect * (stepped - old)) + (1 - keep) * anchor

which is the plain PDHG step for keep = 1 and reflect = 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tokenswap.checker.jit import helper, kernel
from tokenswap.engines.potentials.lp.simd_kernel import (
    LANES,
    add,
    load,
    load_transposed,
    mul,
    positive_part,
    splat,
    store,
    sub,
    total,
)
from tokenswap.problem.arrays import Array, Floats, Ints

f32 = np.float32
_CLOSED = 4  # tiles of `scratch` before those of the closed layer


class Dimensions(NamedTuple):
    pairs: Array
    edges: Array
    costs: Floats  # [c, k, e]: of their swap
    others: Floats  # [c, k]: the k-tokens besides one c
    off_edge: Floats  # [arc, b]: 1 where b is a vertex, and not on the arc


class Tiles(NamedTuple):
    table: Floats  # phi, its anchor and the objective
    rates: Floats
    scratch: Floats
    spare: Floats  # one for each arc


class ClosedTiles(NamedTuple):
    """A pair with a slot has a second tile, as `closed_pairs` explains. They need `keep` = 1."""

    slot_of: Ints
    homes: Ints
    table: Floats
    passing: Floats


class Flows(NamedTuple):
    passing: Floats
    moving: Floats
    swapping: Floats
    passing_anchor: Floats
    moving_anchor: Floats
    swapping_anchor: Floats


class Shares(NamedTuple):
    alpha: Floats
    beta: Floats
    step_sum: Floats
    alpha_gradient: Floats
    beta_gradient: Floats
    step_sum_gradient: Floats


class FlatShares(NamedTuple):
    """alpha, beta and T in one array."""

    values: Floats
    anchor: Floats
    gradient: Floats
    rates: Floats


class CutShares(NamedTuple):
    row_of: Array
    exchange: Floats  # what the cuts add to the moves with a row, and then those moves' flows
    damping: Floats


class StepSizes(NamedTuple):
    passing: float
    moving: float
    swapping: float
    keep: float
    reflect: float


class Half(NamedTuple):
    """One half of a pair's passing flows: c moves past k."""

    c: int
    k: int
    phi: int  # where their tile is in the scratch; its gradient is two further
    passing: Floats
    anchor: Floats
    first: int  # in those two
    is_closed: bool


class Link(NamedTuple):
    """The constraints between two phases' potentials.

    A *fact* is a colour on a place that both have. Each row of `pairs` is two facts, and their
    entry in each potential. Each row of `singles` is a fact, 0 or 1 for the potential, and its
    entry and mirror image with a place that only that one has.
    """

    earlier: Floats
    later: Floats
    earlier_gradient: Floats
    later_gradient: Floats
    flows: Floats
    anchor: Floats
    pairs: Array
    singles: Array
    sums: Floats  # for each fact: its entries in `singles`, and then its flows
    share: float  # of those, for each pair
    alike: int  # the first pairs, of one colour, which are listed both ways round


@kernel
def step(
    shape: Dimensions,
    tiles: Tiles,
    closed: ClosedTiles,
    flows: Flows,
    shares: Shares,
    flat: FlatShares,
    cuts: CutShares,
    sizes: StepSizes,
) -> None:
    """Step each pair's flows and then its tiles, while they are in the cache; then the rest.

    It is one call, since on a small LP handing over the arrays takes as long as the work.
    """
    pairs, edges, costs, _, _ = shape
    table, phi_rates, scratch, spare = tiles
    slot_of, homes, closed_table, closed_passing = closed
    passing, _, swapping, passing_anchor, _, swapping_anchor = flows
    alpha, _, step_sum, alpha_gradient, _, step_sum_gradient = shares
    row_of, order, damping = cuts
    _, _, swapping_rate, keep, reflect = sizes
    width, arcs = table.shape[2], 2 * len(edges)
    tile = width * width
    for pair in range(len(pairs)):
        c, k, slot = pairs[pair, 0], pairs[pair, 1], slot_of[pair]
        after = _CLOSED * (slot >= 0)  # where in `scratch` a swap leads
        for layer in range(0, after + 1, _CLOSED):
            own_table, at = (closed_table, slot) if layer else (table, pair)
            values = closed_passing if layer else passing
            anchor = closed_passing if layer else passing_anchor
            fetch_tile(own_table, at, scratch, layer * tile)
            for side in range(1 + (c != k)):
                phi, first = (layer + side) * tile, (2 * at + side) * arcs * width
                mover, passed = pairs[pair, side], pairs[pair, 1 - side]
                half = Half(mover, passed, phi, values, anchor, first, layer > 0)
                step_passing(edges, half, scratch, shares, cuts, sizes)

        own_costs, has_cuts = costs[c, k], damping.shape[1] > 1
        of_c, of_k, own_gradient, other_gradient = (
            alpha[c, k], alpha[k, c], alpha_gradient[c, k], alpha_gradient[k, c],
        )  # fmt: skip
        for arc in range(arcs * (c != k)):
            u, v, back = edges[arc >> 1, arc & 1], edges[arc >> 1, 1 - (arc & 1)], arc ^ 1
            own, other, rate = row_of[c, arc], row_of[k, back], f32(swapping_rate)
            excess = scratch[0, u, v] - scratch[after, v, u] - own_costs[arc >> 1]
            excess += step_sum[c, arc] - of_c[arc] + step_sum[k, back] - of_k[back]
            if has_cuts and own | other:
                excess -= order[0, k, own, v] + order[0, c, other, u]
                rate *= min(damping[k, own], damping[c, other])
            old = swapping[pair, arc]
            new = max(f32(0), old + rate * excess)
            pull = f32(1 - keep) * swapping_anchor[pair, arc] - f32(keep * reflect) * old
            swapping[pair, arc], flow = f32(keep * (1 + reflect)) * new + pull, new + new - old
            if has_cuts and own | other:
                order[1, k, own, v] = order[1, c, other, u] = flow
            if flow:  # few are
                scratch[2, u, v] -= flow
                scratch[after + 2, v, u] += flow
                own_gradient[arc] += flow
                other_gradient[back] += flow
                step_sum_gradient[c, arc] -= flow
                step_sum_gradient[k, back] -= flow

        if after:  # at home, a pair closes for nothing
            a, b = divmod(homes[slot], width)
            rise = scratch[2, a, b] + scratch[3, b, a] + table[2, pair, a, b]
            rise -= (
                scratch[after + 2, a, b] + scratch[after + 3, b, a] + closed_table[2, slot, a, b]
            )
            flow = max(f32(0), (scratch[0, a, b] - scratch[after, a, b]) / phi_rates[a, b] + rise)
            scratch[2, a, b] -= flow / 2
            scratch[after + 2, a, b] += flow / 2
            step_tile(closed_table, slot, scratch, after * tile, True, phi_rates, keep, reflect)
        step_tile(table, pair, scratch, 0, c != k, phi_rates, keep, reflect)
    step_moving(shape, flows, shares, spare, sizes)
    step_shares(flat, keep, reflect)


@helper
def fetch_tile(table: Floats, pair: int, scratch: Floats, first: int) -> None:
    """Fill `scratch` from `first` with the tile, its transpose, and a zero gradient for each."""
    width = table.shape[2]
    tile = width * width
    for at in range(0, tile, LANES):
        store(scratch, first + at, load(table, pair * tile + at))
        store(scratch, first + 2 * tile + at, splat(0.0))
        store(scratch, first + 3 * tile + at, splat(0.0))
    for a in range(0, width, LANES):
        for b in range(0, width, LANES):
            mirrored = load_transposed(scratch, first + b * width + a, width)
            for lane in range(LANES):
                store(scratch, first + tile + (a + lane) * width + b, mirrored[lane])


@helper
def step_tile(
    table: Floats, pair: int, scratch: Floats, first: int, has_halves: bool, rates: Floats,
    keep: float, reflect: float,
) -> None:  # fmt: skip
    width = table.shape[2]
    tile, sides = width * width, table.shape[1] * width * width
    of_old, of_step, of_anchor = splat(keep), splat(keep * (1 + reflect)), splat(1 - keep)
    for a in range(0, width, LANES):
        for b in range(0, width, LANES):
            other_half = first + (2 + has_halves) * tile
            mirrored = load_transposed(scratch, other_half + b * width + a, width)
            for lane in range(LANES):
                here = (a + lane) * width + b
                at = pair * tile + here
                gradient = add(load(scratch, first + 2 * tile + here), mirrored[lane])
                gradient = add(gradient, load(table, 2 * sides + at))
                move = mul(mul(of_step, load(rates, here)), gradient)
                pull = add(mul(of_old, load(table, at)), mul(of_anchor, load(table, sides + at)))
                store(table, at, add(pull, move))


@helper
def step_passing(
    edges: Ints, half: Half, scratch: Floats, shares: Shares, cuts: CutShares, sizes: StepSizes
) -> None:
    c, k, phi, passing, anchor, first, is_closed = half
    alpha, beta, _, alpha_gradient, beta_gradient, _ = shares
    row_of, order, damping = cuts
    rate, _, _, keep, reflect = sizes
    colours, arcs, width = beta.shape
    rows, gradient, zero = order.shape[2], 2 * width * width, splat(0.0)
    seen = colours * rows * width
    of_new, of_old = splat(keep * (1 + reflect)), splat(keep * reflect)
    of_anchor = splat(1 - keep)
    for e in range(len(edges)):
        at_u, at_v = phi + edges[e, 0] * width, phi + edges[e, 1] * width
        alpha_out, alpha_back = splat(alpha[c, k, 2 * e]), splat(alpha[c, k, 2 * e + 1])
        row, rates = row_of[c, 2 * e], splat(rate * damping[k, row_of[c, 2 * e]])
        cut_out, cut_back = (k * rows + row) * width, (k * rows + (row ^ 1)) * width
        sum_out = sum_back = zero
        for b in range(0, width, LANES):
            out, row_out = first + 2 * e * width + b, (c * arcs + 2 * e) * width + b
            back, row_back = out + width, row_out + width
            drop = sub(load(scratch, at_u + b), load(scratch, at_v + b))
            excess = sub(drop, add(alpha_out, load(beta, row_out)))
            spare = add(drop, add(alpha_back, load(beta, row_back)))
            if row:
                excess = sub(excess, load(order, cut_out + b))
                spare = add(spare, load(order, cut_back + b))

            old = load(passing, out)
            new = positive_part(add(old, mul(rates, excess)))
            pull = sub(mul(of_anchor, load(anchor, out)), mul(of_old, old))
            store(passing, out, add(mul(of_new, new), pull))
            flow_out = sub(add(new, new), old)

            old = load(passing, back)
            new = positive_part(sub(old, mul(rates, spare)))
            pull = sub(mul(of_anchor, load(anchor, back)), mul(of_old, old))
            store(passing, back, add(mul(of_new, new), pull))
            flow_back = sub(add(new, new), old)

            if row:
                for at, flow in ((seen + cut_out + b, flow_out), (seen + cut_back + b, flow_back)):
                    store(order, at, add(load(order, at), flow) if is_closed else flow)
            net = sub(flow_out, flow_back)
            store(scratch, gradient + at_u + b, sub(load(scratch, gradient + at_u + b), net))
            store(scratch, gradient + at_v + b, add(load(scratch, gradient + at_v + b), net))
            store(beta_gradient, row_out, add(load(beta_gradient, row_out), flow_out))
            store(beta_gradient, row_back, add(load(beta_gradient, row_back), flow_back))
            sum_out, sum_back = add(sum_out, flow_out), add(sum_back, flow_back)
        alpha_gradient[c, k, 2 * e] += total(sum_out)
        alpha_gradient[c, k, 2 * e + 1] += total(sum_back)


@helper
def step_moving(
    shape: Dimensions, flows: Flows, shares: Shares, spare: Floats, sizes: StepSizes
) -> None:
    """Step the moving flows, and add their extrapolation to the gradients."""
    others, off_edge, moving, anchor = (
        shape.others,
        shape.off_edge,
        flows.moving,
        flows.moving_anchor,
    )
    alpha, beta, step_sum, alpha_gradient, beta_gradient, step_sum_gradient = shares
    _, rate, _, keep, reflect = sizes
    colours, arcs, width = beta.shape
    for c in range(colours):
        for arc in range(arcs):
            row, sums = (c * arcs + arc) * width, splat(0.0)
            for b in range(0, width, LANES):
                sums = add(sums, mul(load(beta, row + b), load(off_edge, arc * width + b)))
            spare[arc] = total(sums) - step_sum[c, arc]
        for k in range(colours):
            tokens, own = others[c, k], alpha[c, k]
            for arc in range(arcs):
                spare[arc] += tokens * own[arc]
        for arc in range(arcs):
            old, row = moving[c, arc], (c * arcs + arc) * width
            new = max(f32(0), old + f32(rate) * spare[arc])
            moving[c, arc] = keep * (new + reflect * (new - old)) + (1 - keep) * anchor[c, arc]
            spare[arc] = flow = new + new - old
            step_sum_gradient[c, arc] += flow
            for b in range(row, row + width, LANES):
                store(beta_gradient, b, sub(load(beta_gradient, b), splat(flow)))
        for k in range(colours):
            tokens, own = others[c, k], alpha_gradient[c, k]
            for arc in range(arcs):
                own[arc] -= tokens * spare[arc]


@helper
def step_shares(flat: FlatShares, keep: float, reflect: float) -> None:
    values, anchor, gradient, rates = flat
    of_old, of_step, of_anchor = splat(keep), splat(keep * (1 + reflect)), splat(1 - keep)
    for at in range(0, len(values), LANES):
        move = mul(mul(of_step, load(rates, at)), load(gradient, at))
        pull = add(mul(of_old, load(values, at)), mul(of_anchor, load(anchor, at)))
        store(values, at, add(pull, move))
        store(gradient, at, splat(0.0))


@kernel
def step_link(link: Link, rate: float, keep: float, reflect: float) -> None:
    """Step the flows on "no pair's part of the potential falls from one phase to the next"."""
    earlier, later, earlier_gradient, later_gradient, flows, anchor, pairs, singles = link[:8]
    falls, totals, share = link.sums[0], link.sums[1], f32(link.share)
    for fact in range(len(falls)):
        falls[fact] = totals[fact] = 0
    for row in range(len(singles)):
        fact, side, at = singles[row, 0], singles[row, 1], singles[row, 2]
        falls[fact] += share * (-later[at] if side else earlier[at])
    of_new, of_old, of_anchor = f32(keep * (1 + reflect)), f32(keep * reflect), f32(1 - keep)
    for row in range(len(pairs)):
        a, b, before, after = pairs[row, 0], pairs[row, 1], pairs[row, 2], pairs[row, 3]
        old, fall = flows[row], earlier[before] - later[after] + falls[a] + falls[b]
        new = max(f32(0), old + f32(rate) * fall)
        flows[row], flow = of_new * new + of_anchor * anchor[row] - of_old * old, new + new - old
        earlier_gradient[before] -= flow
        later_gradient[after] += flow
        totals[a] += flow * f32(row >= link.alike)
        totals[b] += flow
    for row in range(len(singles)):
        fact, side, at, mirror = singles[row, 0], singles[row, 1], singles[row, 2], singles[row, 3]
        gradient = later_gradient if side else earlier_gradient
        gradient[at] = gradient[mirror] = gradient[at] + share * (2 * side - 1.0) * totals[fact]

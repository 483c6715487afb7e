"""One primal-dual iteration on the pair LP, matrix-free. `pair_lp` drives it.

Arc 2e is edge e = (u, v) from u to v, and arc 2e + 1 is its reverse. The multipliers of
the LP's three rows are flows: `passing[c, arc, k, b]` (c moves while a k stands on b),
`moving[c, arc]` and `swapping[c, e, d]`. Rows over vertices are padded to whole vectors.

Every variable takes the reflected Halpern step

    new = keep * (stepped + reflect * (stepped - old)) + (1 - keep) * anchor

which is the plain PDHG step for keep = 1 and reflect = 0.
"""

from __future__ import annotations

import numpy as np

from tokenswap.bounds.simd import (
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
from tokenswap.runtime.arrays import Floats, Ints
from tokenswap.runtime.jit import kernel

f32 = np.float32


@kernel
def step_passing(
    edges: Ints,
    others: Floats,
    phi: Floats,
    alpha: Floats,
    beta: Floats,
    passing: Floats,
    anchor: Floats,
    phi_gradient: Floats,
    alpha_gradient: Floats,
    beta_gradient: Floats,
    rate: float,
    keep: float,
    reflect: float,
) -> None:
    """Step the passing flows, and start the dual gradients from their extrapolation."""
    colours, width = phi.shape[0], phi.shape[1]
    arcs, block = 2 * len(edges), colours * width
    rates, zero = splat(rate), splat(0.0)
    of_new, of_old = splat(keep * (1 + reflect)), splat(keep * reflect)
    of_anchor = splat(1 - keep)
    for c in range(colours):
        for e in range(len(edges)):
            at_u, at_v = (c * width + edges[e, 0]) * block, (c * width + edges[e, 1]) * block
            arc = c * arcs + 2 * e
            for k in range(colours):
                alpha_gradient[c, 2 * e, k] = alpha_gradient[c, 2 * e + 1, k] = 0
                if others[c, k] == 0:
                    continue
                alpha_out, alpha_back = splat(alpha[c, 2 * e, k]), splat(alpha[c, 2 * e + 1, k])
                sum_out = sum_back = zero
                for b in range(0, width, LANES):
                    fact = k * width + b
                    out, back = arc * block + fact, (arc + 1) * block + fact
                    row_out, row_back = arc * width + b, (arc + 1) * width + b
                    drop = sub(load(phi, at_u + fact), load(phi, at_v + fact))

                    old = load(passing, out)
                    excess = sub(drop, add(alpha_out, load(beta, row_out)))
                    new = positive_part(add(old, mul(rates, excess)))
                    pull = sub(mul(of_anchor, load(anchor, out)), mul(of_old, old))
                    store(passing, out, add(mul(of_new, new), pull))
                    flow_out = sub(add(new, new), old)

                    old = load(passing, back)
                    spare = add(drop, add(alpha_back, load(beta, row_back)))
                    new = positive_part(sub(old, mul(rates, spare)))
                    pull = sub(mul(of_anchor, load(anchor, back)), mul(of_old, old))
                    store(passing, back, add(mul(of_new, new), pull))
                    flow_back = sub(add(new, new), old)

                    net = sub(flow_out, flow_back)
                    store(phi_gradient, at_u + fact, sub(load(phi_gradient, at_u + fact), net))
                    store(phi_gradient, at_v + fact, add(load(phi_gradient, at_v + fact), net))
                    store(beta_gradient, row_out, add(load(beta_gradient, row_out), flow_out))
                    store(beta_gradient, row_back, add(load(beta_gradient, row_back), flow_back))
                    sum_out, sum_back = add(sum_out, flow_out), add(sum_back, flow_back)
                alpha_gradient[c, 2 * e, k] = total(sum_out)
                alpha_gradient[c, 2 * e + 1, k] = total(sum_back)


@kernel
def step_swapping(
    edges: Ints,
    costs: Floats,
    phi: Floats,
    alpha: Floats,
    toll: Floats,
    swapping: Floats,
    anchor: Floats,
    phi_gradient: Floats,
    alpha_gradient: Floats,
    toll_gradient: Floats,
    premium: Floats,
    premium_gradient: Floats,
    rate: float,
    keep: float,
    reflect: float,
) -> None:
    """Step the swapping flows, and add their extrapolation to the dual gradients."""
    for c in range(len(costs)):
        for e in range(len(edges)):
            u, v, out, back = edges[e, 0], edges[e, 1], 2 * e, 2 * e + 1
            for d in range(len(costs)):
                if d == c:
                    continue
                excess = phi[c, u, d, v] - phi[c, v, d, u] - costs[c, d] - premium[c, d]
                excess += toll[c, out] - alpha[c, out, d] + toll[d, back] - alpha[d, back, c]
                old = swapping[c, e, d]
                new = max(f32(0), old + f32(rate) * excess)
                swapping[c, e, d] = (
                    keep * (new + reflect * (new - old)) + (1 - keep) * anchor[c, e, d]
                )
                flow = new + new - old
                phi_gradient[c, u, d, v] -= flow
                phi_gradient[c, v, d, u] += flow
                alpha_gradient[c, out, d] += flow
                alpha_gradient[d, back, c] += flow
                toll_gradient[c, out] -= flow
                toll_gradient[d, back] -= flow
                premium_gradient[c, d] += flow


@kernel
def step_moving(
    others: Floats,
    off_edge: Floats,
    alpha: Floats,
    beta: Floats,
    toll: Floats,
    moving: Floats,
    anchor: Floats,
    alpha_gradient: Floats,
    beta_gradient: Floats,
    toll_gradient: Floats,
    rate: float,
    keep: float,
    reflect: float,
) -> None:
    """Step the moving flows, and add their extrapolation to the dual gradients."""
    colours, arcs, width = beta.shape
    for c in range(colours):
        for arc in range(arcs):
            row = (c * arcs + arc) * width
            sums = splat(0.0)
            for b in range(0, width, LANES):
                sums = add(sums, mul(load(beta, row + b), load(off_edge, arc * width + b)))
            for k in range(0, others.shape[1], LANES):
                tokens = load(others, c * others.shape[1] + k)
                sums = add(sums, mul(tokens, load(alpha, (c * arcs + arc) * alpha.shape[2] + k)))
            old = moving[c, arc]
            new = max(0.0, old + rate * (total(sums) - toll[c, arc]))
            moving[c, arc] = keep * (new + reflect * (new - old)) + (1 - keep) * anchor[c, arc]
            toll_gradient[c, arc] += 2 * new - old
            flow = splat(2 * new - old)
            for b in range(row, row + width, LANES):
                store(beta_gradient, b, sub(load(beta_gradient, b), flow))
            for k in range(0, others.shape[1], LANES):
                at = (c * arcs + arc) * alpha.shape[2] + k
                tokens = load(others, c * others.shape[1] + k)
                store(alpha_gradient, at, sub(load(alpha_gradient, at), mul(tokens, flow)))


@kernel
def step_phi(
    objective: Floats,
    phi: Floats,
    anchor: Floats,
    gradient: Floats,
    rates: Floats,
    keep: float,
    reflect: float,
) -> None:
    """Step the symmetric table. The gradient is then reset to `objective`."""
    colours, width = phi.shape[0], phi.shape[1]
    block = colours * width
    of_old, of_step, of_anchor = splat(keep), splat(keep * (1 + reflect)), splat(1 - keep)
    for row in range(0, block, LANES):
        a = row % width
        for k in range(colours):
            for b in range(0, width, LANES):
                column = k * width + b
                mirrored = load_transposed(gradient, column * block + row, block)
                for lane in range(LANES):
                    at = (row + lane) * block + column
                    rate = mul(of_step, load(rates, (a + lane) * width + b))
                    step = mul(rate, add(load(gradient, at), mirrored[lane]))
                    pull = add(mul(of_old, load(phi, at)), mul(of_anchor, load(anchor, at)))
                    store(phi, at, add(pull, step))
    for at in range(0, block * block, LANES):
        store(gradient, at, load(objective, at))


@kernel
def step_tolls(
    values: Floats, anchor: Floats, gradient: Floats, rates: Floats, keep: float, reflect: float
) -> None:
    """Step alpha, beta and T, which share one flat array."""
    of_old, of_step, of_anchor = splat(keep), splat(keep * (1 + reflect)), splat(1 - keep)
    for at in range(0, len(values), LANES):
        step = mul(mul(of_step, load(rates, at)), load(gradient, at))
        pull = add(mul(of_old, load(values, at)), mul(of_anchor, load(anchor, at)))
        store(values, at, add(pull, step))
        store(gradient, at, splat(0.0))


@kernel
def step_premium(
    premium: Floats,
    anchor: Floats,
    gradient: Floats,
    capacity: Floats,
    ceiling: float,
    rate: float,
    keep: float,
    reflect: float,
) -> None:
    """Step the surcharge on each pair of colours that swaps more than `capacity`."""
    for c in range(len(premium)):
        for d in range(c):
            old = premium[c, d]
            flow = gradient[c, d] + gradient[d, c]
            new = min(ceiling, max(0.0, old + rate * (flow - capacity[c, d])))
            new = keep * (new + reflect * (new - old)) + (1 - keep) * anchor[c, d]
            premium[c, d] = premium[d, c] = new
            gradient[c, d] = gradient[d, c] = 0


@kernel
def step_link(
    earlier: Floats,
    later: Floats,
    flows: Floats,
    anchor: Floats,
    earlier_gradient: Floats,
    later_gradient: Floats,
    rate: float,
    keep: float,
    reflect: float,
) -> None:
    """Step the flows on "no entry falls from one phase's table to the next". All are flat."""
    rates, half = splat(rate), splat(0.5)  # each pair of facts stands in a table twice
    of_new, of_old, of_anchor = splat(keep * (1 + reflect)), splat(keep * reflect), splat(1 - keep)
    for at in range(0, len(flows), LANES):
        old = load(flows, at)
        new = positive_part(add(old, mul(rates, sub(load(earlier, at), load(later, at)))))
        pull = sub(mul(of_anchor, load(anchor, at)), mul(of_old, old))
        store(flows, at, add(mul(of_new, new), pull))
        flow = mul(half, sub(add(new, new), old))
        store(earlier_gradient, at, sub(load(earlier_gradient, at), flow))
        store(later_gradient, at, add(load(later_gradient, at), flow))

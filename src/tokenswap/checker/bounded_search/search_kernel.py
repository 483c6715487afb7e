"""The two loops of `search.py`, which compiles them only for a long check in int64.

They are plain Python until then, and so as exact as the numbers that they are given.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from tokenswap.problem.arrays import Array


class CutArrays(NamedTuple):
    """As `order_cuts.Cuts` describes them."""

    tokens: Array
    beyond: Array
    crossing: Array
    first: Array
    terms: Array


class Rules(NamedTuple):
    moves: Array  # rows of a length, and then a way from the token to its hub
    is_open: Array  # [move, phase]
    after: Array  # [focus, move]: the next focus, or -1 if the move is barred
    settled: Array  # [focus]: the colours that end it, and -1 where any will do
    displaced: Array  # [phase, place]: how often its token is stepped past on the way in
    retiring: Array  # rows of a phase, a length, and a hub or chain that is sorted on leaving it
    target: Array
    arc_of: Array
    is_symmetric: Array  # [focus, move, g]: whether g maps the move to an earlier one
    images: Array  # [g]: those of the vertices, and then of the colours


class Prices(NamedTuple):
    weights: Array
    edge_costs: Array
    lightest: Any
    phi: Array
    floor: Any  # the potential at the target
    scale: Any
    budget: Any


class States(NamedTuple):
    states: Array
    figures: Array  # what each has paid; for children, their scaled slack too


def expand(
    rules: Rules,
    prices: Prices,
    cuts: CutArrays,
    parents: States,
    out: States,
    colour: Array,
    done: Array,
) -> int:
    """List the hopeful children."""
    moves, is_open, after, settled, displaced, retiring, target, arc_of, is_symmetric, images = (
        rules
    )
    weights, edge_costs, lightest, phi, floor, scale, budget = prices
    tokens, beyond, crossing, first, terms = cuts
    (states, paid), (children, figures) = parents, out
    size, count = states.shape[1] - 2, 0
    for row in range(len(states)):
        focus, phase = int(states[row, size]), int(states[row, size + 1])
        for move in range(-2, len(moves)):  # the state itself, its next phase, and then the moves
            if (move == -1 and phase + 1 == len(displaced)) or (
                move >= 0 and (after[focus, move] < 0 or not is_open[move, phase])
            ):
                continue
            for v in range(size):
                colour[v] = states[row, v]
            kept = 0  # vertices on which an automorphism keeps the arrangement
            for g in range(len(images) if move >= 0 else 0):
                if kept < size and is_symmetric[focus, move, g]:
                    kept = 0
                    while kept < size and colour[images[g, kept]] == images[g, size + colour[kept]]:
                        kept += 1
            if kept == size:
                continue
            cost, then, length = paid[row], phase + (move == -1), 0
            for piece in range(len(retiring) if move == -1 else 0):
                end = retiring[piece, 1] + 2 if retiring[piece, 0] == phase else 0
                for at in range(2, end):  # each colour in turn moves up, and the others back
                    wanted, held = target[retiring[piece, at]], colour[retiring[piece, at]]
                    colour[retiring[piece, at]] = wanted
                    while held != wanted and at + 1 < end:
                        cost, at = cost + weights[held] + weights[wanted], at + 1
                        held, colour[retiring[piece, at]] = colour[retiring[piece, at]], held
                    if held != wanted:
                        cost = budget + 1
            if cost > budget:
                continue
            if move < 0:
                slack = floor
                for a in range(size if len(phi) else 0):
                    for b in range(a):
                        slack -= phi[then, colour[a], a, colour[b], b]
                for v in range(size if move == -1 else 0):
                    cost += int(displaced[then, v]) * (weights[colour[v]] - lightest)
                slack += scale * (budget - cost)
            if move == -2:
                for v in range(size):
                    done[len(tokens) + colour[v]] = v
                for i in range(1, len(tokens)):
                    done[i] = beyond[i, done[len(tokens) + tokens[i]]]
                for i in range(1, len(tokens)):  # the rebate, each cut at its least crossing
                    for term in range(first[i], first[i + 1]):
                        j, k = terms[term, 0], terms[term, 1]
                        if i < min(j, k):
                            slack += int(terms[term, 2] * max(0, 2 - done[i] - done[j] - done[k]))
                own_slack = slack
                if slack < 0:
                    break
                continue
            if move >= 0:
                slack = own_slack
                while length + 1 < moves[move, 0] and slack >= 0:
                    u, v = moves[move, length + 1], moves[move, length + 2]
                    c, d, length = colour[u], colour[v], length + 1
                    price = edge_costs[int(arc_of[u, v]) // 2] * (weights[c] + weights[d])
                    cost, slack = cost + price, slack - scale * price
                    if len(phi):
                        table = phi[phase]
                        slack -= table[c, v, d, u] - table[c, u, d, v]
                        for b in range(size):
                            if u != b != v:
                                k = colour[b]
                                slack -= table[c, v, k, b] - table[c, u, k, b]
                                slack -= table[d, u, k, b] - table[d, v, k, b]
                    for signed in (crossing[c, arc_of[u, v]], crossing[d, arc_of[v, u]]):
                        i, change = abs(signed), int(signed > 0) - int(signed < 0)
                        for term in range(first[i], first[i + 1]):
                            is_last = done[terms[term, 0]] * done[terms[term, 1]]
                            slack -= int(change * terms[term, 2] * (1 - is_last))
                        done[i] += change
                    colour[u], colour[v] = d, c
                    if c == d:
                        slack = -1
            if slack >= 0 and cost <= budget:
                next_focus, children[count, size] = after[focus, move] if move >= 0 else 0, 0
                for v in range(size):
                    children[count, v] = colour[v]
                    if 0 <= settled[next_focus, v] != colour[v]:
                        children[count, size] = next_focus
                children[count, size + 1], figures[count, 0], figures[count, 1] = then, cost, slack
                count += 1
            for step in range(length, 0, -1):  # back to the state's own crossings
                u, v = moves[move, step], moves[move, step + 1]
                colour[u], colour[v] = colour[v], colour[u]
                for signed in (
                    crossing[colour[u], arc_of[u, v]],
                    crossing[colour[v], arc_of[v, u]],
                ):
                    done[abs(signed)] -= int(signed > 0) - int(signed < 0)
    return count


def admit(
    children: Array, costs: Array, salt: Array, slots: Array, states: Array, paid: Array,
    count: int, fresh: Array,
) -> tuple[int, int]:  # fmt: skip
    """Store the children that are new or cheaper, and list them in `fresh`. Returns both counts."""
    listed = 0
    for row in range(len(children)):
        slot = 0
        for v in range(children.shape[1]):
            slot += salt[v, children[row, v]]
        while True:
            slot = (slot + 1) & (len(slots) - 1)
            state, v = slots[slot], 0
            while state >= 0 and v < children.shape[1] and states[state, v] == children[row, v]:
                v += 1
            if state < 0 or v == children.shape[1]:
                break
        if state < 0:
            state, slots[slot], count = count, count, count + 1
            for v in range(children.shape[1]):
                states[state, v] = children[row, v]
        elif paid[state] <= costs[row]:
            continue
        paid[state], fresh[listed], listed = costs[row], state, listed + 1
    return count, listed

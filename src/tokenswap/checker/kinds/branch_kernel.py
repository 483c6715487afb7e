"""The search of the branch-and-bound tree. `branch.py` drives it and prepares its numbers.

A node is a row of `stack`, and its closed pairs a matrix of `closures`. The row holds the slack and
the number of swaps, and then four stretches: the tokens; for each open edge, what swapping it adds
to the pairs' bound; for each crossing, whether it is done; and what making it adds to the bound.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy import sign
from numpy import uint64 as at  # as an index, it spares the test for a negative one

from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.checker.automorphisms_kernel import edge_like_a_closed_one
from tokenswap.checker.bounded_search.search_kernel import CutArrays
from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array

SLACK, SWAPS, TOKENS = range(3)
SHUT = -(1 << 62)  # in place of what an edge adds, while its pair is closed
CHEAPER = -1


class Tree(NamedTuple):
    rises: Array
    closing: Array
    edges: Array
    target: Array
    most_swaps: int
    automorphisms: Automorphisms


@helper
def added(rises: Array, edges: Array, token: Array, closed: Array, e: int, b: int) -> Any:
    """What swapping on e adds for the pairs that its tokens form with the one on b."""
    c, d, k = at(token[edges[at(e), 0]]), at(token[edges[at(e), 1]]), at(token[at(b)])
    out, back = at(2 * e), at(2 * e + 1)
    return rises[c, out, k, at(b), closed[c, k]] + rises[d, back, k, at(b), closed[d, k]]


@helper
def afresh(rises: Array, edges: Array, token: Array, closed: Array, e: int) -> Any:
    if closed[at(token[edges[at(e), 0]]), at(token[edges[at(e), 1]])]:
        return SHUT
    total = 0
    for b in range(len(token)):
        total += added(rises, edges, token, closed, e, b)
    return total


@helper
def gain_of(first: Array, terms: Array, done: Array, i: int) -> Any:
    own, total = terms[first[at(i)] : first[at(i + 1)]], 0
    for row in range(len(own)):
        total += own[row, 2] * (1 - done[at(own[row, 0])] * done[at(own[row, 1])])
    return total


@helper
def make(first: Array, terms: Array, done: Array, gains: Array, signed: int) -> None:
    own = terms[first[at(abs(signed))] : first[at(abs(signed) + 1)]]
    done[at(abs(signed))] += sign(signed)
    for row in range(len(own)):
        j, k, weight = at(own[row, 0]), at(own[row, 1]), sign(signed) * own[row, 2]
        gains[j] -= weight * done[k]
        gains[k] -= weight * done[j]


@helper
def close(
    rises: Array, edges: Array, token: Array, closed: Array, adds: Array, edge: int, swaps: bool
) -> None:
    u, v = edges[edge, 0], edges[edge, 1]
    adds[edge] = SHUT
    for side in (-1, 1):  # take out what the two vertices add, and put it back in afterwards
        for e in range(len(edges)):
            if side > 0 and swaps and (edges[e, 0] in (u, v) or edges[e, 1] in (u, v)):
                adds[e] = afresh(rises, edges, token, closed, e)
            elif adds[e] != SHUT and (swaps or edges[e, 0] in (u, v) or edges[e, 1] in (u, v)):
                adds[e] += side * added(rises, edges, token, closed, e, u)
                adds[e] += side * added(rises, edges, token, closed, e, v)
        if side < 0:
            closed[token[u], token[v]] = closed[token[v], token[u]] = 1
            if swaps:
                token[u], token[v] = token[v], token[u]


@kernel
def edge_to_close(automorphisms: Automorphisms, token: Array, closed: Array) -> Any:
    """For Python, which cannot call a helper."""
    return edge_like_a_closed_one(automorphisms, token, closed)


@kernel
def walk(
    tree: Tree, cuts: CutArrays, stack: Array, closures: Array, count: int, quota: int
) -> tuple[int, int]:
    """Work off the stack. Returns how many nodes it holds then, or CHEAPER, and the steps."""
    rises, closing, edges, target, most_swaps, automorphisms = tree
    crossing, first, terms = cuts.crossing, cuts.first, cuts.terms
    size = len(target)
    adds_at = TOKENS + size
    done_at = adds_at + len(edges)
    gains_at = done_at + len(first) - 1
    for steps in range(quota):
        if count == 0:
            return 0, steps
        node, closed = stack[count - 1], closures[count - 1]
        token, adds = node[TOKENS:adds_at], node[adds_at:done_at]
        done, gains, slack = node[done_at:gains_at], node[gains_at:], node[SLACK]

        edge = edge_like_a_closed_one(automorphisms, token, closed.reshape(-1))
        if edge >= 0:
            node[SLACK] -= closing[edge, token[edges[edge, 0]], token[edges[edge, 1]]]
            close(rises, edges, token, closed, adds, edge, False)
            count -= node[SLACK] < 0
            continue

        # Any open edge would be sound. This choice, on rough figures, keeps the tree small.
        edge, best = -1, SHUT
        for e in range(len(edges)):
            if adds[e] != SHUT:
                c, d = at(token[edges[e, 0]]), at(token[edges[e, 1]])
                i, j = crossing[c, 2 * e], crossing[d, 2 * e + 1]
                now = adds[e] + sign(i) * gains[at(abs(i))] + sign(j) * gains[at(abs(j))]
                never = closing[e, c, d]
                score = now + never if max(now, never) <= slack else (1 << 61) + min(now, never)
                if score > best or edge < 0:
                    edge, best = e, score
        if edge < 0:
            home = 0
            while home < size and token[home] == target[home]:
                home += 1
            if home == size and node[SWAPS] <= most_swaps:
                return CHEAPER, steps
            count -= 1
            continue

        c, d = at(token[edges[edge, 0]]), at(token[edges[edge, 1]])
        i, j = crossing[c, 2 * edge], crossing[d, 2 * edge + 1]
        done[abs(i)] += sign(i)
        now = adds[edge] + sign(i) * gains[abs(i)] + sign(j) * gain_of(first, terms, done, abs(j))
        done[abs(i)] -= sign(i)
        never, count = closing[edge, c, d], count - 1
        if max(now, never) <= slack:
            for column in range(len(node)):
                stack[count + 1, column] = node[column]
            source, copy = closed.reshape(-1), closures[count + 1].reshape(-1)
            for column in range(len(source)):
                copy[column] = source[column]
        for swaps in (False, True):
            if (now if swaps else never) <= slack:
                node, count = stack[count], count + 1
                node[SLACK], node[SWAPS] = slack - (now if swaps else never), node[SWAPS] + swaps
                token, adds = node[TOKENS:adds_at], node[adds_at:done_at]
                close(rises, edges, token, closures[count - 1], adds, edge, swaps)
                for signed in (i * swaps, j * swaps):
                    make(first, terms, node[done_at:gains_at], node[gains_at:], signed)
    return count, quota

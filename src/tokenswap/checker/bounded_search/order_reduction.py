"""Partial-order reduction: of all the orders of a tree's independent moves, a search needs one.

See the lemma `focus`. The hubs hang from a root hub. A *focus* is the hub that moved last, and
whether it left a token in the chain above it.
"""

from __future__ import annotations

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.problem.arrays import Array
from tokenswap.problem.chains import ways
from tokenswap.problem.puzzle import Puzzle

BARRED = -1
_MOST_HUBS = 128  # so that a focus fits in a byte


class OrderReduction:
    """Focuses are numbered. 0 is the root's, which bars nothing, and may be the only one.

    `after[focus][way][depth]` is the focus once the token at that depth has gone to its hub, or
    BARRED. A focus gives way to 0 if the hubs in `line[focus]` all hold their targets' colours.
    """

    def __init__(self, puzzle: Puzzle, hubs: list[int], phases: int, is_on: bool = True) -> None:
        all_ways = ways(puzzle, hubs)
        self.after, self.line = [[[0] * len(way) for way in all_ways]], [list[int]()]
        if not is_on or phases > 1 or not puzzle.is_tree or len(hubs) > _MOST_HUBS:
            return
        distance = {hub: puzzle.distances_from([hub]) for hub in hubs}
        root = min(hubs, key=lambda hub: sum(distance[hub]))  # any would be sound
        level = distance[root]
        line = {h: [g for g in hubs if level[g] + distance[g][h] == level[h]] for h in hubs}
        # Of two neighbouring hubs, the upper one makes their swap.
        leaves = [
            (min(way, key=level.__getitem__), False)
            if way[1] in hubs
            else (way[0], level[way[1]] < level[way[0]])
            for way in all_ways
        ]
        focuses = list(dict.fromkeys([(root, False), *leaves]))
        self.after, self.line = [], [line[hub] for hub, _ in focuses]
        for hub, has_left in focuses:
            self.after.append([])
            for way, (mover, goes_up) in zip(all_ways, leaves, strict=True):
                then, end = focuses.index((mover, goes_up)), way[-1]
                row = [then if hub in line[mover] else BARRED] * len(way)
                is_chain_above = distance[hub][end] == 1 and level[end] < level[hub]
                if hub in way if way[1] in hubs else has_left and is_chain_above:
                    row[-1] = then
                self.after[-1].append(row)


def symmetric_ways(
    puzzle: Puzzle, hubs: list[int], lines: list[list[int]], automorphisms: Automorphisms
) -> Array:
    """`[focus, g, way]`: whether g keeps the hubs and focus, and maps the way to an earlier one.

    Where g also fixes the arrangement, that way's moves are needless (lemma `automorphisms`).
    """
    firsts = [(hub, first) for hub, first, *_ in ways(puzzle, hubs)]
    number = {arc: at for at, (u, v) in enumerate(firsts) for arc in ((u, v), (v, u))}
    charge(len(lines) * len(automorphisms.vertex) * len(firsts))
    table = np.zeros((len(lines), len(automorphisms.vertex), len(firsts)), bool)
    for g, image in enumerate(automorphisms.vertex.tolist()):
        if {image[hub] for hub in hubs} == set(hubs):
            focuses = [all(image[hub] == hub for hub in line) for line in lines]
            table[focuses, g] = [
                number[image[u], image[v]] < at for at, (u, v) in enumerate(firsts)
            ]
    return table

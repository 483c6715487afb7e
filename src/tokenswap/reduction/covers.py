"""From a vertex cover to a schedule, and from a schedule to a cover."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping

import networkx as nx

from tokenswap.problem.block_moves import colour_steps
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.replay import replay
from tokenswap.reduction.blocks import BlockReplay, Move
from tokenswap.reduction.spider import LEFT, RIGHT, Arrangement, CoverGraph, Spider


def minimum_cover(graph: CoverGraph) -> list[int]:
    """What a largest independent set leaves, by NetworkX's exact clique search."""
    plain = nx.empty_graph(len(graph.names))
    plain.add_edges_from(graph.edges)
    independent, _ = nx.max_weight_clique(nx.complement(plain), weight=None)
    return sorted(set(plain) - set(independent))


def is_cover(graph: CoverGraph, vertices: Collection[int]) -> bool:
    return all(u in vertices or v in vertices for u, v in graph.edges)


def schedule_from_cover(spider: Spider, cover: Collection[int]) -> list[Move]:
    """Greens come out onto the left, the reds pass, and the right's greens go back in."""
    start, target, reds = spider.start(), spider.target(), spider.constants.path_length
    opening = _bring_out(spider, cover, start, LEFT, target)
    passing = Move(LEFT, RIGHT, 1 - spider.greens - reds, reds, 2 * spider.greens + reds - 1)
    closing = _bring_out(spider, cover, target, RIGHT, start)
    return [*opening, passing, *(move.undone() for move in reversed(closing))]


def _bring_out(
    spider: Spider, cover: Collection[int], end: Arrangement, side: str, other_end: Arrangement
) -> list[Move]:
    """Open the cover's legs, and line up greens on `side` as `other_end` has them."""
    state, moves = BlockReplay(end), []

    def play(move: Move) -> None:
        state.play(move)
        moves.append(move)

    for vertex in sorted(cover):
        leg = spider.leg(vertex)
        play(Move(leg, spider.helper(vertex), -1, 1, 2))
        play(Move(spider.helper(vertex), leg, 0, 1, sum(b.length for b in end.legs[leg])))
    source = {
        spider.green(edge): spider.leg(next(vertex for vertex in edge if vertex in cover))
        for edge in spider.graph.edges
    }
    wanted = [c for c, length in other_end.legs[side] if c in source for _ in range(length)]
    for place in reversed(range(len(wanted))):
        leg = source[wanted[place]]
        tokens = [colour for colour, length in state.now.legs[leg] for _ in range(length)]
        depth = tokens.index(wanted[place]) + 1
        play(Move(leg, side, -depth, 1, depth + place))
    return moves


def cover_from_steps(spider: Spider, steps: Mapping[str, int]) -> list[int]:
    """The vertices whose gray token takes at least four steps."""
    return [v for v in range(len(spider.graph.names)) if steps.get(spider.gray(v), 0) >= 4]


def steps_of(instance: Instance, swaps: Iterable[tuple[Hashable, Hashable]]) -> Counter[str]:
    """Each colour's steps in an ordinary schedule, which is replayed first."""
    swaps = list(swaps)
    replay(instance, swaps)
    colour, steps = instance.start, Counter[str]()
    for u, v in swaps:
        colour[u], colour[v] = colour[v], colour[u]
        steps.update((str(colour[u]), str(colour[v])))
    return steps


def block_steps_of(instance: Instance, moves: object) -> Counter[str]:
    """The same for block moves."""
    names = parts_of(instance).colours
    return Counter({str(names[c]): steps for c, steps in colour_steps(instance, moves).items()})

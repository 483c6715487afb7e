"""Visit every arrangement that could be on a cheaper schedule. docs/search.md has the lemma."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

import numpy as np

from tokenswap.problem.chains import pieces, ways
from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.arrays import Array

_BATCH = 2000

# A state is a row of colours and then its phase. A phase has its edges, and the places whose
# tokens pay their weight above the lightest on the way into it.
Stage = tuple[Collection[Edge], Sequence[int]]
IsHopeful = Callable[[Array, Array], Array]  # of states, and what they have paid


def require_no_schedule(
    puzzle: Puzzle,
    hubs: list[int],
    stages: Sequence[Stage],
    weights: Array,
    is_hopeful: IsHopeful,
    budget: int,
) -> None:
    """A move brings one token of a chain to its hub, or enters the next phase."""
    start = np.array([[*puzzle.start, 0]], np.uint8)
    if not is_hopeful(start, np.zeros(1, weights.dtype))[0]:
        return
    reached, waiting = {start.tobytes(): 0}, [start.tobytes()]
    moves = [way[: depth + 1] for way in ways(puzzle, hubs) for depth in range(1, len(way))]
    is_open = np.array(
        [[(u, v) in edges or (v, u) in edges for edges, _ in stages] for u, v, *_ in moves]
    )

    def visit(children: Array, costs: Array) -> None:
        kept = is_hopeful(children, costs)
        for child, cost in zip(map(bytes, children[kept]), costs[kept].tolist(), strict=True):
            if cost < reached.get(child, budget + 1):
                reached[child] = cost
                waiting.append(child)

    while waiting:
        batch, waiting[:_BATCH] = waiting[:_BATCH], []
        states = np.frombuffer(b"".join(batch), np.uint8).reshape(len(batch), -1)
        paid, phase = np.array([reached[key] for key in batch], weights.dtype), states[:, -1]
        finishing = _finishing_costs(puzzle, hubs, weights, states, budget + 1)
        if ((paid + finishing <= budget) & (phase == len(stages) - 1)).any():
            raise CheckFailed("the sweep finds a cheaper schedule")
        for (*passed, source), open_in in zip(moves, is_open, strict=True):
            useful = (states[:, passed] != states[:, [source]]).all(axis=1) & open_in[phase]
            children = states[useful]
            costs = weights[children[:, passed]] + weights[children[:, [source]]]
            children[:, [*passed, source]] = children[:, [source, *passed]]
            visit(children, paid[useful] + costs.sum(axis=1))
        for later, (_, displaced) in enumerate(stages[1:], 1):
            children = states[phase == later - 1]
            children[:, -1] = later
            extra = weights[children[:, list(displaced)]] - weights.min()
            visit(children, paid[phase == later - 1] + extra.sum(axis=1))


def _finishing_costs(
    puzzle: Puzzle, hubs: list[int], weights: Array, states: Array, impossible: int
) -> Array:
    """The cost of sorting each chain within itself, where that reaches the target."""
    target, costs = np.array(puzzle.target), np.zeros(len(states), weights.dtype)
    possible = np.ones(len(states), bool)
    for piece in pieces(puzzle, hubs):
        held, wanted = states[:, piece], target[piece]
        possible &= (np.sort(held) == np.sort(wanted)).all(axis=1)
        held = held[possible]
        rank = np.argsort(np.argsort(held, kind="stable"))  # equal colours keep their order
        goal = np.argsort(wanted, kind="stable")[rank]
        for at in range(len(piece)):
            inverted = goal[:, :at] > goal[:, [at]]
            swaps = inverted * (weights[held[:, :at]] + weights[held[:, [at]]])
            costs[possible] += swaps.sum(axis=1)
    costs[~possible] = impossible
    return costs

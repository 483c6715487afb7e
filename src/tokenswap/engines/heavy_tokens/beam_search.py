"""Beam search with the moves of the bounded search, through a skeleton's phases."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from tokenswap.engines.common.state_store_kernel import (
    COST,
    EDGE,
    NEVER,
    PARENT,
    PENDING,
    WORDS,
    Nodes,
)
from tokenswap.engines.potentials.bounded_search import chain_moves_kernel
from tokenswap.engines.potentials.bounded_search.chain_moves import ChainMoves
from tokenswap.engines.potentials.bounded_search.chain_moves_kernel import (
    BEST_COST,
    BEST_NODE,
    MOVES_PER_WAY,
    NEXT_PHASE,
)
from tokenswap.problem.arrays import Ints
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_PHASES_AT_ONCE = 4  # no one phase fills the beam, since its potential may be flat in a dead end
_LEVELS_PER_SWAP = 2  # of the known schedule
# A child may cost so many mean swaps more than the dearest state kept: in a full beam, and
# otherwise.
_FULL_MARGIN, _OPEN_MARGIN = 0.2, 2.0
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def improve_by_beam(run: Run, moves: ChainMoves, width: int) -> None:
    """Offer the cheapest schedule within the run's budget that the beam meets, if any.

    States compete with those that have made as many swaps.
    """
    space, packed = moves.space, moves.packed
    nodes, slots = packed.new_store((width + 1) * (2 * len(packed.puzzle.edges) + 2))
    slack, scratch = run.budget * space.scale - space.height(), packed.scratch()
    waiting: dict[int, list[Ints]] = defaultdict(list, {0: [nodes[:1].copy()]})
    history, held, best, last = list[Ints](), 0, np.array([NEVER, -1]), 0
    swap = 2 * space.scale * float(np.mean(np.take(packed.puzzle.weights, packed.puzzle.start)))
    for level in range(_LEVELS_PER_SWAP * len(run.swaps)):
        if not waiting or run.finished():
            break
        if level not in waiting:
            continue
        rows = _best_rows(np.concatenate(waiting.pop(level)), moves, width)
        count, cost = len(rows), best[BEST_COST]
        nodes[:count], nodes[:count, PENDING], slots[:] = rows, -1, 0
        radius = slack
        if len(space.potentials) == 1:  # entering a phase may cost any amount
            margin = _FULL_MARGIN if count == width else _OPEN_MARGIN
            radius = min(slack, int(rows[-1, COST]) + int(margin * swap))
        end, _, _ = chain_moves_kernel.grow(
            moves.arrays, Nodes(nodes, slots, count), scratch, 0, count, radius, best
        )
        clock.spend(1e-4 + 1e-6 * end)
        if best[BEST_COST] < cost:
            last, slack = held + best[BEST_NODE], min(slack, best[BEST_COST] - 1)
        children = nodes[count:end].copy()
        children[:, PARENT] += held
        history.append(rows[:, [PARENT, EDGE]])
        held += count
        swaps = np.where(children[:, EDGE] == NEXT_PHASE, 1, children[:, EDGE] % MOVES_PER_WAY)
        for more in np.unique(swaps).tolist():
            waiting[level + more].append(children[swaps == more])
    if best[BEST_COST] < NEVER:
        links, path = np.concatenate(history), []
        while last:
            last, move = links[last].tolist()
            path.append(move)
        run.offer(moves.schedule(path[::-1]))


def _best_rows(rows: Ints, moves: ChainMoves, width: int) -> Ints:
    rows = rows[np.argsort(rows[:, COST])]
    digests = np.zeros(len(rows), np.uint64)  # a clash only loses a state
    for word in rows[:, WORDS:].view(np.uint64).T:
        digests = (digests ^ digests >> np.uint64(29) ^ word) * _MIXER
    rows = rows[np.sort(np.unique(digests, return_index=True)[1])]
    if len(moves.space.potentials) == 1:
        return rows[:width]
    phases, share = (
        moves.phases(rows[:, WORDS:]),
        max(1, width // min(_PHASES_AT_ONCE, len(moves.space.potentials))),
    )
    kept = np.concatenate([np.flatnonzero(phases == p)[:share] for p in np.unique(phases)])
    return rows[np.sort(kept)[:width]]

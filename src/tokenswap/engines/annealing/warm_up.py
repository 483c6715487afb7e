"""One call of each of this engine's kernels, which compiles or loads it."""

from __future__ import annotations

from tokenswap.engines.common.first_schedule import TINY_STAR
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.compiling import Kernels, only_for


def _router() -> None:
    import numpy as np

    from tokenswap.engines.annealing import router_kernel
    from tokenswap.engines.annealing.router import Router, adjacency, distance_matrix

    Router(TINY_STAR).route()
    router_kernel.spread(*adjacency(TINY_STAR)[:2], 0, *np.empty((2, TINY_STAR.size), np.int32))
    distance_matrix(TINY_STAR)


@only_for(lambda puzzle: puzzle.is_tree)
def _peeler() -> None:
    import numpy as np

    from tokenswap.engines.annealing.peeling import Peeler

    Peeler(TINY_STAR).draw(np.random.default_rng(0))


def _annealer() -> None:
    """Two tokens go the long way round a ring, so that they are rerouted."""
    import numpy as np

    from tokenswap.engines.annealing import linked_schedule_kernel
    from tokenswap.engines.annealing.markov_chain import Cooling, KernelPuzzle, MarkovChain

    path = [(v, v + 1) for v in range(5)]
    ring = KernelPuzzle(Puzzle((*path, (0, 5)), (5, 1, 2, 3, 4, 0), tuple(range(6)), (1,) * 6))
    swaps, colours = np.array(path + path[-2::-1], np.int32), np.arange(6, dtype=np.uint32)
    chain = MarkovChain(ring, colours, swaps, 0)
    chain.advance(Cooling(ring, 1).rates(1), 1)
    linked_schedule_kernel.play(colours, chain.schedule()[1])


ROUTER_KERNELS: Kernels = (_router,)
FIRST_KERNELS: Kernels = (_annealer, _router)  # that nearly every solve uses
ANNEALING_KERNELS: Kernels = (*FIRST_KERNELS, _peeler)

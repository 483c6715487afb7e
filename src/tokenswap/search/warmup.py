"""Compile the kernels once, in child processes, so that limits and Ctrl-C still work."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import cache, partial

from tokenswap.child import Child, Send
from tokenswap.kernel_cache import cache_folder
from tokenswap.limits import Limits
from tokenswap.problem.puzzle import Puzzle
from tokenswap.run import Run

_STAMP = "compiled"
_loaded = False


def is_compiled() -> bool:
    return _loaded or ((folder := cache_folder()) is not None and (folder / _STAMP).exists())


def ensure_compiled(limits: Limits, announce: Callable[[str], None]) -> bool:
    """False if a limit came first. What was compiled until then is kept."""
    global _loaded
    if (folder := cache_folder()) is None:
        if not _loaded:
            announce(
                "no cache folder can be written, so every run compiles the kernels, which no "
                "limit interrupts; set NUMBA_CACHE_DIR to a writable folder"
            )
    elif not is_compiled():
        announce("compiling the search kernels; this happens once, and takes 5 to 15 s")
        limits.in_parallel(*(partial(_compile_in_child, half, limits) for half in range(2)))
        if limits.stopped:
            return False
        with contextlib.suppress(OSError):
            (folder / _STAMP).touch()
    _loaded = True
    return not limits.expired()


@cache
def load_kernels(announce: Callable[[str], None] = lambda _: None) -> None:
    """Bring every kernel into this process, for workers and for timing."""
    ensure_compiled(Limits(), announce)
    for half in range(2):
        _exercise(half, print)


def _compile_in_child(half: int, limits: Limits) -> None:
    with Child() as child:
        list(child.call(_exercise, half, limits))


def _exercise(half: int, _send: Send) -> None:
    import numpy as np

    from tokenswap.algorithms.happy_swap import happy_swaps
    from tokenswap.bounds.heavy import HeavyBound
    from tokenswap.bounds.pair_lp import PairLP
    from tokenswap.bounds.table import distance_table
    from tokenswap.search import beam, descent, exhaustive, sweep
    from tokenswap.search.pair_tree import PairTree

    puzzle = Puzzle(((0, 1), (0, 2), (0, 3)), (0, 2, 1, 3), (0, 1, 2, 3), (1, 1, 1, 1))
    table, heavy = distance_table(puzzle), HeavyBound(puzzle, 1)
    heavy.settle(1)

    def fresh() -> Run:
        run = Run(puzzle, Limits(workers=1))
        run.offer([*happy_swaps(puzzle), (0, 3), (0, 3)])
        return run

    if half == 0:
        lp = PairLP(puzzle)
        lp.improve(lambda: True)
        tree = PairTree(puzzle, table, table.scale)
        tree.survey(6, 1, np.random.default_rng(0), lambda: False)
        tree.search(6, 100, Limits(workers=1))
        descent.Descent(fresh()).improve(0)
    else:
        beam.improve_by_beam(fresh(), table, 2)
        sweep.Sweep(fresh(), table, heavy).widen(100)
        exhaustive.exhaustive(fresh())

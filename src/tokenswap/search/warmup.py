"""Compile the kernels once, in child processes, so that limits and Ctrl-C still work."""

from __future__ import annotations

import contextlib
import hashlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from tokenswap.child import Child, Send
from tokenswap.limits import Limits
from tokenswap.problem.puzzle import Puzzle
from tokenswap.run import Run

_loaded = False


@cache
def _stamp() -> Path:
    """A file in Numba's cache folder, named after all that would make the cache stale."""
    import numba
    from llvmlite import binding

    from tokenswap.search.store_kernel import rehash

    package = Path(__file__).parent.parent
    sources = sorted([*package.glob("search/*_kernel.py"), package / "bounds" / "lp_kernel.py"])
    facts = [(file.name, file.stat().st_mtime, file.stat().st_size) for file in sources]
    machine = sys.version, numba.__version__, binding.get_host_cpu_name()
    digest = hashlib.sha256(repr((facts, machine)).encode()).hexdigest()
    return Path(rehash.stats.cache_path) / f"compiled-{digest[:16]}"


def is_compiled() -> bool:
    return _loaded or _stamp().exists()


def ensure_compiled(limits: Limits, announce: Callable[[str], None]) -> bool:
    """False if a limit came first. What was compiled until then is kept."""
    global _loaded
    if not is_compiled():
        announce("compiling the search kernels; this happens once, and takes 5 to 15 s")
        limits.in_parallel(*(partial(_compile_in_child, half, limits) for half in range(2)))
        if limits.stopped:
            return False
        with contextlib.suppress(OSError):
            _stamp().touch()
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

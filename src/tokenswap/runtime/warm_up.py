"""Compile the kernels once, in child processes, so that limits and Ctrl-C still work."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Callable
from functools import cache, partial

from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.child import Child, Send
from tokenswap.runtime.kernel_cache import cache_folder
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

# Each calls its folder's kernels once. They compile side by side, in about the same time.
_EXERCISES = ("tokenswap.heuristics.exercise", "tokenswap.search.exercise")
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
        limits.in_parallel(*(partial(_compile_in_child, name, limits) for name in _EXERCISES))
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
    for module in _EXERCISES:
        _exercise(module)


def _compile_in_child(module: str, limits: Limits) -> None:
    with Child() as child:
        list(child.call(_exercise, module, limits))


def _exercise(module: str, _send: Send[None] = print) -> None:
    def poor_run() -> Run:
        star = Puzzle(((0, 1), (0, 2), (0, 3)), (0, 2, 1, 3), (0, 1, 2, 3), (1, 1, 1, 1))
        run = Run(star, Limits(workers=1))
        run.offer([(0, 1), (0, 2), (0, 1), (0, 3), (0, 3)])
        return run

    importlib.import_module(module).call_kernels(poor_run)

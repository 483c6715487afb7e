"""Compile the kernels once, in child processes, so that limits and Ctrl-C still work."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from tokenswap.checker.jit_cache import cache_folder
from tokenswap.runtime.child import Child, Send
from tokenswap.runtime.limits import Limits

# Functions that call some kernels once, on a tiny puzzle. Each compiles in a process of its own.
Kernels = tuple[Callable[[], None], ...]
_ready: set[Callable[[], None]] = set()


def is_in_use(kernels: Kernels) -> bool:
    """Whether this process has used them, and so has paid for importing Numba."""
    return _ready.issuperset(kernels)


def is_compiled(kernels: Kernels) -> bool:
    return not _missing(kernels)


def _missing(kernels: Kernels) -> list[Callable[[], None]]:
    folder = None if is_in_use(kernels) else cache_folder()
    return [
        own for own in kernels if own not in _ready and not (folder and _mark(folder, own).exists())
    ]


def _mark(folder: Path, call: Callable[[], None]) -> Path:
    """An empty file, which says that the call's kernels are in the folder."""
    return folder / f"{call.__module__}.{call.__name__}"


def ensure_compiled(limits: Limits, announce: Callable[[str], None], kernels: Kernels) -> bool:
    """Compile what is missing. Returns False if a limit came first; what is done is kept."""
    if (missing := _missing(kernels)) and (folder := cache_folder()) is not None:
        announce("compiling the search kernels; this happens once, and takes 10 to 40 s")
        tasks = (partial(_compile_in_child, call, folder, limits) for call in missing)
        causes = [cause for own in limits.in_parallel(*tasks) for cause in own]
        if limits.stopped:
            return False
        if causes:
            announce(f"the kernels were not kept in {folder}, so each run compiles: {causes[0]}")
    elif missing and not _ready:
        announce(
            "no cache folder can be written, so every run compiles the kernels, which no "
            "limit interrupts; set NUMBA_CACHE_DIR to a writable folder"
        )
    _ready.update(kernels)
    return not limits.expired()


@cache
def load_kernels(kernels: Kernels, announce: Callable[[str], None] = lambda _: None) -> None:
    """Bring the kernels into this process, for workers and for timing."""
    ensure_compiled(Limits(), announce, kernels)
    for call in kernels:
        call()


def _compile_in_child(call: Callable[[], None], folder: Path, limits: Limits) -> list[str]:
    """Returns why kernels were not kept, if some were not."""
    with Child() as child:
        causes = list(child.call(_compile, call, limits))
    if not limits.stopped and not causes:
        with contextlib.suppress(OSError):
            _mark(folder, call).touch()
    return causes


def _compile(call: Callable[[], None], send: Send[str]) -> None:
    from tokenswap.checker.jit import unsaved

    call()
    for cause in unsaved[:1]:
        send(cause)

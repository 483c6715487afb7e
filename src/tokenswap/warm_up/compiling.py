"""Compile the kernels once, in child processes, so that limits and Ctrl-C still work."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from tokenswap.kernels.cache import cache_folder
from tokenswap.processes.child import Child, Send
from tokenswap.runtime.limits import Limits

Group = tuple[str, ...]  # keys of `calls.CALLS`, which compile side by side
ROUTING: Group = ("routing", "shifting")
TRADING: Group = ("trading", *ROUTING)
SEARCH: Group = ("tables", "searches", *TRADING)
LAYERING: Group = ("layering", *ROUTING)
SOLVERS: Group = (*SEARCH, "layering")
TRACING: Group = ("tracing", *SEARCH)
EVERYTHING: Group = (*SOLVERS, "checker")
_ready: set[str] = set()


def is_in_use(group: Group) -> bool:
    """By this process, which has then paid for importing Numba."""
    return _ready.issuperset(group)


def is_compiled(group: Group = SEARCH) -> bool:
    return not _missing(group)


def _missing(group: Group) -> list[str]:
    folder = None if is_in_use(group) else cache_folder()
    return [m for m in group if m not in _ready and not (folder and (folder / m).exists())]


def ensure_compiled(limits: Limits, announce: Callable[[str], None], group: Group = SEARCH) -> bool:
    """False if a limit came first. What was compiled until then is kept."""
    if (missing := _missing(group)) and (folder := cache_folder()) is not None:
        announce("compiling the search kernels; this happens once, and takes 10 to 40 s")
        tasks = (partial(_compile_in_child, name, folder, limits) for name in missing)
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
    _ready.update(group)
    return not limits.expired()


@cache
def load_kernels(announce: Callable[[str], None] = lambda _: None, group: Group = SOLVERS) -> None:
    """Bring the kernels into this process, for workers and for timing."""
    ensure_compiled(Limits(), announce, group)
    for name in group:
        _call(name)


def _compile_in_child(name: str, folder: Path, limits: Limits) -> list[str]:
    """Returns why kernels were not kept, if some were not."""
    with Child() as child:
        causes = list(child.call(_call, name, limits))
    if not limits.stopped and not causes:
        with contextlib.suppress(OSError):
            (folder / name).touch()
    return causes


def _call(name: str, send: Send[str] = lambda _: None) -> None:
    from tokenswap.kernels.jit import unsaved
    from tokenswap.warm_up.calls import CALLS

    CALLS[name]()
    for cause in unsaved[:1]:
        send(cause)

"""A solve's progress in a notebook: one line that is rewritten, and in the end cleared."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from tokenswap.problem.result import Progress

_PAUSE_SECONDS = 0.3  # before the line first shows, and between its changes
Listener = Callable[[Progress], None]


@contextlib.contextmanager
def listening(given: Listener | None) -> Iterator[Listener | None]:
    """The caller's listener if there is one, and otherwise the notebook's line."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if given is not None or not hasattr(shell, "kernel"):
        yield given
        return
    from IPython.display import display

    handle: Any = None
    shown = time.monotonic()

    def show(now: Progress) -> None:
        nonlocal handle, shown
        if now.message or time.monotonic() > shown + _PAUSE_SECONDS:
            text = f"{now.seconds:.1f} s  cost {now.cost}  bound {now.lower_bound}"
            line, shown = {"text/plain": f"{text}  {now.message or ''}".strip()}, time.monotonic()
            if handle is None:
                handle = display(line, raw=True, display_id=True)
            else:
                handle.update(line, raw=True)

    try:
        yield show
    finally:
        if handle is not None:
            handle.update({"text/plain": ""}, raw=True)

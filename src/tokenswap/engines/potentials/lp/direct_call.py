"""Calling a kernel many times with arguments of the same types."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


def checked_once(kernel: Any) -> Callable[..., None]:
    """Numba looks at the types on the first call only, so the caller must not change them.

    On named tuples of some thirty arrays, that look takes as long as a small LP's iteration.
    """
    entry = None

    def call(*arguments: object) -> None:
        nonlocal entry
        (entry or kernel)(*arguments)
        if entry is None:
            versions = list(getattr(kernel, "overloads", {}).values())
            entry = getattr(versions[0], "entry_point", kernel) if len(versions) == 1 else kernel

    return call

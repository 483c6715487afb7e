"""The one way kernels are compiled."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numba

from tokenswap.kernels.cache import cache_folder

# Kernels allocate nothing: their callers do, within the memory limit. That lets us turn off
# Numba's reference counting, which otherwise dominates calls between them.
_OPTIONS: dict[str, Any] = {
    "fastmath": True,
    "error_model": "numpy",
    "_nrt": False,
    "forceinline": True,
}
_borrowing_config = threading.Lock()
unsaved: list[str] = []  # why, for each kernel that the cache did not take


def helper(function: Callable[..., Any]) -> Any:
    """For kernels alone to call. It has no entry from Python, which would take long to compile."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Cached on disk, and free of the GIL so that threads share the cores."""
    folder, config = cache_folder(), vars(numba.config)
    with _borrowing_config:  # Numba reads its folder here, and the user's own code keeps theirs
        usual, config["CACHE_DIR"] = config["CACHE_DIR"], str(folder or "")
        try:
            compiled = numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
        finally:
            config["CACHE_DIR"] = usual
    if cache := getattr(compiled, "_cache", None):
        cache.save_overload = partial(_save, cache.save_overload)
    return compiled


def _save(save: Callable[..., None], *compiled: object) -> None:
    """Numba would fail the call that it has just compiled, if the disk is full."""
    try:
        save(*compiled)
    except OSError as error:
        unsaved.append(error.strerror or str(error))

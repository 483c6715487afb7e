"""The one way that kernels, our hot loops, are compiled. Without Numba they stay plain Python."""

from __future__ import annotations

import contextlib
import importlib
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from tokenswap.checker.jit_cache import cache_folder

numba: Any
try:
    import numba
except ImportError:  # pragma: no cover (the tests leave it out in a child process)
    numba = None

OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "forceinline": True}
# Kernels allocate nothing: their callers do, within the memory limit. That lets us turn off
# Numba's reference counting, which otherwise dominates calls between them. The option is private.
with contextlib.suppress(ImportError, AttributeError):
    _known = dir(importlib.import_module("numba.core.cpu").CPUTargetOptions)
    OPTIONS |= dict.fromkeys({"_nrt"} & set(_known), False)
_borrowing_config = threading.Lock()
unsaved: list[str] = []  # why, for each kernel that the cache did not take


def helper(function: Callable[..., Any]) -> Any:
    """For kernels alone to call. It has no entry from Python, which would take long to compile."""
    options: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(**options)(function) if numba else function


def kernel(function: Callable[..., Any]) -> Any:
    """Cached on disk, and free of the GIL so that threads share the cores."""
    if numba is None:
        return function
    folder, config = cache_folder(), vars(numba.config)
    with _borrowing_config:  # Numba reads its folder here, and the user's own code keeps theirs
        usual, config["CACHE_DIR"] = config["CACHE_DIR"], str(folder or "")
        try:
            compiled = numba.njit(cache=folder is not None, nogil=True, **OPTIONS)(function)
        finally:
            config["CACHE_DIR"] = usual
    cache: Any = getattr(compiled, "_cache", None)  # private too
    if hasattr(cache, "save_overload"):
        cache.save_overload = partial(_save, cache.save_overload)
    if hasattr(cache, "_load_overload"):
        cache.load_overload = partial(_load, cache._load_overload)
    return compiled


def for_kernel(array: Any) -> Any:
    """Plain Python indexes a memoryview several times as fast as an array."""
    return array if numba or not array.size else memoryview(array)


def _save(save: Callable[..., None], *compiled: object) -> None:
    """Numba would fail the call that it has just compiled, if the disk is full."""
    try:
        save(*compiled)
    except OSError as error:
        unsaved.append(error.strerror or str(error))


def _load(load: Callable[..., Any], signature: object, context: object) -> Any:
    """Numba would first import all that it compiles with, and SciPy, which takes half a second.

    Kernels call nothing from there but its runtime. None means that it has to compile.
    """
    importlib.import_module("numba.core.runtime").rtsys.initialize(context)
    compiled = None
    with contextlib.suppress(OSError):
        compiled = load(signature, context)
    return compiled

"""The one way kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(function: Callable[..., Any]) -> Any:
    """Cached on disk, and free of the GIL so that threads share the cores.

    Kernels allocate nothing: their callers do, within the memory limit. That lets us turn
    off Numba's reference counting, which otherwise dominates calls between kernels.
    """
    options: dict[str, Any] = {
        "fastmath": True,
        "error_model": "numpy",
        "_nrt": False,
        "forceinline": True,
    }
    return njit(cache=True, nogil=True, **options)(function)

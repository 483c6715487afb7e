"""The one way kernels are compiled."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import numba

from tokenswap.runtime.kernel_cache import cache_folder

_borrowing_config = threading.Lock()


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
    folder, config = cache_folder(), vars(numba.config)
    with _borrowing_config:  # Numba reads its folder here, and the user's own code keeps theirs
        usual, config["CACHE_DIR"] = config["CACHE_DIR"], str(folder or "")
        try:
            return numba.njit(cache=folder is not None, nogil=True, **options)(function)
        finally:
            config["CACHE_DIR"] = usual

"""One call of the kernel of `layering`, for the warm-up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tokenswap.heuristics.layering import Layering
from tokenswap.runtime.run import Run


def call_kernels(poor_run: Callable[[], Run]) -> None:
    Layering(poor_run()).economise(np.random.default_rng(0), lambda: False, 1)

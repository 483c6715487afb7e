"""One call of each kernel of the proof checker, for `tokenswap compile`."""

from __future__ import annotations

import numpy as np

from tokenswap.problem.puzzle import Puzzle
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.verifying import check_component


def call_kernels() -> None:
    require_refutation(1, [[1], [-1]], "0")
    edges = ((0, 1), (0, 2), (0, 3))
    no_shares = np.zeros((4, 6, 4), int).tolist()
    entry = {"kind": "branch", "scale": 1, "alpha": no_shares, "beta": no_shares}
    check_component(Puzzle(edges, (0, 2, 3, 1), (0, 1, 2, 3), (1,) * 4), entry, 6)
    line = tuple((v, v + 1) for v in range(7))
    check_component(
        Puzzle(line, (*range(7, -1, -1),), (*range(8),), (1,) * 8), {"kind": "table"}, 30
    )

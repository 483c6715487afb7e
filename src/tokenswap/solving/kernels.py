"""All the kernels, for `tokenswap compile` and for processes that will solve many instances."""

from __future__ import annotations

from dataclasses import replace

from tokenswap.engines.common.first_schedule import TINY_STAR
from tokenswap.engines.depth.warm_up import DEPTH_KERNELS
from tokenswap.engines.exhaustive.stages import DIJKSTRA_KERNELS
from tokenswap.engines.few_tokens.stages import FEW_TOKENS_KERNELS
from tokenswap.engines.heavy_tokens.stages import SKELETON_KERNELS
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.compiling import Kernels


def _checker() -> None:
    from tokenswap.checker.context import Context
    from tokenswap.checker.kinds import check_entry
    from tokenswap.checker.rup import follow_log

    follow_log(1, [1, 0, -1, 0], "0", Context())
    no_shares = [[[0] * 4] * 6] * 4
    partition = {"scale": 1, "alpha": no_shares, "beta": no_shares}
    entry = {"kind": "cubes", "splits": [0, -1, -1], "partitions": [partition]}
    check_entry(replace(TINY_STAR, start=(0, 2, 3, 1)), entry, 6)
    line, tokens = tuple((v, v + 1) for v in range(7)), tuple(range(8))
    check_entry(Puzzle(line, tokens[::-1], tokens, (1,) * 8), {"kind": "table"}, 30)


SOLVER_KERNELS: Kernels = tuple(
    dict.fromkeys([*SKELETON_KERNELS, *FEW_TOKENS_KERNELS, *DIJKSTRA_KERNELS, *DEPTH_KERNELS])
)
ALL_KERNELS: Kernels = (*SOLVER_KERNELS, _checker)

"""`read_runs`: a benchmark's log as a table."""

from __future__ import annotations

import os
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from tokenswap.bench.runner import latest_runs
from tokenswap.problem.errors import InputError

if TYPE_CHECKING:
    import pandas


def read_runs(path: str | os.PathLike[str]) -> pandas.DataFrame:
    """A row for each run in the output folder of `bench`, or in its `runs.jsonl`.

    A run that was repeated counts as it last went. Decimals become floats.
    """
    import pandas

    log = Path(path, "runs.jsonl") if Path(path).is_dir() else Path(path)
    if not log.is_file():
        raise InputError(f"{log}: there is no such file; give the output folder of `bench`")
    return pandas.DataFrame(
        {key: float(own) if isinstance(own, Decimal) else own for key, own in run.items()}
        for run in latest_runs(log)
    )

"""Cactus and scaling plots of a benchmark."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tokenswap.bench.report import grouped, is_proved
from tokenswap.bench.runner import Record

_QUICKEST = 1e-4  # a log axis has no zero


def _seconds(record: Record) -> float:
    return max(float(record["seconds"]), _QUICKEST)


def _cactus(axes: Any, runs: list[Record], **style: Any) -> Any:
    times = sorted(_seconds(run) for run in runs if is_proved(run))
    axes.set(xlabel="instances proved optimal", ylabel="seconds")
    return axes.plot(range(1, len(times) + 1), times, **style)[0]


def _scaling(axes: Any, runs: list[Record], **style: Any) -> Any:
    """A dot for each run, and a line through the medians. Unproved runs sit on the limit."""
    limit = max(float(runs[0]["time_limit"]), _QUICKEST)
    times = {
        size: [_seconds(run) if is_proved(run) else limit for run in group]
        for size, group in sorted(grouped(runs, "vertices").items())
    }
    line = axes.plot(list(times), list(map(statistics.median, times.values())), **style)[0]
    for size, group in times.items():
        axes.plot([size] * len(group), group, ".", color=line.get_color(), alpha=0.35)
    axes.axhline(limit, color="grey", linestyle=":")
    axes.set(xlabel="vertices", ylabel="seconds to a proof (dotted: limit, unproved)")
    return line


def write_plots(records: Sequence[Record], folder: Path) -> None:
    solvers = grouped(records, "solver")
    for name, draw in (("cactus", _cactus), ("scaling", _scaling)):
        with matplotlib.rc_context(
            {"text.parse_math": False, "axes.formatter.use_mathtext": False}
        ):
            figure = Figure(figsize=(7, 4.2), layout="constrained")
            axes = figure.subplots()
            pairs = zip(solvers.values(), itertools.cycle("os^Dv<>P"), strict=False)
            lines = [draw(axes, runs, marker=marker, markersize=4) for runs, marker in pairs]
            axes.set_ylim(min(map(_seconds, records)) / 2, 2 * max(map(_seconds, records)))
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.grid(alpha=0.3)
            axes.legend(lines, [f" {solver}" for solver in solvers])
            figure.savefig(folder / f"{name}.png", dpi=110)

"""Plots of a benchmark: proofs against time and size, and the schedules' quality."""

from __future__ import annotations

import io
import itertools
import statistics
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tokenswap.bench.report import best_costs, grouped, is_proved
from tokenswap.bench.runner import Record
from tokenswap.problem.files import write_file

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


def _quality(axes: Any, runs: list[Record], best: dict[str, Any], **style: Any) -> Any:
    """A dot for each schedule, and a line through the means."""
    above = {
        size: [100 * float(r["cost"] / best[r["digest"]] - 1) if r["cost"] else 0 for r in group]
        for size, group in sorted(
            grouped([r for r in runs if r["cost"] is not None], "vertices").items()
        )
    }
    line = axes.plot(list(above), list(map(statistics.fmean, above.values())), **style)[0]
    for size, group in above.items():
        axes.plot([size] * len(group), group, ".", color=line.get_color(), alpha=0.35)
    axes.set(xlabel="vertices", ylabel="% above the best schedule that any solver found")
    return line


def write_plots(records: Sequence[Record], folder: Path) -> None:
    solvers = grouped(records, "solver")
    plots: dict[str, Callable[..., Any]] = {"cactus": _cactus, "scaling": _scaling}
    for name, draw in (plots | {"quality": partial(_quality, best=best_costs(records))}).items():
        with matplotlib.rc_context(
            {"text.parse_math": False, "axes.formatter.use_mathtext": False}
        ):
            figure = Figure(figsize=(7, 4.2), layout="constrained")
            axes = figure.subplots()
            pairs = zip(solvers.values(), itertools.cycle("os^Dv<>P"), strict=False)
            lines = [draw(axes, runs, marker=marker, markersize=4) for runs, marker in pairs]
            labels = [f" {solver}" for solver in solvers]
            if name != "quality":
                axes.set_ylim(min(map(_seconds, records)) / 2, 2 * max(map(_seconds, records)))
                axes.set_yscale("log")
                axes.yaxis.set_major_formatter("{x:g}")
                axes.yaxis.set_minor_formatter("")
                has_proofs = (any(map(is_proved, runs)) for runs in solvers.values())
                labels = [
                    text + " (no proofs; see the quality plot)" * (not has)
                    for text, has in zip(labels, has_proofs, strict=True)
                ]
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axes.grid(alpha=0.3)
            axes.legend(lines, labels)
            for kind in ("png", "pdf", "svg"):
                figure.savefig(picture := io.BytesIO(), format=kind, dpi=110)
                write_file(folder / f"{name}.{kind}", picture.getvalue())

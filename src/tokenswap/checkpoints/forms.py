"""The form of what a checkpoint holds. Kernels check no index, so all are checked here."""

from __future__ import annotations

import json
import math
from typing import Any

from tokenswap.models.windows.books import Books
from tokenswap.models.windows.tally import Tally, Window
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import State

_LARGEST_FLOAT, _LARGEST_SHARE = 1e12, 1 << 45


def require(condition: object) -> None:
    if not condition:
        raise ValueError


def _array(value: Any, kinds: str, *shape: int | None, within: Any = None) -> None:
    """`None` in the shape is any length. `within` has the least value and one past the largest."""
    require(value.dtype.kind in kinds and value.ndim == len(shape))
    require(all(wanted in (None, found) for wanted, found in zip(shape, value.shape, strict=True)))
    largest = _LARGEST_FLOAT if kinds == "f" else _LARGEST_SHARE
    low, high = within or (-largest, largest)
    require(((value >= low) & (value < high)).all())


def _whole(*values: object) -> None:
    require(all(type(value) is int and 0 <= value < 1 << 62 for value in values))


def require_evidence(evidence: State) -> None:
    """Enough to write it into a proof. Whether it holds is for `verify` to say."""
    require(isinstance(evidence["kind"], str))
    for value in evidence.values():
        require(hasattr(value, "dtype") or json.dumps(value, allow_nan=False))
    require(all(isinstance(skeleton, dict) for skeleton in evidence.get("skeletons", [])))


def require_kept(puzzle: Puzzle, kept: State) -> None:
    for name, state in kept.items():
        require(isinstance(state, dict))
        if state and (check := _CHECKS.get(name)):
            check(puzzle, state)


def _lp(puzzle: Puzzle, state: State) -> None:
    colours, arcs, width = puzzle.colours, len(puzzle.arcs), state["phi"].shape[-1]
    pairs = math.comb(colours, 2) + sum(count > 1 for count in puzzle.counts)
    require(puzzle.size <= width and 1e-6 < state["balance"] < 1e6)
    _whole(state["iterations"])
    for name, shape in {
        "passing": (pairs, 2, arcs, width), "moving": (colours, arcs), "swapping": (pairs, arcs),
        "alpha": (colours, colours, arcs), "beta": (colours, arcs, width), "toll": (colours, arcs),
        "phi": (pairs, width, width),
    }.items():  # fmt: skip
        _array(state[name], "f", *shape)
    if "closed" in state:
        split, phi, passing = state["closed"]
        _array(split, "i", None, within=(0, pairs))
        require(len(set(split.tolist())) == len(split) and (puzzle.is_plain or not len(split)))
        _array(phi, "f", len(split), width, width)
        _array(passing, "f", len(split), 2, arcs, width)
    if state.get("cuts", []) != []:
        triples, weights, ties = state["cuts"]
        _array(ties, "f", 2, ties.shape[2], None)
        _array(triples, "i", None, 3, within=(0, ties.shape[2]))
        _array(weights, "f", len(triples))


def _training(puzzle: Puzzle, state: State) -> None:
    _lp(puzzle, state["lp"])
    _whole(state["turns"])
    require(state["turns"] < 10**6 and type(state["draws"]) is type(state["closed"]) is list)
    for draw in state["draws"]:
        _array(draw, "u", None, puzzle.size)
        (ordered := draw.copy()).sort(axis=1)
        require(len(draw) and (ordered == sorted(puzzle.start)).all())
    require(len(state["closed"]) in (0, len(state["draws"])))
    for closed, draw in zip(state["closed"], state["draws"], strict=False):
        if closed.ndim == 2:
            _array(closed, "u", len(draw), (math.comb(puzzle.size, 2) + 7) // 8)
        else:
            _array(closed, "f", puzzle.size**2)


def _attempt(puzzle: Puzzle, state: State) -> None:
    size, arcs, shares = puzzle.size, len(puzzle.arcs), state["shares"]
    _whole(state["budget"], state["nodes"], shares["scale"])
    require(puzzle.is_plain and 0 < shares["scale"] < 1 << 30 and state["expected"] >= 0)
    require(state["budget"] < 1 << 30 and type(shares["backwards"]) is bool)
    for name in ("alpha", "beta"):
        _array(shares[name], "i", size, arcs, size)
    if (cuts := shares.get("cuts")) is not None:
        require(puzzle.is_tree)
        _array(cuts, "i", None, 7, within=(0, _LARGEST_SHARE))
        require((cuts[:, 0:6:2] < size).all() and (cuts[:, 1:6:2] < arcs).all())
    require(type(state["parts"]) is list)
    for part in state["parts"]:
        _array(part, "i", None, 3, within=(0, max(2, len(puzzle.edges))))
        require(len(part) <= math.comb(size, 2) and (part[:, 1:] < 2).all())


def _skeletons(puzzle: Puzzle, state: State) -> None:
    _whole(state["threshold"], state["budget"])
    require(isinstance(state["log"], str | None) and type(state["cases"]) is list)
    for case in state["cases"]:
        _whole(case["bound"], *(vertex for step in case["entry"]["steps"] for vertex in step))
        require(set(map(tuple, case["entry"]["steps"])) <= set(puzzle.arcs))
        require(json.dumps(case["entry"], allow_nan=False))


def _windows(puzzle: Puzzle, state: State) -> None:
    _whole(state["passes"])
    require(type(state["windows"]) is list and json.dumps(state, allow_nan=False))
    tally = Tally(puzzle, Books.first(puzzle))
    for window in state["windows"]:
        _whole(*window["vertices"], *(number for step in window["steps"] for number in step[1:]))
        require(isinstance(window["log"], str | None))
        tally = tally.after(Window.of(window))


_CHECKS = {
    "first lp": _lp, "training 0": _training, "training 1": _training, "attempt": _attempt,
    "skeletons": _skeletons, "windows": _windows,
}  # fmt: skip

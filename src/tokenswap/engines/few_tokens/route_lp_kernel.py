"""Reflected Halpern PDHG (Lu and Yang, 2024), for min cx with Ax ≥ b, x ≥ 0."""

from __future__ import annotations

from typing import Any, NamedTuple

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array

_STEP_SIZE = 0.99  # of the largest that is known to converge
_LEAST_SCALE, _SCALE_POWER = 0.01, 0.75


class LpSide(NamedTuple):
    """The primal or the dual. Each number has a line of the matrix, in compressed form."""

    first: Array
    others: Array
    coefficients: Array
    constants: Array  # a number's slope is this plus its line
    lowest: Array
    solution: Array
    step_sizes: Array
    now: Array
    anchor: Array
    reflected: Array


@helper
def _precondition(primal: LpSide, dual: LpSide, weight: float) -> None:
    """The step sizes of Pock and Chambolle, with each variable scaled by its present size.

    Most variables stay at 0, and would otherwise slow down the duals of their rows fourfold.
    """
    scales = primal.reflected
    for at in range(len(scales)):
        scales[at] = _LEAST_SCALE + min(primal.solution[at], 1.0) ** _SCALE_POWER
        entries = max(1, primal.first[at + 1] - primal.first[at])
        primal.step_sizes[at] = _STEP_SIZE / weight * scales[at] / entries
    for at in range(len(dual.now)):
        total = 0.0
        for entry in range(dual.first[at], dual.first[at + 1]):
            total += dual.coefficients[entry] ** 2 * scales[dual.others[entry]]
        dual.step_sizes[at] = _STEP_SIZE * weight / max(total, _LEAST_SCALE)


@helper
def _restart(side: LpSide) -> None:
    for at in range(len(side.now)):
        side.now[at] = side.anchor[at] = side.solution[at]


@helper
def _step(side: LpSide, other: Any, pull: float) -> None:
    """A step of PDHG, reflected, and then pulled back towards the anchor."""
    for at in range(len(side.now)):
        slope = side.constants[at]
        for entry in range(side.first[at], side.first[at + 1]):
            slope += side.coefficients[entry] * other[side.others[entry]]
        stepped = max(side.lowest[at], side.now[at] + side.step_sizes[at] * slope)
        reflected = 2 * stepped - side.now[at]
        side.solution[at], side.reflected[at] = stepped, reflected
        side.now[at] = reflected + pull * (side.anchor[at] - reflected)


@kernel
def iterate(primal: LpSide, dual: LpSide, weight: float, done: int, iterations: int) -> None:
    """`done` counts the iterations since the last restart. At 0 it restarts.

    A greater `weight` lengthens the dual's steps, and shortens the primal's.
    """
    if not done:
        _precondition(primal, dual, weight)
        _restart(primal)
        _restart(dual)
    for at in range(done, done + iterations):
        _step(primal, dual.now, 1 / (at + 2))
        _step(dual, primal.reflected, 1 / (at + 2))

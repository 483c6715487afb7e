"""Run a SAT or MILP program on our exported model, for falling budgets."""

from __future__ import annotations

import shlex
import subprocess
import tempfile
import time
from fractions import Fraction
from pathlib import Path
from typing import Any

from tokenswap.engines.sat.decoding import SolverOutput, answer_in, decoded
from tokenswap.engines.sat.export import DEPTH, export
from tokenswap.engines.sat.formulations.table import chosen_formulation
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.replay import CheckFailed
from tokenswap.solving import solve


class OutOfTime(InputError):
    """Before the first solution."""


def format_in(line: str) -> str:
    named = [name for name in ("cnf", "wcnf", "lp", "mps") if f"{{{name}}}" in line]
    if len(named) != 1:
        raise InputError("exported: the command needs one of {cnf}, {wcnf}, {lp} and {mps}")
    return named[0]


def by_exported_model(line: str, model: str, seconds: float, instance: Instance) -> dict[str, Any]:
    """The first budget is that of our first schedule. Every schedule is the program's."""
    end, parts, kind = time.monotonic() + seconds, parts_of(instance), format_in(line)
    if not (is_depth := model == DEPTH):
        chosen_formulation(parts.puzzle, "milp", model)
    first = solve(instance, work_limit=0, objective=DEPTH if is_depth else "cost")
    budget, best = Fraction(first.cost), None
    while budget >= 0:
        answer = _run(line, kind, export(instance, kind, budget, model), end)
        if answer.true is None:
            if best is None and time.monotonic() >= end:
                raise OutOfTime
            if best is None:
                raise RuntimeError("it gave no solution, though the model has one")
            return best | ({"status": "optimal"} if answer.says_none else {})
        try:
            best = decoded(instance, budget, model, answer.true)
        except CheckFailed as failure:
            raise RuntimeError(f"its answer is wrong: {failure}") from None
        if answer.says_optimal and kind != "cnf" and not is_depth:
            break
        budget = min(budget, Fraction(best["cost"])) - (1 if is_depth else parts.unit)
    return (best or {}) | {"status": "optimal"}


def _run(line: str, kind: str, text: str, end: float) -> SolverOutput:
    """It writes to the file that {solution} stands for, or else to standard output."""
    with tempfile.TemporaryDirectory() as folder:
        model, solution = Path(folder, f"model.{kind}"), Path(folder, "model.sol")
        model.write_text(text)
        words = (word.replace(f"{{{kind}}}", str(model)) for word in shlex.split(line))
        try:
            done = subprocess.run(
                [word.replace("{solution}", str(solution)) for word in words],
                stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
                timeout=max(0, end - time.monotonic()), check=False,
            )  # fmt: skip
        except subprocess.TimeoutExpired:
            return answer_in("")
        return answer_in(solution.read_text(errors="replace") if solution.exists() else done.stdout)

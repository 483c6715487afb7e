"""Another solver's solution of an exported model, as a schedule."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, NamedTuple

from tokenswap.checker.encodings.model import IsTrue, Model
from tokenswap.checker.verifying import verify
from tokenswap.engines.sat.export import DEPTH, exported_model
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, json_name
from tokenswap.problem.replay import CheckFailed

DECODED = ("layered", "local-clock", "counted", DEPTH)
_NUMBER = r"([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)"
# A name and its value, as Gurobi, HiGHS, SCIP, CBC and GLPK write them, or as CPLEX does.
_NAMED = re.compile(rf'\bx(\d{{1,9}})(?:[ \t]+(?:\*[ \t]+)?|"[^<>]*?\bvalue="){_NUMBER}')
_LITERALS = re.compile(r"(?m)^v[ \t]+([-\d \t]+?)\r?$")
_BARE_LITERALS = re.compile(r"\s*(?:SAT\w*)?((?:\s*-?\d{1,9}(?!\d))+)\s*")
_STATUS = r"(?im)^(?:s |\W*(?:model |solution |solution)?status\W*|)(?:integer |problem is )?"
_NONE = re.compile(_STATUS + r"(?:unsat|infeasible|empty)")
_OPTIMAL = re.compile(_STATUS + r"optim(?:al|um)\b")


class SolverOutput(NamedTuple):
    """What the solver wrote. Only the `true` variables can be checked."""

    true: set[int] | None
    says_none: bool
    says_optimal: bool


def answer_in(text: str) -> SolverOutput:
    says_none = bool(_NONE.search(text))
    return SolverOutput(
        None if says_none else _true_in(text), says_none, bool(_OPTIMAL.search(text))
    )


def _true_in(text: str) -> set[int] | None:
    bare = _BARE_LITERALS.fullmatch(text)
    words = (bare[1] if bare else " ".join(_LITERALS.findall(text))).split()
    if len(words) == 1 and re.fullmatch("[01]+", words[0]):  # MaxSAT's newer form
        return {variable for variable, bit in enumerate(words[0], 1) if bit == "1"}
    if words:
        return {int(word) for word in words if re.fullmatch(r"\d{1,9}", word)}
    values = dict(reversed(_NAMED.findall(text)))  # duals may follow the values
    return {int(name) for name, value in values.items() if float(value) > 0.5} if values else None


def settings_in(text: str, place: str) -> tuple[Fraction, str]:
    """The budget and the formulation of an exported file."""
    found = re.search(
        r"(?m)^[c\\*] model = (\S+)\r?\n[c\\*] budget = (-?\d{1,60}\.?\d{0,60})", text
    )
    if found is None:
        raise InputError(f"{place}: expected a model that `export` of this release wrote")
    if found[1] not in DECODED:
        raise InputError(f"{place}: a solution of that model is only a bound, and has no swaps")
    return Fraction(found[2]), found[1]


def decoded(
    instance: Instance, budget: int | Fraction, formulation: str, true: set[int]
) -> dict[str, Any]:
    """A result, after its replay. It claims no bound."""
    model = exported_model(instance, budget, formulation)

    def is_true(literal: int) -> bool:
        return (abs(literal) in true) == (literal > 0)

    if not _satisfies(model, is_true) or (swaps := model.schedule(is_true)) is None:
        raise CheckFailed("it is no solution of this instance's model")
    names = [json_name(vertex) for vertex in instance.vertices]
    result: dict[str, Any] = {"swaps": [[names[u], names[v]] for u, v in swaps]}
    result |= {"objective": DEPTH} if formulation == DEPTH else {}
    if not (verdict := verify(instance, result)).valid:
        raise CheckFailed(f"its schedule is invalid: {verdict.reason}")
    return {"cost": verdict.cost, **result}


def _satisfies(model: Model, is_true: IsTrue) -> bool:
    def count(literals: list[int]) -> int:
        return sum(map(is_true, literals))

    return (
        all(map(count, model.clauses))
        and all(count(literals) == 1 for literals in model.exactly_one)
        and all(count(literals) <= 1 for literals in model.at_most_one)
    )

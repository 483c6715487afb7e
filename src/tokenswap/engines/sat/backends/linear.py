"""The model as a 0-1 integer program, for `cpsat`, `milp` and the LP and MPS files."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tokenswap.checker.encodings.model import Model, Row, TooLarge


def price_unit(model: Model) -> int:
    return math.gcd(*(price for _, price in model.detours)) or 1


def budget_row(model: Model) -> Row:
    """The detours against the slack, in the largest unit that keeps them integers."""
    unit = price_unit(model)
    return Row([(v, price // unit) for v, price in model.detours], "<=", model.slack // unit)


def logic_rows(model: Model) -> Iterator[Row]:
    for literals in model.exactly_one:
        yield _row(literals, "=")
    for literals in model.at_most_one:
        yield _row(literals, "<=")
    for literals in model.clauses:
        yield _row(literals, ">=")


def _row(literals: list[int], sense: str) -> Row:
    terms = [(abs(literal), 1 if literal > 0 else -1) for literal in literals]
    return Row(terms, sense, 1 - sum(literal < 0 for literal in literals))


def require_modest(size: int, most: int, solver: str) -> None:
    if size > most:
        raise TooLarge(
            f"the weights are too far apart for {solver} to be trusted with them "
            f"({size:,} units against a limit of {most:,})"
        )

"""Numbers in unary, and a few gates, as clauses."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from typing import Any

from tokenswap.checker.encodings.clauses import FALSE, TRUE, Clauses

Count = list[int]  # literal j is true if the number is more than j
SUM = "at least {2} of the literals {0} and {1} are true"


def at_least(count: Count, number: int) -> int:
    return TRUE if number <= 0 else count[number - 1] if number <= len(count) else FALSE


def new_count(cnf: Clauses, most: int, *meaning: Any) -> Count:
    """The meaning's last field is left for the number."""
    count = [cnf.new(*meaning, number) for number in range(1, most + 1)]
    cnf.extend([[less, -more] for less, more in itertools.pairwise(count)])
    return count


def total(cnf: Clauses, counts: Sequence[Count], most: int) -> Count:
    """Their sum by a totalizer. It may not be more than `most`."""
    if len(counts) == 1:
        cnf.add(-at_least(counts[0], most + 1))
        return counts[0][:most]
    a, b = (
        total(cnf, half, most) for half in (counts[: len(counts) // 2], counts[len(counts) // 2 :])
    )
    both = new_count(cnf, min(most, len(a) + len(b)), SUM, a, b)
    for i in range(len(a) + 1):
        for j in range(min(len(b), most + 1 - i) + 1):
            cnf.add(-at_least(a, i), -at_least(b, j), at_least(both, i + j))
            cnf.add(at_least(a, i + 1), at_least(b, j + 1), -at_least(both, i + j + 1))
    return both


def require_total(cnf: Clauses, counts: Sequence[Count], number: int) -> None:
    cnf.add(at_least(total(cnf, counts, number), number))


def exactly_one(cnf: Clauses, name: Hashable, literals: list[int]) -> None:
    cnf.add(*literals)
    for literal in literals:
        if literal != FALSE:
            cnf.join_at_most_one(name, literal)


def any_of(cnf: Clauses, literals: list[int]) -> int:
    literals = [literal for literal in literals if literal != FALSE]
    if len(literals) < 2:
        return literals[0] if literals else FALSE
    result = cnf.new("one of the literals {} is true", literals)
    cnf.add(-result, *literals)
    for literal in literals:
        cnf.add(-literal, result)
    return result

"""An instance's edge costs, and the error rates that they may come from."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.numbers import as_number, exact
from tokenswap.problem.puzzle import Edge

ByEdge = Mapping[Edge, int | Fraction]
GATES_PER_SWAP, COST_SCALE = 3, 100_000
_DIGITS = Context(40)  # decimal logarithms are correctly rounded, and so alike on every machine


def checked_cost(value: object, place: str) -> int | Fraction:
    if (cost := exact(value, place)) <= 0:
        raise InputError(f"{place}: an edge's cost must be positive, not {quoted(value)}")
    return cost


def checked_rate(value: object, place: str) -> int | Fraction:
    if not 0 <= (rate := exact(value, place)) < 1:
        raise InputError(f"{place}: an error rate is from 0 to below 1, not {quoted(value)}")
    return rate


def by_edge(values: Sequence[object], listed: Sequence[Edge], key: str) -> ByEdge:
    """`listed` are the instance's edges as it gives them, with any repeats."""
    if len(values) != len(listed):
        raise InputError(f"{key}: {len(values):,} entries for {len(listed):,} edges")
    checked = checked_cost if key == "edge_costs" else checked_rate
    found: dict[Edge, int | Fraction] = {}
    for at, (edge, value) in enumerate(zip(listed, values, strict=True)):
        if found.setdefault(edge, own := checked(value, f"{key}[{at}]")) != own:
            raise InputError(
                f"{key}[{at}]: edges[{at}] repeats edges[{listed.index(edge)}], "
                f"but with {quoted(value)} and not {as_number(found[edge])}"
            )
    return found


@lru_cache(1 << 12)
def cost_of_rate(rate: int | Fraction) -> int:
    """So that the cheapest schedule is the likeliest to succeed."""
    logarithm = Fraction(_DIGITS.ln(Decimal(as_number(1 - rate))))
    return max(1, round(-GATES_PER_SWAP * COST_SCALE * logarithm))


def chance_of_success(rates: ByEdge, swaps: Iterable[Edge]) -> float:
    """That no gate of these swaps fails."""
    uses = Counter((min(swap), max(swap)) for swap in swaps)
    logarithms = (count * math.log(1 - rates[edge]) for edge, count in uses.items())
    return math.exp(GATES_PER_SWAP * math.fsum(logarithms))

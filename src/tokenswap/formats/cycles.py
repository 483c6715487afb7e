"""Cycle notation: (a b c) sends the token on a to b, b's to c and c's to a."""

from __future__ import annotations

import re

from tokenswap.formats.rows import Name, name_in
from tokenswap.formats.tuples import masked, unmasked
from tokenswap.problem.errors import InputError, quoted

_GROUP = r"\((?:[^()]|\([^()]*\))*\)"  # its vertices may be tuples


def cycles_in(text: str, place: str) -> dict[Name, Name]:
    """Where the token on each vertex that the cycles name must go."""
    text = text.strip()
    if re.fullmatch(r"\[\s*\(.*\)\s*\]", text, re.DOTALL):
        text = text[1:-1].strip()
    elif re.fullmatch(r"\[\s*\[.*\]\s*\]", text, re.DOTALL):  # SymPy's cyclic form
        text = text[1:-1].strip().replace("[", "(").replace("]", ")")
    elif "(" not in text:
        text = f"({text.strip('[]')})"
    if not re.fullmatch(rf"(?:{_GROUP}[\s,*]*)+", text):
        raise InputError(f"{place}: expected cycles such as (0 3 6)(1 5), found {quoted(text)}")
    goes_to: dict[Name, Name] = {}
    for group in re.findall(_GROUP, text):
        words = re.findall(r"[^\s,;]+", masked(group[1:-1]))
        cycle = [name_in(unmasked(word).strip("\"'")) for word in words]
        for vertex, following in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if vertex in goes_to:  # books differ on the order in which cycles are multiplied
                raise InputError(f"{place}: {quoted(vertex)} occurs twice; cycles must be disjoint")
            goes_to[vertex] = following
    return goes_to

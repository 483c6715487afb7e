"""Names such as (0, 1) or q(0, 1), which hold the very commas and spaces that part other names."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable

_SPECIAL = "(){},;|:= \t"
_STAND_INS = "".join(chr(0xFDD0 + at) for at in range(len(_SPECIAL)))  # never in real text
_HIDE, _SHOW = str.maketrans(_SPECIAL, _STAND_INS), str.maketrans(_STAND_INS, _SPECIAL)
_TUPLE = re.compile(r'(?<![^\s,;|=:\[{("])q?\([^()\n]*\)')  # Cirq prints a q before it
_EDGE_DATA = re.compile(r"(?m)^([^{\n]*[ \t,;|])(\{.*\})(?=[ \t]*$)")
_DEEPEST = 4


def masked(text: str) -> str:
    """With tuples, and NetworkX's {edge data}, as single words until they are `unmasked`."""
    if "{" in text:
        text = _EDGE_DATA.sub(lambda match: match[1] + match[2].translate(_HIDE), text)
    for _ in range(_DEEPEST):
        if "(" in text:
            text = _TUPLE.sub(lambda match: match[0].translate(_HIDE), text)
    return text


def unmasked(word: str) -> str:
    return word if word.isascii() else word.translate(_SHOW)


def tuple_spellings(names: Iterable[Hashable]) -> dict[Hashable, Hashable]:
    """Each tuple among the names, and the first that differs from it only in spaces and quotes."""
    first: dict[str, str] = {}
    return {
        name: first.setdefault(re.sub(r"""[\s'"]""", "", name), name)
        for name in names
        if isinstance(name, str) and name.startswith(("(", "q("))
    }

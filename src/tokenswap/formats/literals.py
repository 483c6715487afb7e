"""Lists and dictionaries as JSON, or as Python and NumPy print them. Nothing is executed."""

from __future__ import annotations

import ast
import contextlib
import re
from decimal import Decimal
from functools import partial
from typing import Any

from tokenswap.formats.rows import Name, name_in, uncommented_lines
from tokenswap.formats.tuples import masked
from tokenswap.problem.documents import parse_json
from tokenswap.problem.errors import InputError, quoted

_MOST_PYTHON = 1 << 24  # characters; Python's parser needs about 300 bytes for each
_WRAPPED = re.compile(r"(?:[\w.]+ *= *)?(?:[\w.]+\((.*)\)|[\w.]*(.*?));?", re.DOTALL)
_MISSING_COMMA = re.compile(r"(?<=[\d.\])])\s+(?=[-\d\[(])")
_JSON_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"')
_CIRQ_QUBIT = re.compile(r"""(?<![\w.'"])(?:q|(?:cirq\.)?(?:Grid|Line)Qubit)\(([-\d, ]+)\)""")
_ONE_WORD = re.compile(r"[^\s,;|]+")


def parse_literal(text: str, place: str, most_python: int) -> Any:
    """None if the text is no list or dictionary, and does not begin like one."""
    python = partial(_from_python, min(most_python, _MOST_PYTHON))
    body = (text := "\n".join(uncommented_lines(text))).strip()
    if _JSON_STRING.fullmatch(body):  # as when JSON is saved as JSON once more
        if not (inner := parse_json(body, place).strip()).startswith(("[", "{")):
            raise InputError(f"{place}: this is a JSON string, with no graph in it")
        return parse_json(inner, place)
    if body.startswith(("[", "{")):
        try:
            return parse_json(text, place)
        except InputError:
            if (value := python(_CIRQ_QUBIT.sub(r"'q(\1)'", body))) is None:
                raise
            return value
    if body.startswith("("):
        lines = [line.strip() for line in body.split("\n") if line.strip()]
        has_one_a_line = all(_ONE_WORD.fullmatch(masked(line)) for line in lines)
        # Otherwise several lines are a table of vertices that are named by tuples.
        value = python(f"[{', '.join(lines) if has_one_a_line else body}]", not lines[1:])
        is_wrapped = value and len(value) == 1 and isinstance(value[0], tuple) and value[0]
        return value[0] if is_wrapped and isinstance(value[0][0], tuple | list) else value
    if re.match(r"[\w.]+(?: *= *[\w.]*)?[\[{(]", body) and (match := _WRAPPED.fullmatch(body)):
        return python(match[1] or match[2])  # edges = [...], or CouplingMap([...])
    return None


def _from_python(most: int, text: str, adds_commas: bool = True) -> Any:
    if len(text) > most:
        return None
    has_strings = "'" in text or '"' in text
    for attempt in [text, _MISSING_COMMA.sub(", ", text)][: 1 + (adds_commas and not has_strings)]:
        with contextlib.suppress(SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
            tree = ast.parse(attempt, mode="eval")
            value = ast.literal_eval(tree)
            repeats_a_key = any(
                len(set(map(ast.literal_eval, node.keys))) < len(node.keys)  # type: ignore[arg-type]
                for node in ast.walk(tree)
                if isinstance(node, ast.Dict)
            )
            if isinstance(value, list | tuple | set | dict) and not repeats_a_key:
                return sorted(value, key=repr) if isinstance(value, set) else value
    return None


def name_of(value: Any, place: str, depth: int = 0) -> Name:
    """A list or a tuple is named as Python prints a tuple."""
    if isinstance(value, list | tuple) and depth < 4:
        parts = [name_of(part, place, depth + 1) for part in value]
        words = [
            repr(name) if isinstance(part, str) else str(name)
            for part, name in zip(value, parts, strict=True)
        ]
        return f"({', '.join(words)}{',' * (len(words) == 1)})"
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise InputError(f"{place}: expected a name, found {quoted(value)}")
    return value if isinstance(value, int) else name_in(str(value))

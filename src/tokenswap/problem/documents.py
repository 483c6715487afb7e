"""JSON, with exact decimals in both directions."""

from __future__ import annotations

import json
import re
import uuid
from collections import Counter
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from tokenswap.problem.build import paused_gc
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.files import PathLike, is_file, label, read_text
from tokenswap.problem.instance import Instance


class NotAnInstance(InputError):
    """The file has no tokens, and may well be a graph."""


def example_files() -> dict[str, Path]:
    return {
        file.stem: file for file in sorted(Path(__file__).parent.parent.glob("examples/*.json"))
    }


def read_instance(path: PathLike, encoding: str | None = None) -> Instance:
    """With no such file, the example of that name."""
    if isinstance(path, str) and not is_file(path):
        path = example_files().get(path, path)
    text, place = read_text(path, encoding), label(path)
    try:
        data = parse_json(text, place)
        try:
            return Instance.from_dict(_case_in(data))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    except InputError as error:
        if text.strip() and '"start"' not in text and '"worst_instance"' not in text:
            raise NotAnInstance(str(error)) from None
        raise


def _case_in(data: Any) -> Any:
    """Of a report of `hunt`, its worst instance. Of one of `certify`, its smallest mismatch."""
    if not isinstance(data, dict) or "worst_instance" not in data or "edges" in data:
        return data
    match data:
        case {"mismatches": [{"instance": found}, *_]} | {"worst_instance": {} as found}:
            return found
    raise InputError("this report has no counterexample")


def read_swaps(path: PathLike, encoding: str | None = None) -> list[Any]:
    return swaps_in(read_json(path, encoding), path)


def swaps_in(result: object, path: PathLike) -> list[Any]:
    if isinstance(result, dict) and result.get("block_moves") is not None:
        raise InputError(f"{label(path)}: it has block moves, and this needs a list of 'swaps'")
    if not isinstance(result, dict) or not isinstance(swaps := result.get("swaps"), list):
        raise InputError(f"{label(path)}: expected a result, with a list of 'swaps'")
    return swaps


def read_json(path: PathLike, encoding: str | None = None) -> Any:
    return parse_json(read_text(path, encoding), label(path))


class _DuplicateKey(Exception):
    pass


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise _DuplicateKey(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return members


def parse_json(text: str, place: str) -> Any:
    if not text.strip():
        raise InputError(f"{place}: empty, where JSON was expected")
    try:
        with paused_gc():
            return json.loads(
                text, object_pairs_hook=_object, parse_float=Decimal, parse_constant=Decimal
            )
    except json.JSONDecodeError as error:
        where = f"{place}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: malformed JSON: {error.msg}") from None
    except _DuplicateKey as error:
        where = f"{place}, line {_line_of_repeat(text, error.args[0])}"
        raise InputError(f"{where}: duplicate key {quoted(error.args[0])}") from None
    except RecursionError:
        raise InputError(f"{place}: the JSON is nested too deeply") from None
    except (ValueError, InvalidOperation):
        raise InputError(f"{place}: a number in the JSON has too many digits") from None


def _line_of_repeat(text: str, key: str) -> int:
    seen = [False]  # whether each object still open has had the key
    for match in re.finditer(r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]', text):  # pragma: no branch
        if match[0] == "{":
            seen.append(False)
        elif match[0] == "}":
            seen.pop()
        elif match[2] and json.loads(match[1]) == key:
            if seen[-1]:
                return text.count("\n", 0, match.start()) + 1
            seen[-1] = True
    return 1  # pragma: no cover (the parser has met the key twice)


def dump_json(data: Any) -> str:
    """As `json.dumps`, with a Decimal written as the number it is."""
    marker = uuid.uuid4().hex

    def decimal(value: object) -> str:
        if not isinstance(value, Decimal):
            raise TypeError(f"{type(value).__name__} has no JSON form")
        return f"{marker}{value}{marker}"

    return json.dumps(data, default=decimal).replace(f'"{marker}', "").replace(f'{marker}"', "")

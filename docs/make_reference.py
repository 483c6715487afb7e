"""Write reference.md from the docstrings of what tokenswap exports."""

from __future__ import annotations

import dataclasses
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tokenswap

_OPENING = """# Python reference

[Python](python.md) has an example to start from. This page is made from the docstrings.
"""


def _signature(name: str, function: Any) -> str:
    given = inspect.signature(function)
    parameters = [
        p.replace(annotation=p.empty) for p in given.parameters.values() if p.name != "self"
    ]
    text = name + str(inspect.Signature(parameters))
    return f"```text\n{text}\n```"


def _prose(documented: Any) -> str:
    text = inspect.cleandoc(documented.__doc__ or "")
    return re.sub(r"(?ms)^>>>.*", lambda example: f"```pycon\n{example[0]}\n\n```", text)


def _members(kind: type) -> Iterator[str]:
    if dataclasses.is_dataclass(kind):
        source = inspect.getsource(kind)
        for field in (f for f in dataclasses.fields(kind) if not f.name.startswith("_")):
            remark = re.search(rf"(?m)^    {field.name}: .*  # (.*)", source)
            yield f"- `{field.name}: {field.type}`" + (f": {remark[1]}" if remark else "")
    for name in (name for name in vars(kind) if not name.startswith("_")):
        member = getattr(kind, name)
        if inspect.isroutine(member) and callable(member):
            name += _signature("", member).split("\n")[1]
        elif not inspect.isdatadescriptor(member) and not hasattr(member, "func"):
            continue
        yield f"- `{name}`" + (f": {' '.join(member.__doc__.split())}" if member.__doc__ else "")


def reference() -> str:
    parts = [_OPENING.rstrip()]
    for name in sorted([*tokenswap.__all__, "RestoreLayout"], key=str.lower):
        exported = getattr(tokenswap, name)
        is_record = dataclasses.is_dataclass(exported)
        parts.append(f"## {name}")
        if not is_record and name != "InputError":
            parts.append(
                _signature(name, exported.__init__ if inspect.isclass(exported) else exported)
            )
        parts += [_prose(exported), "\n".join(_members(exported)) if is_record else ""]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference())

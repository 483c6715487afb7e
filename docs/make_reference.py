"""Write reference.md from the docstrings of what tokenswap exports, and solving.md's routes."""

from __future__ import annotations

import dataclasses
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tokenswap
from tokenswap.solving.routes import ROUTES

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
        if not is_record and name not in ("InputError", "NoSchedule"):
            parts.append(
                _signature(name, exported.__init__ if inspect.isclass(exported) else exported)
            )
        parts += [_prose(exported), "\n".join(_members(exported)) if is_record else ""]
    return "\n\n".join(filter(None, parts)) + "\n"


def with_routes(page: str) -> str:
    """The table under each objective's heading is made afresh."""
    for objective, routes in ROUTES.items():
        rows = "".join(f"| {route.name} | {route.when} | {route.does} |\n" for route in routes)
        head = f"| route for {objective} | is for | runs |\n| --- | --- | --- |\n"
        page, count = re.subn(rf"{re.escape(head)}(\|.*\n)*", head + rows, page)
        assert count == 1
    return page


if __name__ == "__main__":
    solving = Path(__file__).with_name("solving.md")
    solving.write_text(with_routes(solving.read_text()))
    Path(__file__).with_name("reference.md").write_text(reference())

"""Write reference.md from the docstrings, commands.md from the parser, and solving.md's routes."""

from __future__ import annotations

import argparse
import dataclasses
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tokenswap
from tokenswap.cli import build_parser
from tokenswap.solving.routes import ROUTES

_OPENING = """# Python reference

[Python](python.md) has an example to start from. This page is made from the docstrings.
"""
_COMMANDS_OPENING = """# Command reference

[Solving](solving.md) has an example to start from. This page is made from the parser.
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
    source = inspect.getsource(kind)
    for name, annotation in vars(kind).get("__annotations__", {}).items():
        if not name.startswith("_"):
            remark = re.search(rf"(?m)^    {name}: .*  # (.*)", source)
            yield f"- `{name}: {annotation}`" + (f": {remark[1]}" if remark else "")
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
        is_class = inspect.isclass(exported := getattr(tokenswap, name))
        parts.append(f"## {name}")
        if not is_class:
            parts.append(_signature(name, exported))
        elif not dataclasses.is_dataclass(exported) and not issubclass(exported, Exception):
            parts.append(_signature(name, exported.__init__))
        parts += [_prose(exported), "\n".join(_members(exported)) if is_class else ""]
    return "\n\n".join(filter(None, parts)) + "\n"


def _argument(action: argparse.Action) -> str:
    value = action.metavar or action.dest.upper()
    value = {0: "", "?": f"[{value}]"}.get(action.nargs, value)
    words = [", ".join(action.option_strings), value]
    many = " ..." if action.nargs in ("*", "+") else ""
    meaning = (action.help or "") % vars(action)
    if action.choices:
        meaning = f"{meaning} (one of {', '.join(f'`{own}`' for own in action.choices)})"
    cells = (
        f"`{' '.join(filter(None, words))}{many}`",
        meaning + "; required" * bool(action.required and action.option_strings),
    )
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _sections(parser: argparse.ArgumentParser, summary: str | None = None) -> Iterator[str]:
    """argparse has no public way to list a parser's arguments."""
    groups = [own for own in parser._actions if isinstance(own, argparse._SubParsersAction)]
    shown = (own for own in parser._actions if own.help != argparse.SUPPRESS and own.dest != "help")
    rows = [_argument(action) for action in shown if action not in groups]
    yield f"## {parser.prog}"
    yield inspect.cleandoc(parser.description or f"{(summary or '').capitalize()}.")
    yield "\n".join(["| argument | meaning |", "| --- | --- |", *rows]) if rows else ""
    yield parser.epilog or ""
    for group in groups:
        for choice in group._choices_actions:
            yield from _sections(group.choices[choice.dest], choice.help)


def commands() -> str:
    parts = _COMMANDS_OPENING.rstrip(), *_sections(build_parser())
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
    Path(__file__).with_name("commands.md").write_text(commands())

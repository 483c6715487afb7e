"""What several commands share: options, printing and the live line."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, Self, TextIO

from tokenswap.problem.options import GRAPH_FORMATS, MODEL_NAMES, OBJECTIVES


def note(text: str) -> None:
    _to_stderr(("\r\x1b[K" if sys.stderr.isatty() else "") + text + "\n")


def _to_stderr(text: str) -> None:
    """A full log, or a terminal that has hung up, stops no work."""
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """What it still holds, which Python would try to write again as it exits, and all to come."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise argparse.ArgumentTypeError(f"expected a number, found {text!r}") from None


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", help="of input files that are not Unicode, such as cp1251")


def add_graph_format(add: Callable[..., object]) -> None:
    add("--graph-format", metavar="NAME", help=f"where in doubt: {', '.join(GRAPH_FORMATS)}")


def add_model(parser: argparse.ArgumentParser, default: str = "the best that applies") -> None:
    names = ", ".join(MODEL_NAMES)
    parser.add_argument("--model", metavar="NAME", help=f"{names} (default: {default})")


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help="default: standard output"
    )


def add_batch(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: the cores)"
    )
    add_scheduler(parser)


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_checkpoint(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the work there, and resume from it if it exists"
    )


def add_objective(
    parser: argparse.ArgumentParser,
    default: str | None = "cost",
    choices: Sequence[str] = OBJECTIVES,
) -> None:
    parser.add_argument(
        "--objective", default=default, metavar="AIM",
        help=f"{', '.join(choices)}; depth counts layers of disjoint swaps "
        f"(default: {default or 'as in RESULT'})",
    )  # fmt: skip


def show(options: argparse.Namespace, data: Any, text: Callable[[], str]) -> None:
    from tokenswap.problem.documents import dump_json

    print(dump_json(data) if options.json else text())


def printable(name: object) -> str:
    """A user's name, quoted if it would break a line of words or drive the terminal."""
    text = str(name)
    return text if text.isprintable() and text.split() == [text] else repr(text)


class LiveLine:
    """One line on standard error: redrawn on a terminal, and elsewhere printed now and then."""

    def __init__(self, *, also_in_logs: bool = False) -> None:
        self.text = ""
        self._is_terminal = sys.stderr.isatty()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)
        self._is_shown = self._is_terminal or also_in_logs

    def count(self, done: int, total: int) -> None:
        self.text = f"{done:,} of {total:,} done"

    def _draw(self) -> None:
        began, last = time.monotonic(), ""
        # A log gets a line every 2 s at first, and a few hundred in a night.
        while not self._done.wait(
            0.2 if self._is_terminal else 2 + (time.monotonic() - began) / 50
        ):
            line = f"{time.monotonic() - began:6.1f} s  {self.text}"
            if self._is_terminal:
                _to_stderr(f"\r\x1b[K{line}")
            elif self.text != last:
                note(line)
            last = self.text

    def __enter__(self) -> Self:
        if self._is_shown:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_shown:
            self._done.set()
            self._thread.join()
        if self._is_terminal:
            _to_stderr("\r\x1b[K")

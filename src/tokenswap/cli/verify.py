"""Replay a result, and check its proof."""

from __future__ import annotations

import argparse
from functools import partial

from tokenswap.checker import command
from tokenswap.cli.common import LiveLine, note

add_arguments = command.add_arguments


def run(options: argparse.Namespace) -> int:
    answers: list[str] = []
    notes: list[str] = []
    try:
        with LiveLine(also_in_logs=True) as line:
            return command.run(
                options, partial(setattr, line, "text"), answers.append, notes.append
            )
    finally:  # once the live line is gone
        for answer in answers:
            print(answer, flush=True)
        for text in notes:
            note(text)

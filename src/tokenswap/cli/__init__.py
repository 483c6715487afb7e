"""The `tokenswap` command. Each command is one file, which imports its work only to run it."""

from __future__ import annotations

import argparse
import atexit
import errno
import gc
import importlib
import io
import sys
import warnings
from collections.abc import Sequence

from tokenswap import __version__
from tokenswap.cli.common import discard, note
from tokenswap.cli.signals import handling_signals
from tokenswap.problem.errors import InputError

COMMANDS = (
    "solve",
    "pareto",
    "optima",
    "verify",
    "export",
    "decode",
    "examples",
    "generate",
    "certify",
    "hunt",
    "diameter",
    "census",
    "reduction",
    "claims",
    "bench",
    "draw",
    "serve",
    "compile",
)
atexit.register(gc.freeze)  # or Python would spend 0.3 s on collecting Numba's objects as it ends


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tokenswap",
        description="An exact solver for weighted, coloured token swapping.",
        epilog="Exit status: 0 an answer, 1 a check failed, 2 bad input or usage.",
    )
    parser.add_argument("--version", action="version", version=f"tokenswap {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"tokenswap.cli.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings(), handling_signals():
            warnings.simplefilter("default", UserWarning)  # notes are part of the answer
            warnings.showwarning = lambda message, *_, **__: note(f"tokenswap: note: {message}")
            try:
                status: int = options.run(options)
            finally:
                sys.stdout.flush()
    except InputError as error:
        note(f"tokenswap: error: {error}")
        return 2
    except MemoryError:
        note("tokenswap: error: out of memory")
        return 2
    except KeyboardInterrupt:
        note("tokenswap: interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        discard(sys.stdout)
        return 0
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        place = error.filename or ("the output is cut short" if is_full else "the system")
        note(f"tokenswap: error: {place}: {error.strerror or error}")
        discard(sys.stdout)
        return 2
    return status

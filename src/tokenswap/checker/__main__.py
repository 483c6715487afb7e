"""Replay a result, and check its proof. This is `tokenswap verify`, standing alone."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from functools import partial

from tokenswap.checker import command
from tokenswap.problem.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tokenswap.checker", description=__doc__)
    command.add_arguments(parser)
    note = partial(print, file=sys.stderr)
    try:
        return command.run(parser.parse_args(arguments), lambda _: None, _answer, note)
    except (InputError, OSError, MemoryError) as error:
        note(f"tokenswap: error: {'out of memory' if isinstance(error, MemoryError) else error}")
        return 2
    except KeyboardInterrupt:
        note("tokenswap: interrupted")
        return 130


def _answer(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


if __name__ == "__main__":  # pragma: no cover (the tests run it in a child process)
    sys.exit(main())

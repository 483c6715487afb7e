"""Run the solver as a service, with a web page.

Any host but loopback needs an access token, in the variable TOKENSWAP_TOKEN.
"""

from __future__ import annotations

import argparse
import os

from tokenswap.cli.common import note
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import checked_bytes, checked_count, checked_seconds, checked_workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--host", default="127.0.0.1", metavar="H", help="default: 127.0.0.1")
    add("--port", type=int, default=8000, metavar="P", help="default: 8000; 0 picks a free one")
    add("--data", default="tokenswap-data", metavar="DIR", help="default: tokenswap-data")
    add("--workers", type=int, metavar="N", help="jobs at a time (default: the cores, up to 8)")
    add("--memory-limit", metavar="SIZE", help="of a job (default: its share of half the machine)")
    add("--max-time-limit", type=float, default=86_400, metavar="S", help="default: a day")
    add("--max-queue", type=int, default=2000, metavar="N", help="waiting jobs (default: 2000)")


def run(options: argparse.Namespace) -> int:
    import importlib.util
    from pathlib import Path

    from tokenswap.runtime.limits import Limits
    from tokenswap.service.settings import Settings, is_loopback

    token = os.environ.get("TOKENSWAP_TOKEN", "").strip() or None
    if token is None and not is_loopback(options.host):
        raise InputError(
            f"host: {options.host!r} is not loopback, so set an access token in TOKENSWAP_TOKEN"
        )
    if token is not None and not (token.isascii() and token.isprintable()):
        raise InputError(
            "TOKENSWAP_TOKEN: an access token travels in a header, so it must be ASCII"
        )
    if not all(map(importlib.util.find_spec, ("fastapi", "fastapi_offline", "uvicorn"))):
        raise InputError("serve needs the 'service' extra")
    limits = Limits(workers=checked_workers(options.workers))
    settings = Settings(
        data=Path(options.data),
        workers=limits.workers,
        memory_limit=checked_bytes(options.memory_limit) or limits.memory // limits.workers,
        max_time_limit=checked_seconds(options.max_time_limit) or 0,
        max_queue=checked_count("max_queue", options.max_queue, 1, 10**6),
        token=token,
    )
    from tokenswap.service.server import serve

    serve(settings, options.host, options.port, lambda url: note(f"tokenswap: serving on {url}"))
    return 0

"""Bind the socket and run the service until it is told to stop."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Callable

import uvicorn

from tokenswap.problem.errors import InputError
from tokenswap.service.app import Service, make_app
from tokenswap.service.settings import Settings


def serve(settings: Settings, host: str, port: int, announce: Callable[[str], None]) -> None:
    is_v6 = ":" in host
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if is_v6 else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise InputError(f"port: cannot listen on {host} port {port}: {error}") from None
    # Accepted sockets inherit this. Without it, each small answer waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with listener, contextlib.closing(Service(settings)) as service:
        config = uvicorn.Config(make_app(service), log_level="warning", timeout_graceful_shutdown=2)
        announce(f"http://{f'[{host}]' if is_v6 else host}:{listener.getsockname()[1]}/")
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])

"""The one driver of models. It runs a search in a child process, and passes on what that finds.

A solver can be stopped, or held to a memory limit, only in a process of its own. The search there
is a function of an `Incumbent`. It hears of better schedules and bounds from this side.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tokenswap.checker.encodings.model import TooLarge
from tokenswap.engines.sat.incumbent import Found, GaveUp, Incumbent, Proved
from tokenswap.engines.sat.log_pieces import LogJoiner
from tokenswap.runtime.certificates import CappedCertificate, CoresCertificate
from tokenswap.runtime.child import Child, Send
from tokenswap.runtime.depth_run import DepthRun
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import LazyCertificate, Run
from tokenswap.runtime.stage import ModelSolver


@dataclass(frozen=True)
class ModelSearch:
    """A search that can be pickled, and the name under which its bounds are recorded."""

    name: str
    search: Callable[[Incumbent], None]
    writes_log: bool  # that a proof could hold; only SAT solvers do

    def __call__(self, run: Run, limits: Limits, child: Child) -> str | None:
        """Search until the run is settled or `limits` expire.

        Returns the reason if it is too large.
        """
        try:
            for _ in self.messages(run, limits, child):
                pass
        except TooLarge as error:
            return str(error)
        return None

    def messages(self, run: Run, limits: Limits, child: Child) -> Iterator[Any]:
        """Each schedule and bound goes to the run before it is yielded."""
        joiner, is_logged = LogJoiner(), run.wants_proof and self.writes_log
        incumbent = partial(
            Incumbent, run.puzzle, *_figures(run, self.writes_log), wants_proof=is_logged,
            proves_bound=is_logged and run.proves_bound, counts_layers=isinstance(run, DepthRun),
        )  # fmt: skip
        with informing(child, run, writes_log=self.writes_log):
            for message in child.call(_search, (self.search, incumbent), limits, run.needs_nothing):
                match message:
                    case Found():
                        run.offer(message.swaps)
                    case Proved():
                        run.prove(message.bound, certificate_in(message, joiner), self.name)
                    case GaveUp():
                        raise TooLarge(message.reason)
                yield message


def _figures(run: Run, writes_log: bool) -> tuple[int, int]:
    """A search that can certify its bounds goes on from the highest one that counts."""
    return run.cost, run.bound if writes_log else run.unchecked_bound


def informing(
    child: Child, run: Run, *, writes_log: bool = True
) -> contextlib.AbstractContextManager[None]:
    """Tell the child's `Incumbent` of each change to the run."""
    return run.watched(lambda: child.tell(_figures(run, writes_log)))


def _search(task: tuple[Callable[[Incumbent], None], partial[Incumbent]], send: Send[Any]) -> None:
    try:
        task[0](task[1](send))
    except TooLarge as error:
        send(GaveUp(str(error)))


def certificate_in(message: Proved, joiner: LogJoiner) -> LazyCertificate:
    """The message's certificate, with its log joined if that was sent in pieces."""
    certificate, piece = message.certificate, message.log
    if piece is None or not isinstance(certificate, CoresCertificate | CappedCertificate):
        return certificate
    log = joiner.up_to(piece)
    return lambda: replace(certificate, log=log())


def race(run: Run, rivals: Sequence[ModelSolver]) -> None:
    """Run one rival on each worker. Raises `TooLarge` if they cannot raise the bound."""
    first_bound = run.unchecked_bound

    def solve(rival: ModelSolver) -> str | None:
        with Child() as child:
            return rival(run, run.limits, child)

    tasks = (partial(solve, rival) for rival in rivals[: run.limits.workers])
    reason = next(filter(None, run.limits.in_parallel(*tasks)), None)
    if reason and not run.finished():
        if run.unchecked_bound == first_bound:
            raise TooLarge(reason)
        run.limits.stop(reason)

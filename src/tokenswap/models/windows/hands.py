"""Run a survey's errands: in a child process for each worker, and on a cluster if there is one."""

from __future__ import annotations

import contextlib
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from tokenswap.cluster.connection import Cluster
from tokenswap.models.windows.paying import Job, News, pay
from tokenswap.models.windows.survey import Errand, Survey
from tokenswap.processes.child import Child
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

_POLL_SECONDS = 0.01
_MOST_HANDS = 64


def solve_by_windows(run: Run, limits: Limits, child: Child) -> str | None:
    """Until the run is settled or `limits` expire. It takes more workers if `limits` gets them.

    Returns the reason if the model is too large to go on.
    """
    hands, futures = _Hands(Survey(run), limits), list[Future[None]]()
    with ThreadPoolExecutor(_MOST_HANDS + 1) as pool:
        try:
            if run.cluster is not None:
                futures.append(pool.submit(hands.on_cluster, run.cluster))
            count = 0
            while not hands.must_stop():
                for _ in range(count, min(limits.workers, _MOST_HANDS)):
                    futures.append(pool.submit(hands.work, None if count else child))
                    count += 1
                hands.is_stopped.wait(_POLL_SECONDS)
                for future in futures:
                    if future.done():
                        future.result()
        finally:
            hands.is_stopped.set()
    for future in futures:
        future.result()
    return hands.survey.refusal


class _Hands:
    def __init__(self, survey: Survey, limits: Limits) -> None:
        self.survey, self.limits, self.is_stopped = survey, limits, threading.Event()

    def must_stop(self) -> bool:
        return self.is_stopped.is_set() or self.survey.is_over or self.limits.expired()

    def work(self, given: Child | None) -> None:
        survey, run = self.survey, self.survey.run
        with contextlib.nullcontext(given) if given else Child() as child:
            assert child is not None
            with run.watched(lambda: child.tell(run.cost)):
                while not self.must_stop():
                    if (errand := survey.take(is_alone=self.limits.workers == 1)) is None:
                        self.is_stopped.wait(_POLL_SECONDS)
                        continue
                    for news in child.call(
                        errand.function, errand.argument, self.limits, self.must_stop
                    ):
                        survey.hear(errand, news)

    def on_cluster(self, cluster: Cluster) -> None:
        """A task holds no state, so Dask can run that of a lost worker again."""
        survey, flying, ticket = self.survey, dict[int, Errand](), 0
        with survey.run.outliving_cluster(), cluster.sharing(bool, None) as tasks:
            while not self.must_stop():
                while len(tasks) < cluster.threads() and (errand := survey.take(is_remote=True)):
                    flying[ticket := ticket + 1] = errand
                    tasks.submit(ticket, _all_news, errand.job)
                for landed, heard in tasks.ended():
                    errand = flying.pop(landed)
                    for news in heard:
                        survey.hear(errand, news)
        for errand in flying.values():
            survey.give_back(errand)


def _all_news(_shared: object, job: Job) -> list[News]:
    pay(job, (heard := list[News]()).append)
    return heard

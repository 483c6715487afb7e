"""Load a server of its own on loopback: python benchmarks/service_load.py"""

from __future__ import annotations

import http.client
import json
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import tokenswap

JOBS, CLIENTS = 1000, 20


class Client:
    def __init__(self, port: int) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port)

    def call(self, method: str, path: str, body: Any = None) -> Any:
        self.connection.request(method, path, body and json.dumps(body).encode())
        return json.load(self.connection.getresponse())

    def submit(self, instance: tokenswap.Instance) -> str:
        return "/jobs/" + self.call("POST", "/jobs", {"instance": instance.to_dict()})["id"]

    def wait(self, job: str, *, until_running: bool = False) -> Any:
        waiting = ("queued",) if until_running else ("queued", "running")
        while (status := self.call("GET", job))["state"] in waiting:
            time.sleep(0.05)
        return status

    def latency(self, job: str) -> float:
        """The 95th percentile of 500 status requests, in milliseconds."""
        times = []
        for _ in range(500):
            began = time.perf_counter()
            self.call("GET", job)
            times.append(1000 * (time.perf_counter() - began))
            time.sleep(0.005)
        return statistics.quantiles(times, n=20)[-1]


def throughput(port: int) -> None:
    instances = [tokenswap.generate("tree", 5 + seed % 4, seed=seed) for seed in range(JOBS)]

    def work(first: int) -> list[Any]:
        client = Client(port)
        jobs = [client.submit(instance) for instance in instances[first::CLIENTS]]
        return [client.wait(job)["result"]["cost"] for job in jobs]

    began = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        costs = list(clients.map(work, range(CLIENTS)))
    seconds, began = time.perf_counter() - began, time.perf_counter()
    direct = [tokenswap.solve(instance, proof=True).cost for instance in instances]
    ratio = seconds / (time.perf_counter() - began)
    right = sum(costs[at % CLIENTS][at // CLIENTS] == cost for at, cost in enumerate(direct))
    print(f"{right} of {JOBS} right, {JOBS / seconds:.0f} a second; {ratio:.1f} times a plain loop")


def latency(port: int) -> None:
    client = Client(port)
    idle = client.latency(client.submit(tokenswap.generate("path")))
    jobs = [client.submit(tokenswap.generate("tree", 36, seed=seed)) for seed in range(2)]
    for job in jobs:
        client.wait(job, until_running=True)
    busy = client.latency(jobs[0])
    print(f"status, 95th percentile: {idle:.1f} ms idle, {busy:.1f} ms while both cores solve")
    began = time.perf_counter()
    state = client.call("DELETE", jobs[0])["state"]
    print(f"{state} in {time.perf_counter() - began:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        line = [
            sys.executable,
            "-m",
            "tokenswap",
            "serve",
            "--port=0",
            "--workers=2",
            "--data",
            data,
        ]
        with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as server:
            try:
                port = int(server.stderr.readline().rstrip("/\n").rpartition(":")[2])
                Client(port).wait(Client(port).submit(tokenswap.generate("happy-leaf")))
                throughput(port)
                latency(port)
            finally:
                server.terminate()

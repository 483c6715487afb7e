"""A real server on a free loopback port."""

import os
import subprocess
import sys

import httpx
import psutil
from support import until

import tokenswap

HARD = tokenswap.generate("spider", 34, legs=6).to_dict()


class Server:
    def __init__(self, data, *options, **environment):
        line = [sys.executable, "-m", "tokenswap", "serve", "--port=0", "--data", data, *options]
        self.process = subprocess.Popen(
            line, stderr=subprocess.PIPE, text=True, env=os.environ | environment
        )
        self.url = self.process.stderr.readline().split()[-1]
        assert self.url.startswith("http://127.0.0.1:")
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        assert "Traceback" not in self.process.communicate(timeout=60)[1]

    def submit(self, **body):
        response = self.http.post("/jobs", json=body)
        assert response.status_code == 202, response.text
        return f"/jobs/{response.json()['id']}"

    def wait(self, job, *states):
        states = states or ("done", "cancelled", "failed")
        until(lambda: self.http.get(job).json()["state"] in states)
        return self.http.get(job).json()

    def solving(self, **body):
        job = self.submit(instance=HARD, time_limit=600, **body)
        until(lambda: self.http.get(job).json()["progress"])
        return job

    def workers(self):
        return psutil.Process(self.process.pid).children()

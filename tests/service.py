"""A real `netwright serve`, and a small client for it."""

import http.client
import json
import re
import subprocess
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import psutil


def eventually(look, seconds=120):
    """Wait until `look` gives something true, and give that."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.2)
    return found


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def solvers_of(*parents):
    """The solver processes that these processes started."""
    found = []
    for parent in parents:
        with suppress(psutil.Error):
            for child in psutil.Process(parent.pid).children(recursive=True):
                with suppress(psutil.Error):
                    found += [child] * ("netwright_solvers.runtime.worker" in " ".join(child.cmdline()))
    return found


class Service:
    """Starts on a free port, writing to the file `log`, and is stopped when its block is left."""

    def __init__(self, environment, log, command=("serve",)):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "netwright", *command, "--port", "0"],
                env=environment,
                cwd=log.parent,
                stdout=output,
                stderr=output,
                process_group=0,
            )

    def __enter__(self):
        def announced():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"Netwright is at (http://127.0.0.1:(\d+))", self.log.read_text())

        try:
            self.url, port = eventually(announced, 240).groups()
        except BaseException:
            self.__exit__()
            raise
        self.port = int(port)
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.process.kill()

    def call(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        try:
            connection.request(
                method, f"/api/v1/{path}", content, {"Content-Type": "application/json", **(headers or {})}
            )
            reply = connection.getresponse()
            data = reply.read()
        finally:
            connection.close()
        parsed = json.loads(data) if reply.headers.get_content_type() == "application/json" else None
        return SimpleNamespace(status=reply.status, headers=reply.headers, data=data, json=parsed)

    def get(self, path):
        reply = self.call("GET", path)
        assert reply.status == 200, reply.json
        return reply.json

    def submit(self, **request):
        reply = self.call("POST", "jobs", request)
        assert reply.status == 202, reply.json
        return reply.json["id"]

    def job_when(self, id_, holds):
        return eventually(lambda: job if holds(job := self.get(f"jobs/{id_}")) else None, 240)

    def ended(self, id_):
        return self.job_when(id_, lambda job: job["finished"])
